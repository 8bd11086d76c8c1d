# The changes that external sampling lists, and how they are made to its tables. narrow_numbers.h has the arithmetic.
#
# The tables are cut into parts, and each list is sorted by part. One task then makes all the changes of one part, from
# every list in turn. So no two threads write to one number, and the order of its changes is the same on any threads.
from compiler cimport prefetch
from libc.math cimport fabsf
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport realloc
from libc.string cimport memset
from narrow_numbers cimport add_regret, add_weight, rescaled, scale_for


cdef enum:
    MOST_PARTS = 64
    PREFETCH_AHEAD = 16  # changes


# An array that grows.
ctypedef struct List:
    void *items
    int64_t count, room


# An amount to add to one cell of the regrets or of the average.
ctypedef struct Change:
    int64_t cell
    float amount
    uint32_t decision  # its first sequence, counted through all the tables


ctypedef struct SortedChanges:
    List changes
    int64_t starts[MOST_PARTS + 1]  # of each part's


# The table of one seat in one round, which is [buckets, sequences].
ctypedef struct Shape:
    int64_t first_cell, first_sequence, buckets, sequences


ctypedef struct Tables:
    const Shape *shapes  # [seats, rounds]
    const uint8_t *action_counts  # by a decision's first sequence
    float *scales  # by sequence
    int16_t *regrets
    float *average


cdef inline bint make_room(List *list_, int64_t more, int64_t item_bytes) noexcept nogil:
    """Return whether there is memory for that many more items."""
    cdef int64_t room = (list_.count + more) * 3 // 2
    cdef void *longer
    if list_.count + more > list_.room:
        longer = realloc(list_.items, room * item_bytes)
        if longer == NULL:
            return False
        list_.items, list_.room = longer, room
    return True


cdef inline uint64_t next_random(uint64_t state) noexcept nogil:
    """Knuth's linear congruential generator, whose upper half is random enough, for less work than SplitMix."""
    return state * 6364136223846793005ULL + 1442695040888963407ULL


cdef inline int64_t part_of(const Change *change, int64_t parts, bint is_regret) noexcept nogil:
    """A decision's regrets share a scale, so they must share a part. Neighbours do too, as they share cache lines."""
    cdef uint32_t neighbourhood = change.decision >> 3 if is_regret else change.cell >> 4
    return <uint64_t><uint32_t>(neighbourhood * 0x9E3779B9U) * parts >> 32


cdef inline bint sort_changes(const List *listed, int64_t parts, bint is_regret, SortedChanges *out) noexcept nogil:
    """A counting sort, which keeps the order within each part. Return whether there was memory for it."""
    cdef const Change *changes = <const Change *>listed.items
    cdef Change *in_order
    cdef int32_t places[MOST_PARTS]
    cdef int64_t i, part
    if not make_room(&out.changes, listed.count + 1, sizeof(Change)):
        return False
    in_order = <Change *>out.changes.items
    memset(places, 0, parts * sizeof(int32_t))
    for i in range(listed.count):
        places[part_of(changes + i, parts, is_regret)] += 1
    for part in range(parts):
        out.starts[part + 1] = out.starts[part] + places[part]
        places[part] = out.starts[part]
    for i in range(listed.count):
        part = part_of(changes + i, parts, is_regret)
        in_order[places[part]] = changes[i]
        places[part] += 1
    return True


cdef inline void grow_scale(const Tables *tables, int64_t decision, float grown, uint64_t random) noexcept nogil:
    """Give a decision a larger scale, and shrink its numbers in every bucket to match."""
    cdef const Shape *shape = tables.shapes
    cdef int64_t actions = tables.action_counts[decision], bucket, a
    cdef float ratio = tables.scales[decision] / grown
    cdef int16_t *numbers
    for a in range(actions):
        tables.scales[decision + a] = grown
    while decision >= shape.first_sequence + shape.sequences:
        shape += 1
    for bucket in range(shape.buckets if ratio else 0):
        numbers = tables.regrets + shape.first_cell + bucket * shape.sequences + decision - shape.first_sequence
        prefetch(numbers + PREFETCH_AHEAD * shape.sequences)
        for a in range(actions):
            if numbers[a]:
                random = next_random(random)
                numbers[a] = rescaled(numbers[a], ratio, random >> 48)


cdef inline void change_regrets(const Tables *tables, const Change *changes, int64_t count,
                                uint64_t random) noexcept nogil:
    cdef const Change *change
    cdef float scale
    cdef int64_t i
    for i in range(count):
        change = changes + min(i + PREFETCH_AHEAD, count - 1)
        prefetch(tables.regrets + change.cell)
        prefetch(tables.scales + change.decision)
        change, random = changes + i, next_random(random)
        scale = scale_for(tables.scales[change.decision], fabsf(change.amount), tables.regrets[change.cell])
        if scale != tables.scales[change.decision]:
            grow_scale(tables, change.decision, scale, ~random)
        tables.regrets[change.cell] = add_regret(tables.regrets[change.cell], change.amount / scale, random >> 48)


cdef inline void change_average(float *average, const Change *changes, int64_t count, uint64_t random) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        prefetch(average + changes[min(i + PREFETCH_AHEAD, count - 1)].cell)
        random = next_random(random)
        average[changes[i].cell] = add_weight(average[changes[i].cell], changes[i].amount, random >> 35)
