"""A faster `table[places] = values`, for places that are scattered over a large table, and a faster `table[places]`.

Numpy waits for each cache miss in turn. This loop prefetches the rows that it will write next, so the misses overlap.
"""
from compiler cimport prefetch
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

ctypedef fused place_t:
    uint32_t
    int64_t

ctypedef fused any_place_t:
    uint8_t
    uint16_t
    uint32_t
    int64_t


cdef enum:
    AHEAD = 24  # how many rows ahead to prefetch


cdef inline bint scatter_sized(uint8_t *table, uint64_t rows, const place_t *places, const uint8_t *values,
                               int64_t count, int64_t size) noexcept nogil:
    """The loop, for rows of `size` bytes. Inlined with a constant size, its memcpy becomes one move."""
    cdef int64_t i
    for i in range(count):
        if i + AHEAD < count:
            prefetch(table + places[i + AHEAD] * size)
        if <uint64_t>places[i] >= rows:
            return False
        memcpy(table + places[i] * size, values + i * size, size)
    return True


def scatter(uint8_t[:, ::1] table, const place_t[::1] places, const uint8_t[:, ::1] values):
    """Copy each value to its place. Return True, or stop and return False at a place outside the table.

    table   in and out  [rows, bytes]
    places  in          [n]
    values  in          [n, bytes]
    """
    cdef int64_t count = places.shape[0], size = table.shape[1], rows = table.shape[0]
    cdef bint all_inside
    with nogil:
        if size == 1:
            all_inside = scatter_sized(&table[0, 0], rows, &places[0], &values[0, 0], count, 1)
        elif size == 2:
            all_inside = scatter_sized(&table[0, 0], rows, &places[0], &values[0, 0], count, 2)
        elif size == 4:
            all_inside = scatter_sized(&table[0, 0], rows, &places[0], &values[0, 0], count, 4)
        else:
            all_inside = scatter_sized(&table[0, 0], rows, &places[0], &values[0, 0], count, size)
    return all_inside


cdef inline void gather_sized(const uint8_t *table, uint64_t last, const any_place_t *places, uint8_t *out,
                              int64_t count, int64_t size) noexcept nogil:
    """The loop of `gather`, for rows of `size` bytes. Narrow places reach few rows, which stay in the cache."""
    cdef int64_t i
    for i in range(count):
        if sizeof(any_place_t) > 2 and i + AHEAD < count:
            prefetch(table + places[i + AHEAD] * size)
        memcpy(out + i * size, table + min(<uint64_t>places[i], last) * size, size)


def gather(const uint8_t[:, ::1] table, const any_place_t[::1] places, uint8_t[:, ::1] out):
    """Copy the row at each place. A place outside the table gets the last row.

    table   in   [rows, bytes]
    places  in   [n]
    out     out  [n, bytes]
    """
    cdef int64_t count = places.shape[0], size = table.shape[1], last = table.shape[0] - 1
    with nogil:
        if size == 1:
            gather_sized(&table[0, 0], last, &places[0], &out[0, 0], count, 1)
        elif size == 2:
            gather_sized(&table[0, 0], last, &places[0], &out[0, 0], count, 2)
        elif size == 4:
            gather_sized(&table[0, 0], last, &places[0], &out[0, 0], count, 4)
        else:
            gather_sized(&table[0, 0], last, &places[0], &out[0, 0], count, size)
