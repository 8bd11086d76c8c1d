"""The feature source of the hands that follow one board. Its hands are the cells of the table in hands.py.

A hand's weight is that of its hole in the player's own range. Outside hold'em, the opponent's holes are grouped by
their equity on the given board, since their preflop histograms would take a pass over the whole game.
"""

from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from abstraction_cli.boards.features import BoardFeatures, whole_weights
from abstraction_cli.boards.hands import BoardHands
from abstraction_cli.clustering.distinct import DistinctRows
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import squared_scale
from abstraction_cli.errors import InputError
from abstraction_cli.games.deck import deck_of
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I16, I64, U16, Ints
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import put_rows, take_rows
from abstraction_cli.sources.points import Points, cumulative_points
from abstraction_cli.sources.source import FeatureSource, OpponentHoles

R = TypeVar("R")

_LARGEST_WEIGHT = 1 << 16
_EQUITY_STEPS = 1 << 20


class BoardSource(FeatureSource):
    """`own_range` has a weight for each hole of the deck."""

    def __init__(
        self, hands: BoardHands, features: BoardFeatures, own_range: F64, *, bins: int, runner: Runner
    ) -> None:
        self.hands, self.game, self.round, self.bins = hands, hands.game, hands.round, bins
        self._features, self._own_range, self._runner = features, own_range, runner
        self._weights = whole_weights(own_range, _LARGEST_WEIGHT).astype(np.uint32)

    def in_round(self, round_: int) -> "BoardSource":
        hands = self.hands.in_round(round_)
        return BoardSource(hands, self._features, self._own_range, bins=self.bins, runner=self._runner)

    def _point_for_each_hand(self, rows: R, equities: F64) -> Points[R]:
        """From the feature and the equity of each hand, in the order of the table."""
        is_hand = self.hands.is_hand

        def label_hands(labels: Ints) -> Ints:
            cells = np.zeros(is_hand.shape, labels.dtype)
            cells[is_hand] = labels
            return cells.ravel()

        weights = np.broadcast_to(self._weights, is_hand.shape)[is_hand].astype(np.int64)
        return Points(rows, weights, label_hands, weights * equities)

    def strengths(self, power: float) -> tuple[Points[I64], int]:
        if power != 1:
            raise InputError("the hands of one board have their equities, but no powers of them")
        equities = self._features.equities(self.hands)
        steps = np.rint(equities * _EQUITY_STEPS).astype(np.int32)[:, None]
        points, _ = self._point_for_each_hand(steps, equities).with_rows(steps)
        return replace(points, rows=points.rows[:, 0].astype(np.int64)), _EQUITY_STEPS

    def histograms(self) -> tuple[Points[I16], int]:
        counts, equities = self._features.histograms(self.hands, self.bins)
        points, _ = self._point_for_each_hand(counts, equities).with_rows(counts)
        return cumulative_points(points, self.game.final_boards(self.round), self._runner)

    def opponent_holes(self) -> OpponentHoles:
        game, any_hole = self.game, np.ones(len(self.hands.holes))
        dealt = self.hands.in_round([game.board_size(each) for each in game.rounds].index(len(self.hands.board)))
        source = BoardSource(
            dealt, BoardFeatures(self._features.final, any_hole, 1), any_hole, bins=self.bins, runner=self._runner
        )
        return OpponentHoles(deck_of(game).hole_cards, source, by_equity=True)

    def against_groups(self, groups: Ints) -> tuple[Points[I16], int]:
        """There are over a million hands in hold'em, so no array of floats holds them."""
        holes, of_cell = self._features.ranked.holes, np.zeros(self.hands.shape, np.uint32)
        table, sums, done = DistinctRows(coming=holes.size), np.zeros((holes.size, 2), np.int64), 0
        for rows, overall in self._features.against_groups(groups.astype(np.int64)):
            boards, points = slice(done, done + len(rows) // holes.shape[1]), table.add(rows)
            tally.add_values(points, take_rows(self._weights, holes[boards].ravel()), overall.astype(np.uint32), sums)
            cells = holes[boards] + np.arange(0, of_cell[boards].size, of_cell.shape[1], dtype=np.uint32)[:, None]
            put_rows(of_cell[boards].ravel(), cells.ravel(), points)
            done = boards.stop
        (weights, equities), one = sums[: len(table.rows)].T, squared_scale(table.rows.shape[1])
        return Points(table.rows, weights.copy(), partial(take_rows, places=of_cell.ravel()), equities / one), one

    def over_next_round(self, buckets: Ints, bin_of_bucket: U16) -> Points[SparseHistograms]:
        hands, following = self.hands, self.hands.in_round(self.round + 1)
        # [hands, deals]: the bins of each hand's children. Those that its hole blocks sort last, and are cut off.
        bins = np.where(following.is_hand, bin_of_bucket.take(buckets).reshape(following.shape), len(bin_of_bucket))
        children = bins[hands.boards_leading_to(following)].transpose(0, 2, 1)[hands.is_hand]
        rows = np.ascontiguousarray(np.sort(children)[:, : self.game.deals(self.round)])
        return self._point_for_each_hand(SparseHistograms.of_rows(rows, self._runner), self._features.equities(hands))
