"""The equity of every hole on a final board against several weighted ranges, for the range methods.

A range gives each hole a weight: the chance that a player who held it would have bet in a certain way. That chance is
a product with one factor for each round, which depends on the hole's bucket in that round. The earlier buckets depend
on the order in which the board was dealt.

With the weights in hand, this is the sweep that card_removal.h explains, for sixteen ranges at once. The loops are in
range_sweep_loops.h.
"""
cimport cython
from card_removal cimport SortedBoard, Subsets, subsets_of
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t

import numpy as np

from abstraction_cli.kernels.arrays import aligned_empty
from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "range_sweep.h" nogil:
    ctypedef struct RangeTask:
        SortedBoard board
        Subsets subsets
        const uint8_t *buckets
        const int32_t *orders
        int64_t all_holes, n_orders, rounds, flops_a_turn
        const float *factors
        const float *scales
        int16_t *out
        int64_t n_buckets, n_ranges
        int32_t *weights
        int32_t *scores
        int32_t *subset_sums

    ctypedef struct RangeLoops:
        void (*equities)(const RangeTask *) noexcept nogil

    const RangeLoops *loops_of_path(int path)


cdef enum:
    LANES = 16

RANGES_AT_ONCE = LANES


@cython.final
cdef class RangeSweep:
    """Sweeps boards against fixed ranges. It holds scratch space, so each thread needs its own.

    deck                              in  a games.deck.Deck
    live_holes                        in  the number of holes that a final board leaves possible
    factors[rounds, buckets, ranges]  in  each from 0 to 1; `ranges` is a multiple of RANGES_AT_ONCE
    """

    cdef object deck  # keeps alive the array that task.subsets points into
    cdef const float[:, :, ::1] factors
    cdef int32_t[::1] scratch
    cdef const RangeLoops *loops
    cdef RangeTask task

    def __init__(self, deck, int64_t live_holes, factors):
        cdef RangeTask *task = &self.task
        self.deck = deck
        self.factors = factors
        self.loops = loops_of_path(chosen_path())
        task.subsets = subsets_of(deck)
        task.board.live = live_holes
        task.all_holes = len(deck.holes)
        task.rounds, task.n_buckets, task.n_ranges = factors.shape
        self.scratch = aligned_empty(LANES * (2 * live_holes + task.subsets.count + 1), np.int32)
        task.weights = &self.scratch[0]
        task.scores = task.weights + LANES * live_holes
        task.subset_sums = task.scores + LANES * live_holes

    def equities(self, const uint16_t[:, ::1] holes, const uint16_t[:, ::1] tie_ends, *,
                 const uint8_t[:, :, ::1] buckets, const int32_t[:, :, ::1] orders, const float[::1] scales,
                 int16_t[:, :, :, ::1] out):
        """Find the equities of every live hole on each of n boards, once for each set of deal orders.

        A hole's weight is its mean over the orders of a set. So sets of one order each tell the orders apart, and one
        set of all the orders forgets them.

        holes[n, live]                         in   from Showdowns.sorted_holes
        tie_ends[n, live]                      in   likewise
        buckets[n, partial boards, all holes]  in   each hole's bucket on each board that can have led to this one
        orders[sets, orders, rounds]           in   the number of each round's partial board, by rising turn
        scales[ranges]                         in   what stands for an equity of 1 against each range
        out[n, sets, live, ranges]             out  each equity times its range's scale, rounded
        """
        cdef RangeTask *task = &self.task
        cdef int64_t board, order_set, batch, first_range
        task.n_orders = orders.shape[1]
        task.flops_a_turn = task.n_orders // len(np.unique(orders[0, :, 2])) if task.rounds == 4 else 1
        with nogil:
            for board in range(out.shape[0]):
                task.board.holes = &holes[board, 0]
                task.board.tie_ends = &tie_ends[board, 0]
                task.buckets = &buckets[board, 0, 0]
                for order_set in range(out.shape[1]):
                    task.orders = &orders[order_set, 0, 0]
                    for batch in range(out.shape[3] // LANES):
                        first_range = LANES * batch
                        task.factors = &self.factors[0, 0, first_range]
                        task.scales = &scales[first_range]
                        task.out = &out[board, order_set, 0, first_range]
                        self.loops.equities(task)
