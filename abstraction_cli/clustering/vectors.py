"""Weighted k-means of fixed-point vectors, under L1 or squared L2."""

from dataclasses import replace

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule, refill_empty, run_passes
from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.kernels import nearest, tally
from abstraction_cli.kernels.arrays import I16, I32, I64
from abstraction_cli.kernels.seeding import Seeding
from abstraction_cli.runtime.blocks import Runner

SAMPLE_ROWS_PER_CENTRE = 40
LEAST_SAMPLE_ROWS = 50_000
SAMPLE_PASSES = 10
_BLOCK_ROWS = 1 << 15
_SEEDS_PER_BLOCK = 256


class VectorSpace:
    """Distinct rows[n, even width] with positive weights. A centre is its bucket's mean, rounded."""

    def __init__(self, rows: I16, weights: I64, squared: bool, runner: Runner) -> None:
        self.rows, self.weights, self.squared, self.runner = rows, weights, squared, runner

    def assign(self, centres: I16) -> tuple[I32, I32]:
        tiled = Tiled(centres, self.squared)
        labels, costs = np.empty((2, len(self.rows)), np.int32)
        self.runner.run(
            lambda rows: nearest.nearest(tiled, self.rows[rows], labels[rows], costs[rows]), len(labels), _BLOCK_ROWS
        )
        return labels, costs

    def move(self, centres: I16, labels: I32) -> I16:
        def add(rows: slice) -> I64:
            sums = np.zeros((len(centres), centres.shape[1] + 1), np.int64)
            tally.add_rows(self.rows[rows], self.weights[rows], labels[rows], sums)
            return sums

        blocks = self.runner.map(add, len(labels), max(4 * _BLOCK_ROWS, 32 * len(centres)))
        sums = sum(blocks, start=np.zeros((1, 1), np.int64))
        return ((2 * sums[:, :-1] + sums[:, -1:]) // (2 * sums[:, -1:])).astype(np.int16)

    def seed(self, count: int, random: np.random.Generator) -> I16:
        seeding = Seeding(Tiled(self.rows, self.squared), self.rows, self.weights)
        uniforms, chosen = random.random(count), np.empty(count, np.int64)
        self.runner.inside_block().run(
            lambda seeds: seeding.draw(uniforms[seeds], chosen[seeds]), count, _SEEDS_PER_BLOCK
        )
        return self.rows[chosen]

    def settle(self, centres: I16) -> I16:
        """Centres of which each is some row's nearest. Every step lowers the cost, so the loop ends."""
        centres = centres.copy()
        while True:
            labels, costs = self.assign(centres)
            moved = refill_empty(labels, costs, self.weights, len(centres))
            if not len(moved):
                return centres
            centres[labels[moved]] = self.rows[moved]


def _weighted_sample(weights: I64, size: int, random: np.random.Generator) -> tuple[I64, I64]:
    """Evenly spaced draws along the running weight: the rows drawn, and how often."""
    running = np.cumsum(weights)
    marks = ((np.arange(size) + random.random()) * (int(running[-1]) / size)).astype(np.int64)
    return np.unique(np.searchsorted(running[:-1], marks, side="right"), return_counts=True)


def cluster_vectors(space: VectorSpace, count: int, schedule: Schedule, label: str) -> Clustering[I16]:
    """Seed and restart on a weighted sample, then finish the best start on every row.

    Gives fewer than `count` buckets only if there are fewer rows.
    """
    rows, weights, runner = space.rows, space.weights, space.runner
    if count >= len(rows):
        return Clustering(np.arange(len(rows), dtype=np.int32), rows, (0.0,))
    size = max(LEAST_SAMPLE_ROWS, SAMPLE_ROWS_PER_CENTRE * count)
    trial = schedule
    if len(rows) > 2 * size:
        drawn, times = _weighted_sample(weights, size, np.random.default_rng([schedule.seed, 0]))
        if len(drawn) > count:
            rows, weights, trial = rows[drawn], times, replace(schedule, passes=min(schedule.passes, SAMPLE_PASSES))

    def restart(numbers: slice) -> Clustering[I16]:
        sample = VectorSpace(rows, weights, space.squared, runner.inside_block() if schedule.restarts > 1 else runner)
        return run_passes(
            sample, sample.seed(count, np.random.default_rng([schedule.seed, numbers.stop])), count, trial
        )

    best = min(
        runner.map(restart, schedule.restarts, 1, label and f"{label}: restarts"), key=lambda found: min(found.costs)
    )
    if rows is space.rows:
        return best
    with runner.progress.task(label and f"{label}: passes", schedule.passes) as advance:
        return run_passes(space, best.centres, count, schedule, lambda cost: advance(1))
