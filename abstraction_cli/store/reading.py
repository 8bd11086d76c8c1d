"""Open a stored file, and map its datasets without reading them."""

import json
import math
import mmap
import zlib
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime.errors import InputError

T = TypeVar("T")


class StoredFile:
    """A file as it was when opened: replacing it on disk changes nothing here."""

    def __init__(self, path: Path, file_format: str, newest_version: int) -> None:
        self.path = path
        self._arrays: dict[str, tuple[Array, int]] = {}
        self._verified: set[str] = set()
        try:
            stream = path.open("rb")
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        try:
            with stream, h5py.File(stream, "r") as file:
                self._attributes = {name: np.asarray(value).tolist() for name, value in file.attrs.items()}
                self._check_format(file_format, newest_version)
                mapped = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
                for name, dataset in file.items():
                    offset = dataset.id.get_offset() if dataset.size else 0
                    array = np.frombuffer(mapped, dataset.dtype, math.prod(dataset.shape), offset)
                    self._arrays[name] = array.reshape(dataset.shape), int(dataset.attrs["crc32"])
        except InputError:
            raise
        except (OSError, RuntimeError, KeyError, TypeError, ValueError, AttributeError, OverflowError):
            raise InputError(
                f"{path} is damaged, cut short, or not a file of this program. Delete or move it"
            ) from None

    def _check_format(self, file_format: str, newest_version: int) -> None:
        if self._attributes.get("format") != file_format:
            raise InputError(f"{self.path} is not an '{file_format}' file")
        version = self.attribute("format_version", int)
        if version > newest_version:
            raise InputError(
                f"{self.path} has format version {version}, and this release reads up to {newest_version}: upgrade"
            )

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.path} is damaged: {cause}. Delete it and build again")

    def attribute(self, name: str, kind: type[T]) -> T:
        value = self._attributes.get(name)
        if not isinstance(value, kind):
            raise self.damaged(f"its attribute '{name}' is missing or of the wrong type")
        return value

    def json_attribute(self, name: str) -> dict[str, Any]:
        try:
            value = json.loads(self.attribute(name, str))
        except (ValueError, RecursionError):
            value = None
        if not isinstance(value, dict):
            raise self.damaged(f"its attribute '{name}' is not a JSON object")
        return value

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def checksum(self, name: str) -> int:
        return self._arrays[name][1]

    def mapped(self, name: str, kinds: str, shape: tuple[int | None, ...]) -> Array:
        """A dataset of one of numpy's type kinds and of a shape (None is any length), with its bytes unread."""
        if name not in self._arrays:
            raise self.damaged(f"it has no /{name}")
        array = self._arrays[name][0]
        fits = array.ndim == len(shape) and all(
            want in (None, have) for want, have in zip(shape, array.shape, strict=True)
        )
        if not fits or array.dtype.kind not in kinds or not array.dtype.isnative:
            raise self.damaged(f"/{name} has the wrong shape or type")
        return array

    def read_all(self) -> dict[str, Array]:
        return {name: self.read(name, "uf", array.shape) for name, (array, _) in self._arrays.items()}

    def read(self, name: str, kinds: str, shape: tuple[int | None, ...]) -> Array:
        """As mapped, after checking the dataset's checksum."""
        array = self.mapped(name, kinds, shape)
        if name not in self._verified:
            if zlib.crc32(array.data) != self.checksum(name):
                raise self.damaged(f"/{name} does not match its checksum")
            self._verified.add(name)
        return array
