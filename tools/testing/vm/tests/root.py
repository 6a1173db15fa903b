# SPDX-License-Identifier: GPL-2.0-only
"""A private Debian with DKMS, so that the tests leave the host's alone."""

import shutil
import subprocess
from pathlib import Path

from mddivm import cache, debian, kernel
from mddivm.util import Arg, CROSS, VM_DIR, attempt, list_words, output

# The mounts end with the namespace.
ENTER = """
    mount --rbind /dev "$0/dev" && mount --rbind /proc "$0/proc" &&
    exec chroot "$0" "$@"
"""
# Files of any other owner would be out of that root's reach.
COPY = ["cp", "-a", "--no-preserve=ownership", "--reflink=auto"]
ENVIRONMENT = {"HOME": "/root", "TMPDIR": "/tmp",
               "PATH": "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"}


def _template() -> Path:
    """The packages are only unpacked, so do what their scripts would."""
    packages = list_words(VM_DIR / "configs/dkms-root.packages")

    def build(dest: Path, log: Path) -> None:
        tree = dest / "tree"
        debian.native("bookworm").unpack(packages, tree, log, depends=True)
        (tree / "usr/bin/awk").symlink_to("mawk")
        (tree / "etc/dpkg/origins/default").symlink_to("debian")
        for name in "passwd", "group":
            shutil.copy(tree / f"usr/share/base-passwd/{name}.master",
                        tree / "etc" / name)
        version = dict(map(str.split,
                           debian.versions(tree).splitlines()))["dkms"]
        (tree / "var/lib/dpkg/info/dkms.list").touch()
        (tree / "var/lib/dpkg/status").write_text(
            f"Package: dkms\nStatus: install ok installed\nArchitecture: all\n"
            f"Version: {version}\nMaintainer: none\nDescription: none\n\n")

    return cache.step("dkms-root", packages, "fetching a root with DKMS",
                      build) / "tree"


class Root:
    """A new machine, with the guest's stock kernel and its headers."""

    def __init__(self, path: Path) -> None:
        self.path = path
        output([*COPY, _template(), path])
        # DKMS expects to build for the machine that it runs on.
        (path / "usr/local/bin").mkdir(parents=True, exist_ok=True)
        (path / "usr/local/bin/strip").symlink_to(f"/usr/bin/{CROSS}strip")

        linux = kernel.KERNELS["stock"]()
        self.release = linux.modules.name
        self.headers = self.add_headers(linux.kdir)
        self.modules = path / "lib/modules" / self.release
        # depmod would take long over the rest.
        for name in linux.with_dependencies(["drm_kms_helper"]):
            (self.modules / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(linux.modules / f"{name}.xz",
                        self.modules / f"{name}.xz")
        for name in "order", "builtin", "builtin.modinfo":
            shutil.copy(linux.modules / f"modules.{name}", self.modules)
        output(["depmod", "--basedir", path, self.release])

    def add_headers(self, kdir: Path) -> Path:
        """Install what kernel.fetch_headers() has unpacked."""
        usr = kdir.parents[1]
        output([*COPY, "-t", self.path / "usr", usr / "src"])
        output([*COPY, "-t", self.path / "usr/lib",
                *usr.glob("lib/linux-kbuild-*")])
        headers = self.path / "usr/src" / kdir.name
        (headers / "Makefile").write_text(
            (kdir / "Makefile").read_text().replace(str(usr), "/usr"))
        modules = (self.path / "lib/modules"
                   / kdir.name.removeprefix("linux-headers-"))
        modules.mkdir(parents=True)
        (modules / "build").symlink_to(f"/usr/src/{kdir.name}")
        return headers

    def run(self, *argv: Arg) -> "subprocess.CompletedProcess[str]":
        """Run a command as its root, which takes no privilege outside."""
        return attempt(["unshare", "--map-root-user", "--mount", "sh", "-c",
                        ENTER, self.path, "env",
                        *map("=".join, ENVIRONMENT.items()), *argv])

    def traces(self) -> list[str]:
        """The paths and the module indexes that name MDDI."""
        return [*map(str, self.path.rglob("*mddi*")),
                *(str(index) for index in self.modules.glob("modules.*")
                  if b"mddi" in index.read_bytes())]
