# SPDX-License-Identifier: GPL-2.0-only
"""Cuts Makefiles and Kconfig files down to the sources that are present.

This lets the kernel build after each patch of a series.
"""

import os
import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import Collection

# With the blank lines and comments before it
STATEMENT = re.compile(r"(?:(?:#.*)?\n)*(?:.*\\\n)*.+\n")
LIST = re.compile(r"(?ms)^([\w-]+?)-(y|\$\(CONFIG_\w+\))\s*[:+]=(.*)")
KCONFIG_ITEM = re.compile(r"(?m)^(?=(?:menu)?config |source |if |endif)")


def _symbols(makefiles: Collection[str]) -> set[str]:
    return set(re.findall(r"\$\(CONFIG_(\w+)\)", "".join(makefiles)))


def _tidy(text: str) -> str:
    return re.sub(r"\n{3,}", "\n\n", text).rstrip("\n") + "\n"


@dataclass(frozen=True)
class _Tree:
    rules: dict[str, str]
    sources: Collection[str]

    def makefile(self, path: PurePath) -> str:
        licence, blank, body = self.rules[str(path)].partition("\n\n")
        statements = STATEMENT.findall(body)
        lists = [LIST.search(text.replace("\\\n", "")) for text in statements]

        def complete(word: str) -> bool:
            if word.endswith("/"):
                return bool(self.makefile(path.parent / word / "Makefile"))
            parts = [part for match in lists
                     if match and (f"{match[1]}.o", match[2]) == (word, "y")
                     for part in match[3].split()]
            return all(os.path.normpath((path.parent / part).with_suffix(".c"))
                       in self.sources for part in parts or [word])

        kept = ""
        for text, match in zip(statements, lists):
            if match:
                words = match[3].split()
                absent = [word for word in words if not complete(word)]
                if absent == words or (match[1] != "obj"
                                       and not complete(f"{match[1]}.o")):
                    continue
                for word in absent:
                    text = re.sub(rf"[ \t]{re.escape(word)}(?=\s)", "", text)
            kept += text
        return _tidy(licence + blank + kept) if "obj-" in kept else ""

    def kconfig(self, path: str, waiting: set[str]) -> str:
        def ready(item: str) -> bool:
            if match := re.match(r"(?:menu)?config (\w+)", item):
                return match[1] not in waiting
            if match := re.match(r'source "(.*)"', item):
                return bool(self.kconfig(match[1], waiting))
            return True

        if not self.makefile(PurePath(path).with_name("Makefile")):
            return ""
        return _tidy("".join(
            item if ready(item) else "\n" * item.endswith("\n\n")
            for item in KCONFIG_ITEM.split(self.rules[path])))


def cut(rules: dict[str, str], sources: Collection[str]) -> dict[str, str]:
    """Those of the files, by path, that have something to build."""
    tree = _Tree(rules, sources)
    files = {path: tree.makefile(PurePath(path))
             for path in rules if path.endswith("/Makefile")}
    waiting = (_symbols([rules[path] for path in files])
               - _symbols(files.values()))
    files |= {path: tree.kconfig(path, waiting)
              for path in rules.keys() - files.keys()}
    return {path: text for path, text in files.items() if text}
