"""Weighted sums of a few numbers or vectors, for each of many columns. Sums wrap round, so weights may be negative."""
from libc.stdint cimport int8_t, int16_t, int64_t, uint16_t, uint32_t

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "term_sums.h" nogil:
    ctypedef struct Terms:
        const uint32_t *values
        const int8_t *weights
        int64_t count, columns

    ctypedef struct TermLoops:
        void (*sum_numbers)(const Terms *, uint32_t *) noexcept nogil
        void (*sum_vectors)(const Terms *, const uint16_t *, int64_t, uint16_t *) noexcept nogil

    const TermLoops *loops_of_path(int path)


def sum_numbers(const uint32_t[:, ::1] values, const int8_t[:, ::1] weights, uint32_t[::1] out):
    """Sum each column's values, times their weights.

    values, weights  in   [terms, columns]
    out              out  [columns]
    """
    cdef const TermLoops *loops = loops_of_path(chosen_path())
    cdef Terms terms = Terms(&values[0, 0], &weights[0, 0], values.shape[0], values.shape[1])
    with nogil:
        loops.sum_numbers(&terms, &out[0])


def sum_vectors(const uint32_t[:, ::1] values, const int8_t[:, ::1] weights, const int16_t[:, ::1] vectors,
                int16_t[:, ::1] out):
    """Sum the vectors that each column's values stand for, times their weights.

    values, weights  in   [terms, columns]
    vectors          in   [any, width], by value
    out              out  [columns, width]
    """
    cdef const TermLoops *loops = loops_of_path(chosen_path())
    cdef Terms terms = Terms(&values[0, 0], &weights[0, 0], values.shape[0], values.shape[1])
    with nogil:
        loops.sum_vectors(&terms, <const uint16_t *>&vectors[0, 0], vectors.shape[1], <uint16_t *>&out[0, 0])


def add_taken(const uint32_t[::1] numbers, const uint32_t[::1] places, uint32_t[::1] sums):
    """Add numbers[places] to sums[n]."""
    cdef int64_t i
    with nogil:
        for i in range(places.shape[0]):
            sums[i] += numbers[places[i]]
