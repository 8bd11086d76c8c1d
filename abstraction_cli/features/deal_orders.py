"""The orders in which a final board can have been dealt, and every hole's buckets along the way.

A river board of five cards can have come in 20 *deal orders*: 10 choices of the flop, times 2 of the turn. A player's
range on the river depends on their buckets in earlier rounds, and so on that order. The board as it stood in some round
of some order is a *partial board*. Orders share them, so there are 17: an empty one, 10 flops, 5 turns and the river.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I32, I64, U8
from abstraction_cli.runtime.blocks import Runner


class _PartialBoard(NamedTuple):
    round: int
    places: tuple[int, ...]  # which of the final board's cards it has, rising


def _orders(places: tuple[int, ...], sizes: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Yield every way to deal out the places in groups of the given sizes, as the groups joined together."""
    if not sizes:
        yield ()
        return
    for first in itertools.combinations(places, sizes[0]):
        for rest in _orders(tuple(place for place in places if place not in first), sizes[1:]):
            yield first + rest


@functools.cache
def board_orders(game: Game) -> I64:
    """Return every deal order, as [orders, cards]. board[order] is a final board's cards in the order dealt."""
    places = tuple(range(game.board_size(game.last_round)))
    return np.array(list(_orders(places, game.board_cards)), np.int64)


@functools.cache
def _partial_boards(game: Game) -> tuple[list[_PartialBoard], I32]:
    """Return the different partial boards, and [orders, rounds]: the number of the one that each order has then."""
    numbers: dict[_PartialBoard, int] = {}
    orders = board_orders(game).tolist()
    table = np.empty((len(orders), len(game.rounds)), np.int32)
    for row, order in enumerate(orders):
        for round_ in game.rounds:
            board = _PartialBoard(round_, tuple(sorted(order[: game.board_size(round_)])))
            table[row, round_] = numbers.setdefault(board, len(numbers))
    return list(numbers), table


def partial_board_of_order(game: Game) -> I32:
    """Return [orders, rounds]: each round's partial board under each order, as BucketsByBoard.along numbers them."""
    _, table = _partial_boards(game)
    return table


class BucketsByBoard:
    """Every round's buckets, laid out by board, so that no hand has to be indexed to find its bucket.

    `tables` has each round's buckets by class, without history. A round may have at most 256 buckets. `merged`
    says that they do not depend on dead suits (see board_layout.py), which saves time and memory.
    """

    def __init__(self, game: Game, tables: list[U8], runner: Runner, *, merged: bool) -> None:
        self.game = game
        self._layouts = [layout_of(game, round_, merged=merged) for round_ in game.rounds]
        self._tables = [layout.by_entry(table, runner) for layout, table in zip(self._layouts, tables, strict=True)]

    def along(self, boards: U8) -> U8:
        """Return [n, partial boards, holes]: every hole's bucket on each partial board of final boards[n, cards]."""
        partials, _ = _partial_boards(self.game)
        found = np.empty((len(boards), len(partials), len(deck_of(self.game).holes)), np.uint8)
        for round_, (layout, table) in enumerate(zip(self._layouts, self._tables, strict=True)):
            numbers = [number for number, partial in enumerate(partials) if partial.round == round_]
            cards = boards[:, np.array([partials[number].places for number in numbers], np.int64)]
            sets = card_sets(cards.reshape(len(boards) * len(numbers), -1))
            found[:, numbers] = layout.values_on(table, sets).reshape(len(boards), len(numbers), -1)
        return found
