"""`emd` on merged tables: centres from random hands, and then each entry's nearest to its own exact histogram."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from abstraction_cli.clustering.distinct import merge_blocks, merge_equal_rows
from abstraction_cli.clustering.tiles import Tiled, as_rows
from abstraction_cli.features.enumeration import Histograms, bin_of_score
from abstraction_cli.features.merged.files import histograms_of_hands
from abstraction_cli.features.merged.rounds import BLOCK_ENTRIES, CumulativeHistograms
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import I16, Ints, narrowest
from abstraction_cli.methods import emd
from abstraction_cli.methods.common.method import Bucketing, Job, Needs, Request
from abstraction_cli.methods.common.sampled_centres import Sample, fit_centres
from abstraction_cli.methods.merged.streaming import (
    features_of,
    is_largest_sample,
    label_every_entry,
    largest_board,
    merged_needs,
    random_hands,
    sample_hands,
)
from abstraction_cli.runtime.blocks import frozen

_BLOCK_FINAL_BOARDS = 1 << 20


def _needs(request: Request) -> Needs:
    emd.check_round(request)
    game, round_, bins, buckets = request.game, request.round, request.bins, request.settings.buckets
    size, sample = round_table_indexer(game, round_).size, sample_hands(request)
    if round_ == 0:
        return merged_needs(request, seconds=1)
    is_nested = round_ + 1 < game.last_round  # each board then makes the histograms of its children
    last_bins = round_table_indexer(game, game.last_round).size * narrowest(bins - 1).itemsize
    each_hand = bins * (1e-9 + 8e-11 * math.sqrt(buckets) + 8e-9 * is_nested)
    return merged_needs(
        request,
        memory=last_bins + sample * (6 * bins + 120),
        thread_memory=2 * bins * largest_board(request) * (6 if is_nested else 3),
        seconds=each_hand * (size + 40 * sample) + 6e-8 * sample * game.final_boards(round_),
    )


def _sample(job: Job, whole_mass: int, size: int) -> Sample:
    request = job.request
    game, round_, seed = request.game, request.round, request.settings.seed
    scores, bin_of = features_of(job).last_scores(), bin_of_score(game, request.bins)
    step = whole_mass // game.final_boards(round_)

    def work(numbers: slice) -> I16:
        counts = histograms_of_hands(game, random_hands(game, round_, seed, numbers), scores, bin_of)
        return as_rows(step * np.cumsum(counts[:, :-1], axis=1))

    block = _BLOCK_FINAL_BOARDS // max(game.final_boards(round_), request.bins)
    blocks = job.runner.share(work, size, block, f"{request.round_name}: sample")
    return Sample(*merge_blocks(blocks, np.ones(size)), is_whole=is_largest_sample(request, size))


def _run(job: Job) -> Bucketing:
    request, features = job.request, features_of(job)
    game, round_, bins, count = request.game, request.round, request.bins, request.settings.buckets
    if round_ == 0:
        counts, hands = features.preflop(job.runner).histograms, round_indexer(game, 0).multiplicities()
        return emd.cluster_histograms(job, 0, count, Histograms(*merge_equal_rows(counts, hands)))
    bin_of = bin_of_score(game, bins).astype(narrowest(bins - 1))
    rows = CumulativeHistograms(game, round_, frozen(job.runner.take(bin_of, features.last_scores())), bins)
    centres, costs = fit_centres(job, partial(_sample, job, rows.whole_mass), sample_hands(request), metric="l1")
    tiled = Tiled(centres, metric="l1")

    def label(boards: slice) -> Iterator[Ints]:
        return (tiled.nearest(rows.on_board(board))[0] for board in range(boards.start, boards.stop))

    block_entries = BLOCK_ENTRIES // (2 if round_ + 1 == game.last_round else 8)
    return Bucketing(
        label_every_entry(job, len(centres), label, block_entries=block_entries),
        len(centres),
        centre_kind="histogram",
        centres=emd.histograms_of_rows(centres, bins, rows.whole_mass),
        costs=tuple(cost / rows.whole_mass for cost in costs),
    )


METHOD = replace(emd.METHOD, needs=_needs, run=_run)
