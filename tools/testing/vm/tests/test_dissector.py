# SPDX-License-Identifier: GPL-2.0-only
"""tools/mddi/mddi.lua on packets that are written here, byte by byte."""

import random
import shutil
from struct import pack

from . import shark
from .shark import DissectorTest, REVERSE, crc, experts, packet, record, sealed

BAD, GOOD, CODE = "0", "1", "2"
HOST_CODE, FAULT_CODE, OVERLOAD_CODE = 0xe1d1, 0xe2c4, 0xe7b2


def video(pixels: bytes, count: int, form: int = 0x5565, x: int = 12,
          attributes: int = 3) -> bytes:
    return packet(1, pack("<HB7H", form, attributes, 10, 20, 300, 400, x, 21,
                          count), sealed(pixels))


def last_crc(data: bytes, value: int) -> bytes:
    return data[:-2] + pack("<H", value)


def ones(prefix: str, names: str, value: int) -> str:
    """What the flags of a field are, given from bit 0 up."""
    return " ".join(f"{prefix}.{name}={value >> bit & 1}"
                    for bit, name in enumerate(names.split()) if name != "-")


CHANNELS = "front_left front_right rear_left rear_right centre subwoofer"
RATES = " ".join(f"{rate}_hz" for rate in (
    8000, 16000, 24000, 32000, 40000, 48000, 11025, 22050, 44100))
CAPABILITY = (pack("<3HB2HB", 3, 1, 450, 0x1d, 1920, 1080, 6) + b"\x01\x02\x03"
              + pack("<2HIB6H", 0x765, 0x843, 0x10a9, 75, 999, 0x96, 0x135,
                     300, 0x0c9, 2))
HEADER = packet(255, b"\x3b\x5a\x00" + pack("<I2H", 70000, 0, 258) + b"\1\2\3")
VIDEO = video(b"\1\2\3\4", 2)
STATUS = packet(70, bytes(5))

# A record, its Info column, and some of its fields
EVERY_TYPE = [
    (record(HEADER, pairs=4),
     "Sub-frame header: 70000 bytes, media frame 197121, sub-frame 258",
     "direction=0 pairs=4 version=0 flags.damaged=0 rate_kbps=400000 "
     "length=17 type=255 header.unique_word=0x005a3b header.length=70000 "
     "header.version=0 header.subframe=258 header.media_frame=197121"),
    (record(packet(0, bytes(2))), "Filler: 2 bytes", "filler.zeros=00:00"),
    (record(video(b"\1\2\3\4", 2, attributes=6)),
     "Video: 10,20-300,400, 2 pixels from 12,21, RGB 5:6:5, left eye",
     "format.kind=2 format.packed=1 format.red=5 format.green=6 format.blue=5 "
     "video.attributes.eyes=2 video.attributes.alternate_rows=1 "
     "video.attributes.alternate_columns=0 video.left=10 video.top=20 "
     "video.right=300 video.bottom=400 video.x=12 video.y=21 video.count=2 "
     "pixels=01:02:03:04 data_crc.status=1"),
    (record(video(bytes(3), 3, 0x0004)),
     "Video: 10,20-300,400, 3 pixels from 12,21, Grey 4 unpacked",
     "format.grey=4 format.packed=0"),
    (record(video(bytes(7), 3, 0x3011)),
     "Video: 10,20-300,400, 3 pixels from 12,21, Colour map 17",
     "format.index=17"),
    (record(video(bytes(4), 2, 0x7876), REVERSE),
     "Video: 10,20-300,400, 2 pixels from 12,21, YCrCb 8:7:6",
     "direction=1 format.y=8 format.cr=7 format.cb=6"),
    (record(packet(2, pack("<BHBB", 254, 2, 0x2c, 8), sealed(b"\1\2\3"))),
     "Audio: Both fronts, 2 samples of 12 bits, 44100 Hz",
     "audio.channel=254 audio.count=2 audio.format.bits=12 audio.rate=8 "
     "audio.format.packed=1 audio.samples=01:02:03 data_crc.status=1"),
    *((record(packet(kind, b"\2\1\7\x08", sealed(b"\5"))),
       f"User stream {kind}: ID 258, 1 bytes",
       "user.id=258 user.parameters=07:08 data=05 data_crc.status=1")
      for kind in range(56, 64)),
    (record(packet(64, pack("<2H", 2, 300), sealed(b"\1\2\3\4\5\6"))),
     "Colour map: 2 entries from 300",
     "map.count=2 map.offset=300 map.blue=1,4 map.green=2,5 map.red=3,6 "
     "data_crc.status=1"),
    (record(packet(65, b"\1\6\1\2", bytes(range(8)))),
     "Reverse encapsulation: divisor 6, t1 1, window 3, t2 2, capability?",
     "reverse.flags.capability=1 reverse.divisor=6 reverse.t1=1 reverse.t2=2 "
     "zero=0x00 reverse.turn_around_1=01 reverse.window=02:03:04 "
     "reverse.window_bytes=3 reverse.turn_around_2=05:06 reenable=0x07"),
    (record(packet(65, b"\2\6\1\2", bytes(8))),
     "Reverse encapsulation: divisor 6, t1 1, window 3, t2 2, camera?",
     "reverse.flags.capability=0 reverse.flags.camera=1"),
    (record(packet(65, bytes(4), bytes(12)), pairs=3),
     "Reverse encapsulation: divisor 0, t1 0, window 10, t2 0",
     "pairs=3 reverse.divisor=0 reverse.window_bytes=10"),
    (record(packet(66, CAPABILITY), REVERSE),
     "Capability: 1920x1080, 75 Hz, 450 Mbit/s a pair, versions 1-3",
     " ".join([
         "length=39 caps.version=3 caps.min_version=1 caps.rate_mbps=450",
         "caps.width=1920 caps.height=1080 caps.grey_bits=6",
         "caps.map_size=197121 caps.rgb.red=7 caps.rgb.green=6",
         "caps.rgb.blue=5 caps.ycrcb.y=8 caps.ycrcb.cr=4 caps.ycrcb.cb=3",
         "caps.frame_rate=75 caps.audio_buffer=999 caps.min_subframe_rate=300",
         ones("caps.types", "forward_ii forward_iii forward_iv reverse_ii "
              "reverse_iii reverse_iv", 0x1d),
         ones("caps.features", "block_move area_fill pattern_fill "
              "data_channel transparency packed_video packed_audio camera "
              "- - - pointer keyboard", 0x10a9),
         ones("caps.audio_channels",
              f"{CHANNELS} surround_left surround_right", 0x96),
         ones("caps.audio_rates", RATES, 0x135),
         ones("caps.mic_rates", RATES, 0x0c9),
         ones("caps.protection", "dtcp hdcp", 2)])),
    (record(packet(66, CAPABILITY + b"\1\2"), REVERSE),
     "Capability: 1920x1080, 75 Hz, 450 Mbit/s a pair, versions 1-3",
     "length=41 caps.protection=0x0002 extra=01:02"),
    (record(packet(67, b"\x12")), "Keyboard: LEDs 0x12",
     ones("keyboard.leds", "num_lock caps_lock scroll_lock compose kana", 18)),
    (record(packet(67, b"\x86\0\4\5\0\0\0\6"), REVERSE),
     "Keyboard: modifiers 0x86, keys 0x04 0x05 0x06",
     "keyboard.reserved=0x00 keyboard.key=0x04,0x05,0x00,0x00,0x00,0x06 "
     + ones("keyboard.modifiers", "left_ctrl left_shift left_alt left_gui "
            "right_ctrl right_shift right_alt right_gui", 0x86)),
    (record(packet(67, bytes(8)), REVERSE),
     "Keyboard: modifiers 0x00, no keys", "keyboard.modifiers=0x00"),
    (record(packet(68)), "Pointer: state?", "length=3"),
    (record(packet(68, b"\1\x7f\x80"), REVERSE),
     "Pointer: buttons 0x01, by 127,-128", "pointer.dx=127 pointer.dy=-128"),
    (record(packet(68, b"\6\xfe\3\xff"), REVERSE),
     "Pointer: buttons 0x06, by -2,3, wheel -1",
     "pointer.dx=-2 pointer.dy=3 pointer.wheel=-1 "
     + ones("pointer.buttons", "left right middle", 6)),
    (record(packet(69)), "Link shutdown", "length=3"),
    (record(packet(70, b"\1\2\3\0\5"), REVERSE),
     "Status: 0 errors, wants 197121 bytes, capability changed",
     "status.wanted=197121 status.errors=0 status.changed=5"),
    (record(packet(71, pack("<4H2h", 1, 2, 300, 400, -5, 6))),
     "Block move: 300x400 at 1,2 by -5,6",
     "move.x=1 move.y=2 move.width=300 move.height=400 move.dx=-5 move.dy=6"),
    (record(packet(72, pack("<5HI", 1, 2, 300, 400, 0x5888, 0x123456))),
     "Area fill: 300x400 at 1,2 with 0x123456, RGB 8:8:8",
     "fill.x=1 fill.y=2 fill.width=300 fill.height=400 fill.pixel=0x00123456"),
    (record(packet(73, pack("<7H", 1, 2, 300, 400, 9, 3, 0x1001),
                   sealed(bytes(6)))),
     "Pattern fill: 300x400 at 1,2 with 9x3, Grey 1",
     "pattern.x=1 pattern.y=2 pattern.width=300 pattern.height=400 "
     "pattern.columns=9 pattern.rows=3 data_crc.status=1"),
    (record(packet(74, b"", sealed(pack("<2B3H", 7, 9, 300, 65000, 4096)
                                   + b"hi"))),
     "Data channel: session 7, poll 9, 2 bytes at 300, ack 65000, room 4096",
     "channel.session=7 channel.poll=9 channel.offset=300 channel.ack=65000 "
     "channel.room=4096 data=68:69 data_crc.status=1"),
    (record(packet(75, b"\4")), "Handoff request: forward, Type IV",
     "handoff.link=0 handoff.type=4"),
    (record(packet(76, b"\x82"), REVERSE),
     "Type acknowledge: reverse, Type II", "handoff.link=1 handoff.type=2"),
    (record(packet(77, b"\x83")), "Perform handoff: reverse, Type III",
     "handoff.link=1 handoff.type=3"),
    (record(packet(78, b"\x29")), "Audio channel enable: mask 0x29",
     ones("audio.enable", CHANNELS, 0x29)),
    (record(packet(79, b"\xff")), "Reverse audio rate: Off, Linear",
     "mic.rate=255"),
    (record(packet(79, b"\1\2")), "Reverse audio rate: 16000 Hz, A-law",
     "mic.rate=1 mic.format=2"),
    (record(packet(80, b"\1\2\3")), "Content protection: HDCP, 2 bytes",
     "protection.scheme=1 protection.message=02:03"),
    (record(packet(81, pack("<BHI", 1, 0x5565, 0xf81f))),
     "Transparent colour: 0xf81f, RGB 5:6:5",
     "transparent.enable=1 transparent.pixel=0x0000f81f"),
    (record(packet(82, b"", b"\0" + b"\1" * 8 + b"\2" * 512 + b"\3" * 9)),
     "Round-trip delay",
     f"length=533 delay.guard_1={'01:' * 7}01 delay.period={'02:' * 511}02 "
     f"delay.guard_2={'03:' * 7}03 reenable=0x03"),
    *((record(packet(83, b"", pair * 256), pairs=pairs), "Skew calibration",
       f"length=515 calibration.sequence={(pair * 256).hex(':')}")
      for pairs, pair in ((1, b"\xaa\xaa"), (2, b"\x33\x33"), (4, b"\xf0\xf0"),
                          (8, b"\xff\0"), (8, b"\0\xff"))),
]

# A record, how its Info column ends, and its expert items
FAULTS = [
    (record(packet(69), flags=1), "[Damaged on the cable]", "damaged"),
    (record(packet(3, b"ab")), "Type 3 [Unknown type]", "unknown"),
    (record(packet(69), version=9), "Version 9 [Unknown version]", "unknown"),
    (record(packet(70, b"\0\0\0\7\0"), REVERSE), "7 errors, wants 0 bytes",
     "errors"),
    (record(packet(76, b"\0"), REVERSE), "forward, Refused", "refused"),
    (record(VIDEO)[:-3], "5:6:5 [Truncated by 3 bytes]", "truncated"),
    (record(b"\3"), "Packet [Truncated]", "truncated"),
    (b"\0\1\0", "Record [Truncated]", "truncated"),
    *((data, f"[Malformed: {text}]", "malformed") for data, text in (
        (record(packet(69), 2), "direction 2"),
        (record(STATUS), "wrong direction"),
        (record(packet(69) + b"ab"), "2 bytes after the packet"),
        (record(b"\0\0"), "no type"),
        (record(packet(69, b"a")), "length 4, not 3"),
        (record(packet(66, CAPABILITY[:-1]), REVERSE), "length 38, not 39"),
        (record(packet(70, bytes(6)), REVERSE), "length 9, not 8"),
        (record(packet(82, b"", bytes(531))), "length 534, not 533"),
        (record(packet(255, bytes(14))), "wrong unique word"),
        (record(video(bytes(5), 2)), "5 bytes of data, not 4"),
        (record(video(bytes(4), 2, x=301)), "starts outside its window"),
        (record(packet(65, b"\0\1\2\2", bytes(5))),
         "the turn-arounds do not fit"),
        (record(packet(65, b"\0\0\1\1", bytes(5))),
         "turn-arounds with divisor 0"),
        (record(packet(2, pack("<BHBB", 8, 1, 8, 0), sealed(b"a"))),
         "no such channel or rate"),
        (record(packet(2, pack("<BHBB", 0, 1, 8, 255), sealed(b"a"))),
         "no such channel or rate"),
        (record(packet(2, pack("<BHBB", 0, 2, 8, 0), sealed(b"a"))),
         "1 bytes of data, not 2"),
        (record(packet(67, bytes(7)), REVERSE), "a report of 7 bytes"),
        (record(packet(67, bytes(2))), "a report of 2 bytes"),
        (record(packet(68, bytes(2)), REVERSE), "a report of 2 bytes"),
        (record(packet(68, bytes(5)), REVERSE), "a report of 5 bytes"),
        (record(packet(74, b"", sealed(bytes(7)))), "no room for the header"),
        (record(packet(75, b"\5")), "no such interface type"),
        (record(packet(83, b"", b"\xaa" * 512), pairs=2),
         "the sequence does not toggle every pair"))),
]


class Packets(DissectorTest):
    def test_every_type(self) -> None:
        self.assertEqual({data[10] for data, _, _ in EVERY_TYPE},
                         {0, 1, 2, 255, *range(56, 84)})
        self.assert_dissected(EVERY_TYPE)

    def test_the_patents_vectors(self) -> None:
        status = bytes.fromhex("07 00 46 00 04 00 00 a1 0e")
        window = bytes.fromhex("00 04 41 00 02 01 01 43 db") + bytes(1017)
        trees = self.dissect([record(status, REVERSE), record(window)])
        self.assertEqual(
            [(tree["crc.computed"], experts(tree)) for tree in trees],
            [("0x0ea1", []), ("0xdb43", [])])
        self.assertEqual(trees[0]["status.wanted"], "1024")
        self.assertNotIn("status.changed", trees[0])

    def test_crc_of_every_size(self) -> None:
        data = random.Random(1).randbytes(0xffff - 5)
        sizes = [*range(50), len(data)]
        trees = self.dissect([record(packet(74, b"", sealed(data[:size])))
                              for size in sizes])
        self.assertEqual([tree["data_crc.computed"] for tree in trees],
                         [f"{crc(data[:size]):#06x}" for size in sizes])

    def test_each_bit_spoils_its_own_crc(self) -> None:
        value = int.from_bytes(VIDEO, "little")
        flips = range(24, 8 * len(VIDEO))
        trees = self.dissect([
            record((value ^ 1 << bit).to_bytes(len(VIDEO), "little"))
            for bit in flips])
        self.assertEqual(
            [(tree["crc.status"], tree["data_crc.status"]) for tree in trees],
            [(BAD, GOOD) if bit < 8 * 22 else (GOOD, BAD) for bit in flips])
        self.assertTrue(all("bad_crc" in experts(tree) for tree in trees))

    def test_error_codes(self) -> None:
        # Two free bytes can give a packet any CRC.
        unlucky = next(data for value in range(1 << 16) for data in
                       [packet(68, pack("<H", value))]
                       if data == last_crc(data, FAULT_CODE))
        cases = [
            (record(last_crc(packet(69), HOST_CODE)), CODE, "0xe1d1"),
            (record(last_crc(STATUS, FAULT_CODE), REVERSE), CODE, "0xe2c4"),
            (record(last_crc(STATUS, OVERLOAD_CODE), REVERSE), CODE, "0xe7b2"),
            (record(last_crc(STATUS, HOST_CODE), REVERSE), BAD, None),
            (record(last_crc(STATUS, FAULT_CODE ^ 0xffff), REVERSE), BAD,
             None),
            (record(last_crc(STATUS, crc(STATUS[:-2]) ^ 0xffff), REVERSE), BAD,
             None),
            (record(unlucky, REVERSE), GOOD, None),
            (record(last_crc(unlucky, FAULT_CODE ^ 0xffff), REVERSE), CODE,
             "0xe2c4")]
        trees = self.dissect([data for data, _, _ in cases])
        self.assertEqual(
            [(tree["crc.status"], tree.get("error_code")) for tree in trees],
            [case[1:] for case in cases])

    def test_code_in_both_crcs(self) -> None:
        data = (last_crc(VIDEO[:22], HOST_CODE)
                + last_crc(VIDEO[22:], HOST_CODE))
        tree, = self.dissect([record(data)])
        self.assertEqual((tree["crc.status"], tree["data_crc.status"],
                          experts(tree)), (CODE, CODE, ["code"]))

    def test_faults(self) -> None:
        records = [data for data, _, _ in FAULTS]
        for info, tree, (_, end, expert) in zip(
                self.infos(records), self.dissect(records), FAULTS):
            self.assertEqual(info[-len(end):], end, info)
            self.assertEqual(experts(tree), [expert], info)

    def test_declared_user_parameters(self) -> None:
        data = packet(57, b"\0\0abc", sealed(b"de")).replace(b"abc", b"abd")
        tree, = self.dissect([record(data)],
                             "-o", "mddi.user_parameters:56=1,57=3")
        self.assertEqual((tree["user.parameters"], tree["crc.status"],
                          tree["data_crc.status"]), ("61:62:64", BAD, GOOD))

    def test_cut_anywhere(self) -> None:
        records = [data[:size] for data, _, _ in EVERY_TYPE
                   for size in range(1, min(len(data), 60))]
        for data, tree in zip(records, self.dissect(records)):
            self.assertEqual(experts(tree), ["truncated"], data.hex())

    def test_garbage(self) -> None:
        rng = random.Random(2)
        records = [rng.randbytes(size) for size in range(1, 100)]
        for kind in range(256):
            for size in range(45) if kind < 3 or 55 < kind < 84 else [20]:
                length = rng.choice([size + 1] * 3 + [rng.randrange(50)])
                records.append(record(pack("<HB", length, kind)
                                      + rng.randbytes(size), rng.randrange(2),
                                      rng.randrange(10)))
        for data, tree in zip(records, self.dissect(records)):
            self.assertTrue(experts(tree), data.hex())

    def test_plugin_folder_and_filter(self) -> None:
        home = self.scratch / "home"
        plugins = home / ".local/lib/wireshark/plugins"
        plugins.mkdir(parents=True)
        shutil.copy(shark.DISSECTOR, plugins)
        path = self.capture([record(VIDEO), record(last_crc(VIDEO, 0))])
        self.assertRegex(
            shark.tshark(home, "-2", "-r", path, "-Y", "mddi.expert.bad_crc"),
            r"\A +2 .*host.*client +MDDI .*\[Bad data CRC\]\n\Z")
