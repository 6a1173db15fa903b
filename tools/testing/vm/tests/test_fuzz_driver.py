# SPDX-License-Identifier: GPL-2.0-only
"""No client and no firmware misleads the driver: tools/testing/fuzz/."""

import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Optional

from mddivm import cache, kernel, payload
from mddivm.util import BUILD, JOBS, TOP, output

from . import libfuzzer, planted

FOLDER = "tools/testing/fuzz"
BUGS = planted.load(TOP / FOLDER / "planted-bugs.toml")
MAX_LEN = 512
LONG_RUNS = 300_000
# An input takes under a second, so only an endless loop reaches this limit.
OPTIONS = "-len_control=0", "-timeout=600"
# The edges that a short run reaches, less a tenth
LEAST_EDGES = {"camera": 155, "caps": 220, "data": 265, "firmware": 65,
               "input": 185, "microphone": 230, "msm": 160, "registers": 170,
               "usb": 200, "window": 240}


def sources() -> cache.Files:
    return cache.snapshot(TOP, ["drivers", "include/linux", FOLDER])


def fuzz(files: cache.Files, target: str, runs: int, repeat: str,
         keep: Optional[Path] = None) -> libfuzzer.Outcome:
    linux = kernel.source()
    with tempfile.TemporaryDirectory(dir=cache.root()) as scratch:
        with payload.workspace(("driver fuzzers", linux), files) as work:
            built = work / "out/fuzz" / target
            output(["make", "-s", JOBS, "-C", work / "src" / FOLDER,
                    f"KSRC={linux}", f"O={work}/out", built])
            program = Path(shutil.copy(built, scratch))
        return libfuzzer.run(program, f"fuzz-driver-{target}", runs, MAX_LEN,
                             repeat, keep=keep, options=OPTIONS)


class Data(unittest.TestCase):
    def test_each_target_is_run_and_has_a_bug_that_applies(self) -> None:
        targets = {path.name.removesuffix("-fuzz.c")
                   for path in (TOP / FOLDER).glob("*-fuzz.c")}
        self.assertEqual(set(LEAST_EDGES), targets)
        self.assertEqual({bug.test for bug in BUGS}, targets)
        files = sources()
        for bug in BUGS:
            self.assertNotEqual(bug.plant(files), files, bug.name)


class Short(libfuzzer.FuzzTest):
    def check(self, target: str) -> None:
        outcome = fuzz(sources(), target, 20_000,
                       f"make test TESTS=fuzz_driver/test_{target}")
        self.assert_clean(outcome, LEAST_EDGES[target])


class Long(libfuzzer.FuzzTest):
    long = True

    def check(self, target: str) -> None:
        outcome = fuzz(sources(), target, LONG_RUNS,
                       f"make test-long TESTS=fuzz_driver/test_{target}",
                       keep=BUILD / "fuzz/corpus" / target)
        self.assert_clean(outcome, LEAST_EDGES[target])


class Planted(libfuzzer.FuzzTest):
    long = True

    def check(self, bug: planted.Bug) -> None:
        outcome = fuzz(bug.plant(sources()), bug.test, LONG_RUNS,
                       f"make test-long TESTS=fuzz_driver/test_{bug}")
        self.assert_found(outcome, "AddressSanitizer|runtime error|Assertion")


planted.add_tests(Short, LEAST_EDGES, Short.check)
planted.add_tests(Long, LEAST_EDGES, Long.check)
planted.add_tests(Planted, BUGS, Planted.check)
