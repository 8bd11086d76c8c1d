"""Make mixtures (sparse histograms over atoms), average them, and embed them in L1."""
from compiler cimport wide
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t
from mixture cimport Entry, Mixtures, prefetch_rows, view_mixtures
from vector cimport VectorLoops, chosen_loops

import numpy as np


def run_lengths(const uint16_t[:, ::1] rows, int64_t unit, int64_t[::1] sizes, uint16_t[:, ::1] entries):
    """Write each of the sorted rows[n, width] as (atom, unit * repeats), and its number of entries in sizes[n]."""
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


def means(points, const int64_t[::1] weights, const int64_t[::1] starts, const int64_t[::1] members, int64_t n_atoms,
          int64_t total, int64_t[::1] sizes, uint16_t[:, ::1] entries):
    """Write the weighted mean of each group members[starts[k]:starts[k + 1]], scaled to add up to `total`.

    Rounding the running sum keeps the total exact and every mass within 1 of its share.
    """
    cdef Mixtures view = view_mixtures(points)
    cdef int64_t[::1] sums = np.zeros(n_atoms, np.int64)
    cdef int64_t k, at, row, i, atom, whole, running, given, rounded, count = 0, first
    with nogil:
        for k in range(sizes.shape[0]):
            whole = 0
            for at in range(starts[k], starts[k + 1]):
                prefetch_rows(&view, &members[0], at, starts[k + 1])
                row = members[at]
                for i in range(view.starts[row], view.starts[row + 1]):
                    sums[view.entries[i].atom] += weights[row] * view.entries[i].mass
                    whole += weights[row] * view.entries[i].mass
            first, running, given = count, 0, 0
            for atom in range(n_atoms):
                if sums[atom]:
                    running += sums[atom]
                    sums[atom] = 0
                    rounded = <int64_t>((<wide>running * total + whole // 2) // whole)
                    if rounded > given:
                        entries[count, 0] = atom
                        entries[count, 1] = rounded - given
                        given = rounded
                        count += 1
            sizes[k] = count - first


def embed(mixtures, int64_t first, const uint16_t[:, ::1] places, const int32_t[:, ::1] values, int64_t cells,
          int64_t divisor, int16_t[:, ::1] out):
    """Fill out[n, lines * cells] for the mixtures from `first` on: on each line, the mean value in each of `cells`
    equal slices of the mass, over `divisor`.

    places[atom, line] is the atom's rank on the line, and values[line, rank] its value.
    """
    cdef Mixtures view = view_mixtures(mixtures)
    cdef const VectorLoops *loops = chosen_loops()
    cdef int32_t[::1] keys = np.zeros(view.longest + 32, np.int32), ranked = np.zeros(view.longest, np.int32)
    cdef int64_t total = mixtures.total, row, line, i, size, cell, mass, moment, before, edge, area, value
    cdef const Entry *entries
    cdef double scale = 1.0 / (total * divisor)
    with nogil:
        for row in range(out.shape[0]):
            entries = view.entries + view.starts[first + row]
            size = view.starts[first + row + 1] - view.starts[first + row]
            for line in range(values.shape[0]):
                for i in range(size):
                    keys[i] = places[entries[i].atom, line] << 16 | i
                loops.sort_distinct(&keys[0], size, &ranked[0])
                # Masses count `cells` times over, so that each slice is `total` long.
                mass = moment = before = cell = 0
                edge = total
                for i in range(size):
                    value = values[line, ranked[i] >> 16]
                    mass += cells * entries[ranked[i] & 0xffff].mass
                    moment += cells * entries[ranked[i] & 0xffff].mass * value
                    while mass >= edge:
                        area = moment - (mass - edge) * value
                        out[row, line * cells + cell] = <int64_t>((area - before) * scale + 16384.5) - 16384
                        before = area
                        cell += 1
                        edge += total
