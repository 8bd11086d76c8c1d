/* The part of vector_sampling_loops.h that goes between a section's rows and a visit's vectors.
 *
 * Regrets are stored by row and worked on by sequence, so they are transposed on the way in and on the way out:
 *
 *     one seat's regrets                          its slots
 *                   sequence                                   lane (hand)
 *                   0  1  2                                    0  1  ... 15
 *     row 7       [ a  b  c ]  <- hand 1          sequence 0 [ x  a  ...    ]
 *     row 8       [         ]                     sequence 1 [ y  b  ...    ]
 *     row 9       [ x  y  z ]  <- hand 0          sequence 2 [ z  c  ...    ]
 *
 * Eight 16-bit numbers of a row move at a time, as four lanes that each hold a pair.
 */

#include "sums.h"
#include "transpose.h"

OP const uint32_t *NAME(buckets_of)(const Section *section, const Visit *visit, int seat) {
    return visit->deal->buckets[section->shape->round][seat];
}

OP void NAME(find_rows)(const Section *section, const Visit *visit, int seat, int16_t **rows) {
    const uint32_t *buckets = NAME(buckets_of)(section, visit, seat);
    const Side side = section->sides[seat];
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) {
        int16_t *row = side.regrets + (side.ranks[buckets[i]] >> side.shift) * side.width;
        __asm__("" : "+r"(row)); /* or the compiler makes vectors of the addresses, only to take them apart again */
        rows[i] = row;
    }
}

/* The lanes whose hands get here at all. Floats that are not negative compare as their bits do. */
OP uint32_t NAME(reached)(const Vector *reach) { return NAME(less_bits)(NAME(repeat)(0), NAME(load)(reach)); }

OP void NAME(prefetch_rows)(const Section *section, const Visit *visit, int seat) {
    int16_t *rows[LANES];
    const int64_t last = (section->sides[seat].width - 1) | 7;
    NAME(find_rows)(section, visit, seat, rows);
    for (int i = 0; i < LANES; i++) __builtin_prefetch(rows[i], 0, 2), __builtin_prefetch(rows[i] + last, 0, 2);
}

static TARGET void NAME(prefetch_regrets)(const Section *section, const Visit *visit) {
    for (int seat = 0; seat < 2; seat++) NAME(prefetch_rows)(section, visit, seat);
}

OP void NAME(prefetch_average)(const Section *section, const Visit *visit, int seat) {
    const Side *side = section->sides + seat;
    for (uint32_t left = side->width ? NAME(reached)(visit->hands + seat) : 0; left; left &= left - 1) {
        const float *row = average_row(side, side->ranks[NAME(buckets_of)(section, visit, seat)[__builtin_ctz(left)]]);
        for (int64_t s = 0; s < side->width; s += 8) __builtin_prefetch(row + side->columns[s], 0, 2);
        __builtin_prefetch(row + side->columns[side->width - 1], 0, 2);
    }
}

/* Eight numbers, from sequence s on, of every fourth row from row k on. */
OP lanes NAME(four_rows)(int16_t *const *rows, int k, int64_t s) {
    return NAME(load_quarters)(rows[k] + s, rows[k + 4] + s, rows[k + 8] + s, rows[k + 12] + s);
}

/* Write the positive part of one seat's regrets to its slots, and anything to the next seven. */
STEP void NAME(read_regrets)(const Section *section, const Visit *visit, int seat, Vector *slots) {
    int16_t *rows[LANES];
    NAME(find_rows)(section, visit, seat, rows);
    Vector *to = slots + section->sides[seat].first_slot;
    for (int64_t s = 0, width = section->sides[seat].width; s < width; s += 8) {
        Vector pairs[4];
        NAME(store_transposed)((int32_t *)pairs, LANES, NAME(four_rows)(rows, 0, s), NAME(four_rows)(rows, 1, s),
                               NAME(four_rows)(rows, 2, s), NAME(four_rows)(rows, 3, s));
        for (int k = 0; k < 4; k++) {
            const lanes positive = NAME(pair_greatest)(NAME(load)(pairs + k), NAME(repeat)(0));
            NAME(store)(to + s + 2 * k, NAME(to_real)(NAME(common_bits)(positive, NAME(repeat)(0xFFFF))));
            NAME(store)(to + s + 2 * k + 1, NAME(to_real)(NAME(shift_down)(positive, 16)));
        }
    }
}

/* round_stochastically for a seat's changes, packed in pairs. It returns whether any is above LARGEST_CHANGE. */
STEP int NAME(round_changes)(const Side *side, const Visit *visit, float weight, Vector *pairs) {
    const int64_t width = side->width;
    const Vector *changes = visit->frame + side->first_slot;
    const lanes zero = NAME(repeat)(0), low_half = NAME(repeat)(0xFFFF), all_but_sign = NAME(repeat)(INT32_MAX);
    const lanes spread = NAME(multiply)(NAME(load)(LANE_NUMBERS), NAME(repeat)(0x9E37));
    const lanes noise = NAME(common_bits)(NAME(add)(spread, NAME(repeat)(visit->noise)), low_half);
    const lanes limit = NAME(real_repeat)(65536.0f * LARGEST_CHANGE);
    float factors[MAX_WIDTH];
    for (int64_t s = 0; s < width; s += LANES)
        NAME(store)(factors + s, NAME(real_divide)(NAME(real_repeat)(weight * 65536), NAME(load)(side->scales + s)));
    for (int k = 0; k < 4; k++) NAME(store)(pairs + (width - 1) / 8 * 4 + k, zero);
    lanes largest = zero;
    for (int64_t s = 0; s < width; s += 2) {
        lanes low = NAME(real_multiply)(NAME(load)(changes + s), NAME(real_repeat)(factors[s])), high = zero;
        if (s + 1 < width) high = NAME(real_multiply)(NAME(load)(changes + s + 1), NAME(real_repeat)(factors[s + 1]));
        largest = NAME(greatest)(largest, NAME(common_bits)(low, all_but_sign));
        largest = NAME(greatest)(largest, NAME(common_bits)(high, all_but_sign));
        if (PATH == PATH_BASELINE && NAME(less_bits)(limit, largest)) break; /* in C, to_whole must not overflow */
        low = NAME(common_bits)(NAME(shift_down)(NAME(add)(NAME(to_whole)(low), noise), 16), low_half);
        high = NAME(common_bits)(NAME(add)(NAME(to_whole)(high), noise), NAME(repeat)(-65536));
        NAME(store)(pairs + s / 2, NAME(add)(low, high));
    }
    return NAME(less_bits)(limit, largest) != 0;
}

/* Whether a number of the rows, or one just past their ends, may call for a larger scale. */
OP int NAME(has_large_number)(const Settings *settings, int16_t *const *rows, int64_t width) {
    const lanes minus_one = NAME(repeat)(-1);
    lanes pairs = NAME(repeat)(0);
    for (int64_t s = 0; s < width; s += 8)
        for (int k = 0; k < 4; k++) {
            const lanes numbers = NAME(four_rows)(rows, k, s);
            pairs = NAME(pair_greatest)(pairs, numbers);
            if (settings->keeps_losses) pairs = NAME(pair_greatest)(pairs, NAME(pair_subtract)(minus_one, numbers));
        }
    const lanes largest = NAME(greatest)(NAME(common_bits)(pairs, NAME(repeat)(0xFFFF)), NAME(shift_down)(pairs, 16));
    return NAME(less_bits)(NAME(repeat)(LARGE_NUMBER), largest) != 0;
}

/* Multiply each hand's changes by the weight of its bucket. */
STEP void NAME(weigh_changes)(const Section *section, const Visit *visit, int seat) {
    const Side *side = section->sides + seat;
    Vector weights __attribute__((aligned(64))), *changes = visit->frame + side->first_slot;
    for (int i = 0; i < LANES; i++) weights.lane[i] = side->bucket_weights[NAME(buckets_of)(section, visit, seat)[i]];
    for (int64_t s = 0; s < side->width; s++)
        NAME(store)(changes + s, NAME(real_multiply)(NAME(load)(changes + s), NAME(load)(&weights)));
}

/* Hands may share a row, so their rows are added to one after another. */
STEP void NAME(add_regrets)(const Settings *settings, const Section *section, const Visit *visit, int seat,
                            float weight) {
    const Side *side = section->sides + seat;
    int16_t *rows[LANES];
    Vector pairs[MAX_WIDTH / 2] __attribute__((aligned(64)));
    NAME(find_rows)(section, visit, seat, rows);
    if (settings->keeps_losses) NAME(weigh_changes)(section, visit, seat);
    const int16_t least = settings->keeps_losses ? LEAST_NUMBER : 0;
    if (NAME(has_large_number)(settings, rows, side->width) | NAME(round_changes)(side, visit, weight, pairs)) {
        grow_scales(section, side, visit, rows, weight);
        NAME(round_changes)(side, visit, weight, pairs);
    }
    for (int64_t s = 0, width = side->width; s < width; s += 8) {
        Vector turned[4];
        const Vector *from = pairs + s / 2;
        NAME(store_transposed)((int32_t *)turned, LANES, NAME(load)(from), NAME(load)(from + 1), NAME(load)(from + 2),
                               NAME(load)(from + 3));
        for (int k = 0; k < 4; k++)
            NAME(add_quarters)(rows[k] + s, rows[k + 4] + s, rows[k + 8] + s, rows[k + 12] + s,
                               NAME(load)(turned + k), least);
    }
}

STEP void NAME(add_average)(const Section *section, const Visit *visit, int seat, float weight) {
    const Side *side = section->sides + seat;
    const Vector *reach = visit->averaged + side->first_slot;
    float *rows[LANES];
    uint32_t noise = visit->noise;
    for (int i = 0; i < LANES; i++) rows[i] = average_row(side, side->ranks[NAME(buckets_of)(section, visit, seat)[i]]);
    for (int64_t s = 0; s < side->width; s++)
        for (uint32_t left = NAME(reached)(reach + s); left; left &= left - 1) {
            float *cell = rows[__builtin_ctz(left)] + side->columns[s];
            *cell = add_weight(*cell, weight * reach[s].lane[__builtin_ctz(left)], noise += 0x9E3779B9);
        }
}
