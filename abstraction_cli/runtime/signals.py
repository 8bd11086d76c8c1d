"""Stopping promptly on Ctrl-C, SIGTERM or SIGHUP, without losing work.

A signal becomes the exception `Stopped` in the main thread. On its way out, `with` blocks save checkpoints and remove
temporary files. A short step that must not be cut in two can hold the exception back until it ends.

A signal can come while Python runs a finaliser or a weak reference's callback, and Python drops any exception that is
raised there. So the signal is also remembered, and `raise_if_signalled` raises it again between two pieces of work.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from types import FrameType

from abstraction_cli.runtime.threads import start_thread

STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SECONDS_TO_STOP = 1.6

_first_signal: int | None = None


class Stopped(BaseException):
    """The signal of this `number` came. Like KeyboardInterrupt, it passes through `except Exception`."""

    def __init__(self, number: int) -> None:
        self.number = number


class _ThisThread(threading.local):
    """Whether a thread is in `held_back` and, if it runs a stage in the background, the event that stops it."""

    is_holding = False
    stop: threading.Event | None = None


_this_thread = _ThisThread()


def raise_if_signalled() -> None:
    """In the main thread, raise Stopped if a stopping signal has come, unless that is being put off."""
    if _first_signal and not _this_thread.is_holding and threading.current_thread() is threading.main_thread():
        raise Stopped(_first_signal)


def _stop(number: int, frame: FrameType | None) -> None:
    global _first_signal
    if _first_signal is None:  # a second signal must not cut the saving short
        _first_signal = number
        raise_if_signalled()


def _report_unless_stopped(dropped: "sys.UnraisableHookArgs") -> None:
    """Python prints a traceback for each exception that it drops. Stopped needs none, as it will be raised again."""
    if dropped.exc_type is not Stopped:
        sys.__unraisablehook__(dropped)


def install(say_stopped: Callable[[int], object]) -> None:
    """Handle the stopping signals for the rest of the process.

    Python runs no handler during a long call into C. So a watchdog thread also hears of each signal, through a pipe.
    If the process is still there a moment later, the watchdog calls `say_stopped` with the signal's number and ends it.
    """
    sys.unraisablehook = _report_unless_stopped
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


def stop_this_thread_by(event: threading.Event | None) -> None:
    """Signals reach only the main thread. Any other is stopped by an event, and gets CancelledError instead."""
    _this_thread.stop = event


def check_stop(event: threading.Event) -> None:
    """Raise Stopped after a signal, or CancelledError if the event is set, unless this thread is putting that off."""
    raise_if_signalled()
    if event.is_set() and not _this_thread.is_holding:
        raise CancelledError


@contextmanager
def held_back() -> Iterator[None]:
    """Put off a stop until the end of the `with` block. It is for the main thread, and those with an event to stop."""
    _this_thread.is_holding = True
    try:
        yield
    finally:
        _this_thread.is_holding = False
    raise_if_signalled()
    if _this_thread.stop:
        check_stop(_this_thread.stop)
