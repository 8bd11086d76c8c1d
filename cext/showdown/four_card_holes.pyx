"""The wins and ties of one hole of four cards, of which exactly two play, as in Omaha.

Such a hole is worth the best of its six pairs. So an opponent's hole is weaker than ours if all six of its pairs are.
Join two cards if they make a weaker pair: the weaker holes are then the sets of four cards that are all joined to one
another. With each card's partners held as a card set, they are counted 64 at a time, and none has to be ranked.

A *card set* is 64 bits, with bit 16 * suit + rank for each card.
"""
from compiler cimport count_bits, lowest_bit
from hand_index cimport suit_mask
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset
from strength cimport Ranking, ranking_tables, strength

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "joined_fours.h" nogil:
    ctypedef struct FoursLoops:
        int64_t (*count)(const uint64_t *, uint64_t) noexcept nogil

    const FoursLoops *loops_of_path(int path)


cdef void count_outcome(const FoursLoops *loops, const Ranking *ranking, uint64_t deck, uint64_t board, uint64_t hole,
                        uint32_t *outcome) noexcept nogil:
    cdef uint64_t weaker[64]
    cdef uint64_t no_stronger[64]
    cdef uint16_t of_ranks[16][16]  # the strength of a pair that can make no flush, or 0 until it is needed
    memset(weaker, 0, sizeof(weaker))
    memset(no_stronger, 0, sizeof(no_stronger))
    memset(of_ranks, 0, sizeof(of_ranks))
    cdef int64_t low, high, from_board = ranking.hand_size - 2
    cdef uint16_t theirs, own = strength(ranking, hole, board)
    cdef uint64_t pair, highs, unseen = deck & ~(board | hole), lows = unseen
    while lows:
        low = lowest_bit(lows)
        lows &= lows - 1
        highs = lows
        while highs:
            high = lowest_bit(highs)
            highs &= highs - 1
            pair = 1ULL << low | 1ULL << high
            if low // 16 == high // 16 and count_bits(suit_mask(board, low // 16)) >= from_board:
                theirs = strength(ranking, pair, board)
            else:
                if not of_ranks[low % 16][high % 16]:
                    of_ranks[low % 16][high % 16] = strength(ranking, pair, board)
                theirs = of_ranks[low % 16][high % 16]
            weaker[low] |= <uint64_t>(theirs < own) << high
            no_stronger[low] |= <uint64_t>(theirs <= own) << high
    outcome[0] = loops.count(weaker, unseen)
    outcome[1] = loops.count(no_stronger, unseen) - outcome[0]


def outcomes_of_hole(ranking, *, uint64_t deck, uint64_t hole, const uint64_t[::1] boards, uint32_t[:, ::1] outcomes):
    """Count a hole's showdowns against every opponent hole, on each of some final boards.

    ranking         in   a games.ranking.Ranking, with two hole cards used
    deck, hole      in   card sets
    boards[n]       in   card sets that share no card with the hole
    outcomes[n, 2]  out  wins and ties
    """
    cdef Ranking tables = ranking_tables(ranking)
    cdef const FoursLoops *loops = loops_of_path(chosen_path())
    cdef int64_t row
    with nogil:
        for row in range(boards.shape[0]):
            count_outcome(loops, &tables, deck, boards[row], hole, &outcomes[row, 0])
