"""A number for each of a seat's buckets and sequences, laid out for a traversal.

The numbers may be regrets, an average strategy or a realization plan. A traversal reads any of them as a strategy, by
regret matching: at each information set it plays the actions in proportion to the positive parts of their numbers.

Files and other solvers use the *plain* layout, which is one array [buckets, sequences] for each round. The layout here
differs in two ways: it is split by chunk, with the histories as lanes, and its buckets are renumbered.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.tree import sequence_counts
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I32, Array, aligned_empty
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.exact.chunks import chunks_of
from abstraction_cli.solving.exact.hands import hands_of
from abstraction_cli.solving.exact.lanes import LANES

_BLOCK_BUCKETS = 256  # converted between layouts at a time, so that the copy stays in the CPU's cache


def aligned_zeros(*shape: int) -> F32:
    """Floats that start on a 64-byte boundary, as the kernel's vectors must."""
    array: F32 = aligned_empty(math.prod(shape), np.float32).reshape(shape)
    array.fill(0)
    return array


@dataclass(frozen=True)
class UsedBuckets:
    """The buckets of a round that hold some hand, renumbered in the order in which a traversal first meets them.

    With no abstraction a hand's bucket is then its own number, and a traversal reads its tables from start to end.
    """

    of_hand: I32  # the new number of each hand's bucket
    plain_numbers: Array  # for each new number, the bucket's number in the card abstraction
    plain_count: int  # the card abstraction's number of buckets, empty ones included

    @property
    def count(self) -> int:
        return len(self.plain_numbers)

    @property
    def are_shared(self) -> bool:
        """Whether some bucket holds more than one hand."""
        return self.count < len(self.of_hand)


def used_buckets(game: Game, abstraction: CardAbstraction) -> list[UsedBuckets]:
    """For each round, find the bucket of every hand, and renumber the buckets."""
    rounds = []
    for round_, (hands, buckets) in enumerate(zip(hands_of(game), abstraction, strict=True)):
        keeps_deal_order = buckets.groups == game.ordered_groups(round_)
        plain = buckets.of_classes(hands.indices) if keeps_deal_order else buckets.of(game, hands.cards)
        hand_numbers = np.arange(hands.count, dtype=np.int32)
        first_hands = np.full(buckets.count, hands.count, np.int32)
        np.minimum.at(first_hands, plain, hand_numbers)
        in_order_met = plain[first_hands[plain] == hand_numbers]
        new_numbers = np.empty(buckets.count, np.int32)
        new_numbers[in_order_met] = np.arange(len(in_order_met), dtype=np.int32)
        rounds.append(UsedBuckets(of_hand=new_numbers[plain], plain_numbers=in_order_met, plain_count=buckets.count))
    return rounds


class Tables:
    """One seat's numbers for the whole game.

    `weights[round][chunk]` is an array [buckets, sequences, LANES]. Those arrays lie one after another in `cells`, and
    share its memory. If no cells are given they are made as float32, which a traversal needs, and all zero, which is
    the uniform strategy.
    """

    def __init__(self, game: Game, seat: int, buckets: list[UsedBuckets], cells: Array | None = None) -> None:
        self.game, self.seat, self.buckets = game, seat, buckets
        shapes = [
            [(used.count, chunk.common_tree.sequence_counts[seat], LANES) for chunk in chunks]
            for used, chunks in zip(buckets, chunks_of(game), strict=True)
        ]
        sizes = [math.prod(shape) for round_shapes in shapes for shape in round_shapes]
        self.cells = aligned_zeros(sum(sizes)) if cells is None else cells
        pieces = iter(np.split(self.cells, np.cumsum(sizes)))
        self.weights = [[next(pieces).reshape(shape) for shape in round_shapes] for round_shapes in shapes]

    def to_plain(self) -> list[Array]:
        """A copy in the plain layout, whose sequences are in the order of betting.tree.sequence_text."""
        tables = []
        for round_, n_sequences in enumerate(sequence_counts(self.game, self.seat)):
            table = np.zeros((self.buckets[round_].plain_count, n_sequences), self.cells.dtype)
            for plain_cells, weights in self._blocks(round_):
                table[plain_cells] = weights
            tables.append(table)
        return tables

    def fill(self, plain: Iterable[Array]) -> Tables:
        """Copy in each round's table from the plain layout, and return self."""
        for round_, table in enumerate(plain):
            for plain_cells, weights in self._blocks(round_):
                weights[...] = table[plain_cells]
        return self

    def _blocks(self, round_: int) -> Iterator[tuple[tuple[Array, Array], F32]]:
        """Cover a round with pairs of an index into its plain table, and the same cells here, writable.

        Both give arrays [some buckets, a chunk's histories, the sequences of one history].
        """
        plain_numbers = self.buckets[round_].plain_numbers
        for start in range(0, len(plain_numbers), _BLOCK_BUCKETS):
            block = slice(start, start + _BLOCK_BUCKETS)
            for chunk, weights in zip(chunks_of(self.game)[round_], self.weights[round_], strict=True):
                firsts = np.array([history.first_sequences[self.seat] for history in chunk.histories])
                sequences = firsts[:, None] + np.arange(weights.shape[1])
                used_lanes = weights[block, :, : len(chunk.histories)]
                yield (plain_numbers[block, None, None], sequences), used_lanes.transpose(0, 2, 1)
