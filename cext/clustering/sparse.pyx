"""Make sparse histograms, average them, and embed them as short vectors.

A sparse histogram is a list of entries (bin, mass), as in clustering/sparse_histograms.py. clustering/ground.py says
what the embedding is for.
"""
from compiler cimport wide
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint64_t
from sparse_rows cimport Entry, SparseHistograms, prefetch_rows, unpack_histograms
from emd cimport EmdLoops, chosen_loops

import numpy as np


def run_lengths(const uint16_t[:, ::1] rows, int64_t unit, int64_t[::1] sizes, uint16_t[:, ::1] entries):
    """Turn each sorted list of bins into a histogram, in which each mention of a bin has a mass of `unit`.

    rows     in   [n, width]
    sizes    out  [n]: each histogram's number of entries
    entries  out  [up to n * width, 2]: the (bin, mass) of all the histograms, one after another
    """
    cdef int64_t row, i, count = 0, first
    with nogil:
        for row in range(rows.shape[0]):
            first = count
            for i in range(rows.shape[1]):
                if i == 0 or rows[row, i] != rows[row, i - 1]:
                    entries[count, 0] = rows[row, i]
                    entries[count, 1] = 0
                    count += 1
                entries[count - 1, 1] += unit
            sizes[row] = count - first


def means(points, const int64_t[::1] weights, const int64_t[::1] starts, const int64_t[::1] members, *,
          int64_t n_bins, int64_t total, int64_t[::1] sizes, uint16_t[:, ::1] entries):
    """Write the weighted mean histogram of each group of points, with whole masses that add up to `total`.

    points   in   SparseHistograms, whose bins are below `n_bins`
    weights  in   [points]
    starts   in   [groups + 1]: group k is members[starts[k]:starts[k + 1]]
    members  in   numbers of points
    sizes    out  [groups]: each mean's number of entries
    entries  out  [up to groups * n_bins, 2]: the (bin, mass) of all the means, one after another

    The running sum is rounded, not each mass. That keeps the total exact, and every mass within 1 of its share.
    """
    cdef SparseHistograms source = unpack_histograms(points)
    cdef int64_t[::1] sums = np.zeros(n_bins, np.int64)
    cdef int64_t k, at, row, i, bin, whole, running, given, rounded, count = 0, first
    with nogil:
        for k in range(sizes.shape[0]):
            whole = 0
            for at in range(starts[k], starts[k + 1]):
                prefetch_rows(&source, &members[0], at, starts[k + 1])
                row = members[at]
                for i in range(source.starts[row], source.starts[row + 1]):
                    sums[source.entries[i].bin] += weights[row] * source.entries[i].mass
                    whole += weights[row] * source.entries[i].mass
            first = count
            running = given = 0
            for bin in range(n_bins):
                if sums[bin]:
                    running += sums[bin]
                    sums[bin] = 0
                    rounded = <int64_t>((<wide>running * total + whole // 2) // whole)
                    if rounded > given:
                        entries[count, 0] = bin
                        entries[count, 1] = rounded - given
                        given = rounded
                        count += 1
            sizes[k] = count - first


cdef inline void slice_means(const int64_t *masses, const int32_t *values, const int32_t *ranked, int64_t size,
                             int64_t total, int64_t cells, double scale, int64_t *sums, int16_t *out) noexcept nogil:
    """Cut one histogram on one line into `cells` slices of equal mass, and write each slice's mean value to `out`.

    ranked[size] lists the entries along the line, as (the bin's rank) << 16 | (the entry's number). `masses` have been
    multiplied by `cells`, so that each slice has a mass of `total`. sums[cells, 3] is scratch space.

    A slice's sum is a difference of two prefix sums of mass times value. To find those with no branch on the masses,
    each entry overwrites the row of `sums` of the slice in which it starts, with (mass before it, prefix sum before it,
    its value). A slice in which no entry starts uses the row of the last slice that has one.
    """
    cdef int64_t i, cell, mass = 0, moment = 0, before = 0, area, value, own, at = 0
    cdef uint64_t inverse = (1ULL << 42) // total + 1  # divides by `total` exactly, as mass * total < 2^42
    for cell in range(cells):
        sums[3 * cell] = -1
    for i in range(size):
        # As three statements, this compiles to one more instruction for each entry.
        cell, value, own = 3 * (mass * inverse >> 42), values[ranked[i] >> 16], masses[ranked[i] & 0xffff]
        sums[cell], sums[cell + 1], sums[cell + 2] = mass, moment, value
        mass += own
        moment += own * value
    for cell in range(cells):
        at = 3 * cell if sums[3 * cell] >= 0 else at
        area = sums[at + 1] + ((cell + 1) * total - sums[at]) * sums[at + 2]
        out[cell] = <int64_t>((area - before) * scale + 16384.5) - 16384  # the offset makes the cast round down
        before = area


def embed(histograms, int64_t first, *, const uint16_t[:, ::1] places, const int32_t[:, ::1] values, int64_t cells,
          int64_t divisor, int16_t[:, ::1] out):
    """Embed n histograms, from number `first` on.

    Each bin has a value on each of a few lines. On each line, a histogram's mass is cut into `cells` equal slices (at
    most 1,024), and a coordinate is the mean value of one slice, divided by `divisor`.

    histograms  in   SparseHistograms
    places      in   [bins, lines]: the bin's rank on the line
    values      in   [lines, bins]: the value at each rank
    out         out  [n, lines * cells]
    """
    cdef SparseHistograms source = unpack_histograms(histograms)
    cdef const EmdLoops *loops = chosen_loops()
    cdef int32_t[:, ::1] scratch = np.zeros((2, source.longest + 32), np.int32)
    cdef int64_t[::1] masses = np.empty(source.longest, np.int64), sums = np.empty(3 * cells, np.int64)
    cdef int32_t *keys = &scratch[0, 0]
    cdef int32_t *ranked = &scratch[1, 0]
    cdef int64_t total = histograms.total, lines = values.shape[0], row, line, i, size
    cdef const uint16_t *ranks
    cdef const Entry *entries
    cdef double scale = 1.0 / (total * divisor)
    with nogil:
        for row in range(out.shape[0]):
            entries = source.entries + source.starts[first + row]
            size = source.starts[first + row + 1] - source.starts[first + row]
            for i in range(size):
                masses[i] = cells * entries[i].mass
            for line in range(lines):
                ranks = &places[0, line]
                for i in range(size):
                    keys[i] = ranks[entries[i].bin * lines] << 16 | i
                loops.sort_distinct(keys, size, ranked)
                slice_means(&masses[0], &values[line, 0], ranked, size, total, cells, scale, &sums[0],
                            &out[row, line * cells])


def mean_vectors(histograms, int64_t first, const int16_t[:, ::1] vectors, *, int64_t factor, int16_t[:, ::1] out):
    """For n histograms from number `first` on, write the mean of their bins' vectors, times `factor` and rounded.

    histograms  in   SparseHistograms
    vectors     in   [bins, width], none of them negative
    out         out  [n, width]
    """
    cdef SparseHistograms source = unpack_histograms(histograms)
    cdef int64_t total = histograms.total, width = vectors.shape[1], row, i, column
    cdef int32_t[::1] scratch = np.empty(width, np.int32)
    cdef int32_t *sums = &scratch[0]
    cdef const int16_t *vector
    cdef int32_t mass
    cdef double scale = <double>factor / total
    with nogil:
        for row in range(out.shape[0]):
            for column in range(width):
                sums[column] = 0
            for i in range(source.starts[first + row], source.starts[first + row + 1]):
                vector, mass = &vectors[source.entries[i].bin, 0], source.entries[i].mass
                for column in range(width):
                    sums[column] += mass * vector[column]
            for column in range(width):
                out[row, column] = <int16_t>(sums[column] * scale + 0.5)
