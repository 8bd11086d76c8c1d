"""Weighted k-means of integer vectors, under the L1 or the squared L2 distance.

Where the rows are many, the restarts run on a weighted sample of them. Each draws twice the centres by k-means++ and
merges them (see merging.py), which places them well. The best start then needs only a few passes over every row.
"""

from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule, refill_empty, run_passes
from abstraction_cli.clustering.merging import merge_clusters
from abstraction_cli.clustering.tiles import Metric, Tiled, sketches_of, uses_sketches
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I16, I32, I64
from abstraction_cli.kernels.seeding import Seeding
from abstraction_cli.runtime.blocks import Runner, frozen

SAMPLE_ROWS_PER_CENTRE = 40
LEAST_SAMPLE_ROWS = 50_000
SAMPLE_PASSES = 10
# A pass over every row takes at least as long as this many on the sample, so it must gain this many times `tolerance`.
_TOLERANCE_FACTOR = 5
_BLOCK_ROWS = 1 << 15
_GROUP_ROWS = 32
_FEW_MOVED = 6  # when at most one row in this many has moved, correcting the last sums beats adding up again
_SEEDS_PER_BLOCK = 256
_ROWS_A_SEED, _LEAST_ROWS_TO_SEED = 4, 10_000  # seeds that will be merged are drawn from only some of the rows
_OVERSHOOT = 1.6


class VectorSpace:
    """Distinct rows[n, even width] with positive weights, as a lloyd.Space. A centre is its cluster's mean, rounded."""

    def __init__(self, rows: I16, weights: I64, runner: Runner, *, metric: Metric) -> None:
        self.rows, self.weights = frozen(rows), frozen(weights)
        self.runner = runner
        self.metric: Metric = metric
        self._summed: tuple[I32, I64] | None = None  # the labels of the last move, and their sums

    @cached_property
    def sketches(self) -> I32 | None:
        """The rows' sketches, made once for all the passes, or None if the search does not use them."""
        if not uses_sketches(self.rows, self.metric):
            return None
        blocks = self.runner.map(lambda rows: sketches_of(self.rows[rows]), len(self.rows), _BLOCK_ROWS)
        return frozen(np.concatenate(list(blocks)))

    def assign(self, centres: I16, guess: I32 | None = None) -> tuple[I32, I32]:
        tiled, rows = Tiled(centres, metric=self.metric), self.rows
        sketches = self.sketches
        labels, costs = np.empty((2, len(rows)), np.int32)

        def search(block: slice) -> tuple[slice, I32, I32]:
            hints = (None if each is None else each[block] for each in (guess, sketches))
            return block, *tiled.nearest(rows[block], *hints)

        # Narrow rows that share a guess are searched for together, so a block should have many rows for each centre.
        grouped = guess is not None and sketches is None
        size = max(_BLOCK_ROWS, _GROUP_ROWS * len(centres)) if grouped else _BLOCK_ROWS
        self.runner.fill((labels, costs), search, len(rows), size)
        return labels, costs

    def _sums(self, labels: I32, count: int) -> I64:
        """For each cluster, the weighted sum of its rows and then its weight, as [clusters, width + 1]."""
        if self._summed and len(self._summed[1]) == count:
            before, sums = self._summed
            if len(moved := np.flatnonzero(labels != before)) <= len(labels) // _FEW_MOVED:
                sums = sums.copy()
                tally.move_rows(self.rows, self.weights, moved, before=before, labels=labels, sums=sums)
                return sums

        def add(rows: slice) -> I64:
            sums = np.zeros((count, self.rows.shape[1] + 1), np.int64)
            tally.add_rows(self.rows[rows], self.weights[rows], labels[rows], sums)
            return sums

        return reduce(np.add, self.runner.map(add, len(labels), max(4 * _BLOCK_ROWS, 32 * count)))

    def move(self, centres: I16, labels: I32) -> I16:
        sums = self._sums(labels, len(centres))
        self._summed = labels.copy(), sums
        # sum / weight, rounded to the nearest integer
        return ((2 * sums[:, :-1] + sums[:, -1:]) // (2 * sums[:, -1:])).astype(np.int16)

    @cached_property
    def _extremes(self) -> tuple[int, int]:
        return int(self.rows.min()), int(self.rows.max())

    def overshoot(self, centres: I16, means: I16) -> I16:
        """Move centres some way past their means. They mostly keep their direction, so this needs fewer passes.

        It does not help wide rows under L1, such as histograms, whose cost is not least at the mean.
        """
        beyond = centres + _OVERSHOOT * (means - centres).astype(np.float64)
        return np.rint(beyond).clip(*self._extremes).astype(np.int16)

    def seed(self, count: int, random: np.random.Generator) -> I16:
        """Draw `count` of the rows as first centres, by k-means++."""
        seeding = Seeding(Tiled(self.rows, metric=self.metric), self.weights)
        uniforms, chosen = random.random(count), np.empty(count, np.int64)
        self.runner.inside_block().run(
            lambda seeds: seeding.draw(uniforms[seeds], chosen[seeds]), count, _SEEDS_PER_BLOCK
        )
        return self.rows[chosen]

    def seed_and_merge(self, count: int, random: np.random.Generator) -> I16:
        """Draw twice `count` centres by k-means++, give them their rows, and merge those clusters into `count`."""
        some = np.sort(random.permutation(len(self.rows))[: max(_LEAST_ROWS_TO_SEED, _ROWS_A_SEED * 2 * count)])
        drawn_from = VectorSpace(self.rows[some], self.weights[some], self.runner, metric=self.metric)
        seeds = drawn_from.seed(min(2 * count, len(drawn_from.rows)), random)
        labels = self.assign(seeds)[0]
        weights = np.bincount(labels, self.weights).astype(np.float64)
        return merge_clusters(self.move(seeds, labels), weights, count, self.metric)

    def settle(self, centres: I16, guess: I32 | None = None) -> I16:
        """Return the centres, with any that is no row's nearest moved onto a row.

        Assigning rows to the result leaves no cluster empty. Each such move lowers the cost, so the loop ends.
        """
        centres = centres.copy()
        while True:
            labels, costs = self.assign(centres, guess)
            moved = refill_empty(labels, costs, self.weights, len(centres))
            if not len(moved):
                return centres
            centres[labels[moved]] = self.rows[moved]


def weighted_sample(weights: I64, size: int, random: np.random.Generator) -> tuple[I64, I64]:
    """Draw `size` rows in proportion to their weights. Return the distinct rows drawn, and how often each was.

    This is systematic sampling: the draws are evenly spaced along the running weight, from a random start.
    """
    running = np.cumsum(weights)
    marks = ((np.arange(size) + random.random()) * (int(running[-1]) / size)).astype(np.int64)
    return np.unique(np.searchsorted(running[:-1], marks, side="right"), return_counts=True)


def is_large(rows: int, count: int) -> bool:
    """Whether that many rows are so many, for `count` clusters, that k-means starts on a sample of them."""
    return rows > 2 * _sample_size(count)


def _sample_size(count: int) -> int:
    return max(LEAST_SAMPLE_ROWS, SAMPLE_ROWS_PER_CENTRE * count)


def cluster_vectors(space: VectorSpace, count: int, schedule: Schedule, label: str) -> Clustering[I16]:
    """Cluster the rows into `count` clusters, or into one for each row if there are fewer.

    `label` names the work in the progress and the checkpoints. With an empty one it is in neither.
    """
    rows, weights, runner = space.rows, space.weights, space.runner
    if count >= len(rows):
        return Clustering(np.arange(len(rows), dtype=np.int32), rows, (0.0,))
    start_schedule, metric = schedule, space.metric
    if is_large(len(rows), count):
        drawn, times = weighted_sample(weights, _sample_size(count), np.random.default_rng([schedule.seed, 0]))
        if len(drawn) > count:
            rows, weights = rows[drawn], times
            start_schedule = replace(schedule, passes=min(schedule.passes, SAMPLE_PASSES))
    is_sampled = rows is not space.rows
    # Several restarts take a thread each. A single one has all the threads for its own passes.
    inner = runner.inside_block() if schedule.restarts > 1 else runner

    def restart(numbers: slice) -> Clustering[I16]:
        sample = VectorSpace(rows, weights, inner, metric=metric)
        random = np.random.default_rng([schedule.seed, numbers.stop])
        step = label and f"{label}: start"
        seed = sample.seed_and_merge if is_sampled else sample.seed
        return run_passes(sample, lambda: (seed(count, random), None), count, start_schedule, label=step)

    def best_start() -> Clustering[I16]:
        starts = runner.share(restart, schedule.restarts, 1, label and f"{label}: restarts", checkpointed=True)
        return min(starts, key=lambda found: min(found.costs))

    if not is_sampled:  # the restarts run to the end
        return best_start()
    step = label and f"{label}: passes"

    def report(costs: tuple[float, ...]) -> None:
        if label:
            runner.progress.note(f"{label}: pass {len(costs)} of at most {schedule.passes}")

    return run_passes(
        space,
        lambda: (best_start().centres, None),
        count,
        schedule.times_tolerance(_TOLERANCE_FACTOR),
        label=step,
        on_pass=report,
        overshoot=None if uses_sketches(rows, metric) else space.overshoot,
    )
