"""The equity of every hole of a final board against several weighted ranges at once.

Holes are swept upwards as in showdown.pyx, but a counter is a row with an entry for each range. Weights are whole
numbers, so inclusion and exclusion lose nothing to rounding.
"""
cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t
from libc.string cimport memcpy, memset

import numpy as np

# Fixed, so that the compiler turns each loop over ranges into vector code.
cdef enum:
    WIDTH = 16

RANGES_AT_ONCE = WIDTH


@cython.final
cdef class RangeSweep:
    """One thread's sweep. A range's weight of a hole is the product of factors[round, its bucket, range]."""

    cdef const uint16_t[:, ::1] parts
    cdef const float[:, :, ::1] factors
    cdef int64_t odd_parts, live
    cdef int32_t itself
    cdef int32_t[:, ::1] counters, weights, scores

    def __init__(self, deck, int64_t live_holes, factors):
        self.parts, self.odd_parts, self.factors, self.live = deck.parts, deck.odd_parts, factors, live_holes
        # The last term of inclusion and exclusion: a hole shares all its cards with itself alone.
        self.itself = -1 if deck.hole_cards.shape[1] % 2 else 1
        self.counters = np.empty((1 + deck.n_parts, WIDTH), np.int32)
        self.weights, self.scores = np.empty((2, live_holes, WIDTH), np.int32)

    cdef void weigh(self, const uint16_t *holes, const uint8_t[:, ::1] buckets, const int32_t[:, ::1] orders,
                    int64_t first) noexcept nogil:
        """Each hole's mean weight over the orders. None is 0, and twice their sum fits in 31 bits.

        Only the rounds between the first and the last depend on the order. Whole numbers add up the same in any order,
        so holes that differ only in the names of their suits weigh the same.
        """
        cdef int32_t sums[WIDTH]
        cdef float common[WIDTH]
        cdef float ones[WIDTH]
        cdef float scale = 2**29 // (self.live * orders.shape[0])
        cdef const float *factors = &self.factors[0, 0, first]
        cdef const float *one
        cdef const float *other
        cdef int64_t place, order, k, hole, last = orders.shape[1] - 1
        cdef int64_t a_bucket = self.factors.shape[2], a_round = self.factors.shape[1] * a_bucket
        for k in range(WIDTH):
            ones[k] = 1
        for place in range(self.live):
            hole = holes[place]
            one = factors + a_bucket * buckets[orders[0, 0], hole]
            other = factors + last * a_round + a_bucket * buckets[orders[0, last], hole] if last else &ones[0]
            for k in range(WIDTH):
                sums[k], common[k] = 1, scale * one[k] * other[k]
            for order in range(orders.shape[0]):
                one = factors + a_round + a_bucket * buckets[orders[order, 1], hole] if last > 1 else &ones[0]
                other = factors + 2 * a_round + a_bucket * buckets[orders[order, 2], hole] if last > 2 else &ones[0]
                for k in range(WIDTH):
                    sums[k] += <int32_t> (common[k] * one[k] * other[k])
            memcpy(&self.weights[place, 0], sums, sizeof(sums))

    cdef inline void add_disjoint(self, int64_t hole, int32_t *sums) noexcept nogil:
        """Add the counted weight of the holes that share no card with one, but for the term of that hole itself."""
        cdef const int32_t *counter = &self.counters[0, 0]
        cdef int64_t part, k
        for k in range(WIDTH):
            sums[k] += counter[k]
        for part in range(self.parts.shape[1]):
            counter = &self.counters[1 + self.parts[hole, part], 0]
            if part < self.odd_parts:
                for k in range(WIDTH):
                    sums[k] -= counter[k]
            else:
                for k in range(WIDTH):
                    sums[k] += counter[k]

    cdef inline void count(self, int64_t hole, const int32_t *weight) noexcept nogil:
        cdef int32_t *counter
        cdef int64_t part, k
        for part in range(-1, self.parts.shape[1]):
            counter = &self.counters[0 if part < 0 else 1 + self.parts[hole, part], 0]
            for k in range(WIDTH):
                counter[k] += weight[k]

    cdef void sweep(self, const uint16_t *holes, const uint16_t *strengths, const float *scales, int16_t *out,
                    int64_t stride) noexcept nogil:
        cdef int32_t totals[WIDTH]
        cdef int32_t *score
        cdef int64_t start = 0, end, place, k
        memset(&self.counters[0, 0], 0, 4 * WIDTH * self.counters.shape[0])
        while start < self.live:
            end = start
            while end < self.live and strengths[end] == strengths[start]:
                for k in range(WIDTH):
                    self.scores[end, k] = self.itself * self.weights[end, k]
                self.add_disjoint(holes[end], &self.scores[end, 0])
                end += 1
            for place in range(start, end):
                self.count(holes[place], &self.weights[place, 0])
            for place in range(start, end):
                self.add_disjoint(holes[place], &self.scores[place, 0])
            start = end
        for place in range(self.live):
            score = &self.scores[place, 0]
            for k in range(WIDTH):
                totals[k] = self.itself * self.weights[place, k]
            self.add_disjoint(holes[place], totals)
            for k in range(WIDTH):
                totals[k] = <int32_t> (<float> score[k] / <float> (2 * totals[k]) * scales[k] + <float> 0.5)
            for k in range(WIDTH):
                out[place * stride + k] = <int16_t> totals[k]

    def equities(self, const uint16_t[:, ::1] holes, const uint16_t[:, ::1] strengths, const uint8_t[:, :, ::1] buckets,
                 const int32_t[:, :, ::1] orders, const float[::1] scales, int16_t[:, :, :, ::1] out):
        """out[boards, stories, live, ranges] gets each equity times its range's scale, rounded.

        holes and strengths are [boards, live], weakest first. buckets[boards, n, holes of the deck] are on n of each
        board's subsets, and orders[stories, orders, rounds] name one a round. A story is the mean of its orders.
        """
        cdef int64_t board, story, group, first
        with nogil:
            for board in range(out.shape[0]):
                for story in range(out.shape[1]):
                    for group in range(out.shape[3] // WIDTH):
                        first = WIDTH * group
                        self.weigh(&holes[board, 0], buckets[board], orders[story], first)
                        self.sweep(&holes[board, 0], &strengths[board, 0], &scales[first],
                                   &out[board, story, 0, first], out.shape[3])
