# SPDX-License-Identifier: GPL-2.0-only
"""make test, make test-long and make coverage."""

import functools
import subprocess
import sys
import time
import unittest
from dataclasses import dataclass, replace
from typing import Callable, Iterator, Sequence

from . import (board, cache, coverage, images, kernel, payload, qemu, runs,
               tap, util)
from .tap import Result
from .util import BUILD, TOP, UsageError, VM_DIR

BOOT_LIMIT_S = 3600
NATIVE_LIMIT_S = 1800
DETAIL_LINES = 60
LEAK_CHECK = "/mnt/scripts/leak-check.sh"
COVERAGE_DIR = BUILD / "coverage"
COVERAGE_GOAL_PERCENT = 90


@dataclass(frozen=True)
class Job:
    """Tests that run together, in one boot where they can."""

    name: str
    run: Callable[[str, list[str]], list[Result]]
    kernels: Sequence[str] = ()
    parts: Callable[[], list[str]] = list


def _run_tap(name: str, argv: Sequence[util.Arg],
             nested: str = "") -> list[Result]:
    """Run a program that prints TAP, and keep its output."""
    log = BUILD / "test" / f"{name.replace('/', '-')}.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w") as sink:
        child = subprocess.run(
            [*util.DEPENDENT, *argv], stdin=subprocess.DEVNULL, stdout=sink,
            stderr=subprocess.PIPE, text=True, errors="replace",
            env=util.tool_env({"XDG_CACHE_HOME": str(cache.root().parent)}))
    results = tap.parse(log.read_text(errors="replace"), name, nested)
    with log.open("a") as sink:
        sink.write(child.stderr)
    if child.returncode and (child.stderr
                             or all(result.passed for result in results)):
        results.append(Result(
            name, False, f"{child.stderr}exit status {child.returncode}"))
    return results


def _in_guest(linux: str, options: Sequence[str],
              command: Sequence[str]) -> list[util.Arg]:
    return [VM_DIR / "mddi-vm", "--kernel", linux, *options,
            "--timeout", str(BOOT_LIMIT_S), "--copy", VM_DIR / "scripts",
            "--", *([LEAK_CHECK] if linux == "debug" else []), *command]


def _model(name: str, _: list[str]) -> list[Result]:
    # Some tests hold the manual to the model's results.
    sources = cache.snapshot(TOP, ["tools/testing/qemu", "Documentation/mddi"])
    with payload.workspace("model tests", sources) as work:
        return _run_tap(name, ["timeout", str(NATIVE_LIMIT_S), "make", "-s",
                               "-C", work / "src/tools/testing/qemu/tests",
                               f"O={work}/out", "check"])


def _kunit(linux: str, options: Sequence[str] = ()) -> Job:
    def run(name: str, _: list[str]) -> list[Result]:
        return _run_tap(name, _in_guest(
            linux, options, ["/mnt/scripts/kunit.sh"]), nested="    ")

    return Job("kunit", run, [linux])


def _programs() -> list[str]:
    return [line.partition(":")[2] for line in
            (payload.selftests() / "list").read_text().splitlines()]


def _kselftests(boot: runs.Run) -> Job:
    def run(name: str, programs: list[str]) -> list[Result]:
        # Line buffering keeps the last words of a test that ends in a panic.
        command = ["stdbuf", "-oL",
                   f"{payload.KSELFTEST_DIR}/run_kselftest.sh"]
        for program in programs:
            command += ["--test", f"mddi:{program}"]
        results = _run_tap(
            name, _in_guest(boot.kernel, boot.options, boot.wrap(command)),
            nested="# ")
        return tap.applicable(results, board.load(boot.board).lacks)

    return Job(f"kselftest/{boot.board}/{boot.name}", run, [boot.kernel],
               lambda: boot.pick(_programs()))


def _benchmark(boot: runs.Run) -> Job:
    def run(name: str, _: list[str]) -> list[Result]:
        return _run_tap(name, _in_guest(
            boot.kernel, ["--icount", *boot.options],
            ["/mnt/scripts/benchmark.sh", *boot.benchmark]))

    return Job(f"benchmark/{boot.board}/{boot.name}", run, [boot.kernel])


def _unittests(case: type[unittest.TestCase]) -> Job:
    def run(name: str, methods: list[str]) -> list[Result]:
        outcome = unittest.TestResult()
        tests = [case(method) for method in methods]
        unittest.TestSuite(tests).run(outcome)
        problems = outcome.errors + outcome.failures + outcome.skipped
        if outcome.testsRun != len(tests):
            return [Result(name, False, "".join(text for _, text in problems))]
        results = []
        for method, test in zip(methods, tests):
            mine = [f"{failed}\n{text}" for failed, text in problems
                    if getattr(failed, "test_case", failed) is test]
            results.append(Result(f"{name}/{method}", not mine, "".join(mine)))
        return results

    group = case.__module__.rpartition(".test_")[2]
    return Job(f"{group}/{case.__name__}", run, getattr(case, "kernels", ()),
               lambda: list(unittest.TestLoader().getTestCaseNames(case)))


def _test_cases() -> Iterator[type[unittest.TestCase]]:
    for path in sorted(VM_DIR.glob("tests/test_*.py")):
        module = __import__(f"tests.{path.stem}", fromlist=["*"])
        for item in vars(module).values():
            if (isinstance(item, type) and issubclass(item, unittest.TestCase)
                    and item.__module__ == module.__name__
                    and unittest.TestLoader().getTestCaseNames(item)):
                yield item


def _on_latest(options: Sequence[str] = ()) -> list[Job]:
    """KUnit and the kselftests of "make test", on the newest kernel."""
    jobs = [_kselftests(replace(boot, kernel="latest",
                                options=[*boot.options, *options]))
            for name in board.names() for boot in runs.load(name)
            if not boot.long and not boot.benchmark]
    return [replace(job, name=f"latest/{job.name}")
            for job in [*jobs, _kunit("latest", options)]]


def _jobs(long: bool) -> list[Job]:
    """The slowest come first, so that the workers finish together."""
    boots = [_benchmark(boot) if boot.benchmark else _kselftests(boot)
             for name in board.names() for boot in runs.load(name)
             if boot.long == long]
    cases = [_unittests(case) for case in _test_cases()
             if getattr(case, "long", False) == long]
    if long:
        return boots + _on_latest() + cases
    return [*sorted(boots, key=lambda job: "debug" not in job.kernels),
            _kunit("debug"), Job("model", _model), *cases]


def _select(jobs: list[Job], words: list[str]) -> list[tuple[Job, list[str]]]:
    """A word picks each test whose name has all of its /-separated parts."""
    def picks(word: str, name: str) -> bool:
        return set(word.split("/")) <= set(name.split("/"))

    # Listing the kselftests builds them, which picking "model" must not.
    partial = [word for word in words
               if not any(picks(word, job.name) for job in jobs)]
    unused = set(partial)
    chosen = []
    for job in jobs:
        whole = not words or any(picks(word, job.name) for word in words)
        parts = []
        for part in job.parts() if whole or partial else []:
            hits = {word for word in partial
                    if picks(word, f"{job.name}/{part}")}
            unused -= hits
            if whole or hits:
                parts.append(part)
        if whole or parts:
            chosen.append((job, parts))
    if unused:
        choices = [job.name for job in jobs] + _programs()
        raise UsageError(f"no test '{min(unused)}'; choose names, or parts of "
                         f"them, from: {', '.join(choices)}")
    return chosen


def _build(kernels: set[str], gcov: bool) -> None:
    """Build ahead of the tests, where the user sees the progress."""
    if kernels:
        qemu.binary()
        images.root_layer()
        payload.selftests()
    for name in sorted(kernels):
        linux = kernel.KERNELS[name]()
        payload.modules_layer(linux, gcov)
        images.initramfs(linux, [], False)


def _run_job(job: Job, parts: list[str]) -> list[Result]:
    started = time.monotonic()
    util.report(f"....  {job.name}")
    results = job.run(job.name, parts) or [Result(job.name, False, "no tests")]
    report = ""
    failed = [result for result in results if not result.passed]
    for result in failed:
        report += f"FAIL  {result.name}\n" + "".join(
            f"        {line}\n"
            for line in result.detail.splitlines()[-DETAIL_LINES:])
    util.report(f"{report}{'FAIL' if failed else 'ok':4}  {job.name}: "
                f"{len(results) - len(failed)} of {len(results)} in "
                f"{time.monotonic() - started:.0f} s")
    return results


def _report_coverage() -> bool:
    """Whether the goal is met."""
    total = coverage.load(COVERAGE_DIR)
    listing = COVERAGE_DIR / coverage.UNCOVERED
    print(*coverage.table(total), sep="\n")
    listing.write_text("".join(f"{line}\n" for line in coverage.uncovered(
        total, payload.module_sources())))
    print(f"The lines that never ran are in {listing}")
    met = coverage.percent(list(total.values())) >= COVERAGE_GOAL_PERCENT
    if not met:
        print(f"FAIL  coverage is under {COVERAGE_GOAL_PERCENT}%")
    return met


def main() -> int:
    words = [word for word in sys.argv[1:]
             if word not in ("--long", "--coverage")]
    gcov = "--coverage" in sys.argv
    util.install_packages("host", "test")
    chosen = _select(_on_latest(["--coverage", str(COVERAGE_DIR)]) if gcov
                     else _jobs("--long" in sys.argv), words)
    _build({name for job, _ in chosen for name in job.kernels}, gcov)
    if gcov:
        COVERAGE_DIR.mkdir(parents=True, exist_ok=True)
    if gcov and not words:
        (COVERAGE_DIR / coverage.COUNTS).unlink(missing_ok=True)
    results = [result for batch in util.in_parallel(
        [functools.partial(_run_job, *pair) for pair in chosen])
        for result in batch]

    covered = not gcov or _report_coverage()
    # Nothing is missing from this machine, so a skip is a fault.
    passed = sum(result.passed for result in results)
    skipped = sum(result.skipped for result in results)
    print(f"The tests' output is in {BUILD / 'test'}")
    if skipped:
        print(f"{skipped} tests skipped themselves, which counts as failing")
    print(f"{passed} passed, {len(results) - passed} failed, 0 skipped")
    return int(passed != len(results) or not covered)


if __name__ == "__main__":
    util.main(main)
