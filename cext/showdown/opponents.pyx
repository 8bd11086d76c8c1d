"""Each hole's equity on a final board against each of several groups of opponent holes, for the `ochs` method.

This is the sweep that card_removal.h explains, with a count for each group in place of one count. Eight groups fit in
a vector (see opponents.h), so a board is swept once for each batch of eight.
"""
cimport cython
from card_removal cimport SortedBoard, Subsets, subsets_of
from libc.stdint cimport int16_t, int64_t, uint16_t

import numpy as np

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "opponents.h" nogil:
    ctypedef struct GroupCounts:
        pass

    ctypedef struct GroupTask:
        const GroupCounts *membership
        GroupCounts *scores
        GroupCounts *totals
        int64_t stride

    ctypedef struct OpponentLoops:
        void (*score)(GroupTask, SortedBoard, Subsets, GroupCounts *, const uint16_t *, int64_t) noexcept nogil
        int (*scores_to_equities)(uint16_t *, const uint16_t *, int64_t, float) noexcept nogil

    const OpponentLoops *loops_of_path(int path)
    void fill_blocked(const uint16_t *, const uint16_t *, int64_t, int64_t, int64_t, int64_t, int16_t *)


GROUPS_AT_ONCE = 8


@cython.final
cdef class GroupSweep:
    """Sweeps boards against fixed groups of holes. It holds scratch space, so each thread needs its own.

    deck                           in  a games.deck.Deck
    membership[batches, holes, 8]  in  1 at [g // 8, hole, g % 8] if the hole is in group g, and otherwise 0
    groups                         in  the number of groups; the last batch may be padded with empty ones
    scale                          in  the whole number that stands for an equity of 1
    """

    cdef object deck  # keeps alive the array that `subsets` points into
    cdef Subsets subsets
    cdef const OpponentLoops *loops
    cdef const uint16_t[:, :, ::1] membership
    cdef uint16_t[:, ::1] subset_sums, scores, totals
    cdef int64_t groups, scale

    def __init__(self, deck, membership, *, int64_t groups, int64_t scale):
        self.deck = deck
        self.subsets = subsets_of(deck)
        self.loops = loops_of_path(chosen_path())
        self.membership = membership
        self.groups = groups
        self.scale = scale
        self.subset_sums = np.empty((self.subsets.count + 1, GROUPS_AT_ONCE), np.uint16)
        self.scores, self.totals = np.empty((2, len(deck.holes), GROUPS_AT_ONCE * len(membership)), np.uint16)

    cdef void score(self, SortedBoard board, const uint16_t *wanted, int64_t rows, uint16_t *scores) noexcept nogil:
        """Fill scores[rows, width] and self.totals for the wanted holes, against every batch of groups."""
        cdef GroupCounts *subset_sums = <GroupCounts *>&self.subset_sums[0, 0]
        cdef GroupTask task
        cdef int64_t batch
        task.stride = self.membership.shape[0]
        for batch in range(self.membership.shape[0]):
            task.membership = <const GroupCounts *>&self.membership[batch, 0, 0]
            task.scores = <GroupCounts *>scores + batch
            task.totals = <GroupCounts *>&self.totals[0, 0] + batch
            self.loops.score(task, board, self.subsets, subset_sums, wanted, rows)

    def equities(self, const uint16_t[:, ::1] holes, const uint16_t[:, ::1] tie_ends, const uint16_t[:, ::1] places,
                 int16_t[:, :, ::1] equities):
        """Find the equities of some holes, or of all, on each of n boards.

        holes[n, live]                  in   from Showdowns.sorted_holes
        tie_ends[n, live]               in   likewise
        places[n, rows]                 in   the rising places in `holes` of those wanted, or None for all of them
        equities[n, rows, 8 * batches]  out  each equity times `scale`, rounded
        """
        cdef int64_t number, rows = equities.shape[1], cells = equities.shape[1] * equities.shape[2]
        cdef bint every_hole = places is None
        cdef SortedBoard board
        cdef const uint16_t *wanted = NULL
        cdef uint16_t *scores
        with nogil:
            for number in range(holes.shape[0]):
                board = SortedBoard(holes=&holes[number, 0], tie_ends=&tie_ends[number, 0], live=holes.shape[1])
                if not every_hole:
                    wanted = &places[number, 0]
                # The scores go straight into the output, and are divided in place.
                scores = <uint16_t *>&equities[number, 0, 0]
                self.score(board, wanted, rows, scores)
                if self.loops.scores_to_equities(scores, &self.totals[0, 0], cells, self.scale):
                    # Some group is blocked, and the scores are gone. With eight groups in hold'em that is rare, so
                    # sweeping again is cheaper than always keeping a copy.
                    self.score(board, wanted, rows, &self.scores[0, 0])
                    fill_blocked(&self.scores[0, 0], &self.totals[0, 0], rows, equities.shape[2], self.groups,
                                 self.scale, &equities[number, 0, 0])
