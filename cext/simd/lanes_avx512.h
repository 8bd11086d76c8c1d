/* The operations of lanes.h in AVX-512, where a value is one register. */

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
OP uint32_t NAME(less_bits)(lanes a, lanes b) {
    uint16_t bits = _mm512_cmplt_epi32_mask(a, b);
    /* GCC 12 may store a mask's 16 bits on the stack and read back 32. This makes it widen them in a register. */
    __asm__("" : "+r"(bits));
    return bits;
}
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
OP lanes NAME(real_add)(lanes a, lanes b) { return REAL(_mm512_add_ps); }
OP lanes NAME(real_subtract)(lanes a, lanes b) { return REAL(_mm512_sub_ps); }
OP lanes NAME(real_multiply)(lanes a, lanes b) { return REAL(_mm512_mul_ps); }
OP lanes NAME(real_divide)(lanes a, lanes b) { return REAL(_mm512_div_ps); }
OP lanes NAME(real_greatest)(lanes a, lanes b) { return REAL(_mm512_max_ps); }
#undef REAL
OP lanes NAME(real_multiply_add)(lanes a, lanes b, lanes c) {
    return _mm512_castps_si512(_mm512_fmadd_ps(_mm512_castsi512_ps(a), _mm512_castsi512_ps(b), _mm512_castsi512_ps(c)));
}
OP lanes NAME(to_whole)(lanes a) { return _mm512_cvttps_epi32(_mm512_castsi512_ps(a)); }
OP lanes NAME(to_real)(lanes a) { return _mm512_castps_si512(_mm512_cvtepi32_ps(a)); }
