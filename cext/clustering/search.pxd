# Cython's declarations of search.h, which says what each search does.
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t


cdef extern from "search.h" nogil:
    enum:
        NARROW_PAIRS
        BOXED_PAIRS
        SKETCH_WORDS

    ctypedef struct Tiles:
        const int16_t *rows
        const int16_t *values
        const int32_t *keys
        const int32_t *ids
        const int32_t *sketches
        int64_t size
        int64_t count
        int64_t pairs
        int squared

    ctypedef struct Found:
        pass

    ctypedef struct SearchLoops:
        void (*nearest)(const Tiles *, const int16_t *, int64_t, int32_t *, int32_t *) noexcept nogil
        void (*nearest_by_sketch)(
            const Tiles *, const int16_t *, const int32_t *, int64_t, const int32_t *, int32_t *, int32_t *, int32_t *
        ) noexcept nogil
        void (*nearest_together)(
            const Tiles *, const int16_t *, const int32_t *, int64_t, int32_t, int32_t *, int32_t *
        ) noexcept nogil
        int64_t (*within)(
            const Tiles *, const int16_t *, const int32_t *, int64_t, const int32_t *, const int32_t *, int32_t *,
            Found *, int64_t *
        ) noexcept nogil
        void (*nearest_others)(const Tiles *, int32_t *, int32_t *) noexcept nogil
        void (*distances)(const Tiles *, const int16_t *, int32_t *) noexcept nogil
        uint32_t (*lower)(const Tiles *, int64_t, int64_t, int32_t, const int32_t *, int32_t *) noexcept nogil

    void sketch_row(const int16_t *row, int64_t pairs, int32_t *words)
    int32_t gap_bound(int64_t gap, int64_t pairs, int squared)
    bint gap_exceeds(int64_t gap, int64_t distance, int64_t pairs, int squared)
    const SearchLoops *loops_of_path(int path)


cdef inline Tiles unpack_tiles(object tiled) except *:
    """Pointers into a clustering.tiles.Tiled object, which must outlive them."""
    cdef const int16_t[:, ::1] rows = tiled.rows
    cdef const int32_t[:, :, ::1] values = tiled.values
    cdef const int32_t[:, :, ::1] sketches = tiled.sketches
    cdef const int32_t[::1] keys = tiled.keys
    cdef const int32_t[::1] ids = tiled.ids
    cdef Tiles tiles = Tiles(&rows[0, 0], <const int16_t *>&values[0, 0, 0], &keys[0], &ids[0], NULL, tiled.size,
                             values.shape[0], values.shape[1], tiled.squared)
    if not tiles.squared:
        tiles.sketches = &sketches[0, 0, 0]
    return tiles
