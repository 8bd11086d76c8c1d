/* Sixteen 32-bit lanes, in three instruction sets. paths.h includes this file once for each.
 *
 * Every operation is exact, or rounded as IEEE 754 says, which is why all three give the same bytes. The "pair"
 * operations see a lane as two 16-bit halves; plus, minus, times, over and larger see it as a float.
 */

#if PATH == PATH_AVX512

#define NAME(name) name##_avx512
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,avx512dq,bmi,bmi2,popcnt")))
#define OP static inline __attribute__((always_inline)) TARGET
#define lanes __m512i

OP lanes NAME(load)(const void *from) { return _mm512_loadu_si512(from); }
OP void NAME(store)(void *to, lanes a) { _mm512_storeu_si512(to, a); }
OP lanes NAME(repeat)(int32_t value) { return _mm512_set1_epi32(value); }
OP lanes NAME(add)(lanes a, lanes b) { return _mm512_add_epi32(a, b); }
OP lanes NAME(subtract)(lanes a, lanes b) { return _mm512_sub_epi32(a, b); }
OP lanes NAME(least)(lanes a, lanes b) { return _mm512_min_epi32(a, b); }
OP lanes NAME(greatest)(lanes a, lanes b) { return _mm512_max_epi32(a, b); }
OP lanes NAME(pair_add)(lanes a, lanes b) { return _mm512_add_epi16(a, b); }
OP lanes NAME(pair_subtract)(lanes a, lanes b) { return _mm512_sub_epi16(a, b); }
OP lanes NAME(pair_greatest)(lanes a, lanes b) { return _mm512_max_epi16(a, b); }
OP lanes NAME(pair_dot)(lanes a, lanes b) { return _mm512_madd_epi16(a, b); }
OP uint32_t NAME(less_bits)(lanes a, lanes b) { return _mm512_cmplt_epi32_mask(a, b); }
OP lanes NAME(if_less)(lanes a, lanes b, lanes yes, lanes no) {
    return _mm512_mask_blend_epi32(_mm512_cmplt_epi32_mask(a, b), no, yes);
}
OP lanes NAME(count_less)(lanes count, lanes a, lanes b) {
    return _mm512_mask_sub_epi32(count, _mm512_cmplt_epi32_mask(a, b), count, _mm512_set1_epi32(-1));
}
OP int32_t NAME(least_lane)(lanes a) { return _mm512_reduce_min_epi32(a); }
#define REAL(op) _mm512_castps_si512(op(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b)))
OP lanes NAME(plus)(lanes a, lanes b) { return REAL(_mm512_add_ps); }
OP lanes NAME(minus)(lanes a, lanes b) { return REAL(_mm512_sub_ps); }
OP lanes NAME(times)(lanes a, lanes b) { return REAL(_mm512_mul_ps); }
OP lanes NAME(over)(lanes a, lanes b) { return REAL(_mm512_div_ps); }
OP lanes NAME(larger)(lanes a, lanes b) { return REAL(_mm512_max_ps); }
#undef REAL

#elif PATH == PATH_AVX2

#define NAME(name) name##_avx2
#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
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
#define HALF(op, half) _mm256_castps_si256(op(_mm256_castsi256_ps(a.half), _mm256_castsi256_ps(b.half)))
OP lanes NAME(plus)(lanes a, lanes b) { return (lanes){HALF(_mm256_add_ps, low), HALF(_mm256_add_ps, high)}; }
OP lanes NAME(minus)(lanes a, lanes b) { return (lanes){HALF(_mm256_sub_ps, low), HALF(_mm256_sub_ps, high)}; }
OP lanes NAME(times)(lanes a, lanes b) { return (lanes){HALF(_mm256_mul_ps, low), HALF(_mm256_mul_ps, high)}; }
OP lanes NAME(over)(lanes a, lanes b) { return (lanes){HALF(_mm256_div_ps, low), HALF(_mm256_div_ps, high)}; }
OP lanes NAME(larger)(lanes a, lanes b) { return (lanes){HALF(_mm256_max_ps, low), HALF(_mm256_max_ps, high)}; }
#undef HALF
#undef BOTH

#else

#define NAME(name) name##_baseline
#define TARGET
#define OP static inline __attribute__((always_inline))
typedef union { int32_t whole[16]; int16_t half[32]; float real[16]; } lanes_baseline;
#define lanes lanes_baseline
#define EACH(field, count, value) lanes out; for (int i = 0; i < count; i++) out.field[i] = (value); return out

OP lanes NAME(load)(const void *from) { lanes out; memcpy(&out, from, sizeof out); return out; }
OP void NAME(store)(void *to, lanes a) { memcpy(to, &a, sizeof a); }
OP lanes NAME(repeat)(int32_t value) { EACH(whole, 16, value); }
OP lanes NAME(add)(lanes a, lanes b) { EACH(whole, 16, a.whole[i] + b.whole[i]); }
OP lanes NAME(subtract)(lanes a, lanes b) { EACH(whole, 16, a.whole[i] - b.whole[i]); }
OP lanes NAME(least)(lanes a, lanes b) { EACH(whole, 16, a.whole[i] < b.whole[i] ? a.whole[i] : b.whole[i]); }
OP lanes NAME(greatest)(lanes a, lanes b) { EACH(whole, 16, a.whole[i] > b.whole[i] ? a.whole[i] : b.whole[i]); }
OP lanes NAME(pair_add)(lanes a, lanes b) { EACH(half, 32, a.half[i] + b.half[i]); }
OP lanes NAME(pair_subtract)(lanes a, lanes b) { EACH(half, 32, a.half[i] - b.half[i]); }
OP lanes NAME(pair_greatest)(lanes a, lanes b) { EACH(half, 32, a.half[i] > b.half[i] ? a.half[i] : b.half[i]); }
OP lanes NAME(pair_dot)(lanes a, lanes b) {
    EACH(whole, 16, a.half[2 * i] * b.half[2 * i] + a.half[2 * i + 1] * b.half[2 * i + 1]);
}
OP uint32_t NAME(less_bits)(lanes a, lanes b) {
    uint32_t bits = 0;
    for (int i = 0; i < 16; i++) bits |= (uint32_t)(a.whole[i] < b.whole[i]) << i;
    return bits;
}
OP lanes NAME(if_less)(lanes a, lanes b, lanes yes, lanes no) {
    EACH(whole, 16, a.whole[i] < b.whole[i] ? yes.whole[i] : no.whole[i]);
}
OP lanes NAME(count_less)(lanes count, lanes a, lanes b) {
    EACH(whole, 16, count.whole[i] + (a.whole[i] < b.whole[i]));
}
OP int32_t NAME(least_lane)(lanes a) {
    int32_t least = a.whole[0];
    for (int i = 1; i < 16; i++) least = a.whole[i] < least ? a.whole[i] : least;
    return least;
}
OP lanes NAME(plus)(lanes a, lanes b) { EACH(real, 16, a.real[i] + b.real[i]); }
OP lanes NAME(minus)(lanes a, lanes b) { EACH(real, 16, a.real[i] - b.real[i]); }
OP lanes NAME(times)(lanes a, lanes b) { EACH(real, 16, a.real[i] * b.real[i]); }
OP lanes NAME(over)(lanes a, lanes b) { EACH(real, 16, a.real[i] / b.real[i]); }
OP lanes NAME(larger)(lanes a, lanes b) { EACH(real, 16, a.real[i] > b.real[i] ? a.real[i] : b.real[i]); }
#undef EACH

#endif

OP lanes NAME(repeat_real)(float value) {
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return NAME(repeat)(bits);
}

#include LOOPS_FILE

#undef NAME
#undef TARGET
#undef OP
#undef lanes
#undef PATH
