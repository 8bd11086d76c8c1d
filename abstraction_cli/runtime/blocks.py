"""The one way to run a pass: cut the rows into blocks, and take the blocks' results in order."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from abstraction_cli.runtime.progress import Progress

T = TypeVar("T")


class Runner:
    """Runs blocks on threads. Work may depend on the blocks, but never on the number of threads."""

    def __init__(self, threads: int = 1, progress: Progress | None = None) -> None:
        self.threads = threads
        self.progress = progress or Progress()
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
        inner = Runner()
        inner._closed = self._closed
        return inner

    def map(self, work: Callable[[slice], T], count: int, block: int, label: str = "") -> Iterator[T]:
        """Yield work(rows) for consecutive slices of range(count). Few results are held at a time."""
        block = max(1, block)
        slices = (slice(start, min(start + block, count)) for start in range(0, count, block))
        with self.progress.task(label, count) as advance:
            for rows, result in self._results(work, slices, alone=count <= block):
                advance(rows.stop - rows.start)
                yield result

    def run(self, work: Callable[[slice], object], count: int, block: int, label: str = "") -> None:
        """As map, for work that writes into the caller's arrays."""
        deque(self.map(work, count, block, label), maxlen=0)

    def _results(self, work: Callable[[slice], T], slices: Iterator[slice], alone: bool) -> Iterator[tuple[slice, T]]:
        if self._pool is None or alone:
            for rows in slices:
                if self._closed.is_set():
                    raise CancelledError
                yield rows, work(rows)
            return
        pending: deque[tuple[slice, Future[T]]] = deque()
        for rows in slices:
            pending.append((rows, self._pool.submit(work, rows)))
            if len(pending) > 2 * self.threads:
                done, future = pending.popleft()
                yield done, future.result()
        for done, future in pending:
            yield done, future.result()
