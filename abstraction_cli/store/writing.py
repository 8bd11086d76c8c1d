"""Write an HDF5 file so that its path holds the old file or the whole new one, never anything else.

A file is made under a temporary name, in three steps:

1. HDF5 lays it out, with room for each dataset.
2. The datasets' bytes go into that room by plain writes. Those fail at once on a full disk, and name the cause, where
   HDF5 might fail only while closing.
3. HDF5 adds the attributes, which include the checksums of step 2.

The same content always gives the same bytes: no clock time is stored.
"""

import contextlib
import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from abstraction_cli.errors import RunError, cannot_write
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.runtime.blocks import in_order
from abstraction_cli.runtime.c_library import start_writeback
from abstraction_cli.runtime.locks import clear_temporary_files, replacing
from abstraction_cli.runtime.threads import ThreadPool
from abstraction_cli.store.reading import TEXT_CHECKSUMS

_ALIGNMENT = 64  # every dataset starts on a cache line
_LOCKING_VARIABLE = "HDF5_USE_FILE_LOCKING"
# The start of one of HDF5's global heaps, which hold text: a signature, a version, and the heap's size.
_HEAP = re.compile(b"GCOL\x01\0\0\0(.{8})", re.DOTALL)
_CHUNK_VALUES = 1 << 22  # signals are handled between chunks


@dataclass(frozen=True)
class Stream:
    """A dataset that is made block by block as it is written, so that it is never all in memory.

    Each block is some rows of `row_shape`, and there are `length` rows in all. A block is written while the next is
    made, so it must not change once it has been yielded.
    """

    length: int
    dtype: np.dtype[Any]
    blocks: Iterable[Array]
    row_shape: tuple[int, ...] = ()

    def __len__(self) -> int:
        return self.length


Dataset = Array | Stream


def blocks_of(dataset: Dataset) -> Iterator[Array]:
    """A dataset's values as the file holds them, flat and little-endian, in chunks of bounded size."""
    for block in dataset.blocks if isinstance(dataset, Stream) else [dataset]:
        flat = np.ascontiguousarray(block, dataset.dtype.newbyteorder("<")).reshape(-1)
        yield from (flat[start : start + _CHUNK_VALUES] for start in range(0, len(flat), _CHUNK_VALUES))


def whole_array(dataset: Dataset) -> Array:
    """A dataset in memory."""
    if not isinstance(dataset, Stream):
        return dataset
    array, done = np.empty((len(dataset), *dataset.row_shape), dataset.dtype), 0
    for block in dataset.blocks:
        array[done : done + len(block)] = block
        done += len(block)
    return array


@contextlib.contextmanager
def _open(path: Path, *, create: bool) -> Iterator[Any]:
    """Open a file for writing, through h5py's low-level interface.

    Before h5py 3.15, `h5py.File` stores the clock time in the root group, and has no argument to prevent that.
    """
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    # The format of HDF5 1.8 opens everywhere, and is the first with checksums on its own structures.
    access.set_libver_bounds(h5py.h5f.LIBVER_V18, h5py.h5f.LIBVER_V18)
    access.set_alignment(1, _ALIGNMENT)
    # Nobody else opens the temporary file, and some network file systems refuse locks.
    access.set_file_locking(False, ignore_when_disabled=False)
    try:
        if create:
            creation = h5py.h5p.create(h5py.h5p.FILE_CREATE)
            creation.set_obj_track_times(False)
            opened = h5py.h5f.create(os.fsencode(path), h5py.h5f.ACC_TRUNC, fapl=access, fcpl=creation)
        else:
            opened = h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDWR, fapl=access)
    except OSError as error:
        if "unable to lock file" in str(error).lower():  # the variable overrides what was asked for above
            raise OSError(f"its file system refuses the lock that {_LOCKING_VARIABLE} asks for. Unset that") from None
        raise
    with h5py.File(opened) as file:
        yield file


def _lay_out(path: Path, datasets: Mapping[str, Dataset]) -> dict[str, int | None]:
    """Make room for each dataset, and return the offset of its bytes. An empty dataset has none."""
    offsets = {}
    with _open(path, create=True) as file:
        for name, dataset in datasets.items():
            creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            creation.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            creation.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
            shape = (len(dataset), *dataset.row_shape) if isinstance(dataset, Stream) else dataset.shape
            made = file.create_dataset(name, shape, dataset.dtype.newbyteorder("<"), dcpl=creation, track_times=False)
            offsets[name] = made.id.get_offset()
    return offsets


def _write_at(descriptor: int, block: Array, offset: int) -> None:
    data, written = block.data.cast("B"), 0
    while written < len(data):
        written += os.pwrite(descriptor, data[written:], offset + written)
    start_writeback(descriptor, offset, block.nbytes)


def _fill(path: Path, datasets: Mapping[str, Dataset], offsets: Mapping[str, int | None]) -> dict[str, int]:
    """Write each dataset's bytes at its offset, and return the CRCs. A second thread writes while this one computes."""
    checksums = dict.fromkeys(datasets, 0)

    def blocks_and_offsets() -> Iterator[tuple[Array, int]]:
        for name, dataset in datasets.items():
            if offset := offsets[name]:
                for block in blocks_of(dataset):
                    yield block, offset
                    checksums[name] = crc32(block.data, checksums[name])
                    offset += block.nbytes

    with path.open("r+b") as stream, ThreadPool(1) as writer:
        writes = in_order(writer.submit, lambda each: _write_at(stream.fileno(), *each), blocks_and_offsets(), ahead=2)
        deque(writes, maxlen=0)
    return checksums


def _text_checksums(path: Path, file: Any) -> Array:
    """A row of (offset, size, CRC) for each heap of attribute text.

    HDF5 does not say where its heaps are, so they are found by their signature, in the gaps between the datasets.
    """
    spans = sorted((each.id.get_offset(), each.nbytes) for each in file.values() if each.size)
    rows, start = [], 0
    with path.open("rb") as stream:
        for end, size in [*spans, (path.stat().st_size, 0)]:
            stream.seek(start)
            between = stream.read(end - start)
            for heap in _HEAP.finditer(between):
                heap_size = int.from_bytes(heap[1], "little")
                heap_bytes = between[heap.start() : heap.start() + heap_size]
                rows.append((start + heap.start(), len(heap_bytes), crc32(heap_bytes)))
            start = end + size
    return np.array(rows, np.uint64).reshape(-1, 3)


def _system_cause(error: Exception) -> Exception:
    """HDF5 gives the system's error only within its own text, and often fails again, more vaguely, as it closes."""
    each: BaseException | None = error
    while each:
        if number := re.search(r", errno = ([1-9]\d*), error message", str(each)):
            return OSError(int(number[1]), "")
        each = each.__context__
    return error


def write_file(
    path: Path, attributes: Callable[[], Mapping[str, object]], datasets: Mapping[str, Dataset]
) -> dict[str, int]:
    """Write contiguous little-endian datasets in order, each with a `crc32` attribute, and return the CRCs.

    `attributes()` gives the file's own attributes. It is called last, so they may depend on what was streamed.
    """
    try:
        clear_temporary_files(path.parent, path.name)
        with replacing(path) as temporary:
            checksums = _fill(temporary, datasets, _lay_out(temporary, datasets))
            with _open(temporary, create=False) as file:
                file.attrs.update(attributes())
                file.flush()
                file.attrs[TEXT_CHECKSUMS] = _text_checksums(temporary, file)
                for name, checksum in checksums.items():
                    file[name].attrs["crc32"] = np.uint32(checksum)
    except RunError:
        raise
    except (OSError, RuntimeError) as error:
        raise cannot_write(path, _system_cause(error)) from None
    return checksums
