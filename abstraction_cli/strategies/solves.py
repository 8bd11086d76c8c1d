"""The kinds of solve that a build can have, what each is called and where it is kept, and what one gives."""

import re
from dataclasses import dataclass
from pathlib import Path

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.errors import command_line
from abstraction_cli.games.rules import Game, digest_of
from abstraction_cli.solving.card_abstraction import CardAbstraction, unabstracted
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.builds import Build

# The solvers, as records and stored files name them.
CFR, EGT, MONTE_CARLO = "discounted-cfr", "excessive-gap", "monte-carlo-cfr"
MAX_SAMPLES = 10**12  # the most iterations, or deals, that a command takes

_SAMPLED_FILE = re.compile(r"strategy-sampled-(0|[1-9][0-9]*)\.h5")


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
    def name(self) -> str:
        """What `strategy --solve` calls it."""
        if self.equilibrium:
            return "equilibrium"
        if self.solver == MONTE_CARLO:
            return f"sampled-{self.seed}"
        solver = "egt" if self.solver == EGT else "cfr"
        return f"{solver}-asymmetric" if self.asymmetric else solver

    @property
    def files(self) -> list[str]:
        if self.equilibrium or self.solver == MONTE_CARLO:
            return [f"strategy-{self.name}.h5"]
        stem = "strategy-egt" if self.solver == EGT else "strategy"
        return [f"{stem}-seat1.h5", f"{stem}-seat2.h5"] if self.asymmetric else [f"{stem}.h5"]

    def command(self, folder: Path) -> str:
        """The command that makes it, for hints."""
        if self.equilibrium:
            return command_line("evaluate", folder, "--against", "equilibrium")
        words = []
        if self.solver == MONTE_CARLO:
            words += ["--sampled", "--seed", str(self.seed)] if self.seed else ["--sampled"]
        if self.solver == EGT:
            words += ["--solver", "egt"]
        if self.asymmetric:
            words.append("--asymmetric")
        return command_line("solve", folder, *words)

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
# In the order in which `strategy` prefers them.
EXACT_SOLVES = tuple(
    Solve(solver=solver, asymmetric=asymmetric) for asymmetric in (False, True) for solver in (CFR, EGT)
)


def solve_of_file(name: str) -> Solve | None:
    """The kind of solve that writes a file of this name, if any does."""
    if sampled := _SAMPLED_FILE.fullmatch(name):
        return Solve(solver=MONTE_CARLO, seed=int(sampled[1]))
    return next((solve for solve in (*EXACT_SOLVES, EQUILIBRIUM_SOLVE) if name in solve.files), None)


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
