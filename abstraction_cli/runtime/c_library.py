"""Hints to the C library about memory and the disk. They change only the speed, and do nothing where it lacks them."""

import ctypes
import functools
import gc
from typing import Any

_LARGEST_KEPT_ARRAY = 1 << 24
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX, _SYNC_FILE_RANGE_WRITE = -1, -3, -8, 2


@functools.cache
def _c_function(name: str) -> Any:
    """None where the system has no such function."""
    return getattr(ctypes.CDLL(None), name, None)


def start_writeback(descriptor: int, offset: int, size: int) -> None:
    """Have the disk begin on bytes just written, so that the sync at the end has little left to wait for."""
    if start := _c_function("sync_file_range"):
        start(descriptor, ctypes.c_int64(offset), ctypes.c_int64(size), _SYNC_FILE_RANGE_WRITE)


def keep_freed_memory() -> None:
    """Blocks make and drop arrays of a few MB. By default glibc hands those back, and the system clears them again."""
    if tune := _c_function("mallopt"):
        tune(_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY)
        tune(_M_TRIM_THRESHOLD, 2 * _LARGEST_KEPT_ARRAY)
        tune(_M_ARENA_MAX, 1)  # release_memory cannot reach the end of another thread's arena


def release_memory() -> None:
    """Give back what a finished stage held, which glibc would otherwise keep on top of the next one's."""
    gc.collect()
    if trim := _c_function("malloc_trim"):
        trim(0)
