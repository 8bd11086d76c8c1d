"""The sampled solvers on two threads, on 64, and beside the machine's limits.

The speed-up on 64 threads is worked out from a run on one thread that cuts its work as if it had 64. Each phase's
measured tasks are dealt out in order to whichever thread is free first, as the task queue does it. All the CPU time
outside the tasks is taken to be serial. The model knows nothing of memory bandwidth or of shared caches.
"""

import heapq
import time
from pathlib import Path
from unittest import mock

from abstraction_cli.kernels.arrays import F64
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime import phases
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.solver import SampledSolver
from abstraction_cli.solving.solvers import MONTE_CARLO
from abstraction_cli.strategies.builds import playable
from abstraction_cli.strategies.sampled import sampled_solver
from benchmarks.limits import machine_peaks
from benchmarks.measure import race, report
from benchmarks.solver_race import RACES, released_solve

THREADS = 64
FIRST_ITERATIONS, TURN_ITERATIONS = 1 << 21, 1 << 19
# A hand's sequence takes about this many float operations, from matching its regret to rounding the change, and its
# 16-bit number is read and written.
OPERATIONS_A_SEQUENCE, BYTES_A_SEQUENCE = 18, 4

# These three costs are assumed.
BARRIER_SECONDS = 5e-6  # for every thread to see that a phase is over
TICKET_SECONDS = 2e-7  # for a thread to move the queue's two counters into its cache
THREAD_START_SECONDS = 4e-5  # with the GIL held, for each thread of each call of run_phases


def _phase_seconds(tasks: F64, threads: int) -> float:
    free_at = [0.0] * threads
    for seconds in tasks.tolist():
        heapq.heapreplace(free_at, free_at[0] + TICKET_SECONDS + seconds)
    return max(*free_at, len(tasks) * TICKET_SECONDS) + BARRIER_SECONDS


def _go_on(solver: SampledSolver, runner: Runner, turns: int = 1) -> None:
    solver.run_until(solver.iterations + turns * TURN_ITERATIONS, runner)


def _modelled_seconds(solver: SampledSolver, turns: int) -> tuple[float, float]:
    """The time of some turns on THREADS threads, and the serial part of that."""
    runner = Runner()
    runner.threads = THREADS  # it has no pool, so its first thread takes every task
    # Calls are sized by the clock, and so would hold that much more work.
    with mock.patch.object(phases, "CALL_SECONDS", phases.CALL_SECONDS * THREADS / 2), phases.timing_tasks() as calls:
        started = time.thread_time()
        _go_on(solver, runner, turns)
        seconds = time.thread_time() - started
    serial = seconds - sum(float(tasks.sum()) for call in calls for tasks in call)
    serial += sum(min(THREADS, max(map(len, call))) for call in calls) * THREAD_START_SECONDS
    return serial + sum(_phase_seconds(tasks, THREADS) for call in calls for tasks in call), serial


def _warm_solver(name: str, out: Path, runner: Runner) -> SampledSolver:
    build = playable(MapFolder(released_solve(next(each for each in RACES if each.name == name), out)[0]))
    solver = sampled_solver(MONTE_CARLO, build.game)(build.game, build.abstraction, 0)
    solver.run_until(FIRST_ITERATIONS, runner)
    return solver


def _scale(name: str, out: Path) -> None:
    with Runner(2) as pair:
        solver = _warm_solver(name, out, pair)
        two, one = race(lambda: _go_on(solver, pair), lambda: _go_on(solver, Runner()))
    report(f"`{name}`, iterations a second on one thread", f"{TURN_ITERATIONS / one:,.0f}")
    report("... two threads against one", f"{one / two:.2f}x", "1.8x", met=one / two >= 1.8)
    seconds, serial = _modelled_seconds(solver, turns := 8)
    measured = f"{turns * one / seconds:.1f}x, and {serial / seconds:.0%} of that time is serial"
    report(f"... {THREADS} threads, by the model", measured, "32x", met=turns * one / seconds >= 32)


def solver_threads(out: Path) -> None:
    for name in "two-sizes-200", "holdem-6max":
        _scale(name, out)


def solver_limits(out: Path) -> None:
    peaks, solver = machine_peaks(out), _warm_solver("two-sizes-200", out, Runner())
    before, started = int(solver.work_done[0]), time.perf_counter()
    _go_on(solver, Runner())
    rate = 16 * (int(solver.work_done[0]) - before) / (time.perf_counter() - started)
    report("`two-sizes-200`, sequences of one hand a second", f"{rate:.2g}")
    for kind, each in ("float operations", OPERATIONS_A_SEQUENCE), ("bytes streamed", BYTES_A_SEQUENCE):
        report(f"... {kind}", f"{rate * each:.2g} a second; {rate * each / peaks[kind]:.0%} of the machine's limit")


BENCHMARKS = (solver_threads, solver_limits)
