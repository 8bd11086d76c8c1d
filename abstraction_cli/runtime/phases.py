"""Run a kernel's phases of short tasks on a Runner's threads, with no Python between the tasks.

A block of `Runner.map` holds the GIL for tens of microseconds, which is too long for tasks that take little more. Here
each thread enters the kernel once, and takes its tasks from the queue that cext/solving/task_queue.h describes.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from abstraction_cli.kernels.arrays import F64, I64
from abstraction_cli.runtime.blocks import Runner

CALL_SECONDS = 0.2  # long enough to pay for starting the threads, and short enough for a prompt stop
_MOST_GROWTH = 4
_PHASES, _IS_TIMED, _STARTS = 32, 33, 34  # places in the struct TaskQueue

TaskSeconds = list[F64]  # for each phase of one call, the CPU time of each task
_timed_calls: ContextVar[list[TaskSeconds] | None] = ContextVar("timed_calls", default=None)


def run_phases(runner: Runner, work: Callable[[I64, int], object], tasks: Sequence[int] | I64) -> None:
    """Run phases of `tasks[0]`, `tasks[1]`, ... tasks, by calling work(queue, thread) once on each thread.

    `thread` is below `runner.threads`, and is for choosing scratch memory: no result may depend on it. A signal is
    acted on only between calls, so one should take well under a second.
    """
    timed_calls, starts = _timed_calls.get(), np.cumsum([0, *tasks])
    is_timed, times = timed_calls is not None, _STARTS + len(starts)
    queue = np.zeros(times + starts[-1] * is_timed, np.int64)
    queue[_PHASES], queue[_IS_TIMED], queue[_STARTS:times] = len(tasks), is_timed, starts
    runner.run(lambda thread: work(queue, thread.start), min(runner.threads, int(max(tasks, default=0))), 1)
    if timed_calls is not None:
        timed_calls.append(np.split(queue[times:] / 1e9, starts[1:-1]))


def call_sizes(total: int) -> Iterator[int]:
    """Cut `total` pieces of work into calls of about CALL_SECONDS, by timing what the caller does with each size.

    The sizes depend on the clock, so no result may depend on them.
    """
    size = 1
    while total > 0:
        size, started = min(size, total), time.perf_counter()
        yield size
        total -= size
        size = max(1, int(size * CALL_SECONDS / max(time.perf_counter() - started, CALL_SECONDS / _MOST_GROWTH)))


@contextmanager
def timing_tasks() -> Iterator[list[TaskSeconds]]:
    """Give a list that gets the times of every `run_phases` that this thread calls during the `with` block."""
    calls: list[TaskSeconds] = []
    token = _timed_calls.set(calls)
    try:
        yield calls
    finally:
        _timed_calls.reset(token)
