# A hand's strength at a showdown, from the lookup tables that games/ranking.py builds. Hands are card sets (see
# hand_index.h). The higher strength wins.
#
# One table gives the strength of a hand's ranks with suits ignored, and another that of the flush, if any, in one
# suit's ranks. Usually the hand is worth the best of those five lookups. In a ranking where a flush can be worse than
# the same ranks without one, that is wrong, and every choice of the cards that play is tried instead.
# So it is where a set number of hole cards must play, except that for two a third table gives the best without suits.
from compiler cimport lowest_bit
from hand_index cimport suit_mask
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t


ctypedef struct Ranking:
    const uint16_t *without_suits  # by the number of a multiset of ranks
    const uint16_t *suited  # by the rank mask of one suit; 0 if that is too few cards for a flush
    const uint16_t *with_pair  # [board's multiset, two hole cards' multiset], or null
    int64_t n_pairs
    const int32_t *steps  # [position, 13]: a multiset's number is the sum of these over its ranks, in rising order
    int64_t hand_size  # the number of cards that play
    int64_t hole_cards_used  # how many of them are from the hole, or 0 for any number
    bint by_subset  # whether every choice must be tried; the tables are then for hand_size cards, not for all


cdef inline Ranking ranking_tables(object ranking) except *:
    """Point into the arrays of a games.ranking.Ranking. The caller must keep that alive while it uses the result."""
    cdef const uint16_t[::1] without_suits = ranking.plain
    cdef const uint16_t[::1] suited = ranking.suited
    cdef const int32_t[:, ::1] steps = ranking.steps
    cdef const uint16_t[:, ::1] with_pair = ranking.with_pair
    cdef const uint16_t *pairs = NULL
    if with_pair.shape[0]:
        pairs = &with_pair[0, 0]
    return Ranking(
        &without_suits[0], &suited[0], pairs, with_pair.shape[1], &steps[0, 0], ranking.hand_size,
        ranking.hole_cards_used, ranking.by_subset
    )


cdef inline int64_t multiset_number(const Ranking *ranking, uint64_t cards) noexcept nogil:
    cdef uint64_t ranks = (cards | cards >> 16 | cards >> 32 | cards >> 48) & 0xffff, copies
    cdef const int32_t *steps = ranking.steps
    cdef int64_t number = 0, rank
    while ranks:
        rank = lowest_bit(ranks)
        ranks &= ranks - 1
        copies = cards >> rank & 0x0001000100010001ULL  # a bit for each suit that has this rank
        while copies:
            copies &= copies - 1
            number += steps[rank]
            steps += 13
    return number


cdef inline uint16_t strength_without_suits(const Ranking *ranking, uint64_t cards) noexcept nogil:
    """The strength of the cards if they could make no flush."""
    return ranking.without_suits[multiset_number(ranking, cards)]


cdef inline uint16_t best_subset(const Ranking *ranking, uint64_t chosen, uint64_t candidates,
                                 int64_t missing) noexcept nogil:
    """The best strength that the chosen cards can reach with `missing` more from among the candidates."""
    cdef uint16_t best = 0
    cdef uint64_t card
    cdef int64_t suit
    if missing == 0:
        for suit in range(4):
            if suit_mask(chosen, suit) << (16 * suit) == chosen:
                return ranking.suited[suit_mask(chosen, suit)]
        return strength_without_suits(ranking, chosen)
    while candidates:
        card = candidates & -candidates  # the lowest bit
        candidates ^= card
        best = max(best, best_subset(ranking, chosen | card, candidates, missing - 1))
    return best


cdef inline uint16_t best_with_board(const Ranking *ranking, uint64_t chosen, uint64_t hole, int64_t missing,
                                     uint64_t board) noexcept nogil:
    """The best strength that the chosen hole cards can reach with `missing` more, and the rest from the board."""
    cdef uint16_t best = 0
    cdef uint64_t card
    if missing == 0:
        return best_subset(ranking, chosen, board, ranking.hand_size - ranking.hole_cards_used)
    while hole:
        card = hole & -hole
        hole ^= card
        best = max(best, best_with_board(ranking, chosen | card, hole, missing - 1, board))
    return best


cdef inline uint16_t best_of_pairs(const Ranking *ranking, uint64_t hole, uint64_t board) noexcept nogil:
    """The strength of a hole of which two cards play, from `with_pair`. Only flushes are tried one by one."""
    cdef const uint16_t *of_pair = ranking.with_pair + ranking.n_pairs * multiset_number(ranking, board)
    cdef uint64_t firsts = hole, seconds, in_suit
    cdef int64_t first, second, suit
    cdef uint16_t best = 0
    while firsts:
        first = lowest_bit(firsts) % 16
        firsts &= firsts - 1
        seconds = firsts
        while seconds:
            second = lowest_bit(seconds) % 16
            seconds &= seconds - 1
            best = max(best, of_pair[ranking.steps[min(first, second)] + ranking.steps[13 + max(first, second)]])
    for suit in range(4):
        in_suit = suit_mask(hole, suit)
        if in_suit & (in_suit - 1):  # two cards or more
            best = max(best, best_with_board(ranking, 0, in_suit, 2, suit_mask(board, suit)))
    return best


cdef inline uint16_t strength(const Ranking *ranking, uint64_t hole, uint64_t board) noexcept nogil:
    """The strength of a hole on a final board."""
    cdef uint64_t cards = hole | board
    if ranking.hole_cards_used:
        if ranking.with_pair != NULL:
            return best_of_pairs(ranking, hole, board)
        return best_with_board(ranking, 0, hole, ranking.hole_cards_used, board)
    if ranking.by_subset:
        return best_subset(ranking, 0, cards, ranking.hand_size)
    cdef uint16_t best = strength_without_suits(ranking, cards)
    cdef int64_t suit
    for suit in range(4):
        best = max(best, ranking.suited[suit_mask(cards, suit)])
    return best
