"""From consecutive classes of one index (the source) to the classes of the same hands in a coarser one (the target).

The target merges some groups of cards, or drops the last ones: [2,3,1,1] becomes [2,5] or [2,3,1]. Unindexing each
class and indexing it again would be too slow for billions of them. But each suit changes independently of the others,
so a table can give a suit's key in the target for each of its shapes and values in the source. And from one class to
the next, mostly just one suit's value changes. The terms are those of hand_index.h.
"""
from hand_index cimport (
    MAX_GROUPS,
    SHAPE_SHIFT,
    Configuration,
    IndexTables,
    index_of_keys,
    multisets,
    shape_at,
    sort_and_find,
    sort_keys,
    unpack_tables,
)
from hand_unindex cimport advance, decode_index, fastest_position, ranks_of_digit, steps_left
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

ctypedef fused value_t:
    uint8_t
    uint16_t
    uint32_t
    int64_t  # stands for the target's classes themselves, with no table


def suit_keys(const uint64_t[::1] source_tables, const uint64_t[::1] target_tables, *,
              const int64_t[::1] target_of_group, int64_t shape, uint64_t[::1] keys):
    """Tabulate what a suit of one shape becomes in the target.

    source_tables, target_tables  in   Indexer.tables of each
    target_of_group[kept groups]  in   the target's group that each of the source's joins; later ones are dropped
    shape                         in   the code of a shape of the source
    keys[values of that shape]    out  the suit's key in the target, for each of its values in the source
    """
    cdef const IndexTables *source = unpack_tables(source_tables)
    cdef const IndexTables *target = unpack_tables(target_tables)
    cdef uint64_t ranks_of_group[MAX_GROUPS]
    cdef uint64_t used, mask, place_value, lower_ranks
    cdef int64_t value, digits_left, group, count, rank, radix
    with nogil:
        for value in range(keys.shape[0]):
            # Decode the value into each source group's ranks, and pour those into the target's groups.
            for group in range(target.n_groups):
                ranks_of_group[group] = 0
            digits_left = value
            used = 0
            for group in range(target_of_group.shape[0]):
                count = shape // source.shape_unit[group] % (source.groups[group] + 1)
                radix = source.choose[source.ranks - source.size[used]][count]
                mask = ranks_of_digit(source, digits_left % radix, count, used)
                digits_left //= radix
                used |= mask
                ranks_of_group[target_of_group[group]] |= mask

            # Encode those, with each group's ranks renumbered to skip the ranks of earlier groups.
            keys[value] = 0
            place_value = 1
            used = 0
            for group in range(target.n_groups):
                mask = 0
                for rank in range(target.ranks):
                    lower_ranks = (1ULL << rank) - 1
                    mask |= (ranks_of_group[group] >> rank & 1) << (rank - target.size[used & lower_ranks])
                count = target.size[mask]
                keys[value] += place_value * target.colex[mask]
                keys[value] += <uint64_t>(count * target.shape_unit[group]) << SHAPE_SHIFT
                place_value *= target.choose[target.ranks - target.size[used]][count]
                used |= ranks_of_group[group]


cdef inline value_t value_at(const value_t *table, int64_t index) noexcept nogil:
    if value_t is int64_t:
        return index
    else:
        return table[index]


cdef inline void project_stretch(const Configuration *configuration, const uint64_t *keys, int64_t moving,
                                 const uint64_t *moving_keys, int64_t count, const value_t *table,
                                 value_t *out) noexcept nogil:
    """Fill out[count] with the table's values of hands that differ in only one suit.

    The hands have the target's `configuration` and the unsorted keys[4], except that keys[moving] takes each of
    moving_keys[count] in turn. The index is a constant plus the term of the run that the moving suit is in. That term
    has a short formula if the run has one or two suits, as it mostly does.
    """
    cdef uint64_t value_bits = (1ULL << SHAPE_SHIFT) - 1
    cdef uint64_t shape = moving_keys[0] & ~value_bits
    cdef uint64_t sorted_keys[4]
    cdef int64_t i, run_start = 0, base, stride, partner, value

    # Find the index with the moving suit's value at 0, which sorts it to the end of its run.
    memcpy(sorted_keys, keys, sizeof(sorted_keys))
    sorted_keys[moving] = shape
    sort_keys(sorted_keys)
    while sorted_keys[run_start] & ~value_bits != shape:
        run_start += 1
    base = index_of_keys(configuration, sorted_keys)
    stride = configuration.stride[run_start]

    if configuration.left_in_run[run_start] == 1:
        for i in range(count):
            out[i] = value_at(table, base + stride * <int64_t>(moving_keys[i] & value_bits))
    elif configuration.left_in_run[run_start] == 2:
        partner = sorted_keys[run_start] & value_bits
        base -= stride * multisets(partner, 2)
        for i in range(count):
            value = moving_keys[i] & value_bits
            out[i] = value_at(table, base + stride * (multisets(max(value, partner), 2) + min(value, partner)))
    else:
        for i in range(count):
            memcpy(sorted_keys, keys, sizeof(sorted_keys))
            sorted_keys[moving] = moving_keys[i]
            sort_keys(sorted_keys)
            out[i] = value_at(table, index_of_keys(configuration, sorted_keys))


cdef void project_run(const IndexTables *source, const IndexTables *target, const int64_t *key_starts,
                      const uint64_t *keys, int64_t start, int64_t length, const value_t *table,
                      value_t *out) noexcept nogil:
    """Fill out[length] for the source's classes from `start` on."""
    cdef int64_t values[4]
    cdef const Configuration *configuration = decode_index(source, start, values)
    cdef const Configuration *target_configuration
    cdef const uint64_t *key_of_value[4]
    cdef uint64_t hand_keys[4]
    cdef int64_t row = 0, position, moving, count
    cdef bint same_configuration
    while row < length:
        # All the hands of a configuration have the same shapes, so they land in one configuration of the target.
        for position in range(4):
            key_of_value[position] = &keys[key_starts[shape_at(configuration, position)]]
            hand_keys[position] = key_of_value[position][0]
        target_configuration = sort_and_find(target, hand_keys)
        moving = fastest_position(configuration)
        same_configuration = True
        while same_configuration and row < length:
            for position in range(4):
                hand_keys[position] = key_of_value[position][values[position]]
            count = min(steps_left(configuration, values) + 1, length - row)
            project_stretch(target_configuration, hand_keys, moving, key_of_value[moving] + values[moving], count,
                            table, out + row)
            row += count
            values[moving] += count - 1
            same_configuration = advance(configuration, values)
        configuration += 1


def project(const uint64_t[::1] source_tables, const uint64_t[::1] target_tables, *, const int64_t[::1] key_starts,
            const uint64_t[::1] keys, int64_t start, int64_t step, const value_t[::1] table, value_t[:, ::1] out):
    """For some runs of consecutive classes of the source, look the target's classes up in a table.

    source_tables, target_tables  in   Indexer.tables of each
    key_starts[shape codes]       in   where each of the source's shapes begins in `keys`
    keys[values of all shapes]    in   from suit_keys, shape after shape
    start, step                   in   run k begins at the source's class start + k * step
    table[target's classes]       in   a table of 64-bit integers is not read, and gives the classes themselves
    out[runs, length]             out
    """
    cdef int64_t run
    with nogil:
        for run in range(out.shape[0]):
            project_run(unpack_tables(source_tables), unpack_tables(target_tables), &key_starts[0], &keys[0],
                        start + run * step, out.shape[1], &table[0], &out[run, 0])
