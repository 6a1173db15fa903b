# SPDX-License-Identifier: GPL-2.0-only
"""The manual names what exists, and leaves out nothing that it lists."""

import re
import unittest
from pathlib import Path

from mddivm import board, lint
from mddivm.util import TOP

MANUAL = TOP / "Documentation/mddi"
MODEL = TOP / "tools/testing/qemu/mddi"
SELFTESTS = TOP / "tools/testing/selftests/mddi"
CLAIMS = {"EP 1 629 654": 13, "EP 1 955 470": 12, "EP 2 211 524": 12,
          "EP 2 552 026": 11, "EP 3 345 334": 14}
SOURCES = ("drivers", "dts", "include", "samples", "tools")


def text_of(folder: Path, pattern: str) -> str:
    return "".join(path.read_text() for path in sorted(folder.glob(pattern)))


def literals(text: str) -> list[str]:
    return re.findall(r"``([^`]+)``", text)


def claim_rows() -> list[list[str]]:
    """The patent, and then the four cells, of each row."""
    parts = re.split(r"(?m)^(EP [\d ]+):.*\n=+$", text_of(MANUAL, "claims.*"))
    return [[patent, *re.split(r"(?m)^     - ", row)]
            for patent, table in zip(parts[1::2], parts[2::2])
            for row in re.split(r"(?m)^   \* - ", table)[2:]]


class Claims(unittest.TestCase):
    def test_each_claim_stands_once(self) -> None:
        numbers: dict[str, list[int]] = {}
        for patent, claims, *_ in claim_rows():
            numbers.setdefault(patent, []).extend(map(int, claims.split(",")))
        self.assertEqual(
            {patent: sorted(found) for patent, found in numbers.items()},
            {patent: list(range(1, count + 1))
             for patent, count in CLAIMS.items()})

    def test_a_row_has_code_and_a_test_or_says_so(self) -> None:
        for patent, claims, summary, code, tests in claim_rows():
            built = not re.search(r"Not\s+built", summary)
            self.assertEqual((bool(literals(code)), bool(literals(tests))),
                             (built, built), f"{patent}, {claims}")

    def assert_defines(self, path: Path, pattern: str) -> None:
        self.assertTrue(re.search(f"(?m)^{pattern}", path.read_text()),
                        f"{path} has no {pattern}")

    def test_functions_exist(self) -> None:
        for _, _, _, code, _ in claim_rows():
            for file, name in (word.split(":") for word in literals(code)):
                folder = MODEL if file.startswith("core/") else TOP
                self.assert_defines(folder / file, rf"\w.*\b{name}\(")

    def test_tests_exist(self) -> None:
        for *_, tests in claim_rows():
            for file, name in (word.split(":") for word in literals(tests)):
                if file.endswith(".py"):
                    self.assert_defines(Path(__file__).with_name(file),
                                        rf" +def {name}\(")
                elif file.endswith(".c"):
                    self.assert_defines(MODEL.with_name("tests") / file,
                                        rf"TEST\w*\({name}\)")
                else:
                    self.assert_defines(
                        SELFTESTS / f"{file}.c",
                        rf"TEST_F\w*\({name.replace('.', ', ')}\b")


class Lists(unittest.TestCase):
    def assert_listed(self, names: list[str], pages: str) -> None:
        listed = {re.split(r"[ =]", words.removeprefix("fault "))[0]
                  for words in literals(text_of(MANUAL, pages))}
        self.assertTrue(names)
        self.assertEqual(sorted(set(names) - listed), [], f"not in {pages}")

    def test_model(self) -> None:
        """Settings, commands, faults, counters and violations."""
        source = text_of(MODEL, "core/*.c")
        for pattern in (r'\{ "([a-z][a-z0-9-]*)",\s+[A-Za-z&]',
                        r'visit\(opaque, "([a-z0-9-]+)"',
                        r'\[MDDI_(?:V|FAULT)_\w+\] = "(.*)"'):
            self.assert_listed(re.findall(pattern, source), "model*.rst")

    def test_trace_events(self) -> None:
        self.assert_listed(re.findall(r"(?m)^TRACE_EVENT\((\w+)",
                                      text_of(TOP, "drivers/**/*.h")),
                           "tracing.rst")

    def test_device_tree_properties(self) -> None:
        self.assert_listed(re.findall(
            r'property_(?:read\w*|present)\(\s*[^,"]+, "([a-z,-]+)"',
            text_of(TOP, "drivers/**/*.c")), "*.rst")

    def test_kselftests(self) -> None:
        self.assert_listed([path.stem for path in SELFTESTS.glob("*_test.c")],
                           "selftests.rst")

    def test_boards_suites_and_checks(self) -> None:
        self.assert_listed(list(board.names()), "boards.rst")
        self.assert_listed([*lint.CHECKS, *(
            path.stem.removeprefix("test_")
            for path in Path(__file__).parent.glob("test_*.py"))],
            "testing.rst")


class Paths(unittest.TestCase):
    def test_pages_name_files_that_exist(self) -> None:
        text = text_of(MANUAL, "*.rst") + text_of(TOP, "README.md")
        paths = re.findall(rf"[`( ]((?:Documentation|{'|'.join(SOURCES)})"
                           r"/[\w,./*-]*[\w*])", text)
        self.assertTrue(paths)
        self.assertEqual([], [path for path in paths if "NAME" not in path
                              and not any(TOP.glob(path))])

    def test_sources_name_pages_that_exist(self) -> None:
        pages = {page for folder in SOURCES
                 for path in (TOP / folder).rglob("*") if path.is_file()
                 for page in re.findall(r"Documentation/mddi/([\w-]+\.rst)",
                                        path.read_text(errors="replace"))}
        self.assertTrue(pages)
        self.assertEqual([], [page for page in sorted(pages)
                              if not (MANUAL / page).exists()])
