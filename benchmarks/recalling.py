"""Benchmarks on the full deck of the methods that recall earlier rounds: krwi, kroi and krwemd."""

import resource
import time
from pathlib import Path

import numpy as np

from abstraction_cli.clustering.tiles import as_rows
from abstraction_cli.features.files import DEFAULT_BINS, Features
from abstraction_cli.features.pairs import PairList
from abstraction_cli.features.potential_classes import PotentialClasses, unstored_outcomes
from abstraction_cli.features.recall import Recall
from abstraction_cli.kernels.arrays import F64
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Request
from abstraction_cli.methods.krwemd import WinrateRows, assign, weights_of
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import usable_cores
from benchmarks.measure import report, report_ratio, run_command, seconds
from benchmarks.stages import cold_build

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


def krwemd_builds(out: Path) -> None:
    cold_build(out, "holdem-krwemd", None, 12)

    config = out / "numeral211-krwemd.toml"
    config.write_text(
        'game = "numeral211"\nflop = {method = "krwemd", buckets = 225}\nriver = {method = "krwemd", buckets = 396}\n'
    )
    usage = run_command("build", config, "--out", out / "numeral211-krwemd", "--force", "--quiet")
    report("cold `krwemd` on Numeral211 at 100/225/396", f"{usage.wall:.1f} s")


def _plain_scan(potential: PotentialClasses, recalled: Recall, pairs: PairList, centres: F64, weights: F64) -> float:
    """The seconds that the KrwEmd paper's Algorithm A3 takes for one class and one centre.

    It looks the class up in four tables of the centre's EMDs, one for each round. To be fair to it, making the tables
    is not timed, and the classes come in runs of neighbours that fit in the cache.
    """
    runs = np.linspace(0, len(pairs.current_classes) - 20_000, 50).astype(int)[:, None] + np.arange(20_000)
    earlier_ids = np.searchsorted(pairs.starts, runs, "right") - 1
    ids = [
        each.astype(np.intp)
        for each in (pairs.current_classes[runs], *(classes[earlier_ids] for classes in recalled.earlier_classes))
    ]
    rates = [potential.classes(RIVER - back).outcomes / HOLDEM.showdowns(RIVER - back) for back in range(len(weights))]
    least, nearest, total = np.full(runs.shape, np.inf, np.float32), np.zeros(runs.shape, np.int32), 0.0
    for number, centre in enumerate(centres[:: len(centres) // 100]):
        tables = [
            (weight * (np.abs(rate[:, 0] - win) + np.abs(1 - rate.sum(axis=1) - lose))).astype(np.float32)
            for weight, rate, (lose, _, win) in zip(weights, rates, centre, strict=True)
        ]
        started = time.perf_counter()
        for run in range(len(runs)):
            distances = tables[0].take(ids[0][run], mode="wrap")
            for table, own in zip(tables[1:], ids[1:], strict=True):
                distances += table.take(own[run], mode="wrap")
            np.putmask(nearest[run], distances < least[run], number)
            np.minimum(least[run], distances, out=least[run])
        total += time.perf_counter() - started
    return total / (100 * runs.size)


def krwemd_river(out: Path) -> None:
    """Giving every river class its nearest centre, beside the paper's plain scan of all the centres."""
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
        started = time.process_time()
        assign(
            points,
            pairs,
            as_rows(np.rint(coordinates).reshape(len(winrates), -1)),
            mean_cost=cost * points.scale,
            runner=runner,
        )
        ours = time.process_time() - started
    plain = _plain_scan(potential, recalled, pairs, winrates, weights_of(request))
    report_ratio(
        "`krwemd` assignment of the whole river, core time",
        ours,
        plain * len(pairs.current_classes) * len(winrates),
        "plain scan",
        1000,
    )


BENCHMARKS = (class_counts, krwemd_builds, krwemd_river)
