/* Search for sixteen similar narrow rows at once, one to a lane. Part of search_loops.h.
 *
 * Take the bounding box of the sixteen: the least and the greatest of each coordinate. A tiled row is at least as far
 * from each of them as it is from the box. So if it is further from the box than any of the sixteen is from its best
 * match so far, it can improve on none, and is skipped. One vector operation tests a whole tile against the box.
 */

#include "transpose.h"

/* A bit for each row of a tile that is nearer than `limit` to the box from `low` to `high`. */
STEP uint64_t NAME(near_box)(const Tiles *tiles, int64_t tile, const lanes *low, const lanes *high, lanes limit,
                           int64_t pairs, int squared) {
    lanes sum = NAME(repeat)(0);
    for (int64_t p = 0; p < pairs; p++) {
        lanes values = NAME(load)(tiles->values + (tile * pairs + p) * 32);
        lanes gap = NAME(pair_subtract)(NAME(pair_greatest)(values, low[p]), NAME(pair_least)(values, high[p]));
        sum = NAME(add)(sum, NAME(pair_dot)(gap, squared ? gap : NAME(repeat)(0x00010001)));
    }
    return NAME(less_bits)(sum, limit);
}

/* The body of nearest_together, for FOR_SHAPE. */
STEP void NAME(together_of_shape)(const Tiles *shared, const int16_t *rows, const int32_t *members, int64_t count,
                                int32_t guess, int32_t *labels, int32_t *costs, int64_t pairs, int squared) {
    const Tiles own = *shared, *tiles = &own;
    int16_t values[32 * BOXED_PAIRS], least[32], most[32];
    lanes low[BOXED_PAIRS], high[BOXED_PAIRS], keys = NAME(repeat)(0);

    /* Lay the members out like a tile, in `values`, and find their bounding box. Spare lanes repeat the first member. */
    const int16_t *row_of[16];
    for (int64_t i = 0; i < 16; i++) row_of[i] = rows + 2 * pairs * members[i < count ? i : 0];
    for (int64_t first = 0; first < pairs; first += 4) {
        /* Four pairs at a time. The last four are moved back to end with the row, and a shorter row is padded. */
        const int64_t p = pairs < 4 ? 0 : first + 4 < pairs ? first : pairs - 4;
        int32_t padded[16][4] = {{0}};
        for (int64_t i = 0; pairs < 4 && i < 16; i++) memcpy(padded[i], row_of[i], 4 * pairs);
#define FOUR_PAIRS(i) (pairs < 4 ? padded[i] : (const int32_t *)row_of[i] + p)
#define FOUR_ROWS(i) NAME(load_quarters)(FOUR_PAIRS(i), FOUR_PAIRS(i + 4), FOUR_PAIRS(i + 8), FOUR_PAIRS(i + 12))
        const lanes a = FOUR_ROWS(0), b = FOUR_ROWS(1), c = FOUR_ROWS(2), d = FOUR_ROWS(3);
#undef FOUR_PAIRS
#undef FOUR_ROWS
        NAME(store_transposed)((int32_t *)values + 16 * p, 16, a, b, c, d);
        int16_t lowest[4][8], highest[4][8];
        NAME(store)(lowest, NAME(pair_least)(NAME(pair_least)(a, b), NAME(pair_least)(c, d)));
        NAME(store)(highest, NAME(pair_greatest)(NAME(pair_greatest)(a, b), NAME(pair_greatest)(c, d)));
#define LESSER(x, y) ((x) < (y) ? (x) : (y))
#define GREATER(x, y) ((x) > (y) ? (x) : (y))
#pragma GCC unroll 1
        for (int i = 0; i < 8; i++) {
            least[2 * p + i] = LESSER(LESSER(lowest[0][i], lowest[1][i]), LESSER(lowest[2][i], lowest[3][i]));
            most[2 * p + i] = GREATER(GREATER(highest[0][i], highest[1][i]), GREATER(highest[2][i], highest[3][i]));
        }
#undef LESSER
#undef GREATER
    }
    for (int64_t p = 0; p < pairs; p++) {
        keys = NAME(add)(keys, NAME(pair_dot)(NAME(load)(values + 32 * p), NAME(repeat)(0x00010001)));
        low[p] = NAME(repeat_pair)(least + 2 * p), high[p] = NAME(repeat_pair)(most + 2 * p);
    }
    const int64_t lowest_key = NAME(least_lane)(keys), highest_key = NAME(greatest_lane)(keys);

    /* Start from the guess. `worst` is the largest of the members' distances to their best matches so far. */
    const int16_t *guessed = tiles->rows + 2 * pairs * guess;
    lanes ids = NAME(repeat)(guess);
    lanes best = NAME(distances_to)(values, guessed, 2, NAME(add)(keys, NAME(repeat)(row_key(guessed, pairs))), pairs,
                                    squared);
    int32_t worst = NAME(greatest_lane)(best);

    /* Go outwards from the members' middle key, four tiles at a time and on each side in turn, so that `worst` has
     * fallen before the far tiles are judged. */
    int64_t right = tile_of_key(tiles, (lowest_key + highest_key) / 2) / 4 * 4, left = right;
    for (int upwards = 1;; upwards ^= 1) {
        int above = right < tiles->count && !gap_exceeds(tiles->keys[16 * right] - highest_key, worst, pairs, squared);
        int below = left > 0 && !gap_exceeds(lowest_key - tiles->keys[16 * left - 1], worst, pairs, squared);
        if (!(above | below)) break;
        int up = above & (upwards | !below);
        int64_t first = up ? right : left - 4;
        right += 4 * up;
        left -= 4 * !up;
        uint64_t bits = 0;
        for (int64_t i = 0; i < 4 && first + i < tiles->count; i++)
            bits |= NAME(near_box)(tiles, first + i, low, high, NAME(repeat)(worst + 1), pairs, squared) << 16 * i;
        if (!bits) continue;
        for (; bits; bits &= bits - 1) {
            uint64_t place = 16 * first + __builtin_ctzll(bits);
            const int16_t *row = tiles->values + place / 16 * pairs * 32 + place % 16 * 2;
            lanes both_keys = NAME(add)(keys, NAME(repeat)(tiles->keys[place]));
            NAME(keep_nearer)(&best, &ids, NAME(distances_to)(values, row, 32, both_keys, pairs, squared),
                              NAME(repeat)(tiles->ids[place]));
        }
        worst = NAME(greatest_lane)(best);
    }
    int32_t found[2][16];
    NAME(store)(found[0], ids);
    NAME(store)(found[1], best);
    for (int64_t i = 0; i < count; i++) labels[i] = found[0][i], costs[i] = found[1][i];
}

static TARGET void NAME(nearest_together)(const Tiles *tiles, const int16_t *rows, const int32_t *members,
                                          int64_t count, int32_t guess, int32_t *labels, int32_t *costs) {
    FOR_SHAPE(NAME(together_of_shape), tiles, rows, members, count, guess, labels, costs);
}
