"""Where a seat's numbers for one round lie: a strategy's weights, or a solver's regrets.

A round with no levels is one *plain* table, with a row for each bucket and a column for each of the seat's sequences.
A round with levels has such a table for each, with a row for each of the level's buckets, and with only the columns of
the histories that use it. They lie end to end in an array of one dimension:

    history       cc/        r250c/      r250r1000c/
    its level      1           0             1

    level 0, 4 buckets   [ r250c/c  r250c/r415 ... ] x 4
    level 1, 2 buckets   [ cc/c  cc/r166 ...  r250r1000c/c ... ] x 2
"""

import itertools
from collections.abc import Iterator

import numpy as np

from abstraction_cli.betting.tree import action_counts, round_betting
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U8, Array, Ints, sums_before
from abstraction_cli.runtime.file_map import row_blocks
from abstraction_cli.solving.card_abstraction import RoundBuckets
from abstraction_cli.solving.rounding import probability_bytes

_LEVEL_BITS = 8  # as in cext/lookup/layout.h
MOST_LEVELS, MOST_COLUMNS = 1 << _LEVEL_BITS, 1 << 32 - _LEVEL_BITS


class Layout:
    """The layout of one seat and round.

    buckets, columns  the round's buckets, and the seat's sequences
    shape, size       of the array
    shapes            of each level's table. A round with no levels counts as having one
    arrays            those of the struct Layout of cext/lookup/layout.h, or none if the round has no levels
    """

    def __init__(self, game: Game, seat: int, round_: int, buckets: RoundBuckets) -> None:
        betting = round_betting(game, round_)
        self._of = game, seat, round_
        self.buckets, self.columns = buckets.count, betting.sequence_counts[seat]
        self.shapes = [(self.buckets, self.columns)]
        self.arrays: tuple[Array, ...] = ()
        self._columns_of_level: list[slice | Ints] = [slice(None)]
        if levels := buckets.levels:
            level_of = levels.of_history.repeat(betting.different.sequence_counts[betting.tree_of, seat])
            own = [np.flatnonzero(level_of == level) for level in range(len(levels.counts))]
            self._columns_of_level, self.shapes = list(own), list(zip(levels.counts, map(len, own), strict=True))
            places = np.zeros(self.columns + 1, np.uint32)  # a match looks up column 0 even if there is none
            for level, columns in enumerate(own):
                places[columns] = np.arange(len(columns)) << _LEVEL_BITS | level
            rows, widths = np.array(self.shapes, np.int64).T
            self.arrays = places, np.stack([sums_before(rows * widths), widths], axis=1), levels.coarse
        self.starts = [0, *itertools.accumulate(rows * columns for rows, columns in self.shapes)]
        self.size = self.starts[-1]
        self.shape: tuple[int, ...] = (self.size,) if levels else self.shapes[0]

    def tables(self, cells: Array) -> list[Array]:
        """Each level's table, as a view of an array of this layout."""
        if not self.arrays:
            return [cells]
        spans = zip(itertools.pairwise(self.starts), self.shapes, strict=True)
        return [cells[start:end].reshape(shape) for (start, end), shape in spans]

    def columns_of(self, level: int) -> slice | Ints:
        """Which of the plain table's columns a level's table has."""
        return self._columns_of_level[level]

    def at(self, cells: Array, buckets: Ints, columns: slice) -> Array:
        """[buckets, columns] of the plain table. The columns must be of one history."""
        if not self.arrays:
            return cells[buckets, columns]
        places, _, coarse = self.arrays
        first, level = divmod(int(places[columns.start]), MOST_LEVELS)
        return self.tables(cells)[level][coarse[level].take(buckets), first : first + columns.stop - columns.start]

    def plain(self, cells: Array) -> Array:
        """The plain table. With levels, that is a copy which may be many times as large."""
        if not self.arrays:
            return cells
        plain = np.empty((self.buckets, self.columns), cells.dtype)
        for level, (table, coarse) in enumerate(zip(self.tables(cells), self.arrays[2], strict=True)):
            for rows in row_blocks(plain):
                plain[rows, self.columns_of(level)] = table[coarse[rows]]
        return plain

    def rounded(self, weights: Array) -> Iterator[U8]:
        """A strategy's weights in a byte each, as flat blocks in the order of the array."""
        counts = action_counts(*self._of)
        first_columns = sums_before(counts)
        for level, table in enumerate(self.tables(weights)):
            own = counts[self.arrays[0][first_columns] % MOST_LEVELS == level] if self.arrays else counts
            for rows in row_blocks(table):
                yield probability_bytes(table[rows], own).reshape(-1)
