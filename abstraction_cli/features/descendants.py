"""Carries a vector back by one round: a hand gets the mean of its children's vectors over the next deal.

`range-means` uses this to describe a turn or flop hand by its expected equities against the ranges of the river.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np

from abstraction_cli.clustering.tiles import LARGEST_COORDINATE
from abstraction_cli.features.board_layout import BLOCK_HANDS, layout_of
from abstraction_cli.features.child_passes import map_children, next_layout
from abstraction_cli.games.children import children_of
from abstraction_cli.games.indexer import Indexer, indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, I16, I64, Array, Ints
from abstraction_cli.kernels.child_sums import divide_sums, sum_rows
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import put_rows

_INDEXING_COST = 30  # indexing a class's children takes about as long as this many classes take in a pass by boards


@dataclass(frozen=True)
class ChildMeans:
    """The mean vectors of one round's classes, worked out when asked for and rounded to whole numbers."""

    game: Game
    round: int
    _: KW_ONLY
    history: bool  # whether the classes of both rounds remember the order of the board
    vectors: I16  # [rows, width], with no negative entry
    buckets: Ints | None = None  # the row of each class of the next round; if None, each class has a row of its own

    @property
    def indexer(self) -> Indexer:
        """The index of the round whose means these are."""
        return indexer_of(self.game, self.game.groups(self.round, history=self.history))

    @property
    def block(self) -> int:
        """How many classes to ask for at a time."""
        return BLOCK_HANDS // (4 * self.game.deals(self.round))

    def of(self, classes: I64) -> I16:
        """Return the means of classes[n], as [n, width]."""
        children = children_of(self.game, self.round, classes, history=self.history)
        return self._mean_over(children if self.buckets is None else self.buckets.take(children))

    def _mean_over(self, rows: Ints) -> I16:
        sums = sum_rows(self.vectors.view(np.uint16), rows.astype(np.uint32, copy=False), largest=LARGEST_COORDINATE)
        if sums.dtype != np.uint32:
            rounded: F64 = sums / rows.shape[1] + 0.5
            return rounded.astype(np.int16)
        means = np.empty(sums.shape, np.int16)
        divide_sums(sums, rows.shape[1], means)
        return means

    def each(self, convert: Callable[[I16], Array], runner: Runner, label: str) -> Iterator[tuple[Ints | slice, Array]]:
        """Yield (classes, convert(their means)) in blocks, until every class has come once."""

        def from_classes(rows: slice) -> tuple[slice, Array]:
            return rows, convert(self.of(np.arange(rows.start, rows.stop)))

        def from_children(rows: Ints) -> Array:
            return convert(self._mean_over(rows))

        if self.history:  # the faster pass by boards knows only the index without history
            label = f"{self.game.round_names[self.round]}: {label}"
            yield from runner.share(from_classes, self.indexer.size, self.block, label)
            return
        layout = layout_of(self.game, self.round, merged=False)
        row_of_class = np.arange(len(self.vectors), dtype=np.uint32) if self.buckets is None else self.buckets
        rows = next_layout(layout).by_entry(row_of_class, runner)
        class_of_entry = layout.by_entry(np.arange(self.indexer.size, dtype=np.uint32), runner)
        for entries, values in map_children(layout, [rows], from_children, runner, label=label):
            yield class_of_entry[entries], values

    def fill(self, table: Array, convert: Callable[[I16], Array], runner: Runner, label: str) -> None:
        """Set every class's entry of `table` from its mean. `convert` turns a block of means into their entries."""
        for classes, values in self.each(convert, runner, label):
            put_rows(table, classes, values)

    def sample(self, classes: I64, runner: Runner) -> Iterable[I16]:
        """The means of some different classes, in blocks."""
        if self.history or len(classes) * _INDEXING_COST < self.indexer.size:
            label = f"{self.game.round_names[self.round]}: sample"
            return runner.share(lambda rows: self.of(classes[rows]), len(classes), self.block, label)
        place_of_class = np.full(self.indexer.size, -1, np.int32)
        place_of_class[classes] = np.arange(len(classes))
        means = np.empty((len(classes), self.vectors.shape[1]), np.int16)
        for own, found in self.each(lambda rows: rows, runner, "sample"):
            wanted = np.flatnonzero(place_of_class[own] >= 0)
            means[place_of_class[own][wanted]] = found[wanted]
        return [means]
