"""Telling the user how a run is going, on stderr.

A terminal gets progress bars. Anything else, such as the log of a cron job, gets a timestamped line from time to time,
as text or as JSON. A message that starts with "notice: " is a warning that does not stop the run.
"""

import contextlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from abstraction_cli.runtime.threads import start_thread

Advance = Callable[[int], object]  # is called with each amount of a task that has been done

SECONDS_BETWEEN_LINES = 10.0
SECONDS_OF_SILENCE = 30.0
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


def log_line(message: str, *, as_json: bool, **fields: object) -> str:
    """One line of a log. The fields appear only in JSON."""
    if not as_json:
        return f"{time.strftime('%Y-%m-%d %H:%M:%S')} {message}"
    level = "notice" if message.startswith("notice: ") else "info"
    record = {"time": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()), "level": level}
    return json.dumps(record | {"message": message.removeprefix("notice: ")} | fields)


class Progress:
    """Where messages and progress go. By default it is quiet, which suits tests and the Python interface.

    `failures` has the errors that the run has gone on from. The command reports them after its result, and fails.
    """

    def __init__(self, *, quiet: bool = True, as_json: bool = False) -> None:
        self.quiet = quiet or sys.stderr is None
        self._as_json = as_json
        self.on_terminal = not (self.quiet or as_json) and sys.stderr.isatty()
        self._last_line = self._last_note = time.monotonic()
        self.failures: list[str] = []

    def say(self, message: str, **fields: object) -> None:
        """Show a message, unless the run is quiet."""
        if not self.quiet:
            self.warn(message, **fields)

    def warn(self, message: str, **fields: object) -> None:
        """Show a message even in a quiet run. A failure to write it is ignored, as no reason to lose the work."""
        self._last_line = time.monotonic()
        with contextlib.suppress(OSError):
            if self.on_terminal:
                from tqdm import tqdm

                tqdm.write(message, file=sys.stderr)
            elif sys.stderr:
                sys.stderr.write(log_line(message, as_json=self._as_json, **fields) + "\n")
                sys.stderr.flush()

    def not_kept(self, what: str, folder: Path, error: Exception) -> None:
        """Go on after something could not be stored. That is a failure, unless the folder is one to be only read."""
        message = f"{what} is not kept: {error}"
        if message not in self.failures:
            self.say(f"notice: {message}")
            if os.access(folder, os.W_OK) or not os.path.isdir(folder):
                self.failures.append(message)

    def note(self, message: str) -> None:
        """Like `say`, for a message that a loop repeats. At most one is shown every SECONDS_BETWEEN_LINES."""
        if time.monotonic() - self._last_note >= SECONDS_BETWEEN_LINES:
            self._last_note = time.monotonic()
            self.say(message)

    @contextlib.contextmanager
    def heartbeat(self) -> Iterator[None]:
        """During the `with` block, add a line to a log that has long been silent, to show that the run is alive."""
        ended, started = threading.Event(), time.monotonic()

        def beat() -> None:
            while not ended.wait(SECONDS_OF_SILENCE / 8):
                if time.monotonic() - self._last_line >= SECONDS_OF_SILENCE:
                    self.say(f"still running, after {time.monotonic() - started:.0f} s")

        if not (self.quiet or self.on_terminal):
            start_thread(beat)
        try:
            yield
        finally:
            ended.set()

    @contextlib.contextmanager
    def task(self, label: str, total: int) -> Iterator[Advance]:
        """Show the progress of a task of `total` units, such as rows. A task without a label shows nothing."""
        if self.quiet or not label:
            yield lambda amount: None
        elif self.on_terminal:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # its own thread would warn, in several lines, if the system refused it
            with tqdm(
                total=total, desc=label, leave=False, bar_format=_BAR, dynamic_ncols=True, delay=0.2, miniters=1
            ) as bar:
                yield bar.update
        else:
            yield self._line_writer(label, total)

    def _line_writer(self, label: str, total: int) -> Advance:
        started = last_line = time.monotonic()
        done = 0

        def advance(amount: int) -> None:
            nonlocal done, last_line
            done += amount
            now = time.monotonic()
            if now - last_line >= SECONDS_BETWEEN_LINES and 0 < done < total:
                last_line = now
                share = done / total
                left = round((now - started) * (total - done) / done)
                self.say(f"{label}: {share:.0%}, {left} s left", task=label, done=share, seconds_left=left)

        return advance
