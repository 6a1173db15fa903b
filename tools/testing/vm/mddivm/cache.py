# SPDX-License-Identifier: GPL-2.0-only
"""The build cache, which all checkouts and concurrent runs share."""

import contextlib
import fcntl
import os
import re
import shutil
import time
from pathlib import Path
from typing import Callable, Iterable, Iterator, Optional

from .util import Error, digest, say

Builder = Callable[[Path, Path], None]
Files = dict[str, bytes]

IN_USE_S = 3600
PRODUCT = re.compile(r"^\.|\.(o|ko|gcno|mod|mod\.c|order|symvers|pyc)$|~$")


def root() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    path = Path(base, "mddi").resolve()
    if re.search(r"[^\w/.+@-]", str(path)):
        raise Error(f"the kernel and QEMU cannot be built in '{path}': set "
                    "XDG_CACHE_HOME to a path without spaces or punctuation")
    path.mkdir(parents=True, exist_ok=True)
    return path


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Exclusive use of a directory in the cache."""
    with open(f"{path}.lock", "w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say(f"waiting for another run to finish with {path.name}")
            fcntl.flock(lock, fcntl.LOCK_EX)
        os.set_inheritable(lock.fileno(), True)
        yield


def step(name: str, inputs: object, doing: Optional[str], build: Builder,
         resume: bool = False) -> Path:
    """The directory that build(directory, log) makes from these inputs.

    It is built once and never changes afterwards. What an interrupted build
    left is kept if the builder can resume, and removed otherwise.
    """
    path = root() / f"{name}-{digest(inputs)}"
    done = path / ".done"
    if not done.exists():
        with locked(path):
            if not done.exists():
                if doing:
                    say(doing)
                if path.exists() and not resume:
                    shutil.rmtree(path)
                path.mkdir(exist_ok=True)
                log = Path(f"{path}.log")
                log.write_bytes(b"")
                build(path, log)
                done.touch()
    if not os.access(path, os.W_OK):
        raise Error(f"cannot write to '{path}'; did another user build it?")
    os.utime(path)
    return path


def prune(name: str, keep: int) -> None:
    """Remove all but the most recently used results of a step."""
    results = []
    for path in root().glob(f"{name}-*/"):
        with contextlib.suppress(FileNotFoundError):
            results.append((path.stat().st_mtime, path))
    for used, path in sorted(results)[:-keep]:
        if time.time() - used > IN_USE_S:
            for file in f"{path}/.done", f"{path}.log", f"{path}.lock":
                Path(file).unlink(missing_ok=True)
            shutil.rmtree(path, ignore_errors=True)


def snapshot(base: Path, names: Iterable[str]) -> Files:
    """The source files at or below these names, without build products."""
    return {str(path.relative_to(base)): path.read_bytes()
            for name in names
            for path in [base / name, *sorted((base / name).rglob("*"))]
            if path.is_file() and not PRODUCT.search(path.name)}


def mirror(files: Files, dest: Path) -> None:
    """Make dest hold these sources, touching only those that differ."""
    present = snapshot(dest, ["."])
    for name in present.keys() - files.keys():
        (dest / name).unlink()
    for name, data in files.items():
        if present.get(name) != data:
            (dest / name).parent.mkdir(parents=True, exist_ok=True)
            (dest / name).write_bytes(data)
            (dest / name).chmod(0o755 if data.startswith(b"#!") else 0o644)
