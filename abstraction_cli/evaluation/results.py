"""What a measure gives: a frozen dataclass, whose fields are the keys of its line of JSON, in order.

A field's type says how it is written. An `Estimate` becomes NAME and NAME_margin. An amount of `Chips` is followed by
NAME_milli, in the game's usual unit. A field whose default is None is left out while it is None.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, get_args, get_type_hints

from abstraction_cli.betting.rules import amounts_record, unit_of
from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.estimate import Estimate

Chips = Annotated[float, "chips a hand"]
ChipsEstimate = Annotated[Estimate, "chips a hand"]
T = TypeVar("T")

SEATS_SOLVED = {
    False: "both seats abstracted",
    True: "each seat solved against an unabstracted opponent",
}  # by asymmetry


def figure(value: float | Estimate | None, style: str) -> str:
    """A number for a table, in a style of `format`."""
    if isinstance(value, Estimate):
        return f"{value.mean:{style}} +- {value.margin:{style.lstrip('+')}}"
    return "-" if value is None else format(value, style)


def lengths_text(ours: int, theirs: int | None = None) -> str:
    """A solve's iterations, with its opponent's if that has another number of them."""
    return f"{ours:,} against {theirs:,}" if theirs and theirs != ours else f"{ours:,}"


class Listing(NamedTuple):
    """A table for people. Each row has its cells by their headings. With no rows, nothing is shown."""

    title: str
    rows: Sequence[Mapping[str, str]]
    is_square: bool = False  # a cross-table, which is cut into slices if it is too wide


class Verbatim(str):
    """A line that is never wrapped, such as a command."""


class Heading(str):
    """The start of a section of the report."""


Block = Listing | str  # a plain string is a paragraph


class Solved(NamedTuple):
    """A row of the table of solves that ends the text of `evaluate`."""

    build: str
    solver: str
    iterations: int
    since: int | None = None  # this and the progress are of a sampled solve, and the rest of an exact one
    progress: Estimate | None = None
    gap: float | None = None
    game_value: float | None = None


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """A subclass's docstring is the title of its table. A field `opponent` or `opponents` names other players."""

    measure: ClassVar[str]
    # Stored results that agree in these keys, and in their opponents, answer one question. Only one is kept: the
    # greatest in the keys of `effort`, and of equals the latest.
    question: ClassVar[tuple[str, ...]] = ("round", "solver", "asymmetric")
    effort: ClassVar[tuple[str, ...]] = ("iterations", "seeds")
    unstored: ClassVar[tuple[str, ...]] = ()  # the starts of the keys that would not hold in another place or run
    legend: ClassVar[str] = ""  # a sentence to add under the table of solves

    build: str
    game: Game
    opponent_folders: Sequence[str] = ()  # only in a result that has been read back: where its opponents are

    @property
    def is_in_first_release(self) -> bool:
        """Whether release 0.1 could read it, which decides where it is stored."""
        return False

    @property
    def unit(self) -> str:
        return unit_of(self.game)[0]

    def milli(self, chips: float | Estimate | None, style: str = "+.2f") -> str:
        """An amount as a figure in the game's usual unit."""
        _, size = unit_of(self.game)
        if isinstance(chips, Estimate):
            return figure(Estimate(chips.mean / size, chips.margin / size), style)
        return figure(None if chips is None else chips / size, style)

    @abstractmethod
    def rows(self) -> Iterator[tuple[str, str]]:
        """What was measured, and its figure, for the report's table of builds and for the measure's own table."""

    def how(self, solver: str, *, asymmetric: bool | None = None) -> str:
        """What tells its rows from those of another kind of solve."""
        return f"({'asymmetric, ' if asymmetric else ''}{solver}, {self.unit})"

    def rows_in_play(self, name: str, text: str, *, asymmetric: bool = False) -> Iterator[tuple[str, str]]:
        """The rows of a figure, and of how far its solve had gone."""
        solve, *opponents = self.solves()
        name = f"{name} {self.how(solve.solver, asymmetric=asymmetric)}"
        yield name, f"{text} ({lengths_text(solve.iterations, *(each.iterations for each in opponents))} iterations)"
        if solve.gap is None:
            yield f"solver's late progress for the {name}", f"{self.milli(solve.progress)} since {solve.since:,}"
        else:
            yield f"solver's gap for the {name}", self.milli(solve.gap, ".2f")

    def solves(self) -> Sequence[Solved]:
        """The solves that it came from, its own build's first."""
        return ()

    def nulls(self) -> Sequence[str]:
        """The fields with a default of None that are written even so."""
        return ()

    def following(self, earlier: Self) -> Self:
        """What to store in place of an earlier answer to the same question."""
        return self


def of_kind(results: Sequence[Result], kind: type[T]) -> list[T]:
    return [result for result in results if isinstance(result, kind)]


def _layout(kind: type) -> Iterator[tuple[str, list[str], set[Any]]]:
    """Each of the measure's own fields: its name, its keys, and the types that it may have or hold."""
    hints = get_type_hints(kind, include_extras=True)
    for name in (each.name for each in fields(kind) if each.name not in Result.__annotations__):
        types = {hints[name], *get_args(hints[name])}
        margin = name.removesuffix("winnings") + "margin" if name.endswith("winnings") else f"{name}_margin"
        yield name, [name, margin] if types & {Estimate, ChipsEstimate} else [name], types


def _encoded(value: Any, game: Game, nulls: Sequence[str] = ()) -> Record:
    line: Record = {}
    optional = {each.name for each in fields(value) if each.default is None}.difference(nulls)
    for name, keys, types in _layout(type(value)):
        if (own := getattr(value, name)) is None and name in optional:
            continue
        if isinstance(own, list):
            own = [each if isinstance(each, str | int | float) else _encoded(each, game) for each in own]
        for key, part in zip(keys, own if isinstance(own, Estimate) else [own] * len(keys), strict=True):
            line |= amounts_record(game, **{key: part}) if types & {Chips, ChipsEstimate} else {key: part}
    return line


def to_json(result: Result) -> Record:
    head = {"build": result.build, "game": result.game.name, "measure": result.measure}
    return head | _encoded(result, result.game, result.nulls())


def from_json(kind: type[T], line: Record, **given: object) -> T:
    """The inverse of `to_json`. A key that was not stored, or that an earlier release did not have, becomes None."""
    for name, keys, types in _layout(kind):
        value = line.get(name)
        if value is not None and len(keys) == 2:
            value = Estimate(value, line[keys[1]])
        elif isinstance(value, list) and (inner := [each for each in types if hasattr(each, "__dataclass_fields__")]):
            value = [from_json(inner[0], each) for each in value]
        given[name] = value
    return kind(**given)
