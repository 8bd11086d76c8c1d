# Cython's declarations of narrow_numbers.h.
from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t


cdef extern from "narrow_numbers.h" nogil:
    enum:
        LEAST_NUMBER
        LARGE_NUMBER
        LARGEST_CHANGE

    float scale_for(float scale, float largest_change, int32_t largest_number)
    int16_t rescaled(int16_t number, float ratio, uint16_t noise)
    int16_t add_regret(int16_t number, float change, uint16_t noise)
    float add_weight(float weight, float amount, uint32_t noise)
