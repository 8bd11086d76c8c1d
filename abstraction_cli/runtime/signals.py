"""Stopping promptly on Ctrl-C, SIGTERM or SIGHUP, without losing work.

A signal becomes the exception `Stopped` in the main thread. On its way out, `with` blocks save checkpoints and remove
temporary files. A short step that must not be cut in two can hold the exception back until it ends.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from types import FrameType

from abstraction_cli.runtime.threads import start_thread

STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SECONDS_TO_STOP = 1.6

_held: list[int] | None = None  # inside `held_back`, the signals that have come; outside it, None


class Stopped(BaseException):
    """The signal of this `number` came. Like KeyboardInterrupt, it passes through `except Exception`."""

    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, frame: FrameType | None) -> None:
    for each in STOPPING:  # a second signal must not cut the saving short
        signal.signal(each, lambda *_: None)
    if _held is None:
        raise Stopped(number)
    _held.append(number)


def install(say_stopped: Callable[[int], object]) -> None:
    """Handle the stopping signals for the rest of the process.

    Python runs no handler during a long call into C. So a watchdog thread also hears of each signal, through a pipe.
    If the process is still there a moment later, the watchdog calls `say_stopped` with the signal's number and ends it.
    """
    for number in STOPPING:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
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

    start_thread(watch)  # if the system refuses, a stop merely waits for the call into C to return


class _Background(threading.local):
    """For a thread that runs a stage of its own: the event that stops it, and whether it is in `held_back`."""

    stop: threading.Event | None = None
    is_holding = False


_background = _Background()


def stop_this_thread_by(event: threading.Event) -> None:
    """Signals reach only the main thread. Any other is stopped by an event, and gets CancelledError instead."""
    _background.stop = event


def check_stop(event: threading.Event) -> None:
    """Raise CancelledError if the event is set, unless this thread is putting that off."""
    if event.is_set() and not _background.is_holding:
        raise CancelledError


@contextmanager
def held_back() -> Iterator[None]:
    """Put off a stop until the end of the `with` block. It is for the main thread, and those with an event to stop."""
    global _held
    if stop := _background.stop:
        _background.is_holding = True
        try:
            yield
        finally:
            _background.is_holding = False
        check_stop(stop)
        return
    _held = []
    try:
        yield
    finally:
        came, _held = _held, None
    if came:
        raise Stopped(came[0])
