"""Blocks and jobs on the workers of a Dask cluster. This needs the `dask` extra.

A block often takes only milliseconds, which is about what Dask spends on handling a task. So a task is several
consecutive blocks, as many as the timing of earlier tasks suggests. That grouping changes no result, because each block
is still computed by itself. `dask_connection` talks to the scheduler, and `shared_folder` carries the data.

A job is one task, and is submitted only when a worker is free, so that none waits behind a long one.
"""

import math
import os
import shutil
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.data_files import read_data
from abstraction_cli.runtime.engines.dask_connection import POLL_SECONDS, Connection
from abstraction_cli.runtime.engines.dask_job import run_job
from abstraction_cli.runtime.engines.shared_folder import PassWriter
from abstraction_cli.runtime.progress import Progress

T = TypeVar("T")

_TASK_SECONDS = 0.4  # the length that a task aims for
_TASKS_A_THREAD = 3  # submitted at a time, so that no worker waits for its next


class DaskEngine:
    """An engine that is connected inside a `with` block.

    `folder` is for the files that the workers share. It must be ours alone, and is removed at the end. `timeout` is the
    seconds to wait for the scheduler, for there to be any worker, and for a worker's file to appear.
    """

    def __init__(self, address: str, folder: Path, timeout: float, progress: Progress) -> None:
        self._connection = Connection(address, timeout=timeout, progress=progress)
        self._folder = folder
        self._timeout = timeout
        self._progress = progress
        # Workers remember the last work by its path, so no two runs may use the same paths.
        self._run_folder = folder / os.urandom(8).hex()
        self._writer = PassWriter(self._run_folder)
        self._block_seconds: dict[object, float] = {}  # the latest timing of each kind of pass
        # For the summary at the end.
        self._started = time.monotonic()
        self._tasks = 0
        self._task_seconds = 0.0
        self._seconds_in_passes = 0.0
        self._longest_block = 0.0

    def __enter__(self) -> "DaskEngine":
        try:
            self._connection.open()
            self._run_folder.mkdir(parents=True)
        except BaseException:
            self._connection.close()
            raise
        self._started = time.monotonic()
        return self

    def __exit__(self, error_type: object, *exception: object) -> None:
        self._connection.close()
        shutil.rmtree(self._folder, ignore_errors=True)
        if error_type is None:
            alone = time.monotonic() - self._started - self._seconds_in_passes
            self._progress.say(
                f"workers ran {self._tasks:,} tasks in {self._task_seconds:.0f} s; {alone:.0f} s were not shared",
                tasks=self._tasks,
                task_seconds=self._task_seconds,
                alone_seconds=alone,
                longest_block=self._longest_block,
            )

    def _blocks_for_task(self, kind: object, blocks_left: int) -> int:
        """Enough blocks to be worth a task, but fewer near the end of a pass, so that the workers finish together."""
        worthwhile = int(_TASK_SECONDS / self._block_seconds.get(kind, _TASK_SECONDS))
        fair_share = math.ceil(blocks_left / (2 * self._connection.worker_threads))
        return max(1, min(worthwhile, fair_share))

    def _take_results(self, path: Path) -> Any:
        """Read and delete a task's file of results.

        A network file system may show a new file late. Listing the folder makes it look again.
        """
        deadline = time.monotonic() + self._timeout
        while not path.exists() and path.name not in os.listdir(path.parent) and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
        results = read_data(path)
        path.unlink()
        return results

    def _record_task(self, kind: object, seconds: float, blocks: int) -> None:
        self._block_seconds[kind] = max(seconds / blocks, 1e-6)
        self._longest_block = max(self._longest_block, self._block_seconds[kind])
        self._tasks += 1
        self._task_seconds += seconds

    def _submit_job(self, job: Callable[[Runner], T], checkpoint_seconds: float) -> tuple[Any, Path]:
        """A job travels as a pass of one block."""
        hosts, result_path = dict(self._connection.host_threads), self._writer.new_path()
        work_path, _ = self._writer.write(
            lambda rows: run_job(job, checkpoint_seconds=checkpoint_seconds, host_threads=hosts)
        )
        task = {"work_path": str(work_path), "result_path": str(result_path)}
        return self._connection.submit(**task, blocks=(slice(1),), priority=0), result_path

    def jobs(self, jobs: Sequence[Callable[[Runner], T]], *, checkpoint_seconds: float) -> Iterator[T]:
        """Yield each job's result, in order."""
        started, connection = time.monotonic(), self._connection
        connection.await_workers()
        waiting = deque(enumerate(jobs))
        running: dict[Any, tuple[int, Path]] = {}
        results: dict[int, T] = {}
        for wanted in range(len(jobs)):
            while wanted not in results:
                while waiting and len(running) < connection.worker_threads:
                    number, job = waiting.popleft()
                    future, result_path = self._submit_job(job, checkpoint_seconds)
                    running[future] = number, result_path
                for future in connection.ended(running):
                    number, result_path = running.pop(future)
                    self._task_seconds += connection.wait_for(future)
                    self._tasks += 1
                    [results[number]] = self._take_results(result_path)
                    future.release()  # or Dask would run it again if its worker were lost
            yield results.pop(wanted)
        self._seconds_in_passes += time.monotonic() - started

    def results(self, work: Callable[[slice], T], blocks: Sequence[slice], label: str) -> Iterator[T]:
        """Yield work(rows) for each block, in order."""
        started, seconds_before = time.monotonic(), self._seconds_in_passes
        kind = getattr(work, "__code__", None), label  # passes of one function and label have blocks of like length
        work_path, pass_files = self._writer.write(work)
        connection = self._connection
        connection.await_workers()
        pending: deque[tuple[Any, Path]] = deque()
        sent = 0
        while sent < len(blocks) or pending:
            while sent < len(blocks) and len(pending) < _TASKS_A_THREAD * connection.worker_threads:
                own_blocks = tuple(blocks[sent : sent + self._blocks_for_task(kind, len(blocks) - sent)])
                result_path = self._writer.new_path()
                future = connection.submit(
                    work_path=str(work_path), blocks=own_blocks, result_path=str(result_path), priority=-sent
                )
                pending.append((future, result_path))
                sent += len(own_blocks)
            future, result_path = pending.popleft()
            seconds = connection.wait_for(future)
            results = self._take_results(result_path)
            self._record_task(kind, seconds, len(results))
            yield from results
        for file in pass_files:
            file.unlink()
        # This replaces the total instead of adding to it, so a pass that ran inside this one is not counted twice.
        self._seconds_in_passes = seconds_before + time.monotonic() - started
