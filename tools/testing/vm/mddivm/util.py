# SPDX-License-Identifier: GPL-2.0-only
"""Paths, errors, messages and subprocesses."""

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import (Callable, Iterable, Mapping, NoReturn, Optional, Sequence,
                    TextIO, TypeVar, Union)

VM_DIR = Path(__file__).resolve().parent.parent
TOP = VM_DIR.parents[2]
BUILD = TOP / "build"
CROSS = "aarch64-linux-gnu-"
CORES = len(os.sched_getaffinity(0))
JOBS = f"-j{CORES}"
PROGRESS_INTERVAL_S = 30
# A prefix for commands that must not outlive us.
DEPENDENT = ["setpriv", "--pdeathsig", "TERM"]

Arg = Union[str, Path]
T = TypeVar("T")


class Error(Exception):
    """A failure that one line explains to the user."""

    status = 125


class UsageError(Error):
    """The user asked for something that cannot be."""

    status = 2


def main(body: Callable[[], int]) -> NoReturn:
    """Run a command's body, and turn its failure into one line."""
    for number in signal.SIGHUP, signal.SIGINT, signal.SIGTERM:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda caught, _: sys.exit(128 + caught))
    try:
        sys.exit(body())
    except Error as error:
        say(str(error))
        sys.exit(error.status)
    except BrokenPipeError:
        os._exit(128 + signal.SIGPIPE)
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename
            else str(error))
        sys.exit(Error.status)


def install_packages(*lists: str) -> None:
    """Install what is missing from these lists in configs/."""
    packages = [package for name in lists
                for package in list_words(VM_DIR / f"configs/{name}.packages")]
    status = subprocess.call([str(VM_DIR / "install-packages"), *packages])
    if status:
        sys.exit(status)


def report(text: str, stream: TextIO = sys.stdout) -> None:
    """Print in a single write, so that threads do not mix their lines."""
    print(f"{text}\n", end="", file=stream, flush=True)


def say(message: str) -> None:
    """Standard output belongs to the guest's command, so use the other."""
    report(f"mddi-vm: {message}", sys.stderr)


def tool_env(extra: Optional[Mapping[str, str]] = None) -> dict[str, str]:
    """An environment in which the caller's settings cannot taint the cache."""
    env = {name: value for name, value in os.environ.items()
           if name in ("HOME", "TMPDIR") or name.lower().endswith("_proxy")}
    env.update(PATH="/usr/sbin:/usr/bin:/sbin:/bin", LC_ALL="C.UTF-8")
    env.update(extra or {})
    return env


def attempt(argv: Sequence[Arg], cwd: Optional[Path] = None,
            env: Optional[Mapping[str, str]] = None,
            stdin: str = "") -> "subprocess.CompletedProcess[str]":
    """Run a quick tool and leave the verdict to the caller."""
    return subprocess.run(argv, cwd=cwd, env=tool_env(env), input=stdin,
                          capture_output=True, text=True, errors="replace")


def output(argv: Sequence[Arg], cwd: Optional[Path] = None,
           env: Optional[Mapping[str, str]] = None, stdin: str = "") -> str:
    """Run a quick tool that must succeed, and return what it printed."""
    result = attempt(argv, cwd, env, stdin)
    if result.returncode:
        raise Error(f"{Path(argv[0]).name} failed: {cause(result.stderr)}")
    return result.stdout


def complaints(argv: Sequence[Arg], env: Optional[Mapping[str, str]] = None,
               stdin: str = "") -> str:
    """Run a checker that is silent when all is well; return what it said."""
    result = attempt(argv, TOP, env, stdin)
    text = result.stdout + result.stderr
    if result.returncode and not text:
        return f"{argv[0]}: exit status {result.returncode}\n"
    return text


def git_setting(name: str) -> str:
    """From the user's own configuration; empty if it or git is missing."""
    if not shutil.which("git"):
        return ""
    return subprocess.run(["git", "-C", TOP, "config", name], text=True,
                          capture_output=True).stdout.strip()


def cause(text: str) -> str:
    """The line of a tool's output most likely to say what went wrong."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    for line in lines:
        if re.search(r"(?i)\berror:|^E: |undefined reference", line):
            return line
    return lines[-1] if lines else "no message"


def run_logged(argv: Sequence[Arg], log: Path, cwd: Optional[Path] = None,
               env: Optional[Mapping[str, str]] = None) -> None:
    """Run a slow tool into a log file, with a sign of life now and then."""
    started = time.monotonic()
    with log.open("ab") as sink:
        offset = sink.tell()
        # Locks are inherited, so a tool that outlives us keeps others out.
        with subprocess.Popen(argv, cwd=cwd, env=tool_env(env), stdout=sink,
                              stdin=subprocess.DEVNULL, stderr=sink,
                              close_fds=False) as child:
            while not _ended(child):
                last = log.read_text(errors="replace").splitlines()[-1:]
                say(f"  {time.monotonic() - started:4.0f} s: "
                    + " ".join("".join(last).split())[:60])
    if child.returncode:
        text = log.read_bytes()[offset:].decode(errors="replace")
        raise Error(f"{Path(argv[0]).name} failed: {cause(text)} (see {log})")


def _ended(child: "subprocess.Popen[bytes]") -> bool:
    try:
        child.wait(PROGRESS_INTERVAL_S)
    except subprocess.TimeoutExpired:
        return False
    except BaseException:
        child.terminate()
        raise
    return True


def digest(*parts: object) -> str:
    """A short name for these values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def list_words(path: Path) -> list[str]:
    """The words of a file in which '#' starts a comment."""
    return re.sub(r"#.*", "", path.read_text()).split()


def only(paths: Iterable[Path], what: str) -> Path:
    """The single match of a glob."""
    found = list(paths)
    if len(found) != 1:
        raise Error(f"expected one {what}, found {len(found)}")
    return found[0]


def in_parallel(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """Run tasks in order, one to a processor."""
    # Unlike an executor's, these threads do not delay an exit.
    with ThreadPool(CORES) as pool:
        return pool.map(lambda task: task(), tasks, chunksize=1)
