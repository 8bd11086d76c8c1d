"""What the classes of a hand become when it forgets the order of its board, or its latest cards."""

import functools
import itertools

import numpy as np

from abstraction_cli.games.indexer import Indexer, indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import projecting
from abstraction_cli.kernels.arrays import I64


class Projection:
    """Each target group is a run of source groups; source groups left over at the end are dropped."""

    def __init__(self, source: Indexer, target: Indexer) -> None:
        self._tables = source.tables, target.tables
        ends = [end for end in itertools.accumulate(source.groups) if end <= target.cards]
        targets = np.searchsorted(np.cumsum(target.groups), ends)
        self._key_starts = np.zeros(max(source.capacities) + 1, np.int64)
        self._keys = np.empty(sum(source.capacities.values()), np.uint64)
        start = 0
        for code, capacity in source.capacities.items():
            projecting.suit_keys(*self._tables, targets, code, self._keys[start : start + capacity])
            self._key_starts[code] = start
            start += capacity

    def __call__(self, classes: slice) -> I64:
        """The target's class for each of a run of the source's."""
        out = np.empty(classes.stop - classes.start, np.int64)
        projecting.project(*self._tables, self._key_starts, self._keys, classes.start, out)
        return out


@functools.lru_cache(maxsize=8)
def projection_of(game: Game, source: tuple[int, ...], target: tuple[int, ...]) -> Projection:
    return Projection(indexer_of(game, source), indexer_of(game, target))
