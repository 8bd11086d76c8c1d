# Built-in functions and types of GCC and Clang.
cdef extern from * nogil:
    ctypedef long long wide "__int128"
    void prefetch "__builtin_prefetch"(const void *address)
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)
    int count_bits "__builtin_popcountll"(unsigned long long bits)
