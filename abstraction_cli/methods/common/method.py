"""The contract between a method and the pipeline that runs it. The package's own docstring has a whole example.

A method is a `Method`, and the pipeline calls it in two steps:

1. `needs(Request) -> Needs`, while planning, before any file is written. It refuses what the method cannot do, says
   which features and which other rounds' buckets it will read, and estimates its cost. It may be called many times, so
   it must be quick, and it reads no files.
2. `run(Job) -> Bucketing`, once all that it needs has been built. It returns a label for each class of hands.

The pipeline does the rest. It numbers the buckets by rising mean equity, works out their probabilities, and writes the
map. It also records the method's settings and inputs, so that the map is built again only when one of those changes.
It does not record the method's code, so build with --force after changing that.

So the result must follow from the game, the settings in `Method.keys` and the inputs in `Needs`, and from nothing else.
Draw random numbers from `settings.seed`, and let nothing depend on the number of threads.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np

from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.features.files import Features
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, Array, Ints, narrowest
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.runtime.blocks import Runner

MOST_CLASSES_FOR_UNASKED_HISTORY = 1 << 26


def map_groups(game: Game, round_: int, *, history: bool | None) -> tuple[int, ...]:
    """The groups of cards by which a round's map is indexed, such as (2, 3, 1) with history and (2, 4) without.

    A map with *history* keeps the order in which the board was dealt. For None, it does so unless it would be huge.
    """
    if history is None:
        history = indexer_of(game, game.ordered_groups(round_)).size <= MOST_CLASSES_FOR_UNASKED_HISTORY
    return game.groups(round_, history=history)


def river_has_history(game: Game, river: Settings) -> bool:
    """Whether the last round's map keeps the order of the board. Under the range methods, every round then does."""
    return map_groups(game, game.last_round, history=river.history) != game.groups(game.last_round)


@dataclass(frozen=True)
class MapOutline:
    """What a method may know about another round's map while planning, when that map may not exist yet."""

    method: str
    buckets: int  # at most this many; 0 if only building it will tell
    _: KW_ONLY
    remembers: bool = False  # perfect recall: each of its buckets lies within one bucket of the round before


@dataclass(frozen=True)
class Request:
    """A round that is to be put into buckets, and what is known before any work is done.

    Only a method that builds on other rounds needs `following`, `earlier` and `last`. A stage command first calls
    `needs` without them, to learn which maps to open, so `needs` must work when they are empty.
    """

    game: Game
    round: int  # from 0
    settings: Settings
    bins: int  # of the stored equity histograms
    following: MapOutline | None = None  # the next round's map
    earlier: tuple[MapOutline, ...] = ()  # the maps of all the rounds before, from the first
    last: Settings | None = None  # the settings of the last round
    opponents: int = 1  # that equities are against; it is 1 unless the method has `several_opponents`

    @property
    def round_name(self) -> str:
        return self.game.round_names[self.round]


@dataclass(frozen=True, kw_only=True)
class Needs:
    """A method's answer to a request: what it will read, what it will make, and roughly what that will cost.

    Only `memory` is required. The features of the request's own round are always there.
    """

    # Estimates. The pipeline shows them to the user, and refuses a build that does not fit in memory or on disk.
    memory: int  # bytes at the peak
    thread_memory: int = 0  # more bytes for each thread
    seconds: float = 0.0  # on one core
    buckets: int = 0  # about how many there will be, for a method that has no `buckets` setting
    disk: int = 0  # bytes of its `extras`, if they are large
    remark: str = ""  # for the line that describes the stage, if it will do other than its name says

    # Inputs. Those that are files are built first, and a change in any of them makes the map stale.
    features: tuple[int, ...] = ()  # other rounds whose features it reads
    maps: tuple[int, ...] = ()  # other rounds whose buckets it reads
    last_round_method: str = ""  # what the last round's map must be made by, for the hint if it is missing
    reads_features: bool = True  # if `run` reads none, it may start before they are written
    reads_betting: bool = False  # whether it depends on the game's betting rules

    # The map that it will make.
    groups: tuple[int, ...] = ()  # see map_groups; left empty, the map has no history
    remembers: bool = False  # as in MapOutline


@dataclass(frozen=True)
class Job:
    """A request that is ready to run, with the means to run it.

    `features` describes each class of a round, without history:

        multiplicities(round)  [classes]: its number of hands, which is the weight to give it
        outcomes(round)        [classes, 2]: its wins and ties against one random hand, out of game.showdowns(round)
        histograms(round)      in any round but the last: the distinct histograms of final equity, as `.counts`, which
                               add up to game.final_boards(round). Class c has `.counts[.row_of_class[c]]`

    For features of another kind, round_indexer(game, round).unindex(classes) gives a hand of each class as cards.
    """

    request: Request
    features: Features
    maps: MapFolder  # maps.require(round) opens one of the maps that `Needs` named
    runner: Runner  # runs long loops in blocks, with threads, progress and checkpoints; a quick method can ignore it


@dataclass(frozen=True)
class Bucketing:
    """A method's result. Only `labels` and `count` are required, and the rest is stored beside them in the map."""

    labels: Ints  # [classes], of any integer type. Each of 0 to count - 1 must be used, in any order
    count: int  # may be fewer than the settings asked for, and the user is then told
    centre_kind: str = "none"  # what the centres mean; docs/file-format.md lists the kinds
    centres: F64 | SparseHistograms | None = None  # one for each label
    bucket_of_bin: Ints | None = None  # for sparse centres: the next round's bucket that each bin stands for
    costs: tuple[float, ...] = ()  # the mean cost after each pass of k-means, in the method's own unit
    extras: Mapping[str, Array] = field(default_factory=dict)  # more datasets, stored as they are

    def __post_init__(self) -> None:
        if self.labels.dtype not in (np.uint8, np.uint16, np.uint32):  # the types that the kernels take
            object.__setattr__(self, "labels", self.labels.astype(narrowest(self.count - 1)))


@dataclass(frozen=True, kw_only=True)
class Method:
    """One way to group a round's hands into buckets.

    `rounds` is for lists and help. It is `needs` that must refuse any other round, by raising an InputError that says
    what to use instead. A method too large to hold its labels in memory, or with its own order of buckets, may return
    the map's finished datasets from `run`, as a MapData.
    """

    summary: str  # one phrase of at most 60 characters, for a user who is choosing a method
    rounds: Literal["any", "last", "before-last"]  # where it can run
    keys: tuple[str, ...]  # the fields of Settings that it reads; settings.py says how to add one
    last_round_keys: tuple[str, ...] = ()  # those of `keys` that it reads only in the last round
    remembers: bool = False  # whether its buckets have perfect recall, so that a round needs as many as the one before
    several_opponents: bool = False  # whether it can cluster shares of the pot; see Features.scored
    needs: Callable[[Request], Needs]
    run: Callable[[Job], Bucketing | MapData]

    def keys_in(self, *, last: bool) -> tuple[str, ...]:
        """The settings that it reads in the last round, or in an earlier one."""
        return tuple(key for key in self.keys if last or key not in self.last_round_keys)

    def fits(self, game: Game, round_: int) -> bool:
        """Whether the method can run in that round of the game. `needs` may still refuse it for another reason."""
        return self._fits(last=round_ == game.last_round)

    def fits_round_named(self, name: str) -> bool:
        """The same for any game of two rounds or more, whose last round is the river."""
        return self._fits(last=name == "river")

    def _fits(self, *, last: bool) -> bool:
        return {"any": True, "last": last, "before-last": not last}[self.rounds]
