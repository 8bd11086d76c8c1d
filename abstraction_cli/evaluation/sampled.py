"""Measures for games too large to walk: Monte Carlo CFR on a build's buckets, for duplicate matches."""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.evaluation.builds import Build
from abstraction_cli.evaluation.distortion import Estimate
from abstraction_cli.evaluation.strategy_file import Effort, StrategyFile
from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.duplicate import play_duplicate
from abstraction_cli.solving.flat import FlatTable, flat_tree, table_cells
from abstraction_cli.solving.monte_carlo import BATCH, MonteCarloCfr
from abstraction_cli.solving.policy import blind, fixed_weights

SOLVER = "monte-carlo-cfr"
DEFAULT_ITERATIONS = 10_000_000
DEFAULT_DEALS = 10_000_000


@dataclass(frozen=True)
class SampledProfile:
    """With no best response to measure it by, convergence is what the strategy wins from its own earlier self."""

    average: FlatTable
    iterations: int = 0
    earlier_iterations: int = 0
    progress: Estimate = Estimate(0.0, 0.0)  # noqa: RUF009


def memory_needed(builds: list[Build]) -> int:
    """Regrets, the average and an earlier copy of it for one build, beside an average and the maps of each."""
    cells = [table_cells(build.game, build.view) for build in builds]
    maps = sum(each.table.nbytes for build in builds for each in build.view if each.table is not None)
    changes = 2 * BATCH * flat_tree(builds[0].game).most_changes
    return 8 * (2 * max(cells) + sum(cells) + changes) + maps + 2 * 10**8


def _fill(table: FlatTable, file: StrategyFile, kind: str) -> None:
    for seat in (0, 1):
        for ours, stored in zip(table.plain[seat], file.read(kind, seat), strict=True):
            ours[...] = stored


def solve_build(build: Build, effort: Effort, deals: int, runner: Runner) -> SampledProfile:
    path, views = build.folder / f"strategy-sampled-{effort.seed}.h5", (build.view, build.view)
    file = StrategyFile(path, build.game, views, SOLVER, [build.digests, effort.seed], effort)
    wanted = -(-(effort.iterations or max(file.iterations, DEFAULT_ITERATIONS)) // BATCH) * BATCH
    solver = MonteCarloCfr(build.game, build.view, effort.seed)
    if stored := file.usable(wanted):
        _fill(solver.average, file, "average")
        if file.iterations == wanted:
            runner.progress.say(f"{path}: reusing {wanted:,} iterations")
            progress = Estimate(stored.attribute("progress", float), stored.attribute("progress_margin", float))
            return SampledProfile(solver.average, wanted, stored.attribute("earlier_iterations", int), progress)
        _fill(solver.regrets, file, "regrets")
        solver.iterations = file.iterations
    stored = file.stored = None  # lets its pages go
    runner.progress.say(f"{path}: solving, from iteration {solver.iterations:,}")
    solver.run_until(wanted // (2 * BATCH) * BATCH, runner, f"{path}: first half")
    earlier, earlier_iterations = FlatTable(build.game, build.view), solver.iterations
    np.copyto(earlier.cells, solver.average.cells)
    solver.run_until(wanted, runner, f"{path}: second half")
    progress = Estimate(
        *play_duplicate(solver.average, earlier, deals, effort.seed, runner, f"{path}: against its earlier self")
    )
    if file.is_behind(wanted):
        results = {
            "iterations": wanted,
            "earlier_iterations": earlier_iterations,
            "progress": progress.mean,
            "progress_margin": progress.margin,
        }
        file.write({"regrets": solver.regrets.plain, "average": solver.average.plain}, results, runner.progress)
    return SampledProfile(solver.average, wanted, earlier_iterations, progress)


def fixed_profile(game: Game, name: str) -> SampledProfile:
    table = FlatTable(game, blind(game))
    for seat in (0, 1):
        for ours, weights in zip(table.plain[seat], fixed_weights(game, seat, name), strict=True):
            ours[...] = weights
    return SampledProfile(table)
