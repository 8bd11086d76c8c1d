"""Write flat tables, which have one entry for each class of hands in the order of the hand index.

`raw` is the bare table and `npy` is a numpy array, each with one file for a round. `poker-cfrm` is all the rounds' raw
tables in one file, each behind a small header. Omaha's tables follow the index with merged suits, and each comes with
a second file that says where every board's entries start.
"""

import io
import struct
from collections.abc import Iterator
from functools import partial

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.exports.layout import Export, Output, refuse_history, require_every_round, small_output
from abstraction_cli.games.merged_index import MergedIndexer
from abstraction_cli.games.projection import projection_of
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import has_merged_suits, table_indexer
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.runtime.blocks import Runner

RAW_ENTRY = np.dtype("<u4")
CFRM_HEADER = struct.Struct("<ii")  # the round, and its number of buckets
_BLOCK_CLASSES = 1 << 20


def _table_pieces(
    runner: Runner, *, header: bytes, source: BucketMap, groups: tuple[int, ...], entry: np.dtype[np.generic]
) -> Iterator[bytes | Array]:
    """The header, and then the bucket of each class of the index for `groups`."""
    buckets, game = source.checked_buckets, source.game

    def entries_of(classes: slice) -> Array:
        if groups == source.groups:
            return buckets[classes].astype(entry)
        # The table keeps the deal order and the map does not, so several entries share each of the map's classes.
        return buckets[projection_of(game, groups, source.groups)(classes)].astype(entry)

    yield header
    label = f"{source.file.path.name}: writing"
    yield from runner.map(entries_of, table_indexer(game, groups).size, _BLOCK_CLASSES, label)


def npy_header(entry: np.dtype[np.generic], shape: tuple[int, ...]) -> bytes:
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": entry.str, "fortran_order": False, "shape": shape})
    return stream.getvalue()


def _one_file_a_round(export: Export, layout: str) -> Iterator[Output]:
    game = export.game
    if export.options.ordered and has_merged_suits(game):
        raise InputError(f"{game.name} has too many hands for --ordered. Its tables follow the index with merged suits")
    if not export.options.ordered:
        refuse_history(export, layout, advice=", or --ordered for tables in the ordered index")
    for source in export.maps:
        groups = game.groups(source.round, history=export.options.ordered)
        entries = table_indexer(game, groups).size
        entry = RAW_ENTRY if layout == "raw" else source.buckets.dtype
        header = b"" if layout == "raw" else npy_header(entry, (entries,))
        suffix = ".bin" if layout == "raw" else ".npy"
        yield Output(
            path=export.to / (game.round_names[source.round] + suffix),
            size=len(header) + entries * entry.itemsize,
            pieces=partial(_table_pieces, header=header, source=source, groups=groups, entry=entry),
        )
        if isinstance(source.indexer, MergedIndexer):
            # With this, a reader needs only the usual index of the board, and need not merge boards itself.
            starts = source.indexer.starts[source.indexer.board_of_class].astype(RAW_ENTRY)
            header = b"" if layout == "raw" else npy_header(RAW_ENTRY, starts.shape)
            yield small_output(
                export.to / f"{game.round_names[source.round]}-boards{suffix}", header + starts.tobytes()
            )


def raw(export: Export) -> list[Output]:
    return list(_one_file_a_round(export, "raw"))


def npy(export: Export) -> list[Output]:
    return list(_one_file_a_round(export, "npy"))


def is_cfrm_game(game: Game) -> bool:
    """Whether the game is dealt as hold'em is, for as many rounds as it has."""
    return game.hole_cards == 2 and game.board_cards == (0, 3, 1, 1)[: len(game.rounds)]


def check_cfrm_game(game: Game) -> None:
    if not is_cfrm_game(game):
        raise InputError(
            f"poker-cfrm's tables are of two hole cards and boards of 3, 4 and 5, which {game.name} does not deal"
        )


def poker_cfrm(export: Export) -> list[Output]:
    check_cfrm_game(export.game)
    require_every_round(export, "poker-cfrm")
    refuse_history(export, "poker-cfrm")
    if export.game.deck_size != 52:
        export.notices.append("poker-cfrm indexes 52 cards, so for this deck it needs an indexer of its own")

    def pieces(runner: Runner) -> Iterator[bytes | Array]:
        for source in export.maps:
            header = CFRM_HEADER.pack(source.round, source.n_buckets)
            yield from _table_pieces(runner, header=header, source=source, groups=source.groups, entry=RAW_ENTRY)

    size = sum(CFRM_HEADER.size + RAW_ENTRY.itemsize * each.indexer.size for each in export.maps)
    return [Output(export.to, size, pieces)]
