"""`ehs` on merged tables. No sample is needed, since the strengths of every entry fit in memory.

Departure: strengths are taken in at most 2^20 even steps before they are cut into buckets. The last round's equities
are fewer than that, and are kept as they are.
"""

import functools
from dataclasses import replace

import numpy as np

from abstraction_cli.features import powers
from abstraction_cli.features.merged.rounds import BLOCK_ENTRIES, summed_over_next_card
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I64, U32, Ints
from abstraction_cli.methods import ehs
from abstraction_cli.methods.common.method import Bucketing, Job, Needs, Request
from abstraction_cli.methods.merged.streaming import features_of, merged_needs
from abstraction_cli.runtime.blocks import frozen

_STEP_BITS = 20
_POWER_ONE = 1 << 20  # what a final equity of 1 is worth; its sums over two more cards must fit in 32 bits


def _needs(request: Request) -> Needs:
    game = request.game
    sizes = [round_table_indexer(game, each).size for each in game.rounds]
    if request.settings.power == 1 or request.round in (0, game.last_round):
        return merged_needs(request, seconds=1e-8 * sizes[request.round])
    return merged_needs(request, memory=4 * sizes[-1], seconds=2e-8 * sum(sizes[request.round :]))


def _power_of_score(job: Job) -> U32:
    values = powers.power_of_score(job.request.game, job.request.settings.power)
    return (values // (powers.ONE // _POWER_ONE)).astype(np.uint32)


def _summed_strengths(job: Job) -> tuple[Ints, int]:
    """Each entry's strength before the last round, and the number that stands for 1."""
    game, round_, features, runner = job.request.game, job.request.round, features_of(job), job.runner
    top = features.top_score(round_)
    if job.request.settings.power == 1:
        return features.scores(round_, runner) if round_ else features.preflop(runner).values, top
    one = top // features.top_score(game.last_round) * _POWER_ONE
    if round_ == 0:
        return features.preflop(runner, _power_of_score(job)).values, one
    table = frozen(runner.take(_power_of_score(job), features.last_scores()))
    for each in reversed(range(round_, game.last_round)):
        table = summed_over_next_card(game, each, table, runner)
    return table, one


def _run(job: Job) -> Bucketing:
    request, runner = job.request, job.runner
    indexer = round_table_indexer(request.game, request.round)
    strengths: Ints
    if request.round == request.game.last_round:
        strengths, shift, one = features_of(job).last_scores(), 0, features_of(job).top_score(request.round)
        table = np.arange(one + 1)
        if request.settings.power != 1:
            table, one = _power_of_score(job)[: one + 1].astype(np.int64), _POWER_ONE
    else:
        strengths, one = _summed_strengths(job)
        shift = max(0, one.bit_length() - _STEP_BITS)
        table = np.minimum((np.arange((one >> shift) + 1) << shift) + (1 << shift) // 2, one)

    def steps(entries: slice) -> U32:
        return (strengths[entries] >> shift).astype(np.uint32, copy=False)

    def weigh(entries: slice) -> I64:
        weights = np.zeros(len(table), np.int64)
        for start in range(entries.start, entries.stop, BLOCK_ENTRIES):
            part = slice(start, min(start + BLOCK_ENTRIES, entries.stop))
            tally.add_weights(steps(part), indexer.multiplicities(part), weights)
        return weights

    blocks = runner.map(weigh, indexer.size, 16 * BLOCK_ENTRIES, f"{request.round_name}: strengths")
    found = ehs.cluster_strengths(table, functools.reduce(np.add, blocks), one=one, buckets=request.settings.buckets)
    labels = np.empty(indexer.size, found.labels.dtype)
    runner.run(lambda part: found.labels.take(steps(part), out=labels[part], mode="clip"), len(labels), BLOCK_ENTRIES)
    return replace(found, labels=labels)


METHOD = replace(ehs.METHOD, needs=_needs, run=_run)
