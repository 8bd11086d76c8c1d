"""What a hand's class becomes when the hand forgets the order of its board, or its latest cards.

For example, projecting the groups [2,3,1] to [2,4] turns a turn hand with history into one without, and projecting them
to [2,3] gives the flop hand that it came from. cext/cards/projecting.pyx explains how this avoids unindexing each hand.
"""

import functools
import itertools

import numpy as np

from abstraction_cli.games.indexer import Indexer, indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import projecting
from abstraction_cli.kernels.arrays import I64, Ints


class Projection:
    """Maps the classes of one index to those of a coarser one.

    Each of the target's groups must be one or more consecutive groups of the source. Any groups of the source that are
    left over at the end are dropped.
    """

    def __init__(self, source: Indexer, target: Indexer) -> None:
        self._tables = source.tables, target.tables
        kept_group_ends = [end for end in itertools.accumulate(source.groups) if end <= target.cards]
        target_of_group = np.searchsorted(np.cumsum(target.groups), kept_group_ends)

        # For each shape and value that a suit can have in the source, tabulate what it becomes in the target.
        self._key_starts = np.zeros(max(source.capacities) + 1, np.int64)
        self._keys = np.empty(sum(source.capacities.values()), np.uint64)
        start = 0
        for shape, capacity in source.capacities.items():
            keys = self._keys[start : start + capacity]
            projecting.suit_keys(*self._tables, target_of_group=target_of_group, shape=shape, keys=keys)
            self._key_starts[shape] = start
            start += capacity

    def __call__(self, classes: slice) -> I64:
        """Return the target's class for each of some consecutive classes of the source."""
        classes_themselves = np.empty(1, np.int64)  # the kernel takes a table of this type to mean no table
        return (
            self.take(classes_themselves, classes.start, shape=(1, classes.stop - classes.start)).view(np.int64).ravel()
        )

    def take(self, table: Ints, start: int, *, shape: tuple[int, int], step: int = 0) -> Ints:
        """Look runs of the source's classes up in a table of the target's, of unsigned numbers of up to 32 bits.

        The result has the `shape` [runs, length], and run k is the classes from start + k * step on.
        """
        out = np.empty(shape, table.dtype)
        runs = out.reshape(1, -1) if step == shape[1] else out
        projecting.project(
            *self._tables, key_starts=self._key_starts, keys=self._keys, start=start, step=step, table=table, out=runs
        )
        return out


@functools.lru_cache(maxsize=8)
def projection_of(game: Game, source: tuple[int, ...], target: tuple[int, ...]) -> Projection:
    """The projection between two lists of groups, on the game's deck."""
    return Projection(indexer_of(game, source), indexer_of(game, target))
