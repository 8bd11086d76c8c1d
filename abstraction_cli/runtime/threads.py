"""Threads that the work can do without.

A batch queue may refuse a new thread, through `ulimit -u`, `ulimit -v` or a cgroup's limit on processes. No result
depends on the number of threads, so a refusal only makes the work slower. Python's own ThreadPoolExecutor would raise
instead, and leave the task in its queue.
"""

import threading
import weakref
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from abstraction_cli.runtime.c_library import spare_address_space

T = TypeVar("T")

# By default a thread's stack is as large as `ulimit -s`, which clusters often set to gigabytes. A fixed size, the usual
# default on Linux, lets the memory estimates count it.
STACK_BYTES = 8 << 20

_Task = tuple[Future[Any], Callable[[], Any]]
_stack_size_lock = threading.Lock()


def start_thread(target: Callable[[], object]) -> threading.Thread | None:
    """Run a function on a daemon thread. Return the thread, or None if the system refuses one."""
    spare_address_space()
    with _stack_size_lock:
        earlier_size = threading.stack_size(STACK_BYTES)
        try:
            thread = threading.Thread(target=target, daemon=True)
            thread.start()
        except (RuntimeError, MemoryError):
            return None
        finally:
            threading.stack_size(earlier_size)
    return thread


def _run(future: Future[T], call: Callable[[], T]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)


class _TaskQueue:
    """Tasks in the order of their coming, except that those of low priority wait until there are no others."""

    def __init__(self) -> None:
        self._usual: deque[_Task] = deque()
        self._low_priority: deque[_Task] = deque()
        self._arrivals: SimpleQueue[bool] = SimpleQueue()  # True for each task, and False once no more will come
        self._taking = threading.Lock()

    def put(self, task: _Task, *, low_priority: bool) -> None:
        (self._low_priority if low_priority else self._usual).append(task)
        self._arrivals.put(item=True)

    def close(self) -> None:
        self._arrivals.put(item=False)

    def take(self) -> _Task | None:
        """Wait for a task. Once the queue is closed and empty, every thread that asks gets None.

        A signal can cut `put` in two, which leaves a task with no arrival. So an arrival only wakes a thread to look.
        """
        while True:
            with self._taking:
                if waiting := self._usual or self._low_priority:
                    return waiting.popleft()
            if not self._arrivals.get():
                self.close()
                return None


def _serve(tasks: _TaskQueue, cancelled: threading.Event) -> None:
    while task := tasks.take():
        if cancelled.is_set():
            task[0].cancel()
        _run(*task)
        del task  # an idle thread must not keep a block's arrays alive


class ThreadPool(Executor):
    """Up to `size` threads, started as tasks come. With none at all, `submit` runs each task itself.

    If the system refuses a thread, `on_refusal` is called once, with the number of threads that are doing the work.
    """

    def __init__(self, size: int, on_refusal: Callable[[int], object] = lambda threads: None) -> None:
        self._size, self._on_refusal = size, on_refusal
        self._threads: list[threading.Thread] = []
        self._adding = threading.Lock()  # stages that run together submit from different threads
        self._tasks = _TaskQueue()
        self._cancelled = threading.Event()
        self._end_threads = weakref.finalize(self, self._tasks.close)

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        return self._submit(partial(function, *arguments, **keywords), low_priority=False)

    def submit_low_priority(self, function: Callable[..., T], /, *arguments: Any) -> Future[T]:
        """Like `submit`, but the task starts only when no usual task is waiting."""
        return self._submit(partial(function, *arguments), low_priority=True)

    def _submit(self, call: Callable[[], T], *, low_priority: bool) -> Future[T]:
        if not self._end_threads.alive:
            raise RuntimeError("the pool is shut down")
        with self._adding:
            if len(self._threads) < self._size:
                self._add_thread()
        future: Future[T] = Future()
        if self._threads:
            self._tasks.put((future, call), low_priority=low_priority)
        else:
            future.set_result(call())
        return future

    def _add_thread(self) -> None:
        if thread := start_thread(partial(_serve, self._tasks, self._cancelled)):
            self._threads.append(thread)
        else:
            self._size = len(self._threads)
            self._on_refusal(max(1, self._size))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:  # noqa: FBT001, FBT002
        if cancel_futures:
            self._cancelled.set()
        self._end_threads()
        if wait:
            for thread in self._threads:
                thread.join()
