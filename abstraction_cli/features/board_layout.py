"""A round's hands laid out board by board, which is the order in which passes over boards want them.

The hand index scatters one board's hands all over its table. Here each board has a *row* of neighbouring *entries*, and
a hole's *column* is its place in the row. So a hand's children lie in a few dozen short rows, which fit in the cache.

A suit is *live* if it can still make a flush, and otherwise *dead*. Which dead suit a card is in changes no showdown.
So a *merged* layout, which is for features against a random hole, has one row for the boards that differ only in that,
and one column for such holes. That leaves hold'em 42,783 of its 134,459 river boards, with 91 or 351 columns each.
An unmerged layout takes every suit to be live. It is for tables, such as buckets, that may depend on all the suits.

A row's columns depend on its board's *pattern*: how many suits are live, and which of those have the same ranks, so
that swapping them changes nothing. Some columns hold only holes that the board blocks. Those entries are never used.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import canonical_boards, deck_of
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import board_entries
from abstraction_cli.kernels.arrays import I64, U8, U16, U32, U64, Array
from abstraction_cli.kernels.slabs import copy_slabs
from abstraction_cli.runtime.blocks import Runner, frozen

BLOCK_HANDS = 1 << 20  # about how many hands, or children, one block of a pass visits
_PATTERNS, _ORDERS = 40, 256  # as board_rows.pxd numbers them


@functools.cache
def board_sets(game: Game, round_: int) -> U64:
    """The round's canonical boards, as card sets."""
    boards, _ = canonical_boards(game, round_)
    return card_sets(boards)


def _columns_of_pattern(game: Game, pattern: int) -> I64:
    """Each hole's column on a board of the pattern, whose suits are already in order."""
    live, cards = pattern >> 3, deck_of(game).hole_cards.astype(np.int64)
    run_of_suit = np.cumsum([0, *(not pattern >> place & 1 for place in range(live - 1))])
    names = []
    for swapped in itertools.permutations(range(live)):
        if all(run_of_suit[suit] == run_of_suit[place] for place, suit in enumerate(swapped)):
            suits = np.array([*swapped, *[live] * (4 - live)])  # the dead suits all become one
            names.append(np.sort(16 * suits[cards % 4] + cards // 4, axis=1) @ 64 ** np.arange(game.hole_cards))
    return np.unique(np.min(names, axis=0), return_inverse=True)[1]


@functools.cache
def _all_columns(game: Game, patterns: tuple[int, ...]) -> tuple[U16, U16]:
    """Return columns[any, holes], and which of its rows is for each pattern and each order of a board's suits."""
    deck = deck_of(game)
    orders = np.array(list(itertools.permutations(range(game.suits))))
    renamed = np.argsort(orders, axis=1)[:, deck.hole_cards % 4] + deck.hole_cards // 4 * 4
    renamed_holes = deck.hole_numbers(card_sets(renamed.reshape(-1, game.hole_cards))).reshape(len(orders), -1)
    columns = np.concatenate([_columns_of_pattern(game, pattern)[renamed_holes] for pattern in patterns])
    rows = np.zeros((_PATTERNS, _ORDERS), np.uint16)
    rows[np.ix_(patterns, orders @ 4 ** np.arange(game.suits))] = np.arange(len(columns)).reshape(len(patterns), -1)
    return frozen(columns.astype(np.uint16)), frozen(rows)


def _as_bytes(table: Array) -> U8:
    return table.reshape(len(table), -1).view(np.uint8)


class BoardLayout:
    """Where each hand of a round lies in a table that goes board by board.

    boards[rows]      the first canonical board of each row, as a card set
    starts[rows + 1]  where each row's entries start
    size              the number of entries

    The kernels read the other attributes by name.
    """

    def __init__(self, game: Game, round_: int, *, merged: bool) -> None:
        self.game, self.round, self.merged = game, round_, merged
        self.holes, self.index_tables = deck_of(game).holes, round_indexer(game, round_).tables
        to_come = game.board_size(game.last_round) - game.board_size(round_)
        self.live_from = game.hand_size - (game.hole_cards_used or game.hole_cards) - to_come if merged else 0

        boards = board_sets(game, round_)
        keys, patterns = np.empty(len(boards), np.uint64), np.empty(len(boards), np.int64)
        board_entries.arrange_boards(boards, suits=game.suits, live_from=self.live_from, keys=keys, patterns=patterns)
        firsts = np.sort(np.unique(keys, return_index=True)[1])
        self.boards, self.keys = boards[firsts], keys[firsts]
        self.row_of_slot = np.full(2 << len(firsts).bit_length(), -1, np.int32)
        board_entries.hash_rows(self.keys, self.row_of_slot)

        self.columns, self.columns_of_board = _all_columns(game, tuple(np.unique(patterns).tolist()))
        widths = self.columns.max(axis=1).astype(np.int64)[self.columns_of_board.max(axis=1)] + 1
        self.starts = np.cumsum(np.concatenate([[0], widths[patterns[firsts]]]))
        self.size = int(self.starts[-1])

    def entries_of(self, boards: U64, holes: U16) -> I64:
        """The entry of each of holes[n, k], by its number, on its one of boards[n]. Any boards will do."""
        entries = np.empty(holes.shape, np.int64)
        board_entries.of_hands(self, boards, holes, entries)
        return entries

    def values_on(self, table: U8, boards: U64) -> U8:
        """Every hole's value on each of any boards[n], as [n, holes]. Those of blocked holes mean nothing."""
        values = np.empty((len(boards), len(self.holes)), np.uint8)
        board_entries.values_on(self, table, boards, values)
        return values

    def by_entry(self, by_class: Array, runner: Runner) -> Array:
        """Rearrange a table from the order of the hand index into this layout.

        Unused entries get its first value, so that the result has no value that the table lacks.
        """
        table = np.empty((self.size, *by_class.shape[1:]), by_class.dtype)
        source, target = _as_bytes(np.ascontiguousarray(by_class)), _as_bytes(table)
        # numpy repeats one word much faster than it repeats a short row.
        words = target.view(f"u{target.shape[1]}") if target.shape[1] in (1, 2, 4, 8) else target

        def work(rows: slice) -> None:
            words[self.starts[rows.start] : self.starts[rows.stop]] = source[0].view(words.dtype)
            board_entries.copy(self, self.boards[rows], source=source, target=target, to_classes=False)

        runner.run(work, len(self.boards), BLOCK_HANDS // len(self.holes))
        return frozen(table)

    def by_class(self, by_entry: Array, runner: Runner) -> Array:
        """Rearrange a table of this layout into the order of the hand index."""
        table = np.empty((round_indexer(self.game, self.round).size, *by_entry.shape[1:]), by_entry.dtype)
        source, target = _as_bytes(by_entry), _as_bytes(table)
        boards = board_sets(self.game, self.round)

        # A class lies on just one canonical board, so no two blocks write to the same place.
        def work(block: slice) -> None:
            board_entries.copy(self, boards[block], source=source, target=target, to_classes=True)

        runner.run(work, len(boards), BLOCK_HANDS // len(self.holes))
        return table

    def in_class_order(self, by_entry: U32, runner: Runner) -> Iterator[Array]:
        """The same as `by_class` in consecutive blocks, which for two hole cards are made only as they are wanted."""
        if self.game.hole_cards != 2 or self.round == 0:
            return iter([self.by_class(by_entry, runner)])
        blocks = [
            (start + first * length, min(step, count - first), length)
            for start, count, length in round_indexer(self.game, self.round).slabs
            for step in [max(1, BLOCK_HANDS // length)]
            for first in range(0, count, step)
        ]

        def work(numbers: slice) -> U32:
            start, count, length = blocks[numbers.start]
            slabs = np.empty((count, length), np.uint32)
            copy_slabs(self, by_entry, start=start, out=slabs)
            return slabs.ravel()

        return runner.map(work, len(blocks), 1)


@functools.cache
def layout_of(game: Game, round_: int, *, merged: bool) -> BoardLayout:
    """A round's layout, which is built only once."""
    return BoardLayout(game, round_, merged=merged)
