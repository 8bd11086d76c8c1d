"""A worker's side of a job: a long task, such as a solve, that has a runner, threads and checkpoints of its own.

Dask cannot interrupt a task. A job whose command has ended would run on for hours, and then write into a folder that
nobody holds. So a thread watches Dask's own record of the task, and stops the job once that is cancelled.
"""

import threading
from collections.abc import Callable, Mapping
from typing import TypeVar

import distributed
from distributed.comm.addressing import get_address_host

from abstraction_cli.runtime import signals
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.resources import usable_cores
from abstraction_cli.runtime.threads import start_thread

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.2


def run_job(job: Callable[[Runner], T], *, checkpoint_seconds: float, host_threads: Mapping[str, int]) -> T:
    """`host_threads` says how many tasks each machine runs at a time. They share its cores evenly."""
    worker, stop = distributed.get_worker(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]
    threads = max(1, usable_cores() // host_threads.get(get_address_host(worker.address), worker.state.nthreads))

    def watch() -> None:
        while not stop.wait(_SECONDS_BETWEEN_LOOKS):
            if task.state == "cancelled":
                stop.set()

    start_thread(watch)
    signals.stop_this_thread_by(stop)
    progress = Progress(quiet=False)  # into the worker's log
    try:
        with Runner(threads, progress=progress, checkpoint_seconds=checkpoint_seconds, stop=stop) as runner:
            return job(runner)
    finally:
        signals.stop_this_thread_by(None)  # the thread goes on to other tasks
