# SPDX-License-Identifier: GPL-2.0-only
"""Compiles overlays and applies them to QEMU's device tree."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from . import kernel
from .util import TOP, UsageError, attempt, cause

FDT_MAGIC = bytes.fromhex("d00dfeed")
# UTF-32's little-endian mark begins with UTF-16's.
ENCODINGS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
             (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


@dataclass(frozen=True)
class Overlay:
    origin: Path
    blob: Path

    def names(self, option: str, node: str) -> list[str]:
        return attempt(["fdtget", option, self.blob, node]).stdout.split()


def _decode(path: Path, data: bytes) -> str:
    encoding = next((name for mark, name in ENCODINGS
                     if data.startswith(mark)), "utf-8-sig")
    # A comment may be in any code page.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise UsageError(f"{path}: neither a compiled overlay nor UTF-8 text")
    # Text from a web page has no-break spaces; a string may mean them.
    text = re.sub(r'("(?:\\.|[^"\\\r\n])*")|\xa0',
                  lambda match: match[1] or " ", text)
    return re.sub(r"\r\n?", "\n", text)


def _check_included(path: Path, marks: Sequence[bytes] = ()) -> None:
    """cpp and dtc read what is included themselves, and decode nothing."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        start = file.read(4)
    if b"\0" in start or start.startswith((*marks, *dict(ENCODINGS))):
        raise UsageError(f"{path}: an included file must be saved as UTF-8"
                         + (" without a byte-order mark" if marks else
                            ", not as UTF-16 or UTF-32"))


def preprocess(path: Path, text: str) -> str:
    """The text, as if it were the file at this path."""
    name = re.sub(r'["\\\n]', "_", str(path))
    source = attempt(
        ["cpp", "-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp",
         "-I", ".", "-I", TOP / "dts", "-I", TOP / "include",
         "-I", kernel.source() / "scripts/dtc/include-prefixes", "-"],
        path.parent, stdin=f'#line 1 "{name}"\n{text}')
    for included in re.findall(r'(?m)^# 1 "(.*)" 1$', source.stdout):
        _check_included(path.parent / included)
    if source.returncode:
        raise UsageError(cause(source.stderr))
    return source.stdout


def _compile(path: Path, text: str, blob: Path) -> None:
    source = preprocess(path, text)
    if undecoded := re.search(r"(?m)^(?!# \d).*\ufffd.*", source):
        raise UsageError(f"{path}: save it, and what it includes, as UTF-8; "
                         f"this is not: {undecoded[0].strip()}")
    for tag in "/dts-v1/", "/plugin/":
        if tag not in source:
            raise UsageError(f"{path}: no {tag} tag; an overlay starts with "
                             "'/dts-v1/; /plugin/;'")
    result = attempt(["dtc", "-@", "-I", "dts", "-O", "dtb", "-o", blob, "-"],
                     path.parent, stdin=source)
    if result.returncode:
        for included in re.findall(r'/include/\s*"(.*?)"', source):
            _check_included(path.parent / included, [codecs.BOM_UTF8])
        errors = [line for line in result.stderr.splitlines()
                  if "error" in line.lower()] or [cause(result.stderr)]
        raise UsageError(errors[0].removeprefix("Error: "))


def _load(path: Path, blob: Path) -> Overlay:
    data = path.read_bytes()
    if data.startswith(FDT_MAGIC):
        blob.write_bytes(data)
        if attempt(["dtc", "-q", "-I", "dtb", "-O", "null", blob]).returncode:
            raise UsageError(f"{path}: the compiled overlay is damaged")
    else:
        _compile(path, _decode(path, data), blob)
    overlay = Overlay(path, blob)
    if not any("__overlay__" in overlay.names("--list", f"/{node}")
               for node in overlay.names("--list", "/")):
        raise UsageError(f"{path}: the overlay changes nothing; write "
                         "'&label { ... };' or '&{/path} { ... };'")
    return overlay


def load(paths: Sequence[Path], scratch: Path) -> list[Overlay]:
    """Compile overlays, each of which may use the labels of those before."""
    overlays = []
    labels: set[str] = set()
    for index, path in enumerate(paths):
        overlay = _load(path, scratch / f"{index}.dtbo")
        for label in overlay.names("--properties", "/__fixups__"):
            if label not in labels:
                raise UsageError(f"{path}: no label '{label}'; the labels "
                                 f"are: {', '.join(sorted(labels))}")
        labels.update(overlay.names("--properties", "/__symbols__"))
        overlays.append(overlay)
    return overlays


def apply(overlays: Sequence[Overlay], tree: Path) -> None:
    for overlay in overlays:
        result = attempt(["fdtoverlay", "-i", tree, "-o", tree, overlay.blob])
        if not result.returncode:
            continue
        for node in overlay.names("--list", "/"):
            target = attempt(["fdtget", overlay.blob, f"/{node}",
                              "target-path"]).stdout.strip()
            if target and attempt(["fdtget", "-l", tree, target]).returncode:
                raise UsageError(f"{overlay.origin}: no node '{target}'; use "
                                 "one of the board's labels, or '&{/}'")
        raise UsageError(f"{overlay.origin}: cannot be applied: "
                         + result.stderr.rpartition(":")[2].strip())
