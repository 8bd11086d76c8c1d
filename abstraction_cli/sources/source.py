"""What every feature source offers a method, and what the two sources of a whole game offer besides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.features.files import Features
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import round_table_indexer
from abstraction_cli.kernels.arrays import F32, I16, I64, U8, U16, Array, Ints
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.scatter import put_rows, take_rows
from abstraction_cli.sources.points import BucketStatistics, Points, SampledHistograms, Vectors

F = TypeVar("F", bound=Features, covariant=True)


class OpponentHoles(NamedTuple):
    """The holes that an opponent may have, to be sorted into groups."""

    cards: U8  # [holes, cards]
    source: "FeatureSource"  # which has those holes for its hands
    by_equity: bool = False  # whether to group them by their equities, and not by their histograms


class FeatureSource(Protocol):
    """The hands of one round. Features are whole numbers, and come with the number that stands for 1.

    A vector is padded with zeros, to an even width or more. `points.described` turns vectors into features of your own.
    """

    game: Game
    round: int
    bins: int

    def strengths(self, power: float) -> tuple[Points[I64], int]:
        """Each hand's mean, over the final boards, of its equity to that power. Points may repeat a strength."""

    def histograms(self) -> tuple[Vectors, int]:
        """Before the last round: each hand's cumulative histogram of final equity, without its last bin."""

    def opponent_holes(self) -> OpponentHoles: ...

    def against_groups(self, groups: Ints) -> tuple[Vectors, int]:
        """In the last round: each hand's equity against each group, given the group of each of `opponent_holes`."""

    def over_next_round(self, buckets: Ints, bin_of_bucket: U16) -> Points[SparseHistograms] | SampledHistograms:
        """Each hand's histogram over the bins of its children, given the bucket of each hand of the next round."""


class GameSource(FeatureSource, ABC, Generic[F]):
    """A source of all of a round's hands. They come in the order of the round's table, a class at a time."""

    def __init__(self, features: F, round_: int, runner: Runner) -> None:
        self.features, self.round, self.runner = features, round_, runner
        self.game, self.bins, self.name = features.game, features.bins, features.game.round_names[round_]
        self.indexer = round_table_indexer(self.game, round_)

    def in_round(self, round_: int) -> "GameSource[F]":
        return type(self)(self.features, round_, self.runner)

    @abstractmethod
    def statistics(self, labels: Ints, count: int, groups: tuple[int, ...] = ()) -> BucketStatistics:
        """Each label's probability and mean equity. `groups` are those of the labels' index, if it has history."""

    def are_hands(self, classes: slice | I64) -> Array | bool:
        """Whether each of some entries of the table is a hand. Only with merged suits are there others."""
        return True

    def histograms_of(self, classes: I64) -> Ints:
        """[classes, bins]: counts of final boards."""
        of_round = self.features.of_round(self.round, self.runner)
        if self.round < self.game.last_round:
            return of_round.histograms(classes)
        counts = np.zeros((len(classes), self.bins), np.uint8)  # a hand of the last round has one final board
        bins = (of_round.equities(classes) * self.bins + 1e-9).astype(np.int64).clip(max=self.bins - 1)
        counts[np.arange(len(classes)), bins] = 1
        return counts

    @abstractmethod
    def against_groups_of(self, groups: Ints, classes: I64) -> F32:
        """[classes, groups]: the equities of `against_groups`, as shares of 1."""

    def _picked(
        self, classes: I64, sweep: Callable[[slice], tuple[Ints, I16]], *, boards: int, block: int, width: int, one: int
    ) -> F32:
        """The rows of some classes. `sweep` gives the classes and the rows of all the hands on a block of boards."""
        numbers = np.arange(1, len(classes) + 1, dtype=np.uint32)
        places = np.zeros(self.indexer.size, np.uint32)  # 0 if not wanted; pages that are never written take no memory
        places[classes] = numbers  # a class that is asked for twice has one of its places
        picked = np.zeros((len(classes) + 1, width), np.int16)

        def work(some: slice) -> None:
            own, rows = sweep(some)
            found = take_rows(places, own)
            wanted = np.flatnonzero(found)
            put_rows(picked, found[wanted], take_rows(rows, wanted)[:, :width])

        self.runner.run(work, boards, block)
        rows = self.runner.take(picked, self.runner.take(places, classes, out=numbers))
        shares: F32 = np.divide(rows, one, dtype=np.float32)
        return shares
