"""Find the nearest centre of each of many rows, and other distances between rows of 16-bit integers.

In every search, `tiled` is a clustering.tiles.Tiled that holds the centres, and `rows` have the same width as those.
search.h explains the layout, and the words key, tile, narrow and sketch. The `nearest` functions give the same
labels, and differ in what they use to get there sooner.
"""
from compiler cimport prefetch
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memset
from search cimport (
    BOXED_PAIRS,
    NARROW_PAIRS,
    SKETCH_WORDS,
    Found,
    SearchLoops,
    Tiles,
    loops_of_path,
    sketch_row,
    unpack_tiles,
)

import numpy as np

from abstraction_cli.kernels.cpu import chosen_path

NARROW_WIDTH = 2 * NARROW_PAIRS
BOXED_WIDTH = 2 * BOXED_PAIRS
SKETCH_WIDTH = SKETCH_WORDS + 1


cdef enum:
    RUN = 2048  # the most rows among which equal ones are looked for
    SLOT_BITS = 12  # of the hash table that finds them


cdef const SearchLoops *chosen_loops() except NULL:
    return loops_of_path(chosen_path())


def address_of_loops():
    """For seeding.pyx, which would take seconds to compile a copy of its own."""
    return <size_t>chosen_loops()


def sketch(const int16_t[:, ::1] rows, int32_t[:, ::1] sketches):
    """Work out each row's sketch.

    rows      in   [n, width]
    sketches  out  [n, SKETCH_WIDTH], of which the last column is the row's key
    """
    cdef int64_t row
    with nogil:
        for row in range(rows.shape[0]):
            sketch_row(&rows[row, 0], rows.shape[1] // 2, &sketches[row, 0])


def nearest(tiled, const int16_t[:, ::1] rows, int32_t[::1] labels, int32_t[::1] costs):
    """Find each row's nearest tiled row, and of equally near ones the lowest.

    rows    in   [n, width]
    labels  out  [n]: the nearest tiled row
    costs   out  [n]: the distance to it
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    with nogil:
        loops.nearest(&tiles, &rows[0, 0], rows.shape[0], &labels[0], &costs[0])


def nearest_by_sketch(tiled, const int16_t[:, ::1] rows, const int32_t[:, ::1] sketches, const int32_t[::1] guesses,
                      *, int32_t[::1] labels, int32_t[::1] costs):
    """As `nearest`, for wide rows under L1, given a likely label for each.

    rows           in   [n, width]
    sketches       in   [n, SKETCH_WIDTH], from `sketch`
    guesses        in   [n]
    labels, costs  out  [n]
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    cdef int32_t[::1] scratch = np.empty(16 * tiles.count, np.int32)
    with nogil:
        loops.nearest_by_sketch(&tiles, &rows[0, 0], &sketches[0, 0], rows.shape[0], &guesses[0], &scratch[0],
                                &labels[0], &costs[0])


def nearest_by_group(tiled, const int16_t[:, ::1] rows, const int64_t[::1] starts, const int64_t[::1] order, *,
                     int32_t[::1] labels, int32_t[::1] costs):
    """As `nearest`, for narrow rows that are grouped by their likely labels.

    rows           in   [n, width]
    starts         in   [tiled rows + 1]: the rows order[starts[k]:starts[k + 1]] are likely to be near tiled row k
    order          in   [n]
    labels, costs  out  [n]
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    cdef int32_t members[16]
    cdef int32_t found[2][16]
    cdef int64_t k, i, at = 0, count, last = order.shape[0] - 1, ahead
    with nogil:
        for k in range(tiles.size):
            while at < starts[k + 1]:
                count = min(16, starts[k + 1] - at)
                for i in range(count):
                    members[i] = order[at + i]
                    ahead = order[min(at + i + 16, last)]
                    prefetch(&rows[ahead, 0])
                    prefetch(&labels[ahead])
                    prefetch(&costs[ahead])
                loops.nearest_together(&tiles, &rows[0, 0], members, count, k, found[0], found[1])
                for i in range(count):
                    labels[members[i]], costs[members[i]] = found[0][i], found[1][i]
                at += count


cdef inline int64_t find_twins(const uint64_t *rows, int64_t count, int64_t words, int16_t *slots, int32_t *members,
                               int16_t *twins) noexcept nogil:
    """Choose some of up to RUN rows, to be searched for in the stead of all. Return their number.

    members[k] becomes the k-th of them, and twins[i] the k of one that equals row i. slots[hash] holds the last row
    with a hash, perhaps of an earlier run. A row that differs from that one is chosen, which at worst costs a search.
    """
    cdef uint64_t mixed, differences
    cdef int64_t i, word, other, twin, chosen = 0
    for i in range(count):
        mixed = 0
        for word in range(words):
            mixed = (mixed ^ rows[i * words + word]) * 0x9E3779B97F4A7C15ULL
        other = min(<int64_t>slots[mixed >> (64 - SLOT_BITS)], i)
        slots[mixed >> (64 - SLOT_BITS)] = i
        differences = other == i
        for word in range(words):
            differences |= rows[i * words + word] ^ rows[other * words + word]
        members[chosen], twin = i, twins[other]
        twins[i] = twin ^ ((twin ^ chosen) & -<int64_t>(differences != 0))  # `chosen` if they differ, with no branch
        chosen += differences != 0
    return chosen


def nearest_in_runs(tiled, const int16_t[:, ::1] rows, const int64_t[::1] ends, int32_t[::1] labels):
    """The labels of `nearest`, for rows that come in runs, such as the hands of one board.

    Within a run, neighbours should be similar, and many rows equal. Equal rows are mostly searched for only once.

    rows    in   [n, width], where the width is a multiple of 4, up to BOXED_WIDTH
    ends    in   [runs]: where each run ends, rising to n or beyond
    labels  out  [n]
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    cdef int16_t twins[RUN]
    cdef int32_t members[RUN]
    cdef int32_t found[RUN]
    cdef int16_t slots[1 << SLOT_BITS]
    cdef int32_t costs[16]
    cdef int64_t start = 0, run = 0, count, distinct, i, size
    cdef int32_t guess = 0
    cdef const int16_t *first
    memset(slots, 0, sizeof(slots))
    memset(twins, 0, sizeof(twins))
    with nogil:
        while start < rows.shape[0]:
            first = &rows[start, 0]
            while ends[run] <= start:
                run += 1
            count = min(ends[run] - start, <int64_t>RUN, rows.shape[0] - start)
            if tiles.pairs == 4:  # the commonest width, as a constant that the compiler can unroll
                distinct = find_twins(<const uint64_t *>first, count, 2, slots, members, twins)
            else:
                distinct = find_twins(<const uint64_t *>first, count, tiles.pairs // 2, slots, members, twins)
            for i in range((distinct + 15) // 16):
                size = min(16, distinct - 16 * i)
                loops.nearest_together(&tiles, first, members + 16 * i, size, guess, found + 16 * i, costs)
                guess = found[16 * i + size - 1]
            for i in range(count):
                labels[start + i] = found[twins[i]]
            start += count


def nearest_others(tiled, int32_t[::1] labels, int32_t[::1] costs):
    """For each tiled row, find the nearest of the others.

    labels, costs  out  [tiled rows], which are at least two
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    with nogil:
        loops.nearest_others(&tiles, &labels[0], &costs[0])


def nearest_in_order(tiled, const int16_t[:, ::1] rows, const int64_t[::1] order, *, int32_t[::1] labels,
                     int32_t[::1] costs):
    """As `nearest`, for narrow rows, given an order in which neighbours are similar.

    rows           in   [n, width]
    order          in   [n]
    labels, costs  out  [n]
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    cdef int32_t members[16]
    cdef int32_t found[2][16]
    cdef int64_t i, at = 0, count, last = order.shape[0] - 1
    cdef int32_t guess = 0
    with nogil:
        while at <= last:
            count = min(16, last + 1 - at)
            for i in range(count):
                members[i] = order[at + i]
                prefetch(&rows[order[min(at + i + 16, last)], 0])
            loops.nearest_together(&tiles, &rows[0, 0], members, count, guess, found[0], found[1])
            for i in range(count):
                labels[members[i]], costs[members[i]] = found[0][i], found[1][i]
            guess = found[0][count - 1]
            at += count


def distances(tiled, const int16_t[:, ::1] rows, int32_t[:, ::1] out):
    """Measure every row against every tiled row.

    rows  in   [n, width]
    out   out  [n, tiled rows]
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    cdef int64_t row
    with nogil:
        for row in range(rows.shape[0]):
            loops.distances(&tiles, &rows[row, 0], &out[row, 0])


def within(tiled, const int16_t[:, ::1] rows, const int32_t[:, ::1] sketches, *, const int32_t[::1] radii,
           const int32_t[::1] skipped, int32_t[:, ::1] found):
    """List the tiled rows within each row's L1 radius. Return the number of rows done, and of pairs listed.

    It stops before a row whose pairs might not fit in `found`, and the caller goes on from there.

    rows      in   [n, width]
    sketches  in   [n, SKETCH_WIDTH], from `sketch`
    radii     in   [n]
    skipped   in   [n]: a tiled row to leave out of the row's list
    found     out  [room, 3]: (row, tiled row, distance)
    """
    cdef Tiles tiles = unpack_tiles(tiled)
    cdef const SearchLoops *loops = chosen_loops()
    cdef int32_t[::1] scratch = np.empty(16 * tiles.count, np.int32)
    cdef int64_t done, room = found.shape[0]
    with nogil:
        done = loops.within(&tiles, &rows[0, 0], &sketches[0, 0], rows.shape[0], &radii[0], &skipped[0], &scratch[0],
                            <Found *>&found[0, 0], &room)
    return done, room


cdef inline int32_t l1_distance(const int16_t *a, const int16_t *b, int64_t width) noexcept nogil:
    cdef int64_t column
    cdef int32_t total = 0
    for column in range(width):
        total += <int16_t>(max(a[column], b[column]) - min(a[column], b[column]))
    return total


def paired_distances(const int16_t[:, ::1] rows, const int16_t[:, ::1] others, const int32_t[::1] labels,
                     int32_t[::1] out):
    """Write to out[n] the L1 distance from each of rows[n, width] to the row of `others` that its label names."""
    cdef int64_t row
    with nogil:
        for row in range(rows.shape[0]):
            out[row] = l1_distance(&rows[row, 0], &others[labels[row], 0], rows.shape[1])


def cross_distances(const int16_t[:, ::1] rows, const uint32_t[:, ::1] left, const uint32_t[:, ::1] right,
                    int32_t[:, :, ::1] out):
    """Make n cost matrices: out[n, i, j] is the L1 distance between rows[left[n, i]] and rows[right[n, j]].

    rows   in   [any, width]
    left   in   [n, a]
    right  in   [n, b]
    out    out  [n, a, b]
    """
    cdef int64_t n, i, j
    with nogil:
        for n in range(left.shape[0]):
            for i in range(left.shape[1]):
                for j in range(right.shape[1]):
                    out[n, i, j] = l1_distance(&rows[left[n, i], 0], &rows[right[n, j], 0], rows.shape[1])


def squared_gaps(const int16_t[:, ::1] rows, const int16_t[:, ::1] others, const int32_t[:, ::1] pairs, *,
                 int64_t cells, int64_t[::1] out):
    """For pairs of embedded histograms, sum over the embedding's lines the square of the L1 distance on each line.

    rows    in   [any, lines * cells]
    others  in   [any, lines * cells]
    pairs   in   [n, 2 or more]: a row of `rows`, and one of `others`
    out     out  [n]
    """
    cdef int64_t n, line, total, lines = rows.shape[1] // cells
    cdef const int16_t *a
    cdef const int16_t *b
    cdef int32_t gap
    with nogil:
        for n in range(pairs.shape[0]):
            a, b = &rows[pairs[n, 0], 0], &others[pairs[n, 1], 0]
            total = 0
            for line in range(lines):
                gap = l1_distance(a + line * cells, b + line * cells, cells)
                total += <int64_t>gap * gap
            out[n] = total
