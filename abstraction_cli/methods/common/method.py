"""The contract between a method and what runs it. docs/contributing.md has a whole example.

A method is a `Method`, and the pipeline calls it in two steps:

1. `needs(Request)`, while planning, before any file is written. It refuses what the method cannot do, says which other
   rounds' features and buckets it will read, and estimates its cost. It must be quick, and it reads no files.
2. `run(Job)`, once all that it needs has been built. It returns a label for each hand of the job's source.

The pipeline does the rest. It numbers the buckets by rising mean equity, works out their probabilities, and writes the
map. It also records the method's settings and inputs, so that the map is built again only when one of those changes.

So the result must follow from the game, the settings and the inputs in `Needs`, and from nothing else. Draw random
numbers from `settings.seed`, and let nothing depend on the number of threads.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors
from abstraction_cli.errors import InputError
from abstraction_cli.features.files import DEFAULT_BINS, Features
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, I16, Array, Ints, narrowest
from abstraction_cli.maps.bucket_map import BucketMap, MapData
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.next_round import NextRoundBuckets, next_round_buckets
from abstraction_cli.methods.common.settings import MAX_BUCKETS, Settings
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.timing import ShortSolve
from abstraction_cli.sources.choosing import costs_of
from abstraction_cli.sources.costs import Cost, Costs
from abstraction_cli.sources.points import BucketStatistics
from abstraction_cli.sources.source import FeatureSource, GameSource

S = TypeVar("S", bound=Settings, covariant=True)
T = TypeVar("T", bound=Settings)

MOST_CLASSES_FOR_UNASKED_HISTORY = 1 << 26


def map_groups(game: Game, round_: int, *, history: bool | None) -> tuple[int, ...]:
    """The groups of cards by which a round's map is indexed, such as (2, 3, 1) with history and (2, 4) without.

    A map with *history* keeps the order in which the board was dealt. For None, it does so unless it would be huge.
    """
    if history is None:
        history = indexer_of(game, game.ordered_groups(round_)).size <= MOST_CLASSES_FOR_UNASKED_HISTORY
    return game.groups(round_, history=history)


@dataclass(frozen=True)
class MapOutline:
    """What a method may know about another round's map while planning, when that map may not exist yet."""

    method: str
    buckets: int  # at most this many; 0 if only building it will tell
    _: KW_ONLY
    remembers: bool = False  # perfect recall: each of its buckets lies within one bucket of the round before
    centre_kind: str = "none"  # this and the next are as in Method
    is_lossless: bool = False


@dataclass(frozen=True)
class Request(Generic[S]):
    """A round that is to be put into buckets, and what is known before any work is done.

    Only a method that builds on other rounds needs `following`, `earlier` and `last`. A stage command first calls
    `needs` without them, to learn which maps to open, so `needs` must work when they are empty.
    """

    game: Game
    round: int  # from 0
    settings: S
    bins: int = DEFAULT_BINS  # of the equity histograms
    following: MapOutline | None = None  # the next round's map
    earlier: tuple[MapOutline, ...] = ()  # the maps of all the rounds before, from the first
    last: Settings | None = None  # the settings of the last round
    buckets_of_history: Ints | None = None  # if the pipeline is to add levels to the map, which no method need know
    opponents: int = 1  # that equities are against; it is 1 for a method that `reads_tables`

    @property
    def round_name(self) -> str:
        return self.game.round_names[self.round]

    @property
    def is_last(self) -> bool:
        return self.round == self.game.last_round

    @property
    def costs(self) -> Costs:
        """The estimates of the source that the round will have."""
        return costs_of(self.game, self.round, self.bins, self.opponents)


@dataclass(frozen=True, kw_only=True)
class Needs(Cost):
    """A method's cost, and what else it reads. A method that reads only features may answer with a plain `Cost`.

    The files that it names are built first, and a change in any of them makes the map stale.
    """

    maps: tuple[int, ...] = ()  # other rounds whose buckets it reads
    last_round_method: str = ""  # what the last round's map must be made by, for the hint if it is missing
    reads_betting: bool = False  # whether it depends on the game's betting rules
    buckets: int = 0  # about how many there will be, for a method that has no `buckets` setting
    remembers: bool = False  # as in MapOutline
    solves: tuple[ShortSolve, ...] = ()  # those that it runs, whose time is not in `seconds`

    @staticmethod
    def of(cost: Cost, **more: Any) -> "Needs":
        return Needs(**vars(cost) | more)


@dataclass(frozen=True)
class Job(Generic[S]):
    """A request that is ready to run, with the means to run it."""

    request: Request[S]
    source: FeatureSource
    runner: Runner  # runs long loops in blocks, with threads, progress and checkpoints; a quick method can ignore it
    maps: MapFolder | None = None  # the build's other rounds; one board has none

    @property
    def settings(self) -> S:
        return self.request.settings

    @property
    def game_source(self) -> GameSource[Features]:
        """The source of a build, which can give the other rounds too."""
        assert isinstance(self.source, GameSource)
        return self.source

    @property
    def features(self) -> Features:
        """The tables of every round, for a method that `reads_tables`."""
        return self.game_source.features

    def map_of(self, round_: int) -> BucketMap:
        """One of the maps that `Needs` named."""
        assert self.maps
        return self.maps.require(round_)

    def next_round(self) -> tuple[NextRoundBuckets, Ints]:
        """The next round's buckets as bins, and the bucket of each of its hands."""
        assert self.maps
        round_ = self.request.round + 1
        return next_round_buckets(self.maps, round_, self.features, self.runner), self.map_of(round_).plain_buckets()

    def k_means(self, space: VectorSpace, count: int, schedule: Schedule, label: str) -> Clustering[I16]:
        """The k-means that suits the job. One board's cannot wait for it to converge."""
        return cluster_vectors(space, count, schedule, label)

    def for_request(self, request: Request[T]) -> "Job[T]":
        """The job of another round or other settings, in the same build."""
        return Job(request, self.game_source.in_round(request.round), self.runner, self.maps)


@dataclass(frozen=True)
class Bucketing:
    """A method's result. Only `labels` and `count` are required, and the rest is stored beside them in the map."""

    labels: Ints  # [hands], of any integer type. Each of 0 to count - 1 must be used, in any order
    count: int  # may be fewer than the settings asked for, and the user is then told
    _: KW_ONLY
    centres: F64 | SparseHistograms | None = None  # one for each label, of the method's `centre_kind`
    bucket_of_bin: Ints | None = None  # for sparse centres: the next round's bucket that each bin stands for
    costs: tuple[float, ...] = ()  # the mean cost after each pass of k-means, in the method's own unit
    extras: Mapping[str, Array] = field(default_factory=dict)  # more datasets, stored as they are
    statistics: BucketStatistics | None = None  # if the points came with their equities; see fitting.bucketing_of

    def __post_init__(self) -> None:
        if self.labels.dtype not in (np.uint8, np.uint16, np.uint32):  # the types that the kernels take
            object.__setattr__(self, "labels", self.labels.astype(narrowest(self.count - 1)))


@dataclass(frozen=True, kw_only=True)
class Method(Generic[T]):
    """One way to group a round's hands into buckets, with all that the rest of the program needs to know of it.

    A method too large to hold its labels in memory, or with its own order of buckets, may return the map's finished
    datasets from `run`, as a MapData.
    """

    summary: str  # one phrase of at most 60 characters, for a user who is choosing a method
    settings: type[T]
    needs: Callable[[Request[T]], Cost]
    run: Callable[[Job[T]], Bucketing | MapData]

    rounds: Literal["any", "last", "before-last"] = "any"
    instead: str = "another method"  # what to use in the other rounds
    last_round_keys: tuple[str, ...] = ()  # the settings that it reads only in the last round
    # Whether it reads `job.features`, and not just its source. That rules out Omaha, one board and several opponents.
    reads_tables: bool = False

    # The map that it makes.
    centre_kind: str = "none"  # what its centres mean; docs/file-format.md lists the kinds
    groups: Callable[[Request[T]], tuple[int, ...]] = lambda request: request.game.groups(request.round)
    is_lossless: bool = False  # whether each class of the map has a bucket of its own
    remembers: bool = False  # whether it always has perfect recall, so that a round needs as many as the one before

    # Bounds for a budget, besides the map's number of classes.
    most_buckets: Callable[[Request[T]], int] = lambda request: MAX_BUCKETS
    most_next_buckets: int = MAX_BUCKETS  # that the next round may have

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.settings.described())

    def keys_in(self, *, last: bool) -> tuple[str, ...]:
        """The settings that it reads in the last round, or in an earlier one."""
        return tuple(key for key in self.keys if last or key not in self.last_round_keys)

    def fits(self, *, last: bool) -> bool:
        """Whether it can run in the last round, or in an earlier one. `needs` may still refuse for another reason."""
        return {"any": True, "last": last, "before-last": not last}[self.rounds]

    def check_round(self, request: Request[T]) -> None:
        if not self.fits(last=request.is_last):
            why = (
                "needs cards still to come. In the last round"
                if request.is_last
                else "is for the last round. Before it"
            )
            raise InputError(f"{request.settings.method} {why}, use {self.instead}")
