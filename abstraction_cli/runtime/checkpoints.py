"""Checkpoints: the work done so far on one file, kept in a hidden folder beside it until that file is written.

A run that goes on after a stop does not jump to where the last one ended. It runs the same code from the top, and each
slow step first asks for its own result by name. Every step gives the same result each time, so it makes no difference
which results are found: the file ends with the same bytes. That is why a checkpoint that is missing, damaged or of
other settings can simply be passed over, and why a failed save is only a notice.

A checkpoint is found by two things. The *key* describes what the whole file is made from, and the *name* tells the
steps of that file apart. So a name must be unique among those steps, and must include anything that the step's result
depends on and the key does not.

There are three ways to use them:

- `keep(name, compute)`, for a step with one result.
- `load(name)` and then `saving(name, state)`, for a loop with a state, such as k-means or CFR.
- `Runner.share(..., checkpointed=True)`, for a pass whose blocks each have a result.

Saving costs time, so a step *offers* its result, which is written only if it took long enough to compute.
"""

import contextlib
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, TypeVar

from abstraction_cli import __version__
from abstraction_cli.errors import RunError, cannot_write
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime import signals
from abstraction_cli.runtime.data_files import PackedData, read_data
from abstraction_cli.runtime.progress import Progress

T = TypeVar("T")

# Is given the seconds of work since the last save, or None if a signal is stopping the run. Returns whether it tried.
Offer = Callable[[float | None], bool]

DEFAULT_SECONDS = 4.0  # the interval: the least work that is worth a save
# A large value waits one interval for each so many bytes, up to a limit, and longer if its last save was slow. With the
# default interval, saving then takes about a tenth of the time of the work that it saves, or less.
_BYTES_AN_INTERVAL = 200_000_000
_MOST_INTERVALS = 5
_INTERVALS_A_SECOND_OF_SAVING = 10 / DEFAULT_SECONDS
# A signal ends the process within two seconds. That leaves time to finish a step this long and to write this much.
_LONGEST_HELD_SECONDS = 0.5
_MOST_BYTES_AT_A_STOP = 600_000_000


def folder_of(path: Path) -> Path:
    """Where the checkpoints of the file at `path` are kept."""
    return path.with_name(f".{path.name}.checkpoint")


def discard(path: Path) -> None:
    """Remove the checkpoints of the file at `path`."""
    shutil.rmtree(folder_of(path), ignore_errors=True)


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


class Checkpoints:
    """The checkpoints of the file at `path`, as made from `key`. Those of any other key or release are deleted.

    With no path, or for a step with an empty name, nothing is kept. `seconds` is the least work between saves.
    """

    def __init__(
        self,
        path: Path | None = None,
        key: str = "",
        *,
        seconds: float = DEFAULT_SECONDS,
        progress: Progress | None = None,
    ) -> None:
        self._path = path
        self._seconds = seconds
        self._progress = progress or Progress()
        self._prefix = _short_digest(f"{__version__} {key}")
        self._said: set[str] = set()
        self._part = ""
        self._saving_seconds: dict[str, float] = {}  # of the last save of each name
        for other in folder_of(path).glob("*") if path else ():
            if not other.name.startswith(self._prefix):
                with contextlib.suppress(OSError):
                    other.unlink()

    def _file(self, name: str) -> Path | None:
        if not (self._path and name):
            return None
        return folder_of(self._path) / f"{self._prefix}-{_short_digest(self._part + name)}"

    @contextlib.contextmanager
    def within(self, part: str) -> Iterator[None]:
        """Keep the names of one part of the work apart from the others', for work that takes the same steps twice."""
        outer = self._part
        self._part += f"{part}/"
        try:
            yield
        finally:
            self._part = outer

    def _once(self, show: Callable[[str], None], message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            show(message)

    def load(self, name: str, *, quiet: bool = False, into: Sequence[Array] | None = None) -> Any:
        """What was saved under the name, or None. Unless `quiet`, the user is told that the run goes on from it.

        With `into`, its arrays are read straight into those, so that there is no second copy of them.
        """
        try:
            found = read_data(file, into) if (file := self._file(name)) else None
        except OSError:
            return None
        if found is not None and not quiet:
            self._once(self._progress.say, f"{self._path}: going on from its checkpoint")
        return found

    def _is_due(self, seconds: float | None) -> bool:
        return seconds is None or seconds >= self._seconds

    def _is_worth_writing(self, name: str, size: int, seconds: float | None) -> bool:
        if seconds is None:
            return size <= _MOST_BYTES_AT_A_STOP
        by_size = min(size / _BYTES_AN_INTERVAL, _MOST_INTERVALS)
        by_last_save = self._saving_seconds.get(name, 0) * _INTERVALS_A_SECOND_OF_SAVING
        return seconds >= self._seconds * max(by_size, by_last_save)

    def offer(self, name: str, value: object, seconds: float | None) -> bool:
        """Save a value that took `seconds` to compute, if that is worth it, and return whether a save was tried.

        `seconds` is None when a signal is stopping the run. Then anything is saved that can be written in time.
        """
        is_due = self._file(name) and self._is_due(seconds)
        if not (is_due and self._is_worth_writing(name, PackedData(value).size, seconds)):
            return False
        started = time.monotonic()
        try:
            self.store(name, value)
        except RunError as error:
            # A stop would now lose the work, which even a quiet run says, unless its folder is one to be only read.
            is_writable = self._path and os.access(self._path.parent, os.W_OK)
            show = self._progress.warn if is_writable else self._progress.say
            self._once(show, f"notice: no checkpoint is kept: {error}")
        self._saving_seconds[name] = time.monotonic() - started
        return True

    def store(self, name: str, value: object) -> None:
        """Save a value whatever that costs, and raise RunError on failure. This is for work that will read it back."""
        file = self._file(name)
        assert file
        try:
            file.parent.mkdir(exist_ok=True)
            PackedData(value).write(file)
        except OSError as error:
            raise cannot_write(file.parent, error) from None

    def keep(self, name: str, compute: Callable[[], T]) -> T:
        """The result of `compute()`, from a checkpoint if there is one. So `compute` must have no other effect."""
        found: T | None = self.load(name)
        if found is None:
            started = time.monotonic()
            found = compute()
            self.offer(name, found, time.monotonic() - started)
        return found

    def saving(self, name: str, state: Callable[[], object]) -> contextlib.AbstractContextManager["Saver"]:
        """Save `state()` from time to time during a loop, and also when a signal stops it.

        The loop tells the Saver that this gives when the state is fit to be saved:

            state = checkpoints.load("loop") or first_state()
            with checkpoints.saving("loop", lambda: state) as saver:
                while not state.done:
                    state = next_state(state)
                    saver.mark()
        """

        def offer(seconds: float | None) -> bool:
            return self._is_due(seconds) and self.offer(name, state(), seconds)

        return self.offering(offer, named=bool(name))

    @contextlib.contextmanager
    def offering(self, offer: Offer, *, named: bool = True) -> Iterator["Saver"]:
        """Like `saving`, for a loop that chooses the name and the value anew at each save."""
        saver = Saver(offer, active=named and self._path is not None)
        try:
            yield saver
        except (signals.Stopped, CancelledError):  # the second is how a stop reaches work on another thread
            saver.save(None)
            raise


class Saver:
    """Follows a loop, so that its state is saved only between two steps, and never in the middle of one.

    A loop that makes a new state at each step calls `mark` after each. One that changes its state in place gives each
    change to `step`. `active` is false if nothing is being kept.
    """

    def __init__(self, offer: Offer, *, active: bool) -> None:
        self.active = active
        self._offer = offer
        self._saved_at = time.monotonic()
        self._last_step_seconds = 0.0
        self._can_save = False  # the state is consistent, and newer than the last save

    def save(self, seconds: float | None) -> None:
        if self._can_save and self._offer(seconds):
            self._saved_at = time.monotonic()
            self._can_save = False

    def mark(self) -> None:
        """Note that the state has moved on and is consistent, and save it if a save is due."""
        self._can_save = self.active
        self.save(time.monotonic() - self._saved_at)

    def step(self, change: Callable[[], object]) -> None:
        """Call `change`, which alters the state in place, and then `mark`.

        If steps are short, a signal waits for this one to end, so that the newest state can be saved. A long step is
        interrupted, which leaves the state half changed: then nothing is saved, and the last checkpoint stands.
        """
        is_short = self.active and self._last_step_seconds < _LONGEST_HELD_SECONDS
        with signals.held_back() if is_short else contextlib.nullcontext():
            self._can_save = False
            started = time.monotonic()
            change()
            self._last_step_seconds = time.monotonic() - started
            self._can_save = self.active
        self.mark()
