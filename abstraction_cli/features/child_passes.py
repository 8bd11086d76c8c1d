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
from abstraction_cli.kernels.arrays import I64, U8, U32, Array, Ints
from abstraction_cli.kernels.board_entries import Entries
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import put_rows

T = TypeVar("T")


def next_layout(layout: BoardLayout) -> BoardLayout:
    """The layout of the children."""
    return layout_of(layout.game, layout.round + 1, merged=layout.merged)


def map_children(
    layout: BoardLayout, tables: Sequence[Ints], work: Callable[..., T], runner: Runner, *, label: str
) -> Iterator[tuple[I64, T]]:
    """Yield (entries[n], work(children[n, deals], ...)) in blocks, until every entry in use has come once.

    Each of `tables` has a value for each entry of the next layout. `work` gets the children's values from each.
    """
    game, following = layout.game, next_layout(layout)
    deals = card_sets(combinations(deck_cards(game), game.board_cards[layout.round + 1]))
    deals_a_hand = game.deals(layout.round)

    def run(rows: slice) -> tuple[I64, T]:
        boards = layout.boards[rows]
        room = len(boards) * len(layout.holes)
        ends, holes, entries = np.empty(len(boards), np.int64), np.empty(room, np.uint16), np.empty(room, np.int64)
        Entries(layout).list_hands(boards, ends=ends, holes=holes, entries=entries)
        found = [np.empty((ends[-1] + 1, deals_a_hand), table.dtype) for table in tables]
        for table, children in zip(tables, found, strict=True):
            Entries(following).list_children(
                table, boards=boards, ends=ends, holes=holes, deals=deals, children=children
            )
        return entries[: ends[-1]], work(*(children[:-1] for children in found))

    rows_a_block = BLOCK_HANDS * len(layout.boards) // (layout.size * len(deals))
    return runner.share(run, len(layout.boards), rows_a_block, label=f"{game.round_names[layout.round]}: {label}")


def weigh_rows(row_of_class: Ints, multiplicities: U8, rows: int) -> I64:
    """Return the number of hands that have each row of a table, from each class's row and its number of hands."""
    weights = np.zeros(rows, np.int64)
    tally.add_weights(row_of_class, multiplicities, weights)
    return weights


def collect_distinct(layout: BoardLayout, blocks: Iterable[tuple[I64 | slice, Array]]) -> tuple[Array, U32]:
    """Keep one copy of each different row, from blocks of (entries, their rows). Also return each entry's row number.

    Many hands have the same features, so this saves memory, and clustering has fewer points to work on.
    """
    table = DistinctRows()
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
