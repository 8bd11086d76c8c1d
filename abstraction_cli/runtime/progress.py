"""Progress on stderr: bars on a terminal, plain lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int], object]

SECONDS_BETWEEN_LINES = 10.0
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


class Progress:
    def __init__(self, quiet: bool = True) -> None:
        self.quiet = quiet or sys.stderr is None
        self.on_terminal = not self.quiet and sys.stderr.isatty()
        self._last_note = time.monotonic()

    def say(self, message: str) -> None:
        if self.on_terminal:
            from tqdm import tqdm

            tqdm.write(message, file=sys.stderr)
        elif not self.quiet:
            print(time.strftime("%Y-%m-%d %H:%M:%S"), message, file=sys.stderr, flush=True)

    def note(self, message: str) -> None:
        """Say something that may come too often to show each time."""
        if time.monotonic() - self._last_note >= SECONDS_BETWEEN_LINES:
            self._last_note = time.monotonic()
            self.say(message)

    @contextmanager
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
                last_line = now
                self.say(f"{label}: {done / total:.0%}, {(now - started) * (total - done) / done:.0f} s left")

        return advance
