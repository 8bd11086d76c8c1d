"""zlib's CRC-32, several times faster on long data where the CPU can multiply without carries. crc.h explains how."""
from libc.stdint cimport int64_t, uint8_t, uint32_t

import zlib


cdef extern from "crc.h" nogil:
    bint can_fold()
    void fold(const uint8_t *data, int64_t blocks, uint32_t state, uint8_t *out)


cdef enum:
    LEAST_BYTES = 16384  # for less, working out the factors would take longer than it saves


def crc32(data, uint32_t value=0):
    """The same as zlib.crc32, for any contiguous buffer."""
    view = memoryview(data)
    if view.nbytes < LEAST_BYTES or not can_fold():
        return zlib.crc32(view, value)
    view = view.cast("B")
    cdef const uint8_t[::1] source = view
    cdef int64_t blocks = source.shape[0] // 64
    cdef uint8_t folded[16]
    with nogil:
        fold(&source[0], blocks, ~value, folded)
    # zlib takes and gives the register with every bit flipped.
    return zlib.crc32(view[64 * blocks:], zlib.crc32((<char *>folded)[:16], 0xffffffff))
