"""Whole passes of k-means under squared L2, for many rows and few centres.

With few centres, the searches of nearest.pyx have little to rule out, and spend their time on each row's own steps. So
here it is the rows that lie sixteen to a tile, and every centre is tried against each tile.
"""
cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t
from libc.string cimport memcmp

import numpy as np

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "few_centres.h" nogil:
    enum:
        CENTRES_AT_ONCE

    ctypedef struct TiledRows:
        const int16_t *values
        const int32_t *norms
        const double *weights
        int32_t *labels
        int32_t *costs
        int64_t tiles, pairs

    ctypedef struct FewCentreLoops:
        double (*assign)(const TiledRows *, const int16_t *, const int32_t *, int64_t) noexcept nogil

    const FewCentreLoops *loops_of_path(int path)


cdef inline int32_t squared_length(const int16_t *row, int64_t width) noexcept nogil:
    cdef uint32_t total = 0
    cdef int64_t column
    for column in range(width):
        total += <int32_t>row[column] * row[column]
    return total


@cython.final
cdef class FewCentres:
    """Passes over fixed rows. It keeps each cluster's sums from one pass to the next, so each thread needs its own.

    rows     in  [n, even width]
    weights  in  [n]
    most     in  the most centres that a pass will have
    """

    cdef const int16_t[:, ::1] rows
    cdef const int64_t[::1] weights
    cdef int32_t[:, :, ::1] values
    cdef double[::1] real_weights
    cdef int32_t[::1] norms, labels, summed_labels, row_costs, centre_norms
    cdef int16_t[:, ::1] doubled
    cdef int64_t[:, ::1] sums  # of each cluster's weighted rows, and then of its weights; the last is for no cluster
    cdef const FewCentreLoops *loops

    def __init__(self, rows, weights, int64_t most):
        self.rows, self.weights = rows, weights
        self.loops = loops_of_path(chosen_path())
        cdef int64_t row, n = len(rows), width = rows.shape[1], padded = (n + 15) // 16 * 16
        words = np.zeros((padded, width // 2), np.int32)
        words[:n] = rows.view(np.int32)
        self.values = np.ascontiguousarray(words.reshape(-1, 16, width // 2).transpose(0, 2, 1))
        self.real_weights = np.concatenate([weights, np.zeros(padded - n)])
        self.norms, self.labels, self.row_costs = np.zeros((3, padded), np.int32)
        self.summed_labels = np.full(padded, most, np.int32)
        self.doubled = np.empty((most + CENTRES_AT_ONCE, width), np.int16)
        self.centre_norms = np.empty(most + CENTRES_AT_ONCE, np.int32)
        self.sums = np.zeros((most + 1, width + 1), np.int64)
        for row in range(n):
            self.norms[row] = squared_length(&self.rows[row, 0], width)

    @property
    def costs(self):
        """Each row's squared distance to its centre in the last pass. The next pass overwrites them."""
        return np.asarray(self.row_costs)[:self.rows.shape[0]]

    cdef void correct_sums(self) noexcept nogil:
        """Move each row whose label has changed from its old cluster's sums to its new one's."""
        cdef int64_t tile, row, column, weight, n = self.rows.shape[0], width = self.rows.shape[1]
        cdef int64_t *old
        cdef int64_t *new
        for tile in range(self.values.shape[0]):
            if memcmp(&self.labels[16 * tile], &self.summed_labels[16 * tile], 16 * sizeof(int32_t)):
                for row in range(16 * tile, min(16 * tile + 16, n)):
                    if self.labels[row] != self.summed_labels[row]:
                        old, new = &self.sums[self.summed_labels[row], 0], &self.sums[self.labels[row], 0]
                        self.summed_labels[row], weight = self.labels[row], self.weights[row]
                        for column in range(width):
                            old[column] -= weight * self.rows[row, column]
                            new[column] += weight * self.rows[row, column]
                        old[width] -= weight
                        new[width] += weight

    def run_pass(self, const int16_t[:, ::1] centres, int16_t[:, ::1] means):
        """Give each row its nearest centre. Return their weighted cost, and whether every centre has a row.

        centres  in   [k, width]
        means    out  [k, width]: the rounded mean of each centre's rows, if it has any
        """
        cdef int64_t k, column, weight, count = centres.shape[0], width = centres.shape[1]
        cdef int64_t padded = (count + CENTRES_AT_ONCE - 1) // CENTRES_AT_ONCE * CENTRES_AT_ONCE
        cdef TiledRows tiled = TiledRows(<const int16_t *>&self.values[0, 0, 0], &self.norms[0], &self.real_weights[0],
                                         &self.labels[0], &self.row_costs[0], self.values.shape[0], width // 2)
        cdef int64_t twice
        cdef double cost
        cdef bint all_used = True
        with nogil:
            for k in range(padded):  # copies of the last centre fill the spare places, and lose every tie
                self.centre_norms[k] = squared_length(&centres[min(k, count - 1), 0], width)
                for column in range(width):
                    self.doubled[k, column] = -2 * centres[min(k, count - 1), column]
            cost = self.loops.assign(&tiled, &self.doubled[0, 0], &self.centre_norms[0], padded)
            self.correct_sums()
            for k in range(count):
                weight = self.sums[k, width]
                all_used &= weight > 0
                for column in range(width if weight else 0):
                    twice = 2 * self.sums[k, column] + weight
                    means[k, column] = twice // (2 * weight) - (twice % (2 * weight) < 0)  # C rounds towards 0
        return cost, all_used
