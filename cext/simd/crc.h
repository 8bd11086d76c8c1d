/* Shorten a long message to sixteen bytes that have the same CRC-32, by carry-less multiplication.
 *
 * A CRC is the remainder of the message, read as a polynomial over GF(2), on division by a fixed polynomial P. So 128
 * bits that lie n bits before some others can be replaced by their product with x^n mod P, added to those others. That
 * is called *folding* (Gopal et al. 2009, "Fast CRC Computation for Generic Polynomials Using PCLMULQDQ Instruction").
 */
#ifndef ABSTRACTION_CRC_H
#define ABSTRACTION_CRC_H

#include <stdint.h>

#if defined(__x86_64__)
#include <immintrin.h>

static inline int can_fold(void) { return __builtin_cpu_supports("pclmul"); }

/* x^power mod P, in the CRC's own order of bits, in which the lowest bit is the highest power. */
static uint64_t power_of_x(int power) {
    uint32_t bits = 0x80000000;
    while (power--) bits = bits >> 1 ^ (bits & 1 ? 0xedb88320 : 0);
    return bits;
}

/* The factors that move the two halves of 128 bits on by `distance` bits. A 32-bit factor in the low half of a word
 * stands 32 powers too high, and a product of two such reversed words stands one more. */
static inline __m128i fold_factors(int distance) {
    return _mm_set_epi64x(power_of_x(distance - 33), power_of_x(distance + 64 - 33));
}

__attribute__((target("pclmul"))) static inline __m128i fold_onto(__m128i early, __m128i factors, __m128i late) {
    return _mm_clmulepi64_si128(early, factors, 0x00) ^ _mm_clmulepi64_si128(early, factors, 0x11) ^ late;
}

/* Fold data[64 * blocks] into out[16]. `state` is the CRC's register before the data, and 0 is that before `out`. */
__attribute__((target("pclmul"))) static void fold(const uint8_t *data, int64_t blocks, uint32_t state, uint8_t *out) {
    const __m128i *words = (const __m128i *)data, far = fold_factors(512), near = fold_factors(128);
    __m128i sums[4]; /* four, so that one's multiplications need not wait for another's */
    for (int k = 0; k < 4; k++) sums[k] = _mm_loadu_si128(words + k);
    sums[0] ^= _mm_cvtsi32_si128(state);
    for (int64_t block = 1; block < blocks; block++)
        for (int k = 0; k < 4; k++) sums[k] = fold_onto(sums[k], far, _mm_loadu_si128(words + 4 * block + k));
    for (int k = 1; k < 4; k++) sums[0] = fold_onto(sums[0], near, sums[k]);
    _mm_storeu_si128((__m128i *)out, sums[0]);
}
#else
static inline int can_fold(void) { return 0; }
static void fold(const uint8_t *data, int64_t blocks, uint32_t state, uint8_t *out) {}
#endif

#endif
