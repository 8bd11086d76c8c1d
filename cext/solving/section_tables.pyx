"""Between the tables of sections.h and the plain ones, which have a row for each bucket and a column for each sequence.

In each function, `tables` is a SectionTables, and the sections from `start` up to `stop` must be of one round.
"""
from libc.stdint cimport int16_t, int64_t, uint32_t
from sections cimport Section, Side, Tables, average_row, copy_average, open_section, unpack_sections


def copy_scales(tables, int64_t start, int64_t stop, int seat, float[::1] plain, *, bint to_plain):
    """plain[sequences]: in or out"""
    cdef Tables unpacked = unpack_sections(tables)
    cdef const int[:, :] first_columns = tables.sections.placings["columns"]
    cdef Section section
    cdef const Side *side = section.sides + seat
    cdef int64_t number, s
    cdef float *scale
    with nogil:
        for number in range(start, stop):
            open_section(&unpacked, number, &section)
            for s in range(side.width):
                scale = &plain[first_columns[number, seat] + side.columns[s]]
                if to_plain:
                    scale[0] = side.scales[s]
                else:
                    side.scales[s] = scale[0]


def copy_regrets(tables, int64_t start, int64_t stop, int seat, const uint32_t[::1] ranks, int16_t[:, ::1] plain, *,
                 bint to_plain):
    """Copy the numbers of some buckets.

    ranks[buckets]             in
    plain[buckets, sequences]  in or out
    """
    cdef Tables unpacked = unpack_sections(tables)
    cdef const int[:, :] first_columns = tables.sections.placings["columns"]
    cdef Section section
    cdef const Side *side = section.sides + seat
    cdef int64_t number, bucket, s
    cdef int16_t *own
    cdef int16_t *row
    with nogil:
        for number in range(start, stop):
            open_section(&unpacked, number, &section)
            for bucket in range(ranks.shape[0]):
                own = side.regrets + (ranks[bucket] >> side.shift) * side.width
                row = &plain[bucket, first_columns[number, seat]]
                for s in range(side.width):
                    if to_plain:
                        row[side.columns[s]] = own[s]
                    else:
                        own[s] = row[side.columns[s]]


def spread_average(tables, int64_t start, int64_t stop, int64_t first_rank, int64_t stop_rank):
    """Give the buckets of those ranks the average of any row that they share. No later step reads the copies."""
    cdef Tables unpacked = unpack_sections(tables)
    cdef Section section
    cdef const Side *side
    cdef int64_t number, seat, rank
    with nogil:
        for number in range(start, stop):
            open_section(&unpacked, number, &section)
            for seat in range(2):
                side = section.sides + seat
                for rank in range(first_rank, stop_rank if side.shift else 0):
                    if rank >> side.shift << side.shift != rank:
                        copy_average(side, side.average + section.bucket_of_rank[rank] * side.stride,
                                     average_row(&section, side, rank))
