# SPDX-License-Identifier: GPL-2.0-only
"""Line coverage: the sum over boots, and what one boot brings out."""

import tempfile
import unittest
from pathlib import Path

from mddivm import coverage
from mddivm.coverage import Source
from mddivm.util import Error, TOP, digest

from .common import VmTest

TEXT = b"one\ntwo\nthree\n"


class Sum(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_counts_last_as_long_as_their_file(self) -> None:
        coverage.add(self.folder, {
            name: Source("old", {1: 2, 2: 0, 3: 0})
            for name in ("same.c", "changed.c", "removed.c")})
        coverage.add(self.folder, {
            "same.c": Source("old", {1: 1, 2: 5, 3: 0}),
            "changed.c": Source("new", {1: 0, 2: 1})})
        self.assertEqual(coverage.load(self.folder), {
            "same.c": Source("old", {1: 3, 2: 5, 3: 0}),
            "changed.c": Source("new", {1: 0, 2: 1})})

    def test_damaged_counts_are_refused(self) -> None:
        for text in "", "[]", '{"a.c": 1}', '{"a.c": ["", {"x": 1}]}':
            (self.folder / coverage.COUNTS).write_text(text)
            with self.assertRaisesRegex(Error, "damaged"):
                coverage.load(self.folder)

    def test_table_weighs_files_by_their_lines(self) -> None:
        rows = coverage.table({"d/a.c": Source("", {1: 7, 2: 1, 3: 0}),
                               "d/b.c": Source("", {1: 0})})
        self.assertEqual([row.split() for row in rows][1:], [
            ["66.7%", "3", "1", "d/a.c"], ["0.0%", "1", "1", "d/b.c"],
            ["50.0%", "4", "2", "d/"], ["50.0%", "4", "2", "total"]])
        self.assertEqual(coverage.percent([]), 0)

    def test_uncovered_lines_are_those_of_the_measured_text(self) -> None:
        total = {"a.c": Source(digest(TEXT), {1: 1, 3: 0})}
        self.assertEqual(list(coverage.uncovered(total, {"a.c": TEXT})),
                         ["a.c:3:three"])
        with self.assertRaisesRegex(Error, "changed"):
            list(coverage.uncovered(total, {"a.c": b"\n" + TEXT}))


class Options(VmTest):
    def test_stock_kernel_has_no_gcov(self) -> None:
        self.assert_one_line(self.vm("--coverage", "counts", "--", "true"),
                             2, "needs --kernel debug or latest")

    def test_modules_must_be_modules(self) -> None:
        (self.scratch / "built").mkdir()
        self.assert_one_line(self.vm("--modules", "built", "--", "true"),
                             2, r"no \*\.ko")
        (self.scratch / "built/mddi.ko.xz").write_text("text")
        self.assert_one_line(self.vm("--modules", "built", "--", "true"),
                             2, "no module for the stock kernel")


class Boot(VmTest):
    kernels = ["latest"]
    long = True

    def test_counts_outlast_an_unload(self) -> None:
        run = self.vm("--kernel", "latest", "--icount", "--coverage", "counts",
                      "--set", "width=64", "--set", "height=48", "--", "sh",
                      "-ec", "for i in 1 2 3; do modprobe mddi-example; "
                      "rmmod mddi-example; done")
        self.assertEqual(run.status, 0, run.stderr)
        total = coverage.load(self.scratch / "counts")

        # Only the module's init and exit have run, and they are one line.
        sample = "samples/mddi/mddi-example.c"
        text = (TOP / sample).read_text().splitlines()
        self.assertEqual(
            [(text[line - 1].partition("(")[0], runs)
             for line, runs in total[sample].counts.items() if runs],
            [("module_mddi_driver", 6)])
        self.assertEqual(
            coverage.percent([total["drivers/mddi/host/usb-host.c"]]), 0)
        self.assertFalse([name for name in total if "kunit" in name])
