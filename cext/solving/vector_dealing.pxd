# The deals of vector Monte Carlo CFR: a whole board, and sixteen holes for each seat.
#
# The cards that are off the board are split at random into two halves, and each seat's holes come from its own half. So
# any hole of one seat can meet any hole of the other, and each of those 256 meetings is a uniformly random deal. The
# solver therefore needs no card removal.
from compiler cimport lowest_bit
from dealer cimport (
    MAX_CARDS_SEEN,
    MAX_HOLE_CARDS,
    MAX_ROUNDS,
    Dealer,
    RoundBuckets,
    bucket_of,
    class_of,
    draw,
    prefetch_bucket,
)
from hand_index cimport MAX_GROUPS, SHAPE_SHIFT, IndexTables, index_of_keys, set_of_cards, sort_and_find, suit_mask
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from split_mix cimport stream
from strength cimport strength


cdef extern from "vector_deal.h" nogil:
    enum:
        LANES

    ctypedef struct Deal:
        uint32_t buckets[4][2][16]
        int32_t places[2][2][16]
        uint8_t holes[2][16][4]
        uint8_t board[56]
        uint64_t seed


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


cdef inline void draw_holes(const Dealer *dealer, uint8_t *half, int64_t size, uint64_t board, uint64_t *random,
                            uint8_t *holes, int32_t *strengths) noexcept nogil:
    """Write one seat's holes[16, 4] and their strengths[16], from the weakest.

    Holes are dealt off the half until it runs out, and it is then shuffled again. That spreads them over its cards.
    """
    cdef uint8_t drawn[LANES][MAX_HOLE_CARDS]
    cdef int32_t keys[LANES]  # the strength and then the lane, so that no two are equal
    cdef int32_t order[LANES]
    cdef int64_t lane, used = 0
    cdef uint64_t hole
    for lane in range(LANES):
        if used + dealer.hole_cards > size:
            used = 0
        hole = draw(half + used, size - used, dealer.hole_cards, random)
        keys[lane] = strength(&dealer.ranking, hole, board) * LANES + lane
        memcpy(drawn[lane], half + used, MAX_HOLE_CARDS)
        used += dealer.hole_cards
    count_below(keys, keys, 0, order)
    for lane in range(LANES):
        strengths[order[lane]] = keys[lane] // LANES
        memcpy(holes + order[lane] * MAX_HOLE_CARDS, drawn[lane], MAX_HOLE_CARDS)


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


cdef inline void index_holes(const RoundBuckets *buckets, const Deal *deal, int64_t *classes) noexcept nogil:
    """Write the classes[2, 16] that class_of would give, where the index is not merged.

    A hole mostly has one card of a suit, or none, and the keys of those cases are worked out once for the board.
    """
    cdef const IndexTables *tables = buckets.index
    cdef uint64_t board[MAX_GROUPS]
    cdef uint64_t no_card[4]
    cdef uint64_t one_card[52]
    cdef uint64_t keys[4]
    cdef uint64_t hole, ranks
    cdef const uint8_t *cards
    cdef int64_t group, column = 0, i, suit, rank, lane
    for group in range(1, tables.n_groups):
        board[group] = set_of_cards(deal.board + column, tables.groups[group])
        column += tables.groups[group]
    for suit in range(4):
        no_card[suit] = suit_key(tables, 0, board, suit)
        for rank in range(tables.ranks):  # the keys of the board's own cards mean nothing, and are not read
            one_card[4 * rank + suit] = suit_key(tables, 1ULL << rank, board, suit)
    for lane in range(2 * LANES):
        cards = deal.holes[lane // LANES][lane % LANES]
        memcpy(keys, no_card, sizeof(keys))
        hole = 0
        for i in range(tables.groups[0]):
            suit = cards[i] & 3
            hole |= set_of_cards(cards + i, 1)
            ranks = suit_mask(hole, suit)
            keys[suit] = suit_key(tables, ranks, board, suit) if ranks & (ranks - 1) else one_card[cards[i]]
        classes[lane] = index_of_keys(sort_and_find(tables, keys), keys)
        prefetch_bucket(buckets, classes[lane])


cdef inline void find_buckets(const Dealer *dealer, Deal *deal) noexcept nogil:
    cdef int64_t classes[MAX_ROUNDS][2 * LANES]
    cdef uint8_t hand[MAX_CARDS_SEEN]
    cdef uint32_t *buckets
    cdef int64_t round_, lane
    memcpy(hand + dealer.hole_cards, deal.board, dealer.board_sizes[dealer.rounds - 1])
    for round_ in reversed(range(dealer.rounds)):  # the largest table first, which is the longest to wait for
        if dealer.buckets[round_].index != NULL:
            index_holes(dealer.buckets + round_, deal, classes[round_])
            continue
        for lane in range(2 * LANES):
            memcpy(hand, deal.holes[lane // LANES][lane % LANES], dealer.hole_cards)
            classes[round_][lane] = class_of(dealer.buckets + round_, hand)
    for round_ in range(dealer.rounds):
        buckets = <uint32_t *>deal.buckets[round_]
        for lane in range(2 * LANES):
            buckets[lane] = bucket_of(dealer.buckets + round_, classes[round_][lane])


cdef inline void make_deal(const Dealer *dealer, int64_t number, Deal *deal) noexcept nogil:
    cdef uint8_t cards[64]  # the board, and then the two halves
    cdef int32_t strengths[2][LANES]
    cdef int64_t on_board = dealer.board_sizes[dealer.rounds - 1], left = dealer.deck_size - on_board
    cdef int64_t half = left // 2, seat, ties, lane
    cdef uint64_t random = stream(dealer.seed, number), board
    memcpy(cards, dealer.deck, sizeof(cards))
    board = draw(cards, dealer.deck_size, on_board, &random)
    memcpy(deal.board, cards, on_board)
    draw(cards + on_board, left, half, &random)
    draw_holes(dealer, cards + on_board, half, board, &random, deal.holes[0][0], strengths[0])
    draw_holes(dealer, cards + on_board + half, left - half, board, &random, deal.holes[1][0], strengths[1])
    for seat in range(2):
        for ties in range(2):
            count_below(strengths[seat], strengths[1 - seat], ties, deal.places[seat][ties])
            for lane in range(LANES):
                deal.places[seat][ties][lane] -= 1
    deal.seed = stream(random, 0)
    find_buckets(dealer, deal)
