# SPDX-License-Identifier: GPL-2.0-only
""""make series": how it shares out the files, and the patches in a kernel."""

import contextlib
import fnmatch
import re
import shutil
import subprocess
from pathlib import Path
from typing import Iterator
from unittest import mock

from mddivm import (board, cache, debian, devicetree, kbuild, kernel,
                    kernellog, lint, machine, payload, series, util)
from mddivm.util import Error, TOP, complaints, output

from .common import VmTest
from .test_dkms import all_modules

AUTHOR = "T\xe9st User", "test@example.org"
URL = "https://example.org/mddi.git"
BOOT_LIMIT_S = 1800
SPHINX_CHATTER = r"(?m)^(Using \w+ theme|WARNING: dot\(1\) not found.*)\n"
PLAN = "Subject: Cover\n\nAll.\n\nSubject: One\nFiles: a/*.[ch]\n\nWhy.\n"
LAST = "\nSubject: Two\nFiles: a/{x,y}\n MAINTAINERS\n\nBecause.\n"
RULES = {
    "a/Makefile": "# L\n\nobj-$(CONFIG_A) += a.o\na-y := 1.o \\\n\t2.o\n\n"
                  "obj-$(CONFIG_B) += b.o\nobj-$(CONFIG_A) += c/\n",
    "a/Kconfig": '# L\n\nconfig A\n\tbool\n\nsource "a/c/Kconfig"\n\n'
                 "config B\n\tbool\n",
    "a/c/Makefile": "# L\n\nobj-$(CONFIG_C) += c.o\n",
    "a/c/Kconfig": "# L\n\nconfig C\n\tbool\n",
}


def all_names() -> set[str]:
    return {Path(path).name for path in all_modules()}


class Plan(VmTest):
    kernels: list[str] = []

    def test_files_go_to_the_first_patch_that_matches(self) -> None:
        _, patches = series.plan(PLAN + LAST, ["a/b.c", "a/x"])
        self.assertEqual([patch.files for patch in patches],
                         [["a/b.c"], ["a/x", "MAINTAINERS"]])

    def test_plan_and_tree_must_agree(self) -> None:
        with self.assertRaisesRegex(Error, "no patch takes a/b/c.c$"):
            series.plan(PLAN + LAST, ["a/b.c", "a/b/c.c", "a/x"])
        with self.assertRaisesRegex(Error, "no file is left for a/"):
            series.plan(PLAN + LAST, ["a/x"])

    def test_every_file_has_a_patch(self) -> None:
        names = series.exported()
        _, patches = series.plan(series.PLAN.read_text(), names)
        taken = {name for patch in patches for name in patch.files}
        rules = {name: (TOP / name).read_text()
                 for name in set(names) - taken}
        self.assertEqual(kbuild.cut(rules, taken), rules)

    def test_every_file_has_a_maintainer(self) -> None:
        patterns = re.findall(r"F:\t(.*)", series.MAINTAINERS_ENTRY)
        self.assertEqual(
            [name for name in series.exported()
             if not any(fnmatch.fnmatch(name, re.sub("/$", "/*", pattern))
                        for pattern in patterns)], [])

    def test_rules_grow_with_the_sources(self) -> None:
        self.assertEqual(kbuild.cut(RULES, ["a/1.c"]), {})
        self.assertEqual(kbuild.cut(RULES, ["a/1.c", "a/2.c"]), {
            "a/Makefile": RULES["a/Makefile"].partition("\nobj-$(CONFIG_B")[0],
            "a/Kconfig": "# L\n\nconfig A\n\tbool\n"})
        self.assertEqual(
            kbuild.cut(RULES, ["a/1.c", "a/2.c", "a/b.c", "a/c/c.c"]), RULES)

    def test_a_page_says_where_the_rest_is(self) -> None:
        title = ".. SPDX\n\n=\nA\n=\n\n"
        for name in "``make run``", "``dts/a.dtso``", "tools/testing/fuzz":
            self.assertRegex(series.annotate(title + name, "at X"),
                             rf"(?s)\A{title}\.\. note:: .*at X\.\n\n{name}")
        page = title + "``tools/testing/selftests``, ``/lib/firmware/a``"
        self.assertEqual(series.annotate(page, "at X"), page)

    def test_only_a_public_origin_is_named(self) -> None:
        for origin, where in ((URL.replace("//", "//me:secret@"), f"at {URL}"),
                              ("/home/me/mddi", "which A keeps"),
                              ("me@example.org:mddi", "which A keeps")):
            with mock.patch.object(util, "git_setting", return_value=origin):
                self.assertEqual(series.whereabouts("", "A"), where)
                self.assertEqual(series.whereabouts("B", "A"), "at B")

    def test_mistakes(self) -> None:
        # Only these variables outrank the checkout's own configuration.
        def make_series(name: str) -> str:
            return subprocess.run(
                ["make", "-C", TOP, "series", f"KSRC={self.scratch}"],
                capture_output=True, text=True, env=util.tool_env({
                    "GIT_CONFIG_COUNT": "2",
                    "GIT_CONFIG_KEY_0": "user.name",
                    "GIT_CONFIG_VALUE_0": name,
                    "GIT_CONFIG_KEY_1": "user.email",
                    "GIT_CONFIG_VALUE_1": AUTHOR[1]})).stderr

        self.assertIn("set user.name and user.email", make_series(""))
        self.assertIn(f"{self.scratch} is no kernel source tree",
                      make_series(AUTHOR[0]))


class Kernel:
    """The newest kernel. Its objects last from one run to the next."""

    def __init__(self, work: Path) -> None:
        self.src, self.out = work / "linux", work / "out"
        self.log = Path(f"{work}.log")
        self.make = [*kernel.MAKE, "-C", str(self.src), f"O={self.out}"]
        self.out.mkdir(exist_ok=True)
        shutil.rmtree(self.src, ignore_errors=True)
        # git replaces a file that it changes, so the links' other ends stay.
        output(["cp", "-rlP", kernel.latest_source(), self.src])
        self.git("init")
        # checkpatch reads the licences from the repository.
        self.git("add", "--force", "LICENSES",
                 *(hook.theirs for hook in series.HOOKS))
        self.git("commit", "--message=base")

    def git(self, *args: util.Arg) -> str:
        return output(["git", "-c", "user.name=base", "-c", "user.email=base",
                       *args], self.src, {"HOME": str(self.out)})

    def options(self, state: str) -> list[str]:
        """All that the patches so far let the user choose."""
        return [f"CONFIG_{name}={state}"
                for path in self.git("ls-files", "*/mddi/*Kconfig").split()
                for name in re.findall(r'config (\w+)\n\ttristate "',
                                       (self.src / path).read_text())]

    def ours(self, listing: str) -> set[str]:
        return {Path(line).stem for line in
                (self.out / listing).read_text().split() if "/mddi/" in line}

    def build(self, state: str) -> str:
        """Returns the warnings and errors."""
        wanted = kernel.fragments("tiny", "series") + self.options(state)
        kernel.configure(self.make, wanted, self.out, self.log)
        return complaints([*self.make, "-s", "Image", "modules"])

    def boot(self, scratch: Path) -> str:
        """The log of a boot with every function, until it misses its root."""
        headset, tree = board.load("headset"), scratch / "machine.dtb"
        hardware = machine.Machine(headset.device, headset.settings, True)
        hardware.dump_tree(tree)
        devicetree.apply(devicetree.load(headset.overlays, scratch), tree)
        return output([
            "timeout", str(BOOT_LIMIT_S), *hardware.command(), "-no-reboot",
            "-serial", "stdio", "-kernel", self.out / "arch/arm64/boot/Image",
            "-dtb", tree, "-append", "console=ttyAMA0 ignore_loglevel "
            "initcall_debug kunit.enable=0 rootdelay=5 panic=-1"])


class InTheKernel(VmTest):
    long = True
    patches: list[Path]

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        _, *cls.patches = series.export(kernel.latest_source(), AUTHOR,
                                        cls.scratch, URL)

    @contextlib.contextmanager
    def kernel(self, patches: list[Path]) -> Iterator[Kernel]:
        work = cache.step("linux-series",
                          debian.versions(kernel.latest_source().parent),
                          None, lambda dest, log: None)
        with cache.locked(work):
            linux = Kernel(work)
            for patch in patches:
                linux.git("am", patch)
            yield linux

    def test_as_modules_after_each_patch(self) -> None:
        with self.kernel([]) as linux:
            for patch in self.patches:
                before = linux.options("m")
                linux.git("am", patch)
                if linux.options("m") != before:
                    self.assertEqual(linux.build("m"), "", patch.name)
            self.assertEqual(linux.ours("modules.order"), all_names())

    def test_built_in(self) -> None:
        with self.kernel(self.patches) as linux:
            self.assertEqual(linux.build("y"), "")
            self.assertEqual(linux.ours("modules.builtin"), all_names())
            log = linux.boot(self.scratch)
        self.assertRegex(kernellog.first_report(log) or "", "No working init")
        self.assertEqual(
            set(re.findall(r"probe of mddi0\.(\w+) .*returned 0 ", log)),
            {"audio", "camera", "data", "display", "keyboard", "pointer",
             "user0"})

    def test_manual(self) -> None:
        with self.kernel(self.patches) as linux:
            text = complaints([*linux.make, "-s", "SPHINXDIRS=mddi",
                               "htmldocs"])
            self.assertEqual(re.sub(SPHINX_CHATTER, "", text), "")
            for page in "index", "testing":
                html, = linux.out.glob(f"Documentation/**/mddi/{page}.html")
                self.assertIn(URL, html.read_text())

    def test_checkpatch(self) -> None:
        with self.kernel(self.patches) as linux:
            # The last patch has the entry in MAINTAINERS for all files.
            result = util.attempt(
                ["scripts/checkpatch.pl", "--strict", "--terse", "--showfile",
                 "--no-summary", "--show-types", "--ignore=FILE_PATH_CHANGES",
                 *self.patches], linux.src)
            log = linux.git("log", "--format=%an <%ae>|%(trailers:key="
                            "Signed-off-by,valueonly,separator=)")
        self.assertEqual(re.sub(lint.FOREIGN_NAME, "", result.stdout)
                         + result.stderr, "")
        self.assertEqual(log.splitlines()[:-1],
                         ["{0} <{1}>|{0} <{1}>".format(*AUTHOR)]
                         * len(self.patches))

    def test_selftests(self) -> None:
        with self.kernel(self.patches) as linux:
            selftests = linux.src / payload.SELFTESTS
            self.assertIn("\nTARGETS += mddi\n",
                          (selftests / "Makefile").read_text())
            out = linux.out / "selftests"
            shutil.rmtree(out, ignore_errors=True)
            out.mkdir()
            text = complaints([*kernel.MAKE, "-s", "-C", selftests, f"O={out}",
                               "TARGETS=mddi", *payload.libdrm()])
            self.assertEqual(re.sub(r"(?m)^  CC +\S+\n", "", text), "")
            self.assertEqual(
                {path.name for path in out.glob("kselftest/mddi/*_test")},
                {path.stem for path in
                 (TOP / payload.SELFTESTS).glob("mddi/*_test.c")})
