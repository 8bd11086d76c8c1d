/* Eight 16-bit counters at once, one for each opponent group. Portable: the compiler picks the instructions. */
#ifndef ABSTRACTION_EIGHTS_H
#define ABSTRACTION_EIGHTS_H

#include <stdint.h>

typedef uint16_t eights __attribute__((vector_size(16), aligned(2)));
typedef int32_t eight_ints __attribute__((vector_size(32)));
typedef float eight_floats __attribute__((vector_size(32)));

static inline eights eights_zero(void) { return (eights){0}; }
static inline eights eights_add(eights a, eights b) { return a + b; }
static inline eights eights_subtract(eights a, eights b) { return a - b; }

static inline eights eights_or(eights a, eights b) { return a | b; }

/* round(scale * score / (2 total)), or all ones where the total is 0. IEEE division is the same on every CPU. */
static inline eights eights_equity(eights score, eights total, float scale) {
    eights none = (eights)(total == 0);
    eight_floats above = __builtin_convertvector(__builtin_convertvector(score, eight_ints), eight_floats);
    eight_floats below = __builtin_convertvector(__builtin_convertvector(total - none, eight_ints), eight_floats);
    eight_ints rounded = __builtin_convertvector(above * (0.5f * scale) / below + 0.5f, eight_ints);
    return __builtin_convertvector(rounded, eights) | none;
}

static inline int eights_any_negative(eights a) {
    int seen = 0;
    for (int i = 0; i < 8; i++) seen |= a[i] >> 15;
    return seen;
}

#endif
