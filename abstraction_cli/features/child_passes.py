"""Passes over every hand of a round together with its children, the hands that it can become with the next deal.

A pass goes through the rows of the round's layout (see board_layout.py) in blocks. It reads tables of the next round's
layout, and each block says which entries of this round's its results belong to.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from abstraction_cli.clustering.distinct import DistinctRows
from abstraction_cli.features.board_layout import BLOCK_HANDS, BoardLayout, layout_of
from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I64, U8, U16, U32, U64, Array, Ints
from abstraction_cli.kernels.child_lists import list_children, list_hands
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import put_rows

T = TypeVar("T")

MOST_CHILDREN = 1 << 22  # in one block, unless a single hand has more


def next_layout(layout: BoardLayout) -> BoardLayout:
    """The layout of the children."""
    return layout_of(layout.game, layout.round + 1, merged=layout.merged)


def _hands_on(layout: BoardLayout, boards: U64) -> tuple[I64, U16, I64]:
    """One hand for each entry in use on some boards: where each board's hands end, their holes and their entries."""
    room = len(boards) * len(layout.holes)
    ends, holes, entries = np.empty(len(boards), np.int64), np.empty(room, np.uint16), np.empty(room, np.int64)
    list_hands(layout, boards, ends=ends, holes=holes, entries=entries)
    return ends, holes[: ends[-1]], entries[: ends[-1]]


def _pieces(layout: BoardLayout, deals: int) -> I64:
    """Cut a pass into blocks of (first row, end row, first hand, end hand), where the hands are among those rows' own.

    A block is some whole rows, or some hands of one row if that has too many children to hold at once.
    """
    rows, widest = len(layout.boards), int(np.diff(layout.starts).max())
    if widest * deals <= MOST_CHILDREN:
        step = max(1, BLOCK_HANDS * rows // (layout.size * deals))
        return np.array([(row, row + step, 0, layout.size) for row in range(0, rows, step)])
    step = max(1, MOST_CHILDREN // deals)
    counts = (len(_hands_on(layout, layout.boards[row : row + 1])[1]) for row in range(rows))
    return np.array(
        [(row, row + 1, hand, hand + step) for row, count in enumerate(counts) for hand in range(0, count, step)]
    )


def map_children(
    layout: BoardLayout, tables: Sequence[Ints], work: Callable[..., T], runner: Runner, *, label: str
) -> Iterator[tuple[I64, T]]:
    """Yield (entries[n], work(children[n, deals], ...)) in blocks, until every entry in use has come once.

    Each of `tables` has a value for each entry of the next layout. `work` gets the children's values from each.
    """
    game, following = layout.game, next_layout(layout)
    deals = card_sets(combinations(deck_cards(game), game.board_cards[layout.round + 1]))
    deals_a_hand = game.deals(layout.round)
    pieces = _pieces(layout, len(deals))

    def run(numbers: slice) -> tuple[I64, T]:
        first_row, end_row, first_hand, end_hand = pieces[numbers.start].tolist()
        boards = layout.boards[first_row:end_row]
        ends, holes, entries = _hands_on(layout, boards)
        holes, entries = holes[first_hand:end_hand], entries[first_hand:end_hand]
        ends = (ends - first_hand).clip(max=len(holes))
        found = [np.empty((len(holes) + 1, deals_a_hand), table.dtype) for table in tables]
        for table, children in zip(tables, found, strict=True):
            list_children(following, table, boards=boards, ends=ends, holes=holes, deals=deals, children=children)
        return entries, work(*(children[:-1] for children in found))

    return runner.share(run, len(pieces), 1, label=f"{game.round_names[layout.round]}: {label}")


def weigh_rows(row_of_class: Ints, multiplicities: U8, rows: int) -> I64:
    """Return the number of hands that have each row of a table, from each class's row and its number of hands."""
    weights = np.zeros(rows, np.int64)
    tally.add_weights(row_of_class, multiplicities, weights)
    return weights


def collect_distinct(layout: BoardLayout, blocks: Iterable[tuple[I64 | slice, Array]]) -> tuple[Array, U32]:
    """Keep one copy of each different row, from blocks of (entries, their rows). Also return each entry's row number.

    Many hands have the same features, so this saves memory, and clustering has fewer points to work on.
    """
    table = DistinctRows(coming=layout.size)
    row_of_entry = np.zeros(layout.size, np.uint32)
    for entries, rows in blocks:
        put_rows(row_of_entry, entries, table.add(rows))
    return table.rows, row_of_entry


def distinct_child_lists(layout: BoardLayout, labels: Ints, runner: Runner) -> tuple[Array, U32]:
    """Describe each hand of a round by its *child list*: the labels of its children, sorted.

    `labels` has a number, such as a bucket, for each entry of the next layout. The list says the same as a histogram
    over the labels, and is shorter when there are many of them. The result is as from collect_distinct.
    """

    def sorted_labels(children: Ints) -> Array:
        # numpy has vector code for sorting 32-bit numbers on more CPUs than it has for 16-bit ones.
        wide = children.astype(np.uint32, copy=False)
        wide.sort(axis=1)
        return wide.astype(children.dtype, copy=False)

    return collect_distinct(
        layout, map_children(layout, [labels], sorted_labels, runner, label="next-round histograms")
    )
