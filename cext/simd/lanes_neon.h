/* The operations of lanes.h in ARM's NEON, where a value is four registers. */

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
OP lanes NAME(real_add)(lanes a, lanes b) { return EVERY(float32x4_t, vaddq_f32); }
OP lanes NAME(real_subtract)(lanes a, lanes b) { return EVERY(float32x4_t, vsubq_f32); }
OP lanes NAME(real_multiply)(lanes a, lanes b) { return EVERY(float32x4_t, vmulq_f32); }
OP lanes NAME(real_divide)(lanes a, lanes b) { return EVERY(float32x4_t, vdivq_f32); }
/* NEON's own maximum treats NaN and -0 otherwise than x86's does. */
OP float32x4_t NAME(four_greatest)(float32x4_t a, float32x4_t b) { return vbslq_f32(vcgtq_f32(a, b), a, b); }
OP lanes NAME(real_greatest)(lanes a, lanes b) { return EVERY(float32x4_t, NAME(four_greatest)); }
OP lanes NAME(real_multiply_add)(lanes a, lanes b, lanes c) {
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
