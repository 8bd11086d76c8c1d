"""The solves that one command's sampled measures play, which it asks for seed by seed and at growing lengths.

No iteration is run twice. A solve goes on from its file, which with --no-store is in a temporary folder, and --force
passes over only what earlier commands stored. Only the strategies of one seed and one length are held in memory.

A length of None asks for the stored solve as it is, which is never solved further.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.strategies.sampled import solve_by_sampling
from abstraction_cli.strategies.solver_setup import SolverSetup
from abstraction_cli.strategies.solves import AbstractGame, Convergence, Solution, Solve
from abstraction_cli.strategies.stored import open_solve
from abstraction_cli.strategies.strategy_file import StrategyFile, stored_convergence


def solve_of(setup: SolverSetup, seed: int) -> Solve:
    """A setup's kind of solve, with that seed if it takes one."""
    return setup.solve if setup.is_exact else replace(setup.solve, seed=seed)


def stored_solution(setup: SolverSetup, folder: Path, solve: Solve) -> Solution:
    """A folder's stored solve. Its tables stay on disk until they are used. A missing or stale one is refused."""
    found = open_solve(setup.build(folder), solve)
    return Solution(found.strategy, found.convergence)


class SampledSolves:
    """Solves builds, each by its setup. `scratch` is a folder for the solves that may not be stored and must go on."""

    def __init__(self, setup_of: Callable[[Path], SolverSetup], runner: Runner, scratch: Path | None) -> None:
        self._setup_of = setup_of
        self._runner = runner
        self._scratch = scratch
        self._solved: set[tuple[Path, int]] = set()
        self._held: dict[tuple[Path, int, int | None], Solution] = {}
        self._stored: dict[tuple[Path, int], Convergence] = {}

    def abstract_game(self, folder: Path, seed: int) -> AbstractGame:
        setup = self._setup_of(folder)
        return solve_of(setup, seed).abstract_games(setup.build(folder))[0]

    def stored(self, folder: Path, seed: int) -> Convergence:
        """How far the usable solve in the folder had gone before this command. All zero if there was none."""
        if (folder.resolve(), seed) not in self._stored:
            file = StrategyFile(self.abstract_game(folder, seed), self._setup_of(folder).effort)
            self._stored[folder.resolve(), seed] = stored_convergence(file.stored) if file.iterations else Convergence()
        return self._stored[folder.resolve(), seed]

    def length(self, folder: Path, seed: int, iterations: int | None) -> int:
        """The iterations of the solve that `solution` would give."""
        setup = self._setup_of(folder)
        return iterations or stored_solution(setup, folder, solve_of(setup, seed)).convergence.iterations

    def still_stands(self, folder: Path, seed: int, earlier: Convergence) -> bool:
        """Whether a solve that an earlier command measured is the stored one, or one that it has gone on from."""
        stored = self.stored(folder, seed)
        return stored == earlier or stored.iterations > earlier.iterations

    def _solve(self, folder: Path, seed: int, iterations: int | None, deals: int) -> Solution:
        setup, place = self._setup_of(folder), folder.resolve()
        if iterations is None:
            return stored_solution(setup, folder, solve_of(setup, seed))
        self.stored(folder, seed)
        reuse = setup.effort.reuse or (place, seed) in self._solved
        effort = replace(setup.effort, iterations=iterations, seed=seed, reuse=reuse, scratch=self._scratch)
        solution = solve_by_sampling(setup.build(folder), effort, self._runner, deals=deals, name=setup.solve.solver)
        self._solved.add((place, seed))
        return solution

    def solution(self, folder: Path, *, seed: int, iterations: int | None, deals: int) -> Solution:
        """The solve of exactly that length. If it has to be run, its progress is measured over `deals` deals."""
        key = folder.resolve(), seed, iterations
        self._held = {other: held for other, held in self._held.items() if other[1:] == key[1:]}
        if key not in self._held:
            self._held[key] = self._solve(folder, seed, iterations, deals)
        return self._held[key]
