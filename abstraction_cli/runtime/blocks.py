"""The one way to run a pass: cut the rows into blocks, run a function on each, and take the results in order.

    with Runner(threads=4) as runner:
        total = sum(runner.map(lambda rows: costs[rows].sum(), len(costs), 10_000, "adding costs"))

The function, always called `work`, is given a slice of rows. It should spend its time in a kernel or in numpy, which
release the GIL. Results come back in the order of the blocks, however the threads were scheduled, so a caller that
combines them in that order gets the same bytes from any number of threads.

Which method to call:

| the work | its results | method |
| --- | --- | --- |
| runs on this process's threads | are wanted one by one | `map` |
| runs on this process's threads | are written by the work itself | `run` |
| may run in other processes | are wanted one by one | `share` |
| may run in other processes | are rows of the caller's arrays | `fill` |

Long jobs that have passes and checkpoints of their own, such as the solves of a league, go to `jobs`.
"""

from __future__ import annotations

import contextlib
import copy
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar, runtime_checkable

import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime import checkpoints, signals
from abstraction_cli.runtime.checkpoints import Checkpoints
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.scatter import put_rows, take_rows
from abstraction_cli.runtime.threads import ThreadPool

S = TypeVar("S")
T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.05
_ROWS_TAKEN_A_BLOCK = 1 << 18


class Engine(Protocol):
    """Other processes that run blocks. The `engines` package has two."""

    def results(self, work: Callable[[slice], T], blocks: Sequence[slice], label: str) -> Iterator[T]:
        """Yield work(rows) for each block, in order."""


@runtime_checkable
class JobEngine(Protocol):
    """An engine whose processes can also run whole jobs."""

    def jobs(self, jobs: Sequence[Callable[[Runner], T]], *, checkpoint_seconds: float) -> Iterator[T]:
        """Yield each job's result, in order."""


def frozen(array: Array) -> Array:
    """Make an array read-only. An engine then sends it to its workers once, however many passes read it."""
    array.flags.writeable = False
    return array


def in_order(
    submit: Callable[..., Future[T]], work: Callable[[S], T], items: Iterable[S], *, ahead: int
) -> Iterator[T]:
    """Like a pool's `map`, but in bounded memory: only `ahead` items are started beyond the one awaited."""
    pending: deque[Future[T]] = deque()
    for item in items:
        pending.append(submit(work, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _slices(count: int, block: int) -> list[slice]:
    block = max(1, block)
    return [slice(start, min(start + block, count)) for start in range(0, count, block)]


def _say_fewer_threads(progress: Progress, wanted: int, threads: int, cause: str = "the system allows no more") -> None:
    progress.say(f"notice: using {threads} of {wanted} threads, as {cause}")


class _Unsaved(NamedTuple):
    """The results of consecutive blocks that are in no checkpoint yet."""

    first_block: int
    results: list[Any]


class Runner:
    """Runs passes, and carries what they need: the progress display, the memory limit and the checkpoints.

    The methods that run a pass share these arguments:

    - `work` is called with a slice of rows.
    - `count` is the number of rows.
    - `block` is the number of rows in a block. A signal is acted on between blocks, so one should take well under a
      second. If the result depends on where blocks begin, as a sum of floats does, `block` must not depend on the
      number of threads.
    - `label` names the pass in the progress display and among the checkpoints. A pass without one is in neither.
    """

    def __init__(
        self,
        threads: int = 1,
        *,
        progress: Progress | None = None,
        memory: MemoryLimit | None = None,
        checkpoint_seconds: float = checkpoints.DEFAULT_SECONDS,
        engine: Engine | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        """Another thread can end its passes by setting `stop`, which is also set when the runner is closed."""
        self.progress = progress or Progress()
        self.memory = memory or MemoryLimit()
        self.checkpoints = Checkpoints()  # keeps nothing, until `working_on` names a file
        self.threads = self.memory.threads_with_stacks(threads)
        if self.threads < threads:
            _say_fewer_threads(self.progress, threads, self.threads, "ulimit leaves no room for the others' stacks")
        self._checkpoint_seconds = checkpoint_seconds
        self._engine = engine
        on_refusal = partial(_say_fewer_threads, self.progress, self.threads)
        self._pool = ThreadPool(self.threads, on_refusal) if self.threads > 1 else None
        self._closed = stop or threading.Event()
        self._is_background = False

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed.set()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def inside_block(self) -> Runner:
        """A runner for work that itself runs inside a block, such as one restart of k-means.

        It has one thread, since the other threads have blocks of their own, and shows and saves nothing. Its passes
        stop when this runner is closed, so that even a long block ends promptly after a signal.
        """
        inner = Runner(memory=self.memory)
        inner._closed = self._closed
        return inner

    @property
    def has_engine(self) -> bool:
        return self._engine is not None

    @contextlib.contextmanager
    def in_background(self, work: Callable[[Runner], None]) -> Iterator[Future[None]]:
        """Run work(a runner of its own, on the same threads) during the `with` block, and wait for it at the end.

        Its blocks run only when no others are waiting, so they fill the moments in which a thread would be idle.

        If the block ends with an error or a signal, all passes are stopped instead, and the work saves its checkpoints.
        If the system refuses a thread, the work runs after the block.
        """
        own, caller = copy.copy(self), threading.current_thread()
        own._is_background = True
        has_thread = threading.Event()

        def run() -> None:
            if threading.current_thread() is not caller:
                has_thread.set()
                signals.stop_this_thread_by(self._closed)
                work(own)

        with ThreadPool(1) as pool:
            try:
                started = pool.submit(run)
                yield started
                while wait([started], _SECONDS_BETWEEN_LOOKS).not_done:
                    signals.raise_if_signalled()
                started.result()
            except BaseException:
                self._closed.set()
                raise
        if not has_thread.is_set():
            work(self)

    def wait_for(self, event: threading.Event) -> None:
        """Wait until another thread sets the event, or the passes are stopped."""
        while not event.wait(_SECONDS_BETWEEN_LOOKS):
            signals.check_stop(self._closed)

    @contextlib.contextmanager
    def working_on(self, path: Path | None, key: str) -> Iterator[None]:
        """Keep checkpoints for the file at `path` during the `with` block, and remove them if it ends without error.

        `key` must describe everything that the file is made from. With no path, nothing is kept.
        """
        outer = self.checkpoints
        self.checkpoints = Checkpoints(path, key, seconds=self._checkpoint_seconds, progress=self.progress)
        try:
            yield
        finally:
            self.checkpoints = outer
        if path:
            checkpoints.discard(path)

    def keep(self, label: str, compute: Callable[[], T]) -> T:
        """The result of `compute()`, taken from a checkpoint if an earlier run got this far."""
        return self.checkpoints.keep(label, compute)

    def map(self, work: Callable[[slice], T], count: int, block: int, label: str = "") -> Iterator[T]:
        """Yield work(rows) for each block in order, on this process's threads. Few results are held at a time."""
        blocks = _slices(count, block)
        return self._with_progress(blocks, self._on_threads(work, blocks), label)

    def run(self, work: Callable[[slice], object], count: int, block: int, label: str = "") -> None:
        """Like `map`, for work that writes into the caller's arrays and returns nothing."""
        deque(self.map(work, count, block, label), maxlen=0)

    def take(self, table: Array, places: Array, out: Array | None = None) -> Array:
        """`table[places]`, on all threads. The places must lie in the table, and `out` may be `places` itself."""
        taken = np.empty((len(places), *table.shape[1:]), table.dtype) if out is None else out
        self.run(lambda rows: take_rows(table, places[rows], taken[rows]), len(places), _ROWS_TAKEN_A_BLOCK)
        return taken

    def share(
        self, work: Callable[[slice], T], count: int, block: int, label: str = "", *, checkpointed: bool = False
    ) -> Iterator[T]:
        """Like `map`, but on the engine's processes if there is an engine.

        So the work must change nothing, and must return plain data (see `data_files`). It is pickled with everything
        that its closure names, which should be only the arrays that it reads.

        With `checkpointed`, the results go into checkpoints as they come, and a stopped pass goes on from the block
        that it had reached. They are saved uncopied, so the caller must not change them.
        """
        blocks = _slices(count, block)
        if checkpointed and label:
            return self._with_checkpoints(work, blocks, label)
        return self._with_progress(blocks, self._on_engine_or_threads(work, blocks, label), label)

    def fill(
        self,
        outputs: Sequence[Array],
        work: Callable[[slice], tuple[Any, ...]],
        count: int,
        block: int,
        label: str = "",
        *,
        checkpointed: bool = False,
    ) -> None:
        """Like `share`, for work whose results belong in the caller's arrays, which another process cannot write to.

        The work returns `(places, values, ...)`, with values for each output, and this does `output[places] = values`.
        """

        def put(result: tuple[Any, ...]) -> None:
            places, *all_values = result
            for output, values in zip(outputs, all_values, strict=True):
                put_rows(output, places, values)

        if self._engine or checkpointed:
            deque(map(put, self.share(work, count, block, label, checkpointed=checkpointed)), maxlen=0)
        else:  # each thread can put its own results, which is faster
            self.run(lambda rows: put(work(rows)), count, block, label)

    def jobs(self, jobs: Sequence[Callable[[Runner], T]], label: str) -> Iterator[T]:
        """Yield job(a runner) for each job in order: side by side on the engine's workers, or else in turn on this one.

        A job is pickled as the work of `share` is, and returns plain data. If its worker is lost, it is run again from
        the top, so it must keep checkpoints, and replace whole any file that it writes.
        """
        if not isinstance(self._engine, JobEngine):
            return (job(self) for job in jobs)
        results = self._engine.jobs(jobs, checkpoint_seconds=self._checkpoint_seconds)
        return self._with_progress(_slices(len(jobs), 1), results, label)

    def _with_checkpoints(self, work: Callable[[slice], T], blocks: list[slice], label: str) -> Iterator[T]:
        """Yield the results that are in checkpoints, and then compute and save the others.

        Each checkpoint holds the results of consecutive blocks, and is named after the first of them. So its length
        gives the name of the next one, and no result is written twice.
        """

        def name(first_block: int) -> str:
            return f"{label}, {len(blocks)} blocks from {first_block}"

        done = 0
        while done < len(blocks) and (stored := self.checkpoints.load(name(done))):
            done += len(stored)
            yield from stored
        left = blocks[done:]
        unsaved = _Unsaved(done, [])  # replaced in one assignment, so a signal never finds it half updated

        def offer(seconds: float | None) -> bool:
            nonlocal unsaved
            if tried := self.checkpoints.offer(name(unsaved.first_block), unsaved.results, seconds):
                unsaved = _Unsaved(unsaved.first_block + len(unsaved.results), [])
            return tried

        with self.checkpoints.offering(offer) as saver:
            for result in self._with_progress(left, self._on_engine_or_threads(work, left, label), label):
                if saver.active:
                    unsaved.results.append(result)
                    saver.mark()
                yield result

    def _with_progress(self, blocks: list[slice], results: Iterator[T], label: str) -> Iterator[T]:
        """Pass the results on, moving the progress bar and checking the memory after each."""
        total = blocks[-1].stop - blocks[0].start if blocks else 0
        with self.progress.task(label, total) as advance:
            for rows, result in zip(blocks, results, strict=True):
                advance(rows.stop - rows.start)
                self.memory.check()
                signals.check_stop(self._closed)
                yield result

    def _on_engine_or_threads(self, work: Callable[[slice], T], blocks: list[slice], label: str) -> Iterator[T]:
        if self._engine and len(blocks) > 1:
            return self._engine.results(work, blocks, label)
        return self._on_threads(work, blocks)

    def _on_threads(self, work: Callable[[slice], T], blocks: list[slice]) -> Iterator[T]:
        if self._pool is None or len(blocks) == 1:
            for rows in blocks:
                signals.check_stop(self._closed)
                yield work(rows)
            return
        submit = self._pool.submit_low_priority if self._is_background else self._pool.submit
        yield from in_order(submit, work, blocks, ahead=2 * self.threads)
