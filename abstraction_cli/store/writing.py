"""Write an HDF5 file so that its path holds the old file or the whole new one, never anything else."""

import contextlib
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime.errors import RunError

# The format of HDF5 1.8 opens everywhere, and is the first with checksums on its own structures.
_LIBRARY_VERSIONS = ("v108", "v108")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@dataclass(frozen=True)
class Stream:
    """A one-dimensional dataset that is made block by block as it is written."""

    length: int
    dtype: np.dtype[Any]
    blocks: Iterable[Array]

    def __len__(self) -> int:
        return self.length


Dataset = Array | Stream


def blocks_of(dataset: Dataset) -> Iterator[Array]:
    """A dataset's bytes as the file holds them."""
    for block in dataset.blocks if isinstance(dataset, Stream) else [dataset]:
        yield np.ascontiguousarray(block, dataset.dtype.newbyteorder("<"))


def _open(path: Path, mode: str) -> Any:
    return h5py.File(path, mode, libver=_LIBRARY_VERSIONS, locking=False, alignment_interval=64)


def _lay_out(path: Path, datasets: Mapping[str, Dataset]) -> dict[str, int | None]:
    """Make room for each dataset, and return the offset of its bytes; an empty one has none."""
    offsets = {}
    with _open(path, "w") as file:
        for name, dataset in datasets.items():
            creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            creation.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            creation.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
            shape = (len(dataset),) if isinstance(dataset, Stream) else dataset.shape
            made = file.create_dataset(name, shape, dataset.dtype.newbyteorder("<"), dcpl=creation, track_times=False)
            offsets[name] = made.id.get_offset()
    return offsets


def _fill(path: Path, datasets: Mapping[str, Dataset], offsets: Mapping[str, int | None]) -> dict[str, int]:
    """Plain writes fail at once and by name on a full disk, where HDF5 may fail only while closing."""
    checksums = dict.fromkeys(datasets, 0)
    with path.open("r+b") as stream:
        for name, dataset in datasets.items():
            if offset := offsets[name]:
                stream.seek(offset)
                for block in blocks_of(dataset):
                    stream.write(block.data)
                    checksums[name] = zlib.crc32(block.data, checksums[name])
    return checksums


def write_file(
    path: Path, attributes: Callable[[], Mapping[str, object]], datasets: Mapping[str, Dataset]
) -> dict[str, int]:
    """Write contiguous little-endian datasets in order, each with a `crc32` attribute, and return the CRCs.

    The root attributes are asked for last, so they may depend on what was streamed.
    """
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        checksums = _fill(temporary, datasets, _lay_out(temporary, datasets))
        with _open(temporary, "r+") as file:
            file.attrs.update(attributes())
            for name, checksum in checksums.items():
                file[name].attrs["crc32"] = np.uint32(checksum)
        _sync(temporary)
        temporary.replace(path)
        _sync(path.parent)
    except (OSError, RuntimeError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise RunError(f"cannot write {path}: {cause}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
    return checksums
