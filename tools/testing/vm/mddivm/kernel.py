# SPDX-License-Identifier: GPL-2.0-only
"""The guest's kernels."""

import lzma
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Sequence

from . import cache, debian
from .util import CROSS, Error, JOBS, VM_DIR, only, run_logged

SERIES = "6.12"
MAKE = ["make", JOBS, "ARCH=arm64", f"CROSS_COMPILE={CROSS}"]


def external(make: Sequence[str], kdir: Path, sources: Path) -> list[str]:
    """The command that builds external modules."""
    return [*make, "-C", str(kdir), f"M={sources}",
            "CONFIG_DEBUG_INFO_BTF_MODULES="]


@dataclass(frozen=True)
class Kernel:
    name: str
    image: Path
    kdir: Path
    modules: Path  # lib/modules/RELEASE

    def make(self, sources: Path) -> list[str]:
        return external(MAKE, self.kdir, sources)

    def _dependencies(self) -> dict[str, list[str]]:
        text = (self.modules / "modules.dep").read_text()
        rows = text.replace(".ko.xz", ".ko").replace(":", "").splitlines()
        return {path: needs for path, *needs in map(str.split, rows)}

    def module_paths(self) -> dict[str, str]:
        """The paths of the loadable modules, by name."""
        return {Path(path).stem.replace("-", "_"): path
                for path in self._dependencies()}

    def with_dependencies(self, names: Iterable[str]) -> list[str]:
        """Paths in loading order, without what is not a loadable module."""
        paths, needs = self.module_paths(), self._dependencies()
        order = []
        for name in names:
            if path := paths.get(name.replace("-", "_")):
                order += [*reversed(needs[path]), path]
        return list(dict.fromkeys(order))

    def read(self, path: str) -> bytes:
        """A module, decompressed: the host does that far faster."""
        packed = self.modules / f"{path}.xz"
        if packed.exists():
            return lzma.decompress(packed.read_bytes())
        return (self.modules / path).read_bytes()


def _fetch_source(archive: debian.Archive, package: str, dest: Path,
                  log: Path) -> None:
    archive.unpack([package], dest, log)
    tarball = dest / f"usr/src/{package}.tar.xz"
    (dest / "src").mkdir()
    run_logged(["tar", "-C", dest / "src", "--strip-components=1",
                "--no-same-owner", "-xf", tarball], log)
    tarball.unlink()


def source() -> Path:
    """The kernel's source tree, which nothing may write to."""
    def fetch(dest: Path, log: Path) -> None:
        _fetch_source(debian.GUEST, f"linux-source-{SERIES}", dest, log)

    return cache.step("linux-source", SERIES,
                      f"fetching the source of Linux {SERIES}", fetch) / "src"


def latest_source() -> Path:
    """As source(), for the newest kernel that Debian had at the first call."""
    def fetch(dest: Path, log: Path) -> None:
        package = debian.BACKPORTS.dependency("linux-source",
                                              r"linux-source-\S+", log)
        _fetch_source(debian.BACKPORTS, package, dest, log)

    return cache.step("linux-latest-source", debian.BACKPORTS.suite,
                      "fetching the source of the newest kernel",
                      fetch) / "src"


def fetch_headers(archive: debian.Archive, flavour: str, dest: Path,
                  log: Path) -> str:
    """Unpack what external modules build against; return its release."""
    headers = archive.dependency(f"linux-headers-{SERIES}-{flavour}",
                                 r"linux-headers-\S+", log)
    release = headers.removeprefix("linux-headers-")
    abi = release.removesuffix(f"-{flavour}")
    archive.unpack([headers, f"linux-headers-{abi}-common"], dest, log)
    debian.native("bookworm").unpack([f"linux-kbuild-{abi}"], dest, log)

    # The headers expect to be installed in /usr.
    kdir = dest / "usr/src" / headers
    (kdir / "Makefile").write_text(
        f"include {kdir.with_name(f'linux-headers-{abi}-common')}/Makefile\n")
    # Without this file, modules go without BTF and do not need pahole.
    (kdir / "vmlinux").unlink(missing_ok=True)
    return release


def _fetch_stock(dest: Path, log: Path) -> None:
    release = fetch_headers(debian.GUEST, "arm64", dest, log)
    debian.GUEST.unpack([f"linux-image-{release}"], dest, log)
    run_logged(["depmod", "--basedir", dest, release], log)


def _stock() -> Kernel:
    path = cache.step("linux-stock", SERIES,
                      f"fetching Debian's Linux {SERIES}", _fetch_stock)
    modules = only(path.glob("lib/modules/*"), "kernel release")
    return Kernel("stock", path / f"boot/vmlinuz-{modules.name}",
                  path / f"usr/src/linux-headers-{modules.name}", modules)


def _options(config: Path) -> list[str]:
    return [line for line in config.read_text().splitlines()
            if line.startswith("CONFIG_")]


def fragments(*names: str) -> list[str]:
    """The options in these files of configs/."""
    return [line for name in names
            for line in _options(VM_DIR / f"configs/{name}.config")]


def configure(make: Sequence[str], wanted: list[str], dest: Path,
              log: Path) -> None:
    """Make dest/.config from allnoconfig and these lines."""
    (dest / "fragment").write_text("\n".join(wanted) + "\n")
    run_logged([*make, f"KCONFIG_ALLCONFIG={dest / 'fragment'}",
                "allnoconfig"], log)
    got = _options(dest / ".config")
    enabled = {line.split("=")[0] + "=n" for line in got}
    lost = [line for line in wanted
            if (line in enabled if line.endswith("=n") else line not in got)]
    if lost:
        raise Error(f"no effect on the kernel: {' '.join(lost)}")


def _built(name: str, src: Path, minutes: int) -> Kernel:
    wanted = fragments("common", name)

    def build(dest: Path, log: Path) -> None:
        make = [*MAKE, "-C", str(src), f"O={dest}", "KBUILD_BUILD_USER=mddi",
                "KBUILD_BUILD_HOST=mddi-vm"]
        configure(make, wanted, dest, log)
        run_logged([*make, "Image", "modules"], log)
        run_logged([*make, f"INSTALL_MOD_PATH={dest}/install",
                    "modules_install"], log)

    path = cache.step(
        f"linux-{name}", (debian.versions(src.parent), wanted),
        f"building the {name} kernel ({minutes} minutes on two cores)",
        build, resume=True)
    return Kernel(name, path / "arch/arm64/boot/Image", path,
                  only(path.glob("install/lib/modules/*"), "kernel release"))


KERNELS: dict[str, Callable[[], Kernel]] = {
    "stock": _stock,
    "debug": lambda: _built("debug", source(), 15),
    "latest": lambda: _built("latest", latest_source(), 12),
}
