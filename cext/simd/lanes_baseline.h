/* The operations of lanes.h in plain C, for any CPU. */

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
OP lanes NAME(real_add)(lanes a, lanes b) { EACH(real, 16, a.real[i] + b.real[i]); }
OP lanes NAME(real_subtract)(lanes a, lanes b) { EACH(real, 16, a.real[i] - b.real[i]); }
OP lanes NAME(real_multiply)(lanes a, lanes b) { EACH(real, 16, a.real[i] * b.real[i]); }
OP lanes NAME(real_divide)(lanes a, lanes b) { EACH(real, 16, a.real[i] / b.real[i]); }
OP lanes NAME(real_greatest)(lanes a, lanes b) { EACH(real, 16, a.real[i] > b.real[i] ? a.real[i] : b.real[i]); }
OP lanes NAME(real_multiply_add)(lanes a, lanes b, lanes c) {
    EACH(real, 16, __builtin_fmaf(a.real[i], b.real[i], c.real[i]));
}
OP lanes NAME(to_whole)(lanes a) { EACH(whole, 16, (int32_t)a.real[i]); }
OP lanes NAME(to_real)(lanes a) { EACH(real, 16, (float)a.whole[i]); }
#undef EACH
