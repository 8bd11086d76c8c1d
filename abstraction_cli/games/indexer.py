"""Numbers the classes of hands from 0, with no gaps, in the order of Waugh 2013.

A *class* is the hands that differ only in the names of their suits, such as AsKs and AhKh. They play alike, so every
table of features or buckets has one entry for each class. A hand is a list of *groups* of cards, such as the hole and
the flop. Order matters between groups, and not inside one.

Each suit of a hand has a *shape* (its number of cards in each group) and a *value* (which ranks those are). The shapes
in falling order are the hand's *configuration*. Each configuration has one block of indices, and the values give the
place in that block. This module lists the configurations, and cext/lookup/hand_index.h does the rest for each hand.
docs/hand-index.md gives the order in full.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import indexing
from abstraction_cli.kernels.arrays import I64, U8, Array

# These limits come from the sizes of the kernels' arrays and integers.
MAX_GROUPS = 8
_MAX_SHAPES = 1 << 16
_MAX_CONFIGURATIONS = 1 << 15
_MAX_CAPACITY = 1 << 48
_MAX_SIZE = 1 << 58

_Shape = tuple[int, ...]


def _configurations(left: _Shape, suits: int, ranks: int, ceiling: _Shape) -> Iterator[tuple[_Shape, ...]]:
    """Yield, in rising order, every way to share out the cards `left` in each group among that many suits.

    Each way is a falling list of shapes, none of which is above `ceiling`.
    """
    if suits == 1:
        if left <= ceiling and sum(left) <= ranks:
            yield (left,)
        return
    for shape in itertools.product(*(range(count + 1) for count in left)):
        if shape > ceiling:
            return
        if sum(shape) <= ranks:
            rest = tuple(total - count for total, count in zip(left, shape, strict=True))
            for others in _configurations(rest, suits - 1, ranks, shape):
                yield (shape, *others)


def _capacity(shape: _Shape, ranks: int) -> int:
    """The number of values that a shape has: the ways to choose each group's ranks from those not yet used."""
    return math.prod(math.comb(ranks - sum(shape[:group]), count) for group, count in enumerate(shape))


@dataclass(frozen=True)
class _Block:
    """The indices of one configuration. Each list has an entry for each of the four suits, in falling order."""

    size: int
    shape_codes: list[int]
    strides: list[int]
    capacities: list[int]
    left_in_run: list[int]

    def fields(self, offset: int) -> list[int]:
        """The fields of a Configuration of cext/lookup/hand_index.h, for a block that starts at `offset`."""
        key = functools.reduce(lambda codes, code: codes << 16 | code, self.shape_codes)
        return [key, offset, *self.strides, *self.capacities, *self.left_in_run]


class LastCardBlock(NamedTuple):
    """A block of indices, seen as an array [outer, ranks, inner] in which the last card's rank is the middle axis.

    The suit of the last card has a shape that no other has, and that card is the top digit of its value. So the hands
    that differ only in its rank lie `inner` apart. If the last group has several cards, there is one "rank".
    """

    start: int
    outer: int
    ranks: int
    inner: int


def _block_of(shapes: tuple[_Shape, ...], ranks: int, shape_units: list[int]) -> _Block:
    """Lay out a configuration's block. Suits of equal shape form a *run*, whose values are numbered as a multiset."""
    codes, strides, capacities, left_in_run = [], [], [], []
    size = 1
    for shape, run in itertools.groupby(shapes):
        length = len(list(run))
        capacity = _capacity(shape, ranks)
        code = sum(count * unit for count, unit in zip(shape, shape_units, strict=True))
        for left in range(length, 0, -1):
            codes.append(code)
            strides.append(size)
            capacities.append(capacity)
            left_in_run.append(left)
        size *= math.comb(capacity + length - 1, length)
    return _Block(size=size, shape_codes=codes, strides=strides, capacities=capacities, left_in_run=left_in_run)


def checked_indices(hands: Array, index: Callable[[U8, I64], int], *, size: int, ranks: int, suits: int) -> I64:
    """Index a user's hands[n, size] by a kernel that returns the first row with a bad card, and refuse such a row."""
    if hands.ndim != 2 or hands.shape[1] != size or hands.dtype.kind not in "iu":
        raise InputError(f"expected integers of shape (n, {size}), not {hands.dtype} of shape {hands.shape}")
    cards = np.ascontiguousarray(hands, np.uint8)
    if hands.dtype != np.uint8 and hands.size and not 0 <= hands.min() <= hands.max() <= 255:
        cards[hands.astype(np.uint64) > 255] = 255  # or a number such as 257 would wrap round to a real card
    indices = np.empty(len(hands), np.int64)
    bad_row = index(cards, indices)
    if bad_row >= 0:
        hand = hands[bad_row].tolist()
        foreign = [card for card in hand if not (0 <= card < 4 * ranks and card % 4 < suits)]
        cause = f"{foreign[0]} is not a card of the deck" if foreign else "a card is repeated"
        raise InputError(f"row {bad_row}, {hand}: {cause}")
    return indices


class Indexer:
    """The index for one deck and one list of group sizes. A card is 4 * rank + suit.

    size              the number of classes
    cards             the number of cards in a hand
    capacities        the number of values of each shape, by the shape's code
    tables            all that the kernels need to know, as one array
    last_card_blocks  the whole index, block by block
    slabs             for each block, its start, its number of slabs and their length. A *slab* is the consecutive
                      classes that have the same cards in the suits that hold no hole card.
    """

    def __init__(self, ranks: int, suits: int, groups: tuple[int, ...]) -> None:
        self.ranks, self.suits, self.groups = ranks, suits, groups
        self.cards = sum(groups)
        too_large = InputError(f"the groups {list(groups)} are too large to index")
        if not (1 <= ranks <= 13 and 1 <= suits <= 4 and groups and min(groups) > 0 and self.cards <= ranks * suits):
            raise InputError(f"cannot deal the groups {list(groups)} from {ranks} ranks in {suits} suits")
        if len(groups) > MAX_GROUPS or math.prod(size + 1 for size in groups) > _MAX_SHAPES:
            raise too_large

        # A shape's code has a digit for each group, the first most significant, so codes sort as shapes do.
        shape_units = [math.prod(size + 1 for size in groups[group + 1 :]) for group in range(len(groups))]
        absent_suits = ((0,) * len(groups),) * (4 - suits)  # the kernels always work on four suits
        rows: list[list[int]] = []
        self.capacities: dict[int, int] = {}
        self.last_card_blocks: list[LastCardBlock] = []
        self.slabs: list[tuple[int, int, int]] = []
        self.size = 0
        for shapes in _configurations(groups, suits, ranks, ceiling=groups):
            block = _block_of(shapes + absent_suits, ranks, shape_units)
            rows.append(block.fields(offset=self.size))
            self.capacities.update(zip(block.shape_codes, block.capacities, strict=True))
            place = max(range(suits), key=lambda place: shapes[place][-1])
            last_ranks = ranks + 1 - sum(shapes[place]) if groups[-1] == 1 else 1
            span = block.strides[place] * block.capacities[place] if groups[-1] == 1 else block.size
            self.last_card_blocks.append(LastCardBlock(self.size, block.size // span, last_ranks, span // last_ranks))
            slab = [*block.strides, block.size][sum(shape[0] > 0 for shape in shapes)]
            self.slabs.append((self.size, block.size // slab, slab))
            self.size += block.size
            if len(rows) > _MAX_CONFIGURATIONS or self.size > _MAX_SIZE or max(block.capacities) > _MAX_CAPACITY:
                raise too_large
        self.tables = indexing.pack_tables(
            ranks=ranks, suits=suits, groups=groups, shape_units=shape_units, configurations=np.array(rows, np.uint64)
        )

    @property
    def hands(self) -> int:
        """The number of hands in all the classes together: the ways to deal each group in turn from the whole deck."""
        return _capacity(self.groups, self.ranks * self.suits)

    def index(self, hands: Array) -> I64:
        """Return the class of each row of hands[n, cards], whose cards come group by group. The cards are checked."""
        return checked_indices(
            hands, functools.partial(indexing.index, self.tables), size=self.cards, ranks=self.ranks, suits=self.suits
        )

    def index_one(self, cards: bytes) -> int:
        """The class of one hand, whose cards are not checked."""
        return indexing.index_one(self.tables, cards)

    def unindex(self, indices: Array) -> U8:
        """Return hands[n, cards]: one hand from each of the classes indices[n]."""
        if len(indices) and not 0 <= indices.min() <= indices.max() < self.size:
            raise InputError(f"an index must be from 0 to {self.size - 1:,}")
        hands = np.empty((len(indices), self.cards), np.uint8)
        indexing.unindex(self.tables, np.ascontiguousarray(indices, np.int64), hands)
        return hands

    def multiplicities(self, classes: slice = slice(None)) -> U8:
        """Return the number of hands in each of some consecutive classes, or by default in every class."""
        start, stop, _ = classes.indices(self.size)
        counts = np.empty(max(0, stop - start), np.uint8)
        if len(counts):
            indexing.multiplicities(self.tables, start, counts)
        return counts


@functools.cache
def _cached_indexer(ranks: int, suits: int, groups: tuple[int, ...]) -> Indexer:
    return Indexer(ranks, suits, groups)


def indexer_of(game: Game, groups: tuple[int, ...]) -> Indexer:
    """The index of the given groups on the game's deck, which is built only once."""
    return _cached_indexer(len(game.ranks), game.suits, groups)


def round_indexer(game: Game, round_: int) -> Indexer:
    """The index of a round's hands without history, in which the whole board is one group."""
    return indexer_of(game, game.groups(round_))


def without_history(game: Game, groups: tuple[int, ...], classes: I64) -> I64:
    """Turn classes of the given groups into those of the same hands with the whole board as one group."""
    if len(groups) <= 2:
        return classes
    hands = indexer_of(game, groups).unindex(classes)
    return indexer_of(game, (groups[0], sum(groups[1:]))).index(hands)
