/* A small vector language, so that a loop is written once and compiled for AVX-512, AVX2, NEON and plain C.
 *
 * A value of type `lanes` is sixteen 32-bit words, its *lanes*. paths.h includes this file once for each instruction
 * set. Each time it defines the operations below, and then includes the loops that use them. Every operation is exact,
 * or is rounded as IEEE 754 says, which is why they all give the same bytes. The plain C versions, in
 * lanes_baseline.h, are the easiest to read.
 *
 * Macros for the loops:
 *   NAME(x)  x with the instruction set's suffix, such as x_avx2, so that the versions do not clash
 *   TARGET   lets a function use the instruction set
 *   OP       declares a small function that is always inlined
 *   STEP     declares a larger one, which is inlined except in plain C
 *
 * An operation has one name, and a prefix says how it reads the lanes: `add` is for integers, `pair_add` for pairs of
 * 16-bit integers, and `real_add` for floats.
 *
 * Memory:
 *   load, store               all sixteen lanes, at any alignment
 *   load_first(from, count)   the first `count` lanes; the rest are 0, and their memory is not touched
 *   load_halves(from)         sixteen unsigned 16-bit numbers, each widened to a lane
 *   gather(words, places)     words[places[i]] in lane i
 *   store_chosen(to, bits, a) the lanes whose bits are set, packed together; returns their number
 *   repeat, real_repeat       one integer, or one float, in every lane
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
 *   real_add, real_subtract, real_multiply, real_divide, real_greatest
 *   real_multiply_add         a * b + c, rounded once (fused)
 *   to_whole, to_real         float to integer, rounding towards 0, and integer to float
 */

#if PATH == PATH_BASELINE
static const int32_t LANE_NUMBERS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#endif

#if PATH == PATH_AVX512
#include "lanes_avx512.h"
#elif PATH == PATH_AVX2
#include "lanes_avx2.h"
#elif PATH == PATH_NEON
#include "lanes_neon.h"
#else
#include "lanes_baseline.h"
#endif

OP lanes NAME(real_repeat)(float value) {
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return NAME(repeat)(bits);
}

#if PATH != PATH_AVX512 && PATH != PATH_AVX2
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
