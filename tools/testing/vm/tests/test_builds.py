# SPDX-License-Identifier: GPL-2.0-only
"""The modules on kernels that we never boot. "make lint" has 32-bit Arm."""

import re
import unittest
from pathlib import Path

from mddivm import targets

from .test_dkms import listed_modules

# Debian builds no x86 driver that selects these helpers.
ABSENT_ON_AMD64 = (r'(?m)^WARNING: modpost: "drm_(gem_dma|fb_dma|fbdev_dma|'
                   r'bridge_connector)_\w+" \S+/mddi-drm\.ko\] undefined!\n')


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
        build = targets.build(targets.x86_64, "W=1", "mddi-needs=",
                              "KBUILD_MODPOST_WARN=1")
        self.assertEqual(re.sub(ABSENT_ON_AMD64, "", build.complaints), "")
        self.assertLessEqual(listed_names(targets.headers("amd64", "amd64")),
                             build.modules)

    def test_without_optional_subsystems(self) -> None:
        build = targets.build(targets.bare, "W=1")
        self.assertEqual(build.complaints, "")
        self.assertIn("mddi-drm", build.modules)
        self.assertEqual(build.modules, listed_names(targets.bare_kdir()))
