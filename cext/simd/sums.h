/* Sums across lanes, and into memory, in each instruction set of lanes.h.
 *
 *   running_sums(a)                      in lane i, the sum of the floats of lanes 0 to i
 *   add_quarters(a, b, c, d, x, least)   adds each quarter of x, as eight 16-bit integers, to those at its own address.
 *                                        A sum stops at `least` and at the top of 16 bits. It takes the quarters one
 *                                        after another, so the addresses may overlap.
 *
 * A sum of floats depends on its order, so they all take the same four steps to the running sums. Each lane adds the
 * lane before it in its quarter, and then the lane two before. The second and fourth quarters add the last lane of the
 * quarter before. The upper half adds the last lane of the lower.
 */

#if PATH == PATH_AVX512

OP lanes NAME(running_sums)(lanes a) {
    const __m512i quarter_before = _mm512_set_epi32(11, 11, 11, 11, 0, 0, 0, 0, 3, 3, 3, 3, 0, 0, 0, 0);
    a = NAME(real_add)(a, _mm512_bslli_epi128(a, 4));
    a = NAME(real_add)(a, _mm512_bslli_epi128(a, 8));
    a = NAME(real_add)(a, _mm512_maskz_permutexvar_epi32(0xf0f0, quarter_before, a));
    return NAME(real_add)(a, _mm512_maskz_permutexvar_epi32(0xff00, NAME(repeat)(7), a));
}

OP void NAME(add_quarters)(int16_t *a, int16_t *b, int16_t *c, int16_t *d, lanes x, int16_t least) {
#define ADD(to, k) _mm_storeu_si128((void *)to, _mm_max_epi16(_mm_set1_epi16(least), \
    _mm_adds_epi16(_mm512_extracti32x4_epi32(x, k), _mm_loadu_si128((void *)to))))
    ADD(a, 0), ADD(b, 1), ADD(c, 2), ADD(d, 3);
#undef ADD
}

#elif PATH == PATH_AVX2

OP lanes NAME(running_sums)(lanes a) {
    a = NAME(real_add)(a, (lanes){_mm256_slli_si256(a.low, 4), _mm256_slli_si256(a.high, 4)});
    a = NAME(real_add)(a, (lanes){_mm256_slli_si256(a.low, 8), _mm256_slli_si256(a.high, 8)});
#define QUARTER_BEFORE(half) _mm256_shuffle_epi32(_mm256_permute2x128_si256(half, half, 0x08), 0xff)
    a = NAME(real_add)(a, (lanes){QUARTER_BEFORE(a.low), QUARTER_BEFORE(a.high)});
#undef QUARTER_BEFORE
    const __m256i low_total = _mm256_permutevar8x32_epi32(a.low, _mm256_set1_epi32(7));
    return (lanes){a.low, NAME(real_add)(a, (lanes){a.low, low_total}).high};
}

OP void NAME(add_quarters)(int16_t *a, int16_t *b, int16_t *c, int16_t *d, lanes x, int16_t least) {
#define ADD(to, half, k) _mm_storeu_si128((void *)to, _mm_max_epi16(_mm_set1_epi16(least), \
    _mm_adds_epi16(_mm256_extracti128_si256(x.half, k), _mm_loadu_si128((void *)to))))
    ADD(a, low, 0), ADD(b, low, 1), ADD(c, high, 0), ADD(d, high, 1);
#undef ADD
}

#elif PATH == PATH_NEON

OP float32x4_t NAME(sums_in_quarter)(int32x4_t quarter) {
    float32x4_t x = (float32x4_t)quarter, zeros = vdupq_n_f32(0);
    x += vextq_f32(zeros, x, 3);
    return x + vextq_f32(zeros, x, 2);
}

OP lanes NAME(running_sums)(lanes a) {
    float32x4_t first = NAME(sums_in_quarter)(a.quarter[0]), third = NAME(sums_in_quarter)(a.quarter[2]);
    float32x4_t second = NAME(sums_in_quarter)(a.quarter[1]) + vdupq_laneq_f32(first, 3);
    float32x4_t fourth = NAME(sums_in_quarter)(a.quarter[3]) + vdupq_laneq_f32(third, 3);
    float32x4_t lower_half = vdupq_laneq_f32(second, 3);
    return (lanes){{(int32x4_t)first, (int32x4_t)second, (int32x4_t)(third + lower_half), (int32x4_t)(fourth + lower_half)}};
}

OP void NAME(add_quarters)(int16_t *a, int16_t *b, int16_t *c, int16_t *d, lanes x, int16_t least) {
#define ADD(to, k) vst1q_s16(to, vmaxq_s16(vdupq_n_s16(least), vqaddq_s16((int16x8_t)x.quarter[k], vld1q_s16(to))))
    ADD(a, 0), ADD(b, 1), ADD(c, 2), ADD(d, 3);
#undef ADD
}

#else

OP lanes NAME(running_sums)(lanes a) {
    for (float *x = a.real; x < a.real + 16; x += 4) {
        x[3] += x[2], x[2] += x[1], x[1] += x[0];
        x[3] += x[1], x[2] += x[0];
    }
    for (int i = 4; i < 8; i++) a.real[i] += a.real[3], a.real[i + 8] += a.real[11];
    for (int i = 8; i < 16; i++) a.real[i] += a.real[7];
    return a;
}

OP void NAME(add_quarters)(int16_t *a, int16_t *b, int16_t *c, int16_t *d, lanes x, int16_t least) {
    int16_t *quarters[4] = {a, b, c, d};
    for (int k = 0; k < 4; k++)
        for (int i = 0; i < 8; i++) {
            const int32_t sum = quarters[k][i] + x.half[8 * k + i];
            quarters[k][i] = sum < least ? least : sum > INT16_MAX ? INT16_MAX : sum;
        }
}

#endif
