# SPDX-License-Identifier: GPL-2.0-only
"""Boots that cannot give a picture: each says why once, and still boots."""

import re

from mddivm.util import Arg

from .common import VmTest

# What the module loader, the driver core and fbdev say about any driver
FROM_THE_CORE = "taint|probe with driver|Cannot find any crtc or sizes"
REPORT = """
    cat /sys/bus/mddi/devices/*/state /sys/class/drm/card*-*/status 2>/dev/null
    echo @@
    dmesg
"""


class NoPicture(VmTest):
    def boot(self, line: str, *args: Arg) -> list[str]:
        """Returns the states of the link and of the connector."""
        run = self.vm(*args, "--", "sh", "-c", REPORT)
        self.assertEqual((run.status, run.stderr), (0, ""))
        states, _, log = run.stdout.decode().partition("@@")
        ours = [message for message in re.findall(r"\] (\S*mddi\S* .*)", log)
                if not re.search(FROM_THE_CORE, message)]
        self.assertEqual(len(ours), 1, ours)
        self.assertRegex(ours[0], line)
        return states.split()

    def bad_value(self, body: str, line: str) -> None:
        self.assertEqual(self.boot(line, "--dtbo", self.overlay(body)), [])

    def test_no_client(self) -> None:
        self.assertEqual(
            self.boot("no link: no client is plugged in",
                      "--set", "attached=off"), ["down", "disconnected"])

    def test_mute_client(self) -> None:
        self.assertEqual(
            self.boot("no link: the client does not answer",
                      "--set", "mute=on"), ["failed", "disconnected"])

    def test_bad_pairs(self) -> None:
        self.bad_value("&mddi { data-pairs = <0>; };",
                       r"data-pairs is 0, but must be 1")

    def test_bad_rate(self) -> None:
        self.bad_value("&mddi { max-pair-rate-bps = <4000000000>; };",
                       r"max-pair-rate-bps is 4000000000, but must be \d+ to")

    def test_bad_delay(self) -> None:
        self.bad_value("&mddi { post-power-on-delay-ms = <0xffffffff>; };",
                       r"post-power-on-delay-ms is \d+, but must be \d+ to")

    def test_bad_clock(self) -> None:
        self.bad_value("&mddi_osc { clock-frequency = <1>; };",
                       r"the clock is 1 Hz, but must be \d+ to")
