"""Shares of the pot against opponents whose holes have weights: one range, or several groups at once.

weighted_sweep.h gives the formula for more than one opponent. Weights are whole numbers, and four times their sum must
fit in 31 bits.
"""
cimport cython
from card_removal cimport SortedBoard, Subsets, subsets_of
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t

import numpy as np

from abstraction_cli.kernels.arrays import aligned_empty
from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "weighted_sweep.h" nogil:
    ctypedef struct WeightedTask:
        const int32_t *weights
        int32_t *weaker
        int32_t *not_stronger
        int32_t *totals
        int32_t *subset_sums

    ctypedef struct WeightedLoops:
        void (*one_range)(WeightedTask, SortedBoard, Subsets, int64_t, double *) noexcept nogil
        void (*eight_groups)(WeightedTask, SortedBoard, Subsets, const uint16_t *, int64_t) noexcept nogil
        void (*group_shares)(WeightedTask, int64_t, int64_t, int64_t, int64_t, int64_t, float, int16_t *,
                             int16_t *) noexcept nogil

    const WeightedLoops *loops_of_path(int path)


@cython.final
cdef class WeightedSweep:
    """Sweeps boards for one number of opponents. It holds scratch space, so each thread needs its own.

    deck     in  a games.deck.Deck
    batches  in  the most batches of eight groups that it will be given
    """

    cdef object deck  # keeps alive the array that `subsets` points into
    cdef Subsets subsets
    cdef const WeightedLoops *loops
    cdef int32_t[::1] scratch
    cdef int64_t opponents, n_holes

    def __init__(self, deck, *, int64_t opponents, int64_t batches=1):
        self.deck, self.subsets, self.loops = deck, subsets_of(deck), loops_of_path(chosen_path())
        self.opponents, self.n_holes = opponents, len(deck.holes)
        self.scratch = aligned_empty(8 * (3 * batches * self.n_holes + self.subsets.count + 1), np.int32)

    cdef WeightedTask task(self, const int32_t *weights, int64_t batch) noexcept nogil:
        cdef int32_t *own = &self.scratch[8 * (self.subsets.count + 1 + 3 * batch * self.n_holes)]
        return WeightedTask(weights, own, own + 8 * self.n_holes, own + 16 * self.n_holes, &self.scratch[0])

    def against_range(self, const uint16_t[:, ::1] holes, const uint16_t[:, ::1] tie_ends, const int32_t[::1] weights,
                      double[:, ::1] shares):
        """Find every live hole's share on each of n boards, or -1 if it leaves the range no hole.

        holes, tie_ends          in   [n, live], from Showdowns.sorted_holes
        weights[deck's holes]    in
        shares[n, deck's holes]  out  by the hole's number; those that a board blocks are left as they are
        """
        cdef int64_t n
        cdef SortedBoard board
        with nogil:
            for n in range(holes.shape[0]):
                board = SortedBoard(&holes[n, 0], &tie_ends[n, 0], holes.shape[1])
                self.loops.one_range(self.task(&weights[0], 0), board, self.subsets, self.opponents, &shares[n, 0])

    def against_groups(self, const uint16_t[:, ::1] holes, const uint16_t[:, ::1] tie_ends,
                       const int32_t[:, :, ::1] weights, *, const uint16_t[:, ::1] places, int64_t groups,
                       int64_t scale, int16_t[:, :, ::1] shares, int16_t[:, ::1] overall):
        """Find the shares of some holes, or of all, against each group, on each of n boards.

        holes, tie_ends                    in   [n, live], from Showdowns.sorted_holes
        weights[batches, deck's holes, 8]  in   a hole's weight in group g is at [g // 8, hole, g % 8]
        places[n, rows]                    in   the rising places in `holes` of those wanted, or None for all of them
        shares[n, rows, 8 * batches]       out  each times `scale`; where a group has no possible hole, the overall one
        overall[n, rows]                   out  against all groups together, or -1 if none has a possible hole
        """
        cdef int64_t n, batch, rows = shares.shape[1], batches = weights.shape[0]
        cdef bint every_hole = places is None
        cdef const uint16_t *wanted = NULL
        cdef SortedBoard board
        with nogil:
            for n in range(holes.shape[0]):
                board = SortedBoard(&holes[n, 0], &tie_ends[n, 0], holes.shape[1])
                if not every_hole:
                    wanted = &places[n, 0]
                for batch in range(batches):
                    self.loops.eight_groups(self.task(&weights[batch, 0, 0], batch), board, self.subsets, wanted, rows)
                self.loops.group_shares(self.task(NULL, 0), rows, batches, 24 * self.n_holes, groups, self.opponents,
                                        scale, &shares[n, 0, 0], &overall[n, 0])
