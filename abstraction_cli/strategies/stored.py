"""The strategies in a build's folder: list them, choose one, and open it for queries.

Nothing here reads a table. A query reads the one table that it needs (one seat's average in one round), checks that
table's checksum the first time, and reads only the segments of the bucket map that its hands lie in.
"""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.errors import InputError, command_line, unknown
from abstraction_cli.features.files import stored_game
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.strategies.builds import Build, amounts_in_both_units, check_comparable, playable
from abstraction_cli.strategies.solves import (
    EQUILIBRIUM_SOLVE,
    EXACT_SOLVES,
    MONTE_CARLO,
    AbstractGame,
    Convergence,
    Solve,
    solve_of_file,
)
from abstraction_cli.strategies.strategy_file import open_strategy_file, read_table, stored_convergence, why_stale

_AMOUNTS = ("gap", "progress", "progress_margin")


class _Unusable(InputError):
    """A stored solve that is whole, but stale or only half there. Solving again mends it."""


@dataclass(frozen=True)
class StoredSolve:
    solve: Solve
    strategy: Strategy
    convergence: Convergence


def solve_record(game: Game, solve: Solve, convergence: Convergence) -> Record:
    """The fields that describe a solve, with None for those that its solver does not have."""
    is_sampled = solve.solver == MONTE_CARLO
    amounts = {
        "gap": None if is_sampled else convergence.gap,
        "progress": convergence.progress if is_sampled else None,
        "progress_margin": convergence.progress_margin if is_sampled else None,
    }
    return {
        "solve": solve.name,
        "solver": solve.solver,
        "seed": solve.seed,
        "seats": len(seats_of(game)),
        "iterations": convergence.iterations,
        "earlier_iterations": convergence.earlier_iterations if is_sampled else None,
        **amounts_in_both_units(game, amounts),
    }


def _stored_solves(folder: Path) -> list[Solve]:
    """The solves that have a file in the folder: the exact ones, the sampled ones by seed, then the equilibrium."""
    found = {solve for path in folder.glob("strategy*.h5") if (solve := solve_of_file(path.name))}
    sampled = sorted((solve for solve in found if solve.solver == MONTE_CARLO), key=lambda solve: solve.seed or 0)
    return [solve for solve in (*EXACT_SOLVES, *sampled, EQUILIBRIUM_SOLVE) if solve in found]


def _playable_unread(maps: MapFolder) -> Build:
    check_comparable([maps], betting_too=True)
    return playable(maps, read_maps=False)


def _why_not_of(file: StoredFile, solved: AbstractGame) -> str:
    """Why the file does not hold the solution of an abstract game, or nothing if it does."""
    if file.attribute("digest", str) == solved.digest:
        return ""
    return why_stale(file, solved.game, solved.buckets) or "it holds another solve than its name says"


def _open_solve(build: Build, solve: Solve) -> StoredSolve:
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
    return StoredSolve(solve, Strategy(build.game, seats, name=solve.name), convergence)


def _open_default(build: Build) -> StoredSolve:
    """The first current exact solve in the order of EXACT_SOLVES, or else the longest current sampled one.

    The equilibrium is never the default, as it is not a strategy of the buckets. A damaged file is an error and is not
    passed over, since it may be the one that the user means.
    """
    sampled = []
    refusals = []
    for solve in _stored_solves(build.folder):
        if solve.equilibrium:
            continue
        try:
            found = _open_solve(build, solve)
        except _Unusable as refusal:
            refusals.append(refusal)
            continue
        if solve.solver != MONTE_CARLO:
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
    by_name = {solve.name: solve for solve in (*EXACT_SOLVES, EQUILIBRIUM_SOLVE)}
    solve = by_name.get(name) or solve_of_file(name) or solve_of_file(f"strategy-{name}.h5")
    if solve is None:
        raise unknown("solve", name, solve_names(folder) or [*by_name, "sampled-0"])
    return solve


def open_strategy(maps: MapFolder, name: str | None = None) -> StoredSolve:
    """The stored solve of that name, or the default one. Raises InputError if it is missing, stale or damaged."""
    build = _playable_unread(maps)
    return _open_default(build) if name is None else _open_solve(build, _solve_named(maps.folder, name))


def _file_record(maps: MapFolder, solve: Solve, name: str) -> Record:
    path = maps.folder / name
    record: Record = {
        "file": name,
        "game": maps.game.name,
        "bytes": path.stat().st_size if path.exists() else 0,
        "solve": solve.name,
        "solver": solve.solver,
        "seed": solve.seed,
        **dict.fromkeys(["seats", "iterations", "earlier_iterations", "unit"]),
        **dict.fromkeys(key for amount in _AMOUNTS for key in (amount, f"{amount}_milli")),
    }
    try:
        file = open_strategy_file(path)
        record |= solve_record(stored_game(file), solve, stored_convergence(file))
        cause = why_stale(file, maps.game, [each.file.attribute("sha256", str) for each in maps.maps.values()])
        if not cause:
            cause = _why_not_of(file, solve.abstract_games(_playable_unread(maps))[solve.files.index(name)])
    except InputError as error:
        cause = str(error)
    return record | {"stale": bool(cause), "cause": cause}


def list_strategies(maps: MapFolder) -> list[Record]:
    """A record for each strategy file, with the keys that this package's docstring lists. It refuses nothing."""
    solves = _stored_solves(maps.folder)
    try:
        default = open_strategy(maps).solve if solves else None
    except InputError:
        default = None
    return [
        _file_record(maps, solve, name) | {"default": solve == default}
        for solve in solves
        for name in solve.files
        if os.path.lexists(maps.folder / name)
    ]
