"""Write an HDF5 file so that its path holds the old file or the whole new one, never anything else."""

import contextlib
import os
import zlib
from collections.abc import Mapping
from pathlib import Path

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


def _lay_out(
    path: Path, attributes: Mapping[str, object], arrays: Mapping[str, Array], checksums: Mapping[str, int]
) -> dict[str, int]:
    """Write everything but the arrays' bytes, and return the offset at which each belongs."""
    offsets = {}
    with h5py.File(path, "w", libver=_LIBRARY_VERSIONS, locking=False, alignment_interval=64) as file:
        file.attrs.update(attributes)
        for name, array in arrays.items():
            creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            creation.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            creation.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
            dataset = file.create_dataset(name, array.shape, array.dtype, dcpl=creation, track_times=False)
            dataset.attrs["crc32"] = np.uint32(checksums[name])
            offsets[name] = dataset.id.get_offset()
    return offsets


def write_file(path: Path, attributes: Mapping[str, object], datasets: Mapping[str, Array]) -> dict[str, int]:
    """Write contiguous little-endian datasets, each with a `crc32` attribute, and root attributes. Return the CRCs."""
    arrays = {name: np.ascontiguousarray(array, array.dtype.newbyteorder("<")) for name, array in datasets.items()}
    checksums = {name: zlib.crc32(array.data) for name, array in arrays.items()}
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        offsets = _lay_out(temporary, attributes, arrays, checksums)
        # Plain writes fail at once and by name on a full disk, where HDF5 may fail only while closing.
        with temporary.open("r+b") as stream:
            for name, array in arrays.items():
                if array.size:
                    stream.seek(offsets[name])
                    stream.write(array.data)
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
