# SPDX-License-Identifier: GPL-2.0-only
"""tools/mddi/mddi-fw.py, as a user runs it."""

import subprocess
import zlib
from pathlib import Path
from struct import pack

from mddivm.firmware import COMPILER, SOURCE
from mddivm.util import Arg

from .common import VmTest

TEXT = """\
write 0x0010801c 0x00000001 0xffffffff
delay 1500us
poll 0x00108020 0x00000300 0x00000100 2s
update 0x00150000 0x000000ff 0x0000001a
window 0x001100e0 bottom
"""
BODY = (pack("<2H3I", 1, 3, 0x10801c, 1, 0xffffffff) + pack("<2HI", 2, 1, 1500)
        + pack("<2H4I", 3, 4, 0x108020, 0x300, 0x100, 2000000)
        + pack("<2H3I", 4, 3, 0x150000, 0xff, 0x1a)
        + pack("<2H2I", 5, 2, 0x1100e0, 3))
LONGEST_WRITE = "write 0" + " 1" * 60 + "\n"


def binary(body: bytes = BODY, version: int = 1) -> bytes:
    return b"MDDIINIT" + pack("<3I", version, 20 + len(body),
                              zlib.crc32(body)) + body


class Firmware(VmTest):
    kernels: list[str] = []

    def setUp(self) -> None:
        self.folder = self.scratch / self.id()
        self.folder.mkdir()
        self.input = self.folder / "in"
        self.output = self.folder / "out"

    def tool(self, *args: Arg) -> "subprocess.CompletedProcess[str]":
        return subprocess.run([COMPILER, *args], capture_output=True,
                              text=True)

    def compiled(self, text: bytes) -> bytes:
        self.input.write_bytes(text)
        result = self.tool("compile", self.input, self.output)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return self.output.read_bytes()

    def assert_refused(self, culprit: Path, why: str, *args: Arg) -> None:
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        result = self.tool(*args)
        self.assertIn(f"mddi-fw.py: {culprit}: {why}", result.stderr)
        self.assertEqual((result.returncode, result.stdout,
                          result.stderr.count("\n")), (1, "", 1))
        self.assertEqual(
            {path: path.read_bytes() for path in self.folder.iterdir()},
            before)

    def test_both_ways(self) -> None:
        self.assertEqual(self.compiled(TEXT.encode()), binary())
        self.assertEqual(self.tool("print", self.output).stdout, TEXT)

    def test_the_boards_file_survives_printing(self) -> None:
        first = self.compiled(SOURCE.read_bytes())
        printed = self.tool("print", self.output).stdout
        self.assertEqual(self.compiled(printed.encode()), first)

    def test_text_as_people_save_it(self) -> None:
        marked = "\ufeff" + TEXT.replace("\n", "\r\n")
        for data in (
                *map(marked.encode, ("utf-8", "utf-16-le", "utf-16-be")),
                TEXT.replace("\n", "\r").encode(), TEXT.upper()[:-1].encode(),
                TEXT.replace(" ", "\t ").replace("\n", " # a\n\n").encode(),
                f"// caf\xe9\n{TEXT}".encode("cp1252"),
                TEXT.replace("1500us", "1.5 ms").encode(),
                TEXT.replace("us", "\xb5s").replace("0x0000001a", "26")
                .encode()):
            self.assertEqual(self.compiled(data), binary(), data)

    def test_the_limits_can_be_reached(self) -> None:
        text = ("delay 10s\n" + "window 0 top\n" * 8 + LONGEST_WRITE * 263
                + "write 0" + " 1" * 45)
        self.assertEqual(len(self.compiled(text.encode())), 65536)

    def test_malformed_text_leaves_the_output_alone(self) -> None:
        self.output.write_bytes(b"old")
        for text, why in (
                ("wirte 1 2", "6: 'wirte' is none of write"),
                ("write 4", "6: write takes ADDRESS and 1 to 60"),
                (LONGEST_WRITE[:-1] + " 1", "6: write takes"),
                ("write 4 1a", "6: '1a' is not a number"),
                ("write 4 010", "6: '010' is ambiguous"),
                ("write 4 0x100000000", "6: '0x100000000' does not fit"),
                ("delay 5", "6: '5' is not a time"),
                ("delay 0.5us", "6: '0.5us' is not a whole number"),
                ("delay 8s", "6: the delays and limits add up"),
                ("poll 4 1 1", "6: poll takes ADDRESS MASK VALUE TIME"),
                ("poll 4 1 1 0ms", "6: a poll needs a limit"),
                ("update 4 1 2", "6: the value 0x2 has bits outside"),
                ("window 4 up", "6: 'up' is none of left"),
                ("window 4 top\n" * 8, "13: more than 8 window"),
                (LONGEST_WRITE * 264, "269: the binary would be larger"),
                ("d\0e\0", "6: this is not text")):
            self.input.write_text(TEXT + text)
            self.assert_refused(self.input, f"line {why}", "compile",
                                self.input, self.output)

    def test_mistaken_files(self) -> None:
        for data, why in ((b"# a\n", "there is no step"),
                          (binary(), "this is a binary")):
            self.input.write_bytes(data)
            self.assert_refused(self.input, why, "compile", self.input,
                                self.output)
        self.input.write_text(TEXT)
        self.assert_refused(self.input, "the binary would replace", "compile",
                            self.input, self.input)
        self.assert_refused(self.output, "No such file", "print", self.output)
        self.assert_refused(self.output / "a", "No such file", "compile",
                            self.input, self.output / "a")

    def test_malformed_binaries(self) -> None:
        for data, why in (
                (binary()[:19], "0: this is no"), (TEXT.encode(), "0: this"),
                (binary(version=2), "8: version 2"),
                (binary()[:-4], "12: the size"),
                (binary()[:-1] + b"\1", "16: the CRC"),
                (binary(BODY[:-1]), "80: the file ends"),
                (binary(BODY + pack("<2H", 6, 0)), "92: there is no operat"),
                (binary(pack("<2H", 2, 0)), "20: delay takes"),
                (binary(pack("<2H2I", 5, 2, 0, 4)), "20: there is no edge")):
            self.input.write_bytes(data)
            self.assert_refused(self.input, f"offset {why}", "print",
                                self.input)
