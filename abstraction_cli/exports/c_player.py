"""Write a stored strategy for the C player: one file with its tree and a byte for each action, and the player's source.

cext/lookup/abstraction_player.c reads the file, and its structs `Header` and `StoredRound` give the layout.
"""

import struct
from collections.abc import Callable, Iterator

import numpy as np

from abstraction_cli.betting.rules import betting_of, seats_of
from abstraction_cli.errors import InputError
from abstraction_cli.exports.c_sources import source_outputs
from abstraction_cli.exports.layout import Export, Output
from abstraction_cli.exports.table_file import FileLayout, padding
from abstraction_cli.games.hand_text import packed_hand_format
from abstraction_cli.games.rules import MAX_ROUNDS, MAX_SEATS
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.playing.strengths import bucket_strengths
from abstraction_cli.playing.table import packed_rules
from abstraction_cli.playing.tree_arrays import tree_arrays
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.stored import open_strategy

STRATEGY_FILE = "strategy.table"
_MAGIC = b"abstraction p 2\n"
_NUMBER = struct.Struct("<Q")
_ROUND, _SEAT = struct.Struct("<6Q2d"), struct.Struct("<6Q")


def _without_stray_bytes(nodes: Array) -> Array:
    """A copy with zeros between the fields, so that equal strategies give equal files."""
    copy = np.zeros(len(nodes), nodes.dtype)
    for field in nodes.dtype.names or ():
        copy[field] = nodes[field]
    return copy


class _StrategyFile:
    def __init__(self, export: Export, strategy: Strategy, buckets_checksum: Callable[[Runner], int]) -> None:
        self._strategy, self._buckets_checksum, game = strategy, buckets_checksum, export.game
        self._fields = packed_hand_format(game) + packed_rules(betting_of(game))
        of_rounds = MAX_ROUNDS * (_ROUND.size + MAX_SEATS * _SEAT.size)
        self._layout = layout = FileLayout(_MAGIC, _NUMBER.size + len(self._fields) + of_rounds)
        strengths = list(map(bucket_strengths, strategy.seats[0].abstraction, export.maps))
        places = [
            list(map(layout.add_to_index, (*arrays._replace(nodes=_without_stray_bytes(arrays.nodes)), of_buckets)))
            for arrays, (of_buckets, _) in zip(tree_arrays(game), strengths, strict=True)
        ]
        seats = [[strategy.layout(seat, round_) for seat in seats_of(game)] for round_ in game.rounds]
        of_levels = {own: list(map(layout.add_to_index, own.arrays)) or [0] * 3 for each in seats for own in each}
        for round_, (of_buckets, luck) in enumerate(strengths):
            self._fields += _ROUND.pack(game.cards_seen(round_), *places[round_], of_buckets.max(), luck)
            for own in seats[round_]:
                self._fields += _SEAT.pack(layout.add_table(own.size), own.buckets, own.columns, *of_levels[own])
            self._fields += bytes(_SEAT.size * (MAX_SEATS - len(seats[round_])))
        layout.add_table(_NUMBER.size)  # the checksum of the others
        self.size = layout.size

    def _tables(self) -> Iterator[bytes | Array]:
        game = self._strategy.game
        for round_ in game.rounds:
            for seat in seats_of(game):
                weights = self._strategy.seats[seat].weights(round_)
                yield from self._strategy.layout(seat, round_).rounded(weights)
                yield padding(weights.size)

    def pieces(self, runner: Runner) -> Iterator[bytes | Array]:
        yield self._layout.header(_NUMBER.pack(self._buckets_checksum(runner)) + self._fields)
        yield from self._layout.index
        crc = 0
        for piece in self._tables():
            crc = crc32(piece if isinstance(piece, bytes) else piece.data, crc)
            yield piece
        yield _NUMBER.pack(crc)


def c_player(export: Export, buckets_checksum: Callable[[Runner], int]) -> list[Output]:
    """`buckets_checksum` is that of the buckets' file, by which the player knows that the two belong together."""
    if len(export.maps) != len(export.game.rounds):
        raise InputError("a player needs the buckets of every round, so --strategy takes no --round")
    stored = open_strategy(export.folder, export.options.solve)
    if stored.solve.equilibrium:
        raise InputError("the equilibrium is not a strategy of the buckets, so it cannot be exported with them")
    file = _StrategyFile(export, stored.strategy, buckets_checksum)
    return [Output(export.to / STRATEGY_FILE, file.size, file.pieces), *source_outputs(export.to, "abstraction_player")]
