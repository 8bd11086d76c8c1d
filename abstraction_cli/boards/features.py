"""The features of the hands that follow a board, against opponents who hold a weighted range.

Every final board is swept once, with exact card removal. Several opponents each hold the same range, and are taken not
to block one another. A hand that blocks the whole range, with its board, gets its features against a random hole.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from abstraction_cli.boards.hands import BoardHands
from abstraction_cli.clustering.tiles import squared_scale
from abstraction_cli.features.enumeration import SortedHoles, sorted_holes
from abstraction_cli.games.deck import deck_of
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I16, I32, U16, Ints
from abstraction_cli.kernels.opponents import GROUPS_AT_ONCE
from abstraction_cli.kernels.weighted_sweep import WeightedSweep

_WEIGHT_OF_ALL_HOLES = 1 << 29
_BLOCK_HANDS = 1 << 15  # so that a block's rows stay in the cache


def whole_weights(weights: F64, largest: int) -> I32:
    """Weights as whole numbers up to `largest`. None that is above 0 becomes 0."""
    whole: I32 = np.maximum(np.rint(weights / weights.max() * largest), weights > 0).astype(np.int32)
    return whole


class BoardFeatures:
    """`opponent_range` has a weight for each hole of the deck. `final` is the last round's hands."""

    def __init__(self, hands: BoardHands, opponent_range: F64, opponents: int) -> None:
        self.final = hands.in_round(hands.game.last_round)
        self._deck, self._opponents = deck_of(hands.game), opponents
        self._weights = whole_weights(opponent_range, _WEIGHT_OF_ALL_HOLES // len(opponent_range))

    @cached_property
    def ranked(self) -> SortedHoles:
        return sorted_holes(self.final.game, self.final.boards)

    def _on(self, boards: Ints | slice) -> SortedHoles:
        return SortedHoles(self.ranked.holes[boards], self.ranked.tie_ends[boards])

    @cached_property
    def final_equities(self) -> F64:
        """[final boards, holes]: each hand's share of the pot, or -1 where there is no hand."""
        sweep, equities = WeightedSweep(self._deck, opponents=self._opponents), np.full(self.final.shape, -1.0)
        sweep.against_range(*self.ranked, self._weights, equities)
        if not self._weights.all():
            boards = np.flatnonzero(((equities < 0) & self.final.is_hand).any(axis=1))
            against_any = equities[boards]
            sweep.against_range(*self._on(boards), np.ones_like(self._weights), against_any)
            equities[boards] = np.where(equities[boards] < 0, against_any, equities[boards])
        return equities

    def equities(self, hands: BoardHands) -> F64:
        """The equity of each hand of a round, in the order of its table."""
        if hands.round == self.final.round:
            return self.final_equities[hands.is_hand]
        return self.histograms(hands, 1)[1]

    def histograms(self, hands: BoardHands, bins: int) -> tuple[U16, F64]:
        """[hands, bins]: each hand's final boards, counted by its equity on them. Also each hand's equity."""
        sums, counts = np.zeros(hands.shape), np.zeros((*hands.shape, bins), np.uint16)
        tally.sum_and_count(self.final_equities, hands.boards_leading_to(self.final), sums, counts)
        cells = np.flatnonzero(hands.is_hand)
        return counts.reshape(-1, bins).take(cells, axis=0), sums.take(cells) / hands.game.final_boards(hands.round)

    def against_groups(self, group_of_hole: Ints) -> Iterator[tuple[I16, I16]]:
        """Each final hand's equities against the part of the range in each group, and against all of it.

        Yield blocks of rows[n, width] and overall[n], in the order of `ranked`. In both, squared_scale(width) is 1.
        """
        count, holes = int(group_of_hole.max()) + 1, np.arange(len(group_of_hole))
        batches = -(-count // GROUPS_AT_ONCE)
        sweep, width = WeightedSweep(self._deck, opponents=self._opponents, batches=batches), batches * GROUPS_AT_ONCE
        members = np.zeros((batches, len(holes), GROUPS_AT_ONCE), np.int32)
        members[group_of_hole // GROUPS_AT_ONCE, holes, group_of_hole % GROUPS_AT_ONCE] = 1
        in_range = members * self._weights[:, None]

        def swept(ranked: SortedHoles, weights: I32) -> tuple[I16, I16]:
            rows, overall = np.empty((*ranked.holes.shape, width), np.int16), np.empty(ranked.holes.shape, np.int16)
            sweep.against_groups(
                *ranked, weights, places=None, groups=count, scale=squared_scale(width), shares=rows, overall=overall
            )
            return rows, overall

        block = max(1, _BLOCK_HANDS // len(holes))
        for start in range(0, len(self.final.boards), block):
            ranked = self._on(slice(start, start + block))
            rows, overall = swept(ranked, in_range)
            if (blocks_all := overall < 0).any():
                any_rows, any_overall = swept(ranked, members)
                rows[blocks_all], overall[blocks_all] = any_rows[blocks_all], any_overall[blocks_all]
            yield rows.reshape(-1, width), overall.ravel()
