# SPDX-License-Identifier: GPL-2.0-only
"""The boots in which a board is tested: its file's [run NAME] sections."""

import configparser
import os
import re
import shlex
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Iterable

from . import kernel
from .util import Error, TOP, VM_DIR

KEYS = {"kernel", "options", "overlay", "programs", "benchmark", "long",
        "environment", "timeout"}
# These need --icount, an overlay, a board or a kernel of their own.
NAMED_ONLY = {f"{name}_test" for name in """
    aperiodic bridge camera camera_format chaos client cphy cphy_refresh crc
    data deferral dphy dual input interlace limits msm panel panic planner
    privilege probe refresh serdes serializer sharing sound sound_fault
    stereo tear usb user vblank""".split()}


@dataclass(frozen=True)
class Run:
    board: str
    name: str
    kernel: str
    options: list[str]
    patterns: list[str]
    benchmark: list[str]
    long: bool
    environment: dict[str, str]
    # For each program, in the guest's time; 0 leaves it to "settings".
    timeout_s: int

    def wrap(self, runner: list[str]) -> list[str]:
        """A run_kselftest.sh command, with this run's variables and limit."""
        if self.timeout_s:
            runner = [*runner, "--override-timeout", str(self.timeout_s)]
        if not self.environment:
            return runner
        # With this a test can say how to repeat it.
        boot = shlex.join(word.removeprefix(f"{TOP}/") for word in [
            str(VM_DIR / "mddi-vm"), "--kernel", self.kernel, *self.options])
        return ["env", f"MDDI_VM={boot}",
                *(f"{name}={value}"
                  for name, value in self.environment.items()), *runner]

    def pick(self, programs: Iterable[str]) -> list[str]:
        """Each pattern adds programs, or with a leading "!" removes them."""
        known = sorted(programs)
        chosen: set[str] = set()
        for pattern in self.patterns:
            hits = {name for name in known
                    if fnmatchcase(name, pattern.removeprefix("!"))}
            if pattern == "*":
                hits -= NAMED_ONLY
            if not hits:
                raise Error(f"{self.board}.ini: [run {self.name}]: no program "
                            f"matches '{pattern}'")
            chosen = chosen - hits if pattern[0] == "!" else chosen | hits
        return sorted(chosen)


def _environment(where: str, text: str) -> dict[str, str]:
    """The user's own value of a variable overrides the file's."""
    variables = {}
    for word in shlex.split(text):
        match = re.fullmatch(r"([A-Za-z_]\w*)=(.*)", word)
        if not match:
            raise Error(f"{where}: '{word}' is not NAME=VALUE")
        variables[match[1]] = os.environ.get(match[1], match[2])
    return variables


def _parse(board: str, section: configparser.SectionProxy) -> Run:
    where = f"{board}.ini: [{section.name}]"
    if unknown := set(section) - KEYS:
        raise Error(f"{where}: no key '{min(unknown)}'")
    if ("programs" in section) == ("benchmark" in section):
        raise Error(f"{where}: needs either programs or a benchmark")
    linux = section.get("kernel", "stock")
    if linux not in kernel.KERNELS:
        raise Error(f"{where}: no kernel '{linux}'")

    options = ["--board", board, *shlex.split(section.get("options", ""))]
    if "overlay" in section:
        options += ["--dtbo", str(VM_DIR / "overlays" / section["overlay"])]
    return Run(board, section.name.removeprefix("run "), linux, options,
               section.get("programs", "").split(),
               section.get("benchmark", "").split(),
               section.getboolean("long", False),
               _environment(where, section.get("environment", "")),
               section.getint("timeout", 0))


def load(board: str) -> list[Run]:
    ini = configparser.ConfigParser(interpolation=None)
    path = VM_DIR / f"boards/{board}.ini"
    try:
        ini.read(path)
        return [_parse(board, ini[name]) for name in ini.sections()
                if name.startswith("run ")]
    except (configparser.Error, ValueError) as error:
        raise Error(f"{path}: {' '.join(str(error).split())}") from error
