"""List the children of hands, from the next round's table that goes board by board.

Each `board_layout` is a features.board_layout.BoardLayout. board_rows.pxd says how boards, holes and deals are given.
"""
from board_rows cimport Layout, Row, row_of, unpack_layout
from compiler cimport lowest_bit, prefetch_far
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

import numpy as np

ctypedef fused value_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t


def list_hands(board_layout, const uint64_t[::1] boards, *, int64_t[::1] ends, uint16_t[::1] holes,
               int64_t[::1] entries):
    """List one hand for each entry in use on some boards: the first live hole of each column.

    boards[n]           in
    ends[n]             out  where each board's hands end in the two lists
    holes[n * holes]    out  the numbers of the holes
    entries[n * holes]  out  their entries
    """
    cdef Layout unpacked = unpack_layout(board_layout)
    cdef const Layout *layout = &unpacked
    cdef uint8_t[::1] is_listed = np.empty(layout.n_holes, np.uint8)
    cdef int64_t board, hole, column, count = 0
    cdef bint is_live
    cdef Row row
    with nogil:
        for board in range(boards.shape[0]):
            row = row_of(layout, boards[board])
            memset(&is_listed[0], 0, is_listed.shape[0])
            for hole in range(layout.n_holes):
                # Every hole is written, and kept only if it is wanted, which saves a branch.
                column, is_live = row.columns[hole], not layout.holes[hole] & boards[board]
                holes[count], entries[count] = hole, row.start + column
                count += is_live & ~is_listed[column]
                is_listed[column] |= is_live
            ends[board] = count


cdef void list_single_cards(const value_t **values, const uint16_t **columns, const uint64_t *deals, int64_t n_deals,
                            const uint64_t *cards_of_hole, const uint16_t *holes, int64_t n_hands, int64_t width,
                            value_t *out) noexcept nogil:
    """The loop of `list_children` for one board, where a deal is one card, with no test of each deal.

    Every hand takes the first `width` deals. Then those that it blocks are replaced by later ones, which it does not.
    """
    cdef int64_t place_of_card[64]
    cdef int64_t first = 0, end, hand, hole, deal, spare
    cdef const value_t *own[2]
    cdef const uint16_t *own_columns[2]
    cdef value_t *cell
    cdef uint64_t cards
    for deal in range(n_deals):
        place_of_card[lowest_bit(deals[deal])] = deal
    while first < n_hands:
        end = min(first + 64, n_hands)  # few enough that their children stay in the nearest cache
        for deal in range(0, width - 1, 2):
            own[0], own[1] = values[deal], values[deal + 1]
            own_columns[0], own_columns[1] = columns[deal], columns[deal + 1]
            cell = out + first * width + deal
            for hand in range(first, end):
                hole = holes[hand]
                cell[0], cell[1] = own[0][own_columns[0][hole]], own[1][own_columns[1][hole]]
                cell += width
        for hand in range(first, end):
            hole, spare, cell = holes[hand], width, out + hand * width
            cell[width - 1] = values[width - 1][columns[width - 1][hole]]  # left out above if the width is odd
            cards = cards_of_hole[hole]
            while cards:
                deal = place_of_card[lowest_bit(cards)]
                cards &= cards - 1
                if deal < width:
                    while deals[spare] & cards_of_hole[hole]:
                        spare += 1
                    cell[deal] = values[spare][columns[spare][hole]]
                    spare += 1
        first = end


def list_children(board_layout, const value_t[::1] table, *, const uint64_t[::1] boards, const int64_t[::1] ends,
                  const uint16_t[::1] holes, const uint64_t[::1] deals, value_t[:, ::1] children):
    """For hands of the round before this layout's, list the values of their children.

    table[entries]                        in   the values of this round's hands
    boards[n], ends[n], holes[hands]      in   the hands, from `list_hands` of the round before
    deals[d]                              in   everything that this round can add to a board
    children[hands + 1, deals to a hand]  out  the value after each deal that a hand allows, in no fixed order.
                                               The last row is scratch space.
    """
    cdef Layout unpacked = unpack_layout(board_layout)
    cdef const Layout *layout = &unpacked
    cdef int64_t[::1] scratch = np.empty(3 * deals.shape[0], np.int64)
    cdef uint64_t *possible = <uint64_t *>&scratch[0]
    cdef const value_t **values = <const value_t **>(possible + deals.shape[0])
    cdef const uint16_t **columns = <const uint16_t **>(possible + 2 * deals.shape[0])
    cdef value_t *out = &children[0, 0]
    cdef int64_t board, deal, n_deals, entry, hole, hand = 0
    cdef bint are_single_cards = not deals[0] & deals[0] - 1
    cdef uint64_t cards
    cdef Row row
    with nogil:
        for board in range(boards.shape[0]):
            n_deals = 0
            for deal in range(deals.shape[0]):
                if not deals[deal] & boards[board]:
                    row = row_of(layout, boards[board] | deals[deal])
                    possible[n_deals], columns[n_deals] = deals[deal], row.columns
                    values[n_deals] = &table[row.start]
                    n_deals += 1
                    entry = row.start
                    while entry < row.end:
                        prefetch_far(&table[entry])
                        entry += 64 // sizeof(value_t)
            if are_single_cards:
                list_single_cards(values, columns, possible, n_deals, layout.holes, &holes[hand],
                                  ends[board] - hand, children.shape[1], out)
                out += (ends[board] - hand) * children.shape[1]
                hand = ends[board]
            while hand < ends[board]:
                hole = holes[hand]
                cards = layout.holes[hole]
                for deal in range(n_deals):
                    # A deal that the hole blocks is written too, and then overwritten.
                    out[0] = values[deal][columns[deal][hole]]
                    out += not possible[deal] & cards
                hand += 1
