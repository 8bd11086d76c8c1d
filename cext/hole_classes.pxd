# The index of every hole on one board, for the groups [hole] or [hole, board]. A blocked hole gets a negative one.
from compiler cimport lowest_bit
from hand_index cimport SHAPE_SHIFT, Configuration, IndexTables, configure, index_cards, index_in, suit_mask
from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef inline uint8_t *list_cards(uint64_t cards, uint8_t *out) noexcept nogil:
    cdef int bit
    while cards:
        bit = lowest_bit(cards)
        out[0] = 4 * (bit & 15) + (bit >> 4)
        out += 1
        cards &= cards - 1
    return out


cdef inline uint64_t without_rank(uint64_t mask, int64_t rank) noexcept nogil:
    return (mask >> (rank + 1) << rank) | (mask & ((1ULL << rank) - 1))


cdef inline int64_t pattern_base(
    const IndexTables *tables, uint64_t board, int64_t first, int64_t second, int64_t *strides
) noexcept nogil:
    """With hole cards in suits `first` and `second`: the index if their values were 0, and their two strides."""
    cdef uint64_t keys[4]
    cdef uint64_t shapes[4]
    cdef int64_t suit, position, held
    for suit in range(4):
        held = (suit == first) + (suit == second)
        shapes[suit] = held * tables.shape_unit[0] + tables.size[suit_mask(board, suit)]
        keys[suit] = shapes[suit] << SHAPE_SHIFT | (0 if held else tables.colex[suit_mask(board, suit)])
    cdef const Configuration *configuration = configure(tables, keys)
    for position in range(4):
        if keys[position] >> SHAPE_SHIFT == shapes[first]:
            strides[0] = configuration.stride[position]
        if keys[position] >> SHAPE_SHIFT == shapes[second]:
            strides[1] = configuration.stride[position]
    return index_in(configuration, keys)


cdef inline void suited_classes(const IndexTables *tables, uint64_t board, int64_t suit, int64_t ranks,
                                int64_t *out) noexcept nogil:
    """The board's term depends only on the gaps between its ranks in which the two cards lie."""
    cdef int64_t blocked = -(1LL << 61), pairs = ranks * (ranks - 1) // 2, base = blocked
    cdef uint64_t mask = suit_mask(board, suit), rest
    cdef int64_t terms[13]
    cdef int64_t strides[2]
    cdef int64_t a, b, own
    cdef bint stale = True
    strides[0] = 0
    if tables.size[mask] + 2 <= ranks:
        base = pattern_base(tables, board, suit, suit, strides)
    for a in range(1, ranks):
        if mask >> a & 1:
            stale = True
            for b in range(a):
                out[b] = blocked
        else:
            rest = without_rank(mask, a)
            for b in range(0 if stale else a - 1, a):
                terms[b] = blocked if mask >> b & 1 else strides[0] * (b + pairs * tables.colex[without_rank(rest, b)])
            own, stale = base + strides[0] * (a * (a - 1) >> 1), False
            for b in range(a):
                out[b] = own + terms[b]
        out += a


cdef inline void pair_classes(const IndexTables *tables, uint64_t board, int64_t ranks, int64_t *out) noexcept nogil:
    """Two hole cards, in the order of games.deck.Deck.holes. One suit pattern is one configuration, so inside it
    the index is a sum of one term for each card."""
    cdef int64_t blocked = -(1LL << 61)
    cdef int64_t values[4][13]
    cdef int64_t plain[13]
    cdef int64_t triangular[13]
    cdef int64_t strides[2]
    cdef int64_t first, second, a, b, base, value, own, own_triangular
    cdef uint64_t mask
    cdef bint one_run
    for first in range(tables.suits):
        mask = suit_mask(board, first)
        for a in range(ranks):
            values[first][a] = -1 if mask >> a & 1 else a + ranks * tables.colex[without_rank(mask, a)]
        suited_classes(tables, board, first, ranks, out)
        out += ranks * (ranks - 1) // 2
    for first in range(tables.suits):
        for second in range(first + 1, tables.suits):
            base = blocked
            strides[0] = strides[1] = 0
            if max(tables.size[suit_mask(board, first)], tables.size[suit_mask(board, second)]) < ranks:
                base = pattern_base(tables, board, first, second, strides)
            one_run = tables.size[suit_mask(board, first)] == tables.size[suit_mask(board, second)]
            for b in range(ranks):
                value = values[second][b]
                plain[b] = blocked if value < 0 else strides[1] * value
                triangular[b] = blocked if value < 0 else strides[1] * (value * (value + 1) >> 1)
            for a in range(ranks):
                value = values[first][a]
                own = blocked if value < 0 else base + strides[0] * value
                if not one_run:
                    for b in range(ranks):
                        out[b] = own + plain[b]
                else:
                    # One run of two suits: the larger value takes the triangular term, which gives the larger sum.
                    own_triangular = blocked if value < 0 else base + strides[0] * (value * (value + 1) >> 1)
                    for b in range(ranks):
                        out[b] = max(own_triangular + plain[b], own + triangular[b])
                out += ranks


cdef inline void hole_classes(
    const IndexTables *tables, uint64_t board, const uint64_t *holes, int64_t n_holes, int64_t *out
) noexcept nogil:
    cdef uint8_t cards[64]
    cdef int64_t hole
    if tables.groups[0] == 2:
        if tables.ranks == 13:  # a constant lets the compiler unroll the rows
            pair_classes(tables, board, 13, out)
        else:
            pair_classes(tables, board, tables.ranks, out)
        return
    list_cards(board, cards + tables.groups[0])
    for hole in range(n_holes):
        if holes[hole] & board:
            out[hole] = -1
        else:
            list_cards(holes[hole], cards)
            out[hole] = index_cards(tables, cards)
