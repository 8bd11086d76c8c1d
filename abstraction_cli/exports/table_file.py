"""Lay out a file for the exported C libraries. cext/lookup/table_file.h describes it, and reads it."""

import struct

import numpy as np

from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.crc import crc32

_ORDER_OF_BYTES = 0x0102030405060708
_START = struct.Struct("<16s2Q")  # the magic, the order of bytes and the checksum
_SIZES = struct.Struct("<2Q")  # the end of the index, and of the file


def padding(size: int) -> bytes:
    return bytes(-size % 8)


def checksum_in(header: bytes) -> int:
    return int(_START.unpack_from(header)[2])


class FileLayout:
    """Add the index's arrays, and then the tables. Each gets its place in the file, in bytes."""

    def __init__(self, magic: bytes, own_header_bytes: int) -> None:
        """`own_header_bytes` is the size of what the header has after its FileStart."""
        self._magic, self._own_header_bytes = magic, own_header_bytes
        self.size = self._index_end = _START.size + _SIZES.size + own_header_bytes
        self.index: list[bytes | Array] = []  # the pieces that follow the header

    def add_to_index(self, array: Array) -> int:
        place = self.size
        self.index += [np.ascontiguousarray(array).reshape(-1).view(np.uint8), padding(array.nbytes)]
        self.size = self._index_end = place + array.nbytes + len(padding(array.nbytes))
        return place

    def add_table(self, size: int) -> int:
        """The caller writes the table, after the `padding` of the one before it."""
        place = self.size + len(padding(self.size))
        self.size = place + size
        return place

    def header(self, own: bytes) -> bytes:
        checked = _SIZES.pack(self._index_end, self.size) + own.ljust(self._own_header_bytes, b"\0")
        crc = crc32(checked)
        for piece in self.index:
            crc = crc32(piece if isinstance(piece, bytes) else piece.data, crc)
        return _START.pack(self._magic, _ORDER_OF_BYTES, crc) + checked
