# SPDX-License-Identifier: GPL-2.0-only
"""dkms.conf and "make deb", from the package to a picture."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from mddivm import deb, kernel, payload, targets, util
from mddivm.util import Arg, BUILD, TOP, output

from .common import SMALL, VmTest
from .root import Root
from .screen import Box, Picture

# As DKMS reads the file
LIST_MODULES = r"""
    kernel_source_dir=$1
    . "$0"
    for i in "${!BUILT_MODULE_NAME[@]}"; do
        echo "${BUILT_MODULE_LOCATION[i]}/${BUILT_MODULE_NAME[i]}"
    done
"""


def all_modules() -> set[str]:
    return {f"{Path(name).parent}/{module}"
            for name, data in payload.module_sources().items()
            if name.endswith("/Makefile")
            for module in re.findall(r"(?m)^obj-.* (\S+)\.o$", data.decode())}


def listed_modules(kdir: Path) -> set[str]:
    return set(output(["bash", "-c", LIST_MODULES, TOP / "dkms.conf",
                       kdir]).split())


def make_deb(dest: Path, **variables: str) -> Path:
    """Other tests make one meanwhile, so ours comes from a copy."""
    top = dest / "checkout"
    shutil.copytree(TOP, top, ignore=shutil.ignore_patterns(".*", BUILD.name))
    subprocess.run(["make", "-C", top, "deb"], stdout=subprocess.DEVNULL,
                   env=util.tool_env({"HOME": str(dest), **variables}),
                   umask=0o077, check=True)
    return top / f"build/mddi-dkms_{deb.version()}_all.deb"


class Package(VmTest):
    def test_dkms_conf_lists_every_driver(self) -> None:
        self.assertEqual(listed_modules(kernel.KERNELS["stock"]().kdir),
                         {path for path in all_modules()
                          if not re.search("^samples/|kunit$", path)})

    def test_same_input_gives_the_same_package(self) -> None:
        first, second = (
            make_deb(self.scratch / name, SOURCE_DATE_EPOCH="1700000000",
                     **identity)
            for name, identity in (
                ("a", {"DEBEMAIL": "Test <test@example.org>"}),
                ("b", {"DEBEMAIL": "test@example.org",
                       "DEBFULLNAME": "Test"})))
        self.assertTrue(first.read_bytes() == second.read_bytes())
        self.assertEqual(output(["dpkg-deb", "--field", first, "Maintainer"]),
                         "Test <test@example.org>\n")
        self.assertEqual(
            {tuple(line.split()[:2]) for line in
             output(["dpkg-deb", "--contents", first]).splitlines()},
            {("drwxr-xr-x", "root/root"), ("-rw-r--r--", "root/root")})


class Installs(VmTest):
    long = True
    reference: Picture

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.reference = cls.picture()

    @classmethod
    def picture(cls, *args: Arg) -> Picture:
        run = cls.vm(*SMALL, "--screenshot", "screen.png", *args,
                     "--", "mddi-demo")
        assert run.status == 0, run.stderr
        return Picture.from_png(cls.scratch / "screen.png")

    def setUp(self) -> None:
        self.folder = self.scratch / self.id()
        self.folder.mkdir()
        self.addCleanup(shutil.rmtree, self.folder)
        self.root = Root(self.folder / "root")

    def succeeds(self, *argv: Arg) -> str:
        result = self.root.run(*argv)
        text = result.stdout + result.stderr
        logs = self.root.path.glob("var/lib/dkms/mddi/*/build/make.log")
        self.assertEqual(result.returncode, 0,
                         text + "".join(map(Path.read_text, logs)))
        return text

    def package(self) -> str:
        shutil.copy(make_deb(self.folder, DEBEMAIL="Test <test@example.org>"),
                    self.root.path / "tmp/a.deb")
        return "/tmp/a.deb"

    def assert_installed_and_working(self) -> None:
        self.assertRegex(self.succeeds("dkms", "status"),
                         rf"\Amddi/{deb.version()}, .*: installed\n\Z")
        installed = self.root.modules / "updates/dkms"
        log, = self.root.path.glob("var/lib/dkms/mddi/*/*/*/log/make.log")
        built = re.findall(r"LD \[M\] .*/(\S+\.ko)\n", log.read_text())
        self.assertEqual(sorted(os.listdir(installed)),
                         sorted(f"{name}.xz" for name in built))
        self.assertIn("alias mddi:display mddi_drm",
                      (self.root.modules / "modules.alias").read_text())

        picture = self.picture("--modules", installed)
        self.assertGreater(
            len(picture.colours(Box(0, 0, picture.width, picture.height))), 8)
        self.assertTrue(picture == self.reference)

    def test_from_the_package(self) -> None:
        self.succeeds("dpkg", "--install", self.package())
        self.assert_installed_and_working()
        # An upgrade of the kernel may take its headers away first.
        shutil.rmtree(self.root.headers)
        self.succeeds("dpkg", "--purge", "mddi-dkms")
        self.assertEqual(self.root.traces(), [])

    def test_from_a_clone(self) -> None:
        clone = self.root.path / "root/clone"
        output(["git", "clone", TOP.as_uri(), clone])
        name, release = f"mddi/{deb.version()}", self.root.release
        self.succeeds("dkms", "add", "/root/clone")
        shutil.rmtree(clone)
        self.succeeds("dkms", "build", name, "-k", release)
        self.succeeds("dkms", "install", name, "-k", release)
        self.assert_installed_and_working()
        self.succeeds("dkms", "remove", name, "--all")
        # DKMS never removes the copy that it made of the source.
        shutil.rmtree(self.root.path / f"usr/src/mddi-{deb.version()}")
        self.assertEqual(self.root.traces(), [])

    def test_unfit_kernels_are_skipped_with_the_reason(self) -> None:
        self.root.modules.rename(self.root.modules.with_name("6.1.0-1-arm64"))
        self.root.add_headers(targets.headers("amd64", "amd64"))
        text = self.succeeds("dpkg", "--install", self.package())
        self.assertIn("mddi: kernel 6.1.0-1-arm64 is older than 6.12", text)
        self.assertRegex(text, r"mddi: kernel \S+-amd64 lacks .*"
                               r"CONFIG_DRM_GEM_DMA_HELPER")
        self.assertEqual(self.succeeds("dkms", "status"),
                         f"mddi/{deb.version()}: added\n")

    def test_lintian(self) -> None:
        self.assertEqual(
            self.succeeds("lintian", "--allow-root", self.package()), "")
