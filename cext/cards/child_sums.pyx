"""Sums over a hand's children, the hands that it becomes with each possible deal of the next round."""
from libc.stdint cimport INT32_MAX, int16_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

import numpy as np

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "child_sums.h" nogil:
    ctypedef struct RowTable:
        const void *values
        int64_t width, at_once
        bint is_bytes, is_large

    ctypedef struct ChildSumLoops:
        void (*sum_rows)(const RowTable *, const uint32_t *, int64_t, int64_t, uint32_t *) noexcept nogil
        void (*divide)(const uint32_t *, int64_t, double, int16_t *) noexcept nogil

    const ChildSumLoops *loops_of_path(int path)


ctypedef fused count_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef enum:
    CACHED_BYTES = 1 << 18


def sum_outcomes(const uint16_t[:, :, ::1] outcomes, const uint16_t[::1] bin_of_score, *, uint64_t[:, ::1] sums,
                 count_t[:, ::1] histograms):
    """In the round before the last, add up the outcomes of each hand's children, and make their histogram.

    outcomes[n, deals, 2]  in          the children's wins and ties
    bin_of_score[scores]   in          the histogram's bin for each value of 2 wins + ties
    sums[n, 2]             out         the sums of the wins and of the ties
    histograms[n, bins]    in and out  each child adds 1 to its bin
    """
    cdef int64_t hand, deal, first, last, deals = outcomes.shape[1]
    cdef const uint16_t *bin_of = &bin_of_score[0]
    cdef const uint16_t *own
    cdef count_t *histogram
    cdef uint32_t wins, ties
    with nogil:
        for hand in range(outcomes.shape[0]):
            own, histogram = &outcomes[hand, 0, 0], &histograms[hand, 0]
            sums[hand, 0] = sums[hand, 1] = last = 0
            while last < deals:  # the compiler vectorises 32-bit sums, in which this many children fit
                first, last, wins, ties = last, min(last + 65536, deals), 0, 0
                for deal in range(first, last):
                    wins += (<const uint32_t *>own)[deal] & 0xffff
                    ties += (<const uint32_t *>own)[deal] >> 16
                sums[hand, 0] += wins
                sums[hand, 1] += ties
            # Neighbouring children often share a bin, and each would wait for the one before. So go from both ends.
            for deal in range(deals // 2):
                last = deals - 1 - deal
                histogram[bin_of[2 * <int64_t>own[2 * deal] + own[2 * deal + 1]]] += 1
                histogram[bin_of[2 * <int64_t>own[2 * last] + own[2 * last + 1]]] += 1
            if deals % 2:
                histogram[bin_of[2 * own[deals - 1] + own[deals]]] += 1


def sum_rows(const count_t[:, ::1] table, const uint32_t[:, ::1] rows, *, int64_t largest):
    """Add up chosen rows of a table, such as the histograms of each hand's children.

    table[any, width]  in  unsigned numbers, none above `largest`
    rows[n, count]     in  row numbers of the table

    Return sums[n, width], of which sums[k] is the sum of the rows that rows[k] names. They have 32 or 64 bits.
    """
    cdef int64_t k, i, column, n = rows.shape[0], count = rows.shape[1], width = table.shape[1]
    cdef const ChildSumLoops *loops = loops_of_path(chosen_path())
    cdef RowTable described = RowTable(&table[0, 0], width, 65535 // max(largest, 1), sizeof(count_t) == 1,
                                       table.shape[0] * width * sizeof(count_t) > CACHED_BYTES)
    cdef uint32_t[:, ::1] narrow
    cdef uint64_t[:, ::1] wide
    if sizeof(count_t) <= 2 and width >= 16 and largest <= min(65535, INT32_MAX // count):
        narrow = sums = np.empty((n, width), np.uint32)
        with nogil:
            loops.sum_rows(&described, &rows[0, 0], n, count, &narrow[0, 0])
        return sums
    wide = sums = np.zeros((n, width), np.uint64)
    with nogil:
        for k in range(n):
            for i in range(count):
                for column in range(width):
                    wide[k, column] += table[rows[k, i], column]
    return sums


def divide_sums(const uint32_t[:, ::1] sums, int64_t divisor, int16_t[:, ::1] means):
    """Divide sums[n, width], which are below 2^31, and round to the nearest, into means[n, width]."""
    cdef const ChildSumLoops *loops = loops_of_path(chosen_path())
    with nogil:
        loops.divide(&sums[0, 0], sums.shape[0] * sums.shape[1], divisor, &means[0, 0])
