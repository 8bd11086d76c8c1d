/* The operations of lanes.h in AVX2, where a value is two registers. */

#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#define OP static inline __attribute__((always_inline)) TARGET
typedef struct { __m256i low, high; } lanes_avx2;
#define lanes lanes_avx2
#define BOTH(op) ((lanes){op(a.low, b.low), op(a.high, b.high)})

OP lanes NAME(load)(const void *from) {
    return (lanes){_mm256_loadu_si256((const __m256i *)from), _mm256_loadu_si256((const __m256i *)from + 1)};
}
OP void NAME(store)(void *to, lanes a) {
    _mm256_storeu_si256((__m256i *)to, a.low);
    _mm256_storeu_si256((__m256i *)to + 1, a.high);
}
OP lanes NAME(repeat)(int32_t value) { return (lanes){_mm256_set1_epi32(value), _mm256_set1_epi32(value)}; }
OP lanes NAME(add)(lanes a, lanes b) { return BOTH(_mm256_add_epi32); }
OP lanes NAME(subtract)(lanes a, lanes b) { return BOTH(_mm256_sub_epi32); }
OP lanes NAME(least)(lanes a, lanes b) { return BOTH(_mm256_min_epi32); }
OP lanes NAME(greatest)(lanes a, lanes b) { return BOTH(_mm256_max_epi32); }
OP lanes NAME(pair_add)(lanes a, lanes b) { return BOTH(_mm256_add_epi16); }
OP lanes NAME(pair_subtract)(lanes a, lanes b) { return BOTH(_mm256_sub_epi16); }
OP lanes NAME(pair_greatest)(lanes a, lanes b) { return BOTH(_mm256_max_epi16); }
OP lanes NAME(pair_dot)(lanes a, lanes b) { return BOTH(_mm256_madd_epi16); }
OP lanes NAME(greater)(lanes a, lanes b) { return BOTH(_mm256_cmpgt_epi32); }
OP uint32_t NAME(less_bits)(lanes a, lanes b) {
    lanes less = NAME(greater)(b, a);
    return _mm256_movemask_ps(_mm256_castsi256_ps(less.low)) | _mm256_movemask_ps(_mm256_castsi256_ps(less.high)) << 8;
}
OP lanes NAME(if_less)(lanes a, lanes b, lanes yes, lanes no) {
    lanes less = NAME(greater)(b, a);
    return (lanes){_mm256_blendv_epi8(no.low, yes.low, less.low), _mm256_blendv_epi8(no.high, yes.high, less.high)};
}
OP lanes NAME(count_less)(lanes count, lanes a, lanes b) { return NAME(subtract)(count, NAME(greater)(b, a)); }
OP int32_t NAME(least_lane)(lanes a) {
    __m256i eight = _mm256_min_epi32(a.low, a.high);
    __m128i four = _mm_min_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    __m128i two = _mm_min_epi32(four, _mm_shuffle_epi32(four, 0x4e));
    return _mm_cvtsi128_si32(_mm_min_epi32(two, _mm_shuffle_epi32(two, 0xb1)));
}
OP lanes NAME(load_first)(const void *from, int64_t count) {
    lanes wanted = NAME(greater)(NAME(repeat)(count), NAME(load)(LANE_NUMBERS));
    return (lanes){_mm256_maskload_epi32(from, wanted.low), _mm256_maskload_epi32((const int *)from + 8, wanted.high)};
}
OP lanes NAME(gather)(const void *words, lanes places) {
    return (lanes){_mm256_i32gather_epi32(words, places.low, 4), _mm256_i32gather_epi32(words, places.high, 4)};
}
/* For each mask of eight lanes, the numbers of its lanes, packed a byte each. WITH puts one more lane in front. */
#define WITH(mask, lane, later) ((uint64_t)(later) << 8 * ((mask) >> (lane) & 1) | (lane) * ((mask) >> (lane) & 1))
#define LANES_OF(m) WITH(m, 0, WITH(m, 1, WITH(m, 2, WITH(m, 3, WITH(m, 4, WITH(m, 5, WITH(m, 6, WITH(m, 7, 0))))))))
#define FOUR_MASKS(m) LANES_OF(m), LANES_OF(m + 1), LANES_OF(m + 2), LANES_OF(m + 3)
#define SIXTEEN_MASKS(m) FOUR_MASKS(m), FOUR_MASKS(m + 4), FOUR_MASKS(m + 8), FOUR_MASKS(m + 12)
#define MANY_MASKS(m) SIXTEEN_MASKS(m), SIXTEEN_MASKS(m + 16), SIXTEEN_MASKS(m + 32), SIXTEEN_MASKS(m + 48)
static const uint64_t LANES_OF_MASK[256] = {MANY_MASKS(0), MANY_MASKS(64), MANY_MASKS(128), MANY_MASKS(192)};
#undef WITH
#undef LANES_OF
#undef FOUR_MASKS
#undef SIXTEEN_MASKS
#undef MANY_MASKS
OP __m256i NAME(packed)(__m256i eight, uint8_t bits) {
    return _mm256_permutevar8x32_epi32(eight, _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)(LANES_OF_MASK + bits))));
}
OP int64_t NAME(store_chosen)(void *to, uint32_t bits, lanes a) {
    _mm256_storeu_si256(to, NAME(packed)(a.low, bits));
    _mm256_storeu_si256((void *)((int32_t *)to + __builtin_popcount(bits & 0xff)), NAME(packed)(a.high, bits >> 8));
    return __builtin_popcount(bits);
}
OP lanes NAME(multiply)(lanes a, lanes b) { return BOTH(_mm256_mullo_epi32); }
OP lanes NAME(common_bits)(lanes a, lanes b) { return BOTH(_mm256_and_si256); }
OP lanes NAME(load_halves)(const uint16_t *from) {
    return (lanes){_mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)from)),
                   _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)(from + 8)))};
}
OP lanes NAME(shift_down_each)(lanes a, lanes b) { return BOTH(_mm256_srav_epi32); }
OP lanes NAME(shift_up)(lanes a, int bits) {
    return (lanes){_mm256_slli_epi32(a.low, bits), _mm256_slli_epi32(a.high, bits)};
}
OP lanes NAME(shift_down)(lanes a, int bits) {
    return (lanes){_mm256_srai_epi32(a.low, bits), _mm256_srai_epi32(a.high, bits)};
}
OP lanes NAME(pair_least)(lanes a, lanes b) { return BOTH(_mm256_min_epi16); }
OP int32_t NAME(lane_sum)(lanes a) {
    __m256i eight = _mm256_add_epi32(a.low, a.high);
    __m128i four = _mm_add_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    __m128i two = _mm_add_epi32(four, _mm_shuffle_epi32(four, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32(two, 0xb1)));
}
#define HALF(op, half) _mm256_castps_si256(op(_mm256_castsi256_ps(a.half), _mm256_castsi256_ps(b.half)))
OP lanes NAME(real_add)(lanes a, lanes b) { return (lanes){HALF(_mm256_add_ps, low), HALF(_mm256_add_ps, high)}; }
OP lanes NAME(real_subtract)(lanes a, lanes b) { return (lanes){HALF(_mm256_sub_ps, low), HALF(_mm256_sub_ps, high)}; }
OP lanes NAME(real_multiply)(lanes a, lanes b) { return (lanes){HALF(_mm256_mul_ps, low), HALF(_mm256_mul_ps, high)}; }
OP lanes NAME(real_divide)(lanes a, lanes b) { return (lanes){HALF(_mm256_div_ps, low), HALF(_mm256_div_ps, high)}; }
OP lanes NAME(real_greatest)(lanes a, lanes b) { return (lanes){HALF(_mm256_max_ps, low), HALF(_mm256_max_ps, high)}; }
#undef HALF
#define HALF(half) _mm256_castps_si256( \
    _mm256_fmadd_ps(_mm256_castsi256_ps(a.half), _mm256_castsi256_ps(b.half), _mm256_castsi256_ps(c.half)))
OP lanes NAME(real_multiply_add)(lanes a, lanes b, lanes c) { return (lanes){HALF(low), HALF(high)}; }
#undef HALF
OP lanes NAME(to_whole)(lanes a) {
    return (lanes){_mm256_cvttps_epi32(_mm256_castsi256_ps(a.low)), _mm256_cvttps_epi32(_mm256_castsi256_ps(a.high))};
}
OP lanes NAME(to_real)(lanes a) {
    return (lanes){_mm256_castps_si256(_mm256_cvtepi32_ps(a.low)), _mm256_castps_si256(_mm256_cvtepi32_ps(a.high))};
}
#undef BOTH
