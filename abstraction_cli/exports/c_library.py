"""Write a build for the C library: one file with every round's index and buckets, and the library's own source.

cext/lookup/abstraction.c reads the file, and its structs `Header` and `Round` give the layout. A table is written as
its map holds it, with history or without, and in the same type.
"""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.exports.layout import Export, Output, small_output
from abstraction_cli.games.hand_text import packed_hand_format
from abstraction_cli.games.merged_index import MergedIndexer
from abstraction_cli.games.rules import MAX_ROUNDS
from abstraction_cli.inputs.shipped import C_LIBRARY
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.runtime.blocks import Runner

TABLE_FILE = "buckets.table"
_SHARED_HEADERS = ("hand_index.h", "hand_text.h", "merged_index.h")
_SOURCE_MARK = b"/* Written by `abstraction export`. The next export replaces this file, and any changes to it. */"
_MAGIC = b"abstraction c 1\n"
_ORDER_OF_BYTES = 0x0102030405060708
_START = struct.Struct("<16s2Q")  # the magic, the order of bytes and the checksum
_SIZES = struct.Struct("<2Q")  # the end of the index, and of the file
_ROUND = struct.Struct("<8Qq5Q")
_BLOCK_BYTES = 1 << 24


def _padding(size: int) -> bytes:
    return bytes(-size % 8)


def _index_arrays(source: BucketMap) -> list[Array]:
    """In the order of the places in a `Round`."""
    index = source.indexer
    if not isinstance(index, MergedIndexer):
        return [index.tables]
    arrays = (index.board_of_class, index.starts, index.list_starts, index.dead_starts, index.with_rank)
    return [index.board_indexer.tables, *arrays]


def _table_bytes(source: BucketMap) -> Array:
    return source.checked_buckets.view(np.uint8)


def _checksum(source: BucketMap, runner: Runner) -> int:
    table, crc = _table_bytes(source), 0
    for block in runner.map(table.__getitem__, len(table), _BLOCK_BYTES, f"{source.file.path.name}: checksum"):
        crc = crc32(block.data, crc)
    return crc


class _TableFile:
    def __init__(self, export: Export) -> None:
        self._maps, self._format = export.maps, packed_hand_format(export.game)
        header_size = _START.size + _SIZES.size + len(self._format) + MAX_ROUNDS * _ROUND.size
        self._indexes = bytearray()
        self._array_places: list[list[int]] = []
        for source in self._maps:
            self._array_places.append([])
            for array in _index_arrays(source):
                self._array_places[-1].append(header_size + len(self._indexes))
                self._indexes += array.tobytes() + _padding(array.nbytes)
        self._table_places = [header_size + len(self._indexes)]
        for source in self._maps[:-1]:
            self._table_places.append(self._table_places[-1] + source.buckets.nbytes + -source.buckets.nbytes % 8)
        self.size = self._table_places[-1] + self._maps[-1].buckets.nbytes

    def _round(self, number: int, runner: Runner) -> bytes:
        source, (tables_at, *merged_places) = self._maps[number], self._array_places[number]
        index = source.indexer
        sizes = (index.cards, source.n_buckets, index.size, source.buckets.itemsize)
        merged = (1, index.least_live, *merged_places) if isinstance(index, MergedIndexer) else (0,) * 7
        return _ROUND.pack(*sizes, _checksum(source, runner), self._table_places[number], tables_at, *merged)

    def pieces(self, runner: Runner) -> Iterator[bytes | Array]:
        rounds = b"".join(self._round(number, runner) for number in range(len(self._maps)))
        rounds = rounds.ljust(MAX_ROUNDS * _ROUND.size, b"\0")
        checked = _SIZES.pack(self._table_places[0], self.size) + self._format + rounds + self._indexes
        yield _START.pack(_MAGIC, _ORDER_OF_BYTES, crc32(checked)) + checked
        for source in self._maps:
            table = _table_bytes(source)
            yield from runner.map(table.__getitem__, len(table), _BLOCK_BYTES, f"{source.file.path.name}: writing")
            if source is not self._maps[-1]:
                yield _padding(len(table))


def _whole_source() -> bytes:
    """abstraction.c, with the headers that it shares with the kernels pasted in. Many solvers have a hand_index.h."""
    source = (C_LIBRARY / "abstraction.c").read_bytes()
    for name in _SHARED_HEADERS:
        header = (C_LIBRARY / name).read_bytes().replace(b'#include "hand_index.h"\n\n', b"")
        source = source.replace(f'#include "{name}"\n'.encode(), header + b"\n")
    return source


def _source_output(path: Path, source: bytes) -> Output:
    """A solver may have a file of the same name, so only one that starts with our own first line is written over."""
    try:
        if path.is_file():
            with path.open("rb") as stream:
                if stream.read(len(_SOURCE_MARK)) != _SOURCE_MARK:
                    raise InputError(
                        f"{path} was not written by export, so it is not written over. Choose another folder"
                    )
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return small_output(path, _SOURCE_MARK + b"\n" + source)


def c_library(export: Export) -> list[Output]:
    file = _TableFile(export)
    return [
        Output(export.to / TABLE_FILE, file.size, file.pieces),
        _source_output(export.to / "abstraction.h", (C_LIBRARY / "abstraction.h").read_bytes()),
        _source_output(export.to / "abstraction.c", _whole_source()),
    ]
