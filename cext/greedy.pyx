"""Algorithm 2 of Ganzfried and Sandholm 2014: a greedy earth mover's distance from points to a centre.

In round i, each atom of the point that still has mass sends what it can to its i-th nearest atom of the centre.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t
from libc.string cimport memcpy, memset
from mixture cimport Entry, Mixtures, prefetch_rows, view_mixtures
from vector cimport VectorLoops, chosen_loops

import numpy as np


cdef enum:
    QUADRATIC_SORT_LIMIT = 320


ctypedef struct Sender:
    int32_t table  # where its sorted (distance << 16 | place in the centre) begin
    int32_t mass


cdef void sort_by_distance(int32_t *keys, int64_t count, int32_t *spare, int32_t *out) noexcept nogil:
    """A stable radix sort on the top 16 bits."""
    cdef int64_t places[257]
    cdef int64_t i, shift
    cdef int32_t *target = spare
    for shift in range(16, 32, 8):
        memset(places, 0, sizeof(places))
        for i in range(count):
            places[(keys[i] >> shift & 255) + 1] += 1
        for i in range(256):
            places[i + 1] += places[i]
        for i in range(count):
            target[places[keys[i] >> shift & 255]] = keys[i]
            places[keys[i] >> shift & 255] += 1
        keys, target = spare, out


@cython.final
cdef class Greedy:
    """Scratch space for one thread. ground[atoms, atoms] is symmetric and below 2^15."""

    cdef object owners
    cdef Mixtures points, centres
    cdef const uint16_t[:, ::1] ground
    cdef const VectorLoops *loops
    cdef int32_t[::1] table_of_atom, tables, keys, spare, masses, room
    cdef int32_t[:, ::1] senders
    cdef const Entry *centre
    cdef int64_t size, used

    def __init__(self, points, centres, ground):
        self.owners = points, centres
        self.points, self.centres, self.ground = view_mixtures(points), view_mixtures(centres), ground
        self.loops = chosen_loops()
        self.table_of_atom = np.empty(len(ground), np.int32)
        self.tables = np.empty(len(ground) * self.centres.longest, np.int32)
        self.keys, self.spare, self.masses, self.room = np.zeros((4, self.centres.longest + 32), np.int32)
        self.senders = np.zeros((self.points.longest, 2), np.int32)

    cdef void choose_centre(self, int64_t centre) noexcept nogil:
        cdef int64_t i
        self.centre = self.centres.entries + self.centres.starts[centre]
        self.size = self.centres.starts[centre + 1] - self.centres.starts[centre]
        self.used = 0
        memset(&self.table_of_atom[0], 0xff, self.table_of_atom.shape[0] * sizeof(int32_t))
        for i in range(self.size):
            self.masses[i] = self.centre[i].mass

    cdef void sort_for(self, int64_t atom) noexcept nogil:
        """The paper's sortedDistances and orderedClusters, made when an atom first meets this centre."""
        cdef int64_t i
        for i in range(self.size):
            self.keys[i] = self.ground[self.centre[i].atom, atom] << 16 | i
        if self.size <= QUADRATIC_SORT_LIMIT:
            self.loops.sort_distinct(&self.keys[0], self.size, &self.tables[self.used])
        else:
            sort_by_distance(&self.keys[0], self.size, &self.spare[0], &self.tables[self.used])
        self.table_of_atom[atom] = self.used
        self.used += self.size

    cdef int64_t cost(self, int64_t point, int64_t limit) noexcept nogil:
        cdef const Entry *entries = self.points.entries + self.points.starts[point]
        cdef int64_t active = self.points.starts[point + 1] - self.points.starts[point], j, kept
        cdef Sender *senders = <Sender *>&self.senders[0, 0]
        cdef int32_t *room = &self.room[0]
        cdef const int32_t *tables = &self.tables[0]
        cdef int64_t cost = 0, pending, distance
        cdef int32_t key, moved, left, table
        for j in range(active):
            if self.table_of_atom[entries[j].atom] < 0:
                self.sort_for(entries[j].atom)
            senders[j] = Sender(self.table_of_atom[entries[j].atom], entries[j].mass)
        memcpy(room, &self.masses[0], self.size * sizeof(int32_t))
        while active:
            kept = pending = 0
            for j in range(active):
                table, left = senders[j].table, senders[j].mass
                key = tables[table]
                distance = key >> 16
                moved = min(left, room[key & 0xffff])
                room[key & 0xffff] -= moved
                left -= moved
                cost += moved * distance
                pending += left * distance
                senders[kept] = Sender(table, left)
                kept += left != 0
            # Mass still to send will go at least as far as it has looked.
            if cost + pending > limit:
                return cost + pending
            active = kept
            tables += 1
        return cost

    def costs(self, int64_t first, const int64_t[::1] starts, const int64_t[::1] rows, const int64_t[::1] limits,
              int64_t[::1] out):
        """For centre first + k and each i in starts[k]:starts[k + 1], write the cost of point rows[i] to out[i].

        A cost above limits[i] may be understated, but stays above it.
        """
        cdef int64_t k, i
        with nogil:
            for k in range(starts.shape[0] - 1):
                self.choose_centre(first + k)
                for i in range(starts[k], starts[k + 1]):
                    prefetch_rows(&self.points, &rows[0], i, starts[k + 1])
                    out[i] = self.cost(rows[i], limits[i])
