# SPDX-License-Identifier: GPL-2.0-only
"""make series: the kernel's share of this tree, as patches to send."""

import re
import shutil
import sys
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path

from . import kbuild, kernel, util
from .util import BUILD, Error, TOP, UsageError, output

PLAN = TOP / "tools/packaging/series.txt"
EXPORTED = ["Documentation/ABI", "Documentation/devicetree",
            "Documentation/mddi", "drivers", "include/linux/mddi", "samples",
            "tools/mddi", "tools/testing/selftests"]
# Only the README shows the picture, and patch(1) takes no binary file.
LEFT_OUT = re.compile(r"\.png$")
# How a page names what stays here
STAYS = re.compile(r"\b(tools/testing/(?!selftests)|tools/packaging/|mddi-vm"
                   r"|make (run|shell|test|coverage|lint|bench|deb|series))"
                   r"|[` ](dts|firmware|core|boards|configs)/"
                   r"|\bmodel\b.*\n==")
RULES = re.compile(r"(drivers|samples)/.*/(Makefile|Kconfig)")

NOTE = ("The QEMU model, the test machine (``mddi-vm``), the boards, the "
        "firmware and the ``make`` targets that this manual names are not in "
        "the kernel tree. They are in the stand-alone MDDI repository, {}.")

MAINTAINERS_ENTRY = """\
MDDI (MOBILE DISPLAY DIGITAL INTERFACE) SUBSYSTEM
M:\t@author@
L:\tdri-devel@lists.freedesktop.org
S:\tMaintained
F:\tDocumentation/ABI/testing/*mddi*
F:\tDocumentation/devicetree/bindings/display/mddi/
F:\tDocumentation/devicetree/bindings/phy/qemu,mddi-*.yaml
F:\tDocumentation/mddi/
F:\tdrivers/gpu/drm/mddi/
F:\tdrivers/mddi/
F:\tdrivers/phy/mddi/
F:\tinclude/linux/mddi/
F:\tsamples/mddi/
F:\ttools/mddi/
F:\ttools/testing/selftests/mddi/

"""


@dataclass(frozen=True)
class Hook:
    """What one of the kernel's files gains when one of ours appears."""

    ours: str
    theirs: str
    before: str  # a pattern for the start of a line
    text: str


HOOKS = [
    Hook("drivers/mddi/Kconfig", "drivers/Kconfig",
         "endmenu", 'source "drivers/mddi/Kconfig"\n\n'),
    Hook("drivers/mddi/Makefile", "drivers/Makefile",
         r"obj-\$\(CONFIG_MOST\)", "obj-$(CONFIG_MDDI)\t\t+= mddi/\n"),
    Hook("drivers/phy/mddi/Kconfig", "drivers/phy/Kconfig",
         'source "drivers/phy/mediatek/',
         'source "drivers/phy/mddi/Kconfig"\n'),
    Hook("drivers/phy/mddi/Makefile", "drivers/phy/Makefile",
         r"\t+ +mediatek/", "\t\t\t\t\t   mddi/\t\\\n"),
    Hook("drivers/gpu/drm/mddi/Kconfig", "drivers/gpu/drm/Kconfig",
         'source "drivers/gpu/drm/mediatek/',
         'source "drivers/gpu/drm/mddi/Kconfig"\n'),
    Hook("drivers/gpu/drm/mddi/Makefile", "drivers/gpu/drm/Makefile",
         r"obj-\$\(CONFIG_DRM_MEDIATEK\)",
         "obj-$(CONFIG_DRM_MDDI) += mddi/\n"),
    Hook("samples/mddi/Kconfig", "samples/Kconfig",
         'source "samples/rust/', 'source "samples/mddi/Kconfig"\n\n'),
    Hook("samples/mddi/Makefile", "samples/Makefile",
         r"obj-\$\(CONFIG_SAMPLES_RUST\)",
         "obj-$(CONFIG_SAMPLE_MDDI)\t\t+= mddi/\n"),
    Hook("tools/testing/selftests/mddi/Makefile",
         "tools/testing/selftests/Makefile",
         r"TARGETS \+= membarrier", "TARGETS += mddi\n"),
    Hook("Documentation/mddi/index.rst", "Documentation/subsystem-apis.rst",
         " +leds/index", "   mddi/index\n"),
    Hook("MAINTAINERS", "MAINTAINERS",
         r"(?<=\n\n)(MD[E-Z]|ME)[^:]", MAINTAINERS_ENTRY),
]


@dataclass(frozen=True)
class Patch:
    message: str
    files: list[str]


def exported() -> list[str]:
    names = output(["git", "ls-files", "-z", "--cached", "--others",
                    "--exclude-standard", *EXPORTED], TOP).split("\0")
    return sorted(name for name in names
                  if (TOP / name).is_file() and not LEFT_OUT.search(name))


def _matches(pattern: str, name: str) -> bool:
    """As the shell would, with *, [ab] and {a,b}."""
    regex = re.sub(r"\{(.*?)\}", lambda m: f"({m[1].replace(',', '|')})",
                   pattern.replace(".", r"\.").replace("*", "[^/]*"))
    return bool(re.fullmatch(regex, name))


def plan(text: str, names: list[str]) -> tuple[str, list[Patch]]:
    """The cover letter, and the patches that share out these files."""
    cover, *entries = re.split(r"(?m)^Subject: ", text)[1:]
    left = [name for name in [*names, "MAINTAINERS"]
            if not RULES.fullmatch(name)]
    patches = []
    for entry in entries:
        head, _, body = entry.partition("\n\n")
        subject, _, patterns = head.partition("\nFiles:")
        files = []
        for pattern in patterns.split():
            found = [name for name in left if _matches(pattern, name)]
            if not found:
                raise Error(f"{PLAN.name}: no file is left for {pattern}")
            left = [name for name in left if name not in found]
            files += found
        patches.append(Patch(f"{subject}\n\n{body}", files))
    if left:
        raise Error(f"{PLAN.name}: no patch takes {', '.join(left)}")
    return cover, patches


def _author() -> tuple[str, str]:
    name, address = map(util.git_setting, ("user.name", "user.email"))
    if not name or not address:
        raise UsageError("the patches need an author to sign them off: set "
                         "user.name and user.email with 'git config'")
    return name, address


def whereabouts(url: str, author: str) -> str:
    """A clone's origin may be a local path, or hold a password."""
    if not url:
        origin = re.fullmatch(r"(https?|git)://(?:[^/]*@)?(.+)",
                              util.git_setting("remote.origin.url"))
        url = f"{origin[1]}://{origin[2]}" if origin else ""
    return f"at {url}" if url else f"which {author} keeps"


def _fill(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 75, subsequent_indent=indent,
                         break_long_words=False, break_on_hyphens=False)


def annotate(page: str, where: str) -> str:
    """The page, with a note below its title if it names what stays here."""
    if not STAYS.search(page):
        return page
    note = _fill(f".. note:: {NOTE.format(where)}", "   ")
    return re.sub(r"(?m)^\w.*\n=+\n\n", lambda title: f"{title[0]}{note}\n\n",
                  page, count=1)


def _hook(hook: Hook, base: Path, repo: Path, author: str) -> None:
    text = (base / hook.theirs).read_text(encoding="utf-8")
    places = list(re.finditer(f"(?m)^{hook.before}", text))
    if re.search(r"\bmddi\b", text):
        raise UsageError(f"{base / hook.theirs} names mddi already")
    if not places:
        raise Error(f"{base / hook.theirs} has no line like '{hook.before}'")
    at = places[0].start()
    (repo / hook.theirs).write_text(
        text[:at] + hook.text.replace("@author@", author) + text[at:],
        encoding="utf-8")


def _copy(name: str, source: Path, dest: Path) -> None:
    (dest / name).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source / name, dest / name)


def export(base: Path, author: tuple[str, str], dest: Path,
           url: str = "") -> list[Path]:
    """Replace the patches in dest by ones for this kernel source tree."""
    names = exported()
    cover, patches = plan(PLAN.read_text(), names)
    person = "{} <{}>".format(*author)
    where = whereabouts(url, person)
    cover = cover.rstrip() + "\n" + _fill(
        f"They are in the stand-alone MDDI repository, {where}.")
    rules = {name: (TOP / name).read_text()
             for name in names if RULES.fullmatch(name)}

    # A repository of only the files that change takes no time to make.
    with tempfile.TemporaryDirectory() as folder:
        repo = Path(folder)

        def git(*args: util.Arg, stdin: str = "") -> str:
            return output(["git", "-c", f"user.name={author[0]}",
                           "-c", f"user.email={author[1]}", *args],
                          repo, {"HOME": folder}, stdin)

        git("init", "--initial-branch=mddi")
        for hook in HOOKS:
            if not (base / hook.theirs).is_file():
                raise UsageError(f"{base} is no kernel source tree: it has "
                                 f"no {hook.theirs}")
            _copy(hook.theirs, base, repo)
        git("add", ".")
        git("commit", "--message=base")

        sources: set[str] = set()
        for patch in patches:
            sources.update(patch.files)
            for name in set(patch.files) & set(names):
                _copy(name, TOP, repo)
                if name.endswith(".rst"):
                    (repo / name).write_text(
                        annotate((TOP / name).read_text(), where))
            grown = kbuild.cut(rules, sources)
            for name, text in grown.items():
                (repo / name).write_text(text)
            for hook in HOOKS:
                if hook.ours in sources or hook.ours in grown:
                    _hook(hook, base, repo, person)
            git("add", ".")
            git("commit", "--signoff", "--file=-", stdin=patch.message)
        for name, text in rules.items():
            if grown.get(name) != text:
                raise Error(f"{name} names a source that is not exported, or "
                            "has a stray blank line")

        for old in dest.glob("[0-9][0-9][0-9][0-9]-*.patch"):
            old.unlink()
        made = git("-c", f"branch.mddi.description={cover}", "format-patch",
                   "--cover-letter", "--cover-from-description=subject",
                   "--output-directory", dest, f"mddi~{len(patches)}..mddi")
    return [Path(line) for line in made.splitlines()]


def main() -> int:
    if not shutil.which("git"):
        raise UsageError("this needs git")
    author = _author()
    source, url = sys.argv[1:]
    if source:
        base = Path(source).expanduser().absolute()
    else:
        util.install_packages("host")
        base = kernel.latest_source()
    files = export(base, author, BUILD / "series", url)
    print(f"{len(files) - 1} patches and a cover letter are in build/series")
    return 0


if __name__ == "__main__":
    util.main(main)
