"""Solve a game of any size by one of the sampled solvers, going on from a stored solve.

There is no best response to say how far such a solve has come. So the average strategy is put aside half way, in
one byte an action, and at the end the two play a duplicate match. What the final strategy wins is its *progress*.
"""

import numpy as np

from abstraction_cli.betting.tree import rounds_of
from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.flat import FlatTable, table_cells
from abstraction_cli.solving.sampled.flat_tree import flat_tree_bytes, least_tree_bytes
from abstraction_cli.solving.sampled.solver import BATCH, SampledSolver
from abstraction_cli.solving.sampled.timing import Pace, timed_pace
from abstraction_cli.solving.solvers import MONTE_CARLO, solver_for
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.solving.table_sizes import SOLVE_BYTES
from abstraction_cli.strategies.builds import Build
from abstraction_cli.strategies.sampled_file import (
    datasets_of,
    extras_of,
    restore,
    stored_average,
    stored_bytes_an_action,
)
from abstraction_cli.strategies.solves import Convergence, Effort, Solution, Solve
from abstraction_cli.strategies.strategy_file import StrategyFile, stored_convergence

DEFAULT_ITERATIONS = 10_000_000
DEFAULT_DEALS = 10_000_000
DEFAULT_MULTIWAY_DEALS = 2_000_000  # each is played from more seats
_BASE_MEMORY = 11 * 10**7


def sampled_solver(name: str, game: Game) -> type[SampledSolver]:
    solver = solver_for(name, game)
    assert issubclass(solver, SampledSolver)
    return solver


def least_memory(builds: list[Build], solve: Solve) -> int:
    """The greater part of `memory_needed`, which is known without building the betting tree.

    Each build keeps its maps and its average. The one being solved also has its regrets and its earlier strategy. They
    share the tree.
    """
    [file] = solve.files
    cells = [table_cells(build.game, build.abstraction) for build in builds]
    kept = [each * stored_bytes_an_action(build.folder / file) for each, build in zip(cells, builds, strict=True)]
    solving = max(0, *(SOLVE_BYTES * each - own for each, own in zip(cells, kept, strict=True)))
    maps = sum(each.table.nbytes for build in builds for each in build.abstraction if each.table is not None)
    return sum(kept) + solving + least_tree_bytes(builds[0].game) + maps + _BASE_MEMORY


def memory_needed(builds: list[Build], solve: Solve) -> int:
    """The peak bytes of solving the builds one after another."""
    game = builds[0].game
    working = max(sampled_solver(solve.solver, game).working_memory(game, build.abstraction) for build in builds)
    return least_memory(builds, solve) + flat_tree_bytes(game) - least_tree_bytes(game) + working


def pace_of(builds: list[Build], solver: str, iterations: int) -> Pace:
    """The pace of solves of that length, by a trial of the largest of some builds of one game."""
    largest = max(builds, key=lambda build: table_cells(build.game, build.abstraction))
    buckets = tuple(
        int(each.levels.buckets_of_history.mean()) if each.levels else each.count for each in largest.abstraction
    )
    return timed_pace(sampled_solver(solver, largest.game), largest.game, buckets, iterations)


def seconds_besides_iterating(builds: list[Build]) -> float:
    """The rough time to build the tree, to lay it out and name its sequences, and to fill and write the tables."""
    rounds = rounds_of(builds[0].game)
    different, nodes = sum(len(each.different.rows) for each in rounds), rounds[-1].nodes_so_far
    cells = sum(table_cells(build.game, build.abstraction) for build in builds)
    return 1.3e-5 * different + 4e-7 * nodes * len(builds) + 1e-7 * cells


def whole_batches(iterations: int) -> int:
    """The length of the solve that runs when this many iterations are asked for."""
    return -(-iterations // BATCH) * BATCH


def _iterate(solver: SampledSolver, wanted: int, runner: Runner, label: str) -> tuple[FlatTable, int]:
    """Solve to `wanted` iterations. Return an earlier average strategy, and the iteration that it is of.

    That is the half-way point, unless a continued solve starts later than that.
    """
    earlier = FlatTable(solver.game, solver.average.abstraction, np.uint8)
    earlier_iterations = max(solver.iterations, wanted // (2 * BATCH) * BATCH)
    with solver.saving(f"solver to {wanted}, past {earlier_iterations}", runner, [earlier.cells]) as saver:
        runner.progress.say(f"{label}: solving, from iteration {solver.iterations:,}")
        with solver.stepping(wanted, runner, label, saver) as step:
            solver.run_until(earlier_iterations, runner, step=step)
            if solver.iterations == earlier_iterations:
                solver.average.round_into(earlier)
            solver.run_until(wanted, runner, step=step)
    return earlier, earlier_iterations


def solve_by_sampling(build: Build, effort: Effort, runner: Runner, *, deals: int, name: str = MONTE_CARLO) -> Solution:
    """Run the solver of that name with the effort's seed, or reuse what is stored. `deals` measure the progress."""
    [solved] = Solve(solver=name, seed=effort.seed).abstract_games(build)
    file = StrategyFile(solved, effort)
    asked = effort.iterations or max(file.iterations, DEFAULT_ITERATIONS)
    wanted = file.iterations_to_reach(whole_batches(asked), runner.progress)
    if file.is_usable(wanted) and file.is_of_earlier_release:
        runner.progress.say(
            f"notice: {solved.path} is from an earlier release, whose iterations are worth several times less. "
            "Solve it again with --force before you compare it with a new solve"
        )
    if file.is_usable(wanted) and file.iterations == wanted:
        average = stored_average(file)
        file.say_reused(runner.progress)
        return Solution(Strategy.of_flat(average), stored_convergence(file.stored))
    solver = sampled_solver(name, build.game)(build.game, build.abstraction, effort.seed)
    if file.is_usable(wanted):
        restore(solver, file)
    with file.solving(runner):
        earlier, earlier_iterations = _iterate(solver, wanted, runner, str(solved.path))
        # The label also names the match's checkpoints, so it holds all that the result depends on.
        label = f"progress from iteration {earlier_iterations:,} to {wanted:,}, in {deals:,} deals"
        progress, margin = play_duplicate(
            solver.average, earlier, deals=deals, seed=effort.seed, runner=runner, label=label
        )
        del earlier
        convergence = Convergence(
            iterations=wanted, earlier_iterations=earlier_iterations, progress=progress, progress_margin=margin
        )
        if file.should_store(wanted):
            results = {
                "iterations": wanted,
                "earlier_iterations": earlier_iterations,
                "progress": progress,
                "progress_margin": margin,
            }
            file.write(datasets_of(solver), results, runner.progress, extras_of(solver))
    return Solution(Strategy.of_flat(solver.average), convergence)
