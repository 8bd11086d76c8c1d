"""Random deals and strategies, as the flat arrays that the sampling kernels read.

All of a strategy's tables lie end to end in a single array of weights. Python looks up each dealt hand's buckets, and
hands the kernels only the offsets of their rows.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.tree import counted_rounds, sequence_counts
from abstraction_cli.games.cards import card_sets, deck_cards
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import I64, U8, U16, Array
from abstraction_cli.runtime.file_map import row_blocks
from abstraction_cli.solving.card_abstraction import CardAbstraction


def table_shapes(game: Game, abstraction: CardAbstraction) -> list[tuple[int, int]]:
    """The (buckets, sequences) of the first seat's table in each round, and then of each other seat's."""
    return [
        (each.count, width)
        for seat in seats_of(game)
        for each, width in zip(abstraction, sequence_counts(game, seat), strict=True)
    ]


def table_cells(game: Game, abstraction: CardAbstraction) -> int:
    """The number of weights in a FlatTable. It builds no tree."""
    return sum(each.count * size.actions for each, size in zip(abstraction, counted_rounds(game), strict=True))


@dataclass(frozen=True)
class Deals:
    """A run of a seed's deals. A deal's cards depend only on the seed and on its number."""

    first: int  # the number of the first
    hands: tuple[U8, ...]  # for each seat, [deals, cards]: its hole, then the whole board
    strengths: U16  # [deals, seats]: at the showdown

    @staticmethod
    def draw(game: Game, seed: int, numbers: slice) -> "Deals":
        in_holes = len(seats_of(game)) * game.hole_cards
        # Each row is every seat's hole in turn, and then the board.
        cards = np.empty((numbers.stop - numbers.start, in_holes + game.board_size(game.last_round)), np.uint8)
        sampling.deal(np.array(deck_cards(game), np.uint8), seed, numbers.start, cards)
        *holes, board = np.split(cards, range(game.hole_cards, in_holes + 1, game.hole_cards), axis=1)
        boards = card_sets(board)
        strengths = np.stack([ranking_of(game).strengths_on(card_sets(hole), boards) for hole in holes], axis=1)
        return Deals(numbers.start, tuple(np.hstack([hole, board]) for hole in holes), strengths)


class FlatTable:
    """A weight for each of every seat's buckets and sequences: the regrets, or a strategy. It starts at zero.

    `cells` is all of them, and `plain[seat][round]` is the same memory as a table of [buckets, sequences].
    `starts` has where each table begins in `cells`, and then their end. A solver's average is 32-bit floats. A match
    also takes 64-bit ones, and the bytes of solving/rounding.py.
    """

    def __init__(self, game: Game, abstraction: CardAbstraction, dtype: DTypeLike = np.float32) -> None:
        self.game = game
        self.abstraction = abstraction
        shapes = table_shapes(game, abstraction)
        self.starts = [0, *itertools.accumulate(buckets * sequences for buckets, sequences in shapes)]
        self.cells: Array = np.zeros(self.starts[-1], dtype)
        tables = [
            self.cells[start:end].reshape(shape)
            for (start, end), shape in zip(itertools.pairwise(self.starts), shapes, strict=True)
        ]
        self.plain = [tables[start : start + len(abstraction)] for start in range(0, len(tables), len(abstraction))]

    def fill(self, tables_of_seat: Callable[[int], Iterable[Array]]) -> "FlatTable":
        """Copy in each seat's tables, one for each round, and return this table."""
        for seat, rounds in enumerate(self.plain):
            for ours, table in zip(rounds, tables_of_seat(seat), strict=True):
                for buckets in row_blocks(table):
                    ours[buckets] = table[buckets]
        return self

    def rows(self, deals: Deals) -> I64:
        """[deals, seat, round]: the offset in `cells` of the row of each dealt hand's bucket."""
        rounds = len(self.abstraction)
        rows = np.empty((*deals.strengths.shape, rounds), np.int64)
        for seat, round_ in itertools.product(range(len(self.plain)), self.game.rounds):
            buckets = self.abstraction[round_].of(self.game, deals.hands[seat][:, : self.game.cards_seen(round_)])
            width = self.plain[seat][round_].shape[1]
            rows[:, seat, round_] = self.starts[seat * rounds + round_] + buckets.astype(np.int64) * width
        return rows
