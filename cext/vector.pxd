# The vector loops of vector.h, which documents them.
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t


cdef extern from "vector.h" nogil:
    enum:
        FRONTIER_CLOSED

    ctypedef struct Tiles:
        const int16_t *values
        const int32_t *keys
        const int32_t *ids
        int64_t count
        int64_t pairs
        int squared

    ctypedef struct Frontier:
        int32_t *prices
        int32_t *distances
        int32_t *sources
        int32_t *penalties
        int64_t width

    ctypedef struct VectorLoops:
        void (*nearest)(const Tiles *, const int16_t *, int64_t, int32_t *, int32_t *) noexcept nogil
        uint32_t (*closer)(const Tiles *, int64_t, const int16_t *, int32_t, const int32_t *, int32_t *) noexcept nogil
        void (*sort_distinct)(const int32_t *, int64_t, int32_t *) noexcept nogil
        void (*sort_columns)(int32_t *, const int32_t *, int64_t) noexcept nogil
        int64_t (*relax)(const Frontier *, const int32_t *, int32_t, int32_t, int32_t) noexcept nogil

    int32_t row_key(const int16_t *row, int64_t pairs)
    int64_t tile_of_key(const Tiles *tiles, int32_t key)
    int32_t gap_bound(int64_t gap, int64_t pairs, int squared)
    int widest_path()
    const VectorLoops *loops_of_path(int path)


cdef inline const VectorLoops *chosen_loops() except NULL:
    from abstraction_cli.kernels.cpu import chosen_path
    return loops_of_path(chosen_path())
