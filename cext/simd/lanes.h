/* A small vector language, so that a loop is written once and compiled for AVX-512, AVX2, NEON and plain C.
 *
 * A value of type `lanes` is sixteen 32-bit words, its *lanes*. paths.h includes this file once for each instruction
 * set. Each time it defines the operations below, and then includes the loops that use them. Every operation is exact,
 * or is rounded as IEEE 754 says, which is why they all give the same bytes. The plain C versions, in the last
 * section, are the easiest to read.
 *
 * Macros for the loops:
 *   NAME(x)  x with the instruction set's suffix, such as x_avx2, so that the versions do not clash
 *   TARGET   lets a function use the instruction set
 *   OP       declares a small function that is always inlined
 *   STEP     declares a larger one, which is inlined except in plain C
 *
 * Memory:
 *   load, store               all sixteen lanes, at any alignment
 *   load_first(from, count)   the first `count` lanes; the rest are 0, and their memory is not touched
 *   load_halves(from)         sixteen unsigned 16-bit numbers, each widened to a lane
 *   gather(words, places)     words[places[i]] in lane i
 *   store_chosen(to, bits, a) the lanes whose bits are set, packed together; returns their number
 *   repeat, repeat_real       one integer, or one float, in every lane
 *
 * On lanes as signed integers:
 *   add, subtract, multiply, least (minimum), greatest (maximum), common_bits (and)
 *   shift_up, shift_down      left, and right with the sign, by one count; shift_down_each takes a count for each lane
 *   less_bits(a, b)           a 16-bit mask, with bit i set where a < b in lane i
 *   if_less(a, b, yes, no)    a < b ? yes : no
 *   count_less(count, a, b)   count + (a < b)
 *   least_lane, greatest_lane, lane_sum   one number from all sixteen lanes
 *
 * On lanes as pairs of signed 16-bit integers:
 *   pair_add, pair_subtract, pair_least, pair_greatest
 *   pair_dot(a, b)            the dot product of the two pairs, in 32 bits
 *
 * On lanes as floats:
 *   plus, minus, times, over (division), larger (maximum)
 *   times_plus(a, b, c)       a * b + c, rounded once (a fused multiply-add)
 *   to_whole, to_real         float to integer, rounding towards 0, and integer to float
 */

#if PATH == PATH_BASELINE
static const int32_t LANE_NUMBERS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#endif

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
OP lanes NAME(load_first)(const void *from, int64_t count) {
    return _mm512_maskz_loadu_epi32((__mmask16)((1u << count) - 1), from);
}
OP lanes NAME(gather)(const void *words, lanes places) { return _mm512_i32gather_epi32(places, words, 4); }
OP lanes NAME(load_halves)(const uint16_t *from) { return _mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)from)); }
OP lanes NAME(shift_down_each)(lanes a, lanes b) { return _mm512_srav_epi32(a, b); }
OP lanes NAME(multiply)(lanes a, lanes b) { return _mm512_mullo_epi32(a, b); }
OP lanes NAME(common_bits)(lanes a, lanes b) { return _mm512_and_si512(a, b); }
OP lanes NAME(shift_up)(lanes a, int bits) { return _mm512_slli_epi32(a, bits); }
OP lanes NAME(shift_down)(lanes a, int bits) { return _mm512_srai_epi32(a, bits); }
OP lanes NAME(pair_least)(lanes a, lanes b) { return _mm512_min_epi16(a, b); }
OP int64_t NAME(store_chosen)(void *to, uint32_t bits, lanes a) {
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(bits, a));
    return __builtin_popcount(bits);
}
OP int32_t NAME(lane_sum)(lanes a) { return _mm512_reduce_add_epi32(a); }
#define REAL(op) _mm512_castps_si512(op(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b)))
OP lanes NAME(plus)(lanes a, lanes b) { return REAL(_mm512_add_ps); }
OP lanes NAME(minus)(lanes a, lanes b) { return REAL(_mm512_sub_ps); }
OP lanes NAME(times)(lanes a, lanes b) { return REAL(_mm512_mul_ps); }
OP lanes NAME(over)(lanes a, lanes b) { return REAL(_mm512_div_ps); }
OP lanes NAME(larger)(lanes a, lanes b) { return REAL(_mm512_max_ps); }
#undef REAL
OP lanes NAME(times_plus)(lanes a, lanes b, lanes c) {
    return _mm512_castps_si512(_mm512_fmadd_ps(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b), _mm512_castsi512_ps(c)));
}
OP lanes NAME(to_whole)(lanes a) { return _mm512_cvttps_epi32(_mm512_castsi512_ps(a)); }
OP lanes NAME(to_real)(lanes a) { return _mm512_castps_si512(_mm512_cvtepi32_ps(a)); }

#elif PATH == PATH_AVX2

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
OP lanes NAME(plus)(lanes a, lanes b) { return (lanes){HALF(_mm256_add_ps, low), HALF(_mm256_add_ps, high)}; }
OP lanes NAME(minus)(lanes a, lanes b) { return (lanes){HALF(_mm256_sub_ps, low), HALF(_mm256_sub_ps, high)}; }
OP lanes NAME(times)(lanes a, lanes b) { return (lanes){HALF(_mm256_mul_ps, low), HALF(_mm256_mul_ps, high)}; }
OP lanes NAME(over)(lanes a, lanes b) { return (lanes){HALF(_mm256_div_ps, low), HALF(_mm256_div_ps, high)}; }
OP lanes NAME(larger)(lanes a, lanes b) { return (lanes){HALF(_mm256_max_ps, low), HALF(_mm256_max_ps, high)}; }
#undef HALF
#define HALF(half) _mm256_castps_si256( \
    _mm256_fmadd_ps(_mm256_castsi256_ps(a.half), _mm256_castsi256_ps(b.half), _mm256_castsi256_ps(c.half)))
OP lanes NAME(times_plus)(lanes a, lanes b, lanes c) { return (lanes){HALF(low), HALF(high)}; }
#undef HALF
OP lanes NAME(to_whole)(lanes a) {
    return (lanes){_mm256_cvttps_epi32(_mm256_castsi256_ps(a.low)), _mm256_cvttps_epi32(_mm256_castsi256_ps(a.high))};
}
OP lanes NAME(to_real)(lanes a) {
    return (lanes){_mm256_castps_si256(_mm256_cvtepi32_ps(a.low)), _mm256_castps_si256(_mm256_cvtepi32_ps(a.high))};
}
#undef BOTH

#elif PATH == PATH_NEON

#define NAME(name) name##_neon
#define TARGET
#define OP static inline __attribute__((always_inline))
typedef struct { int32x4_t quarter[4]; } lanes_neon;
#define lanes lanes_neon
/* FOUR(f) makes lanes of f(0) to f(3), one for each quarter. The others apply one instruction to `a` and `b`. */
#define FOUR(f) ((lanes){{f(0), f(1), f(2), f(3)}})
#define AS(type, op, k) (int32x4_t)op((type)a.quarter[k], (type)b.quarter[k])
#define EVERY(type, op) ((lanes){{AS(type, op, 0), AS(type, op, 1), AS(type, op, 2), AS(type, op, 3)}})

OP lanes NAME(load)(const void *from) {
#define ONE(k) (int32x4_t)vld1q_u8((const uint8_t *)from + 16 * k)
    return FOUR(ONE);
#undef ONE
}
OP void NAME(store)(void *to, lanes a) {
#define ONE(k) vst1q_u8((uint8_t *)to + 16 * k, (uint8x16_t)a.quarter[k])
    ONE(0), ONE(1), ONE(2), ONE(3);
#undef ONE
}
OP lanes NAME(repeat)(int32_t value) {
    int32x4_t four = vdupq_n_s32(value);
    return (lanes){{four, four, four, four}};
}
/* Unsigned, so that a sum may wrap round. */
OP lanes NAME(add)(lanes a, lanes b) { return EVERY(uint32x4_t, vaddq_u32); }
OP lanes NAME(subtract)(lanes a, lanes b) { return EVERY(uint32x4_t, vsubq_u32); }
OP lanes NAME(multiply)(lanes a, lanes b) { return EVERY(uint32x4_t, vmulq_u32); }
OP lanes NAME(least)(lanes a, lanes b) { return EVERY(int32x4_t, vminq_s32); }
OP lanes NAME(greatest)(lanes a, lanes b) { return EVERY(int32x4_t, vmaxq_s32); }
OP lanes NAME(common_bits)(lanes a, lanes b) { return EVERY(int32x4_t, vandq_s32); }
OP lanes NAME(pair_add)(lanes a, lanes b) { return EVERY(uint16x8_t, vaddq_u16); }
OP lanes NAME(pair_subtract)(lanes a, lanes b) { return EVERY(uint16x8_t, vsubq_u16); }
OP lanes NAME(pair_least)(lanes a, lanes b) { return EVERY(int16x8_t, vminq_s16); }
OP lanes NAME(pair_greatest)(lanes a, lanes b) { return EVERY(int16x8_t, vmaxq_s16); }
OP int32x4_t NAME(four_dots)(int16x8_t a, int16x8_t b) {
    return vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b));
}
OP lanes NAME(pair_dot)(lanes a, lanes b) { return EVERY(int16x8_t, NAME(four_dots)); }
OP lanes NAME(greater)(lanes a, lanes b) { return EVERY(int32x4_t, vcgtq_s32); }
OP uint32_t NAME(less_bits)(lanes a, lanes b) {
    const uint16x8_t low_bits = {1, 2, 4, 8, 16, 32, 64, 128}, high_bits = vshlq_n_u16(low_bits, 8);
    lanes less = NAME(greater)(b, a);
    uint16x8_t low = vuzp1q_u16((uint16x8_t)less.quarter[0], (uint16x8_t)less.quarter[1]);
    uint16x8_t high = vuzp1q_u16((uint16x8_t)less.quarter[2], (uint16x8_t)less.quarter[3]);
    return vaddvq_u16(vorrq_u16(vandq_u16(low, low_bits), vandq_u16(high, high_bits)));
}
OP lanes NAME(if_less)(lanes a, lanes b, lanes yes, lanes no) {
#define ONE(k) vbslq_s32(vcltq_s32(a.quarter[k], b.quarter[k]), yes.quarter[k], no.quarter[k])
    return FOUR(ONE);
#undef ONE
}
OP lanes NAME(count_less)(lanes count, lanes a, lanes b) { return NAME(subtract)(count, NAME(greater)(b, a)); }
OP int32_t NAME(least_lane)(lanes a) {
    return vminvq_s32(vminq_s32(vminq_s32(a.quarter[0], a.quarter[1]), vminq_s32(a.quarter[2], a.quarter[3])));
}
OP int32_t NAME(lane_sum)(lanes a) {
    return vaddvq_s32(vpaddq_s32(vpaddq_s32(a.quarter[0], a.quarter[1]), vpaddq_s32(a.quarter[2], a.quarter[3])));
}
/* NEON has no masked load. `count` may be any number here: up to four lanes are loaded, and the rest are 0. */
OP int32x4_t NAME(load_up_to_four)(const int32_t *from, int64_t count) {
    if (count >= 4) return vld1q_s32(from);
    int32x4_t out = vdupq_n_s32(0);
    if (count >= 1) out = vld1q_lane_s32(from, out, 0);
    if (count >= 2) out = vld1q_lane_s32(from + 1, out, 1);
    if (count >= 3) out = vld1q_lane_s32(from + 2, out, 2);
    return out;
}
OP lanes NAME(load_first)(const void *from, int64_t count) {
#define ONE(k) NAME(load_up_to_four)((const int32_t *)from + 4 * k, count - 4 * k)
    return FOUR(ONE);
#undef ONE
}
OP lanes NAME(gather)(const void *words, lanes places) {
#define WORD(k, i) ((const int32_t *)words)[places.quarter[k][i]]
#define ONE(k) (int32x4_t){WORD(k, 0), WORD(k, 1), WORD(k, 2), WORD(k, 3)}
    return FOUR(ONE);
#undef ONE
#undef WORD
}
OP lanes NAME(load_halves)(const uint16_t *from) {
#define ONE(k) (int32x4_t)vmovl_u16(vld1_u16(from + 4 * k))
    return FOUR(ONE);
#undef ONE
}
/* NEON shifts to the right by a negative count. */
OP lanes NAME(shift_up_each)(lanes a, lanes b) { return EVERY(int32x4_t, vshlq_s32); }
OP lanes NAME(shift_down_each)(lanes a, lanes b) { return NAME(shift_up_each)(a, NAME(subtract)(NAME(repeat)(0), b)); }
OP lanes NAME(shift_up)(lanes a, int bits) { return NAME(shift_up_each)(a, NAME(repeat)(bits)); }
OP lanes NAME(shift_down)(lanes a, int bits) { return NAME(shift_up_each)(a, NAME(repeat)(-bits)); }
OP lanes NAME(plus)(lanes a, lanes b) { return EVERY(float32x4_t, vaddq_f32); }
OP lanes NAME(minus)(lanes a, lanes b) { return EVERY(float32x4_t, vsubq_f32); }
OP lanes NAME(times)(lanes a, lanes b) { return EVERY(float32x4_t, vmulq_f32); }
OP lanes NAME(over)(lanes a, lanes b) { return EVERY(float32x4_t, vdivq_f32); }
/* NEON's own maximum treats NaN and -0 otherwise than x86's does. */
OP float32x4_t NAME(four_larger)(float32x4_t a, float32x4_t b) { return vbslq_f32(vcgtq_f32(a, b), a, b); }
OP lanes NAME(larger)(lanes a, lanes b) { return EVERY(float32x4_t, NAME(four_larger)); }
OP lanes NAME(times_plus)(lanes a, lanes b, lanes c) {
#define ONE(k) (int32x4_t)vfmaq_f32((float32x4_t)c.quarter[k], (float32x4_t)a.quarter[k], (float32x4_t)b.quarter[k])
    return FOUR(ONE);
#undef ONE
}
OP lanes NAME(to_whole)(lanes a) {
#define ONE(k) vcvtq_s32_f32((float32x4_t)a.quarter[k])
    return FOUR(ONE);
#undef ONE
}
OP lanes NAME(to_real)(lanes a) {
#define ONE(k) (int32x4_t)vcvtq_f32_s32(a.quarter[k])
    return FOUR(ONE);
#undef ONE
}
#undef EVERY
#undef AS
#undef FOUR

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
/* Sums wrap round, as in the vector instructions. Lanes that are only padding may hold anything, and overflow. */
OP lanes NAME(add)(lanes a, lanes b) { EACH(whole, 16, (uint32_t)a.whole[i] + b.whole[i]); }
OP lanes NAME(subtract)(lanes a, lanes b) { EACH(whole, 16, (uint32_t)a.whole[i] - b.whole[i]); }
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
OP lanes NAME(load_first)(const void *from, int64_t count) {
    lanes out = {{0}};
    memcpy(&out, from, 4 * count);
    return out;
}
OP lanes NAME(gather)(const void *words, lanes places) {
    lanes out;
    for (int i = 0; i < 16; i++) memcpy(&out.whole[i], (const char *)words + 4 * (int64_t)places.whole[i], 4);
    return out;
}
OP lanes NAME(load_halves)(const uint16_t *from) { EACH(whole, 16, from[i]); }
OP lanes NAME(shift_down_each)(lanes a, lanes b) { EACH(whole, 16, a.whole[i] >> (b.whole[i] & 31)); }
OP lanes NAME(multiply)(lanes a, lanes b) { EACH(whole, 16, (uint32_t)a.whole[i] * b.whole[i]); }
OP lanes NAME(common_bits)(lanes a, lanes b) { EACH(whole, 16, a.whole[i] & b.whole[i]); }
OP lanes NAME(shift_up)(lanes a, int bits) { EACH(whole, 16, (uint32_t)a.whole[i] << bits); }
OP lanes NAME(shift_down)(lanes a, int bits) { EACH(whole, 16, a.whole[i] >> bits); }
OP lanes NAME(pair_least)(lanes a, lanes b) { EACH(half, 32, a.half[i] < b.half[i] ? a.half[i] : b.half[i]); }
OP int32_t NAME(lane_sum)(lanes a) {
    int32_t sum = 0;
    for (int i = 0; i < 16; i++) sum += a.whole[i];
    return sum;
}
OP lanes NAME(plus)(lanes a, lanes b) { EACH(real, 16, a.real[i] + b.real[i]); }
OP lanes NAME(minus)(lanes a, lanes b) { EACH(real, 16, a.real[i] - b.real[i]); }
OP lanes NAME(times)(lanes a, lanes b) { EACH(real, 16, a.real[i] * b.real[i]); }
OP lanes NAME(over)(lanes a, lanes b) { EACH(real, 16, a.real[i] / b.real[i]); }
OP lanes NAME(larger)(lanes a, lanes b) { EACH(real, 16, a.real[i] > b.real[i] ? a.real[i] : b.real[i]); }
OP lanes NAME(times_plus)(lanes a, lanes b, lanes c) { EACH(real, 16, __builtin_fmaf(a.real[i], b.real[i], c.real[i])); }
OP lanes NAME(to_whole)(lanes a) { EACH(whole, 16, (int32_t)a.real[i]); }
OP lanes NAME(to_real)(lanes a) { EACH(real, 16, (float)a.whole[i]); }
#undef EACH

#endif

OP lanes NAME(repeat_real)(float value) {
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return NAME(repeat)(bits);
}

#if PATH != PATH_AVX512
/* Store the lanes whose bits are set side by side, and return their number. All sixteen places may be written. */
OP int64_t NAME(store_chosen)(void *to, uint32_t bits, lanes a) {
    int32_t all[16];
    int64_t count = 0;
    NAME(store)(all, a);
    for (; bits; bits &= bits - 1) memcpy((char *)to + 4 * count++, all + __builtin_ctz(bits), 4);
    return count;
}
#endif

/* -1 - x is ~x, which reverses the order of integers without overflow. */
OP int32_t NAME(greatest_lane)(lanes a) { return ~NAME(least_lane)(NAME(subtract)(NAME(repeat)(-1), a)); }

/* Inlining the larger functions in plain C, where each operation is a loop, would take minutes to compile. */
#if PATH == PATH_BASELINE && defined(__clang__)
#define STEP static __attribute__((noinline, unused))
#elif PATH == PATH_BASELINE
#define STEP static __attribute__((noinline, noclone, unused))
#else
#define STEP OP
#endif

#include LOOPS_FILE

#undef NAME
#undef TARGET
#undef OP
#undef STEP
#undef lanes
#undef PATH
