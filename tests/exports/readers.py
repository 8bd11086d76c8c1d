"""Each solver's way to find a hand's bucket, in plain Python from docs/exports.md. Nothing here uses the writers."""

import itertools
import struct


def flat_entry(path, index, offset=0):
    with open(path, "rb") as stream:
        stream.seek(offset + 4 * index)
        return struct.unpack("<I", stream.read(4))[0]


def cfrm_tables(path, sizes):
    with open(path, "rb") as stream:
        tables = [
            (*struct.unpack("<ii", stream.read(8)), struct.unpack(f"<{size}I", stream.read(4 * size))) for size in sizes
        ]
        assert not stream.read()
    return tables


class Slumbot:
    """A card is rank * suits + suit."""

    def __init__(self, ranks, suits, streets):
        self.cards, self.suits, self.streets = ranks * suits, suits, streets
        self.numbers = [{} for _ in range(len(streets) + 1)]
        self._deal(())

    def _masks(self, groups):
        return [
            tuple(sum(1 << card // self.suits for card in group if card % self.suits == suit) for group in groups)
            for suit in range(self.suits)
        ]

    def _deal(self, board):
        self.numbers[len(board)][board] = len(self.numbers[len(board)])
        if len(board) < len(self.streets):
            left = [card for card in reversed(range(self.cards)) if not any(card in street for street in board)]
            for street in sorted(itertools.combinations(left, self.streets[len(board)])):
                if (masks := self._masks((*board, street))) == sorted(masks, reverse=True):
                    self._deal((*board, street))

    def entry(self, hole, board):
        """For a hole, and a board as a list of streets, in any suits."""
        masks = self._masks((*board, hole))
        renaming = sorted(range(self.suits), key=masks.__getitem__, reverse=True)
        *board, hole = (
            tuple(
                sorted((card - card % self.suits + renaming.index(card % self.suits) for card in group), reverse=True)
            )
            for group in (*board, hole)
        )
        dealt = sum(board, ())
        lowered, left = [card - sum(other < card for other in dealt) for card in hole], self.cards - len(dealt)
        number = self.numbers[len(board)][tuple(board)]
        if len(hole) == 1:
            return number * left + lowered[0]
        return number * (left * (left - 1) // 2) + lowered[0] * (lowered[0] - 1) // 2 + lowered[1]
