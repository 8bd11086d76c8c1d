"""Read a table that goes board by board in the order of the hand index, for a game of two hole cards and a board.

The suits of the hole cards are the fastest digits of the index. So the classes that have the same cards in the other
suits are consecutive, and are called a *slab*. A slab is filled board by board, and is small enough for the cache.
"""
from board_rows cimport Layout, Row, row_of, unpack_layout
from compiler cimport lowest_bit
from hand_index cimport Configuration, IndexTables, multisets, shape_at
from hand_unindex cimport decode_index, ranks_of_digit
from hole_classes cimport ROW, without_rank
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t


cdef inline uint64_t next_mask(uint64_t mask) noexcept nogil:
    """The next larger number with as many bits set (Gosper's step). After 0 comes one beyond every rank mask."""
    cdef uint64_t raised = mask + (mask & -mask)
    return raised | (raised ^ mask) >> (lowest_bit(mask) + 2) if mask else 1 << 16


cdef inline int64_t list_cards_of_suit(const IndexTables *tables, uint64_t on_board, int64_t *ranks,
                                       int64_t *values) noexcept nogil:
    """List the ranks that a suit's one hole card can have, and the suit's value with each. Return their number."""
    cdef int64_t rank, count = 0
    for rank in range(tables.ranks):
        ranks[count], values[count] = rank, rank + tables.ranks * tables.colex[without_rank(on_board, rank)]
        count += ~on_board >> rank & 1
    return count


cdef inline void copy_suited(const Layout *layout, const IndexTables *tables, uint64_t others, int64_t count,
                             const uint32_t *table, uint32_t *out) noexcept nogil:
    """Fill a slab whose holes are both of suit 0, of which the board has `count` cards besides its `others`."""
    cdef int64_t ranks = tables.ranks, digits = ranks * (ranks - 1) // 2, high, low, hole
    cdef uint64_t mask = (1ULL << count) - 1, without_high
    cdef Row row
    while not mask >> ranks:
        row = row_of(layout, others | mask)
        for high in range(ranks):
            without_high = without_rank(mask, high)
            for low in range(0 if mask >> high & 1 else high):
                if not mask >> low & 1:
                    hole = (high * (high - 1) >> 1) + low  # its number in the deck, and its digit in the index
                    out[hole + digits * tables.colex[without_rank(without_high, low)]] = (
                        table[row.start + row.columns[hole]]
                    )
        mask = next_mask(mask)


cdef inline void copy_offsuit(const Layout *layout, const IndexTables *tables, const Configuration *configuration,
                              uint64_t others, const uint32_t *table, uint32_t *out) noexcept nogil:
    """Fill a slab whose holes are of the suits 0 and 1. The board has `others` in the rest."""
    cdef int64_t ranks = tables.ranks, i, j, n_first, n_second, larger
    cdef bint in_one_run = configuration.left_in_run[0] == 2
    cdef uint64_t first, second = (1ULL << shape_at(configuration, 1) - tables.shape_unit[0]) - 1
    cdef int64_t card_ranks[2][ROW]
    cdef int64_t values[2][ROW]
    cdef const uint16_t *columns
    cdef const uint32_t *own
    cdef uint32_t *line
    cdef Row row
    while not second >> ranks:
        n_second = list_cards_of_suit(tables, second, card_ranks[1], values[1])
        first = second if in_one_run else (1ULL << shape_at(configuration, 0) - tables.shape_unit[0]) - 1
        while not first >> ranks:
            n_first = list_cards_of_suit(tables, first, card_ranks[0], values[0])
            row = row_of(layout, others | first | second << 16)
            own = table + row.start
            for j in range(n_second):
                columns = row.columns + tables.suits * (ranks * (ranks - 1) >> 1) + card_ranks[1][j]
                if in_one_run:
                    for i in range(n_first):
                        larger = max(values[0][i], values[1][j])
                        out[multisets(larger, 2) + min(values[0][i], values[1][j])] = (
                            own[columns[ranks * card_ranks[0][i]]]
                        )
                else:
                    line = out + configuration.stride[1] * values[1][j]
                    for i in range(n_first):
                        line[values[0][i]] = own[columns[ranks * card_ranks[0][i]]]
            first = next_mask(first)
        second = next_mask(second)


def copy_slabs(board_layout, const uint32_t[::1] table, *, int64_t start, uint32_t[:, ::1] out):
    """Copy values from their entries to the classes of some consecutive slabs.

    table[entries]            in
    start                     in   the first class of a slab
    out[slabs, slab's size]   out  for slabs of one configuration
    """
    cdef Layout unpacked = unpack_layout(board_layout)
    cdef const Layout *layout = &unpacked
    cdef const IndexTables *tables = layout.index_tables
    cdef const Configuration *configuration
    cdef int64_t values[4]
    cdef int64_t slab, suit, first_count
    cdef uint64_t others
    with nogil:
        for slab in range(out.shape[0]):
            configuration = decode_index(tables, start + slab * out.shape[1], values)
            others = 0
            for suit in range(1, tables.suits):
                if <int64_t>shape_at(configuration, suit) < tables.shape_unit[0]:  # it has no hole card
                    others |= ranks_of_digit(tables, values[suit], shape_at(configuration, suit), 0) << 16 * suit
            first_count = shape_at(configuration, 0) - 2 * tables.shape_unit[0]
            if first_count >= 0:
                copy_suited(layout, tables, others, first_count, &table[0], &out[slab, 0])
            else:
                copy_offsuit(layout, tables, configuration, others, &table[0], &out[slab, 0])
