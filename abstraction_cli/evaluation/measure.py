"""What a measure must provide. It is a frozen dataclass whose fields are its flags, of which the first asks for it.

A `BucketMeasure` looks at a build's maps and features. A `PlayMeasure` gets the strategies that were solved on them.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from abstraction_cli.evaluation.players import Pair
from abstraction_cli.evaluation.results import Block, Listing, Result, of_kind
from abstraction_cli.features.files import Features
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner

if TYPE_CHECKING:
    from abstraction_cli.evaluation.contest import Contest, Questions
    from abstraction_cli.evaluation.playing import Play


def flag(default: object, text: str, **settings: object) -> Any:
    """A field that is a flag of `evaluate`, with its help and any more of click's settings.

    A default of False makes a switch, and one of () a flag that may be repeated.
    """
    kind = {"is_flag": True} if default is False else {"multiple": default == ()}
    return field(default=default, metadata={"help": text, **kind, **settings})


def flag_name(key: str) -> str:
    return "--" + key.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Cost:
    """What a measure adds to the cost of the solves."""

    name: str  # of its work, for the refusal if that does not fit in memory
    memory: int
    seconds: float
    summary: str  # for the text of --dry-run
    keys: Mapping[str, object] = field(default_factory=dict)  # for its JSON


@dataclass(frozen=True)
class Measure:
    results: ClassVar[tuple[type[Result], ...]]  # the kinds that it gives
    if_not_asked: ClassVar[str] = ""  # the refusal of its other flags, if they come without the first

    @property
    def given(self) -> list[str]:
        """Those of its flags that were given."""
        return [flag_name(each.name) for each in fields(self) if getattr(self, each.name)]

    @property
    def main_flag(self) -> str:
        return flag_name(fields(self)[0].name)

    @property
    def is_asked(self) -> bool:
        return self.main_flag in self.given

    def check(self, questions: "Questions", game: Game) -> None:
        """Raise InputError if it cannot answer. This comes before any work."""

    def tables(self, results: Sequence[Result]) -> Iterator[Block]:
        """Its part of the text, from all the results of a command. By default, a table of its results' `rows`."""
        for kind in self.results:
            rows: dict[str, dict[str, str]] = {}
            for each in of_kind(results, kind):
                rows.setdefault(each.build, {"build": each.build}).update(each.rows())
            yield Listing(" ".join(str(kind.__doc__).split()), list(rows.values()))

    def closing(self, results: Sequence[Result]) -> Iterator[Block]:
        """What it has to say at the end of the text."""
        yield from ()

    def conclusions(self, results: Sequence[Result]) -> Iterator[str]:
        """The sentences with which it opens the report, from all the stored results of the report's builds."""
        yield from ()

    def sections(self, results: Sequence[Result]) -> Iterator[Block]:
        """What it adds to the report beyond its results' `rows`, from all the stored results of the report's builds."""
        yield from ()


class BucketMeasure(Measure, ABC):
    """Its cost is taken to be that of the features, which are made first if the build lacks them."""

    @abstractmethod
    def run(self, maps: MapFolder, features: Features, runner: Runner, *, seed: int) -> Iterator[Result]:
        """Measure one build."""


class PlayMeasure(Measure, ABC):
    sampling_flags: ClassVar[tuple[str, ...]] = ()  # those of its flags that imply --sampled
    prefers_exact: ClassVar[bool] = False  # in a large game it is refused, unless sampling is asked for
    takes_all_builds: ClassVar[bool] = False  # `run` gets them together, even where it could get them one by one
    leaves_the_tree: ClassVar[bool] = False  # so it can compare builds whose games differ in bet sizes
    uses_scheduler: ClassVar[bool] = False  # even on exact solves, its work goes to `Play.shared_runner`

    @property
    def seed_count(self) -> int:
        """How many sampled solves of each build it needs."""
        return 1

    def pairs(self, folders: Sequence[Path]) -> list[Pair]:
        """The matches that it needs. Sampled solves are lengthened until these have verdicts."""
        return []

    def if_too_large(self, folders: Sequence[Path], game: Game) -> str:
        """What to try instead, if the game is too large for the exact solver."""
        return ""

    def cost(self, contest: "Contest", threads: int) -> Cost | None:
        """What it costs beyond the solves and their matches, unless that is slight."""
        return None

    @abstractmethod
    def run(self, play: "Play", folders: Sequence[Path]) -> Iterator[Result]:
        """Measure some of the builds."""
