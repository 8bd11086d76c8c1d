"""Files for work in progress: checkpoints, and the results that Dask workers hand back.

Such a file holds *plain data*: numbers, text, lists, tuples, dicts, slices, numpy arrays and this package's
dataclasses. It is a pickle, with the bytes of the arrays stored after it so that they need not be copied. Reading
refuses every other kind of object, so a file can run no code. The layout is private, and may change with any release:

    the CRC of everything after the header    uint32
    the number of sections                    uint32
    each section's size                       uint64 each
    the sections                              the pickle, and then each array's bytes
"""

import dataclasses
import io
import pickle
import struct
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from abstraction_cli.errors import RunError
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.runtime.locks import replacing

_HEADER = struct.Struct("<II")
_SIZE = np.dtype("<u8")
_CHUNK_BYTES = 1 << 24  # signals are handled between chunks
# What a pickle of slices and numpy values names.
_ALLOWED = {
    ("builtins", "slice"),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy._core.numeric", "_frombuffer"),
}


class _DataOnly(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _ALLOWED:
            return super().find_class(module, name)
        found = getattr(sys.modules.get(module), name, None) if module.startswith("abstraction_cli.") else None
        if not dataclasses.is_dataclass(found):
            raise pickle.UnpicklingError(f"{module}.{name} is not data")
        return found


def _chunks(sections: Iterable[memoryview]) -> Iterator[memoryview]:
    for section in sections:
        for start in range(0, len(section), _CHUNK_BYTES):
            yield section[start : start + _CHUNK_BYTES]


class PackedData:
    """A value ready to be written, and its `size` in bytes. Its arrays are not copied, so they must not change."""

    def __init__(self, value: object) -> None:
        arrays: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        self._sections = [memoryview(pickled), *(array.raw() for array in arrays)]
        self.size = sum(map(len, self._sections))

    def write(self, path: Path) -> None:
        """The file is not synced to the disk. If a power cut spoils it, the CRC shows that, and the work is redone."""
        sizes = np.array([len(section) for section in self._sections], _SIZE)
        checksum = 0
        with replacing(path, sync=False) as temporary, temporary.open("r+b") as stream:
            stream.seek(_HEADER.size)
            for chunk in _chunks([memoryview(sizes.tobytes()), *self._sections]):
                stream.write(chunk)
                checksum = crc32(chunk, checksum)
            stream.seek(0)
            stream.write(_HEADER.pack(checksum, len(sizes)))


def _read_sections(
    stream: io.BufferedReader, offset: int, sections: Iterable[memoryview], *, checksums: tuple[int, int]
) -> None:
    """Fill the sections from an offset. `checksums` are what the file's CRC is before them, and must be after them."""
    checksum, expected = checksums
    stream.seek(offset)
    for chunk in _chunks(sections):
        stream.readinto(chunk)
        checksum = crc32(chunk, checksum)
    if checksum != expected:
        raise ValueError("a wrong checksum")


def read_data(path: Path, into: Sequence[Array] | None = None) -> Any:
    """The value that `PackedData.write` stored. Raises OSError for a file that is missing or damaged.

    With `into`, the value's arrays are read straight into those, which must be contiguous and of the same sizes. The
    file is then read twice, so that a damaged one leaves them as they were.
    """
    with path.open("rb") as stream:
        try:
            stored_checksum, count = _HEADER.unpack(stream.read(_HEADER.size))
            # The sizes are checked against the file's before any memory is taken for them.
            section_bytes = path.stat().st_size - _HEADER.size - count * _SIZE.itemsize
            if section_bytes < 0:
                raise ValueError("cut short")
            size_table = stream.read(count * _SIZE.itemsize)
            sizes = np.frombuffer(size_table, _SIZE).tolist()
            if sum(sizes) != section_bytes:
                raise ValueError("cut short")
            read = partial(_read_sections, stream, stream.tell(), checksums=(crc32(size_table), stored_checksum))
            if into is None:
                read(sections := [np.empty(size, np.uint8).data for size in sizes])
            else:
                sections = [np.empty(sizes[0], np.uint8).data, *(pickle.PickleBuffer(each.data).raw() for each in into)]
                if list(map(len, sections)) != sizes:
                    raise ValueError("other arrays")
                scratch = np.empty(min(section_bytes, _CHUNK_BYTES), np.uint8).data
                read(scratch[: len(chunk)] for chunk in _chunks(sections))
                try:
                    read(sections)
                except (OSError, ValueError) as error:  # the arrays are spoiled, so the caller cannot pass over this
                    raise RunError(f"cannot read {path} a second time: {error}. Run the command again") from None
            return _DataOnly(io.BytesIO(sections[0]), buffers=sections[1:]).load()
        except (ValueError, TypeError, IndexError, EOFError, struct.error, pickle.UnpicklingError) as error:
            raise OSError(f"{path} is damaged: {error}") from None
