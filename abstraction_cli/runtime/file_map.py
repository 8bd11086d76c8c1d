"""A range of a stored file, mapped into memory.

The map remembers where it came from, so that the Dask engine can tell its workers to map the same range, instead of
sending them a copy.
"""

import contextlib
import math
import mmap
import os
import weakref
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abstraction_cli.kernels.arrays import Array

BLOCK_CELLS = 1 << 21

_in_use: weakref.WeakValueDictionary[object, "FileMap"] = weakref.WeakValueDictionary()


class FileMap(mmap.mmap):
    """A read-only map. It is unmapped when the last array over it is dropped."""

    path: Path
    stat: os.stat_result  # tells whether `path` still names the same file
    start: int  # the offset in the file of the map's first byte

    @staticmethod
    def of(path: Path, descriptor: int, *, offset: int, size: int) -> "FileMap":
        """Map `size` bytes from `offset` of an open file. The map starts at the page boundary before `offset`.

        A range that is mapped already is not mapped again, since each map counts in full against `ulimit -v`.
        """
        path, stat = path.absolute(), os.fstat(descriptor)
        key = path, stat.st_dev, stat.st_ino, stat.st_size, stat.st_mtime_ns, offset, size
        mapped = _in_use.get(key)
        if mapped is None:
            start = offset - offset % mmap.ALLOCATIONGRANULARITY
            mapped = FileMap(descriptor, offset + size - start, access=mmap.ACCESS_READ, offset=start)
            mapped.path, mapped.stat, mapped.start = path, stat, start
            _in_use[key] = mapped
        return mapped


def give_back_pages(array: Array) -> None:
    """If an array is mapped from a file, take the map's pages out of the process's memory, until they are next read."""
    base: object = array
    while isinstance(base, np.ndarray | memoryview):
        base = base.base if isinstance(base, np.ndarray) else base.obj
    if isinstance(base, FileMap):
        with contextlib.suppress(OSError):  # only a hint, which is refused where memory is locked
            base.madvise(mmap.MADV_DONTNEED)


def row_blocks(table: Array) -> Iterator[slice]:
    """The rows of a table, some megabytes at a time, so that a signal is soon handled and few pages stay mapped."""
    step = max(1, BLOCK_CELLS // max(1, math.prod(table.shape[1:])))
    for start in range(0, len(table), step):
        yield slice(start, min(start + step, len(table)))
        give_back_pages(table)
