# SPDX-License-Identifier: GPL-2.0-only
"""Bugs as data; see Documentation/mddi/coverage.rst."""

import tomllib
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, TypeVar

from mddivm import cache
from mddivm.util import Error

Case = TypeVar("Case", bound=unittest.TestCase)
Item = TypeVar("Item")


@dataclass(frozen=True)
class Bug:
    name: str
    file: str
    good: str
    bad: str
    test: str
    run: str = ""

    def __str__(self) -> str:
        return self.name

    def plant(self, sources: cache.Files) -> cache.Files:
        text = sources.get(self.file, b"").decode()
        if text.count(self.good) != 1:
            raise Error(f"{self}: {self.file} has {self.good!r} "
                        f"{text.count(self.good)} times, and not once")
        planted = text.replace(self.good, self.bad)
        return sources | {self.file: planted.encode()}


def load(path: Path) -> list[Bug]:
    return [Bug(name, **keys)
            for name, keys in tomllib.loads(path.read_text()).items()]


def add_tests(case: type[Case], items: Iterable[Item],
              check: Callable[[Case, Item], None]) -> None:
    """One test for each item, so that TESTS= can pick it."""
    for item in items:
        setattr(case, f"test_{item}",
                lambda self, item=item: check(self, item))
