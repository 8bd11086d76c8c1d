"""Random deals and strategies, as the flat arrays that the sampling kernels read.

All of a strategy's tables lie end to end in a single array of weights. Python looks up each dealt hand's buckets.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.tree import counted_rounds
from abstraction_cli.games.cards import card_sets, deck_cards
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import I64, U8, U16, U32, Array, sums_before
from abstraction_cli.runtime.file_map import row_blocks
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.layout import Layout


def table_cells(game: Game, abstraction: CardAbstraction) -> int:
    """The number of weights in a FlatTable. It builds the tree only for levels."""
    return sum(
        sum(Layout(game, seat, round_, each).size for seat in seats_of(game))
        if each.levels
        else each.count * size.actions
        for round_, (each, size) in enumerate(zip(abstraction, counted_rounds(game), strict=True))
    )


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

    def buckets(self, game: Game, abstraction: CardAbstraction) -> U32:
        """[deals, seats, rounds]"""
        buckets = np.empty((*self.strengths.shape, len(abstraction)), np.uint32)
        for seat, hands in enumerate(self.hands):
            for round_, of_round in enumerate(abstraction):
                buckets[:, seat, round_] = of_round.of(game, hands[:, : game.cards_seen(round_)])
        return buckets


class FlatTable:
    """A weight for each of every seat's buckets and sequences: the regrets, or a strategy. It starts at zero.

    `cells` is all of them, and `weights[seat][round]` is the same memory as an array of `layouts[seat][round]`.
    `starts[seat, round]` is where that begins in `cells`. A solver's average is 32-bit floats. A match also takes
    64-bit ones, and the bytes of solving/rounding.py.
    """

    def __init__(self, game: Game, abstraction: CardAbstraction, dtype: DTypeLike = np.float32) -> None:
        self.game = game
        self.abstraction = abstraction
        self.layouts = [[Layout(game, seat, *each) for each in enumerate(abstraction)] for seat in seats_of(game)]
        sizes = np.array([[layout.size for layout in rounds] for rounds in self.layouts], np.int64)
        self.starts: I64 = sums_before(sizes.ravel()).reshape(sizes.shape)
        self.cells: Array = np.zeros(sizes.sum(), dtype)
        self.weights = [
            [self.cells[start:][: layout.size].reshape(layout.shape) for start, layout in zip(*of_seat, strict=True)]
            for of_seat in zip(self.starts, self.layouts, strict=True)
        ]

    def fill(self, arrays_of_seat: Callable[[int], Iterable[Array]]) -> "FlatTable":
        """Copy in each seat's arrays, one for each round, and return this table."""
        for seat, rounds in enumerate(self.weights):
            for ours, given in zip(rounds, arrays_of_seat(seat), strict=True):
                for rows in row_blocks(given):
                    ours[rows] = given[rows]
        return self

    def round_into(self, rounded: "FlatTable") -> None:
        """Fill a table of bytes with this strategy."""
        start = 0
        for layouts, rounds in zip(self.layouts, self.weights, strict=True):
            for block in itertools.chain.from_iterable(map(Layout.rounded, layouts, rounds)):
                rounded.cells[start : start + len(block)] = block
                start += len(block)
