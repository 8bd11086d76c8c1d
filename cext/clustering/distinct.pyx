"""Number the distinct rows of a stream, in the order of their first appearance.

This is a hash table with linear probing. It is far larger than the cache, so rows go in small batches: the slots of a
whole batch are prefetched, then the stored rows that those slots name, and only then is any row looked up.

A slot holds the top 32 bits of a row's hash, and below them the row's number + 1. An empty slot is 0. The search for a
row starts at the slot that the top bits of its hash name, so the table can be enlarged without reading any row.
"""
from compiler cimport lowest_bit, prefetch
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy


cdef enum:
    BATCH = 32


cdef inline uint64_t mix(uint64_t state, uint64_t word) noexcept nogil:
    state = (state ^ word) * 0x9E3779B97F4A7C15ULL
    return state ^ state >> 29


cdef inline uint64_t hash_row(const uint8_t *row, int64_t width) noexcept nogil:
    cdef uint64_t state = 1, word = 0
    cdef int64_t i
    if width < 8:
        for i in range(width):
            word = word << 8 | row[i]
    else:
        for i in range(0, width - 8, 8):
            memcpy(&word, row + i, 8)
            state = mix(state, word)
        memcpy(&word, row + width - 8, 8)
    return mix(mix(state, word), 0)


cdef inline bint are_equal(const uint8_t *row, const uint8_t *other, int64_t width) noexcept nogil:
    """With a constant width, which is that of `ochs`, memcmp is two comparisons and no call."""
    return memcmp(row, other, 16) == 0 if width == 16 else memcmp(row, other, width) == 0


def insert(const uint8_t[:, ::1] rows, uint64_t[::1] table, uint8_t[:, ::1] stored, *, int64_t count,
           uint32_t[::1] ids):
    """Look each row up, adding those that are new. Return the number of distinct rows known afterwards.

    rows   in          [n, width] bytes
    table  in and out  the slots, all zeros at first. Its length is a power of two from 2 to 2^32, above count + n
    stored in and out  [room, width]: its first `count` rows are those seen so far, and new ones go after them
    ids    out         [n]: each row's place in `stored`
    """
    cdef int64_t width = rows.shape[1], batch, start, i, size
    cdef uint64_t wrap = table.shape[0] - 1, slot, entry
    cdef int shift = 64 - lowest_bit(table.shape[0])
    cdef uint64_t hashes[BATCH]
    cdef uint64_t *slots = &table[0]
    cdef uint8_t *known = &stored[0, 0]
    cdef const uint8_t *row
    with nogil:
        for batch in range((rows.shape[0] + BATCH - 1) // BATCH):
            start = batch * BATCH
            size = min(<int64_t>BATCH, rows.shape[0] - start)
            for i in range(size):
                hashes[i] = hash_row(&rows[start + i, 0], width)
                prefetch(&slots[hashes[i] >> shift])
            for i in range(size):
                entry = slots[hashes[i] >> shift]
                prefetch(known + (<uint32_t>entry - (entry != 0)) * width)
            for i in range(size):
                row = &rows[start + i, 0]
                slot = hashes[i] >> shift
                while True:
                    entry = slots[slot]
                    if entry == 0:
                        memcpy(known + count * width, row, width)
                        count += 1
                        entry = slots[slot] = hashes[i] >> 32 << 32 | count
                        break
                    if entry >> 32 == hashes[i] >> 32 and are_equal(known + (<uint32_t>entry - 1) * width, row, width):
                        break
                    slot = (slot + 1) & wrap
                ids[start + i] = <uint32_t>entry - 1
    return count


def move_slots(const uint64_t[::1] old, uint64_t[::1] slots):
    """Put the entries of a table into a larger, empty one. Both are read and written nearly in sequence."""
    cdef uint64_t wrap = slots.shape[0] - 1, slot, entry
    cdef int shift = 64 - lowest_bit(slots.shape[0])
    cdef int64_t i
    with nogil:
        for i in range(old.shape[0]):
            entry = old[i]
            if entry:
                slot = entry >> shift
                while slots[slot]:
                    slot = (slot + 1) & wrap
                slots[slot] = entry
