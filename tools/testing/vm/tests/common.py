# SPDX-License-Identifier: GPL-2.0-only
"""Runs mddi-vm as a user would."""

import re
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

from mddivm.util import Arg, DEPENDENT, VM_DIR

MDDI_VM = VM_DIR / "mddi-vm"
SMALL = "--icount", "--set", "width=160", "--set", "height=120"
HEADER = "/dts-v1/;\n/plugin/;\n"


@dataclass(frozen=True)
class Run:
    status: int
    stdout: bytes
    stderr: str

    def kernel_log(self) -> str:
        """The log that the line of a failure names."""
        match = re.search(r"\(kernel log: (.*)\)$", self.stderr)
        assert match, self.stderr
        return Path(match[1]).read_text(errors="replace")


class VmTest(unittest.TestCase):
    # The kernels that must be built first.
    kernels = ["stock"]
    # Whether it belongs to "make test-long".
    long = False
    maxDiff = None
    scratch: Path
    _folder: "tempfile.TemporaryDirectory[str]"

    @classmethod
    def setUpClass(cls) -> None:
        # Both the shell and QEMU's options could trip over this name.
        cls._folder = tempfile.TemporaryDirectory(prefix="mddi test, ")
        cls.scratch = Path(cls._folder.name)

    @classmethod
    def tearDownClass(cls) -> None:
        cls._folder.cleanup()

    @classmethod
    def vm(cls, *args: Arg, stdin: bytes = b"") -> Run:
        child = subprocess.run([*DEPENDENT, MDDI_VM, *args], input=stdin,
                               cwd=cls.scratch, capture_output=True)
        stderr = re.sub(r"(?m)^mddi-vm: waiting for another run.*\n", "",
                        child.stderr.decode(errors="replace"))
        return Run(child.returncode, child.stdout, stderr)

    @classmethod
    def overlay(cls, body: str, name: str = "test.dtso") -> Path:
        path = cls.scratch / name
        path.write_text(f"{HEADER}{body}\n")
        return path

    def assert_one_line(self, run: Run, status: int, pattern: str) -> None:
        self.assertRegex(run.stderr, rf"\Amddi-vm: .*{pattern}.*\n\Z")
        self.assertEqual(run.status, status)
