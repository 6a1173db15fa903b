# SPDX-License-Identifier: GPL-2.0-only
"""The files in Documentation/ABI, against what running machines show."""

import re
from dataclasses import dataclass

from mddivm.util import TOP

from .common import VmTest

MODES = {"RO": "444", "RW": "644", "RW, root only": "600"}
PLACEHOLDERS = {"<N>": r"\d+", "<M>": r"[0-7]", "<function>": r"[a-z]+\d?"}

# What the kernel gives every bus, device or driver of a kind. Those of the
# MDDI bus have only the first, so their modalias is ours.
GENERIC = re.compile(r""".*/uevent
    | /sys/bus/mddi/drivers_(auto)?probe
    | /sys/bus/\w+/drivers/[^/]+/((un)?bind|(new|remove)_id)
    | /sys/bus/platform/drivers/.*/(modalias|driver_override)
    | /sys/bus/usb/drivers/.*/(modalias|b[A-Z]\w+|interface|authorized
                               |supports_autosuspend)
    | /sys/class/drm/card\d+/dev
    | /sys/class/drm/card\d+-[^/]+/(connector_id|dpms|edid|enabled|modes
                                    |status)""", re.VERBOSE)

# Prints "MODE PATH" for each file, and "key PATH WORD" for each debugfs line.
WALK = r"""
shopt -s nullglob
for function in "$@"; do
    until test -e /sys/bus/mddi/devices/mddi0.$function/driver; do
        sleep 0.1
    done
done
find /sys/bus/mddi/ /sys/bus/mddi/{devices,drivers}/*/ \
    /sys/bus/{platform,usb}/drivers/mddi*/{,[0-9a-f]*[.:]*/} \
    /sys/class/phy/*/ /sys/class/drm/card*/ /sys/module/*mddi*/parameters/ \
    -maxdepth 1 -type f -printf '%m %p\n'
find /sys/kernel/debug/mddi* -type f -printf '%m %p\n'
for file in /sys/kernel/debug/mddi/*/{counters,recovery}; do
    sed "s|^\([^ ]*\).*|key $file \1|" "$file"
done
"""


@dataclass(frozen=True)
class Entry:
    what: str
    mode: str
    description: str

    def covers(self, path: str) -> bool:
        pattern = re.escape(self.what)
        for word, meaning in PLACEHOLDERS.items():
            pattern = pattern.replace(word, meaning)
        return bool(re.fullmatch(pattern, path))


def entries() -> list[Entry]:
    found = []
    for path in sorted(TOP.glob("Documentation/ABI/*/*")):
        for head, text in re.findall(
                r"(?m)((?:^What:.*\n)+)((?:(?!What:).*\n)*)",
                path.read_text()):
            access = re.search(r"Description:\s+\((.*?)\)", text)
            assert access, head
            found += [Entry(what, MODES[access[1]], text)
                      for what in re.findall(r"What:\s+(\S+)", head)]
    return found


class Parameters(VmTest):
    """By the source, since most modules are not loaded on any one board."""

    kernels: list[str] = []

    def test_parameters_have_entries(self) -> None:
        declared = [match for folder in ("drivers", "samples")
                    for path in (TOP / folder).rglob("*.c") for match in
                    re.findall(r"module_param\w*\((\w+),.*\b0(\d+)\);",
                               path.read_text())]
        self.assertCountEqual(declared, [
            (entry.what.rpartition("/")[2], entry.mode) for entry in entries()
            if entry.what.startswith("/sys/module/")])


class Files(VmTest):
    # Each board, with the functions whose drivers must have bound.
    BOARDS = {"headset": "display audio camera data keyboard pointer user0",
              "msm": "display client", "usb": "display"}
    modes: set[tuple[str, str]]
    keys: dict[str, set[str]]

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.modes, cls.keys = set(), {}
        for board, functions in cls.BOARDS.items():
            run = cls.vm("--board", board, "--icount", "--set", "width=64",
                         "--set", "height=48", "--timeout", "900", "--",
                         "bash", "-ec", WALK, "walk", *functions.split())
            assert run.status == 0, (board, run.stderr)
            for line in run.stdout.decode().splitlines():
                mode, path, *key = line.split()
                if key:
                    cls.keys.setdefault(path, set()).update(key)
                elif not GENERIC.fullmatch(path):
                    cls.modes.add((path, mode))

    def test_each_file_has_an_entry_with_its_mode(self) -> None:
        known = entries()
        self.assertEqual([], sorted(
            (path, mode) for path, mode in self.modes if [mode] !=
            [entry.mode for entry in known if entry.covers(path)]))

    def test_each_entry_has_a_file(self) -> None:
        self.assertEqual([], [
            entry.what for entry in entries()
            if not entry.what.startswith("/sys/module/")
            and not any(entry.covers(path) for path, _ in self.modes)])

    def test_debugfs_lines_are_those_of_the_tables(self) -> None:
        self.assertEqual(len(self.keys), 2)
        for path, keys in self.keys.items():
            entry, = (entry for entry in entries() if entry.covers(path))
            table = re.split(r"(?m)^\t\t=+ =+$", entry.description)[1]
            self.assertEqual(keys, set(re.findall(r"(?m)^\t\t(\w+)", table)))
