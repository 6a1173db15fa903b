# SPDX-License-Identifier: GPL-2.0-only
"""Trial builds of the modules, and the kernels that serve only for those."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from . import cache, debian, kernel, payload
from .util import JOBS, complaints, only, run_logged

MAKE_ARM32 = ["make", JOBS, "ARCH=arm", "CROSS_COMPILE=arm-linux-gnueabihf-"]
MAKE_X86 = ["make", JOBS, "ARCH=x86", "CROSS_COMPILE=x86_64-linux-gnu-"]

# Gives the command that builds the modules in a directory.
Target = Callable[[Path], list[str]]


@dataclass(frozen=True)
class Build:
    complaints: str
    modules: set[str]


def build(target: Target, *flags: str) -> Build:
    """Build the modules afresh: a cached object would hide its warnings."""
    with tempfile.TemporaryDirectory(dir=cache.root()) as folder:
        scratch = Path(folder)
        cache.mirror(payload.module_sources(), scratch)
        text = complaints([*target(scratch), "-s", "-k", *flags, "modules"])
        return Build(text.replace(f"{scratch}/", ""),
                     {path.stem for path in scratch.rglob("*.ko")})


def headers(arch: str, flavour: str) -> Path:
    def fetch(dest: Path, log: Path) -> None:
        kernel.fetch_headers(debian.Archive("bookworm", arch), flavour, dest,
                             log)

    path = cache.step(
        f"linux-{flavour}", kernel.SERIES,
        f"fetching Debian's {flavour} headers of Linux {kernel.SERIES}", fetch)
    return only(path.glob(f"usr/src/linux-headers-*-{flavour}"), "header tree")


def _modpost_arm32() -> Path:
    """Debian's modpost takes a device table's pointers to be the host's."""
    src = kernel.source()

    def prepare(dest: Path, log: Path) -> None:
        for goal in "allnoconfig", "prepare0":
            run_logged([*MAKE_ARM32, "-C", src, f"O={dest}", goal], log)

    return cache.step("modpost-arm32", debian.versions(src.parent),
                      "building modpost for 32-bit Arm",
                      prepare) / "scripts/mod/modpost"


def arm32(sources: Path) -> list[str]:
    """Debian's armmp kernel."""
    return [*kernel.external(MAKE_ARM32, headers("armhf", "armmp"), sources),
            f"MODPOST={_modpost_arm32()}"]


def x86_64(sources: Path) -> list[str]:
    """Debian's amd64 kernel."""
    return kernel.external(MAKE_X86, headers("amd64", "amd64"), sources)


def bare_kdir() -> Path:
    """An x86-64 kernel with what the modules need, and nothing optional."""
    src = kernel.source()
    wanted = kernel.fragments("tiny", "bare")

    def compile_(dest: Path, log: Path) -> None:
        make = [*MAKE_X86, "-C", str(src), f"O={dest}"]
        kernel.configure(make, wanted, dest, log)
        run_logged([*make, "vmlinux", "modules"], log)

    return cache.step("linux-bare", (debian.versions(src.parent), wanted),
                      "building the bare kernel (3 minutes on two cores)",
                      compile_, resume=True)


def bare(sources: Path) -> list[str]:
    return kernel.external(MAKE_X86, bare_kdir(), sources)
