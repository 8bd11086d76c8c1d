"""Weighted k-means of fixed-point vectors, under L1 or squared L2."""

from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule, refill_empty, run_passes
from abstraction_cli.clustering.tiles import Tiled, sketches_of, uses_sketches
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I16, I32, I64
from abstraction_cli.kernels.seeding import Seeding
from abstraction_cli.runtime.blocks import Runner, frozen

SAMPLE_ROWS_PER_CENTRE = 40
LEAST_SAMPLE_ROWS = 50_000
SAMPLE_PASSES = 10
_BLOCK_ROWS = 1 << 15
_GROUP_ROWS = 32
_FEW_MOVED = 6  # when at most one row in this many has moved, correcting the last sums beats adding up again
_SEEDS_PER_BLOCK = 256


class VectorSpace:
    """Distinct rows[n, even width] with positive weights. A centre is its bucket's mean, rounded."""

    def __init__(self, rows: I16, weights: I64, squared: bool, runner: Runner) -> None:
        self.rows, self.weights, self.squared, self.runner = frozen(rows), frozen(weights), squared, runner
        self._summed: tuple[I32, I64] | None = None

    @cached_property
    def sketches(self) -> I32 | None:
        if not uses_sketches(self.rows, self.squared):
            return None
        blocks = self.runner.map(lambda rows: sketches_of(self.rows[rows]), len(self.rows), _BLOCK_ROWS)
        return frozen(np.concatenate(list(blocks)))

    def assign(self, centres: I16, guess: I32 | None = None) -> tuple[I32, I32]:
        tiled, rows, sketches = Tiled(centres, self.squared), self.rows, None if guess is None else self.sketches
        labels, costs = np.empty((2, len(rows)), np.int32)

        def search(block: slice) -> tuple[slice, I32, I32]:
            hints = (None if each is None else each[block] for each in (guess, sketches))
            return block, *tiled.nearest(rows[block], *hints)

        # Narrow rows are searched from in groups of one guess, so a block should have many rows for each.
        grouped = guess is not None and sketches is None
        size = max(_BLOCK_ROWS, _GROUP_ROWS * len(centres) * grouped)
        self.runner.fill((labels, costs), search, len(rows), size)
        return labels, costs

    def _sums(self, labels: I32, count: int) -> I64:
        """[buckets, width + 1]: the weighted sum of the rows, and the weight."""
        if self._summed and len(self._summed[1]) == count:
            before, sums = self._summed
            if len(moved := np.flatnonzero(labels != before)) <= len(labels) // _FEW_MOVED:
                tally.move_rows(self.rows, self.weights, moved, before, labels, sums := sums.copy())
                return sums

        def add(rows: slice) -> I64:
            sums = np.zeros((count, self.rows.shape[1] + 1), np.int64)
            tally.add_rows(self.rows[rows], self.weights[rows], labels[rows], sums)
            return sums

        return reduce(np.add, self.runner.map(add, len(labels), max(4 * _BLOCK_ROWS, 32 * count)))

    def move(self, centres: I16, labels: I32) -> I16:
        sums = self._sums(labels, len(centres))
        self._summed = labels.copy(), sums
        return ((2 * sums[:, :-1] + sums[:, -1:]) // (2 * sums[:, -1:])).astype(np.int16)

    def seed(self, count: int, random: np.random.Generator) -> I16:
        seeding = Seeding(Tiled(self.rows, self.squared), self.weights)
        uniforms, chosen = random.random(count), np.empty(count, np.int64)
        self.runner.inside_block().run(
            lambda seeds: seeding.draw(uniforms[seeds], chosen[seeds]), count, _SEEDS_PER_BLOCK
        )
        return self.rows[chosen]

    def settle(self, centres: I16, guess: I32 | None = None) -> I16:
        """Centres of which each is some row's nearest. Every step lowers the cost, so the loop ends."""
        centres = centres.copy()
        while True:
            labels, costs = self.assign(centres, guess)
            moved = refill_empty(labels, costs, self.weights, len(centres))
            if not len(moved):
                return centres
            centres[labels[moved]] = self.rows[moved]


def weighted_sample(weights: I64, size: int, random: np.random.Generator) -> tuple[I64, I64]:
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
    trial, squared = schedule, space.squared
    if len(rows) > 2 * size:
        drawn, times = weighted_sample(weights, size, np.random.default_rng([schedule.seed, 0]))
        if len(drawn) > count:
            rows, weights, trial = rows[drawn], times, replace(schedule, passes=min(schedule.passes, SAMPLE_PASSES))
    inner = runner.inside_block() if schedule.restarts > 1 else runner

    def restart(numbers: slice) -> Clustering[I16]:
        sample, random = (
            VectorSpace(rows, weights, squared, inner),
            np.random.default_rng([schedule.seed, numbers.stop]),
        )
        return run_passes(sample, lambda: (sample.seed(count, random), None), count, trial, label and f"{label}: start")

    def best_start() -> Clustering[I16]:
        starts = runner.share(restart, schedule.restarts, 1, label and f"{label}: restarts", kept=True)
        return min(starts, key=lambda found: min(found.costs))

    if rows is space.rows:
        return best_start()
    step = label and f"{label}: passes"

    def report(costs: tuple[float, ...]) -> None:
        if label:
            runner.progress.note(f"{label}: pass {len(costs)} of at most {schedule.passes}")

    return run_passes(space, lambda: (best_start().centres, None), count, schedule, step, report)
