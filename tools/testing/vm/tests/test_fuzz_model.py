# SPDX-License-Identifier: GPL-2.0-only
"""No guest crashes or hangs the model: tools/testing/qemu/fuzz/."""

import shutil
import tempfile
from pathlib import Path
from typing import Optional

from mddivm import cache, payload
from mddivm.util import BUILD, JOBS, TOP, attempt, output

from . import libfuzzer

SOURCES = TOP / "tools/testing/qemu"
# Where that folder's Makefile looks for what to measure.
CORPUS = BUILD / "model-fuzz/corpus"
MAX_LEN = 1024
# The edges that a target's seeds reach, less a tenth. Below that, its
# prologue or its seeds no longer get past the first checks.
LEAST_EDGES = {"ds": 2300, "dphy": 2100, "cphy": 2200, "serdes": 1800,
               "msm": 1500, "usb": 1200, "fixture": 900, "client-v0": 1100,
               "client-v1": 700}


def build(dest: Path, plant: Optional[Path] = None) -> Path:
    sources = cache.snapshot(SOURCES, ["fuzz", "mddi/core", "tests"])
    with payload.workspace("model fuzzers", sources) as work:
        out = work / "out"
        output(["make", "-s", JOBS, "-C", work / "src/fuzz", f"O={out}",
                *(["planted", f"PLANT={plant}"] if plant else [])])
        return Path(shutil.copy(out / ("planted" if plant else "model-fuzz"),
                                dest))


def fuzz(program: Path, target: str, runs: int, repeat: str,
         keep: Optional[Path] = None) -> libfuzzer.Outcome:
    env = {"MDDI_FUZZ_TARGET": target}
    with tempfile.TemporaryDirectory() as seeds:
        start = attempt([program, "-help=1"],
                        env={**env, "MDDI_FUZZ_SEEDS": seeds})
        if start.returncode:
            return libfuzzer.Outcome(f"In the prologue:\n{start.stderr}", 0)
        # libFuzzer would take a folder's files in the file system's order.
        files = ",".join(sorted(map(str, Path(seeds).iterdir())))
        # Its entropic schedule would take a quarter of the time.
        outcome = libfuzzer.run(
            program, f"model-{target}", runs, MAX_LEN, repeat,
            lambda corpus: env, keep, [f"-seed_inputs={files}", "-entropic=0"])
        if keep:
            shutil.copytree(seeds, keep, dirs_exist_ok=True)
        return outcome


class Short(libfuzzer.FuzzTest):
    runs = 2000
    goal = "test"

    def test_every_target(self) -> None:
        repeat = f"make {self.goal} TESTS=fuzz_model/{type(self).__name__}"
        with tempfile.TemporaryDirectory() as scratch:
            program = build(Path(scratch))
            for target, least in LEAST_EDGES.items():
                with self.subTest(target):
                    self.assert_clean(fuzz(program, target, self.runs, repeat,
                                           CORPUS / target), least)


class Long(Short):
    long = True
    runs = 30000
    goal = "test-long"


class Planted(libfuzzer.FuzzTest):
    """Without one of its checks, the model fails."""

    long = True

    def plant(self, target: str, file: str, check: str,
              instead: str) -> libfuzzer.Outcome:
        text = (SOURCES / "mddi/core" / file).read_text()
        self.assertEqual(text.count(check), 1)
        with tempfile.TemporaryDirectory(dir=cache.root()) as scratch:
            plant = Path(scratch, file)
            plant.write_text(text.replace(check, instead))
            return fuzz(build(Path(scratch), plant), target, Long.runs,
                        "make test-long TESTS=fuzz_model/Planted")

    def test_window_past_the_packet_buffer(self) -> None:
        self.assert_found(self.plant(
            "ds", "controller-operations.c", "(&encap) > MDDI_MAX_SIZE",
            "(&encap) > UINT32_MAX"))

    def test_entries_past_the_color_map(self) -> None:
        self.assert_found(self.plant(
            "client-v0", "client-draw.c",
            "client->env->settings.map_entries);", "UINT32_MAX);"))

    def test_event_that_stays_due(self) -> None:
        self.assert_found(self.plant(
            "msm", "link-wake.c", "ps > link->env->now_ps ? ps : MDDI_NEVER",
            "ps >= link->env->now_ps ? ps : MDDI_NEVER"), "hangs")
