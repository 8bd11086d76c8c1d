"""The sampled solves of one command, which asks for them seed by seed and at growing lengths.

No iteration is run twice. A solve goes on from its file, which with --no-store is in a temporary folder, and --force
passes over only what earlier commands stored. Only the strategies of one seed and one length are held in memory.
"""

from dataclasses import replace
from pathlib import Path

from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.strategies.sampled import solve_by_sampling
from abstraction_cli.strategies.solver_setup import SolverSetup
from abstraction_cli.strategies.solves import AbstractGame, Convergence, Solution
from abstraction_cli.strategies.strategy_file import StrategyFile, stored_convergence


class SampledSolves:
    """Solves the builds of a setup. `scratch` is a folder for the solves that may not be stored and must go on."""

    def __init__(self, setup: SolverSetup, runner: Runner, scratch: Path | None) -> None:
        self._setup = setup
        self._runner = runner
        self._scratch = scratch
        self._solved: set[tuple[Path, int]] = set()
        self._held: dict[tuple[Path, int, int], Solution] = {}
        self._stored: dict[tuple[Path, int], Convergence] = {}

    def abstract_game(self, folder: Path, seed: int) -> AbstractGame:
        [solved] = replace(self._setup.solve, seed=seed).abstract_games(self._setup.build(folder))
        return solved

    def stored(self, folder: Path, seed: int) -> Convergence:
        """How far the usable solve in the folder had gone before this command. All zero if there was none."""
        if (folder.resolve(), seed) not in self._stored:
            file = StrategyFile(self.abstract_game(folder, seed), self._setup.effort)
            self._stored[folder.resolve(), seed] = stored_convergence(file.stored) if file.iterations else Convergence()
        return self._stored[folder.resolve(), seed]

    def still_stands(self, folder: Path, seed: int, earlier: Convergence) -> bool:
        """Whether a solve that an earlier command measured is the stored one, or one that it has gone on from."""
        stored = self.stored(folder, seed)
        return stored == earlier or stored.iterations > earlier.iterations

    def solution(self, folder: Path, *, seed: int, iterations: int, deals: int) -> Solution:
        """The solve of exactly that length. If it has to be run, its progress is measured over `deals` deals."""
        place, effort = folder.resolve(), self._setup.effort
        self._held = {key: held for key, held in self._held.items() if key[1:] == (seed, iterations)}
        if (place, seed, iterations) not in self._held:
            self.stored(folder, seed)
            reuse = effort.reuse or (place, seed) in self._solved
            effort = replace(effort, iterations=iterations, seed=seed, reuse=reuse, scratch=self._scratch)
            build, name = self._setup.build(folder), self._setup.solve.solver
            solution = solve_by_sampling(build, effort, self._runner, deals=deals, name=name)
            self._held[place, seed, iterations] = solution
            self._solved.add((place, seed))
        return self._held[place, seed, iterations]
