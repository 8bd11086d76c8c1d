"""The hand index: from hands to the numbers of their classes and back, and how many hands each class has.

A class is the hands that differ only in the names of their suits. hand_index.h explains the method and its terms, and
games.indexer.Indexer is the checked way to call these functions. A card is 4 * rank + suit.
"""
from hand_index cimport (
    RANK_MASKS,
    SLOTS,
    Configuration,
    IndexTables,
    are_cards_of_deck,
    index_of_cards,
    shape_at,
    slot_of,
    unpack_tables,
)
from hand_unindex cimport advance, decode_index, fastest_position, ranks_of_digit, steps_left
from hole_classes cimport ROW, hole_classes
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

import math

import numpy as np


def pack_tables(*, int ranks, int suits, groups, shape_units, const uint64_t[:, ::1] configurations):
    """Return an IndexTables struct as an array, which the kernels take as `index_tables`.

    ranks, suits           in  the deck's
    groups[g]              in  the number of cards in each group
    shape_units[g]         in  what one card of each group adds to a shape's code
    configurations[n, 14]  in  the fields of each Configuration, in the struct's order
    """
    cdef int64_t count = configurations.shape[0], i, mask, rank
    cdef uint64_t slot
    packed = np.zeros((sizeof(IndexTables) + count * sizeof(Configuration)) // 8, np.uint64)
    cdef IndexTables *tables = <IndexTables *>unpack_tables(packed)
    tables.ranks = ranks
    tables.suits = suits
    tables.n_groups = len(groups)
    tables.n_configurations = count
    for i in range(len(groups)):
        tables.groups[i] = groups[i]
        tables.shape_unit[i] = shape_units[i]
    for rank in range(16):
        for i in range(16):
            tables.choose[rank][i] = math.comb(rank, i)
    for mask in range(RANK_MASKS):
        for rank in range(13):
            if mask >> rank & 1:
                tables.size[mask] += 1
                tables.colex[mask] += tables.choose[rank][tables.size[mask]]
    memcpy(tables.configurations, &configurations[0, 0], count * sizeof(Configuration))
    for i in range(count):
        slot = slot_of(configurations[i, 0])
        while tables.slots[slot]:
            slot = (slot + 1) & (SLOTS - 1)
        tables.slots[slot] = i + 1
    return packed


def index(const uint64_t[::1] index_tables, const uint8_t[:, ::1] hands, int64_t[::1] indices):
    """Find each hand's class. Stop at the first hand with a repeated card or one from outside the deck, and return its
    row. Return -1 if there is none.

    index_tables     in   from pack_tables
    hands[n, cards]  in   cards, group by group
    indices[n]       out  classes
    """
    cdef const IndexTables *tables = unpack_tables(index_tables)
    cdef int64_t row, bad_row = -1
    with nogil:
        for row in range(hands.shape[0]):
            if not are_cards_of_deck(tables, &hands[row, 0], hands.shape[1]):
                bad_row = row
                break
            indices[row] = index_of_cards(tables, &hands[row, 0])
    return bad_row


def index_one(const uint64_t[::1] index_tables, bytes cards):
    """The class of one hand, whose cards must be valid and as many as the groups have."""
    return index_of_cards(unpack_tables(index_tables), cards)


def index_holes(const uint64_t[::1] index_tables, const uint64_t[::1] deck_holes, const uint64_t[::1] boards,
                const uint16_t[:, ::1] holes, int32_t[:, ::1] indices):
    """Find the indices of many holes on each of some boards, far faster than `index` would.

    index_tables    in   of the groups [hole, board], with fewer than 2^31 classes
    deck_holes      in   Deck.holes
    boards[n]       in   card sets
    holes[n, k]     in   the numbers of holes that are live on each board
    indices[n, k]   out
    """
    cdef const IndexTables *tables = unpack_tables(index_tables)
    cdef int32_t[::1] class_of_hole = np.empty(deck_holes.shape[0] + ROW, np.int32)
    cdef int64_t board, i
    with nogil:
        for board in range(boards.shape[0]):
            hole_classes(tables, boards[board], &deck_holes[0], deck_holes.shape[0], &class_of_hole[0])
            for i in range(holes.shape[1]):
                indices[board, i] = class_of_hole[holes[board, i]]


def label_holes(const uint64_t[::1] index_tables, const uint64_t[::1] deck_holes, const uint64_t[::1] boards, *,
                const uint16_t[:, ::1] row_of_hole, const int64_t[::1] ends, const int32_t[::1] label_of_row,
                int32_t[::1] indices, int32_t[::1] labels):
    """List the index and the label of every live hole on some boards, where several holes may share a labelled row.

    index_tables, deck_holes, boards[n]  in   as for `index_holes`
    row_of_hole[n, holes]                in   counted from the board's first row; 0 for a blocked hole
    ends[n]                              in   where each board's rows end
    label_of_row[rows]                   in
    indices, labels[n * live + 1]        out  the last of each is scratch space
    """
    cdef const IndexTables *tables = unpack_tables(index_tables)
    cdef int32_t[::1] class_of_hole = np.empty(deck_holes.shape[0] + ROW, np.int32)
    cdef const int32_t *own_labels = &label_of_row[0]
    cdef int64_t board, hole, count = 0
    cdef int32_t found
    with nogil:
        for board in range(boards.shape[0]):
            hole_classes(tables, boards[board], &deck_holes[0], deck_holes.shape[0], &class_of_hole[0])
            for hole in range(deck_holes.shape[0]):
                # A blocked hole is written too, and then overwritten, which saves a branch.
                found = class_of_hole[hole]
                indices[count], labels[count] = found, own_labels[row_of_hole[board, hole]]
                count += found >= 0
            own_labels = &label_of_row[0] + ends[board]


def unindex(const uint64_t[::1] index_tables, const int64_t[::1] indices, uint8_t[:, ::1] hands):
    """Find one hand of each class: the one in which suit k is the suit at position k of the configuration.

    index_tables     in   from pack_tables
    indices[n]       in   classes
    hands[n, cards]  out  cards, group by group
    """
    cdef const IndexTables *tables = unpack_tables(index_tables)
    cdef const Configuration *configuration
    cdef int64_t values[4]
    cdef uint64_t used[4]  # each suit's ranks in earlier groups
    cdef uint64_t mask
    cdef int64_t row, group, suit, shape, count, radix, rank, column
    with nogil:
        for row in range(indices.shape[0]):
            configuration = decode_index(tables, indices[row], values)
            column = 0
            used[0] = used[1] = used[2] = used[3] = 0
            for group in range(tables.n_groups):
                for suit in range(tables.suits):
                    shape = shape_at(configuration, suit)
                    count = shape // tables.shape_unit[group] % (tables.groups[group] + 1)
                    if count == 0:
                        continue
                    # This group's ranks are the lowest digit that is left of the suit's value.
                    radix = tables.choose[tables.ranks - tables.size[used[suit]]][count]
                    mask = ranks_of_digit(tables, values[suit] % radix, count, used[suit])
                    values[suit] //= radix
                    used[suit] |= mask
                    for rank in range(tables.ranks):
                        if mask >> rank & 1:
                            hands[row, column] = 4 * rank + suit
                            column += 1


def multiplicities(const uint64_t[::1] index_tables, int64_t start, uint8_t[::1] counts):
    """Count the hands in each of n consecutive classes.

    Every renaming of the suits gives another hand of the class, unless it only swaps suits that are alike in shape and
    value. So the count is the number of renamings, divided by k! for each k suits that are alike.

    index_tables  in   from pack_tables
    start         in   the first class
    counts[n]     out  the number of hands in each
    """
    cdef const IndexTables *tables = unpack_tables(index_tables)
    cdef int64_t values[4]
    cdef const Configuration *configuration = decode_index(tables, start, values)
    cdef int64_t row = 0, position, alike, stretch, is_repeat
    cdef int64_t repeats  # bit p is set if the suits at positions p and p + 1 are alike
    cdef uint8_t count_of_repeats[8]
    for repeats in range(8):
        count_of_repeats[repeats] = math.factorial(tables.suits)
        alike = 1
        for position in range(1, tables.suits):
            alike = alike + 1 if repeats >> (position - 1) & 1 else 1
            count_of_repeats[repeats] //= alike
    with nogil:
        while row < counts.shape[0]:
            repeats = 0
            for position in range(3):
                is_repeat = (configuration.left_in_run[position] > 1) & (values[position] == values[position + 1])
                repeats |= is_repeat << position
            # The fastest value equals no other of its run until it reaches its top, so the count holds until then.
            stretch = min(max(steps_left(configuration, values), 1), counts.shape[0] - row)
            memset(&counts[row], count_of_repeats[repeats], stretch)
            row += stretch
            values[fastest_position(configuration)] += stretch - 1
            if not advance(configuration, values):
                configuration += 1
