# SPDX-License-Identifier: GPL-2.0-only
"""This checkout's modules and kselftests, built as layers of the guest's root.

They are compiled from a copy of their sources, which keeps the checkout clean
and lets its path hold characters that kbuild cannot take.
"""

import contextlib
import fnmatch
import lzma
import shutil
from pathlib import Path
from typing import Iterator

from . import cache, coverage, debian, images, kernel
from .util import (CROSS, JOBS, TOP, UsageError, VM_DIR, attempt, list_words,
                   output, run_logged)

MODULE_SOURCES = "Kbuild", "drivers", "include", "samples"
GUEST_MODULES = VM_DIR / "configs/guest.modules"
SELFTESTS = "tools/testing/selftests"
KSELFTEST_DIR = "/opt/kselftest"
SYSROOT_PACKAGES = "libdrm-dev", "libdrm2"
LAYERS_KEPT = 16
WORKSPACES_KEPT = 16
RECIPE = images.RECIPE + Path(__file__).read_bytes()


@contextlib.contextmanager
def workspace(purpose: object, sources: cache.Files) -> Iterator[Path]:
    """A directory for incremental builds, holding exactly these sources.

    All checkouts take turns in it, so results must be copied out meanwhile.
    """
    path = cache.step("work", purpose, None, lambda dest, log: None)
    cache.prune("work", WORKSPACES_KEPT)
    with cache.locked(path):
        cache.mirror(sources, path / "src")
        yield path


def module_sources() -> cache.Files:
    return cache.snapshot(TOP, MODULE_SOURCES)


def _install_modules(linux: kernel.Kernel, ours: list[Path],
                     patterns: list[str], tree: Path) -> None:
    dest = tree / "lib/modules" / linux.modules.name
    (dest / "updates").mkdir(parents=True)
    wanted = [name for name, path in linux.module_paths().items()
              if any(fnmatch.fnmatch(path, f"kernel/{pattern}")
                     for pattern in patterns)]
    for module in ours:
        output([f"{CROSS}strip", "--strip-debug", module,
                "-o", dest / "updates" / module.name])
        depends = output(["modinfo", "--field=depends", module])
        wanted += depends.strip().split(",")
    for path in linux.with_dependencies(wanted):
        (dest / path).parent.mkdir(parents=True, exist_ok=True)
        (dest / path).write_bytes(linux.read(path))
    for name in "order", "builtin", "builtin.modinfo":
        shutil.copy(linux.modules / f"modules.{name}", dest)
    output(["depmod", "--basedir", tree, dest.name])


def modules_layer(linux: kernel.Kernel, gcov: bool = False) -> Path:
    """With gcov, the layer's directory is a build for coverage.read_boot()."""
    sources = module_sources()
    patterns = list_words(GUEST_MODULES)
    purpose = (linux.kdir, "gcov") if gcov else linux.kdir
    recipe = RECIPE + (Path(coverage.__file__).read_bytes() if gcov else b"")

    def build(dest: Path, log: Path) -> None:
        with workspace(purpose, sources) as work:
            src = work / "src"
            run_logged([*linux.make(src), "modules"], log,
                       env={"GCOV_PROFILE": "y"} if gcov else None)
            if gcov:
                coverage.keep_notes(src, sources, dest)
            # Unlike a search for *.ko, this leaves out removed modules.
            ours = [(src / line).with_suffix(".ko") for line in
                    (src / "modules.order").read_text().splitlines()]
            _install_modules(linux, ours, patterns, dest / "tree")
        images.pack(dest / "tree")
        cache.prune("modules", LAYERS_KEPT)

    return cache.step("modules", (recipe, purpose, sources, patterns),
                      f"compiling the modules for the {linux.name} kernel",
                      build) / images.LAYER


def ready_modules_layer(linux: kernel.Kernel, folder: Path,
                        scratch: Path) -> Path:
    """A layer with the modules below a folder, in place of the checkout's."""
    work = scratch / "modules"
    work.mkdir()
    ours = []
    for path in sorted([*folder.rglob("*.ko"), *folder.rglob("*.ko.xz")]):
        module = work / path.name.removesuffix(".xz")
        if module in ours:
            raise UsageError(f"--modules: two files would be {module.name}")
        data = path.read_bytes()
        with contextlib.suppress(lzma.LZMAError):
            data = lzma.decompress(data)
        module.write_bytes(data)
        magic = attempt(["modinfo", "--field=vermagic", module]).stdout.split()
        if magic[:1] != [linux.modules.name]:
            raise UsageError(f"--modules: '{path}' is no module for the "
                             f"{linux.name} kernel, {linux.modules.name}")
        ours.append(module)
    if not ours:
        raise UsageError(f"--modules: no *.ko or *.ko.xz below '{folder}'")
    _install_modules(linux, ours, list_words(GUEST_MODULES), work / "tree")
    return images.pack(work / "tree")


def libdrm() -> list[str]:
    """The variables that give the kselftests' Makefile the guest's libdrm."""
    usr = cache.step(
        "guest-sysroot", SYSROOT_PACKAGES, "fetching the guest's libraries",
        lambda dest, log: debian.GUEST.unpack(SYSROOT_PACKAGES, dest, log)
    ) / "usr"
    return [
        f"DRM_CFLAGS=-isystem {usr}/include/libdrm -idirafter {usr}/include",
        f"DRM_LIBS={usr}/lib/{CROSS.rstrip('-')}/libdrm.so"]


def _install_runner(tests: str, dest: Path) -> None:
    """Add what the kernel's top-level selftests Makefile would install."""
    theirs = kernel.source() / SELFTESTS
    shutil.copy(theirs / "run_kselftest.sh", dest)
    shutil.copytree(theirs / "kselftest", dest / "kselftest")
    (dest / "kselftest-list.txt").write_text(tests)


def selftests() -> Path:
    """A directory with the layer, and with the list of tests as "list"."""
    sources = cache.snapshot(TOP / SELFTESTS / "mddi", ["."])
    variables = [f"KSRC={kernel.source()}", "ARCH=arm64", f"CC={CROSS}gcc",
                 *libdrm()]

    def build(dest: Path, log: Path) -> None:
        tree = dest / "tree"
        installed = tree / KSELFTEST_DIR.lstrip("/")
        with workspace(variables, sources) as work:
            (work / "out").mkdir(exist_ok=True)
            make = ["make", "--no-print-directory", "-C", f"{work}/src",
                    f"OUTPUT={work}/out", *variables]
            run_logged([*make, JOBS, "all"], log)
            run_logged([*make, f"INSTALL_PATH={installed}/mddi", "install"],
                       log)
            tests = output([*make, "-s", "COLLECTION=mddi", "emit_tests"])
        _install_runner(tests, installed)
        (dest / "list").write_text(tests)
        (tree / "usr/local/bin").mkdir(parents=True)
        for tool in installed.glob("mddi/mddi-*"):
            (tree / "usr/local/bin" / tool.name).symlink_to(
                f"{KSELFTEST_DIR}/mddi/{tool.name}")
        images.pack(tree)
        cache.prune("selftests", LAYERS_KEPT)

    return cache.step("selftests", (RECIPE, sources, variables),
                      "compiling the kselftests", build)
