# SPDX-License-Identifier: GPL-2.0-only
"""Runs a libFuzzer program so that the same arguments repeat the run."""

import re
import shutil
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence

from mddivm.util import BUILD, attempt

FINDINGS = BUILD / "test"
# Nothing may depend on the wall clock, or on the memory in use.
REPEATABLE = "-timeout=0", "-reload=0", "-rss_limit_mb=0"
PROGRESS = re.compile(r"(?m)^(#\d|INFO: |\tNEW_FUNC).*\n")

Environment = Callable[[Path], Mapping[str, str]]


@dataclass(frozen=True)
class Outcome:
    # The sanitizer's report, where the input is, and how to repeat the run
    finding: str
    edges: int


def _same_addresses() -> list[str]:
    """Compared pointers steer libFuzzer too. A container may refuse this."""
    prefix = ["setarch", "--addr-no-randomize"]
    return [] if attempt([*prefix, "true"]).returncode else prefix


def run(program: Path, name: str, runs: int, max_len: int, repeat: str,
        env: Environment = lambda corpus: {},
        keep: Optional[Path] = None, options: Sequence[str] = ()) -> Outcome:
    """Fuzz from an empty directory, whose path env() may pass on.

    What the directory holds at the end replaces the directory "keep".
    """
    with tempfile.TemporaryDirectory() as folder:
        corpus, artifact = Path(folder, "corpus"), Path(folder, "input")
        corpus.mkdir()
        result = attempt(
            [*_same_addresses(), program, "-seed=1", f"-runs={runs}",
             f"-max_len={max_len}", *REPEATABLE, *options,
             f"-exact_artifact_path={artifact}", corpus],
            Path(folder), env(corpus))
        if keep:
            shutil.rmtree(keep, ignore_errors=True)
            shutil.copytree(corpus, keep)
        done = re.search(r"DONE +cov: (\d+)", result.stderr)
        if done and not result.returncode:
            return Outcome("", int(done[1]))

        report = PROGRESS.sub("", result.stderr)
        # The map of shadow memory would push the report off the screen.
        report = re.sub(r"(?s)Shadow bytes around.*", "", report)
        if artifact.exists():
            FINDINGS.mkdir(parents=True, exist_ok=True)
            kept = shutil.copy(artifact, FINDINGS / f"{name}.input")
            report += f"The input is in {kept}\n"
        return Outcome(f"{report}To repeat the run: {repeat}", 0)


class FuzzTest(unittest.TestCase):
    def assert_clean(self, outcome: Outcome, least_edges: int) -> None:
        """Too few edges mean that the inputs fail at the first checks."""
        if outcome.finding:
            self.fail(outcome.finding)
        self.assertGreaterEqual(outcome.edges, least_edges)

    def assert_found(self, outcome: Outcome, pattern: str =
                     "AddressSanitizer|runtime error") -> None:
        self.assertRegex(outcome.finding, pattern)
