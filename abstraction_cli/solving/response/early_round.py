"""A round before the last, on one board: the opponent's reach goes down its betting, and the values come back up.

A hold'em turn is followed by 48 rivers with nine times its histories, so these rounds are a small part of the work.
Their loops are in cext/solving/early_rounds.pyx. `buckets` is each hole's bucket on the board, and is negative for a
hole that shares a card with it.
"""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import histories
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import early_rounds
from abstraction_cli.kernels.arrays import F32, I32, I64, Array
from abstraction_cli.runtime.blocks import frozen
from abstraction_cli.solving.response.opponent import AlikeHistories, ReachedHistories, by_shape

# The kinds of node, as the kernel numbers them.
AT_FOLD, AT_CALL, OPPONENT_ACTS, RESPONDER_ACTS = range(4)


@dataclass(frozen=True, kw_only=True)
class HistoryGroup:
    """Histories of one shape, with the opponent's play in them."""

    alike: AlikeHistories
    # [nodes, 3]: the kind of node; its first child, or its number among the folds or the calls; its number of actions
    nodes: I64
    to_calls: F32  # [buckets, calls, histories]: the opponent's chance of playing to each call that ends the round
    to_folds: F32  # [buckets, folds, histories]: likewise, times what the responder wins there
    first_next_column: int  # the next round's histories that follow these come call by call, from this column on


def _node_rows(alike: AlikeHistories, seat: int) -> I64:
    rows = [
        (RESPONDER_ACTS if node.actor == seat else OPPONENT_ACTS, node.first_child, node.n_actions)
        for node in alike.nodes
    ]
    for actor, kind in ((FOLD, AT_FOLD), (CALLED, AT_CALL)):
        for place, end in enumerate(alike.ends(actor)):
            rows[end] = kind, place, 0
    return np.array(rows, np.int64)


def _by_end(tables: list[F32], shape: tuple[int, ...]) -> F32:
    """Join tables of [buckets, histories], one for each end, into [buckets, ends, histories]. There may be none."""
    joined = np.empty((shape[0], len(tables), shape[1]), np.float32)
    for end, table in enumerate(tables):
        joined[:, end] = table
    return frozen(joined)


class EarlyRound:
    """One round as one seat responds to it. `weights` is the opponent's table for the round."""

    def __init__(self, game: Game, round_: int, reached: ReachedHistories, *, seat: int, weights: Array) -> None:
        self._game = game
        self.groups: list[HistoryGroup] = []
        self.next_reached: ReachedHistories = {}
        self._next_width = 0
        following = {history.betting_string: history for history in histories(game)[round_ + 1]}
        for alike in by_shape(reached):
            chances = alike.chances(weights, 1 - seat)
            calls, folds = alike.ends(CALLED), alike.ends(FOLD)
            group = HistoryGroup(
                alike=alike,
                nodes=_node_rows(alike, seat),
                to_calls=_by_end([chances[end] for end in calls], chances[0].shape),
                to_folds=_by_end([chances[end] * alike.fold_payoffs(end, seat) for end in folds], chances[0].shape),
                first_next_column=self._next_width,
            )
            self.groups.append(group)
            for end in calls:
                for history, most_chance in zip(alike.histories, chances[end].max(axis=0), strict=True):
                    if most_chance > 0:
                        betting = f"{history.betting_string}{history.tree.nodes[end].betting_string}/"
                        self.next_reached[self._next_width] = following[betting]
                    self._next_width += 1

    def next_reach(self, reach: F32, buckets: I32) -> F32:
        """The opponent's reach as the next round starts, from that as this one does."""
        next_reach = np.empty((len(reach), self._next_width), np.float32)
        for group in self.groups:
            early_rounds.reach_calls(group, buckets, reach, next_reach)
        return next_reach

    def fold_values(self, group: HistoryGroup, reach: F32, buckets: I32) -> F32:
        """[holes, folds * histories]: the responder's values where the hand ends in this round, for the live holes."""
        _, n_folds, n_histories = group.to_folds.shape
        values = np.empty((len(reach), n_folds * n_histories), np.float32)
        if n_folds:
            early_rounds.value_folds(group, deck_of(self._game), buckets, reach, values)
        return values

    def values(self, reach: F32, buckets: I32, next_values: F32) -> F32:
        """The best response's values as this round starts, from those as the next one does."""
        values = np.zeros_like(reach)
        for group in self.groups:
            at_folds = self.fold_values(group, reach, buckets)
            early_rounds.back_up(group, buckets, fold_values=at_folds, next_values=next_values, values=values)
        return values
