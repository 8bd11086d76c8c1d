"""Buckets by stake: fine ones where the money goes, and coarse ones in rare lines.

Level 0 of a round is its buckets. Each later level groups those by k-means, into the next lower power of two. So a
round is still one table, and each level is a small array from its buckets to the level's own. Grouping the level before
instead would nest every level in the next, but leaves a fifth more error, and lost 3 mbb in a match.

What a history loses by having only K buckets is taken to be its stake over sqrt(K), as in solving/table_sizes.py. Every
history starts at the coarsest level. Then the steps to finer levels are taken in the order of what they gain for their
memory, until the budget is spent.
"""

import numpy as np

from abstraction_cli.betting.tree import round_betting
from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.lloyd import Schedule
from abstraction_cli.clustering.tiles import as_rows
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, I16, I64, U16, Ints
from abstraction_cli.maps.bucket_map import LEVEL_OF_HISTORY, LEVELS, MapData
from abstraction_cli.methods.range_ochs import range_scales
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.reach import RoundReach
from abstraction_cli.solving.table_sizes import Prices, history_sizes
from abstraction_cli.stakes.survey import stake_of

FEWEST_BUCKETS = 4
MOST_BUCKETS = 1 << 16
_TIMES_FINER, _MOST_SPARE_BUCKETS = 4, 1 << 13
_RESTARTS, _PASSES = 8, 30


def level_sizes(buckets: int) -> list[int]:
    """The most buckets of each level."""
    powers = (1 << bits for bits in reversed(range((buckets - 1).bit_length())))
    return [buckets, *(count for count in powers if count >= FEWEST_BUCKETS)]


def coarse_buckets(rows: I16, probabilities: F64, seed: int, runner: Runner) -> U16:
    """[levels, buckets]: each bucket's own bucket at each level. `rows` are the buckets as points, from the weakest.

    A level's buckets are numbered by the mean number of their members, and so from the weakest too.
    """
    distinct, weights, places = merge_equal_rows(rows, 1 + (probabilities * 2**30).astype(np.int64))
    space, numbers = VectorSpace(distinct, weights, runner, metric="squared-l2"), np.arange(len(rows))
    levels = [numbers]
    for count in level_sizes(len(rows))[1:]:
        found = cluster_vectors(space, count, Schedule(_RESTARTS, _PASSES, 0.001, seed), "")
        labels = np.unique(found.labels[places], return_inverse=True)[1]
        order = np.argsort(np.bincount(labels, numbers) / np.bincount(labels), kind="stable")
        levels.append(np.argsort(order)[labels])
    return np.array(levels, np.uint16)


def finest_buckets(most_wanted: int) -> int:
    """How many to make, if a history is to have that many. Levels are tighter if they are grouped from finer ones."""
    return min(_TIMES_FINER * most_wanted, max(most_wanted, _MOST_SPARE_BUCKETS))


def with_levels(data: MapData, wanted: Ints, seed: int, runner: Runner) -> MapData:
    """A map of a range method, with levels such that each history has at most the buckets that are `wanted`."""
    if wanted.min() >= data.count:
        return data
    centres, weights, probabilities = (
        np.asarray(data.datasets[key]) for key in ("centres", "range_weights", "probability")
    )
    coarse = coarse_buckets(as_rows(np.rint(centres * range_scales(weights))), probabilities, seed, runner)
    of_history = (np.array(level_sizes(data.count))[:, None] > wanted).sum(axis=0, dtype=np.uint8)
    return MapData(data.centre_kind, {**data.datasets, LEVELS: coarse, LEVEL_OF_HISTORY: of_history})


def history_costs(game: Game, round_: int, prices: Prices) -> I64:
    """[histories]: what one bucket costs in each."""
    decisions, actions = history_sizes(game, round_)
    return prices.information_set * decisions + prices.action * actions


def history_stakes(game: Game, round_: int, reach: RoundReach) -> F64:
    betting = round_betting(game, round_)
    pots = betting.different.rows["pot"][betting.different.firsts[betting.tree_of]].tolist()
    return np.array([stake_of(pot, *each) for pot, each in zip(pots, reach.histories, strict=True)])


def buckets_within(amount: int, counts: list[I64], costs: list[I64], stakes: list[F64]) -> list[I64]:
    """Each history's buckets, round by round, given each level's buckets and each history's cost and stake.

    The coarsest levels must be within the amount.
    """
    prices, worths = [], []
    for buckets, of_histories, at_stake in zip(counts, costs, stakes, strict=True):
        rising = buckets[::-1]
        amount -= int(rising[0] * of_histories.sum())
        prices.append(np.diff(rising)[:, None] * of_histories)  # [steps, histories]
        gains = -np.diff(1 / np.sqrt(rising))[:, None] * at_stake
        worths.append(np.divide(gains, prices[-1], out=np.zeros(gains.shape), where=prices[-1] > 0))
    # A history's steps are worth ever less, so they are taken in their own order.
    order = np.argsort(-np.concatenate([each.ravel() for each in worths]), kind="stable")
    is_taken = np.empty(len(order), np.bool_)
    is_taken[order] = np.concatenate([each.ravel() for each in prices])[order].cumsum() <= amount
    of_rounds = np.split(is_taken, np.cumsum([each.size for each in prices])[:-1])
    found = []
    for buckets, taken, price, of_histories in zip(counts, of_rounds, prices, costs, strict=True):
        own = buckets[::-1][taken.reshape(price.shape).sum(axis=0)]
        fewest = own.min(where=of_histories > 0, initial=buckets[0])
        found.append(np.where(of_histories, own, fewest))  # after an all-in, nobody decides
    return found
