# SPDX-License-Identifier: GPL-2.0-only
"""The parts of mddi-vm and "make test" that need no machine."""

import tempfile
import unittest
from pathlib import Path
from typing import Optional

from mddivm import cache, kernellog, tap


class Tap(unittest.TestCase):
    def verdicts(self, text: str, nested: Optional[str] = None) -> list[bool]:
        return [result.passed for result in tap.parse(text, "job", nested)]

    def test_results(self) -> None:
        self.assertEqual(self.verdicts("1..2\nok 1 a\nnot ok 2 - b"),
                         [True, False])

    def test_several_streams(self) -> None:
        self.assertEqual(self.verdicts("1..1\nok 1 a\nok 1 b\n1..1"),
                         [True, True])

    def test_what_proves_nothing_fails(self) -> None:
        for text in ("", "ok 1 a", "1..0", "1..2\nok 1 a", "1..1\nok\nok",
                     "1..1\nok 1 a # SKIP why", "1..1\nok 1\nBail out!",
                     "1..1\nok 1 a # TODO why"):
            self.assertIn(False, self.verdicts(text), text)

    def test_only_what_the_board_lacks_may_be_skipped(self) -> None:
        results = tap.parse("1..4\nok 1 a # SKIP the link lacks sub-frames\n"
                            "ok 2 b # SKIP the link lacks reverse-link\n"
                            "ok 3 c # SKIP needs root\nnot ok 4 d", "j")
        self.assertEqual(tap.applicable(results, []), results)
        self.assertEqual(tap.applicable(results, ["sub-frames"]), results[1:])

    def test_nested(self) -> None:
        results = tap.parse("1..1\n# 1..2\n# ok 1 a\n# # why\n# not ok 2 b\n"
                            "not ok 1 selftests: mddi: t # exit=1", "j", "# ")
        self.assertEqual([(result.name, result.passed) for result in results],
                         [("j/t/a", True), ("j/t/b", False)])
        self.assertIn("why", results[1].detail)

    def test_nested_streams_must_agree(self) -> None:
        for text in ("1..1\nok 1 silent", "1..1\n# 1..1\n# ok 1\nnot ok 1",
                     "1..1\n# 1..1\n# not ok 1\nok 1",
                     "1..1\n# 1..2\n# ok 1\nok 1", "1..1\n# 1..1\n# ok 1"):
            self.assertIn(False, self.verdicts(text, "# "), text)


class KernelLog(unittest.TestCase):
    def test_reports(self) -> None:
        for line in ("WARNING: CPU: 0 PID: 1 at a.c:1 f+0x0/0x4",
                     "WARNING: possible circular locking dependency detected",
                     "BUG: KASAN: slab-use-after-free in f+0x0/0x4",
                     "BUG: sleeping function called from invalid context",
                     "BUG kmalloc-8 (Not tainted): Redzone overwritten",
                     "UBSAN: shift-out-of-bounds in a.c:1:1",
                     "INFO: task rmmod:7 blocked for more than 120 seconds.",
                     "INFO: trying to register non-static key.",
                     "irq 20: nobody cared (try booting with irqpoll)",
                     "Unable to handle kernel NULL pointer dereference",
                     "kmemleak: 2 new suspected memory leaks"):
            report = kernellog.first_report(f"[ 1.0] a\r\n[ 2.0] {line}\r\n")
            self.assertIn(line, report or "")

    def test_warning_keeps_its_text(self) -> None:
        self.assertEqual(
            kernellog.first_report("[ 1.0] ----[ cut here ]----\n"
                                   "[ 1.0] DMA-API: wrong size\n"
                                   "[ 1.0] WARNING: CPU: 0\n"),
            "kernel warning: DMA-API: wrong size: WARNING: CPU: 0")

    def test_ordinary_messages(self) -> None:
        self.assertIsNone(kernellog.first_report(
            "[ 1.0] DMA-API: debugging enabled by kernel config\n"
            "[ 2.0] mddi mddi0: error -EIO: WARNING: BUG: text\n"))


class Cache(unittest.TestCase):
    def after_interruption(self, resume: bool) -> list[list[str]]:
        """What each later run of a step's builder finds."""
        found: list[list[str]] = []

        def interrupted(dest: Path, _: Path) -> None:
            (dest / "half").touch()
            raise InterruptedError

        def whole(dest: Path, _: Path) -> None:
            found.append([path.name for path in dest.iterdir()])

        # Other jobs use the real cache meanwhile, so the name is a path.
        with tempfile.TemporaryDirectory() as scratch:
            name = f"{scratch}/step"
            with self.assertRaises(InterruptedError):
                cache.step(name, 1, None, interrupted, resume)
            for _ in range(2):
                cache.step(name, 1, None, whole, resume)
        return found

    def test_interrupted_build_resumes(self) -> None:
        self.assertEqual(self.after_interruption(True), [["half"]])

    def test_other_steps_start_afresh(self) -> None:
        self.assertEqual(self.after_interruption(False), [[]])
