# SPDX-License-Identifier: GPL-2.0-only
"""A real panic must reach the client. The capture outlives the machine."""

import struct
from pathlib import Path
from typing import Iterator

from .common import VmTest

WIDTH, HEIGHT = 160, 120
FILE_HEADER, RECORD_HEADER, LINK_HEADER = 24, 16, 8
FORWARD, VIDEO = 0, 1
PIXELS_AT, CRC_BYTES = 22, 2
# The test card has colours, and the link is asleep when the panic comes.
CRASH = """
    mddi-demo >/dev/null
    until grep -q hibernating /sys/bus/mddi/devices/mddi0/state; do
        sleep 0.1
    done
    echo c >/proc/sysrq-trigger
"""


def video_data(capture: Path) -> Iterator[bytes]:
    data, offset = capture.read_bytes(), FILE_HEADER
    while offset < len(data):
        length, = struct.unpack_from("<I", data, offset + 8)
        offset += RECORD_HEADER
        packet = data[offset + LINK_HEADER:offset + length]
        if data[offset] == FORWARD and packet[2:3] == bytes([VIDEO]):
            yield packet[PIXELS_AT:-CRC_BYTES]
        offset += length


class Panic(VmTest):
    kernels = ["debug"]

    def test_last_frame_is_the_panic_screen(self) -> None:
        capture = self.scratch / "panic.pcap"
        run = self.vm("--kernel", "debug", "--set", f"width={WIDTH}",
                      "--set", f"height={HEIGHT}", "--capture", capture,
                      "--", "sh", "-c", CRASH)
        self.assert_one_line(run, 125, "kernel panic: .*sysrq")
        frame = b"".join(video_data(capture))[-3 * WIDTH * HEIGHT:]
        self.assertEqual(len(frame), 3 * WIDTH * HEIGHT)
        self.assertEqual({frame[i:i + 3] for i in range(0, len(frame), 3)},
                         {b"\0\0\0", b"\xff\xff\xff"})
