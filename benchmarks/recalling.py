"""Benchmarks on the full deck of the methods that recall earlier rounds: krwi, kroi and krwemd.

Counting hold'em's classes for every round and recall takes 28 s and 4.42 GB. Assigning the river to 20,000 centres
takes 17 s on one core. A vectorised scan of every centre, as in the paper's Algorithm A3, would take 543 s, scaled up
from 1.5 million of the 577 million classes.
"""

import ctypes
import resource
import time
from functools import partial
from pathlib import Path

import numpy as np

from abstraction_cli.clustering.tiles import as_rows
from abstraction_cli.features.files import DEFAULT_BINS, Features
from abstraction_cli.features.pairs import PairList
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.features.recall import Recall
from abstraction_cli.kernels.arrays import I16, Ints
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.krwemd import WinrateRows, assign
from abstraction_cli.methods.winrate_classes import unstored_outcomes
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import usable_cores
from benchmarks.measure import c_library, report, report_ratio, run_command, seconds

CONFIG = load_config("holdem-krwemd")
HOLDEM, RIVER = CONFIG.game, 3


def class_counts(out: Path) -> None:
    def count_all() -> None:
        outcomes = unstored_outcomes(HOLDEM, runner)
        for kind in ("winrate", "outcome"):
            potential = PotentialClasses(HOLDEM, outcomes, kind=kind, runner=runner)
            for round_ in HOLDEM.rounds:
                for recall in range(round_ + 1):
                    Recall(potential, round_, recall).count()

    with Runner(usable_cores()) as runner:
        wall = seconds(count_all)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9 * 1024  # or an earlier benchmark's, if higher
    report(
        "all twenty class counts of hold'em",
        f"{wall:.0f} s, {peak:.2f} GB",
        "900 s, 12 GB",
        met=wall <= 900 and peak <= 12,
    )


def krwemd_small(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    config = out / "numeral211-krwemd.toml"
    config.write_text(
        'game = "numeral211"\nflop = {method = "krwemd", buckets = 225}\nriver = {method = "krwemd", buckets = 396}\n'
    )
    usage = run_command("build", config, "--out", out / "numeral211-krwemd", "--force", "--quiet")
    report("cold `krwemd` on Numeral211 at 100/225/396", f"{usage.wall:.1f} s")


def _compiled_scan(out: Path, points: WinrateRows, pairs: PairList, centres: I16, labels: Ints) -> float:
    """The seconds that krwemd_scan.c takes for one class, over runs spread through them. It must agree with ours."""
    scan, by_coordinate = c_library("krwemd_scan", out).scan, np.ascontiguousarray(centres.T)
    total, scanned = 0.0, 0
    for first in np.linspace(0, len(pairs.starts) - 2001, 50).astype(int).tolist():
        starts = pairs.starts[first : first + 2001]
        own = slice(starts[0], starts[-1])
        rows = points.rows(slice(first, first + 2000), np.diff(starts), pairs.current_classes[own])
        found = np.empty(len(rows), np.int32)
        pointers = [ctypes.c_void_p(each.ctypes.data) for each in (rows, by_coordinate, found)]
        total += seconds(partial(scan, *pointers, len(rows), len(centres)))
        np.testing.assert_array_equal(found, labels[own])
        scanned += len(rows)
    return total / scanned


def krwemd_river(out: Path) -> None:
    """Giving every river class its nearest centre, beside a compiled scan of all the centres."""
    folder = out / "holdem-krwemd"
    run_command("build", "holdem-krwemd", "--out", folder, "--quiet")
    maps, request = MapFolder(folder), Request(HOLDEM, RIVER, CONFIG.rounds[RIVER], DEFAULT_BINS)
    winrates = maps.require(RIVER).file.read("centres", "f", (None, None, 3))
    cost = float(maps.require(RIVER).file.read("pass_costs", "f", (None,)).min())
    with Runner(usable_cores()) as runner:
        potential = PotentialClasses(
            HOLDEM, Features(folder, HOLDEM, DEFAULT_BINS).outcomes, kind="winrate", runner=runner
        )
        recalled = Recall(potential, RIVER, RIVER)
        points, pairs = WinrateRows(request, potential, recalled), recalled.pairs()
        coordinates = (np.cumsum(winrates, axis=2)[:, :, :2] - 0.5) * points.spans[:, None]
        centres, started = as_rows(np.rint(coordinates).reshape(len(winrates), -1)), time.process_time()
        labels = assign(points, pairs, centres, mean_cost=cost * points.scale, runner=runner)
        ours = time.process_time() - started
    scan = _compiled_scan(out, points, pairs, centres, labels) * len(labels)
    report_ratio("`krwemd` assignment of the whole river, core time", ours, scan, "compiled scan", None)


BENCHMARKS = (class_counts, krwemd_small, krwemd_river)
