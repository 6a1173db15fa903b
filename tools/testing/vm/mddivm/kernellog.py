# SPDX-License-Identifier: GPL-2.0-only
"""Keeps the guest's console logs, and finds the kernel's complaints."""

import os
import re
import time
from pathlib import Path
from typing import Optional

from .util import BUILD

LOGS_KEPT = 200

# A driver's own error message is none of these.
REPORTS = {
    "kernel warning": r"WARNING: |INFO: (task .* blocked|trying to register)"
                      r"|rcu: INFO: .* stall|irq \d+: nobody cared",
    "kernel bug": r"(watchdog: )?BUG[: ]|kernel BUG at |UBSAN: ",
    "kernel oops": r"Unable to handle kernel |Internal error: ",
    "kernel panic": r"Kernel panic ",
    "kernel memory leak": r"kmemleak: \d+ new suspected",
    "guest failure": r"init failed: ",
}


def create() -> Path:
    """A new log file, which build/kernel.log points to."""
    folder = BUILD / "logs"
    folder.mkdir(parents=True, exist_ok=True)
    for old in sorted(folder.glob("*.log"))[:-LOGS_KEPT]:
        old.unlink(missing_ok=True)
    log = folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.log"
    log.touch()
    link = log.with_suffix(".link")
    link.symlink_to(log.relative_to(BUILD))
    link.replace(BUILD / "kernel.log")
    return log


def finish(log: Path) -> str:
    """Rid the log of the serial port's carriage returns, and return it."""
    text = log.read_text(errors="replace")
    log.write_text(text)
    return text


def first_report(text: str) -> Optional[str]:
    """One line that names the first thing to go wrong in the kernel."""
    messages = [re.sub(r"^(\[[ \w.]+\])+ ", "", line)
                for line in text.splitlines()]
    for index, message in enumerate(messages):
        for kind, pattern in REPORTS.items():
            if re.match(pattern, message):
                # The text of a WARN() stands above its location.
                if index >= 2 and "[ cut here ]" in messages[index - 2]:
                    message = f"{messages[index - 1]}: {message}"
                return f"{kind}: {message}"
    return None
