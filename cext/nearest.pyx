"""Searches from rows[n, width] to the rows of a clustering.tiles.Tiled of the same width."""
from compiler cimport lowest_bit
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t
from tiles cimport view_tiles
from vector cimport Tiles, VectorLoops, chosen_loops, row_key, tile_of_key


def nearest(tiled, const int16_t[:, ::1] rows, int32_t[::1] labels, int32_t[::1] costs):
    """Fill labels[n] with the nearest tiled row (the lowest of a tie), and costs[n] with the distance."""
    cdef Tiles tiles = view_tiles(tiled)
    cdef const VectorLoops *loops = chosen_loops()
    with nogil:
        loops.nearest(&tiles, &rows[0, 0], rows.shape[0], &labels[0], &costs[0])


def distances(tiled, const int16_t[:, ::1] rows, int32_t[:, ::1] out):
    """Fill out[n, tiled rows] with every distance."""
    cdef Tiles tiles = view_tiles(tiled)
    cdef const VectorLoops *loops = chosen_loops()
    cdef int32_t found[16]
    cdef int64_t row, tile, lane
    cdef int32_t key
    with nogil:
        for row in range(rows.shape[0]):
            key = row_key(&rows[row, 0], tiles.pairs)
            for tile in range(tiles.count):
                loops.closer(&tiles, tile, &rows[row, 0], key, tiles.keys, found)
                for lane in range(16):
                    out[row, tiles.ids[16 * tile + lane]] = found[lane]


def within(tiled, const int16_t[:, ::1] rows, const int32_t[::1] radii, const int32_t[::1] skipped,
           int32_t[:, ::1] found):
    """List (row, tiled row, L1 distance) in found[room, 3] for each pair within radii[n], but for skipped[n].

    Stop before a row whose pairs might not fit. Return the rows done and the pairs found.
    """
    cdef Tiles tiles = view_tiles(tiled)
    cdef const VectorLoops *loops = chosen_loops()
    cdef int32_t limits[16]
    cdef int32_t lane_distances[16]
    cdef int64_t row = 0, tile, lane, place, count = 0, size = tiled.size
    cdef int32_t key
    cdef uint32_t bits
    with nogil:
        while row < rows.shape[0] and count + size <= found.shape[0]:
            key = row_key(&rows[row, 0], tiles.pairs)
            for lane in range(16):
                limits[lane] = radii[row] + 1
            tile = tile_of_key(&tiles, key - radii[row] - 1)
            while tile < tiles.count and tiles.keys[16 * tile] <= key + radii[row]:
                bits = loops.closer(&tiles, tile, &rows[row, 0], key, limits, lane_distances)
                while bits:
                    lane = lowest_bit(bits)
                    bits &= bits - 1
                    place = 16 * tile + lane
                    if place < size and tiles.ids[place] != skipped[row]:
                        found[count, 0] = row
                        found[count, 1] = tiles.ids[place]
                        found[count, 2] = lane_distances[lane]
                        count += 1
                tile += 1
            row += 1
    return row, count


def cross_distances(const int16_t[:, ::1] rows, const uint32_t[:, ::1] left, const uint32_t[:, ::1] right,
                    int32_t[:, :, ::1] out):
    """Fill out[n, i, j] with the L1 distance between rows[left[n, i]] and rows[right[n, j]]."""
    cdef int64_t n, i, j, column, width = rows.shape[1]
    cdef const int16_t *a
    cdef const int16_t *b
    cdef int32_t total
    with nogil:
        for n in range(left.shape[0]):
            for i in range(left.shape[1]):
                a = &rows[left[n, i], 0]
                for j in range(right.shape[1]):
                    b = &rows[right[n, j], 0]
                    total = 0
                    for column in range(width):
                        total += <int16_t>(max(a[column], b[column]) - min(a[column], b[column]))
                    out[n, i, j] = total


def squared_gaps(const int16_t[:, ::1] rows, const int16_t[:, ::1] others, const int32_t[:, ::1] pairs, int64_t cells,
                 int64_t[::1] out):
    """For each of pairs[n] = (row, other row, ...): sum the squares of the L1 distances of each run of `cells`."""
    cdef int64_t n, line, column, total, lines = rows.shape[1] // cells
    cdef const int16_t *a
    cdef const int16_t *b
    cdef int32_t gap
    with nogil:
        for n in range(pairs.shape[0]):
            a, b, total = &rows[pairs[n, 0], 0], &others[pairs[n, 1], 0], 0
            for line in range(lines):
                gap = 0
                for column in range(line * cells, (line + 1) * cells):
                    gap += <int16_t>(max(a[column], b[column]) - min(a[column], b[column]))
                total += <int64_t>gap * gap
            out[n] = total
