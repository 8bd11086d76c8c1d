# Find a board's row in a table that goes board by board.
#
# features/board_layout.py explains the layout, and the words row, column, entry, live suit and pattern. Boards, holes
# and deals are card sets, with bit 16 * suit + rank for each card.
from hand_index cimport IndexTables, suit_mask, unpack_tables
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t


ctypedef struct Arranged:
    uint64_t key  # the same for all the boards of a row
    int64_t pattern  # 8 * (live suits), plus bit p if the live suits at places p and p + 1 have the same ranks
    int64_t order  # the suit at each place, two bits for each from the lowest


ctypedef struct Row:
    int64_t start, end  # of its entries
    const uint16_t *columns  # by hole


# The attributes of a BoardLayout.
ctypedef struct Layout:
    const IndexTables *index_tables
    const uint64_t *holes
    const uint64_t *keys
    const int32_t *row_of_slot
    const int64_t *starts
    const uint16_t *columns  # [any, holes]
    const uint16_t *columns_of_board  # [patterns, 256 orders]
    int64_t n_holes, n_slots, suits, live_from


cdef inline Layout unpack_layout(object layout) except *:
    """Pointers into a features.board_layout.BoardLayout, which must outlive them."""
    cdef const uint64_t[::1] holes = layout.holes, keys = layout.keys
    cdef const int32_t[::1] row_of_slot = layout.row_of_slot
    cdef const int64_t[::1] starts = layout.starts
    cdef const uint16_t[:, ::1] columns = layout.columns, columns_of_board = layout.columns_of_board
    return Layout(unpack_tables(layout.index_tables), &holes[0], &keys[0], &row_of_slot[0], &starts[0],
                  &columns[0, 0], &columns_of_board[0, 0], holes.shape[0], row_of_slot.shape[0], layout.game.suits,
                  layout.live_from)


cdef inline uint64_t count_ranks(uint64_t mask) noexcept nogil:
    """The bits of a 16-bit mask. The baseline CPU has no instruction for this."""
    mask -= mask >> 1 & 0x5555
    mask = (mask & 0x3333) + (mask >> 2 & 0x3333)
    mask = (mask + (mask >> 4)) & 0x0f0f
    return (mask + (mask >> 8)) & 31


cdef inline Arranged arrange(uint64_t board, int64_t suits, int64_t live_from) noexcept nogil:
    """Put a board's suits in falling order of their cards, and forget which dead suit each dead card is in."""
    cdef uint64_t masks[4]
    cdef uint64_t mask
    cdef int64_t place, other, live = 0
    cdef Arranged found = Arranged(0, 0, 0)
    for place in range(suits):  # an insertion sort by size and then ranks, with each suit's number in the low bits
        mask = suit_mask(board, place)
        mask = count_ranks(mask) << 18 | mask << 2 | 3 - place
        for other in range(place):
            masks[other], mask = max(masks[other], mask), min(masks[other], mask)
        masks[place] = mask
    for place in range(suits):
        found.order |= (3 - (masks[place] & 3)) << 2 * place
        live += <int64_t>(masks[place] >> 18) >= live_from
        masks[place] = masks[place] >> 2 & 0xffff
    for place in range(live - 1):
        found.pattern |= (masks[place] == masks[place + 1]) << place
    found.pattern |= live << 3
    for place in range(live, suits):  # each rank's dead cards move to the first dead suits
        for other in range(place + 1, suits):
            masks[place], masks[other] = masks[place] | masks[other], masks[place] & masks[other]
    for place in range(suits):
        found.key |= masks[place] << 16 * place
    found.key |= <uint64_t>live << 61
    return found


cdef inline int64_t find_slot(const int32_t *row_of_slot, int64_t n_slots, const uint64_t *keys,
                              uint64_t key) noexcept nogil:
    """In a hash table of rows by their keys, find the slot that holds a key's row, or else an empty one, which is -1.

    The number of slots is a power of two.
    """
    cdef int64_t slot = ((key ^ key >> 29) * 0x9E3779B97F4A7C15ULL) >> 32 & n_slots - 1
    while row_of_slot[slot] >= 0 and keys[row_of_slot[slot]] != key:
        slot = slot + 1 & n_slots - 1
    return slot


cdef inline Row row_of(const Layout *layout, uint64_t board) noexcept nogil:
    """The row of any board of the round, whether or not it is canonical."""
    cdef Arranged found = arrange(board, layout.suits, layout.live_from)
    cdef int64_t row = max(layout.row_of_slot[find_slot(layout.row_of_slot, layout.n_slots, layout.keys, found.key)], 0)
    cdef int64_t kind = layout.columns_of_board[256 * found.pattern + found.order]
    return Row(layout.starts[row], layout.starts[row + 1], layout.columns + kind * layout.n_holes)
