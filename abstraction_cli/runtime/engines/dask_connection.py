"""The connection to a Dask scheduler, and the turning of whatever goes wrong there into one clear line.

A task names nothing of this package. It is Python's own `eval`, with a line of text that imports `run_blocks` and calls
it. The scheduler unpickles every task, and would otherwise need the package itself. So does a worker, and one that
cannot unpickle a task exits without saying why, where one that cannot import sends the error back.

Workers must have our minor version of Python, because a pickled function holds bytecode. One that does not must say so
by the task's result, and never by an exception: Dask can fail to read another Python's traceback, and then waits for
the task for ever.
"""

import contextlib
import gc
import logging
import re
import sys
import time
import warnings
from collections import Counter
from collections.abc import Collection
from typing import Any

import distributed
from distributed.comm.addressing import get_address_host

from abstraction_cli import __version__
from abstraction_cli.errors import InputError, RunError, shown
from abstraction_cli.runtime.engines import shared_folder
from abstraction_cli.runtime.progress import Progress

POLL_SECONDS = 0.2
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})", re.ASCII)

_OUR_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"

# What the workers evaluate. A task gives its seconds, or else the worker's version of Python, as text.
_PYTHON = "'%d.%d' % __import__('sys').version_info[:2]"
_MODULE = f"__import__('importlib').import_module('{shared_folder.__name__}')"
_RELEASE = f"{_MODULE}.__version__"
_RUN_BLOCKS = f"{_MODULE}.run_blocks(**task) if {_PYTHON} == python else {_PYTHON}"


def _silence_dask() -> None:
    """Dask logs tracebacks and warns from threads of its own, whatever `--quiet` or `--log-json` say.

    Each failure that matters also reaches this module as an exception. Dask gives several of its loggers, and those of
    the libraries under it, levels of their own, and the command logs nothing itself, so all logging is turned off. It
    stays off, since Dask logs until the process ends.
    """
    logging.disable(logging.CRITICAL)
    warnings.filterwarnings("ignore", module=r"(dask|distributed|tornado|asyncio)(\.|$)")


def _needs_our_python(worker: str, python: str) -> RunError:
    return RunError(f"{worker} has Python {python}, and this command has {_OUR_PYTHON}. Start it with the same Python")


def _needs_package(worker: str, error: BaseException) -> RunError:
    return RunError(f"{worker} cannot import abstraction {__version__} ({error}). Install that release for it")


class Connection:
    """A scheduler at `address`. `timeout` is the seconds to wait for it to answer, and for it to have any worker."""

    def __init__(self, address: str, *, timeout: float, progress: Progress) -> None:
        found = _ADDRESS.fullmatch(address)
        if not (found and 0 < int(found["port"]) < 1 << 16):
            raise InputError(f"--scheduler takes an address such as tcp://127.0.0.1:8786, not {shown(address)}")
        self._address = address
        self._timeout = timeout
        self._progress = progress
        self._client: Any = None
        self.host_threads: Counter[str] = Counter()  # of each machine's workers, when last counted

    @property
    def worker_threads(self) -> int:
        return self.host_threads.total()

    def open(self) -> None:
        """Connect, wait for a worker, and refuse a cluster whose workers could not run our blocks."""
        _silence_dask()
        self._client = self._connect()
        self.await_workers()
        self._check_workers()

    def close(self) -> None:
        if self._client is not None:
            with contextlib.suppress(OSError, TimeoutError):
                self._client.close(timeout=1)

    def _connect(self) -> Any:
        try:
            return distributed.Client(self._address, timeout=self._timeout, set_as_default=False)
        except OSError:
            cause = f"no Dask scheduler answered at {self._address} within {self._timeout:g} s"
        except Exception as error:
            cause = f"cannot connect to the Dask scheduler at {self._address}: {error}"
        gc.collect()  # a half-made client that is left until Python exits waits there for a loop that has gone
        raise RunError(cause)

    def _lost(self) -> RunError:
        return RunError(f"lost the Dask scheduler at {self._address}. The same command goes on from its checkpoints")

    def await_workers(self) -> None:
        """Count the workers' threads, waiting until there are some. Without this, tasks would wait for ever."""
        deadline = time.monotonic() + self._timeout
        while True:
            try:
                workers = self._client.nthreads(callback_timeout=self._timeout).items()
            except (OSError, RuntimeError, AttributeError):
                raise self._lost() from None
            self.host_threads = Counter(get_address_host(each) for each, threads in workers for _ in range(threads))
            if self.worker_threads:
                return
            if time.monotonic() > deadline:
                raise RunError(
                    f"the Dask scheduler at {self._address} had no worker for {self._timeout:g} s. Start some, or "
                    "raise --scheduler-timeout"
                )
            self._progress.note("waiting for a Dask worker")
            time.sleep(POLL_SECONDS)

    def _ask_workers(self, expression: str) -> dict[str, object]:
        """Each worker's value of an expression, or its exception, by address.

        If they are slow to answer, none is given: each task makes the same checks, only later.
        """
        try:
            return dict(self._client.run(eval, expression, {}, on_error="return", callback_timeout=self._timeout))
        except Exception:
            return {}

    def _check_workers(self) -> None:
        for address, python in self._ask_workers(_PYTHON).items():
            if isinstance(python, str) and python != _OUR_PYTHON:
                raise _needs_our_python(f"the Dask worker at {address}", python)
        for address, release in self._ask_workers(_RELEASE).items():
            if isinstance(release, ImportError):
                raise _needs_package(f"the Dask worker at {address}", release)
            if isinstance(release, str) and release != __version__:
                raise RunError(
                    f"the Dask worker at {address} has abstraction {release}, and this is {__version__}. "
                    "Install the same release"
                )

    def submit(self, *, work_path: str, blocks: tuple[slice, ...], result_path: str, priority: int) -> Any:
        """Have some worker call `shared_folder.run_blocks`, and return Dask's future of that."""
        task = {"version": __version__, "work_path": work_path, "blocks": blocks, "result_path": result_path}
        variables = {"task": task, "python": _OUR_PYTHON}
        try:
            return self._client.submit(eval, _RUN_BLOCKS, variables, pure=False, priority=priority)
        except Exception:
            raise self._lost() from None

    def ended(self, futures: Collection[Any]) -> list[Any]:
        """Those of some tasks that have ended. If none does in a moment, the workers are counted again."""
        deadline = time.monotonic() + 5 * POLL_SECONDS
        while not (ended := [future for future in futures if future.done()]):
            if time.monotonic() > deadline:
                self.await_workers()
                break
            time.sleep(POLL_SECONDS / 10)
        return ended

    def wait_for(self, future: Any) -> float:
        """Wait for a task to end, and return the seconds that it took on its worker."""
        while True:
            try:
                result = future.result(timeout=5 * POLL_SECONDS)
            except TimeoutError:
                self.await_workers()
            except (RunError, InputError):
                raise
            except Exception as error:
                raise self._failure(future, error) from None
            else:
                if isinstance(result, str):
                    raise _needs_our_python("a Dask worker", result)
                return float(result)

    def _failure(self, future: Any, error: Exception) -> RunError:
        """Say whose fault a failed task is."""
        if isinstance(error, distributed.KilledWorker):
            return RunError("one task ended several Dask workers in a row; they may be short of memory")
        if self._client.status != "running" or future.cancelled():
            return self._lost()
        if isinstance(error, ImportError):
            return _needs_package("a Dask worker", error)
        if "deserialization of the task graph" in str(error):
            return RunError(
                f"the Dask scheduler at {self._address} cannot read this command's tasks. Give it the same Python and "
                f"Dask as the command, which has Python {_OUR_PYTHON} and Dask {distributed.__version__}"
            )
        return RunError(f"a Dask worker failed: {type(error).__name__}: {error}")
