"""The solves that one command's sampled measures play, which it asks for seed by seed and at growing lengths.

No iteration is run twice. A solve goes on from its file, which with --no-store is in a temporary folder, and --force
passes over only what earlier commands stored. Only the strategies of one seed and one length are held in memory.

A length of None asks for the stored solve as it is, which is never solved further.
"""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.strategies.builds import Build
from abstraction_cli.strategies.sampled import solve_by_sampling
from abstraction_cli.strategies.solver_setup import SolverSetup
from abstraction_cli.strategies.solves import AbstractGame, Convergence, Effort, Solution, Solve
from abstraction_cli.strategies.stored import open_solve
from abstraction_cli.strategies.strategy_file import StrategyFile, stored_convergence


def solve_of(setup: SolverSetup, seed: int) -> Solve:
    """A setup's kind of solve, with that seed if it takes one."""
    return setup.solve if setup.is_exact else replace(setup.solve, seed=seed)


def stored_solution(build: Build, solve: Solve) -> Solution:
    """A build's stored solve. Its tables stay on disk until they are used. A missing or stale one is refused."""
    found = open_solve(build, solve)
    return Solution(found.strategy, found.convergence)


@dataclass(frozen=True)
class SolveOrder:
    """All that a process needs to get one solve. It holds no strategy, so it is small enough to send to a worker."""

    build: Build
    solve: Solve
    effort: Effort | None  # None for the stored solve as it is
    deals: int

    def solution(self, runner: Runner) -> Solution:
        if self.effort is None:
            return stored_solution(self.build, self.solve)
        return solve_by_sampling(self.build, self.effort, runner, deals=self.deals, name=self.solve.solver)

    def convergence(self, runner: Runner) -> Convergence:
        return self.solution(runner).convergence


class SampledSolves:
    """Solves builds, each by its setup. `shared_runner` may have Dask's workers.

    `scratch` is a folder for the solves that may not be stored, and that must go on or be read by another process.
    """

    def __init__(
        self, setup_of: Callable[[Path], SolverSetup], runner: Runner, shared_runner: Runner, scratch: Path | None
    ) -> None:
        self._shared_runner = shared_runner
        self._setup_of = setup_of
        self._runner = runner
        self._scratch = scratch
        self._solved: set[tuple[Path, int]] = set()
        self._held: dict[tuple[Path, int, int | None], Solution] = {}
        self._stored: dict[tuple[Path, int], Convergence] = {}
        self._of_earlier_release: set[tuple[Path, int]] = set()

    def abstract_game(self, folder: Path, seed: int) -> AbstractGame:
        setup = self._setup_of(folder)
        return solve_of(setup, seed).abstract_games(setup.build(folder))[0]

    def stored(self, folder: Path, seed: int) -> Convergence:
        """How far the usable solve in the folder had gone before this command. All zero if there was none."""
        if (folder.resolve(), seed) not in self._stored:
            file = StrategyFile(self.abstract_game(folder, seed), self._setup_of(folder).effort)
            self._stored[folder.resolve(), seed] = stored_convergence(file.stored) if file.iterations else Convergence()
            if file.is_of_earlier_release:
                self._of_earlier_release.add((folder.resolve(), seed))
        return self._stored[folder.resolve(), seed]

    def is_of_earlier_release(self, folder: Path, seed: int, iterations: int) -> bool:
        """Whether the stored solve had come that far by the sampled solver of an earlier release."""
        return (
            self.stored(folder, seed).iterations >= iterations and (folder.resolve(), seed) in self._of_earlier_release
        )

    def length(self, folder: Path, seed: int, iterations: int | None) -> int:
        """The iterations of the solve that `solution` would give."""
        setup = self._setup_of(folder)
        return iterations or stored_solution(setup.build(folder), solve_of(setup, seed)).convergence.iterations

    def still_stands(self, folder: Path, seed: int, earlier: Convergence) -> bool:
        """Whether a solve that an earlier command measured is the stored one, or one that it has gone on from."""
        stored = self.stored(folder, seed)
        return stored == earlier or stored.iterations > earlier.iterations

    def order(self, folder: Path, *, seed: int, iterations: int | None, deals: int) -> SolveOrder:
        """How to get the solve of exactly that length. If it has to be run, `deals` measure its progress."""
        setup = self._setup_of(folder)
        build, solve = setup.build(folder), solve_of(setup, seed)
        if iterations is None:
            return SolveOrder(build, solve, None, deals)
        is_passed = self.stored(folder, seed).iterations > iterations
        reuse = setup.effort.reuse or (folder.resolve(), seed) in self._solved
        effort = replace(setup.effort, iterations=iterations, seed=seed, reuse=reuse, scratch=self._scratch)
        if self._shared_runner.has_engine:  # a worker can hand its solve over only as a file
            is_kept = effort.store and not is_passed and os.access(folder, os.W_OK)
            scratch = None if is_kept else self._scratch
            effort = replace(effort, reuse=reuse and not is_passed, for_the_file=True, scratch=scratch)
        return SolveOrder(build, solve, effort, deals)

    def solution(self, folder: Path, *, seed: int, iterations: int | None, deals: int) -> Solution:
        """Carry out that order in this process, unless its solve is held already."""
        key = folder.resolve(), seed, iterations
        self._held = {other: held for other, held in self._held.items() if other[1:] == key[1:]}
        if key not in self._held:
            self._held[key] = self.order(folder, seed=seed, iterations=iterations, deals=deals).solution(self._runner)
            self._solved.add(key[:2])
        return self._held[key]

    def solve_on_workers(self, wanted: Iterable[tuple[Path, int]], *, iterations: int, deals: int) -> None:
        """Bring the solves of some folders and seeds to one length side by side, so that their orders find them."""
        orders = {
            (folder.resolve(), seed): self.order(folder, seed=seed, iterations=iterations, deals=deals)
            for folder, seed in wanted
            if self.stored(folder, seed).iterations != iterations
        }
        runner, jobs = self._shared_runner, [order.convergence for order in orders.values()]
        if jobs:
            runner.progress.say(f"{len(jobs)} x solve to {iterations:,} iterations, on Dask's workers")
        for key, _ in zip(orders, runner.jobs(jobs, "solves"), strict=True):
            self._solved.add(key)
            runner.progress.say(f"{orders[key].build.folder}: solved with seed {key[1]}")
