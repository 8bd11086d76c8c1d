"""Run an exact solver to a number of iterations or to a target gap, keeping checkpoints on the way.

Measuring the gap costs a few iterations' time, so on the way to a target it is measured at growing intervals. Under
imperfect recall the gap may level off above the target, and the solve then ends with a notice.
"""

import math
from dataclasses import dataclass, replace

from abstraction_cli.betting.rules import unit_of
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.exact.solver import ExactSolver

_LEAST_CHECK_INTERVAL = 20
_CHECK_GROWTH = 1.1
_STALL_GROWTH = 4  # a solve has stalled if this many times the iterations have not cut the gap by a tenth


@dataclass(frozen=True)
class _GapChecks:
    """When the gap is next measured, and when it last fell by a tenth."""

    next_check: int
    gap_at_last_fall: float = math.inf
    iterations_at_last_fall: int = 0

    def after(self, gap: float, iterations: int) -> "_GapChecks":
        next_check = max(iterations + _LEAST_CHECK_INTERVAL, int(iterations * _CHECK_GROWTH))
        if gap < 0.9 * self.gap_at_last_fall:
            return _GapChecks(next_check, gap, iterations)
        return replace(self, next_check=next_check)

    def has_stalled(self, iterations: int) -> bool:
        return iterations > _STALL_GROWTH * max(100, self.iterations_at_last_fall)


def _cells(solver: ExactSolver) -> list[Array]:
    return [each.cells for seats in solver.tables().values() for each in seats]


def _resume(solver: ExactSolver, most: int, target: float | None, runner: Runner) -> _GapChecks:
    """Load a checkpoint into the solver, if there is one that is further on and not beyond `most` iterations."""
    fresh = _GapChecks(solver.iterations or _LEAST_CHECK_INTERVAL)
    saved = runner.checkpoints.load("solver")
    if not saved:
        return fresh
    iterations, numbers, cells, checks_by_target = saved
    if not solver.iterations < iterations <= most:
        return fresh
    solver.iterations = iterations
    solver.restore(numbers)
    for own, stored in zip(_cells(solver), cells, strict=True):
        own[:] = stored
    checks: _GapChecks = checks_by_target.get(target, fresh)
    return checks


def run_solver(solver: ExactSolver, runner: Runner, *, most: int, target: float | None, label: str) -> float:
    """Iterate until `most` iterations are done or the gap is at most `target`, and return the gap."""
    checks = _resume(solver, most, target, runner)
    unit, chips_in_unit = unit_of(solver.game)
    runner.progress.say(f"{label}: solving, from iteration {solver.iterations:,}")

    def state() -> object:
        return solver.iterations, solver.numbers(), _cells(solver), {target: checks}

    with runner.checkpoints.saving("solver", state) as saver:
        while True:
            stop = min(most, max(checks.next_check, solver.iterations)) if target else most
            with runner.progress.task(label, stop - solver.iterations) as advance:
                while solver.iterations < stop:
                    saver.step(lambda: solver.iterate(runner))
                    advance(1)
            gap = solver.gap(runner)
            if not target or gap <= target:
                return gap
            following = checks.after(gap, solver.iterations)
            shown_gap = f"{gap / chips_in_unit:.3g} {unit}"
            if solver.iterations >= most or following.has_stalled(solver.iterations):
                runner.progress.say(f"notice: {label} stopped at a gap of {shown_gap}, short of the target")
                return gap
            runner.progress.note(f"{label}: gap {shown_gap} after {solver.iterations:,} iterations")
            checks = following
