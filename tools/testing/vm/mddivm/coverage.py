# SPDX-License-Identifier: GPL-2.0-only
"""Line coverage of the modules, added up over boots.

A folder holds the sum. Each source file's counts carry a hash of its text, so
they start afresh when it changes.
"""

import json
import os
from collections import Counter, defaultdict
from pathlib import Path, PurePath
from typing import Iterator, NamedTuple, Sequence

from . import cache
from .util import CROSS, Error, digest, output

COUNTS = "counts.json"
UNCOVERED = "uncovered.txt"
NOTES = "notes"
MANIFEST = "manifest.json"


class Source(NamedTuple):
    digest: str
    # How often each line that holds code has run, by its number.
    counts: dict[int, int]

    @property
    def missed(self) -> list[int]:
        return sorted(line for line, runs in self.counts.items() if not runs)


def keep_notes(src: Path, sources: cache.Files, dest: Path) -> None:
    """Copy what gcov needs from a build, which the next one overwrites."""
    for name in sources:
        note = Path(name).with_suffix(".gcno")
        if name.endswith(".c") and (src / name).with_suffix(".o").exists():
            (dest / NOTES / note).parent.mkdir(parents=True, exist_ok=True)
            (dest / NOTES / note).write_bytes((src / note).read_bytes())
    (dest / MANIFEST).write_text(json.dumps({
        "root": str(src),
        "measured": {name: digest(text) for name, text in sources.items()
                     if "tests" not in PurePath(name).parts}}))


def read_boot(build: Path, gcda: cache.Files,
              scratch: Path) -> dict[str, Source]:
    """One boot's counts. A module that it never loaded counts as not run."""
    manifest = json.loads((build / MANIFEST).read_text())
    objects = []
    for note in sorted((build / NOTES).rglob("*.gcno")):
        name = note.relative_to(build / NOTES).with_suffix(".gcda")
        data = scratch / NOTES / name
        data.parent.mkdir(parents=True, exist_ok=True)
        data.with_suffix(".gcno").symlink_to(note)
        if counters := gcda.get(f"{manifest['root']}/{name}"):
            data.write_bytes(counters)
        objects.append(data)

    counts: dict[str, Counter[int]] = defaultdict(Counter)
    for text in output([f"{CROSS}gcov", "--json-format", "--stdout",
                        *objects]).splitlines():
        unit = json.loads(text)
        for file in unit["files"]:
            path = os.path.relpath(
                Path(unit["current_working_directory"], file["file"]),
                manifest["root"])
            for line in file["lines"]:
                counts[path][line["line_number"]] += line["count"]
    return {path: Source(manifest["measured"][path], dict(lines))
            for path, lines in counts.items() if path in manifest["measured"]}


def load(folder: Path) -> dict[str, Source]:
    path = folder / COUNTS
    try:
        return {name: Source(text, {int(line): int(runs)
                                    for line, runs in counts.items()})
                for name, (text, counts)
                in json.loads(path.read_text()).items()}
    except FileNotFoundError:
        return {}
    except (AttributeError, TypeError, ValueError) as error:
        raise Error(f"{path} is damaged; remove it to start again") from error


def add(folder: Path, boot: dict[str, Source]) -> None:
    """Add a boot to the sum. Other boots may do so at the same time."""
    with cache.locked(folder / COUNTS):
        total = load(folder)
        for name, source in boot.items():
            if name in total and total[name].digest == source.digest:
                for line in source.counts:
                    source.counts[line] += total[name].counts.get(line, 0)
        draft = folder / f"{COUNTS}.new"
        draft.write_text(json.dumps(boot))
        draft.replace(folder / COUNTS)


def percent(sources: Sequence[Source]) -> float:
    lines = sum(len(source.counts) for source in sources)
    missed = sum(len(source.missed) for source in sources)
    return 100 * (lines - missed) / lines if lines else 0


def table(total: dict[str, Source]) -> Iterator[str]:
    """A row for each file, then for each directory, then for everything."""
    groups = {name: [total[name]] for name in sorted(total)}
    for name in sorted(total, key=lambda name: PurePath(name).parent):
        groups.setdefault(f"{PurePath(name).parent}/", []).append(total[name])
    groups["total"] = list(total.values())
    yield f"{'covered':>7} {'lines':>6} {'missed':>6}"
    for name, sources in groups.items():
        yield (f"{percent(sources):6.1f}% "
               f"{sum(len(source.counts) for source in sources):6} "
               f"{sum(len(source.missed) for source in sources):6}  {name}")


def uncovered(total: dict[str, Source], sources: cache.Files) -> Iterator[str]:
    """The lines that never ran, in the form of a compiler's messages."""
    for name, source in sorted(total.items()):
        if digest(sources.get(name)) != source.digest:
            raise Error(f"{name} changed after it was measured")
        text = sources[name].decode().split("\n")
        for line in source.missed:
            yield f"{name}:{line}:{text[line - 1]}"
