# From an index back to a hand, and from one index to the next. The terms are those of hand_index.h.
#
# Inside a configuration's block, the four suits' values count up like the digits of an odometer. The fastest digit is
# the last suit of the first run. So a pass over consecutive indices decodes only its first, and then steps the values.
from hand_index cimport Configuration, IndexTables, multisets
from libc.stdint cimport int64_t, uint64_t


cdef inline const Configuration *decode_index(const IndexTables *tables, int64_t index,
                                              int64_t *values) noexcept nogil:
    """Return an index's configuration, and fill values[4] with the value of the suit at each position."""
    cdef const Configuration *configuration = &tables.configurations[0]
    cdef int64_t span = tables.n_configurations, position, left_in_run, low, high, middle, run_digit = 0
    cdef int64_t run_digits[4]

    # Search for the last block that starts at or before the index.
    while span > 1:
        if configuration[span // 2].offset <= index:
            configuration += span // 2
        span -= span // 2
    index -= configuration.offset

    # The place in the block has a digit for each run. The last run's is the most significant.
    for position in range(3, -1, -1):
        if configuration.left_in_run[position] == 1:
            run_digit = index // configuration.stride[position]
            index %= configuration.stride[position]
        run_digits[position] = run_digit

    # A run's digit is the number of a multiset. Its largest value is the largest whose term fits, and so on down.
    for position in range(4):
        left_in_run = configuration.left_in_run[position]
        if position == 0 or configuration.left_in_run[position - 1] == 1:
            run_digit = run_digits[position]
        low = run_digit if left_in_run == 1 else 0
        high = run_digit if left_in_run == 1 else configuration.capacity[position] - 1
        while low < high:
            middle = (low + high + 1) // 2
            if multisets(middle, left_in_run) <= run_digit:
                low = middle
            else:
                high = middle - 1
        values[position] = low
        run_digit -= multisets(low, left_in_run)
    return configuration


cdef inline uint64_t ranks_of_digit(const IndexTables *tables, int64_t digit, int64_t count,
                                    uint64_t used) noexcept nogil:
    """Decode one group's digit of a suit's value: the mask of its `count` ranks, which skip the ranks `used`."""
    cdef int64_t rank = tables.ranks, free_rank = tables.ranks - tables.size[used]
    cdef uint64_t mask = 0
    while count:
        rank -= 1
        if not used >> rank & 1:
            free_rank -= 1
            if tables.choose[free_rank][count] <= digit:
                digit -= tables.choose[free_rank][count]
                count -= 1
                mask |= 1ULL << rank
    return mask


cdef inline int64_t fastest_position(const Configuration *configuration) noexcept nogil:
    """The position whose value changes from most indices to the next: the last of the first run."""
    return configuration.left_in_run[0] - 1


cdef inline int64_t steps_left(const Configuration *configuration, const int64_t *values) noexcept nogil:
    """How many of the following indices differ from this one only in the value at the fastest position.

    Values fall along a run, so that one can rise as far as the value before it.
    """
    cdef int64_t position = fastest_position(configuration)
    cdef int64_t top = values[position - 1] if position else configuration.capacity[0] - 1
    return top - values[position]


cdef inline bint advance(const Configuration *configuration, int64_t *values) noexcept nogil:
    """Step values[4] to the next index, and return whether that is still in the same configuration.

    If it is not, the values are all 0, which is right for the first index of the next configuration.
    """
    cdef int64_t run_start = 0, position, top
    while run_start < 4:
        for position in range(run_start + configuration.left_in_run[run_start] - 1, run_start - 1, -1):
            top = values[position - 1] if position > run_start else configuration.capacity[run_start] - 1
            if values[position] < top:
                values[position] += 1
                return True
            values[position] = 0
        run_start += configuration.left_in_run[run_start]
    return False
