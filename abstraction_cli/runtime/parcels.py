"""Arrays, numbers and this package's dataclasses as one checksummed file, for work in progress.

It is a pickle whose arrays follow it uncopied. Reading admits only those kinds of data, so a file can run no code.
"""

import dataclasses
import io
import pickle
import struct
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from abstraction_cli.runtime.locks import replacing

_HEAD = struct.Struct("<II")  # the CRC of all that follows, and the number of parts
_CHUNK = 1 << 24  # signals are handled between chunks
_PLAIN = {
    ("builtins", "slice"),
    ("numpy", "dtype"),
    ("numpy", "ndarray"),
    ("numpy._core.multiarray", "_reconstruct"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy._core.numeric", "_frombuffer"),
}


class _DataOnly(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) in _PLAIN:
            return super().find_class(module, name)
        found = getattr(sys.modules.get(module), name, None) if module.startswith("abstraction_cli.") else None
        if not dataclasses.is_dataclass(found):
            raise pickle.UnpicklingError(f"{module}.{name} is not data")
        return found


class Parcel:
    """A value ready to be written. Its arrays are not copied, so they must stay as they are until then."""

    def __init__(self, value: object) -> None:
        buffers: list[pickle.PickleBuffer] = []
        self._parts = [memoryview(pickle.dumps(value, 5, buffer_callback=buffers.append))]
        self._parts += [buffer.raw() for buffer in buffers]
        self.size = sum(map(len, self._parts))

    def write(self, path: Path) -> None:
        """Not synced: what a power cut loses is only done again."""
        sizes, checksum = np.array([len(part) for part in self._parts], "<u8"), 0
        with replacing(path, sync=False) as temporary, temporary.open("r+b") as stream:
            stream.seek(_HEAD.size)
            for part in (memoryview(sizes.tobytes()), *self._parts):
                for start in range(0, len(part), _CHUNK):
                    stream.write(part[start : start + _CHUNK])
                    checksum = zlib.crc32(part[start : start + _CHUNK], checksum)
            stream.seek(0)
            stream.write(_HEAD.pack(checksum, len(sizes)))


def read_parcel(path: Path) -> Any:
    """Raises OSError for a file that is missing or damaged."""
    with path.open("rb") as stream:
        try:
            expected, count = _HEAD.unpack(stream.read(_HEAD.size))
            left = path.stat().st_size - _HEAD.size - 8 * count
            table = stream.read(8 * count if left >= 0 else 0)
            sizes, checksum = np.frombuffer(table, "<u8").tolist(), zlib.crc32(table)
            if sum(sizes) != left:
                raise ValueError("cut short")
            parts = [np.empty(size, np.uint8).data for size in sizes]
            for part in parts:
                for start in range(0, len(part), _CHUNK):
                    stream.readinto(part[start : start + _CHUNK])
                    checksum = zlib.crc32(part[start : start + _CHUNK], checksum)
            if checksum != expected:
                raise ValueError("a wrong checksum")
            return _DataOnly(io.BytesIO(parts[0]), buffers=parts[1:]).load()
        except (ValueError, TypeError, IndexError, EOFError, struct.error, pickle.UnpicklingError) as error:
            raise OSError(f"{path} is damaged: {error}") from None
