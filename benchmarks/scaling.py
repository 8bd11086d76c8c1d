"""The speed-up on more threads than the machine has, worked out from a run on one thread.

Each phase's measured tasks are dealt out in order to whichever thread is free first, as the task queue does it. All the
CPU time outside the tasks is taken to be serial. The model knows nothing of memory bandwidth or of shared caches.
"""

import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass

from abstraction_cli.kernels.arrays import F64
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.phases import TaskSeconds, timing_tasks

# These three costs are assumed.
BARRIER_SECONDS = 5e-6  # for every thread to see that a phase is over
TICKET_SECONDS = 2e-7  # for a thread to move the queue's two counters into its cache
THREAD_START_SECONDS = 4e-5  # with the GIL held, for each thread of each call of run_phases


def _phase_seconds(tasks: F64, threads: int) -> float:
    free_at = [0.0] * threads
    for seconds in tasks.tolist():
        heapq.heapreplace(free_at, free_at[0] + TICKET_SECONDS + seconds)
    return max(*free_at, len(tasks) * TICKET_SECONDS) + BARRIER_SECONDS


@dataclass(frozen=True)
class TimedRun:
    seconds: float  # of CPU, in all
    calls: list[TaskSeconds]

    @property
    def serial_seconds(self) -> float:
        return self.seconds - sum(float(tasks.sum()) for call in self.calls for tasks in call)

    def speed_up(self, threads: int) -> float:
        starts = sum(min(threads, max(map(len, call))) for call in self.calls) * THREAD_START_SECONDS
        phases = sum(_phase_seconds(tasks, threads) for call in self.calls for tasks in call)
        return self.seconds / (self.serial_seconds + starts + phases)

    def __str__(self) -> str:
        return f"{self.speed_up(64):.1f}x on 64 threads, with {self.serial_seconds / self.seconds:.2%} serial"


def timed_run(work: Callable[[Runner], object]) -> TimedRun:
    """Time work(a runner of one thread). How it is cut into tasks must not depend on the number of threads."""
    with Runner() as runner, timing_tasks() as calls:
        started = time.thread_time()
        work(runner)
        return TimedRun(time.thread_time() - started, calls)
