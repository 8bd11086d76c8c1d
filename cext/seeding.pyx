"""Weighted k-means++ (Arthur and Vassilvitskii 2007): draw each centre with odds of weight times cost."""
cimport cython
from compiler cimport lowest_bit
from libc.stdint cimport INT32_MAX, int16_t, int32_t, int64_t, uint32_t
from tiles cimport view_tiles
from vector cimport Tiles, VectorLoops, chosen_loops, gap_bound

import numpy as np


cdef enum:
    FAN = 16  # rows to a tile, tiles to a section


cdef inline int64_t pick(const double *masses, int64_t count, double *target) noexcept nogil:
    """The entry in which the running sum passes `target`, which keeps the rest. Never one without mass."""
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
    """Rows, tiles and sections each keep their mass (weight times cost) and reach (largest cost), so that a draw
    walks down three levels, and a new centre skips whatever its key alone puts out of reach."""

    cdef object tiled
    cdef Tiles tiles
    cdef const VectorLoops *loops
    cdef const int16_t[:, ::1] rows
    cdef double[::1] weights, row_mass, tile_mass, section_mass
    cdef int32_t[::1] row_reach, tile_reach, section_reach

    def __init__(self, tiled, const int16_t[:, ::1] rows, weights):
        """`tiled` holds rows[n, width], which are distinct; weights[n] are positive."""
        self.tiled, self.rows, self.tiles, self.loops = tiled, rows, view_tiles(tiled), chosen_loops()
        sections = (self.tiles.count + FAN - 1) // FAN
        placed = np.zeros(sections * FAN * FAN)
        placed[:tiled.size] = weights[tiled.ids[:tiled.size]]
        self.weights = placed
        self.row_mass = placed.copy()
        self.tile_mass = placed.reshape(-1, FAN).sum(axis=1)
        self.section_mass = placed.reshape(-1, FAN * FAN).sum(axis=1)
        self.row_reach = np.where(placed > 0, INT32_MAX, 0).astype(np.int32)
        self.tile_reach = np.asarray(self.row_reach)[::FAN].copy()
        self.section_reach = np.full(sections, INT32_MAX, np.int32)

    cdef inline bint out_of_reach(self, int32_t key, int64_t first, int64_t last, int32_t reach) noexcept nogil:
        cdef int64_t gap = max(0, self.tiles.keys[FAN * first] - key, key - self.tiles.keys[FAN * last + FAN - 1])
        return gap_bound(gap, self.tiles.pairs, self.tiles.squared) >= reach

    cdef inline void gather(self, const double *masses, const int32_t *reaches, double *mass,
                            int32_t *reach) noexcept nogil:
        cdef int64_t i
        cdef double total = 0
        cdef int32_t longest = 0
        for i in range(FAN):
            total += masses[i]
            longest = max(longest, reaches[i])
        mass[0], reach[0] = total, longest

    cdef void add_centre(self, int64_t place) noexcept nogil:
        cdef const int16_t *centre = &self.rows[self.tiles.ids[place], 0]
        cdef int32_t key = self.tiles.keys[place]
        cdef int32_t found[FAN]
        cdef int64_t section, tile, first, last, row
        cdef uint32_t bits
        for section in range(self.section_mass.shape[0]):
            first = FAN * section
            last = min(first + FAN, self.tiles.count) - 1
            if self.out_of_reach(key, first, last, self.section_reach[section]):
                continue
            for tile in range(first, last + 1):
                if self.out_of_reach(key, tile, tile, self.tile_reach[tile]):
                    continue
                bits = self.loops.closer(&self.tiles, tile, centre, key, &self.row_reach[FAN * tile], found)
                if not bits:
                    continue
                while bits:
                    row = FAN * tile + lowest_bit(bits)
                    bits &= bits - 1
                    self.row_reach[row] = found[row % FAN]
                    self.row_mass[row] = self.weights[row] * found[row % FAN]
                self.gather(&self.row_mass[FAN * tile], &self.row_reach[FAN * tile],
                            &self.tile_mass[tile], &self.tile_reach[tile])
            self.gather(&self.tile_mass[first], &self.tile_reach[first],
                        &self.section_mass[section], &self.section_reach[section])

    def draw(self, const double[::1] uniforms, int64_t[::1] chosen):
        """Draw one more centre for each of uniforms[k] in [0, 1), and fill chosen[k] with their rows."""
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
