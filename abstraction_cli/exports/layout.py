"""What the writer of a layout is given, and what it gives back.

A writer is a function from an `Export` to a list of `Output`s. It makes every check and works out each file's size,
but computes no table: that happens piece by piece as the file is written, so memory stays small.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner


@dataclass(frozen=True)
class ExportOptions:
    """The flags of `export` that only some layouts take."""

    ordered: bool = False  # raw and npy: use the index that keeps the board's deal order
    name: str | None = None  # slumbot: the name of the bucketing
    game_name: str | None = None  # slumbot: its name for the game
    strategy: bool = False  # c: write the player too
    solve: str | None = None  # its solve, if not the default


@dataclass(frozen=True)
class Export:
    game: Game
    maps: list[BucketMap]  # of the rounds to write, in order
    to: Path
    options: ExportOptions
    folder: MapFolder  # the whole build
    notices: list[str] = field(default_factory=list)  # the writer adds what the user should know


@dataclass(frozen=True)
class Output:
    """A file to write."""

    path: Path
    size: int  # in bytes
    pieces: Callable[[Runner], Iterable[bytes | Array]]  # makes its contents, in order


def small_output(path: Path, contents: bytes) -> Output:
    return Output(path, len(contents), lambda runner: [contents])


def refuse_history(export: Export, layout: str, advice: str = "") -> None:
    """Refuse a map that depends on the board's deal order, for a layout that holds the board as one set of cards."""
    for each in export.maps:
        plain_groups = export.game.groups(each.round)
        if each.groups != plain_groups:
            or_forget = " Or give that round history = false." if each.recipe.method == "lossless" else ""
            raise InputError(
                f"{each.file.path} depends on the order in which the board came, and {layout}'s "
                f"[{','.join(map(str, plain_groups))}] table has no place for that. "
                f"Use --format c or --format slumbot{advice}.{or_forget}"
            )


def require_every_round(export: Export, layout: str) -> None:
    if len(export.maps) != len(export.game.rounds):
        raise InputError(f"a {layout} file holds every round, so it takes no --round")
