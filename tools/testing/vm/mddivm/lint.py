# SPDX-License-Identifier: GPL-2.0-only
"""make lint. Each check returns its complaints; any at all is a failure."""

import functools
import os
import re
import sys
import time
from pathlib import Path
from typing import Callable

from . import cache, dtlint, kernel, qemu, targets, util
from .util import Error, TOP, UsageError, complaints

PYTHON = ["/usr/bin/python3", "-s", "-m"]
MODEL_DIR = "tools/testing/qemu/"
KERNEL_STYLE = (rf"^(?!{MODEL_DIR})"
                r".*(\.([ch]|dts[io]?|yaml)|\b(Kconfig|Kbuild|Makefile))$")
# We cannot rename what libdrm, <inttypes.h> and the USB headers define.
FOREIGN_NAME = (r"(?m)^(tools/.*:CAMELCASE: .*<((drm|mm)[A-Z]|PRI|SCN)\w*"
                r"|.*:CAMELCASE: .*<bInterfaceNumber)>\n")
# Macros that expand to a list of initialisers, which parentheses would break.
LIST_MACRO = r"#define (DEFINE_\w+_PROPERTIES|\w+_STEPS|LE16|LE32)\b"
PYTHON_FILES = r"\.py$"


@functools.cache
def _all_files() -> list[str]:
    found = []
    for folder, folders, files in os.walk(TOP):
        folders[:] = [name for name in folders
                      if name not in (".git", ".mypy_cache", "__pycache__")
                      and Path(folder, name) != util.BUILD]
        found += [str(Path(folder, name).relative_to(TOP)) for name in files
                  if not cache.PRODUCT.search(name)]
    return sorted(found)


def _files(pattern: str) -> list[str]:
    found = [name for name in _all_files() if re.search(pattern, name)]
    if not found:
        raise Error(f"no file to check matches {pattern}")
    return found


def _checkpatch() -> str:
    result = util.attempt(
        [kernel.source() / "scripts/checkpatch.pl", "--no-tree", "--strict",
         "--terse", "--no-summary", "--show-types", "--file",
         *_files(KERNEL_STYLE)], TOP)
    for litter in TOP.glob(".checkpatch-camelcase.*"):
        litter.unlink(missing_ok=True)
    return re.sub(FOREIGN_NAME, "", result.stdout) + result.stderr


def _blames_list_macro(complaint: str) -> bool:
    match = re.match(r"(.+):(\d+): ERROR: Macros with complex val", complaint)
    if not match:
        return False
    lines = (TOP / match[1]).read_text().splitlines()
    return bool(re.match(LIST_MACRO, lines[int(match[2]) - 1]))


def _qemu_checkpatch() -> str:
    text = complaints([qemu.source() / "scripts/checkpatch.pl", "--no-tree",
                       "--terse", "--no-summary", "--file",
                       *_files(rf"^{MODEL_DIR}.*(\.[ch]|trace-events)$")])
    return "".join(line for line in text.splitlines(keepends=True)
                   if not _blames_list_macro(line))


def _warnings() -> str:
    return targets.build(kernel.KERNELS["stock"]().make, "W=1").complaints


def _arm32() -> str:
    return targets.build(targets.arm32, "W=1").complaints


def _sparse() -> str:
    # This sparse does not know the cleanup attribute, so it misses the unlock
    # of every guard(). Lockdep checks the balance of locks in the tests.
    return targets.build(kernel.KERNELS["debug"]().make, "W=1", "C=1",
                         "CF=-Wno-context").complaints


def _kernel_doc() -> str:
    return complaints([kernel.source() / "scripts/kernel-doc", "-none",
                       "-Wall",
                       *_files(r"^(drivers|include|samples)/.*\.[ch]$")])


def _abi() -> str:
    _files("^Documentation/ABI/")
    return complaints([kernel.source() / "scripts/get_abi.pl", "validate",
                       "--dir", "Documentation/ABI"])


def _shellcheck() -> str:
    scripts = [name for name in _all_files()
               if name.endswith((".sh", "dkms.conf"))
               or re.match(rb"#!.*\b(ba)?sh\b", (TOP / name).read_bytes())]
    return complaints(["shellcheck", "--format=gcc", *scripts])


def _luacheck() -> str:
    return complaints(["luacheck", "--formatter=plain", *_files(r"\.lua$")])


def _flake8() -> str:
    return complaints([*PYTHON, "flake8", *_files(PYTHON_FILES)])


def _mypy() -> str:
    return complaints([*PYTHON, "mypy", "--strict", "--no-error-summary",
                       "--cache-dir", util.BUILD / "mypy",
                       *_files(PYTHON_FILES)])


def _sphinx() -> str:
    return complaints([*PYTHON, "sphinx", "-q", "-E", "-W", "--keep-going",
                       "Documentation", util.BUILD / "html"],
                      {"KSRC": str(kernel.source()),
                       "PYTHONDONTWRITEBYTECODE": "1"})


CHECKS: dict[str, Callable[[], str]] = {
    "warnings": _warnings,
    "arm32": _arm32,
    "sparse": _sparse,
    "checkpatch": _checkpatch,
    "qemu-checkpatch": _qemu_checkpatch,
    "kernel-doc": _kernel_doc,
    "bindings": dtlint.check_bindings,
    "boards": dtlint.check_boards,
    "socs": dtlint.check_socs,
    "abi": _abi,
    "sphinx": _sphinx,
    "shellcheck": _shellcheck,
    "luacheck": _luacheck,
    "flake8": _flake8,
    "mypy": _mypy,
}


def _run(name: str) -> bool:
    started = time.monotonic()
    try:
        text = CHECKS[name]()
    except Error as error:
        text = f"{error}\n"
    util.report(f"{text}{'FAIL' if text else 'ok':4}  {name} "
                f"({time.monotonic() - started:.0f} s)")
    return not text


def main() -> int:
    names = sys.argv[1:] or list(CHECKS)
    for name in names:
        if name not in CHECKS:
            raise UsageError(f"no check '{name}'; the checks are: "
                             + ", ".join(CHECKS))
    util.install_packages("host", "lint")
    verdicts = util.in_parallel([functools.partial(_run, name)
                                 for name in names])
    failed = [name for name, clean in zip(names, verdicts) if not clean]
    print(f"lint: complaints from {', '.join(failed)}" if failed
          else "lint: clean")
    return int(bool(failed))


if __name__ == "__main__":
    util.main(main)
