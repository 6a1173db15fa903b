# SPDX-License-Identifier: GPL-2.0-only
"""Capture files, and what tshark and the dissector make of them."""

import struct
from pathlib import Path
from typing import Iterable, Iterator, Sequence
from xml.etree import ElementTree

from mddivm.util import Arg, TOP, attempt

from .common import VmTest

DISSECTOR = TOP / "tools/mddi/mddi.lua"
LOAD = ["-X", f"lua_script:{DISSECTOR}"]
FORWARD, REVERSE = 0, 1
FILE_HEADER = struct.pack("<IHH8xII", 0xa1b23c4d, 2, 4, 1 << 17, 147)
INFO = "_ws.col.Info"

Fields = dict[str, str]


def crc(data: bytes) -> int:
    value = 0x8000
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xa001 if value & 1 else 0)
    return value


def sealed(data: bytes) -> bytes:
    return data + struct.pack("<H", crc(data))


def packet(kind: int, fields: bytes = b"", rest: bytes = b"") -> bytes:
    """The first CRC lies between the fields and the rest."""
    return sealed(struct.pack("<HB", 3 + len(fields) + len(rest), kind)
                  + fields) + rest


def record(data: bytes, way: int = FORWARD, pairs: int = 1, version: int = 0,
           flags: int = 0) -> bytes:
    return struct.pack("<4BI", way, pairs, version, flags, 400000) + data


def write_capture(path: Path, records: Iterable[bytes]) -> None:
    path.write_bytes(FILE_HEADER + b"".join(
        struct.pack("<4I", 0, index, len(data), len(data)) + data
        for index, data in enumerate(records)))


def read_capture(path: Path) -> Iterator[tuple[int, bytes]]:
    """The direction and the bytes of each packet."""
    data, offset = path.read_bytes(), len(FILE_HEADER)
    assert data.startswith(FILE_HEADER[:8]) and data[20:24] == FILE_HEADER[20:]
    while offset < len(data):
        size, way = struct.unpack_from("<8xI4xB", data, offset)
        offset += 16 + size
        assert offset <= len(data)
        yield way, data[offset - size + len(record(b"")):offset]


def tshark(home: Path, *args: Arg) -> str:
    """Run with a home of its own, away from the user's plugins."""
    result = attempt(["tshark", *args], env={"HOME": str(home)})
    errors = [line for line in result.stderr.splitlines()
              if not line.startswith("Running as user")]
    assert not errors and not result.returncode, result.stderr
    return result.stdout


def columns(path: Path, names: Sequence[str], *args: Arg) -> list[list[str]]:
    text = tshark(path.parent, *LOAD, "-r", path, "-T", "fields", *args,
                  *(f"-e{name}" for name in names))
    return [line.split("\t") for line in text.splitlines()]


def trees(path: Path, *args: Arg) -> list[Fields]:
    """Each packet's fields without "mddi.". Commas join repeated ones."""
    text = tshark(path.parent, *LOAD, "-r", path, "-T", "pdml", *args)
    assert "Lua Error" not in text and "Dissector bug" not in text
    found = []
    for element in ElementTree.fromstring(text):
        values: dict[str, list[str]] = {}
        for field in element.iter("field"):
            prefix, _, name = field.attrib["name"].partition(".")
            # Wireshark 4.2 changed how it shows a flag.
            shown = field.get("show", "")
            if prefix == "mddi":
                values.setdefault(name, []).append(
                    {"True": "1", "False": "0"}.get(shown, shown))
        found.append({name: ",".join(each) for name, each in values.items()})
    return found


def experts(tree: Fields) -> list[str]:
    return [name.partition(".")[2] for name in tree
            if name.startswith("expert.")]


class DissectorTest(VmTest):
    kernels: list[str] = []

    def capture(self, records: list[bytes]) -> Path:
        path = self.scratch / "test.pcap"
        write_capture(path, records)
        return path

    def dissect(self, records: list[bytes], *args: str) -> list[Fields]:
        found = trees(self.capture(records), *args)
        self.assertEqual(len(found), len(records))
        return found

    def infos(self, records: list[bytes]) -> list[str]:
        return [row[0] for row in columns(self.capture(records), [INFO])]

    def assert_dissected(self, cases: list[tuple[bytes, str, str]]) -> None:
        """Each is a sound record, its Info column and some of its fields."""
        records = [data for data, _, _ in cases]
        self.assertEqual(self.infos(records), [info for _, info, _ in cases])
        for tree, (_, info, text) in zip(self.dissect(records), cases):
            wanted = dict(item.split("=") for item in text.split())
            wanted["crc.status"] = "1"
            self.assertEqual({name: tree.get(name) for name in wanted}, wanted,
                             info)
            self.assertEqual(experts(tree), [], info)
