"""Deals for vector Monte Carlo CFR: a whole board, and sixteen holes for each seat.

The cards that are off the board are split at random into two halves, and each seat's holes come from its own half. So
any hole of one seat can meet any hole of the other, and each of those 256 meetings is a uniformly random deal. The
solver therefore needs no card removal.
"""
from compiler cimport lowest_bit
from hand_index cimport MAX_GROUPS, SHAPE_SHIFT, IndexTables, index_of_keys, sort_and_find, suit_mask, unpack_tables
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy
from split_mix cimport below, stream
from strength cimport Ranking, ranking_tables, strength


cdef enum:
    LANES = 16
    MAX_HOLE_CARDS = 4  # as in games/rules.py


cdef inline uint64_t set_of(uint8_t card) noexcept nogil:
    return 1ULL << (16 * (card & 3) + (card >> 2))


cdef inline uint64_t draw(uint8_t *cards, int64_t size, int64_t start, int64_t count, uint64_t *state) noexcept nogil:
    """Bring `count` random cards of cards[start:size] to its front, by Fisher-Yates steps. Return their card set."""
    cdef uint64_t drawn = 0
    cdef int64_t i, place
    for i in range(start, start + count):
        place = i + below(state, size - i)
        cards[i], cards[place] = cards[place], cards[i]
        drawn |= set_of(cards[i])
    return drawn


cdef inline void count_below(const int32_t *keys, const int32_t *others, int32_t shift, int32_t *counts) noexcept nogil:
    """For each lane, how many of `others` are below its key + shift."""
    cdef int32_t found[LANES]
    cdef int64_t lane, other
    for lane in range(LANES):
        found[lane] = 0
    for other in range(LANES):
        for lane in range(LANES):
            found[lane] += others[other] - shift < keys[lane]
    memcpy(counts, found, sizeof(found))


cdef inline void draw_holes(const Ranking *ranking, uint8_t *half, int64_t size, int64_t hole_cards, uint64_t board,
                            uint64_t *state, uint8_t *holes, int32_t *strengths) noexcept nogil:
    """Write one seat's holes[16, hole_cards] and their strengths[16], from the weakest.

    Holes are dealt off the half until it runs out, and it is then shuffled again. That spreads them over its cards.
    """
    cdef uint8_t drawn[LANES][MAX_HOLE_CARDS]
    cdef int32_t keys[LANES]  # the strength and then the lane, so that no two are equal
    cdef int32_t order[LANES]
    cdef int64_t lane, i
    cdef int64_t used = 0
    for lane in range(LANES):
        if used + hole_cards > size:
            used = 0
        keys[lane] = strength(ranking, draw(half, size, used, hole_cards, state), board) * LANES + lane
        memcpy(drawn[lane], half + used, MAX_HOLE_CARDS)
        used += hole_cards
    count_below(keys, keys, 0, order)
    for lane in range(LANES):
        strengths[order[lane]] = keys[lane] // LANES
        for i in range(hole_cards):
            holes[order[lane] * hole_cards + i] = drawn[lane][i]


def deal_vectors(ranking, const uint8_t[::1] deck, *, uint64_t seed, int64_t first, uint8_t[:, ::1] boards,
                 uint8_t[:, :, :, ::1] holes, int32_t[:, :, :, ::1] places):
    """Make the deals numbered first, first + 1, ...

    ranking                          in: a games.ranking.Ranking
    deck[size]                       in: the cards, at most 52
    boards[deals, board_cards]       out: in deal order
    holes[deals, 2, 16, hole_cards]  out: each seat's, from the weakest at the showdown
    places[deals, 2, 2, 16]          out: for each seat's holes, the opponent's last lane that is weaker, and then its
                                     last that is no stronger; -1 if there is none
    """
    cdef Ranking tables = ranking_tables(ranking)
    cdef uint8_t cards[64]
    cdef int32_t strengths[2][LANES]
    cdef int64_t size = deck.shape[0], on_board = boards.shape[1], hole_cards = holes.shape[3]
    cdef int64_t half = (size - on_board) // 2
    cdef int64_t n, i, seat, ties
    cdef uint64_t state, board
    with nogil:
        for n in range(holes.shape[0]):
            state = stream(seed, first + n)
            memcpy(cards, &deck[0], size)
            board = draw(cards, size, 0, on_board, &state)
            for i in range(on_board):
                boards[n, i] = cards[i]
            draw(cards, size, on_board, half, &state)
            for seat in range(2):
                draw_holes(&tables, cards + on_board + seat * half, size - on_board - half if seat else half,
                           hole_cards, board, &state, &holes[n, seat, 0, 0], strengths[seat])
            for seat in range(2):
                for ties in range(2):
                    count_below(strengths[seat], strengths[1 - seat], ties, &places[n, seat, ties, 0])
                    for i in range(LANES):
                        places[n, seat, ties, i] -= 1


cdef inline uint64_t suit_key(const IndexTables *tables, uint64_t hole, const uint64_t *board,
                              int64_t suit) noexcept nogil:
    """One suit's key, as in hand_index.h, from the hole's ranks in that suit and the card set of each later group."""
    cdef int64_t count = tables.size[hole], group, rank
    cdef uint64_t key = tables.colex[hole] + (<uint64_t>(count * tables.shape_unit[0]) << SHAPE_SHIFT)
    cdef uint64_t radix = tables.choose[tables.ranks][count], earlier = hole, left
    for group in range(1, tables.n_groups):
        left = suit_mask(board[group], suit)
        count = 0
        while left:
            rank = lowest_bit(left)
            left &= left - 1
            count += 1
            key += radix * tables.choose[rank - tables.size[earlier & ((1ULL << rank) - 1)]][count]
        key += <uint64_t>(count * tables.shape_unit[group]) << SHAPE_SHIFT
        radix *= tables.choose[tables.ranks - tables.size[earlier]][count]
        earlier |= suit_mask(board[group], suit)
    return key


def index_holes(const uint64_t[::1] index_tables, const uint8_t[:, ::1] boards, const uint8_t[:, :, ::1] holes,
                int64_t[:, ::1] classes):
    """Find the class of each hole on its board, as indexing.index would.

    A hole mostly has one card of a suit, or none, and the keys of those cases are worked out once for each board.

    index_tables                  in: from indexing.pack_tables; its first group is the hole
    boards[n, cards]              in: in deal order; cards beyond the index's groups are ignored
    holes[n, count, hole_cards]   in
    classes[n, count]             out
    """
    cdef const IndexTables *tables = unpack_tables(index_tables)
    cdef uint64_t board[MAX_GROUPS]
    cdef uint64_t no_card[4]
    cdef uint64_t one_card[52]
    cdef uint64_t keys[4]
    cdef uint64_t hole, ranks
    cdef const uint8_t *cards
    cdef int64_t n, group, column, i, suit, rank, lane
    with nogil:
        for n in range(holes.shape[0]):
            column = 0
            for group in range(1, tables.n_groups):
                board[group] = 0
                for i in range(column, column + tables.groups[group]):
                    board[group] |= set_of(boards[n, i])
                column += tables.groups[group]
            for suit in range(4):
                no_card[suit] = suit_key(tables, 0, board, suit)
                for rank in range(tables.ranks):  # the keys of the board's own cards mean nothing, and are not read
                    one_card[4 * rank + suit] = suit_key(tables, 1ULL << rank, board, suit)
            for lane in range(holes.shape[1]):
                cards = &holes[n, lane, 0]
                memcpy(keys, no_card, sizeof(keys))
                hole = 0
                for i in range(holes.shape[2]):
                    suit = cards[i] & 3
                    hole |= set_of(cards[i])
                    ranks = suit_mask(hole, suit)
                    keys[suit] = suit_key(tables, ranks, board, suit) if ranks & (ranks - 1) else one_card[cards[i]]
                classes[n, lane] = index_of_keys(sort_and_find(tables, keys), keys)
