#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0-only
"""Compile the set-up of an MDDI client chip, or print a binary as text.

Documentation/mddi/firmware.rst defines both formats.
"""

import argparse
import codecs
import os
import re
import signal
import struct
import sys
import zlib
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

MAGIC = b"MDDIINIT"
VERSION = 1
HEADER = struct.Struct("<8s3I")
RECORD = struct.Struct("<2H")
MAX_BINARY_BYTES = 64 << 10
MAX_TEXT_BYTES = 16 << 20
MAX_VALUES = 60
MAX_WINDOWS = 8
MAX_WAIT_US = 10_000_000

# In the order of their numbers, which start at 1.
OPERANDS = {
    "write": ["ADDRESS", "VALUE"],
    "delay": ["TIME"],
    "poll": ["ADDRESS", "MASK", "VALUE", "TIME"],
    "update": ["ADDRESS", "MASK", "VALUE"],
    "window": ["ADDRESS", "EDGE"],
}
OPERATIONS = list(OPERANDS)
EDGES = ["left", "top", "right", "bottom"]
UNITS_US = {"s": 1_000_000, "ms": 1000, "us": 1}

# UTF-32's little-endian mark begins with UTF-16's.
MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
         (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


class Malformed(Exception):
    """What is wrong with the input."""


class Step(NamedTuple):
    operation: str
    words: list[int]


def operands_of(operation: str, count: int) -> list[str]:
    """What each of so many words is."""
    names = OPERANDS[operation]
    if operation == "write":
        if not 1 <= count - 1 <= MAX_VALUES:
            raise Malformed(f"write takes ADDRESS and 1 to {MAX_VALUES} "
                            f"values, not {max(count - 1, 0)}")
        return names[:1] + names[1:] * (count - 1)
    if count != len(names):
        raise Malformed(f"{operation} takes {' '.join(names)}")
    return names


class Script:
    """Steps that keep within the format's limits."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.size = HEADER.size
        self.wait_us = 0
        self.windows = 0

    def add(self, step: Step) -> None:
        named = dict(zip(operands_of(step.operation, len(step.words)),
                         step.words))
        if "MASK" in named and named["VALUE"] & ~named["MASK"]:
            raise Malformed(f"the value {named['VALUE']:#x} has bits outside "
                            f"the mask {named['MASK']:#x}")
        if step.operation == "poll" and not named["TIME"]:
            raise Malformed("a poll needs a limit above 0")
        if named.get("EDGE", 0) >= len(EDGES):
            raise Malformed(f"there is no edge {named['EDGE']}")
        self.size += RECORD.size + 4 * len(step.words)
        self.wait_us += named.get("TIME", 0)
        self.windows += step.operation == "window"
        if self.size > MAX_BINARY_BYTES:
            raise Malformed("the binary would be larger than 64 KiB")
        if self.wait_us > MAX_WAIT_US:
            raise Malformed("the delays and limits add up to more than 10 s")
        if self.windows > MAX_WINDOWS:
            raise Malformed(f"more than {MAX_WINDOWS} window registers")
        self.steps.append(step)


def quoted(word: str) -> str:
    return ascii(word if len(word) <= 24 else word[:24] + "...")


def parse_number(word: str) -> int:
    if re.fullmatch(r"0+[1-9][0-9]*", word):
        raise Malformed(f"{quoted(word)} is ambiguous: write 0x before "
                        "hexadecimal, and no 0 before decimal")
    if not re.fullmatch(r"0x[0-9a-f]+|[0-9]+", word):
        raise Malformed(f"{quoted(word)} is not a number, like 26 or 0x1a")
    if len(word) > 64 or int(word, 0) >> 32:
        raise Malformed(f"{quoted(word)} does not fit in 32 bits")
    return int(word, 0)


def parse_time_us(word: str) -> int:
    match = re.fullmatch(r"([0-9]{1,20}(?:\.[0-9]{1,20})?)([mu]?s)", word)
    if not match:
        raise Malformed(f"{quoted(word)} is not a time, like 50us, 1.5ms or "
                        "2s")
    time_us = Fraction(match[1]) * UNITS_US[match[2]]
    if time_us.denominator != 1:
        raise Malformed(f"{quoted(word)} is not a whole number of "
                        "microseconds")
    return int(time_us)


def parse_edge(word: str) -> int:
    if word not in EDGES:
        raise Malformed(f"{quoted(word)} is none of {', '.join(EDGES)}")
    return EDGES.index(word)


def parse_step(line: str) -> Step:
    # Case folding turns the micro sign into a Greek letter.
    line = line.casefold().replace("\N{GREEK SMALL LETTER MU}s", "us")
    operation, *words = re.sub(r"(?<=[0-9])\s+(?=[mu]?s\b)", "", line).split()
    if operation not in OPERANDS:
        raise Malformed(f"{quoted(operation)} is none of "
                        f"{', '.join(OPERATIONS)}")
    parsers = {"TIME": parse_time_us, "EDGE": parse_edge}
    return Step(operation, [
        parsers.get(name, parse_number)(word)
        for name, word in zip(operands_of(operation, len(words)), words)])


def parse_text(data: bytes) -> Script:
    if data.startswith(MAGIC):
        raise Malformed("this is a binary already; 'print' shows it")
    encoding = next((name for mark, name in MARKS if data.startswith(mark)),
                    "utf-8")
    # A comment may be in any code page. Elsewhere such bytes fail to parse.
    text = data.decode(encoding, "replace").replace("\ufeff", "")
    script = Script()
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        try:
            if "\0" in line:
                raise Malformed("this is not text; UTF-16 needs a byte-order "
                                "mark")
            if code := re.split(r"#|//", line)[0].strip():
                script.add(parse_step(code))
        except Malformed as error:
            raise Malformed(f"line {number}: {error}") from None
    if not script.steps:
        raise Malformed("there is no step in it")
    return script


def check_header(data: bytes) -> None:
    if len(data) < HEADER.size or not data.startswith(MAGIC):
        raise Malformed("offset 0: this is no MDDIINIT header")
    _, version, size, crc = HEADER.unpack_from(data)
    if version != VERSION:
        raise Malformed(f"offset 8: version {version}, not {VERSION}")
    if size != len(data):
        raise Malformed(f"offset 12: the size is {len(data)}, not {size}")
    if crc != zlib.crc32(data[HEADER.size:]):
        raise Malformed("offset 16: the CRC is wrong")


def unpack_step(data: bytes, offset: int) -> Step:
    try:
        code, count = RECORD.unpack_from(data, offset)
        words = struct.unpack_from(f"<{count}I", data, offset + RECORD.size)
    except struct.error:
        raise Malformed("the file ends inside this record") from None
    if not 1 <= code <= len(OPERATIONS):
        raise Malformed(f"there is no operation {code}")
    return Step(OPERATIONS[code - 1], list(words))


def parse_binary(data: bytes) -> Script:
    check_header(data)
    script = Script()
    while (offset := script.size) < len(data):
        try:
            script.add(unpack_step(data, offset))
        except Malformed as error:
            raise Malformed(f"offset {offset}: {error}") from None
    return script


def to_binary(script: Script) -> bytes:
    body = b"".join(RECORD.pack(OPERATIONS.index(operation) + 1, len(words))
                    + struct.pack(f"<{len(words)}I", *words)
                    for operation, words in script.steps)
    return HEADER.pack(MAGIC, VERSION, script.size, zlib.crc32(body)) + body


def format_word(name: str, word: int) -> str:
    if name == "TIME":
        return next(f"{word // size}{unit}" for unit, size in UNITS_US.items()
                    if not word % size)
    return EDGES[word] if name == "EDGE" else f"{word:#010x}"


def to_text(script: Script) -> str:
    return "".join(
        " ".join([operation, *map(format_word,
                                  operands_of(operation, len(words)), words)])
        + "\n" for operation, words in script.steps)


def read(path: Path, most_bytes: int) -> bytes:
    with path.open("rb") as file:
        data = file.read(most_bytes + 1)
    if len(data) > most_bytes:
        raise Malformed(f"it is larger than {most_bytes >> 10} KiB")
    return data


def write_whole(path: Path, data: bytes) -> None:
    """Leave either the new file or what was there."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    path = Path(os.path.realpath(path))
    partial = path.with_name(f".mddi-fw-{os.getpid()}")
    file = partial.open("xb")
    try:
        with file:
            file.write(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    compiler = commands.add_parser("compile", help="turn text into a binary")
    compiler.add_argument("input", metavar="TEXT", type=Path)
    compiler.add_argument("output", metavar="BINARY", type=Path)
    printer = commands.add_parser("print", help="check and show a binary")
    printer.add_argument("input", metavar="BINARY", type=Path)
    args = parser.parse_args()

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    culprit = args.input
    try:
        if args.command == "print":
            script = parse_binary(read(args.input, MAX_BINARY_BYTES))
            culprit = "standard output"
            print(to_text(script), end="", flush=True)
            return
        script = parse_text(read(args.input, MAX_TEXT_BYTES))
        culprit = args.output
        if args.output.is_file() and args.output.samefile(args.input):
            raise Malformed("the binary would replace its own text")
        write_whole(args.output, to_binary(script))
    except Malformed as error:
        sys.exit(f"mddi-fw.py: {culprit}: {error}")
    except OSError as error:
        sys.exit(f"mddi-fw.py: {culprit}: {error.strerror}")


if __name__ == "__main__":
    main()
