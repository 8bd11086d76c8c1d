"""Benchmarks on the full deck of holdem-gs3, of holdem-potential, and of the nine-card rollout.

A `potential-emd` pass over the turn takes 28 s on one core, and would take 18,200 s with no pruning. On two cores, a
`potential-emd` preflop of 50 buckets takes 15 s, and the rollout takes 6 s for `holdem` and 10 s for `holdem-5000`.
That of `holdem-gs3` is roughly estimated at 18 minutes.
"""

import time
from functools import partial
from pathlib import Path

import numpy as np

from abstraction_cli.clustering.histogram_space import HistogramSpace
from abstraction_cli.features.matchups import LastRound, count_matchups
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.rollout import stripe_height
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import MemoryLimit, usable_cores
from benchmarks.building import HOLDEM, RIVER, TURN, job_in, labels_of_points, over_next_round, unpruned_seconds
from benchmarks.measure import race, report, report_ratio, run_command
from benchmarks.stages import staged


def potential_preflop(out: Path) -> None:
    folder = out / "holdem-potential"
    run_command("build", "holdem-potential", "--out", folder, "--quiet")
    usage = staged("cluster-preflop", "--game", "holdem", "--out", folder, "--method", "potential-emd", "--buckets", 50)
    report("a `potential-emd` preflop of 50 over `holdem-potential`", str(usage))


def potential_turn(out: Path) -> None:
    """Time one pass from the build's own buckets, and check that no pair of the unpruned sample beats its result."""
    folder = out / "holdem-potential"
    run_command("build", "holdem-potential", "--out", folder, "--round", "turn", "--quiet")
    with Runner(usable_cores()) as runner:
        job = job_in(folder, TURN, runner)
        points, ground = over_next_round(job)
        space = HistogramSpace(points.rows, points.weights, ground, runner, exact=False)
        labels = labels_of_points(job, points)
        centres, started = space.first_centres(labels, 5000), time.process_time()
        found, costs = space.assign(centres, labels)
        space.move(centres, labels)
        ours = time.process_time() - started
        unpruned, rows, columns, sampled = unpruned_seconds(space, centres)
    assert (costs[rows] << 32 | found[rows] <= sampled << 32 | columns).all()
    report_ratio("`potential-emd` turn pass, core time", ours, unpruned, "unpruned", 300)


def rollouts(out: Path) -> None:
    for name in ("holdem", "holdem-5000"):
        run_command("build", name, "--out", out / name, "--quiet")
        report(f"`rollout` of `{name}`", str(staged("rollout", out / name, "--force")))
        (out / name / "rollout.h5").unlink()


def gs3_rollout(out: Path) -> None:
    """Estimate the time of a rollout that is too long to run, from runs of boards spread through the index.

    Each stripe of the table is timed over the runs once and twice. The difference leaves out the cost of setting it up.
    Each time is the best of two, since one slow run can make the difference negative.
    """
    run_command("build", "holdem-gs3", "--out", out / "holdem-gs3", "--quiet")
    river = MapFolder(out / "holdem-gs3").require(RIVER)
    last = LastRound(HOLDEM, river.indexer.groups, river.checked_buckets, river.n_buckets)
    height, total = stripe_height(last.count, usable_cores(), MemoryLimit()), 0.0
    runs = [slice(start, start + 128) for start in np.linspace(0, last.board_classes - 128, 32).astype(int).tolist()]
    with Runner(usable_cores()) as runner:
        for start in range(0, last.count, height):
            rows = slice(start, min(start + height, last.count))
            once, twice = race(*(partial(count_matchups, last, rows, runs * times, runner) for times in (1, 2)), 2)
            total += (twice - once) * last.board_classes / (128 * len(runs))
    report("`rollout` of `holdem-gs3`, counting only, scaled from 4,096 boards", f"{total / 60:.0f} min")


BENCHMARKS = (potential_preflop, potential_turn, rollouts, gs3_rollout)
