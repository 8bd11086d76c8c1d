"""Progress on stderr: bars on a terminal, timestamped lines or JSON anywhere else."""

import contextlib
import json
import sys
import threading
import time
from collections.abc import Callable, Iterator

Advance = Callable[[int], object]

SECONDS_BETWEEN_LINES = 10.0
SECONDS_OF_SILENCE = 30.0
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


def log_line(message: str, as_json: bool, **fields: object) -> str:
    if not as_json:
        return f"{time.strftime('%Y-%m-%d %H:%M:%S')} {message}"
    level = "notice" if message.startswith("notice: ") else "info"
    record = {"time": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()), "level": level}
    return json.dumps(record | {"message": message.removeprefix("notice: ")} | fields)


class Progress:
    def __init__(self, quiet: bool = True, as_json: bool = False) -> None:
        self.quiet, self._as_json = quiet or sys.stderr is None, as_json
        self.on_terminal = not (self.quiet or as_json) and sys.stderr.isatty()
        self._last_line = self._last_note = time.monotonic()

    def say(self, message: str, **fields: object) -> None:
        """A log that cannot be written is no reason to lose the work."""
        self._last_line = time.monotonic()
        with contextlib.suppress(OSError):
            if self.on_terminal:
                from tqdm import tqdm

                tqdm.write(message, file=sys.stderr)
            elif not self.quiet:
                sys.stderr.write(log_line(message, self._as_json, **fields) + "\n")
                sys.stderr.flush()

    def note(self, message: str) -> None:
        """Say something that may come too often to show each time."""
        if time.monotonic() - self._last_note >= SECONDS_BETWEEN_LINES:
            self._last_note = time.monotonic()
            self.say(message)

    @contextlib.contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Break any long silence in a log."""
        ended, started = threading.Event(), time.monotonic()

        def beat() -> None:
            while not ended.wait(SECONDS_OF_SILENCE / 8):
                if time.monotonic() - self._last_line >= SECONDS_OF_SILENCE:
                    self.say(f"still running, after {time.monotonic() - started:.0f} s")

        if not (self.quiet or self.on_terminal):
            threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    @contextlib.contextmanager
    def task(self, label: str, total: int) -> Iterator[Advance]:
        """Give a function to call with each amount done. A task without a label shows nothing."""
        if self.quiet or not label:
            yield lambda amount: None
        elif self.on_terminal:
            from tqdm import tqdm

            with tqdm(total=total, desc=label, leave=False, bar_format=_BAR, dynamic_ncols=True, delay=0.2) as bar:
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
                last_line, left = now, round((now - started) * (total - done) / done)
                self.say(
                    f"{label}: {done / total:.0%}, {left} s left", task=label, done=done / total, seconds_left=left
                )

        return advance
