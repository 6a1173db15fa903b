# SPDX-License-Identifier: GPL-2.0-only
"""tools/mddi/mddi.lua on packets of protocol version 1."""

from struct import pack

from . import shark
from .shark import DissectorTest, FORWARD, REVERSE, sealed


def record(kind: int, fields: bytes = b"", rest: bytes = b"",
           way: int = FORWARD) -> bytes:
    head = pack("<2H", 4 + len(fields) + len(rest), kind)
    return shark.record(sealed(head + fields) + rest, way, version=1)


def video(attributes: int = 0xc3, x: int = 12) -> bytes:
    return record(16, pack("<10H", 0, 0x5565, attributes, 10, 20, 300, 400, x,
                           21, 2), sealed(b"abcd"))


def access(field: int, *words: int, way: int = FORWARD) -> bytes:
    return record(146, pack("<2HI", 0, field, 0x110008),
                  sealed(pack(f"<{len(words)}I", *words)), way)


# What the LK boot loader holds for a Toshiba client
CAPABILITY = pack("<4H2B5H6xH8xIB17x2H2xI2x", 0, 1, 1, 400, 0, 1, 400, 800,
                  480, 800, 480, 0x8720, 0x448000, 60, 0xd263, 0x8722, 1)

# A record, its Info column, and some of its fields
EVERY_TYPE = [
    (record(0x3bff, pack("<2HI2HI", 0x5a, 0, 15360, 1, 2, 1 << 24)),
     "Sub-frame header: 15360 bytes, media frame 16777216, sub-frame 2",
     "type=15359 header.version=1"),
    (record(0, bytes(3)), "Filler: 3 bytes", "type=0"),
    (video(), "Video: 10,20-300,400, 2 pixels from 12,21, RGB 5:6:5",
     "client=0 video.attributes.buffer=3 data_crc.status=1"),
    (video(0x8420, 0), "Video: 10,20-300,400, 2 pixels from 0,21, RGB 5:6:5, "
     "alternate display 4",
     "video.attributes.last_row=1 video.attributes.no_window=1"),
    (record(65, pack("<H4B", 0, 3, 2, 5, 12), bytes(16 + 17 + 384)),
     "Reverse encapsulation: divisor 2, t1 5, window 384, t2 12, capability?, "
     "status?", "reverse.flags.status=1 reverse.window_bytes=384"),
    (record(66, CAPABILITY, way=REVERSE), "Capability: d263:8722, 800x480, "
     "60 Hz, 400 Mbit/s a pair, versions 1-1",
     "length=74 crc=0x7153 caps.displays=1 caps.rgb.red=7 caps.serial=1 "
     "caps.features=0x00448000"),
    (record(69, b"", bytes(16)), "Link shutdown", "length=20"),
    (record(70, bytes.fromhex("0000 0004 00 00 0000"), way=REVERSE),
     "Status: 0 errors, wants 1024 bytes", "crc=0xd9aa status.wanted=1024"),
    (record(82, bytes(2), bytes(194)), "Round-trip delay", "length=200"),
    (record(83, bytes(2), bytes(80)), "Skew calibration", "client=0"),
    (access(2, 1, 0xfffffffe),
     "Register access: write 0x00110008 = 0x00000001, 2 words",
     "register.value=0x00000001,0xfffffffe data_crc.status=1"),
    (access(0x8001), "Register access: read 0x00110008",
     "length=14 register.access.kind=2 data_crc.status=1"),
    (access(0xc001, 0xdeadbeef, way=REVERSE),
     "Register access: answer 0x00110008 = 0xdeadbeef",
     "register.access.words=1"),
]

FAULTS = [
    (record(1, bytes(30)), "Type 1 [Unknown type]"),
    (record(0x110), "Type 272 [Unknown type]"),
    (access(1, 5)[:-1] + b"\xff", "[Bad data CRC]"),
    (access(2, 5), "[Malformed: 4 bytes of data, not 8]"),
    (access(0x8001, 5), "[Malformed: 4 bytes of data, not 0]"),
    (access(0x4001, 5), "[Malformed: no such access]"),
    (access(0xc001, 5), "[Malformed: wrong direction]"),
    (video(0x83), "[Malformed: no such buffer]"),
    (video(x=9), "[Malformed: starts outside its window]"),
    (record(0x3bff, bytes(16)), "[Malformed: wrong unique word]"),
    (record(69, b"", bytes(15)), "[Malformed: length 19, not 20]"),
    (record(65, pack("<H4B", 0, 0, 2, 5, 12), bytes(32)),
     "[Malformed: the turn-arounds do not fit]"),
]


class Packets(DissectorTest):
    def test_every_type(self) -> None:
        self.assert_dissected(EVERY_TYPE)

    def test_faults(self) -> None:
        infos = self.infos([data for data, _ in FAULTS])
        self.assertEqual(
            [info[-len(end):] for info, (_, end) in zip(infos, FAULTS)],
            [end for _, end in FAULTS])

    def test_each_truncation_is_told(self) -> None:
        records = [data[:size] for data, _, _ in EVERY_TYPE
                   for size in range(8, min(len(data), 90))]
        self.assertEqual(
            ["expert.truncated" in tree for tree in self.dissect(records)],
            [True] * len(records))

    def test_one_filter_serves_both_versions(self) -> None:
        path = self.capture([shark.record(shark.packet(0)),
                             *(data for data, _, _ in EVERY_TYPE)])
        self.assertEqual(
            shark.columns(path, ["mddi.version", "mddi.type"], "-Y",
                          "mddi.type == 0 || mddi.type == 15359"),
            [["0", "0"], ["1", "15359"], ["1", "0"]])
