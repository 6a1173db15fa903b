# SPDX-License-Identifier: GPL-2.0-only
"""Each bug in planted-bugs.toml fails a test that passes without it."""

import re
import shutil
import tempfile
import unittest
from pathlib import Path

from mddivm import kernel, payload, runs
from mddivm.util import Arg, BUILD, TOP, run_logged

from . import planted
from .common import VmTest

BUGS = planted.load(Path(__file__).with_name("planted-bugs.toml"))
LOGS = BUILD / "test"
KUNIT = "modprobe $0 && cat /sys/kernel/debug/kunit/*/results"


def boot_of(bug: planted.Bug) -> runs.Run:
    board, name = bug.run.split("/")
    return {run.name: run for run in runs.load(board)}[name]


def arguments(bug: planted.Bug) -> tuple[str, list[Arg]]:
    """The kernel, and the rest of an mddi-vm command for this one case."""
    program, case = bug.test.split(":")
    if not bug.run:
        return "debug", ["--", "sh", "-c", KUNIT, program]
    return "stock", [*boot_of(bug).options, "--", "stdbuf", "-oL",
                     f"{payload.KSELFTEST_DIR}/mddi/{program}", "-r", case]


def build(bug: planted.Bug, linux: kernel.Kernel, dest: Path) -> None:
    """In the modules' usual workspace, where only the one file is new."""
    sources = bug.plant(payload.module_sources())
    with payload.workspace(linux.kdir, sources) as work:
        src = work / "src"
        run_logged([*linux.make(src), "modules"], LOGS / f"planted-{bug}.log")
        for line in (src / "modules.order").read_text().splitlines():
            shutil.copy((src / line).with_suffix(".ko"), dest)


class Data(unittest.TestCase):
    def test_each_bug_applies(self) -> None:
        sources = payload.module_sources()
        for bug in BUGS:
            self.assertNotEqual(bug.plant(sources), sources, bug.name)

    def test_each_test_exists_and_is_run(self) -> None:
        folder = TOP / payload.SELFTESTS / "mddi"
        programs = [path.stem for path in folder.glob("*_test.c")]
        for bug in BUGS:
            program, case = bug.test.split(":")
            if bug.run:
                first, *_, last = case.split(".")
                self.assertIn(program, boot_of(bug).pick(programs), bug.name)
                text = (folder / f"{program}.c").read_text()
                found = bool(re.search(rf"TEST_F\w*\({first}, {last}\b", text))
            else:
                found = any(f"KUNIT_CASE({case})" in path.read_text()
                            for path in TOP.glob("drivers/**/*_kunit.c"))
            self.assertTrue(found, f"{bug}: no {bug.test}")


class Bugs(VmTest):
    long = True
    kernels = sorted({arguments(bug)[0] for bug in BUGS})

    def verdict(self, bug: planted.Bug, *modules: Arg) -> tuple[str, str]:
        """The case's result in TAP's words, if it has one, and the output."""
        linux, rest = arguments(bug)
        run = self.vm("--kernel", linux, *modules, *rest)
        text = run.stdout.decode(errors="replace") + run.stderr
        with (LOGS / f"planted-{bug}.log").open("a") as log:
            log.write(text)

        # A violation or a warning fails a test, whatever that printed.
        if run.status == 125 and "(kernel log: " in run.stderr:
            return "not ok", text
        case = re.escape(bug.test.split(":")[1])
        result = re.search(rf"(?m)^ *((?:not )?ok) \d+ {case}( # (?!SKIP)|$)",
                           text)
        return result[1] if result else "", text

    def check(self, bug: planted.Bug) -> None:
        LOGS.mkdir(parents=True, exist_ok=True)
        (LOGS / f"planted-{bug}.log").unlink(missing_ok=True)
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            build(bug, kernel.KERNELS[arguments(bug)[0]](), Path(folder))
            verdict, text = self.verdict(bug, "--modules", folder)
        self.assertEqual(verdict, "not ok", f"with the bug:\n{text}")

        verdict, text = self.verdict(bug)
        self.assertEqual(verdict, "ok", f"without the bug:\n{text}")


planted.add_tests(Bugs, BUGS, Bugs.check)
