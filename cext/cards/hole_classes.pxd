# The classes (indices) of all the holes on one board, far faster than by indexing each hand.
#
# The index's groups are [hole] or [hole, board], and it has fewer than 2^31 classes. The terms are those of
# hand_index.h. The fast path is for two hole cards. Once their suits are fixed, so is the configuration, and so are
# the values of the other suits. The index is then a constant, plus a term for each card. So the holes with a given
# first card and a given suit of the second form a *row*, which is one vector addition.
#
# A hole that shares a card with the board is *blocked*, and gets the class -1.
from compiler cimport lowest_bit
from hand_index cimport SHAPE_SHIFT, Configuration, IndexTables, index_of_cards, index_of_keys, sort_and_find, suit_mask
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t


# Every row is written this long, which is at least the number of ranks and a whole number of vectors. The next row
# overwrites the excess. So the output needs room for ROW entries more than there are holes.
cdef enum:
    ROW = 16


cdef inline void list_cards(uint64_t cards, uint8_t *out) noexcept nogil:
    """Write the cards of a card set."""
    cdef int bit
    while cards:
        bit = lowest_bit(cards)
        out[0] = 4 * (bit & 15) + (bit >> 4)
        out += 1
        cards &= cards - 1


cdef inline uint64_t without_rank(uint64_t mask, int64_t rank) noexcept nogil:
    """Take a rank out of a mask and close the gap, as the index does to the board's ranks for each hole card."""
    return (mask >> (rank + 1) << rank) | (mask & ((1ULL << rank) - 1))


cdef inline int64_t base_of_suits(const IndexTables *tables, uint64_t board, int64_t first_suit, int64_t second_suit,
                                  int64_t *strides) noexcept nogil:
    """For hole cards in two given suits, which may be the same: the index if the values of those suits were 0.

    strides[2] gets what a step of each suit's value adds to the index.
    """
    cdef uint64_t keys[4]
    cdef uint64_t shapes[4]
    cdef int64_t suit, position, held
    for suit in range(4):
        held = (suit == first_suit) + (suit == second_suit)
        shapes[suit] = held * tables.shape_unit[0] + tables.size[suit_mask(board, suit)]
        keys[suit] = shapes[suit] << SHAPE_SHIFT | (0 if held else tables.colex[suit_mask(board, suit)])
    cdef const Configuration *configuration = sort_and_find(tables, keys)
    for position in range(4):
        if keys[position] >> SHAPE_SHIFT == shapes[first_suit]:
            strides[0] = configuration.stride[position]
        if keys[position] >> SHAPE_SHIFT == shapes[second_suit]:
            strides[1] = configuration.stride[position]
    return index_of_keys(configuration, keys)


cdef inline void fill_row(int32_t *out, uint32_t constant, const uint32_t *terms,
                          const uint32_t *blocked) noexcept nogil:
    """Write a constant plus each rank's term. blocked[rank] has all bits set or none, so it can turn a sum into -1."""
    cdef int64_t rank
    for rank in range(ROW):
        out[rank] = (constant + terms[rank]) | blocked[rank]


cdef inline void block_row(int32_t *out) noexcept nogil:
    cdef int64_t rank
    for rank in range(ROW):
        out[rank] = -1


cdef inline void suited_classes(const IndexTables *tables, uint64_t board, int64_t suit, int64_t ranks,
                                const uint32_t *blocked, int32_t *out) noexcept nogil:
    """Write the classes of the holes with both cards in one suit, by rising high rank and then rising low rank.

    The suit's value is C(high, 2) + low + C(ranks, 2) * (the digit of the board's ranks without those two). That digit
    is the same for every high card between two neighbouring ranks of the board, so it is found once for each such gap.
    """
    cdef int64_t hole_digits = ranks * (ranks - 1) // 2, base = 0, high, low
    cdef uint64_t on_board = suit_mask(board, suit), without_high
    cdef uint32_t terms[ROW]
    cdef int64_t strides[2]
    cdef bint in_new_gap = True
    strides[0] = 0
    if tables.size[on_board] + 2 <= ranks:  # otherwise every hole is blocked, and there is no such configuration
        base = base_of_suits(tables, board, suit, suit, strides)
    for low in range(ROW):
        terms[low] = 0
    for high in range(1, ranks):
        if on_board >> high & 1:
            in_new_gap = True
            block_row(out)
        else:
            if in_new_gap:
                in_new_gap = False
                without_high = without_rank(on_board, high)
                for low in range(ranks - 1):
                    terms[low] = strides[0] * (low + hole_digits * tables.colex[without_rank(without_high, low)])
            fill_row(out, base + strides[0] * (high * (high - 1) >> 1), terms, blocked)
        out += high


cdef inline void two_card_classes(const IndexTables *tables, uint64_t board, int32_t *out) noexcept nogil:
    """Write the classes of all holes of two cards, in the order of games.deck.Deck: the suited ones suit by suit, and
    then the others for each pair of suits."""
    # By suit and rank, for a suit that holds one hole card: its value, C(value + 1, 2), and whether it is blocked.
    cdef uint32_t values[4][ROW]
    cdef uint32_t triangles[4][ROW]
    cdef uint32_t blocked[4][ROW]
    # By the second card's rank: what its value, or its C(value + 1, 2), adds to the index.
    cdef uint32_t linear_terms[ROW]
    cdef uint32_t triangular_terms[ROW]
    cdef int64_t strides[2]
    cdef int64_t suit, first, second, rank, second_rank, value, first_count, second_count, ranks = tables.ranks
    cdef uint32_t base, first_linear, first_triangular
    cdef uint64_t on_board

    for suit in range(tables.suits):
        on_board = suit_mask(board, suit)
        for rank in range(ROW):
            value = rank + ranks * tables.colex[without_rank(on_board, rank)]
            values[suit][rank] = value
            triangles[suit][rank] = value * (value + 1) >> 1
            blocked[suit][rank] = -(on_board >> rank & 1)
        suited_classes(tables, board, suit, ranks, blocked[suit], out)
        out += ranks * (ranks - 1) // 2

    for first in range(tables.suits):
        for second in range(first + 1, tables.suits):
            first_count = tables.size[suit_mask(board, first)]
            second_count = tables.size[suit_mask(board, second)]
            base = strides[0] = strides[1] = 0
            if max(first_count, second_count) < ranks:  # otherwise the board holds a whole suit, and blocks every hole
                base = base_of_suits(tables, board, first, second, strides)
            for second_rank in range(ROW):
                linear_terms[second_rank] = <uint32_t>strides[1] * values[second][second_rank]
                triangular_terms[second_rank] = <uint32_t>strides[1] * triangles[second][second_rank]
            for rank in range(ranks):
                first_linear = base + strides[0] * values[first][rank]
                if blocked[first][rank]:
                    block_row(out)
                elif first_count != second_count:
                    fill_row(out, first_linear, linear_terms, blocked[second])
                else:
                    # The two suits have one shape, so they form a run, in which the larger value takes the triangular
                    # term. That choice also gives the larger sum, so take the maximum of both.
                    first_triangular = base + strides[0] * triangles[first][rank]
                    for second_rank in range(ROW):
                        out[second_rank] = max(<int32_t>(first_triangular + linear_terms[second_rank]),
                                               <int32_t>(first_linear + triangular_terms[second_rank]))
                        out[second_rank] |= blocked[second][second_rank]
                out += ranks


cdef inline void hole_classes(const IndexTables *tables, uint64_t board, const uint64_t *holes, int64_t n_holes,
                              int32_t *out) noexcept nogil:
    """Fill out[n_holes + ROW] with the class on the board of each of holes[n_holes], which must be Deck.holes."""
    cdef uint8_t cards[64]
    cdef int64_t hole
    if tables.groups[0] == 2:
        two_card_classes(tables, board, out)
        return
    list_cards(board, cards + tables.groups[0])
    for hole in range(n_holes):
        if holes[hole] & board:
            out[hole] = -1
        else:
            list_cards(holes[hole], cards)
            out[hole] = index_of_cards(tables, cards)
