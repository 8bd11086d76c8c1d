"""`ochs` on merged tables: centres from a sample of boards, and then each entry's nearest to its own exact equities.

Departure: an opponent's group depends only on the ranks of the hole, so that merging suits changes no equity. The
groups are `emd` buckets of each set of ranks' mean preflop histogram.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.clustering.vectors import weighted_sample
from abstraction_cli.features.enumeration import Histograms
from abstraction_cli.features.merged.preflop import ranks_of_classes
from abstraction_cli.features.merged.rounds import BLOCK_ENTRIES
from abstraction_cli.features.merged.showdowns import RankGroups
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import HOLE_CARDS, letter_lists, merged_indexer
from abstraction_cli.kernels.arrays import I16, I64, U8, Ints
from abstraction_cli.methods import ochs
from abstraction_cli.methods.common.method import Bucketing, Job, Needs, Request
from abstraction_cli.methods.common.numbering import bucket_statistics
from abstraction_cli.methods.common.sampled_centres import Sample, fit_centres
from abstraction_cli.methods.emd import cluster_histograms
from abstraction_cli.methods.merged.streaming import (
    features_of,
    is_largest_sample,
    label_every_entry,
    merged_needs,
    sample_hands,
)

_SAMPLE_HANDS_A_BOARD = 64
_BLOCK_BOARDS = 64


def _needs(request: Request) -> Needs:
    ochs.check_round(request)
    size, sample = merged_indexer(request.game, request.round).size, sample_hands(request)
    width = -(-request.settings.opponent_clusters // 8)  # groups are swept eight at a time
    search = 2e-9 * math.sqrt(request.settings.buckets) * (size + 40 * sample)
    needs = merged_needs(
        request, memory=sample * (100 + 100 * width), seconds=2e-8 * size + width * (4e-8 * size + search)
    )
    return replace(needs, features=(0, *needs.features))


def _group_of_class(job: Job) -> U8:
    """The opponent group of each preflop class, by rising equity. Classes of the same ranks have the same group."""
    game, features = job.request.game, features_of(job)
    hands = round_indexer(game, 0).multiplicities().astype(np.int64)
    _, ranks = np.unique(ranks_of_classes(game), return_inverse=True)
    sums = np.zeros((ranks.max() + 1, job.request.bins), np.int64)
    np.add.at(sums, ranks, features.preflop(job.runner).histograms * hands[:, None])
    means = sums // np.bincount(ranks, hands).astype(np.int64)[:, None]
    histograms = Histograms(*merge_equal_rows(means[ranks], hands))
    groups = cluster_histograms(job, 0, job.request.settings.opponent_clusters, histograms)
    statistics = bucket_statistics(groups, 0, groups=game.groups(0), features=features, runner=job.runner)
    return statistics.numbers[groups.labels].astype(np.uint8)


def _sample(job: Job, groups: RankGroups, size: int) -> Sample:
    """The equities of about `size` hands, from boards drawn by their weights, and on each spread evenly by strength."""
    request = job.request
    game, round_, seed = request.game, request.round, request.settings.seed
    random = np.random.default_rng([seed, 1 << 32])
    boards, times = weighted_sample(merged_indexer(game, round_).board_weights, size // _SAMPLE_HANDS_A_BOARD, random)

    def on_board(board: int, draws: int) -> tuple[I16, I64]:
        [(places, rows)] = groups.equities(slice(board, board + 1))
        holes = merged_indexer(game, round_).holes_in_entries(board)[places].astype(np.int64)
        drawn, weights = weighted_sample(holes, draws, np.random.default_rng([seed, 1 << 32, board]))
        return rows[drawn], weights

    def work(block: slice) -> list[tuple[I16, I64]]:
        return list(map(on_board, boards[block].tolist(), (times[block] * _SAMPLE_HANDS_A_BOARD).tolist()))

    blocks = job.runner.share(work, len(boards), _BLOCK_BOARDS, f"{request.round_name}: sample")
    rows, weights = map(np.concatenate, zip(*(each for block in blocks for each in block), strict=True))
    return Sample(*merge_equal_rows(rows, weights)[:2], is_whole=is_largest_sample(request, size))


def _run(job: Job) -> Bucketing:
    game, round_ = job.request.game, job.request.round
    group_of_class = job.runner.keep("opponent groups", partial(_group_of_class, job))
    group_of_ranks = np.zeros(len(letter_lists(0, len(game.ranks), HOLE_CARDS)), np.uint8)
    group_of_ranks[ranks_of_classes(game)] = group_of_class
    groups = RankGroups(game, group_of_ranks, features_of(job).last_scores())
    centres, costs = fit_centres(job, partial(_sample, job, groups), sample_hands(job.request), metric="squared-l2")
    tiled = Tiled(centres, metric="squared-l2")

    def label(boards: slice) -> Iterator[Ints]:
        sizes = np.diff(merged_indexer(game, round_).starts[boards.start : boards.stop + 1])
        for size, (places, rows) in zip(sizes, groups.equities(boards), strict=True):
            labels = np.zeros(size, np.int32)
            labels[places] = tiled.nearest_in_runs(rows, len(rows))
            yield labels

    return Bucketing(
        label_every_entry(job, len(centres), label, block_entries=BLOCK_ENTRIES),
        len(centres),
        centre_kind="ochs",
        centres=centres[:, : groups.count] / groups.scale,
        costs=tuple(cost / (groups.scale * groups.scale) for cost in costs),
        extras={"opponent_clusters": group_of_class},
    )


METHOD = replace(ochs.METHOD, needs=_needs, run=_run)
