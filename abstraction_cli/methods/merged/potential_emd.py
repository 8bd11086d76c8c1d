"""`potential-emd` on merged tables: centres from random hands, and then each entry's nearest to its own histogram.

Under the sliced distance a board's vectors are summed over the next card in one go, which takes a fraction of a
microsecond a hand. The greedy and the exact distance need each hand's histogram, and take some fifty times as long.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from abstraction_cli.clustering.distinct import distinct_rows, merge_blocks
from abstraction_cli.clustering.ground import WIDTH, GroundMetric
from abstraction_cli.clustering.histogram_space import HistogramSpace
from abstraction_cli.clustering.lloyd import refill_empty
from abstraction_cli.clustering.sliced import Slices
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.features.merged.children import ChildSums
from abstraction_cli.features.merged.rounds import BLOCK_ENTRIES
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import I32, I64, U8, U16, Ints
from abstraction_cli.methods import potential_emd
from abstraction_cli.methods.common.method import Bucketing, Job, Needs, Request
from abstraction_cli.methods.common.next_round import NextRoundBuckets, next_round_buckets
from abstraction_cli.methods.common.sampled_centres import Sample, large_enough_sample
from abstraction_cli.methods.merged.streaming import (
    is_largest_sample,
    label_every_entry,
    largest_board,
    merged_needs,
    random_hands,
    sample_hands,
)
from abstraction_cli.runtime.blocks import Runner

_BLOCK_CHILDREN = 1 << 20
_HISTOGRAMS_AT_ONCE = 1 << 16


def _needs(request: Request) -> Needs:
    next_method, next_buckets = potential_emd.check_request(request)
    game, round_, settings = request.game, request.round, request.settings
    size, deals = round_table_indexer(game, round_).size, game.deals(round_)
    sample = sample_hands(request) if round_ else size
    memory = 2 * round_table_indexer(game, round_ + 1).size + 7 * next_buckets**2
    memory += sample * (8 * min(deals, max(next_buckets, 64)) + 8 * WIDTH)
    each_hand = 1e-7 + 6e-9 * math.sqrt(settings.buckets)
    if settings.distance != "sliced":
        each_hand *= 55 * (3 if next_method == "ochs" else 1) * (2 if settings.distance == "exact" else 1)
    seconds = 5e-8 * sample * deals + each_hand * (size + 6 * sample * max(1, min(deals, next_buckets) // 64))
    needs = merged_needs(request, memory=memory, thread_memory=6 * WIDTH * largest_board(request), seconds=seconds)
    return replace(needs, maps=(round_ + 1,))


class _Children:
    """Reads the next round's buckets, as bins, for the children of any hands of a round."""

    def __init__(self, job: Job, next_round: NextRoundBuckets) -> None:
        self.game: Game = job.request.game
        self.round = job.request.round
        self.buckets = job.maps.require(self.round + 1).checked_buckets
        self.bin_of_bucket = next_round.bin_of_bucket

    def bins_of(self, hands: U8) -> U16:
        """[hands, deals]: the bins of each hand's children, in rising order."""
        entries = merged_indexer(self.game, self.round + 1).index_after(hands)
        return np.sort(self.bin_of_bucket.take(self.buckets.take(entries)), axis=1)


def _nearest(
    points: SparseHistograms, centres: SparseHistograms, ground: GroundMetric, request: Request, runner: Runner
) -> tuple[I32, Ints]:
    """Each histogram's nearest centre, and its cost there."""
    weights = np.ones(len(points), np.int64)
    if request.settings.distance != "sliced":
        return HistogramSpace(points, weights, ground, runner, exact=request.settings.distance == "exact").assign(
            centres
        )
    slices = Slices(ground, request.game.deals(request.round))
    return VectorSpace(slices.of(points, runner), weights, runner, metric="l1").assign(slices.of(centres, runner))


def _fit(job: Job, children: _Children, ground: GroundMetric) -> tuple[SparseHistograms, tuple[float, ...]]:
    """Return centres, each of which is the nearest of some hand, and the cost of each pass."""
    request, runner = job.request, job.runner
    game, round_, seed = request.game, request.round, request.settings.seed

    def sample(size: int) -> Sample:
        blocks = runner.share(
            lambda numbers: children.bins_of(random_hands(game, round_, seed, numbers)),
            size,
            _BLOCK_CHILDREN // game.deals(round_),
            f"{request.round_name}: sample",
        )
        return Sample(*merge_blocks(blocks, np.ones(size)), is_whole=is_largest_sample(request, size))

    rows, weights = large_enough_sample(job, sample, sample_hands(request))
    points = SparseHistograms.of_rows(rows, runner)
    found = potential_emd.cluster_points(job, points, weights, ground)
    centres = found.centres
    while True:  # move any centre that is no point's nearest onto a point, for as long as that lowers the cost
        labels, costs = _nearest(points, centres, ground, request, runner)
        used = np.unique(labels).astype(np.int64)
        moved = refill_empty(labels, costs, weights, len(centres))
        if not costs[moved].any():
            return centres.take(used), found.costs
        chosen = np.arange(len(centres))
        chosen[labels[moved]] = len(centres) + np.arange(len(moved))
        both = ((np.diff(each.starts), each.entries) for each in (centres, points.take(moved)))
        centres = SparseHistograms.join(both, points.total).take(chosen)


def _by_sums(
    children: _Children, centres: SparseHistograms, ground: GroundMetric, runner: Runner
) -> Callable[[slice], Iterator[Ints]]:
    """The labelling of some boards under the sliced distance."""
    slices = Slices(ground, children.game.deals(children.round))
    tiled, of_buckets = Tiled(slices.of(centres, runner), metric="l1"), slices.of_bins[children.bin_of_bucket]

    def label(boards: slice) -> Iterator[Ints]:
        sums = ChildSums(children.game, children.round)
        for board in range(boards.start, boards.stop):
            yield tiled.nearest_of_repeated(sums.of_vectors(board, children.buckets, of_buckets))

    return label


def _by_histograms(
    children: _Children, centres: SparseHistograms, ground: GroundMetric, request: Request, runner: Runner
) -> Callable[[slice], Iterator[Ints]]:
    """The labelling of some boards under the greedy or the exact distance."""
    inner = runner.inside_block()

    def label(boards: slice) -> Iterator[Ints]:
        indexer = merged_indexer(request.game, request.round)
        entries = indexer.entries_of(boards)
        labels, real = np.zeros(entries.stop - entries.start, np.int32), np.flatnonzero(indexer.multiplicities(entries))
        for own in np.array_split(real, -(-len(real) // _HISTOGRAMS_AT_ONCE)):
            rows, row_of_entry = distinct_rows(children.bins_of(indexer.unindex(entries.start + own)))
            points = SparseHistograms.of_rows(rows, inner)
            labels[own] = _nearest(points, centres, ground, request, inner)[0][row_of_entry]
        yield labels

    return label


def _preflop(job: Job, children: _Children, next_round: NextRoundBuckets) -> Bucketing:
    """The preflop has few classes, and they are all clustered."""
    game, runner = job.request.game, job.runner
    indexer, inner = round_indexer(game, 0), runner.inside_block()
    holes = indexer.unindex(np.arange(indexer.size))

    def work(classes: slice) -> tuple[I64, U16]:
        histograms = SparseHistograms.of_rows(children.bins_of(holes[classes]), inner)
        return np.diff(histograms.starts), histograms.entries

    def every_histogram() -> SparseHistograms:
        blocks = runner.share(work, len(holes), _BLOCK_CHILDREN // game.deals(0), "preflop: histograms")
        return SparseHistograms.join(blocks, SparseHistograms.total_of_draws(game.deals(0)))

    points, point_of_class = runner.keep("histograms", every_histogram).distinct()
    weights = np.bincount(point_of_class, indexer.multiplicities()).astype(np.int64)
    found = potential_emd.cluster_points(job, points, weights, next_round.ground)
    return potential_emd.as_bucketing(found.labels[point_of_class], found.centres, found.costs, next_round)


def _run(job: Job) -> Bucketing:
    request, runner = job.request, job.runner
    next_round = next_round_buckets(job.maps, request.round + 1, job.features, runner)
    children, ground = _Children(job, next_round), next_round.ground
    if request.round == 0:
        return _preflop(job, children, next_round)
    centres, costs = runner.keep("centres", lambda: _fit(job, children, ground))
    if request.settings.distance == "sliced":
        label, block_entries = _by_sums(children, centres, ground, runner), BLOCK_ENTRIES // 2
    else:
        label, block_entries = _by_histograms(children, centres, ground, request, runner), _HISTOGRAMS_AT_ONCE
    labels = label_every_entry(job, len(centres), label, block_entries=block_entries)
    return potential_emd.as_bucketing(labels, centres, costs, next_round)


METHOD = replace(potential_emd.METHOD, needs=_needs, run=_run)
