# SPDX-License-Identifier: GPL-2.0-only
"""A real panic must reach the client. The capture outlives the machine."""

from .common import VmTest
from .shark import FORWARD, read_capture

WIDTH, HEIGHT = 160, 120
VIDEO = 1
PIXELS_AT, CRC_BYTES = 22, 2
# The test card has colours, and the link is asleep when the panic comes.
CRASH = """
    mddi-demo >/dev/null
    until grep -q hibernating /sys/bus/mddi/devices/mddi0/state; do
        sleep 0.1
    done
    echo c >/proc/sysrq-trigger
"""


class Panic(VmTest):
    kernels = ["debug"]

    def test_last_frame_is_the_panic_screen(self) -> None:
        capture = self.scratch / "panic.pcap"
        run = self.vm("--kernel", "debug", "--set", f"width={WIDTH}",
                      "--set", f"height={HEIGHT}", "--capture", capture,
                      "--", "sh", "-c", CRASH)
        self.assert_one_line(run, 125, "kernel panic: .*sysrq")
        pixels = b"".join(packet[PIXELS_AT:-CRC_BYTES]
                          for way, packet in read_capture(capture)
                          if (way, packet[2]) == (FORWARD, VIDEO))
        frame = pixels[-3 * WIDTH * HEIGHT:]
        self.assertEqual(len(frame), 3 * WIDTH * HEIGHT)
        self.assertEqual({frame[i:i + 3] for i in range(0, len(frame), 3)},
                         {b"\0\0\0", b"\xff\xff\xff"})
