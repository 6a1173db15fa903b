# SPDX-License-Identifier: GPL-2.0-only
"""Packages of other releases and architectures, through a private apt."""

import contextlib
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence

from . import cache
from .util import Error, output, run_logged

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
LISTS_MAX_AGE_S = 3600


def _mirrors() -> dict[str, str]:
    """The machine's own Debian mirrors, by the label of their archive."""
    targets = output(["apt-get", "indextargets", "--format",
                      "$(LABEL)|$(REPO_URI)", "Origin: Debian"])
    mirrors = dict(line.split("|", 1) for line in targets.splitlines())
    if "Debian" not in mirrors:
        # Labels are unknown until the machine's lists have been fetched.
        for label, suite in (("Debian", "bookworm"),
                             ("Debian-Security", "bookworm-security")):
            uris = output(["apt-get", "indextargets", "--no-release-info",
                           "--format", "$(REPO_URI)", f"Release: {suite}",
                           "Component: main"]).split()
            if uris:
                mirrors[label] = uris[0]
    if "Debian" not in mirrors:
        raise Error("apt knows no Debian mirror: add one to its sources")
    return mirrors


@dataclass(frozen=True)
class Archive:
    """One release of Debian, for one architecture or for "source"."""

    suite: str
    arch: str

    def _configure(self, path: Path) -> None:
        mirrors = _mirrors()
        kind = "deb-src" if self.arch == "source" else "deb"
        suites = [(mirrors["Debian"], self.suite)]
        if "Debian-Security" in mirrors and "-" not in self.suite:
            suites += [(mirrors["Debian-Security"], f"{self.suite}-security")]
        for folder in "lists/partial", "archives/partial", "empty":
            (path / folder).mkdir(parents=True, exist_ok=True)
        (path / "status").touch()
        (path / "sources.list").write_text("".join(
            f"{kind} [signed-by={KEYRING}] {uri} {suite} main\n"
            for uri, suite in suites))
        settings = {
            "Dir::State": path,
            "Dir::State::status": path / "status",
            "Dir::Cache": path,
            "Dir::Etc::SourceList": path / "sources.list",
            "Dir::Etc::SourceParts": path / "empty",
            "Dir::Etc::Preferences": path / "empty/none",
            "Dir::Etc::PreferencesParts": path / "empty",
            "Acquire::Languages": "none",
            "Acquire::Retries": 3,
            "APT::Install-Recommends": "false",
            "APT::Sandbox::User": "root",
        }
        if self.arch != "source":
            settings["APT::Architecture"] = self.arch
        # Read after the machine's own settings: its proxy stays in force,
        # and its hooks do not.
        (path / "apt.conf").write_text(
            "#clear APT::Update;\n#clear APT::Architectures;\n"
            + ("" if self.arch == "source"
               else f'APT::Architectures {{ "{self.arch}"; }};\n')
            + "".join(f'{key} "{value}";\n'
                      for key, value in settings.items()))

    @contextlib.contextmanager
    def _opened(self, log: Path) -> Iterator[Path]:
        """Yield an apt.conf with fresh lists: old versions leave mirrors."""
        path = cache.root() / f"apt-{self.suite}-{self.arch}"
        conf, stamp = path / "apt.conf", path / "updated"
        with cache.locked(path):
            if (not stamp.exists()
                    or time.time() - stamp.stat().st_mtime > LISTS_MAX_AGE_S):
                self._configure(path)
                run_logged(["apt-get", "-c", conf, "--error-on=any", "update"],
                           log)
                stamp.touch()
            yield conf

    def dependency(self, package: str, pattern: str, log: Path) -> str:
        """The package that a meta-package stands for at present."""
        with self._opened(log) as conf:
            text = output(["apt-cache", "-c", conf, "depends", package])
        match = re.search(rf"Depends: ({pattern})$", text, re.MULTILINE)
        if not match:
            raise Error(f"{package} in Debian {self.suite} does not depend on "
                        f"anything like {pattern}")
        return match[1]

    def unpack(self, packages: Sequence[str], dest: Path, log: Path,
               depends: bool = False) -> None:
        """Unpack binary packages, and record their versions in dest."""
        debs = dest / ".debs"
        (debs / "partial").mkdir(parents=True)
        with self._opened(log) as conf:
            verb = (["-o", f"Dir::Cache::Archives={debs}",
                     "-o", "Debug::NoLocking=1", "--yes", "--download-only",
                     "install"] if depends else ["download"])
            run_logged(["apt-get", "-c", conf, *verb, *packages], log, debs)
        with (dest / "versions").open("a") as versions:
            for deb in sorted(debs.glob("*.deb")):
                run_logged(["dpkg-deb", "--extract", deb, dest], log)
                versions.write(output(["dpkg-deb", "--show", deb]))
        shutil.rmtree(debs)

    def unpack_source(self, package: str, dest: Path, log: Path) -> None:
        """Unpack a source package, without Debian's patches, as dest/src."""
        files = dest / ".download"
        files.mkdir()
        with self._opened(log) as conf:
            run_logged(["apt-get", "-c", conf, "source", "--download-only",
                        package], log, files)
        for dsc in files.glob("*.dsc"):
            run_logged(["dpkg-source", "--no-check", "--no-copy",
                        "--skip-patches", "--extract", dsc, dest / "src"], log)
            with (dest / "versions").open("a") as versions:
                versions.write(dsc.stem.replace("_", "\t") + "\n")
        shutil.rmtree(files)


def native(suite: str) -> Archive:
    return Archive(suite, output(["dpkg", "--print-architecture"]).strip())


def versions(path: Path) -> str:
    """What was unpacked in a directory: an input of all built from it."""
    return (path / "versions").read_text()


GUEST = Archive("bookworm", "arm64")
NEXT_GUEST = Archive("trixie", "arm64")
BACKPORTS = Archive("trixie-backports", "arm64")
NEXT_SOURCE = Archive("trixie", "source")
