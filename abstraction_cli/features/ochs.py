"""Opponent cluster hand strength (OCHS): a last-round hand's equity against each of several groups of holes.

One equity against a random hole hides which holes a hand beats. Johanson, Burch, Valenzano and Bowling 2013 put the
opponent's holes into eight groups by their preflop strength, and describe a hand by its equity against each group.
"""

from typing import Any

import numpy as np

from abstraction_cli.clustering.tiles import Centres, squared_scale
from abstraction_cli.features.board_layout import board_sets
from abstraction_cli.features.enumeration import SortedHoles, sorted_holes
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I16, I64, U16, U32, U64, Ints
from abstraction_cli.kernels.indexing import index_holes, label_holes
from abstraction_cli.kernels.opponents import GROUPS_AT_ONCE, GroupSweep
from abstraction_cli.kernels.rank_pairs import RankPairSweep
from abstraction_cli.kernels.showdown import Showdowns
from abstraction_cli.kernels.weighted_sweep import WeightedSweep

PUBLISHED_GROUPS = 8

# The paper's groups, from 1 to 8. Rows and columns are the ranks from 2 to A, and suited holes are above the diagonal.
_HOLDEM_GROUPS = (
    "4111112224446",
    "1611112234466",
    "1161122234466",
    "1116333334466",
    "1111733334566",
    "1112373355567",
    "1122338355567",
    "2222333855577",
    "2222333585777",
    "2244445558777",
    "4444445555877",
    "4446666677787",
    "6666666777778",
)


def has_published_groups(game: Game, count: int) -> bool:
    """Whether the paper's groups apply: the game has hold'em's cards, and eight groups are wanted."""
    return count == PUBLISHED_GROUPS and game.cards_digest == load_game("holdem").cards_digest


def published_groups(game: Game) -> I64:
    """Return the paper's group, counted from 0, for each preflop class of hold'em."""
    indexer = round_indexer(game, 0)
    groups = []
    for low, high in np.sort(indexer.unindex(np.arange(indexer.size)), axis=1).tolist():
        suited = low % 4 == high % 4
        row, column = (low // 4, high // 4) if suited else (high // 4, low // 4)
        groups.append(int(_HOLDEM_GROUPS[row][column]) - 1)
    return np.array(groups)


class OpponentGroups:
    """Finds last-round hands' equities against groups of holes, given the group of each preflop class.

    A hand's equities are a row of `width` whole numbers, in which `scale` stands for 1. The first `count` are for the
    groups, and the rest are 0. If a hand and its board block every hole of a group, its equity against all holes stands
    in for that group. With several `opponents`, an equity is the share of the pot when they all come from that group.
    """

    def __init__(self, game: Game, group_of_class: Ints, opponents: int = 1) -> None:
        self.game, self._opponents = game, opponents
        self.count = int(group_of_class.max()) + 1
        batches = -(-self.count // GROUPS_AT_ONCE)
        self.width = batches * GROUPS_AT_ONCE
        self.scale = squared_scale(self.width)
        self.boards = board_sets(game, game.last_round)
        self._deck = deck_of(game)
        group_of_hole = group_of_class[round_indexer(game, 0).index(self._deck.hole_cards)].astype(np.int64)
        self._group_of_hole = group_of_hole
        holes = np.arange(len(group_of_hole))
        self._membership = np.zeros((batches, len(holes), GROUPS_AT_ONCE), np.uint16)
        self._membership[group_of_hole // GROUPS_AT_ONCE, holes, group_of_hole % GROUPS_AT_ONCE] = 1

    def _classes(self, boards: U64, holes: U16) -> U32:
        classes = np.empty(holes.shape, np.int32)
        index_holes(round_indexer(self.game, self.game.last_round).tables, self._deck.holes, boards, holes, classes)
        return classes.view(np.uint32).ravel()

    def equities(self, boards: slice | I64) -> tuple[U32, I16]:
        """Return the class and the row of equities of every hand on some of the canonical boards.

        The hands come board by board, and on each board from weakest to strongest.
        """
        chosen = np.ascontiguousarray(self.boards[boards])
        ranked = sorted_holes(self.game, chosen)
        return self._classes(chosen, ranked.holes), self._rows(ranked, places=None)

    @property
    def goes_by_ranks(self) -> bool:
        """Whether the faster sweep of cext/showdown/rank_pairs.h can be used."""
        game = self.game
        is_plain = game.hole_cards == 2 and game.suits == 4 and not self._deck.ranking.by_subset
        has_one_flush = 2 * (game.hand_size - 2) > game.board_size(game.last_round)
        return is_plain and has_one_flush and self._opponents == 1 and self.count <= GROUPS_AT_ONCE

    def nearest(self, boards: slice, centres: Centres, kind: np.dtype[Any]) -> tuple[U32, Ints]:
        """Return the class of every hand on a stretch of the canonical boards, and its nearest centre, as that type."""
        live = self.game.live_holes(self.game.last_round)
        if not self.goes_by_ranks:
            classes, rows = self.equities(boards)
            return classes, centres.nearest_in_runs(rows, live).astype(kind)
        chosen = np.ascontiguousarray(self.boards[boards])
        strengths = np.empty((len(chosen), len(self._deck.rank_sets)), np.uint16)
        Showdowns(self._deck).rank_set_strengths(chosen, strengths)
        row_of_hole = np.zeros((len(chosen), len(self._deck.holes)), np.uint16)
        rows, ends = np.empty((len(chosen) * live, self.width), np.int16), np.empty(len(chosen), np.int64)
        sweep = RankPairSweep(self._deck, self._group_of_hole, groups=self.count, scale=self.scale)
        sweep.equities(chosen, strengths, row_of_hole=row_of_hole, equities=rows, ends=ends)
        indices, labels = np.empty((2, len(rows) + 1), np.int32)
        label_holes(
            round_indexer(self.game, self.game.last_round).tables,
            self._deck.holes,
            chosen,
            row_of_hole=row_of_hole,
            ends=ends,
            label_of_row=centres.nearest_in_runs(rows[: ends[-1]], ends),
            indices=indices,
            labels=labels,
        )
        return indices[:-1].view(np.uint32), labels[:-1].astype(kind)

    def equities_at(self, boards: I64, places: U16) -> I16:
        """Return the rows of a sample of hands: on each numbered board, those at the rising places[boards, n]."""
        return self._rows(sorted_holes(self.game, self.boards[boards]), places)

    def _rows(self, ranked: SortedHoles, places: U16 | None) -> I16:
        boards_and_hands = ranked.holes.shape if places is None else places.shape
        rows = np.empty((*boards_and_hands, self.width), np.int16)
        if self._opponents == 1:
            sweep = GroupSweep(self._deck, self._membership, groups=self.count, scale=self.scale)
            sweep.equities(ranked.holes, ranked.tie_ends, places, rows)
        else:
            WeightedSweep(self._deck, opponents=self._opponents, batches=len(self._membership)).against_groups(
                *ranked,
                self._membership.astype(np.int32),
                places=places,
                groups=self.count,
                scale=self.scale,
                shares=rows,
                overall=np.empty(boards_and_hands, np.int16),
            )
        return rows.reshape(-1, self.width)
