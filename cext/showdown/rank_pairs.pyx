"""Equities against up to eight groups of holes, faster than opponents.pyx, in games such as hold'em.

rank_pairs.h says which games, and explains the sweep. Holes that must have equal equities share a row of them.
"""
cimport cython
from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "rank_pairs.h" nogil:
    ctypedef struct GroupCounts:
        pass

    ctypedef struct RankPairs:
        GroupCounts offsuit[13][13]
        GroupCounts suited[13][13]
        GroupCounts with_card[13]
        uint16_t suits_matter[13]
        uint16_t rank_set[13][13]
        uint16_t hole[13][13][16]
        uint8_t group[64 * 64]
        const uint16_t *flushes
        int64_t ranks, hand_size

    ctypedef struct SharedRows:
        uint16_t *row_of_hole
        GroupCounts *scores
        GroupCounts *totals

    ctypedef struct RankPairLoops:
        int64_t (*sweep)(const RankPairs *, uint64_t, const uint16_t *, SharedRows) noexcept nogil
        int (*scores_to_equities)(uint16_t *, const uint16_t *, int64_t, float) noexcept nogil

    const RankPairLoops *loops_of_path(int path)
    void fill_blocked(const uint16_t *, const uint16_t *, int64_t, int64_t, int64_t, int64_t, int16_t *)


@cython.final
cdef class RankPairSweep:
    """Sweeps boards against fixed groups of holes. It holds scratch space, so each thread needs its own.

    deck                 in  a games.deck.Deck
    group_of_hole[all]   in  from 0 to 7, and the same for holes that differ only in the names of their suits
    groups, scale        in  as for opponents.GroupSweep
    """

    cdef const uint16_t[::1] flushes  # keeps alive the array that `pairs` points into
    cdef RankPairs pairs
    cdef const RankPairLoops *loops
    cdef uint16_t[:, ::1] scores, totals
    cdef int64_t groups, scale

    def __init__(self, deck, const int64_t[::1] group_of_hole, *, int64_t groups, int64_t scale):
        cdef const uint8_t[:, ::1] hole_cards = deck.hole_cards
        cdef const uint16_t[::1] rank_set_of_hole = deck.rank_set_of_hole
        cdef RankPairs *pairs = &self.pairs  # all zeros so far
        cdef int64_t hole, turn, first, second, a, b
        cdef int64_t group_of_ranks[2][13][13]  # offsuit, and suited
        self.flushes, self.groups, self.scale = deck.ranking.suited, groups, scale
        self.loops = loops_of_path(chosen_path())
        self.scores, self.totals = np.empty((2, len(hole_cards), 8), np.uint16)
        pairs.flushes, pairs.hand_size = &self.flushes[0], deck.ranking.hand_size
        for hole in range(hole_cards.shape[0]):
            for turn in range(2):
                first, second = hole_cards[hole, turn], hole_cards[hole, 1 - turn]
                a, b = first // 4, second // 4
                pairs.ranks = max(pairs.ranks, a + 1)
                pairs.rank_set[a][b], pairs.hole[a][b][first % 4 * 4 + second % 4] = rank_set_of_hole[hole], hole
                pairs.group[first << 6 | second] = group_of_hole[hole]
                group_of_ranks[first % 4 == second % 4][a][b] = group_of_hole[hole]
                (<uint16_t *>&pairs.with_card[a])[group_of_hole[hole]] += first % 4 == 0
        for a in range(pairs.ranks):
            for b in range(pairs.ranks):
                (<uint16_t *>&pairs.offsuit[a][b])[group_of_ranks[0][a][b]] = 1
                if a != b and group_of_ranks[1][a][b] != group_of_ranks[0][a][b]:
                    (<uint16_t *>&pairs.suited[a][b])[group_of_ranks[1][a][b]] = 1
                    (<uint16_t *>&pairs.suited[a][b])[group_of_ranks[0][a][b]] = 65535  # sums wrap round, so this is -1
                    pairs.suits_matter[a] |= 1 << b

    def equities(self, const uint64_t[::1] boards, const uint16_t[:, ::1] strengths, *,
                 uint16_t[:, ::1] row_of_hole, int16_t[:, ::1] equities, int64_t[::1] ends):
        """Find the equities of every live hole on some boards.

        boards[n]                in   card sets of final boards
        strengths[n, rank sets]  in   from Showdowns.rank_set_strengths
        row_of_hole[n, holes]    out  each live hole's row of `equities`, counted from its board's first
        equities[n * live, 8]    out  each equity times `scale`, rounded. A board's rows come weakest first.
        ends[n]                  out  where each board's rows end
        """
        cdef int64_t board, rows, done = 0
        cdef uint16_t *scores = &self.scores[0, 0]
        cdef uint16_t *totals = &self.totals[0, 0]
        cdef SharedRows out
        with nogil:
            for board in range(boards.shape[0]):
                out = SharedRows(&row_of_hole[board, 0], <GroupCounts *>scores, <GroupCounts *>totals)
                rows = self.loops.sweep(&self.pairs, boards[board], &strengths[board, 0], out)
                memcpy(&equities[done, 0], scores, rows * sizeof(GroupCounts))
                if self.loops.scores_to_equities(<uint16_t *>&equities[done, 0], totals, 8 * rows, self.scale):
                    fill_blocked(scores, totals, rows, 8, self.groups, self.scale, &equities[done, 0])
                done = ends[board] = done + rows
