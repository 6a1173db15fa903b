# SPDX-License-Identifier: GPL-2.0-only
"""The emulated bridge's firmware, compiled into a layer of the guest."""

import sys
from pathlib import Path

from . import cache, images
from .util import TOP, output

COMPILER = TOP / "tools/mddi/mddi-fw.py"
SOURCE = TOP / "firmware/qemu-bridge.txt"
# As the board's device tree names it, and as the client's codes do.
NAMES = "qemu-bridge.bin", "d263-8722.bin"
LAYERS_KEPT = 16


def layer() -> Path:
    def build(dest: Path, log: Path) -> None:
        folder = dest / "tree/lib/firmware/mddi"
        folder.mkdir(parents=True)
        for name in NAMES:
            output([sys.executable, COMPILER, "compile", SOURCE,
                    folder / name])
        images.pack(dest / "tree")
        cache.prune("firmware", LAYERS_KEPT)

    inputs = [path.read_bytes() for path in (Path(__file__), COMPILER, SOURCE)]
    return cache.step("firmware", (images.RECIPE, inputs), None,
                      build) / images.LAYER
