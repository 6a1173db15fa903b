# SPDX-License-Identifier: GPL-2.0-only
"""Reads TAP strictly: whatever does not prove a pass is a failure."""

import re
from dataclasses import dataclass, replace
from typing import Optional, Sequence

PLAN = re.compile(r"1\.\.(\d+)")
RESULT = re.compile(r"(not )?ok\b *\d* *-? *([^#]*)(?:# *(.*))?")


@dataclass(frozen=True)
class Result:
    name: str
    passed: bool
    detail: str = ""
    skipped: bool = False


def parse(text: str, name: str, nested: Optional[str] = None) -> list[Result]:
    """The results in one or more TAP streams.

    If each test is a stream of its own, with the prefix `nested` on its
    lines, the results are those of the inner streams.
    """
    results: list[Result] = []
    plans: list[int] = []
    seen = 0
    lines: list[str] = []
    for line in text.splitlines():
        if plan := PLAN.match(line):
            plans.append(int(plan[1]))
        elif match := RESULT.match(line):
            seen += 1
            title = match[2].strip().removeprefix("selftests: mddi: ")
            # TAP has two directives, and with either "ok" proves nothing.
            skipped = (match[3] or "").upper().startswith(("SKIP", "TODO"))
            result = Result(f"{name}/{title}", not match[1] and not skipped,
                            "\n".join([*lines, line]), skipped)
            results += _expand(result, nested) if nested else [result]
            lines = []
        else:
            lines.append(line)
            if line.startswith("Bail out!"):
                results.append(Result(name, False, "\n".join(lines)))

    problem = ("no plan" if not plans
               else "no tests" if 0 in plans
               else f"{seen} results for a plan of {sum(plans)}"
               if seen != sum(plans) else None)
    if problem:
        results.append(Result(name, False, "\n".join([*lines, problem])))
    return results


def applicable(results: list[Result], lacks: Sequence[str]) -> list[Result]:
    """Without the tests that skipped for want of what the board lacks."""
    excuses = tuple(f"# SKIP the link lacks {what}" for what in lacks)
    return [result for result in results
            if not (result.skipped and result.detail.endswith(excuses))]


def _expand(outer: Result, prefix: str) -> list[Result]:
    text = "\n".join(line.removeprefix(prefix)
                     for line in outer.detail.splitlines()
                     if line.startswith(prefix))
    inner = parse(text, outer.name)
    if outer.passed:
        return inner
    if all(result.passed for result in inner):
        return [*inner, outer]
    # The outer line tells a time-out from a crash.
    verdict = outer.detail.splitlines()[-1]
    return [replace(result, detail=f"{result.detail}\n{verdict}")
            if result.name == outer.name else result for result in inner]
