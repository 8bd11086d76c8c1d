"""The one way to run a pass: cut the rows into blocks, and take the blocks' results in order."""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime import checkpoints
from abstraction_cli.runtime.checkpoints import Checkpoints
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.runtime.scatter import put_rows

S = TypeVar("S")
T = TypeVar("T")

_BLOCK_TAKEN = 1 << 17


class Engine(Protocol):
    """Other processes that run blocks."""

    def results(self, work: Callable[[slice], T], blocks: Sequence[slice], label: str) -> Iterator[T]: ...


def frozen(array: Array) -> Array:
    """Mark an array that many passes read, so that an engine sends it only once."""
    array.flags.writeable = False
    return array


def in_order(pool: Executor, work: Callable[[S], T], items: Iterable[S], ahead: int) -> Iterator[T]:
    """As pool.map, but it takes only that many items ahead of the result that it waits for."""
    pending: deque[Future[T]] = deque()
    for item in items:
        pending.append(pool.submit(work, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _slices(count: int, block: int) -> list[slice]:
    block = max(1, block)
    return [slice(start, min(start + block, count)) for start in range(0, count, block)]


class Runner:
    """Runs blocks on threads. Work may depend on the blocks, but never on the number of threads.

    A label names a pass or a step in the progress and in the checkpoints. With an empty one it is in neither.
    """

    def __init__(
        self, threads: int = 1, progress: Progress | None = None, memory: MemoryLimit | None = None,
        checkpoint_seconds: float = checkpoints.DEFAULT_SECONDS, engine: Engine | None = None,
    ) -> None:  # fmt: skip
        self.threads, self.progress, self.memory = threads, progress or Progress(), memory or MemoryLimit()
        self.checkpoints, self._checkpoint_seconds, self._engine = Checkpoints(), checkpoint_seconds, engine
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None
        self._closed = threading.Event()

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed.set()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def inside_block(self) -> Runner:
        """A silent runner for passes made inside a block. It stops when this one is closed."""
        inner = Runner(memory=self.memory)
        inner._closed = self._closed
        return inner

    @contextlib.contextmanager
    def working_on(self, path: Path | None, key: str) -> Iterator[None]:
        """Keep checkpoints beside a file, as made from `key`, until the work on it has ended well."""
        before, self.checkpoints = self.checkpoints, Checkpoints(path, key, self._checkpoint_seconds, self.progress)
        try:
            yield
        finally:
            self.checkpoints = before
        if path:
            checkpoints.discard(path)

    def keep(self, label: str, compute: Callable[[], T]) -> T:
        """The result of a step, from a checkpoint if there is one."""
        return self.checkpoints.keep(label, compute)

    def map(self, work: Callable[[slice], T], count: int, block: int, label: str = "") -> Iterator[T]:
        """Yield work(rows) for consecutive slices of range(count). Few results are held at a time."""
        blocks = _slices(count, block)
        return self._reported(blocks, self._on_threads(work, blocks), label)

    def run(self, work: Callable[[slice], object], count: int, block: int, label: str = "") -> None:
        """As map, for work that writes into the caller's arrays."""
        deque(self.map(work, count, block, label), maxlen=0)

    def take(self, table: Array, places: Array, out: Array | None = None) -> Array:
        """table[places], for places known to lie in the table. `out` may be `places` itself."""
        taken = np.empty((len(places), *table.shape[1:]), table.dtype) if out is None else out
        self.run(lambda rows: table.take(places[rows], 0, taken[rows], "clip"), len(places), _BLOCK_TAKEN)
        return taken

    def share(
        self, work: Callable[[slice], T], count: int, block: int, label: str = "", kept: bool = False
    ) -> Iterator[T]:
        """As map, for work that changes nothing and returns plain data, and so may run on an engine.

        With `kept`, results go into checkpoints as they come, and the caller must not change them.
        """
        blocks = _slices(count, block)
        if kept and label:
            return self._kept(work, blocks, label)
        return self._reported(blocks, self._anywhere(work, blocks, label), label)

    def fill(
        self, outputs: Sequence[Array], work: Callable[[slice], tuple[Any, ...]], count: int, block: int,
        label: str = "", kept: bool = False,
    ) -> None:  # fmt: skip
        """As share, where work returns some places, and then their values in each of the outputs."""

        def put(result: tuple[Any, ...]) -> None:
            for output, values in zip(outputs, result[1:], strict=True):
                put_rows(output, result[0], values)

        if self._engine or kept:
            deque(map(put, self.share(work, count, block, label, kept)), maxlen=0)
        else:
            self.run(lambda rows: put(work(rows)), count, block, label)

    def _kept(self, work: Callable[[slice], T], blocks: list[slice], label: str) -> Iterator[T]:
        """Each checkpoint holds the results of a run of blocks, and is named by the first."""
        name, first = f"{label}, {len(blocks)} blocks from", 0
        while first < len(blocks) and (stored := self.checkpoints.load(f"{name} {first}")):
            first += len(stored)
            yield from stored
        left, run = blocks[first:], (first, list[T]())  # one name, so that a signal cannot come between the two

        def offer(seconds: float | None) -> bool:
            nonlocal run
            if tried := self.checkpoints.offer(f"{name} {run[0]}", run[1], seconds):
                run = run[0] + len(run[1]), []
            return tried

        with self.checkpoints.offering(offer) as saver:
            for result in self._reported(left, self._anywhere(work, left, label), label):
                if saver.active:
                    run[1].append(result)
                    saver.mark()
                yield result

    def _reported(self, blocks: list[slice], results: Iterator[T], label: str) -> Iterator[T]:
        with self.progress.task(label, blocks[-1].stop - blocks[0].start if blocks else 0) as advance:
            for rows, result in zip(blocks, results, strict=True):
                advance(rows.stop - rows.start)
                self.memory.check()
                yield result

    def _anywhere(self, work: Callable[[slice], T], blocks: list[slice], label: str) -> Iterator[T]:
        if self._engine and len(blocks) > 1:
            return self._engine.results(work, blocks, label)
        return self._on_threads(work, blocks)

    def _on_threads(self, work: Callable[[slice], T], blocks: list[slice]) -> Iterator[T]:
        if self._pool is None or len(blocks) == 1:
            for rows in blocks:
                if self._closed.is_set():
                    raise CancelledError
                yield work(rows)
            return
        yield from in_order(self._pool, work, blocks, 2 * self.threads)
