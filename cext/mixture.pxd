# A view of a clustering.mixtures.Mixtures object, which must outlive it.
from compiler cimport prefetch
from libc.stdint cimport int64_t, uint16_t


ctypedef struct Entry:
    uint16_t atom, mass


ctypedef struct Mixtures:
    const int64_t *starts
    const Entry *entries
    int64_t longest


cdef inline Mixtures view_mixtures(object mixtures) except *:
    cdef const int64_t[::1] starts = mixtures.starts
    cdef const uint16_t[:, ::1] entries = mixtures.entries
    return Mixtures(&starts[0], <const Entry *>&entries[0, 0], mixtures.longest)


cdef inline void prefetch_rows(const Mixtures *mixtures, const int64_t *rows, int64_t at, int64_t end) noexcept nogil:
    """Ask for the mixtures that follow rows[at]: their starts from further ahead than their entries."""
    cdef const Entry *entries
    if at + 4 < end:
        prefetch(mixtures.starts + rows[at + 4])
        entries = mixtures.entries + mixtures.starts[rows[at + 2]]
        prefetch(entries)
        prefetch(entries + 16)
        prefetch(entries + 32)
