"""K-means for a round whose features are too large to hold in memory.

The centres are fitted to a sample. The method then works out every hand's features again, a block at a time, and gives
each hand its nearest centre. A round that is smaller than the sample is used whole.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.clustering.distinct import merge_blocks
from abstraction_cli.clustering.tiles import Metric
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors, weighted_sample
from abstraction_cli.games.deck import canonical_boards
from abstraction_cli.kernels.arrays import F64, I16, I64, Array
from abstraction_cli.methods.common.method import Job

SAMPLE_HANDS_PER_BUCKET = 500
LEAST_SAMPLE_HANDS = 1_000_000
_SAMPLE_GROWTH = 8


class Sample(NamedTuple):
    rows: Array  # distinct
    weights: I64
    is_whole: bool  # whether these are all the rows that there are


def sample_size(buckets: int) -> int:
    return max(LEAST_SAMPLE_HANDS, SAMPLE_HANDS_PER_BUCKET * buckets)


def even_places(shifts: F64, taken: int, among: int) -> I64:
    """For each board, choose `taken` evenly spaced places out of `among`, as [boards, taken].

    shifts[boards, 1] are random numbers below 1, which set where each board starts. A board's holes are listed by
    strength, so the sample covers all strengths evenly.
    """
    places: F64 = (np.arange(taken) + shifts) * (among / taken)
    return places.astype(np.int64).clip(max=among - 1)


@dataclass(frozen=True)
class DrawnBoards:
    """Some canonical boards of the last round, and which of each one's `hands` a sample takes."""

    numbers: I64
    weights: I64
    shifts: F64  # see even_places
    taken: int  # from each board
    hands: int
    is_whole: bool

    def places(self, block: slice) -> I64:
        """The places of the hands that are taken from a block of these boards, as [boards, taken]."""
        return even_places(self.shifts[block], self.taken, self.hands)

    def sample(self, job: Job, rows_of: Callable[[slice], I16], block: int) -> Sample:
        """The sample, where `rows_of` gives the features of the hands that are taken from a block of these boards."""
        blocks = job.runner.share(rows_of, len(self.numbers), block, f"{job.request.round_name}: sample")
        return Sample(*merge_blocks(blocks, np.repeat(self.weights, self.taken)), is_whole=self.is_whole)


def draw_boards(job: Job, size: int, *, hands: int, least_taken: int) -> DrawnBoards:
    """Choose the boards for a sample of about `size` hands of the last round, where each board has `hands`.

    A board costs nearly as much for one hand as for all of them. So if every board would give fewer than `least_taken`,
    only some boards are drawn.
    """
    game = job.request.game
    random = np.random.default_rng([job.request.settings.seed, 1 << 32])
    weights = canonical_boards(game, game.last_round)[1].astype(np.int64)
    numbers, wanted = np.arange(len(weights)), -(-size // min(hands, least_taken))
    every_board = wanted >= len(numbers)
    if not every_board:
        numbers, weights = weighted_sample(weights, wanted, random)
    taken = min(hands, -(-size // len(numbers)))
    return DrawnBoards(numbers, weights, random.random((len(numbers), 1)), taken, hands, every_board and taken == hands)


def large_enough_sample(job: Job, sample: Callable[[int], Sample], size: int) -> tuple[Array, I64]:
    """The rows and weights of sample(size). If it has fewer rows than there are buckets, it is drawn again, larger."""

    def draw() -> tuple[Array, I64]:
        wanted = size
        found = sample(wanted)
        while len(found.rows) < job.request.settings.buckets and not found.is_whole:
            wanted *= _SAMPLE_GROWTH
            found = sample(wanted)
        return found.rows, found.weights

    return job.runner.keep("sample", draw)


def fit_centres(
    job: Job, sample: Callable[[int], Sample], size: int, *, metric: Metric
) -> tuple[I16, tuple[float, ...]]:
    """Return centres fitted to sample(size), and the cost of each pass. Every centre is the nearest of some row."""
    settings, name = job.request.settings, job.request.round_name

    def fit() -> tuple[I16, tuple[float, ...]]:
        space = VectorSpace(*large_enough_sample(job, sample, size), job.runner, metric=metric)
        found = cluster_vectors(space, settings.buckets, settings.schedule, name)
        return space.settle(found.centres, found.labels), found.costs

    return job.runner.keep("centres", fit)
