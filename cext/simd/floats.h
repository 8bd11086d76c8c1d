/* Floats in one register of the CPU, in each instruction set of lanes.h.
 *
 * A value of type `lanes` takes two registers with AVX2 and four with NEON, so a loop that holds many of them runs out. Where the lanes
 * have nothing to do with one another, such a loop can use `floats` instead, which has FLOATS lanes: 16 with AVX-512, 8
 * with AVX2, and otherwise 4. Each lane's result is the same either way.
 *
 *   a + b, a - b, a * b           as for single floats
 *   floats_repeat(x)              x in every lane
 *   floats_greatest(a, b)         a > b ? a : b
 *   floats_multiply_add(a, b, c)  a * b + c, rounded once
 */

#undef FLOATS
#undef floats
#define FLOATS (PATH == PATH_AVX512 ? 16 : PATH == PATH_AVX2 ? 8 : 4)
#define floats NAME(floats_of_path)
typedef float floats __attribute__((vector_size(FLOATS * sizeof(float))));

#if PATH == PATH_AVX512

OP floats NAME(floats_repeat)(float value) { return _mm512_set1_ps(value); }
OP floats NAME(floats_greatest)(floats a, floats b) { return _mm512_max_ps(a, b); }
OP floats NAME(floats_multiply_add)(floats a, floats b, floats c) { return _mm512_fmadd_ps(a, b, c); }

#elif PATH == PATH_AVX2

OP floats NAME(floats_repeat)(float value) { return _mm256_set1_ps(value); }
OP floats NAME(floats_greatest)(floats a, floats b) { return _mm256_max_ps(a, b); }
OP floats NAME(floats_multiply_add)(floats a, floats b, floats c) { return _mm256_fmadd_ps(a, b, c); }

#elif PATH == PATH_NEON

OP floats NAME(floats_repeat)(float value) { return vdupq_n_f32(value); }
OP floats NAME(floats_greatest)(floats a, floats b) { return NAME(four_greatest)(a, b); }
OP floats NAME(floats_multiply_add)(floats a, floats b, floats c) { return vfmaq_f32(c, a, b); }

#else

#define EACH(value) floats out; for (int i = 0; i < FLOATS; i++) out[i] = (value); return out
OP floats NAME(floats_repeat)(float value) { EACH(value); }
OP floats NAME(floats_greatest)(floats a, floats b) { EACH(a[i] > b[i] ? a[i] : b[i]); }
OP floats NAME(floats_multiply_add)(floats a, floats b, floats c) { EACH(__builtin_fmaf(a[i], b[i], c[i])); }
#undef EACH

#endif
