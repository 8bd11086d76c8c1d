"""Find hands in a table that goes board by board, and list their children from the next round's such table.

features/board_layout.py explains the layout, and the words row, column, entry, live suit and pattern. Boards, holes and
deals are card sets, with bit 16 * suit + rank for each card.
"""
cimport cython
from compiler cimport lowest_bit, prefetch_far
from hand_index cimport Configuration, IndexTables, multisets, shape_at, suit_mask, unpack_tables
from hand_unindex cimport decode_index, ranks_of_digit
from hole_classes cimport ROW, hole_classes, without_rank
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

ctypedef fused value_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t


ctypedef struct Arranged:
    uint64_t key  # the same for all the boards of a row
    int64_t pattern  # 8 * (live suits), plus bit p if the live suits at places p and p + 1 have the same ranks
    int64_t order  # the suit at each place, two bits for each from the lowest


ctypedef struct Row:
    int64_t start, end  # of its entries
    const uint16_t *columns  # by hole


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


def arrange_boards(const uint64_t[::1] boards, *, int64_t suits, int64_t live_from, uint64_t[::1] keys,
                   int64_t[::1] patterns):
    """Find each board's key and pattern. A suit is live if the board has at least `live_from` cards of it.

    boards[n]    in
    keys[n]      out  equal for the boards that share a row
    patterns[n]  out
    """
    cdef int64_t i
    cdef Arranged found
    with nogil:
        for i in range(boards.shape[0]):
            found = arrange(boards[i], suits, live_from)
            keys[i], patterns[i] = found.key, found.pattern


cdef inline void copy_rows(uint8_t *by_entry, uint8_t *by_class, int64_t size, const uint16_t *columns,
                           const int32_t *classes, int64_t n_holes, bint to_classes) noexcept nogil:
    """Copy the values of one board's hands. Inlined with a constant size, each memcpy becomes one move."""
    cdef int64_t hole
    for hole in range(n_holes):
        if classes[hole] >= 0:
            if to_classes:
                memcpy(by_class + classes[hole] * size, by_entry + columns[hole] * size, size)
            else:
                memcpy(by_entry + columns[hole] * size, by_class + classes[hole] * size, size)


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


@cython.final
cdef class Entries:
    """Finds hands in the tables of one features.board_layout.BoardLayout. Any thread may use it."""

    cdef const uint64_t[::1] holes, index_tables, sorted_keys
    cdef const int64_t[::1] row_of_key, starts
    cdef const uint16_t[:, ::1] columns, columns_of_board
    cdef int64_t suits, live_from

    def __init__(self, layout):
        self.holes, self.index_tables = layout.holes, layout.index_tables
        self.sorted_keys, self.row_of_key, self.starts = layout.sorted_keys, layout.row_of_key, layout.starts
        self.columns, self.columns_of_board = layout.columns, layout.columns_of_board
        self.suits, self.live_from = layout.game.suits, layout.live_from

    cdef inline Row row_of(self, uint64_t board) noexcept nogil:
        """The row of any board of the round, whether or not it is canonical."""
        cdef Arranged found = arrange(board, self.suits, self.live_from)
        cdef const uint64_t *keys = &self.sorted_keys[0]
        cdef int64_t place = 0, span = self.sorted_keys.shape[0]
        while span > 1:
            place += (span >> 1) * (keys[place + (span >> 1)] <= found.key)
            span -= span >> 1
        cdef int64_t row = self.row_of_key[place]
        cdef const uint16_t *columns = &self.columns[self.columns_of_board[found.pattern, found.order], 0]
        return Row(self.starts[row], self.starts[row + 1], columns)

    def of_hands(self, const uint64_t[::1] boards, const uint16_t[:, ::1] holes, int64_t[:, ::1] entries):
        """Find the entries of some holes on each of some boards.

        boards[n]      in
        holes[n, k]    in   the numbers of holes
        entries[n, k]  out
        """
        cdef int64_t board, i
        cdef Row row
        with nogil:
            for board in range(boards.shape[0]):
                row = self.row_of(boards[board])
                for i in range(holes.shape[1]):
                    entries[board, i] = row.start + row.columns[holes[board, i]]

    def values_on(self, const uint8_t[::1] table, const uint64_t[::1] boards, uint8_t[:, ::1] values):
        """Look up every hole on each of some boards.

        table[entries]    in
        boards[n]         in
        values[n, holes]  out  a blocked hole gets the value of some other entry
        """
        cdef int64_t board, hole
        cdef const uint8_t *own
        cdef uint8_t *out
        cdef Row row
        with nogil:
            for board in range(boards.shape[0]):
                row = self.row_of(boards[board])
                own, out = &table[row.start], &values[board, 0]
                for hole in range(0, row.end - row.start, 64):
                    prefetch_far(own + hole)
                for hole in range(values.shape[1]):
                    out[hole] = own[row.columns[hole]]

    def copy(self, const uint64_t[::1] boards, *, const uint8_t[:, ::1] source, uint8_t[:, ::1] target,
             bint to_classes):
        """Copy the values of all the hands on some boards, from their entries to their classes or the other way.

        boards[n]                           in
        source[entries or classes, bytes]   in
        target[classes or entries, bytes]   out
        """
        cdef const IndexTables *tables = unpack_tables(self.index_tables)
        cdef int64_t board, hole, n_holes = self.holes.shape[0], size = source.shape[1]
        cdef uint8_t *by_entry = <uint8_t *>&source[0, 0] if to_classes else &target[0, 0]
        cdef uint8_t *by_class = &target[0, 0] if to_classes else <uint8_t *>&source[0, 0]
        cdef int32_t[:, ::1] buffers = np.zeros((2, n_holes + ROW), np.int32)
        cdef int32_t *classes = &buffers[0, 0]
        cdef int32_t *next_classes = &buffers[1, 0]
        cdef uint8_t *own
        cdef Row row
        with nogil:
            hole_classes(tables, boards[0], &self.holes[0], n_holes, next_classes)
            for board in range(boards.shape[0]):
                # The classes lie all over a large table, so ask for the next board's before copying this one's.
                classes, next_classes = next_classes, classes
                if board + 1 < boards.shape[0]:
                    hole_classes(tables, boards[board + 1], &self.holes[0], n_holes, next_classes)
                    for hole in range(0, n_holes, 2):
                        prefetch_far(by_class + max(next_classes[hole], 0) * size)
                row = self.row_of(boards[board])
                own = by_entry + row.start * size
                if size == 1:
                    copy_rows(own, by_class, 1, row.columns, classes, n_holes, to_classes)
                elif size == 2:
                    copy_rows(own, by_class, 2, row.columns, classes, n_holes, to_classes)
                elif size == 4:
                    copy_rows(own, by_class, 4, row.columns, classes, n_holes, to_classes)
                else:
                    copy_rows(own, by_class, size, row.columns, classes, n_holes, to_classes)

    cdef inline void copy_suited(self, const IndexTables *tables, uint64_t others, int64_t count, const uint32_t *table,
                                 uint32_t *out) noexcept nogil:
        """Fill a slab whose holes are both of suit 0, of which the board has `count` cards besides its `others`."""
        cdef int64_t ranks = tables.ranks, digits = ranks * (ranks - 1) // 2, high, low, hole
        cdef uint64_t mask = (1ULL << count) - 1, without_high
        cdef Row row
        while not mask >> ranks:
            row = self.row_of(others | mask)
            for high in range(ranks):
                without_high = without_rank(mask, high)
                for low in range(0 if mask >> high & 1 else high):
                    if not mask >> low & 1:
                        hole = (high * (high - 1) >> 1) + low  # its number in the deck, and its digit in the index
                        out[hole + digits * tables.colex[without_rank(without_high, low)]] = (
                            table[row.start + row.columns[hole]]
                        )
            mask = next_mask(mask)

    cdef inline void copy_offsuit(self, const IndexTables *tables, const Configuration *configuration, uint64_t others,
                                  const uint32_t *table, uint32_t *out) noexcept nogil:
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
                row = self.row_of(others | first | second << 16)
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

    def copy_slabs(self, const uint32_t[::1] table, *, int64_t start, uint32_t[:, ::1] out):
        """Copy values from their entries to some consecutive classes, in a game of two hole cards and a board.

        The suits of the hole cards are the fastest digits of the index. So the classes that have the same cards in the
        other suits are consecutive, and are called a *slab*.

        table[entries]            in
        start                     in   the first class of a slab
        out[slabs, slab's size]   out  for slabs of one configuration
        """
        cdef const IndexTables *tables = unpack_tables(self.index_tables)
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
                    self.copy_suited(tables, others, first_count, &table[0], &out[slab, 0])
                else:
                    self.copy_offsuit(tables, configuration, others, &table[0], &out[slab, 0])

    def list_hands(self, const uint64_t[::1] boards, *, int64_t[::1] ends, uint16_t[::1] holes, int64_t[::1] entries):
        """List one hand for each entry in use on some boards: the first live hole of each column.

        boards[n]           in
        ends[n]             out  where each board's hands end in the two lists
        holes[n * holes]    out  the numbers of the holes
        entries[n * holes]  out  their entries
        """
        cdef uint8_t[::1] is_listed = np.empty(self.holes.shape[0], np.uint8)
        cdef int64_t board, hole, column, count = 0
        cdef bint is_live
        cdef Row row
        with nogil:
            for board in range(boards.shape[0]):
                row = self.row_of(boards[board])
                memset(&is_listed[0], 0, is_listed.shape[0])
                for hole in range(self.holes.shape[0]):
                    # Every hole is written, and kept only if it is wanted, which saves a branch.
                    column, is_live = row.columns[hole], not self.holes[hole] & boards[board]
                    holes[count], entries[count] = hole, row.start + column
                    count += is_live & ~is_listed[column]
                    is_listed[column] |= is_live
                ends[board] = count

    def list_children(self, const value_t[::1] table, *, const uint64_t[::1] boards, const int64_t[::1] ends,
                      const uint16_t[::1] holes, const uint64_t[::1] deals, value_t[:, ::1] children):
        """For hands of the round before this layout's, list the values of their children.

        table[entries]                        in   the values of this round's hands
        boards[n], ends[n], holes[hands]      in   the hands, from `list_hands` of the round before
        deals[d]                              in   everything that this round can add to a board
        children[hands + 1, deals to a hand]  out  the value after each deal that a hand allows, in no fixed order.
                                                   The last row is scratch space.
        """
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
                        row = self.row_of(boards[board] | deals[deal])
                        possible[n_deals], columns[n_deals] = deals[deal], row.columns
                        values[n_deals] = &table[row.start]
                        n_deals += 1
                        entry = row.start
                        while entry < row.end:
                            prefetch_far(&table[entry])
                            entry += 64 // sizeof(value_t)
                if are_single_cards:
                    list_single_cards(values, columns, possible, n_deals, &self.holes[0], &holes[hand],
                                      ends[board] - hand, children.shape[1], out)
                    out += (ends[board] - hand) * children.shape[1]
                    hand = ends[board]
                while hand < ends[board]:
                    hole = holes[hand]
                    cards = self.holes[hole]
                    for deal in range(n_deals):
                        # A deal that the hole blocks is written too, and then overwritten.
                        out[0] = values[deal][columns[deal][hole]]
                        out += not possible[deal] & cards
                    hand += 1
