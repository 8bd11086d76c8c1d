"""Choose the solver for some builds of one game, check that it fits in memory, and say what it will cost.

A two-player game is solved exactly if its unabstracted solve fits in the machine's memory, and by sampling if not.
`solve` and `evaluate` both go through here, so they choose alike and share their files.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from abstraction_cli.betting.rules import check_no_rake, check_two_players, is_zero_sum_for_two, seats_of, unit_of
from abstraction_cli.errors import InputError
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import MemoryLimit, usable_memory
from abstraction_cli.runtime.units import describe_bytes, describe_seconds
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.exact.solver import ExactSolver
from abstraction_cli.solving.sampled.flat import table_cells
from abstraction_cli.solving.sampled.timing import Pace, rough_pace
from abstraction_cli.solving.solvers import CFR, MONTE_CARLO, solver_for, solvers_by_name
from abstraction_cli.strategies import exact, sampled
from abstraction_cli.strategies.builds import Build, check_comparable, playable
from abstraction_cli.strategies.solves import EQUILIBRIUM_SOLVE, Effort, Solution, Solve

# Speed is about this power of the number of threads, which wait on memory and on one another.
_EXACT_SCALING, _SAMPLED_SCALING = 0.7, 0.8


@dataclass(frozen=True, kw_only=True)
class SolveRequest:
    """How the user wants builds solved."""

    effort: Effort  # here its target is as the user gave it, in mbb or milli-antes
    asymmetric: bool = False
    solver: str = CFR  # the default gives way to MONTE_CARLO in a game that is too large for it
    sampled: bool = False
    deals: int | None = None
    best_response: bool = False  # the strategies will face the exact solver's
    equilibrium: bool = False  # the unabstracted game is to be solved too

    @property
    def needs_exact(self) -> bool:
        names_one = self.solver != CFR and not solvers_by_name()[self.solver].is_sampled
        return names_one or self.asymmetric or self.best_response or self.equilibrium or bool(self.effort.target)

    @property
    def needs_sampling(self) -> bool:
        return self.sampled or self.deals is not None or solvers_by_name()[self.solver].is_sampled


class SolveCost(NamedTuple):
    """What --dry-run prints. The time is rough, and takes no credit for stored strategies."""

    game: str
    solver: str
    solves: int
    iterations: int | None  # of each; None, as the seconds are, for a solve to a target
    memory: int  # bytes
    seconds: float | None

    def describe(self) -> str:
        length = f"{self.iterations:,} iterations" if self.iterations else "to the target"
        line = f"{self.game}: {self.solves} x {self.solver}, {length}, in up to {describe_bytes(self.memory)} of memory"
        return f"{line} and about {describe_seconds(self.seconds)}" if self.seconds else line


class SolverSetup:
    """The solves that one command will run. Making it checks everything, so that running them fails on no input."""

    def __init__(self, folders: list[Path], request: SolveRequest, limit: MemoryLimit, *, if_too_large: str) -> None:
        """`if_too_large` is the advice to give if the request needs an exact solve of a game that is too large."""
        self._request = request
        maps = self._maps = {each.folder.resolve(): each for each in map(MapFolder, folders)}
        check_comparable(list(maps.values()), betting_too=True)
        self.game = next(iter(maps.values())).game
        _, chips_in_unit = unit_of(self.game)
        target = request.effort.target
        self.effort = replace(request.effort, target=target * chips_in_unit if target else None)
        self.seats = len(seats_of(self.game))
        if request.needs_exact:
            for check in check_two_players, check_no_rake:
                check(self.game, "the exact solver", ". Leave out its flags for a sampled solve")
        self.deals = request.deals or (sampled.DEFAULT_DEALS if self.seats == 2 else sampled.DEFAULT_MULTIWAY_DEALS)
        by_stake = next((each.folder for each in maps.values() if each.has_levels), None)
        if by_stake and request.needs_exact:
            raise InputError(f"{by_stake} has buckets by stake, which the exact solver cannot use. {if_too_large}")
        may_be_exact = is_zero_sum_for_two(self.game) and not (request.needs_sampling or by_stake)
        self.is_exact = may_be_exact and self._can_solve_exactly(if_too_large)
        if self.is_exact:
            self.solve = Solve(solver=request.solver, asymmetric=request.asymmetric)
        else:
            self.solve = sampled_solve(request.solver, self.effort.seed)
        self.solver = solver_for(self.solve.solver, self.game)
        self._builds = {place: playable(each) for place, each in maps.items()}
        self._memory = self._check_exact_memory(limit) if self.is_exact else self._check_sampled_memory(limit)
        if self.solver.needs_perfect_recall:
            for build in self._builds.values():
                exact.check_perfect_recall(build, self.solver.title)

    def _can_solve_exactly(self, if_too_large: str) -> bool:
        game = self.game
        if not self._request.needs_exact and table_cells(game, unabstracted(game)) > usable_memory():
            return False  # which is known without building the tree
        needed = exact.memory_needed(game, (unabstracted(game), unabstracted(game)))
        fits = needed <= usable_memory()  # not --memory, which should not change what is measured
        if self._request.needs_exact and not fits:
            raise InputError(
                f"{game.name} is too large for the exact solver, which would need about {describe_bytes(needed)} of "
                f"memory where there is {describe_bytes(usable_memory())}. {if_too_large}"
            )
        if fits and (self.effort.iterations or 0) > exact.MAX_ITERATIONS:
            raise InputError(
                f"the exact solver takes up to {exact.MAX_ITERATIONS:,} iterations; add --sampled for more"
            )
        return fits

    def _check_exact_memory(self, limit: MemoryLimit) -> int:
        """The largest single solve, and the finished strategies that wait beside it."""
        game, request = self.game, self._request
        real = unabstracted(game)
        abstractions = [build.abstraction for build in self._builds.values()]
        runs = [((own, real if request.asymmetric else own), self.solve.solver) for own in abstractions]
        if request.equilibrium:
            runs.append(((real, real), CFR))
        needed = max(exact.memory_needed(game, pair, solver=solver, store=self.effort.store) for pair, solver in runs)
        if len(abstractions) > 1 or request.asymmetric:
            needed += sum(exact.kept_memory(game, own) for own in abstractions)
        limit.require(f"solving {game.name} by {self.solve.solver}", needed)
        return needed

    def _check_sampled_memory(self, limit: MemoryLimit) -> int:
        builds = list(self._builds.values())
        cells = max(table_cells(self.game, build.abstraction) for build in builds)
        needed = sampled.least_memory(builds, self.solve)
        if needed <= limit.bytes:  # only then is the tree worth building
            needed = sampled.memory_needed(builds, self.solve)
        if needed > limit.bytes:
            raise InputError(
                f"{self.solver.title} on these builds needs about {describe_bytes(needed)} of memory, for tables of up "
                f"to {cells:,} actions; {limit.described}. Use fewer buckets or bet sizes"
            )
        return needed

    def pace(self, iterations: int, *, timed: bool) -> Pace:
        """That of sampled solves of this length. Timing it takes a second or two."""
        solver = MONTE_CARLO if self.is_exact else self.solve.solver
        return sampled.pace_of(list(self._builds.values()), solver, iterations) if timed else rough_pace(self.game)

    def _sampled_seconds(self, iterations: int, threads: int, *, timed: bool) -> float:
        pace, builds = self.pace(iterations, timed=timed), list(self._builds.values())
        each = sampled.whole_batches(iterations) * pace.iteration + self.deals * pace.deal
        return on_threads(len(builds) * each, threads) + sampled.seconds_besides_iterating(builds)

    def cost(self, threads: int, *, timed: bool = False) -> SolveCost:
        default = exact.default_iterations(self.game) if self.is_exact else sampled.DEFAULT_ITERATIONS
        iterations = self.effort.iterations or (None if self.effort.target else default)
        runs = len(self._builds) * len(self.solve.files) + (1 if self._request.equilibrium else 0)
        seconds = None
        if iterations and issubclass(self.solver, ExactSolver):
            seconds = round(runs * iterations * self.solver.iteration_seconds(self.game) / threads**_EXACT_SCALING, 1)
        elif iterations:
            seconds = round(self._sampled_seconds(iterations, threads, timed=timed), 1)
        return SolveCost(self.game.name, self.solve.solver, runs, iterations, self._memory, seconds)

    def maps(self, folder: Path) -> MapFolder:
        """One of the folders, as it was when the setup was made."""
        return self._maps[folder.resolve()]

    def build(self, folder: Path) -> Build:
        return self._builds[folder.resolve()]

    def solve_build(self, folder: Path, runner: Runner) -> Solution:
        """Solve one of the folders, or reuse its stored solve."""
        build = self.build(folder)
        if self.is_exact:
            return exact.solve_exactly(build, self.solve, self.effort, runner)
        return sampled.solve_by_sampling(build, self.effort, runner, deals=self.deals, name=self.solve.solver)

    def solve_equilibrium(self, folders: list[Path], runner: Runner) -> Solution:
        """Solve the unabstracted game."""
        return exact.solve_exactly(self.build(equilibrium_folder(folders)), EQUILIBRIUM_SOLVE, self.effort, runner)


def sampled_solve(solver: str, seed: int) -> Solve:
    """The sampled solve that --solver asks for. The default gives way to Monte Carlo CFR."""
    return Solve(solver=MONTE_CARLO if solver == CFR else solver, seed=seed)


def equilibrium_folder(folders: Sequence[Path]) -> Path:
    """The solve of the unabstracted game is kept in the first of the builds that has it, or else in the first."""
    return next((each for each in folders if EQUILIBRIUM_SOLVE.is_in(each)), folders[0])


def on_threads(seconds: float, threads: int) -> float:
    """The rough time of sampled solves and matches that take `seconds` on one core."""
    return float(seconds / threads**_SAMPLED_SCALING)
