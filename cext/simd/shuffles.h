/* Move floats between lanes, in each instruction set of lanes.h.
 *
 * In both operations, lane i of the result takes lane sources[i] of `from`, and is left alone where sources[i] is
 * negative. shuffle_into returns a changed copy of `into`. store_shuffled writes to memory, and never touches the
 * floats that it leaves alone, because another thread may be writing them.
 */

#if PATH == PATH_AVX512

OP lanes NAME(shuffle_into)(lanes into, lanes from, const int32_t *sources) {
    lanes places = NAME(load)(sources);
    return _mm512_mask_permutexvar_epi32(into, _mm512_testn_epi32_mask(places, NAME(repeat)(INT32_MIN)), places, from);
}

OP void NAME(store_shuffled)(float *to, lanes from, const int32_t *sources) {
    lanes places = NAME(load)(sources);
    __mmask16 taken = _mm512_testn_epi32_mask(places, NAME(repeat)(INT32_MIN));
    _mm512_mask_storeu_epi32(to, taken, _mm512_permutexvar_epi32(places, from));
}

#elif PATH == PATH_AVX2

OP __m256i NAME(by_sign)(__m256i signs, __m256i negative, __m256i otherwise) {
    return _mm256_blendv_epi8(otherwise, negative, _mm256_srai_epi32(signs, 31));
}

/* AVX2 permutes only within eight lanes, so permute both halves and choose. Bit 3 of a place says which half it is in,
 * and a shift by 28 makes that bit the sign. */
OP __m256i NAME(shuffled_half)(lanes from, __m256i places) {
    return NAME(by_sign)(_mm256_slli_epi32(places, 28), _mm256_permutevar8x32_epi32(from.high, places),
                         _mm256_permutevar8x32_epi32(from.low, places));
}

OP lanes NAME(shuffle_into)(lanes into, lanes from, const int32_t *sources) {
    lanes places = NAME(load)(sources);
    return (lanes){NAME(by_sign)(places.low, into.low, NAME(shuffled_half)(from, places.low)),
                   NAME(by_sign)(places.high, into.high, NAME(shuffled_half)(from, places.high))};
}

OP void NAME(store_shuffled)(float *to, lanes from, const int32_t *sources) {
    lanes places = NAME(load)(sources), taken = NAME(greater)(places, NAME(repeat)(-1));
    _mm256_maskstore_epi32((int *)to, taken.low, NAME(shuffled_half)(from, places.low));
    _mm256_maskstore_epi32((int *)to + 8, taken.high, NAME(shuffled_half)(from, places.high));
}

#elif PATH == PATH_NEON

/* NEON looks bytes up in a table of all four quarters, and leaves a byte alone where its place is beyond the table. */
OP int32x4_t NAME(shuffled_quarter)(int32x4_t into, lanes from, int32x4_t places) {
    const uint8x16x4_t table = {{(uint8x16_t)from.quarter[0], (uint8x16_t)from.quarter[1], (uint8x16_t)from.quarter[2],
                                 (uint8x16_t)from.quarter[3]}};
    uint32x4_t of_bytes = vmlaq_n_u32(vdupq_n_u32(0x03020100), (uint32x4_t)places, 0x04040404);
    return (int32x4_t)vqtbx4q_u8((uint8x16_t)into, table, (uint8x16_t)vorrq_u32(of_bytes, vcltzq_s32(places)));
}

OP lanes NAME(shuffle_into)(lanes into, lanes from, const int32_t *sources) {
#define ONE(k) NAME(shuffled_quarter)(into.quarter[k], from, vld1q_s32(sources + 4 * k))
    return (lanes){{ONE(0), ONE(1), ONE(2), ONE(3)}};
#undef ONE
}

/* NEON has no masked store. */
OP void NAME(store_shuffled)(float *to, lanes from, const int32_t *sources) {
    float all[16];
    NAME(store)(all, from);
#pragma GCC unroll 1
    for (int i = 0; i < 16; i++)
        if (sources[i] >= 0) to[i] = all[sources[i]];
}

#else

OP void NAME(store_shuffled)(float *to, lanes from, const int32_t *sources) {
#pragma GCC unroll 1
    for (int i = 0; i < 16; i++)
        if (sources[i] >= 0) to[i] = from.real[sources[i]];
}

OP lanes NAME(shuffle_into)(lanes into, lanes from, const int32_t *sources) {
    NAME(store_shuffled)(into.real, from, sources);
    return into;
}

#endif
