"""The kinds of solve that a build can have, what each is called and where it is kept, and what one gives."""

import os
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from abstraction_cli.betting.rules import amounts_record, seats_of
from abstraction_cli.errors import command_line
from abstraction_cli.games.rules import Game, digest_of
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.card_abstraction import CardAbstraction, unabstracted
from abstraction_cli.solving.solvers import CFR, MONTE_CARLO, solvers_by_name
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.builds import Build

MAX_SAMPLES = 10**12  # the most iterations, or deals, that a command takes

_SAMPLED_FILE = re.compile(r"strategy-.+-(0|[1-9][0-9]*)\.h5")


@dataclass(frozen=True)
class Effort:
    """How far to solve, and what to do with stored strategies."""

    iterations: int | None = None
    target: float | None = None  # the gap to stop at, in chips a hand
    seed: int = 0
    reuse: bool = True  # start from a stored solve, if there is one
    store: bool = True  # write the strategy file, and checkpoints on the way
    # The file is the purpose of the solve: a failure to write it is an error, and a longer stored solve will do.
    for_the_file: bool = False
    scratch: Path | None = None  # a temporary folder that takes the file if `store` is off, so that the solve can go on


@dataclass(frozen=True, kw_only=True)
class AbstractGame:
    """One run of a solver: the game with a card abstraction for each seat, and the file that keeps its solution."""

    path: Path
    game: Game
    abstractions: tuple[CardAbstraction, ...]
    solver: str
    buckets: tuple[str, ...]  # the sha256 of each round's buckets, or none in the unabstracted game
    seed: int | None  # of a solver that samples

    @property
    def digest(self) -> str:
        """Covers all that decides the solution but the iterations. A file with another digest is not of this game."""
        groups = [[each.groups for each in abstraction] for abstraction in self.abstractions]
        return digest_of([self.game.to_table(), self.solver, groups, self.buckets, self.seed])


@dataclass(frozen=True, kw_only=True)
class Solve:
    """A kind of solve. Each kind has its own files, so a folder can hold one of each, and one for each seed.

    An asymmetric solve is two runs and two files. In each, one seat uses the buckets and the other sees its real
    cards, and only the bucketed seat's strategy is taken. The equilibrium uses no buckets at all.
    """

    solver: str
    asymmetric: bool = False
    equilibrium: bool = False
    seed: int | None = None

    @property
    def is_sampled(self) -> bool:
        return solvers_by_name()[self.solver].is_sampled

    @property
    def _short_name(self) -> str:
        return solvers_by_name()[self.solver].short_name

    @property
    def name(self) -> str:
        """What `strategy --solve` calls it."""
        if self.equilibrium:
            return "equilibrium"
        return self._short_name + (f"-{self.seed}" if self.is_sampled else "-asymmetric" * self.asymmetric)

    @property
    def files(self) -> list[str]:
        if self.equilibrium or self.is_sampled:
            return [f"strategy-{self.name}.h5"]
        stem = "strategy" if self.solver == CFR else f"strategy-{self._short_name}"
        return [f"{stem}-seat1.h5", f"{stem}-seat2.h5"] if self.asymmetric else [f"{stem}.h5"]

    @property
    def solver_flags(self) -> list[str]:
        """The flags that choose its solver."""
        return {CFR: [], MONTE_CARLO: ["--sampled"]}.get(self.solver, ["--solver", self._short_name])

    def is_in(self, folder: Path) -> bool:
        """Whether the folder has its files, current or not."""
        return all(os.path.lexists(folder / file) for file in self.files)

    def command(self, folder: Path) -> str:
        """The command that makes it, for hints."""
        if self.equilibrium:
            return command_line("evaluate", folder, "--against", "equilibrium")
        seed = ["--seed", str(self.seed)] if self.seed else []
        return command_line("solve", folder, *self.solver_flags, *seed, *["--asymmetric"] * self.asymmetric)

    def abstract_games(self, build: Build) -> list[AbstractGame]:
        """What is solved for each of `files`. The first gives seat 1's strategy, and the last gives the others'."""
        own = build.abstraction
        pairs: list[tuple[CardAbstraction, ...]]
        if self.equilibrium:
            pairs = [(unabstracted(build.game), unabstracted(build.game))]
        elif self.asymmetric:
            pairs = [(own, unabstracted(build.game)), (unabstracted(build.game), own)]
        else:
            pairs = [(own,) * len(seats_of(build.game))]
        return [
            AbstractGame(
                path=build.folder / file,
                game=build.game,
                abstractions=pair,
                solver=self.solver,
                buckets=() if self.equilibrium else build.digests,
                seed=self.seed,
            )
            for file, pair in zip(self.files, pairs, strict=True)
        ]


EQUILIBRIUM_SOLVE = Solve(solver=CFR, equilibrium=True)


def kinds_of_solve(seeds: Iterable[int]) -> list[Solve]:
    """The exact solves in the order in which `strategy` prefers them, the sampled ones by seed, and the equilibrium."""
    solvers = solvers_by_name().values()
    exact = [
        Solve(solver=each.name, asymmetric=own) for own in (False, True) for each in solvers if not each.is_sampled
    ]
    sampled = [Solve(solver=each.name, seed=seed) for seed in seeds for each in solvers if each.is_sampled]
    return [*exact, *sampled, EQUILIBRIUM_SOLVE]


def solves_of_files(names: Collection[str]) -> list[Solve]:
    """The kinds of solve that write a file of one of these names, in the order of `kinds_of_solve`."""
    seeds = sorted({int(found[1]) for name in names if (found := _SAMPLED_FILE.fullmatch(name))})
    return [solve for solve in kinds_of_solve(seeds) if any(file in names for file in solve.files)]


def solve_of_file(name: str) -> Solve | None:
    return next(iter(solves_of_files([name])), None)


@dataclass(frozen=True, kw_only=True)
class Convergence:
    """How far a solve went. All zero for a fixed strategy, which has nothing to learn. Amounts are chips a hand.

    An exact solve has a gap: what a seat could still gain in the game that was solved. A sampled solve has no best
    response to measure that by. Its progress is what it wins in a match from itself as it was at an earlier iteration.
    """

    iterations: int = 0
    gap: float = 0.0
    earlier_iterations: int = 0
    progress: float = 0.0
    progress_margin: float = 0.0  # half of the 95% interval

    @staticmethod
    def of_two_seats(first: "Convergence", second: "Convergence") -> "Convergence":
        """Of an asymmetric solve, from its two runs."""
        return Convergence(iterations=max(first.iterations, second.iterations), gap=(first.gap + second.gap) / 2)


@dataclass(frozen=True)
class Solution:
    strategy: Strategy
    convergence: Convergence


@dataclass(frozen=True)
class SolveResult:
    """How far a solve of a game has gone."""

    game: Game
    solve: Solve
    convergence: Convergence

    def to_json(self) -> Record:
        """With None for what its solver does not have. An amount is in chips a hand, and as NAME_milli in `unit`."""
        solve, found = self.solve, self.convergence
        return {
            "solve": solve.name,
            "solver": solve.solver,
            "seed": solve.seed,
            "seats": len(seats_of(self.game)),
            "iterations": found.iterations,
            "earlier_iterations": found.earlier_iterations if solve.is_sampled else None,
            **amounts_record(
                self.game,
                gap=None if solve.is_sampled else found.gap,
                progress=found.progress if solve.is_sampled else None,
                progress_margin=found.progress_margin if solve.is_sampled else None,
            ),
        }
