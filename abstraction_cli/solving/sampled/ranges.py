"""The ranges that a strategy brings to its likeliest decisions of the last round.

A seat's range at a decision weighs each of its holes by the probability that it would have bet as it did. That is a
product over the rounds, and each round's factor depends only on the hole's bucket in that round. So a range is held as
one factor for each round and bucket, and applies to any board.

The likeliest decisions are found by a best-first search of the betting tree. A node's probability is measured on a
fixed sample of deals, and never rises on the way down, so the nodes come off the heap in falling order of probability.
"""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.decisions import histories_by_betting
from abstraction_cli.betting.round_trees import Node
from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import History
from abstraction_cli.kernels.arrays import F32, F64
from abstraction_cli.solving.sampled.flat import Deals, FlatTable

DEALS = 4096
# Every action keeps this probability, so that a range is never empty, even after an action that no hand takes.
_LEAST_PROBABILITY = 1e-3


@dataclass(frozen=True)
class Ranges:
    """The opponent's range at each of some decisions."""

    betting_strings: list[str]  # the betting string before each decision
    stakes: F64  # how much each matters: the probability of reaching it, times the pot
    # [rounds, buckets, decisions]: the probability that a bucket bets that way in a round, over the likeliest bucket's
    factors: F32


class _Visit(NamedTuple):
    """A node that the search has come to."""

    probability: float
    round: int
    history: History
    node: Node
    factors: F32  # [seat, round, buckets]: both seats' ranges here
    reach: F32  # [deals]: the probability of this betting in each deal of the sample


def _action_probabilities(weights: F64) -> F32:
    """[actions, buckets] from weights[buckets, actions]. Python's `sum` adds in one order, whatever the CPU."""
    totals = sum(weights.T, start=np.zeros(len(weights)))
    uniform = np.full(weights.T.shape, 1 / weights.shape[1])
    probabilities: F64 = np.divide(weights.T, totals, out=uniform, where=totals > 0)
    return np.maximum(probabilities, _LEAST_PROBABILITY).astype(np.float32)


def _likeliest_first(strategy: FlatTable, seed: int) -> Iterator[_Visit]:
    """Every node of the betting tree but the folds, from the likeliest."""
    game, abstraction = strategy.game, strategy.abstraction
    dealt_buckets = [
        [abstraction[round_].of(game, hand[:, : game.cards_seen(round_)]) for round_ in game.rounds]
        for hand in Deals.draw(game, seed, slice(0, DEALS)).hands
    ]
    by_betting = histories_by_betting(game)
    heap: list[tuple[float, int, _Visit]] = []
    arrivals = itertools.count()  # breaks ties

    def push(visit: _Visit) -> None:
        heapq.heappush(heap, (-visit.probability, next(arrivals), visit))

    def push_children(visit: _Visit) -> None:
        node, seat, round_ = visit.node, visit.node.actor, visit.round
        first = visit.history.first_sequences[seat] + node.first_sequence
        actions = _action_probabilities(strategy.weights[seat][round_][:, first : first + node.n_actions])
        for child, by_bucket in zip(visit.history.tree.children(node), actions, strict=True):
            if child.actor == FOLD:
                continue
            factors = visit.factors.copy()
            own = factors[seat, round_]
            own[: len(by_bucket)] *= by_bucket
            own[len(by_bucket) :] = 0  # padding, where another round has more buckets
            own /= own.max()
            reach = visit.reach * by_bucket.take(dealt_buckets[seat][round_])
            # cumsum adds in one order, where sum's order depends on the CPU.
            probability = float(np.cumsum(reach, dtype=np.float64)[-1]) / DEALS
            push(visit._replace(probability=probability, node=child, factors=factors, reach=reach))

    every_hole = np.ones((2, len(abstraction), max(each.count for each in abstraction)), np.float32)
    push(_Visit(1.0, 0, by_betting[""], by_betting[""].tree.nodes[0], every_hole, np.ones(DEALS, np.float32)))
    while heap:
        visit = heapq.heappop(heap)[-1]
        yield visit
        if visit.node.actor != CALLED:
            push_children(visit)
        elif visit.round < game.last_round:
            history = by_betting[f"{visit.history.betting_string}{visit.node.betting_string}/"]
            push(visit._replace(round=visit.round + 1, history=history, node=history.tree.nodes[0]))


def likeliest_ranges(strategy: FlatTable, most: int, seed: int) -> Ranges:
    """The opponent's range at each of about `most` decisions of the last round, from the likeliest."""
    found: list[tuple[str, float, F32]] = []
    for visit in _likeliest_first(strategy, seed):
        if len(found) >= most:
            break
        if visit.round < strategy.game.last_round:
            continue
        node = visit.node
        betting = visit.history.betting_string + node.betting_string
        stake = visit.probability * node.state.pot
        if node.actor != CALLED:
            found.append((betting, stake, visit.factors[1 - node.actor]))
        elif not node.betting_string:
            # Both seats are all in, so nobody decides. The showdown counts as half a decision against each range.
            found += [(betting, stake / 2, factors) for factors in visit.factors]
    betting_strings, stakes, factors_of_each = zip(*found, strict=True)
    return Ranges(list(betting_strings), np.array(stakes), np.stack(factors_of_each, axis=2))
