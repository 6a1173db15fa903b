# SPDX-License-Identifier: GPL-2.0-only
"""make deb: the modules' source as a Debian package for DKMS."""

import email.utils
import getpass
import gzip
import hashlib
import os
import re
import shutil
import socket
import tempfile
import time
from datetime import datetime, timezone
from pathlib import Path

from . import cache, payload, util
from .util import BUILD, TOP, UsageError, output

TEMPLATES = TOP / "tools/packaging/debian"
DOC = "usr/share/doc/mddi-dkms"


def version() -> str:
    match = re.search(r'(?m)^PACKAGE_VERSION="(\d[\w.+~]*)"$',
                      (TOP / "dkms.conf").read_text())
    if not match:
        raise UsageError('dkms.conf needs a line like PACKAGE_VERSION="1.0"')
    return match[1]


def _maintainer() -> str:
    """Whoever makes the package, as Debian's tools or git know them."""
    name = os.environ.get("DEBFULLNAME") or util.git_setting("user.name")
    address = os.environ.get("DEBEMAIL") or util.git_setting("user.email")
    # DEBEMAIL may hold both.
    if match := re.fullmatch(r"(.+?)\s*<(.+)>", address):
        name, address = os.environ.get("DEBFULLNAME") or match[1], match[2]
    return (f"{name or getpass.getuser()} "
            f"<{address or f'{getpass.getuser()}@{socket.gethostname()}'}>")


def _time_s() -> int:
    text = os.environ.get("SOURCE_DATE_EPOCH") or str(int(time.time()))
    if not re.fullmatch(r"[0-9]{1,10}", text):
        raise UsageError(f"SOURCE_DATE_EPOCH is '{text}', not a number of "
                         "seconds")
    return int(text)


def _contents(time_s: int) -> cache.Files:
    fields = {"version": version(), "maintainer": _maintainer(),
              "date": email.utils.format_datetime(
                  datetime.fromtimestamp(time_s, timezone.utc))}

    def filled(name: str) -> bytes:
        return re.sub(r"@(\w+)@", lambda match: fields[match[1]],
                      (TEMPLATES / name).read_text()).encode()

    sources = payload.module_sources() | cache.snapshot(TOP, ["dkms.conf"])
    files = {f"usr/src/mddi-{version()}/{name}": data
             for name, data in sources.items()}
    files[f"{DOC}/copyright"] = filled("copyright")
    files[f"{DOC}/changelog.gz"] = gzip.compress(filled("changelog"), mtime=0)

    fields["size_kib"] = str(sum(len(data) // 1024 + 1
                                 for data in files.values()))
    files["DEBIAN/md5sums"] = "".join(
        f"{hashlib.md5(data).hexdigest()}  {name}\n"
        for name, data in sorted(files.items())).encode()
    for name in "control", "postinst", "prerm":
        files[f"DEBIAN/{name}"] = filled(name)
    return files


def main() -> int:
    package = BUILD / f"mddi-dkms_{version()}_all.deb"
    time_s = _time_s()
    with tempfile.TemporaryDirectory() as folder:
        tree, made = Path(folder, "tree"), Path(folder, package.name)
        cache.mirror(_contents(time_s), tree)
        # The user's umask must not reach the package.
        for directory, _, _ in os.walk(tree):
            os.chmod(directory, 0o755)
        output(["dpkg-deb", "--root-owner-group", "--build", tree, made],
               env={"SOURCE_DATE_EPOCH": str(time_s)})
        BUILD.mkdir(exist_ok=True)
        shutil.move(made, package)
    print(f"The package is {package.relative_to(TOP)}")
    return 0


if __name__ == "__main__":
    util.main(main)
