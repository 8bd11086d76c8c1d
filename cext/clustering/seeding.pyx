"""Weighted k-means++ (Arthur and Vassilvitskii 2007), without a pass over all the rows for each centre.

K-means++ draws each new centre from the rows, with a probability in proportion to weight times cost, where a row's cost
is its distance to the nearest centre so far. Here the rows form a tree: sixteen rows to a tile (see search.h), and
sixteen tiles to a section. Each row, tile and section keeps two numbers:

- its *mass*, the sum of weight times cost, so that a draw descends the tree and scans few entries;
- its *reach*, the largest cost within it. A new centre that is further away than that changes nothing there.
"""
cimport cython
from compiler cimport lowest_bit
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t
from search cimport SearchLoops, Tiles, gap_bound, gap_exceeds, unpack_tiles

import numpy as np

from abstraction_cli.kernels.nearest import address_of_loops


cdef enum:
    FAN = 16  # rows to a tile, tiles to a section


cdef inline int64_t pick(const double *masses, int64_t count, double *target) noexcept nogil:
    """Find the entry in which the running sum of `masses` passes `target`, and leave the remainder in `target`.

    If rounding takes the target past the end, take the last entry that has any mass.
    """
    cdef int64_t i, last = 0
    for i in range(count):
        if masses[i] > 0:
            if target[0] < masses[i]:
                return i
            target[0] -= masses[i]
            last = i
    target[0] = masses[last]
    return last


@cython.final
cdef class Seeding:
    """One run of k-means++.

    tiled    in  a clustering.tiles.Tiled of n distinct rows
    weights  in  [n], positive
    """

    cdef object tiled
    cdef Tiles tiles
    cdef const SearchLoops *loops
    cdef double[::1] weights, row_mass, tile_mass, section_mass
    cdef int32_t[::1] row_reach, tile_reach, section_reach

    def __init__(self, tiled, weights):
        self.tiled = tiled  # keeps alive the arrays that `tiles` points into
        self.tiles = unpack_tiles(tiled)
        self.loops = <const SearchLoops *><size_t>address_of_loops()
        sections = (self.tiles.count + FAN - 1) // FAN
        placed = np.zeros(sections * FAN * FAN)
        placed[:tiled.size] = weights[tiled.ids[:tiled.size]]
        self.weights = placed
        self.row_mass = placed.copy()  # the first centre is drawn by weight alone
        self.tile_mass = placed.reshape(-1, FAN).sum(axis=1)
        self.section_mass = placed.reshape(-1, FAN * FAN).sum(axis=1)
        self.row_reach = np.where(placed > 0, INT32_MAX, 0).astype(np.int32)
        self.tile_reach = np.asarray(self.row_reach)[::FAN].copy()
        self.section_reach = np.full(sections, INT32_MAX, np.int32)

    cdef inline void summarise(self, const double *masses, const int32_t *reaches, double *mass,
                               int32_t *reach) noexcept nogil:
        """Work out a tile's or a section's mass and reach from those of its sixteen members."""
        cdef int64_t i
        cdef double total = 0
        cdef int32_t longest = 0
        for i in range(FAN):
            total += masses[i]
            longest = max(longest, reaches[i])
        mass[0], reach[0] = total, longest

    cdef void add_centre(self, int64_t place) noexcept nogil:
        """Make the row at `place` in the tiles a centre, and lower the cost of every row that is nearer to it."""
        cdef const int32_t *keys = self.tiles.keys
        cdef int64_t section, tile, first, count, row, gap
        cdef int32_t bound
        cdef uint32_t changed
        for section in range(self.section_mass.shape[0]):
            first = FAN * section
            count = min(<int64_t>FAN, self.tiles.count - first)
            gap = max(keys[FAN * first] - keys[place], keys[place] - keys[FAN * (first + count) - 1])
            if gap_exceeds(gap, self.section_reach[section], self.tiles.pairs, self.tiles.squared):
                continue
            bound = gap_bound(max(gap, 0), self.tiles.pairs, self.tiles.squared)
            changed = self.loops.lower(&self.tiles, first, place, bound, &self.tile_reach[0], &self.row_reach[0])
            if not changed:
                continue
            while changed:
                tile = first + lowest_bit(changed)
                changed &= changed - 1
                for row in range(FAN * tile, FAN * tile + FAN):
                    self.row_mass[row] = self.weights[row] * self.row_reach[row]
                self.summarise(&self.row_mass[FAN * tile], &self.row_reach[FAN * tile],
                               &self.tile_mass[tile], &self.tile_reach[tile])
            self.summarise(&self.tile_mass[first], &self.tile_reach[first],
                           &self.section_mass[section], &self.section_reach[section])

    def draw(self, const double[::1] uniforms, int64_t[::1] chosen):
        """Draw k more centres.

        uniforms  in   [k]: random numbers in [0, 1)
        chosen    out  [k]: the rows drawn
        """
        cdef int64_t k, section, tile, place, sections = self.section_mass.shape[0]
        cdef double target
        with nogil:
            for k in range(uniforms.shape[0]):
                target = 0
                for section in range(sections):
                    target += self.section_mass[section]
                target *= uniforms[k]
                section = pick(&self.section_mass[0], sections, &target)
                tile = FAN * section + pick(&self.tile_mass[FAN * section], FAN, &target)
                place = FAN * tile + pick(&self.row_mass[FAN * tile], FAN, &target)
                chosen[k] = self.tiles.ids[place]
                self.add_centre(place)
