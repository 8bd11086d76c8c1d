/* Random numbers by SplitMix64 (Steele, Lea and Flood 2014). The state is one word, so each deal can have its own.
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_SPLIT_MIX_H
#define ABSTRACTION_SPLIT_MIX_H

#include <stdint.h>

static inline uint64_t next_bits(uint64_t *state) {
    *state += 0x9E3779B97F4A7C15ULL;
    uint64_t bits = (*state ^ *state >> 30) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL;
    return bits ^ bits >> 31;
}

/* The state for one deal. Both numbers are hashed, so that neighbouring deals are unrelated. */
static inline uint64_t stream(uint64_t seed, uint64_t deal) {
    uint64_t state = next_bits(&seed) ^ deal * 0xD1342543DE82EF95ULL;
    return next_bits(&state);
}

/* A number in [0, 1): 53 random bits over 2^53. */
static inline double uniform(uint64_t *state) {
    return (double)(int64_t)(next_bits(state) >> 11) * (1.0 / 9007199254740992.0);
}

/* One of the numbers below `count`, which is at most 256: 56 random bits, scaled. */
static inline int64_t below(uint64_t *state, int64_t count) {
    return (int64_t)((next_bits(state) >> 8) * (uint64_t)count >> 56);
}

#endif
