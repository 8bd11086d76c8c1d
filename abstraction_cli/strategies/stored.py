"""The strategies in a build's folder: list them, choose one, and open it for queries.

Nothing here reads a table. A query reads the one table that it needs (one seat's average in one round), checks that
table's checksum the first time, and reads only the segments of the bucket map that its hands lie in.
"""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.errors import InputError, command_line, unknown
from abstraction_cli.features.files import stored_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.strategies.builds import Build, check_comparable, playable
from abstraction_cli.strategies.solves import (
    AbstractGame,
    Convergence,
    Solve,
    SolveResult,
    kinds_of_solve,
    solve_of_file,
    solves_of_files,
)
from abstraction_cli.strategies.strategy_file import open_strategy_file, read_table, stored_convergence, why_stale

_KEYS_OF_A_RESULT = (
    "seats", "iterations", "earlier_iterations", "unit", "gap", "gap_milli", "progress", "progress_milli",
    "progress_margin", "progress_margin_milli",
)  # fmt: skip


class _Unusable(InputError):
    """A stored solve that is whole, but stale or only half there. Solving again mends it."""


@dataclass(frozen=True)
class StoredSolve(SolveResult):
    strategy: Strategy


@dataclass(frozen=True, kw_only=True)
class ListedFile:
    """One of a folder's strategy files."""

    file: str
    game: str
    size: int  # in bytes
    solve: Solve
    result: SolveResult | None  # None if the file cannot be read
    cause: str  # why it cannot be used, or nothing if it can: it is of other buckets or rules, or it is damaged
    is_default: bool  # `strategy` shows it when no solve is named

    def to_json(self) -> Record:
        unread = {"solve": self.solve.name, "solver": self.solve.solver, "seed": self.solve.seed}
        result = self.result.to_json() if self.result else unread | dict.fromkeys(_KEYS_OF_A_RESULT)
        state = {"stale": bool(self.cause), "cause": self.cause, "default": self.is_default}
        return {"file": self.file, "game": self.game, "bytes": self.size, **result, **state}


def _stored_solves(folder: Path) -> list[Solve]:
    return solves_of_files({path.name for path in folder.glob("strategy*.h5")})


def _playable_unread(maps: MapFolder) -> Build:
    check_comparable([maps], betting_too=True)
    return playable(maps, read_maps=False)


def _why_not_of(file: StoredFile, solved: AbstractGame) -> str:
    """Why the file does not hold the solution of an abstract game, or nothing if it does."""
    if file.attribute("digest", str) == solved.digest:
        return ""
    return why_stale(file, solved.game, solved.buckets) or "it holds another solve than its name says"


def open_solve(build: Build, solve: Solve) -> StoredSolve:
    games = solve.abstract_games(build)
    files = []
    for solved in games:
        if not os.path.lexists(solved.path):
            raise _Unusable(f"{solved.path} is missing. Make it with: {solve.command(build.folder)}")
        files.append(open_strategy_file(solved.path))
        if cause := _why_not_of(files[-1], solved):
            raise _Unusable(f"{solved.path} is stale: {cause}. Solve again with: {solve.command(build.folder)}")
    seats = [
        SeatStrategy(games[run].abstractions[seat], partial(read_table, files[run], games[run], seat))
        for seat, run in enumerate([0, *[-1] * (len(games[0].abstractions) - 1)])
    ]
    convergences = [stored_convergence(file) for file in files]
    convergence = Convergence.of_two_seats(*convergences) if solve.asymmetric else convergences[0]
    return StoredSolve(build.game, solve, convergence, Strategy(build.game, seats, name=solve.name))


def _open_default(build: Build) -> StoredSolve:
    """The first current exact solve in the order of `kinds_of_solve`, or else the longest current sampled one.

    The equilibrium is never the default, as it is not a strategy of the buckets. A damaged file is an error and is not
    passed over, since it may be the one that the user means.
    """
    sampled = []
    refusals = []
    for solve in _stored_solves(build.folder):
        if solve.equilibrium:
            continue
        try:
            found = open_solve(build, solve)
        except _Unusable as refusal:
            refusals.append(refusal)
            continue
        if not solve.is_sampled:
            return found
        sampled.append(found)
    if sampled:
        return max(sampled, key=lambda found: found.convergence.iterations)  # of equals, the lowest seed
    if refusals:
        raise refusals[0]
    raise InputError(
        f"{build.folder} holds no strategy for its buckets. Make one with: {command_line('solve', build.folder)}"
    )


def solve_names(folder: Path) -> list[str]:
    """The names of the solves that have a file in the folder, whether or not they are current."""
    return [solve.name for solve in _stored_solves(folder)]


def _solve_named(folder: Path, name: str) -> Solve:
    """A solve by its name or by one of its files. It need not be stored, so that the refusal can say how to make it."""
    by_name = {solve.name: solve for solve in kinds_of_solve([0])}
    solve = by_name.get(name) or solve_of_file(name) or solve_of_file(f"strategy-{name}.h5")
    if solve is None:
        raise unknown("solve", name, solve_names(folder) or list(by_name))
    return solve


def open_strategy(maps: MapFolder, name: str | None = None) -> StoredSolve:
    """The stored solve of that name, or the default one. Raises InputError if it is missing, stale or damaged."""
    build = _playable_unread(maps)
    return _open_default(build) if name is None else open_solve(build, _solve_named(maps.folder, name))


def _listed(maps: MapFolder, solve: Solve, name: str, *, is_default: bool) -> ListedFile:
    path, result = maps.folder / name, None
    try:
        file = open_strategy_file(path)
        game = stored_game(file)
        betting_of(game)
        result = SolveResult(game, solve, stored_convergence(file))
        cause = why_stale(file, maps.game, [each.file.attribute("sha256", str) for each in maps.maps.values()])
        if not cause:
            cause = _why_not_of(file, solve.abstract_games(_playable_unread(maps))[solve.files.index(name)])
    except InputError as error:
        cause = str(error)
    size = path.stat().st_size if path.exists() else 0
    return ListedFile(
        file=name, game=maps.game.name, size=size, solve=solve, result=result, cause=cause, is_default=is_default
    )


def list_strategies(maps: MapFolder) -> list[ListedFile]:
    """Every strategy file of a folder. It refuses nothing."""
    solves = _stored_solves(maps.folder)
    try:
        default = open_strategy(maps).solve if solves else None
    except InputError:
        default = None
    return [
        _listed(maps, solve, name, is_default=solve == default)
        for solve in solves
        for name in solve.files
        if os.path.lexists(maps.folder / name)
    ]
