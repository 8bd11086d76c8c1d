"""Algorithm 2 of Ganzfried and Sandholm 2014: a greedy earth mover's distance from points to a centre.

In round i, each atom of the point that still has mass sends what it can to its i-th nearest atom of the centre.
"""
cimport cython
from compiler cimport prefetch
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from mixture cimport Entry, Mixtures, prefetch_rows, view_mixtures
from vector cimport VectorLoops, chosen_loops

import numpy as np

from abstraction_cli.kernels.arrays import aligned_empty


cdef int64_t merge_network(int64_t size, int32_t *network) noexcept nogil:
    """List the comparators of Batcher's merge exchange, as offsets of rows of 16, and return their number."""
    cdef int64_t top = 1, p, q, r, gap, i, count = 0
    while 2 * top < size:
        top *= 2
    p = top
    while p:
        q, r, gap = top, 0, p
        while gap:
            for i in range(size - gap):
                network[2 * count], network[2 * count + 1] = 16 * i, 16 * (i + gap)
                count += (i & p) == r
            gap, q, r = q - p, q // 2, p
        p //= 2
    return count


@cython.final
cdef class Greedy:
    """Scratch space for one thread. ground[atoms, atoms] is symmetric and below 2^15."""

    cdef object owners
    cdef Mixtures points, centres
    cdef const uint16_t[:, ::1] ground
    cdef const VectorLoops *loops
    # An atom's table is a column of `tables`: (distance << 16 | place in the centre), rising, 16 entries apart.
    cdef int32_t[::1] table_of_atom, needed, tables, network, masses, room
    cdef uint64_t[::1] senders  # each is its table << 32 | the mass that it has left
    cdef int64_t size

    def __init__(self, points, centres, ground):
        self.owners = points, centres
        self.points, self.centres, self.ground = view_mixtures(points), view_mixtures(centres), ground
        self.loops = chosen_loops()
        longest = centres.longest
        self.table_of_atom, self.needed = np.zeros((2, len(ground) + 16), np.int32)
        self.tables = aligned_empty((len(ground) + 16) * longest, np.int32)
        self.network = np.empty(longest * (longest.bit_length() + 1) ** 2 // 2 + 2, np.int32)
        self.masses, self.room = np.zeros((2, longest), np.int32)
        self.senders = np.zeros(self.points.longest, np.uint64)

    cdef int64_t list_needed(self, const int64_t *rows, int64_t start, int64_t end) noexcept nogil:
        """List the atoms that some points hold, rising, and return their number."""
        cdef int32_t *seen = &self.table_of_atom[0]
        cdef int64_t at, i, count = 0
        memset(seen, 0, self.ground.shape[0] * sizeof(int32_t))
        for at in range(start, end):
            prefetch_rows(&self.points, rows, at, end)
            for i in range(self.points.starts[rows[at]], self.points.starts[rows[at] + 1]):
                seen[self.points.entries[i].atom] = 1
        for i in range(self.ground.shape[0]):
            self.needed[count] = i
            count += seen[i]
        return count

    cdef void make_tables(self, int64_t number, int64_t count) noexcept nogil:
        """The paper's sortedDistances and orderedClusters, for the needed atoms only, sixteen at a time."""
        cdef const Entry *centre = self.centres.entries + self.centres.starts[number]
        cdef int64_t size = self.centres.starts[number + 1] - self.centres.starts[number], batch, i, lane
        cdef int64_t comparators = merge_network(size, &self.network[0])
        cdef const uint16_t *distances
        cdef const uint16_t *following
        cdef const int32_t *atoms
        cdef int32_t *keys
        self.size = size
        for i in range(size):
            self.masses[i] = centre[i].mass
            distances, following = &self.ground[centre[i].atom, 0], &self.ground[centre[min(i + 2, size - 1)].atom, 0]
            for batch in range((count + 15) // 16):
                atoms, keys = &self.needed[16 * batch], &self.tables[16 * (batch * size + i)]
                for lane in range(4):
                    prefetch(following + atoms[5 * lane])
                for lane in range(16):
                    keys[lane] = distances[atoms[lane]] << 16 | i
        for batch in range((count + 15) // 16):
            self.loops.sort_columns(&self.tables[16 * batch * size], &self.network[0], comparators)
        for i in range(count):
            self.table_of_atom[self.needed[i]] = 16 * (i // 16 * size) + i % 16

    cdef int64_t cost(self, int64_t point, int64_t limit) noexcept nogil:
        cdef const Entry *entries = self.points.entries + self.points.starts[point]
        cdef int64_t active = self.points.starts[point + 1] - self.points.starts[point], j, cost = 0, pending
        cdef uint64_t *senders = &self.senders[0]
        cdef uint64_t *kept
        cdef uint32_t *room = <uint32_t *>&self.room[0]
        cdef const uint32_t *tables = <const uint32_t *>&self.tables[0]
        cdef uint64_t sender
        cdef uint32_t key, moved, free
        for j in range(active):
            senders[j] = <uint64_t>self.table_of_atom[entries[j].atom] << 32 | entries[j].mass
        memcpy(room, &self.masses[0], self.size * sizeof(int32_t))
        while active:
            kept, pending = senders, cost
            for j in range(active):
                sender = senders[j]
                key = tables[sender >> 32]
                free = room[<uint16_t>key]
                moved = min(<uint32_t>sender, free)
                room[<uint16_t>key] = free - moved
                cost += moved * (key >> 16)
                pending += <uint32_t>sender * (key >> 16)
                sender -= moved
                kept[0] = sender
                kept += <uint32_t>sender != 0
            # Mass still to send will go at least as far as it has looked.
            if pending > limit:
                return pending
            active = kept - senders
            tables += 16
        return cost

    def costs(self, int64_t first, const int64_t[::1] starts, const int64_t[::1] rows, const int64_t[::1] limits,
              int64_t[::1] out):
        """For centre first + k and each i in starts[k]:starts[k + 1], write the cost of point rows[i] to out[i].

        A cost above limits[i] may be understated, but stays above it.
        """
        cdef int64_t k, i
        with nogil:
            for k in range(starts.shape[0] - 1):
                if starts[k] < starts[k + 1]:
                    self.make_tables(first + k, self.list_needed(&rows[0], starts[k], starts[k + 1]))
                for i in range(starts[k], starts[k + 1]):
                    prefetch_rows(&self.points, &rows[0], i, starts[k + 1])
                    out[i] = self.cost(rows[i], limits[i])
