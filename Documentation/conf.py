# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx settings for building the manual outside a kernel tree.

KSRC names a kernel source tree, which provides the kernel-doc extension.
"""

import os
import sys
from pathlib import Path

kernel = Path(os.environ["KSRC"])
top = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(kernel / "Documentation/sphinx"))
os.environ["srctree"] = str(top)

project = "MDDI for Linux"
root_doc = "mddi/index"
include_patterns = ["mddi/**"]
extensions = ["kerneldoc", "rstFlatTable"]
primary_domain = "c"
highlight_language = "none"
html_show_copyright = False
c_id_attributes = ["__iomem", "__must_check", "__packed", "__rcu", "__user"]

kerneldoc_bin = str(kernel / "scripts/kernel-doc")
kerneldoc_srctree = str(top)
