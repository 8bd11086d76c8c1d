"""Open a stored file, and give its datasets as arrays.

Opening reads only the attributes and the list of datasets. A large dataset is mapped into memory when it is asked for,
and unmapped when its last array is dropped, so that a file takes address space only for what is in use.

h5py is used only to learn where each dataset lies. Reading through it would copy the data, under one lock for all
threads, where a map costs nothing until it is touched and is shared between processes.
"""

import contextlib
import json
import math
import os
import stat
import weakref
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from abstraction_cli.errors import DamagedFile, ForeignFile, InputError, RunError
from abstraction_cli.kernels.arrays import Array, aligned_empty
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.runtime.file_map import FileMap, give_back_pages
from abstraction_cli.store.read_errors import cannot_open, raise_if_system_failed, system_fault

T = TypeVar("T")

Shape = tuple[int | None, ...]  # None stands for any length

# HDF5 has checksums on its own structures, but not on the heaps that hold the text of attributes, and a flipped bit
# there can make it loop for ever. This attribute has a row of (offset, size, CRC) for each heap.
TEXT_CHECKSUMS = "text_crc32"
_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CHUNK_BYTES = 1 << 24
_LEAST_MAPPED_BYTES = 1 << 18  # a smaller dataset is read instead, since each map keeps a file descriptor open
_H5PY_ERRORS = (OSError, RuntimeError, KeyError, TypeError, ValueError, AttributeError, OverflowError)


@dataclass(frozen=True)
class _Dataset:
    """Where a dataset's bytes lie in the file, and what they are."""

    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    checksum: int

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


class StoredFile:
    """A file as it was when opened. It is kept open, so replacing it on disk changes nothing here.

    `file_format` is the `format` attribute that it must have, and `newest_version` the newest `format_version` that the
    caller understands. Methods raise DamagedFile if the file does not hold what was written, InputError if it is not
    ours, and RunError if the system cannot read it. `remedy` tells the user how to get a damaged file back.
    """

    def __init__(
        self, path: Path, file_format: str, newest_version: int, *, remedy: str = "run the command that made it again"
    ) -> None:
        self.path = path
        self._remedy = remedy
        self._datasets: dict[str, _Dataset] = {}
        self._small_arrays: dict[str, Array] = {}
        self._verified: set[str] = set()
        try:
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError(f"{path} is not a file")
            self._file = path.open("rb")
            weakref.finalize(self, self._file.close)
            self._stat = os.fstat(self._file.fileno())
        except OSError as error:
            raise cannot_open(path, error) from None
        if not _SIGNATURE.startswith(self._bytes_at(0, len(_SIGNATURE))):
            raise ForeignFile(f"{path} is not a file of this program, or its start is damaged. Delete or move it")
        self._read_description(file_format, newest_version)

    def _bytes_at(self, offset: int, size: int) -> bytes:
        """Fewer bytes come back only at the end of the file."""
        found, size = b"", min(size, self.size - offset)
        try:
            while len(found) < size and (more := os.pread(self._file.fileno(), size - len(found), offset + len(found))):
                found += more
        except OSError as error:
            raise system_fault(self.path, error) from None
        return found

    def _read_description(self, file_format: str, newest_version: int) -> None:
        # Given an open file instead of a path, HDF5 takes no lock, whatever HDF5_USE_FILE_LOCKING says.
        try:
            with h5py.File(self._file, "r") as file:
                self._read_attributes(file.attrs, file_format, newest_version)
                for name in file:
                    dataset = file[name]
                    offset = int(dataset.id.get_offset()) if dataset.size else 0
                    self._datasets[name] = _Dataset(offset, dataset.dtype, dataset.shape, int(dataset.attrs["crc32"]))
        except (InputError, RunError):
            raise
        except _H5PY_ERRORS as error:
            raise_if_system_failed(self.path, error)
            cause = "it is cut short" if "truncated" in str(error) else "it is cut short, or its layout is broken"
            raise self.damaged(cause) from None
        if any(each.dtype.hasobject or each.offset + each.nbytes > self.size for each in self._datasets.values()):
            raise self.damaged("it is cut short, or its layout is broken")

    def _read_attributes(self, stored: Any, file_format: str, newest_version: int) -> None:
        foreign = ForeignFile(f"{self.path} is not an '{file_format}' file. Delete or move it")
        if TEXT_CHECKSUMS not in list(stored):
            raise foreign
        version = int(stored["format_version"])
        if version > newest_version:
            raise InputError(
                f"{self.path} has format version {version}, and this release reads up to {newest_version}: upgrade"
            )
        # No text is read until its heap has been checked.
        for offset, size, checksum in stored[TEXT_CHECKSUMS].tolist():
            if crc32(self._bytes_at(offset, size)) != checksum:
                raise self.damaged("its attributes do not match their checksum")
        self._attributes = {name: np.asarray(stored[name]).tolist() for name in stored}
        if self._attributes.get("format") != file_format:
            raise foreign

    @property
    def size(self) -> int:
        """The file's length in bytes."""
        return self._stat.st_size

    @property
    def is_in_place(self) -> bool:
        """Whether the path still names this file, and not one that has replaced it."""
        with contextlib.suppress(OSError):
            return os.path.samestat(self.path.stat(), self._stat)
        return False

    def damaged(self, cause: str) -> DamagedFile:
        """The error to raise when something in this file is not as it was written."""
        return DamagedFile(f"{self.path} is damaged: {cause}. Delete it, and {self._remedy}")

    def has_attribute(self, name: str) -> bool:
        return name in self._attributes

    def attribute(self, name: str, kind: type[T]) -> T:
        """An attribute of the file, which must be there and of this type."""
        value = self._attributes.get(name)
        if not isinstance(value, kind):
            raise self.damaged(f"its attribute '{name}' is missing or of the wrong type")
        return value

    def json_attribute(self, name: str) -> dict[str, Any]:
        """An attribute whose text is a JSON object, parsed."""
        try:
            value = json.loads(self.attribute(name, str))
        except (ValueError, RecursionError):
            value = None
        if not isinstance(value, dict):
            raise self.damaged(f"its attribute '{name}' is not a JSON object")
        return value

    def __contains__(self, name: str) -> bool:
        """Whether there is a dataset of this name."""
        return name in self._datasets

    def checksum(self, name: str) -> int:
        """The CRC that was stored with a dataset."""
        return self._datasets[name].checksum

    def checked_shape(self, name: str, kinds: str, shape: Shape) -> tuple[int, ...]:
        """Check that a dataset is there as the caller expects, and return its shape. Nothing is read or mapped.

        `kinds` holds the numpy type kinds that will do: "i" and "u" for signed and unsigned integers, "f" for floats.
        """
        if name not in self._datasets:
            raise self.damaged(f"it has no /{name}")
        dataset = self._datasets[name]
        fits = len(dataset.shape) == len(shape) and all(
            wanted in (None, length) for wanted, length in zip(shape, dataset.shape, strict=True)
        )
        if not fits or dataset.dtype.kind not in kinds or not dataset.dtype.isnative:
            raise self.damaged(f"/{name} has the wrong shape or type")
        return dataset.shape

    def _map(self, dataset: _Dataset) -> FileMap:
        try:
            return FileMap.of(self.path, self._file.fileno(), offset=dataset.offset, size=dataset.nbytes)
        except OSError as error:
            raise system_fault(self.path, error) from None
        except ValueError:  # it has shrunk since it was opened
            raise self.damaged("it is cut short") from None

    def _array(self, name: str) -> Array:
        dataset = self._datasets[name]
        if dataset.nbytes >= _LEAST_MAPPED_BYTES:
            mapped = self._map(dataset)
            return np.frombuffer(mapped, dataset.dtype, offset=dataset.offset - mapped.start).reshape(dataset.shape)
        if name not in self._small_arrays:
            found = self._bytes_at(dataset.offset, dataset.nbytes)
            if len(found) < dataset.nbytes:
                raise self.damaged("it is cut short")
            copy = aligned_empty(len(found), np.uint8)  # as a mapped dataset is aligned
            copy[:] = np.frombuffer(found, np.uint8)
            copy.flags.writeable = False
            self._small_arrays[name] = copy.view(dataset.dtype).reshape(dataset.shape)
        return self._small_arrays[name]

    def mapped(self, name: str, kinds: str, shape: Shape) -> Array:
        """A dataset as a read-only array, with its type and shape checked as in `checked_shape`, but not its values.

        This is for a caller that needs only a few entries of a large table, and checks those itself.
        """
        self.checked_shape(name, kinds, shape)
        return self._array(name)

    def read(self, name: str, kinds: str, shape: Shape, below: int | None = None) -> Array:
        """Like `mapped`, after checking the dataset's checksum.

        With `below`, there must be values, and all must be less than it. Kernels check no indices, so a table of
        indices is read this way.
        """
        array = self.mapped(name, kinds, shape)
        if below is not None:
            if not array.size or max(int(chunk.max()) for chunk in self.chunks(name)) >= below:
                raise self.damaged(f"/{name} holds a value out of range")
        elif name not in self._verified:
            deque(self.chunks(name), maxlen=0)  # going through the chunks checks the checksum
        return array

    def read_all(self) -> dict[str, Array]:
        """Every dataset by name, each with its checksum checked."""
        return {name: self.read(name, "iuf", dataset.shape) for name, dataset in self._datasets.items()}

    def check(self) -> None:
        """Check every dataset's checksum, with only one of them mapped at a time."""
        for name, dataset in self._datasets.items():
            self.read(name, "iuf", dataset.shape)

    def chunks(self, name: str) -> Iterator[Array]:
        """Yield a dataset's values, flattened, some megabytes at a time. After the last, check its checksum.

        The pages of each chunk are given back to the system, so going through a huge dataset takes little memory.
        """
        dataset, values = self._datasets[name], self._array(name).reshape(-1)
        step = _CHUNK_BYTES // values.itemsize
        checksum = 0
        for start in range(0, len(values), step):
            chunk = values[start : start + step]
            checksum = crc32(chunk.data, checksum)
            yield chunk
            if values.nbytes > _CHUNK_BYTES:
                give_back_pages(values)
        if checksum != dataset.checksum:
            raise self.damaged(f"/{name} does not match its checksum")
        self._verified.add(name)
