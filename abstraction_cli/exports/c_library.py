"""Write a build for the C library: one file with every round's index and buckets, and the library's own source.

cext/lookup/abstraction.c reads the file, and its structs `Header` and `Round` give the layout. A table is written as
its map holds it, with history or without, and in the same type.
"""

import struct
from collections.abc import Iterator

import numpy as np

from abstraction_cli.exports.c_player import c_player
from abstraction_cli.exports.c_sources import source_outputs
from abstraction_cli.exports.layout import Export, Output
from abstraction_cli.exports.table_file import FileLayout, checksum_in, padding
from abstraction_cli.games.hand_text import packed_hand_format
from abstraction_cli.games.merged_index import MergedIndexer
from abstraction_cli.games.rules import MAX_ROUNDS
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.runtime.blocks import Runner

TABLE_FILE = "buckets.table"
_MAGIC = b"abstraction c 1\n"
_ROUND = struct.Struct("<8Qq5Q")
_BLOCK_BYTES = 1 << 24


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
        self._layout = FileLayout(_MAGIC, len(self._format) + MAX_ROUNDS * _ROUND.size)
        self._array_places = [list(map(self._layout.add_to_index, _index_arrays(source))) for source in self._maps]
        self._table_places = [self._layout.add_table(source.buckets.nbytes) for source in self._maps]
        self.size = self._layout.size
        self._header = b""

    def _round(self, number: int, runner: Runner) -> bytes:
        source, (tables_at, *merged_places) = self._maps[number], self._array_places[number]
        index = source.indexer
        sizes = (index.cards, source.n_buckets, index.size, source.buckets.itemsize)
        merged = (1, index.least_live, *merged_places) if isinstance(index, MergedIndexer) else (0,) * 7
        return _ROUND.pack(*sizes, _checksum(source, runner), self._table_places[number], tables_at, *merged)

    def _whole_header(self, runner: Runner) -> bytes:
        if not self._header:
            rounds = b"".join(self._round(number, runner) for number in range(len(self._maps)))
            self._header = self._layout.header(self._format + rounds)
        return self._header

    def checksum(self, runner: Runner) -> int:
        """What `abstraction_checksum` gives."""
        return checksum_in(self._whole_header(runner))

    def pieces(self, runner: Runner) -> Iterator[bytes | Array]:
        yield self._whole_header(runner)
        yield from self._layout.index
        for source in self._maps:
            table = _table_bytes(source)
            yield from runner.map(table.__getitem__, len(table), _BLOCK_BYTES, f"{source.file.path.name}: writing")
            if source is not self._maps[-1]:
                yield padding(len(table))


def c_library(export: Export) -> list[Output]:
    file = _TableFile(export)
    outputs = [Output(export.to / TABLE_FILE, file.size, file.pieces), *source_outputs(export.to, "abstraction")]
    return outputs + c_player(export, file.checksum) if export.options.strategy else outputs
