# Cython's declarations of sections.h.
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t


cdef extern from "sections.h" nogil:
    enum:
        MAX_CHILDREN

    ctypedef struct Decision:
        pass

    ctypedef struct End:
        pass

    ctypedef struct Placing:
        pass

    ctypedef struct Shape:
        int32_t round, children

    ctypedef struct Sharing:
        uint32_t shift, visits

    ctypedef struct Storage:
        int32_t columns[2]

    ctypedef struct Level:
        pass

    ctypedef struct Tables:
        const Placing *placings
        const Storage *storages
        const Shape *shapes
        const Decision *decisions
        const End *ends
        const int32_t *columns
        const Level *levels
        const uint32_t *ranks
        const uint32_t *bucket_of_rank
        const float *bucket_weights
        Sharing *sharings
        int16_t *regrets
        float *scales
        float *average

    ctypedef struct Side:
        int64_t width, level, buckets
        const uint32_t *bucket_of_rank
        int16_t *regrets
        float *scales
        float *average
        int64_t stride
        const int32_t *columns
        Sharing *sharing
        int shift

    ctypedef struct Section:
        int64_t number, slots
        const Shape *shape
        Side sides[2]

    void open_section(const Tables *tables, int64_t number, Section *section)
    int64_t child_of(const Section *section, int64_t child)
    int64_t rows_in_use(const Side *side)
    float *average_row(const Side *side, uint32_t rank)
    void copy_average(const Side *side, float *to, const float *source)
    void split_rows(Side *side)


cdef inline void *address_of(object array) except? NULL:
    cdef const uint8_t[::1] data = array.reshape(-1).view("u1")
    return <void *>&data[0]


cdef inline Tables unpack_sections(object tables) except *:
    """Point into the arrays of a SectionTables. The caller must keep that alive while it uses the result."""
    sections = tables.sections
    return Tables(
        <Placing *>address_of(sections.placings),
        <Storage *>address_of(tables.storages),
        <Shape *>address_of(sections.shapes),
        <Decision *>address_of(sections.decisions),
        <End *>address_of(sections.ends),
        <int32_t *>address_of(sections.columns),
        <Level *>address_of(tables.levels),
        <uint32_t *>address_of(tables.ranks),
        <uint32_t *>address_of(tables.bucket_of_rank),
        <float *>address_of(tables.bucket_weights),
        <Sharing *>address_of(tables.sharings),
        <int16_t *>address_of(tables.regrets),
        <float *>address_of(tables.scales),
        <float *>address_of(tables.average.cells),
    )
