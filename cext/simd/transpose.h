/* Transpose 4 x 4 blocks of lanes, in each instruction set of lanes.h.
 *
 * These operations see a vector as four *quarters* of four lanes each.
 *   load_quarters(a, b, c, d)  loads each quarter from its own address, at any alignment
 *   zip_low(a, b)              in each quarter, a0 b0 a1 b1
 *   zip_high(a, b)             in each quarter, a2 b2 a3 b3
 */

#if PATH == PATH_AVX512

OP lanes NAME(load_quarters)(const void *a, const void *b, const void *c, const void *d) {
    lanes out = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)a));
    out = _mm512_mask_broadcast_i32x4(out, 0x00f0, _mm_loadu_si128((const void *)b));
    out = _mm512_mask_broadcast_i32x4(out, 0x0f00, _mm_loadu_si128((const void *)c));
    return _mm512_mask_broadcast_i32x4(out, 0xf000, _mm_loadu_si128((const void *)d));
}
OP lanes NAME(zip_low)(lanes a, lanes b) { return _mm512_unpacklo_epi32(a, b); }
OP lanes NAME(zip_high)(lanes a, lanes b) { return _mm512_unpackhi_epi32(a, b); }

#elif PATH == PATH_AVX2

OP lanes NAME(load_quarters)(const void *a, const void *b, const void *c, const void *d) {
#define TWO(low, high) _mm256_inserti128_si256( \
    _mm256_castsi128_si256(_mm_loadu_si128((const void *)low)), _mm_loadu_si128((const void *)high), 1)
    return (lanes){TWO(a, b), TWO(c, d)};
#undef TWO
}
OP lanes NAME(zip_low)(lanes a, lanes b) {
    return (lanes){_mm256_unpacklo_epi32(a.low, b.low), _mm256_unpacklo_epi32(a.high, b.high)};
}
OP lanes NAME(zip_high)(lanes a, lanes b) {
    return (lanes){_mm256_unpackhi_epi32(a.low, b.low), _mm256_unpackhi_epi32(a.high, b.high)};
}

#elif PATH == PATH_NEON

OP lanes NAME(load_quarters)(const void *a, const void *b, const void *c, const void *d) {
    return (lanes){{(int32x4_t)vld1q_u8(a), (int32x4_t)vld1q_u8(b), (int32x4_t)vld1q_u8(c), (int32x4_t)vld1q_u8(d)}};
}
#define ZIP(op, k) op(a.quarter[k], b.quarter[k])
#define ZIP_EACH(op) (lanes){{ZIP(op, 0), ZIP(op, 1), ZIP(op, 2), ZIP(op, 3)}}
OP lanes NAME(zip_low)(lanes a, lanes b) { return ZIP_EACH(vzip1q_s32); }
OP lanes NAME(zip_high)(lanes a, lanes b) { return ZIP_EACH(vzip2q_s32); }
#undef ZIP_EACH
#undef ZIP

#else

OP lanes NAME(load_quarters)(const void *a, const void *b, const void *c, const void *d) {
    lanes out;
    memcpy(out.whole, a, 16), memcpy(out.whole + 4, b, 16), memcpy(out.whole + 8, c, 16), memcpy(out.whole + 12, d, 16);
    return out;
}
#define ZIP(at) a.whole[at], b.whole[at], a.whole[at + 1], b.whole[at + 1]
OP lanes NAME(zip_low)(lanes a, lanes b) { return (lanes){{ZIP(0), ZIP(4), ZIP(8), ZIP(12)}}; }
OP lanes NAME(zip_high)(lanes a, lanes b) { return (lanes){{ZIP(2), ZIP(6), ZIP(10), ZIP(14)}}; }
#undef ZIP

#endif

/* Transpose each quarter of four vectors, and store the results `step` words apart. Within a quarter, lane k of the
 * i-th argument becomes lane i of the vector at to + k * step. */
OP void NAME(store_transposed)(int32_t *to, int64_t step, lanes a, lanes b, lanes c, lanes d) {
    lanes low_ac = NAME(zip_low)(a, c), low_bd = NAME(zip_low)(b, d);
    lanes high_ac = NAME(zip_high)(a, c), high_bd = NAME(zip_high)(b, d);
    NAME(store)(to, NAME(zip_low)(low_ac, low_bd));
    NAME(store)(to + step, NAME(zip_high)(low_ac, low_bd));
    NAME(store)(to + 2 * step, NAME(zip_low)(high_ac, high_bd));
    NAME(store)(to + 3 * step, NAME(zip_high)(high_ac, high_bd));
}
