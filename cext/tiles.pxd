# A view of a clustering.tiles.Tiled object, which must outlive it.
from libc.stdint cimport int16_t, int32_t
from vector cimport Tiles


cdef inline Tiles view_tiles(object tiled) except *:
    cdef const int16_t[:, :, :, ::1] values = tiled.values
    cdef const int32_t[::1] keys = tiled.keys
    cdef const int32_t[::1] ids = tiled.ids
    return Tiles(&values[0, 0, 0, 0], &keys[0], &ids[0], values.shape[0], values.shape[1], tiled.squared)
