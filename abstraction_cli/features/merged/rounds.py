"""The scores and equity histograms of the rounds between the preflop and the last, summed from the last round's scores.

A sum over one card at a time meets each final board once for each order in which its cards can come. Scores and
histograms are left so, which changes no equity and no share: they are out of `orders_to_come` ways to finish the board.
"""

import math

import numpy as np

from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, as_rows
from abstraction_cli.features.merged.children import ChildSums
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I16, U32, Ints
from abstraction_cli.runtime.blocks import Runner, frozen
from abstraction_cli.runtime.file_map import give_back_pages

BLOCK_ENTRIES = 1 << 20


def block_boards(game: Game, round_: int, entries: int = BLOCK_ENTRIES) -> int:
    """How many of a round's boards make a block of about that many entries."""
    indexer = merged_indexer(game, round_)
    return max(1, entries * len(indexer.boards) // indexer.size)


def orders_to_come(game: Game, round_: int) -> int:
    """In how many ways the rest of a hand's board can be dealt, card by card."""
    return math.prod(game.deals(each) for each in range(round_, game.last_round))


def summed_over_next_card(game: Game, round_: int, table: Ints, runner: Runner) -> U32:
    """For every entry of a round, the sum over its children of the next round's table, or 0 if it is no hand.

    The sums must fit in 32 bits.
    """
    indexer = merged_indexer(game, round_)

    def work(boards: slice) -> tuple[slice, U32]:
        sums, own = ChildSums(game, round_), merged_indexer(game, round_)
        totals = np.concatenate([sums.of_numbers(board, table) for board in range(boards.start, boards.stop)])
        totals *= own.multiplicities(own.entries_of(boards)) > 0
        give_back_pages(table)  # the last round's scores and these sums are too large to hold together
        return own.entries_of(boards), totals

    totals = np.empty(indexer.size, np.uint32)
    label = f"{game.round_names[round_]}: equities"
    runner.fill([totals], work, len(indexer.boards), block_boards(game, round_, 4 * BLOCK_ENTRIES), label)
    return frozen(totals)


class CumulativeHistograms:
    """A round's histograms of final equity, as the rows that `emd` clusters: cumulative, and without the last bin.

    `last_bins` has the bin of each entry of the last round. `whole_mass` is what stands for all the final boards.
    """

    def __init__(self, game: Game, round_: int, last_bins: Ints, bins: int) -> None:
        self._game, self._round, self.last_bins = game, round_, last_bins
        step = LARGEST_COORDINATE // orders_to_come(game, round_)
        self.whole_mass = step * orders_to_come(game, round_)
        self._row_of_bin = as_rows(step * (np.arange(bins)[:, None] <= np.arange(bins - 1)))

    def _on(self, round_: int, board: int) -> I16:
        sums = ChildSums(self._game, round_)
        if round_ + 1 == self._game.last_round:
            return sums.of_vectors(board, self.last_bins, self._row_of_bin)
        # No table holds the next round's rows, so those of the few boards that this one leads to are made afresh.
        following, boards = merged_indexer(self._game, round_ + 1), sums.next_boards(board)
        ends = np.cumsum(following.starts[boards + 1] - following.starts[boards])
        starts = np.zeros(len(following.boards), np.int64)
        starts[boards[1:]] = ends[:-1]
        rows = np.empty((ends[-1], self._row_of_bin.shape[1]), np.int16)
        for each, end in zip(boards.tolist(), ends.tolist(), strict=True):
            rows[starts[each] : end] = self._on(round_ + 1, each)
        return sums.of_vectors(board, np.arange(len(rows), dtype=np.uint32), rows, starts)

    def on_board(self, board: int) -> I16:
        """The rows of all of a board's entries."""
        return self._on(self._round, board)
