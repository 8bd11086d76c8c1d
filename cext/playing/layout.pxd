# Cython's declarations of cext/lookup/layout.h.
from libc.stdint cimport int64_t, uint16_t, uint32_t


cdef extern from "layout.h" nogil:
    ctypedef struct LevelTable:
        pass

    ctypedef struct Layout:
        int64_t buckets, columns
        const uint32_t *places
        const LevelTable *tables
        const uint16_t *coarse

    int64_t cell_of(const Layout *layout, int64_t bucket, int64_t column)


cdef inline const void *start_of(object array) except? NULL:
    assert array.flags.c_contiguous and array.flags.aligned
    return <const void *><size_t>array.ctypes.data


cdef inline Layout unpack_layout(object layout) except *:
    """Point into the arrays of a solving.layout.Layout. The caller must keep that alive while it uses the result."""
    if not layout.arrays:
        return Layout(layout.buckets, layout.columns, NULL, NULL, NULL)
    places, tables, coarse = layout.arrays
    return Layout(
        layout.buckets,
        layout.columns,
        <const uint32_t *>start_of(places),
        <const LevelTable *>start_of(tables),
        <const uint16_t *>start_of(coarse),
    )
