"""Card abstractions: which hands a seat can tell apart in each round.

Every solver sees a hand only through its bucket. The unabstracted game and a player who ignores the cards are the two
extremes, and take the same form, so that no solver has a special case for them.
"""

import functools
from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.kernels.arrays import F64, I64, U8, U16, Ints


@dataclass(frozen=True, eq=False)
class Levels:
    """Buckets by stake: coarser groupings of a round's buckets, and the one that is used after each history."""

    coarse: U16  # [levels, buckets]: each bucket's own bucket at each level
    of_history: U8  # [histories]: the level

    @functools.cached_property
    def counts(self) -> list[int]:
        """Each level's number of buckets."""
        return [highest + 1 for highest in self.coarse.max(axis=1).tolist()]

    @property
    def buckets_of_history(self) -> I64:
        return np.array(self.counts)[self.of_history]


@dataclass(frozen=True)
class RoundBuckets:
    """One round's buckets. The hand index gives a hand's class, and `table` gives that class's bucket."""

    groups: tuple[int, ...]  # the index's groups of cards; with none, every hand is in bucket 0
    count: int  # of buckets
    table: Ints | None = None  # with none, each class is a bucket of its own
    levels: Levels | None = None  # with none, every history tells all the buckets apart
    # [buckets, coordinates]. Buckets that are alike have near points. With none, they are taken to have near numbers.
    points: F64 | None = None

    def of(self, game: Game, hands: U8) -> Ints:
        """The bucket of each of hands[n, cards]: the hole, then the board in deal order."""
        if not self.groups:
            return np.zeros(len(hands), np.uint8)
        return self.of_classes(table_indexer(game, self.groups).index(hands))

    def of_classes(self, indices: Ints) -> Ints:
        """The bucket of each class of the index."""
        return indices if self.table is None else self.table.take(indices)


CardAbstraction = tuple[RoundBuckets, ...]  # one for each round


def unabstracted(game: Game) -> CardAbstraction:
    """The real game: only hands that differ by a renaming of the suits share a bucket."""
    groups = map(game.ordered_groups, game.rounds)
    return tuple(RoundBuckets(each, indexer_of(game, each).size) for each in groups)


def one_bucket(game: Game) -> CardAbstraction:
    """The abstraction of a player who never looks at the cards."""
    return (RoundBuckets((), 1),) * len(game.rounds)
