"""Signals as an exception in the main thread, which short steps may hold back until their state is whole."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SECONDS_TO_STOP = 1.6

_held: list[int] | None = None  # the signals that came while they were held back


class Stopped(BaseException):
    """Raised so that work is saved, and temporary files are removed, on the way out."""

    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, frame: FrameType | None) -> None:
    for each in STOPPING:  # a second signal must not cut the saving short
        signal.signal(each, lambda *_: None)
    if _held is None:
        raise Stopped(number)
    _held.append(number)


def install(say_stopped: Callable[[int], object]) -> None:
    """Python runs no handler during a long call into C, so a thread ends the process if the main one is late."""
    for number in STOPPING:
        if signal.getsignal(number) is not signal.SIG_IGN:  # nohup
            signal.signal(number, _stop)
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)

    def watch() -> None:
        while (number := os.read(reading, 1)[0]) not in STOPPING:
            pass
        time.sleep(_SECONDS_TO_STOP)
        try:
            say_stopped(number)
        finally:
            os._exit(128 + number)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def held_back() -> Iterator[None]:
    """For the main thread."""
    global _held
    _held = []
    try:
        yield
    finally:
        came, _held = _held, None
    if came:
        raise Stopped(came[0])
