# SPDX-License-Identifier: GPL-2.0-only
"""The modules on kernels that we never boot. "make lint" has 32-bit Arm."""

import re
import tempfile
import unittest
from pathlib import Path

from mddivm import kernel, targets

from .test_dkms import listed_modules

# Debian builds no x86 driver that selects these helpers, so their exports are
# borrowed from arm64.
ABSENT_ON_AMD64 = (r"(?m)^\w+\t(?:\w+\t\S+/drm_dma_helper\t|"
                   r"drm_bridge_connector_).*\n")


def listed_names(kdir: Path) -> set[str]:
    return {Path(path).name for path in listed_modules(kdir)}


class Builds(unittest.TestCase):
    long = True
    maxDiff = None

    def test_missing_options_are_named(self) -> None:
        build = targets.build(targets.x86_64)
        self.assertRegex(build.complaints,
                         "The kernel lacks .*CONFIG_DRM_GEM_DMA_HELPER")
        self.assertEqual(build.modules, set())

    def test_x86_64(self) -> None:
        exports = kernel.KERNELS["stock"]().kdir / "Module.symvers"
        with tempfile.NamedTemporaryFile("w") as absent:
            absent.writelines(re.findall(ABSENT_ON_AMD64, exports.read_text()))
            absent.flush()
            build = targets.build(targets.x86_64, "W=1", "mddi-needs=",
                                  f"KBUILD_EXTRA_SYMBOLS={absent.name}")
        self.assertEqual(build.complaints, "")
        self.assertLessEqual(listed_names(targets.headers("amd64", "amd64")),
                             build.modules)

    def test_without_optional_subsystems(self) -> None:
        build = targets.build(targets.bare, "W=1")
        self.assertEqual(build.complaints, "")
        self.assertIn("mddi-drm", build.modules)
        self.assertEqual(build.modules, listed_names(targets.bare_kdir()))
