"""Between the tables of sections.h and those of solving/layout.py, with a row for each of a level's buckets.

In each function, `tables` is a SectionTables, and `numbers` are all the sections in which `seat` has one level.
"""
from libc.stdint cimport int16_t, int64_t, uint32_t
from sections cimport Section, Side, Tables, average_row, copy_average, open_section, unpack_sections


def copy_scales(tables, const int64_t[::1] numbers, int seat, float[::1] plain, *, bint to_plain):
    """plain[sequences]: in or out"""
    cdef Tables unpacked = unpack_sections(tables)
    cdef Section section
    cdef const Side *side = section.sides + seat
    cdef int64_t place, s
    cdef float *scale
    with nogil:
        for place in range(numbers.shape[0]):
            open_section(&unpacked, numbers[place], &section)
            for s in range(side.width):
                scale = &plain[unpacked.storages[section.number].columns[seat] + side.columns[s]]
                if to_plain:
                    scale[0] = side.scales[s]
                else:
                    side.scales[s] = scale[0]


def copy_regrets(tables, const int64_t[::1] numbers, int seat, const uint32_t[::1] ranks, int16_t[:, ::1] plain, *,
                 bint to_plain):
    """Copy the numbers of some buckets.

    ranks[buckets]             in
    plain[buckets, sequences]  in or out
    """
    cdef Tables unpacked = unpack_sections(tables)
    cdef Section section
    cdef const Side *side = section.sides + seat
    cdef int64_t place, bucket, s
    cdef int16_t *own
    cdef int16_t *row
    with nogil:
        for place in range(numbers.shape[0]):
            open_section(&unpacked, numbers[place], &section)
            for bucket in range(ranks.shape[0]):
                own = side.regrets + (ranks[bucket] >> side.shift) * side.width
                row = &plain[bucket, unpacked.storages[section.number].columns[seat]]
                for s in range(side.width):
                    if to_plain:
                        row[side.columns[s]] = own[s]
                    else:
                        own[s] = row[side.columns[s]]


def spread_average(tables, const int64_t[::1] numbers, int seat, int64_t first_rank, int64_t stop_rank):
    """Give the buckets of those ranks the average of any row that they share. No later step reads the copies."""
    cdef Tables unpacked = unpack_sections(tables)
    cdef Section section
    cdef const Side *side = section.sides + seat
    cdef int64_t place, rank
    with nogil:
        for place in range(numbers.shape[0]):
            open_section(&unpacked, numbers[place], &section)
            for rank in range(first_rank, stop_rank if side.shift else 0):
                if rank >> side.shift << side.shift != rank:
                    copy_average(side, side.average + side.bucket_of_rank[rank] * side.stride, average_row(side, rank))
