/* Measuring a row against sixteen others at once: the loops of search.h, over the operations of lanes.h.
 *
 * A distance is a sum over coordinates. Summing along a vector is slow, so a tile is stored on its side: each of its
 * sixteen rows has one lane, and each vector holds the same pair of coordinates of them all. The row that is searched
 * for has its pair repeated in every lane. After one operation a pair, lane i has the distance to the tile's row i.
 *
 *                    lane 0   lane 1       lane 15      the row searched for
 *     values[t][0] [ a0 a1  | b0 b1  | ... | p0 p1 ]    [ x0 x1 | x0 x1 | ... ]
 *     values[t][1] [ a2 a3  | b2 b3  | ... | p2 p3 ]    [ x2 x3 | x2 x3 | ... ]
 *     keys[t]      [ sum a  | sum b  | ... | sum p ]    rising, through all the tiles
 *     ids[t]       [ id a   | id b   | ... | id p  ]
 *
 * A search starts at the tile that holds its own key, and works outwards. The gap between two keys gives a lower bound
 * on the distance, so each side ends at the first tile whose bound is above the least distance so far:
 *
 *     tiles by key:  | ruled out | ruled out | visited | START | visited | visited | ruled out |
 *
 * `nearest` and `nearest_others` search so, `distances` measures every tile, and `lower` serves k-means++. The searches
 * by the other two bounds are in search_boxes.h and search_sketches.h, and use the same distances. */

OP lanes NAME(repeat_pair)(const int16_t *pair) {
    int32_t both;
    memcpy(&both, pair, sizeof both);
    return NAME(repeat)(both);
}

/* The distances from one row to the sixteen in values[pairs][16][2]. The row's pairs lie `step` coordinates apart.
 * In each lane, `keys` is the sum of the two rows' keys. */
STEP lanes NAME(distances_to)(const int16_t *values, const int16_t *row, int64_t step, lanes keys, int64_t pairs,
                            int squared) {
    lanes sum = NAME(repeat)(0);
    int64_t p = 0;
    if (squared) {
        for (; p < pairs; p++) {
            lanes gap = NAME(pair_subtract)(NAME(repeat_pair)(row + step * p), NAME(load)(values + 32 * p));
            sum = NAME(add)(sum, NAME(pair_dot)(gap, gap));
        }
        return sum;
    }
    /* |a - b| = 2 max(a, b) - a - b, and the sums of a and of b are the keys. Four maxima fit in 16 bits. */
#define GREATEST(p) NAME(pair_greatest)(NAME(repeat_pair)(row + step * (p)), NAME(load)(values + 32 * (p)))
    const lanes twos = NAME(repeat)(0x00020002);
    for (; p + 4 <= pairs; p += 4) {
        lanes four = NAME(pair_add)(NAME(pair_add)(GREATEST(p), GREATEST(p + 1)),
                                    NAME(pair_add)(GREATEST(p + 2), GREATEST(p + 3)));
        sum = NAME(add)(sum, NAME(pair_dot)(four, twos));
    }
    for (; p < pairs; p++) sum = NAME(add)(sum, NAME(pair_dot)(GREATEST(p), twos));
#undef GREATEST
    return NAME(subtract)(sum, keys);
}

OP lanes NAME(tile_distances)(const Tiles *tiles, int64_t tile, const int16_t *row, int32_t key, int64_t pairs,
                              int squared) {
    lanes keys = NAME(add)(NAME(repeat)(key), NAME(load)(tiles->keys + 16 * tile));
    return NAME(distances_to)(tiles->values + tile * pairs * 32, row, 2, keys, pairs, squared);
}

/* In each lane, keep the nearer of two rows, or of equally near ones the lower id. */
STEP void NAME(keep_nearer)(lanes *best, lanes *ids, lanes found, lanes found_ids) {
    lanes lower_ids = NAME(least)(NAME(if_less)(found, *best, NAME(repeat)(INT32_MAX), *ids), found_ids);
    *ids = NAME(if_less)(*best, found, *ids, lower_ids);
    *best = NAME(least)(*best, found);
}

/* Call a function with the width and the metric as its last two arguments. For the commonest width, eight coordinates,
 * they are constants, so that the compiler can unroll its loops. */
#define FOR_SHAPE(function, tiles, ...) \
    if ((tiles)->pairs == 4 && (tiles)->squared) function(tiles, __VA_ARGS__, 4, 1); \
    else if ((tiles)->pairs == 4) function(tiles, __VA_ARGS__, 4, 0); \
    else function(tiles, __VA_ARGS__, (tiles)->pairs, (tiles)->squared)

/* Visit tiles outwards from the row's key, until on each side the gap between keys alone rules out the rest. */
STEP void NAME(nearest_of_shape)(const Tiles *shared, const int16_t *rows, int64_t count, int32_t *labels,
                               int32_t *costs, int64_t pairs, int squared) {
    const Tiles own = *shared, *tiles = &own;
    /* BELOW and ABOVE are the gaps in key to the next tile on each side. A gap is IN_REACH while its bound is no more
     * than the least distance so far. Each lane keeps its own nearest row, and the lanes are compared at the end. */
#define BELOW (key - tiles->keys[16 * left + 15])
#define ABOVE (tiles->keys[16 * right] - key)
#define IN_REACH(gap) (!NAME(less_bits)(best, NAME(repeat)(gap_bound(gap, pairs, squared))))
#define VISIT(tile) NAME(keep_nearer)( \
    &best, &ids, NAME(tile_distances)(tiles, tile, row, key, pairs, squared), NAME(load)(tiles->ids + 16 * (tile)))
    for (int64_t r = 0; r < count; r++) {
        const int16_t *row = rows + r * 2 * pairs;
        int32_t key = row_key(row, pairs);
        int64_t start = tile_of_key(tiles, key), left = start - 1, right = start + 1;
        lanes best = NAME(tile_distances)(tiles, start, row, key, pairs, squared);
        lanes ids = NAME(load)(tiles->ids + 16 * start);
        for (; left >= 0 && right < tiles->count && IN_REACH(BELOW > ABOVE ? BELOW : ABOVE); left--, right++) {
            VISIT(left);
            VISIT(right);
        }
        for (; left >= 0 && IN_REACH(BELOW); left--) VISIT(left);
        for (; right < tiles->count && IN_REACH(ABOVE); right++) VISIT(right);
        costs[r] = NAME(least_lane)(best);
        labels[r] = NAME(least_lane)(NAME(if_less)(NAME(repeat)(costs[r]), best, NAME(repeat)(INT32_MAX), ids));
    }
#undef BELOW
#undef ABOVE
#undef IN_REACH
#undef VISIT
}

static TARGET void NAME(nearest)(const Tiles *tiles, const int16_t *rows, int64_t count, int32_t *labels,
                                 int32_t *costs) {
    FOR_SHAPE(NAME(nearest_of_shape), tiles, rows, count, labels, costs);
}

static TARGET void NAME(nearest_others)(const Tiles *tiles, int32_t *labels, int32_t *costs) {
    const int64_t pairs = tiles->pairs;
    const lanes far = NAME(repeat)(INT32_MAX);
    for (int64_t place = 0; place < tiles->size; place++) {
        const int32_t id = tiles->ids[place], key = tiles->keys[place];
        const lanes own = NAME(repeat)(id);
        lanes best = far, ids = far;
        for (int step = -1; step <= 1; step += 2)
            for (int64_t tile = place / 16 + (step > 0); 0 <= tile && tile < tiles->count; tile += step) {
                int64_t gap = step > 0 ? tiles->keys[16 * tile] - key : key - tiles->keys[16 * tile + 15];
                if (gap > 0 && NAME(less_bits)(best, NAME(repeat)(gap_bound(gap, pairs, tiles->squared)))) break;
                lanes others = NAME(load)(tiles->ids + 16 * tile);
                lanes found = NAME(tile_distances)(tiles, tile, tiles->rows + 2 * pairs * id, key, pairs, tiles->squared);
                /* others == own ? far : found */
                NAME(keep_nearer)(&best, &ids, NAME(if_less)(others, own, found, NAME(if_less)(own, others, found, far)), others);
            }
        costs[id] = NAME(least_lane)(best);
        labels[id] = NAME(least_lane)(NAME(if_less)(NAME(repeat)(costs[id]), best, far, ids));
    }
}

static TARGET void NAME(distances)(const Tiles *tiles, const int16_t *row, int32_t *out) {
    int32_t found[16], key = row_key(row, tiles->pairs);
    for (int64_t tile = 0; tile < tiles->count; tile++) {
        NAME(store)(found, NAME(tile_distances)(tiles, tile, row, key, tiles->pairs, tiles->squared));
        for (int lane = 0; lane < 16; lane++) out[tiles->ids[16 * tile + lane]] = found[lane];
    }
}

#include "search_boxes.h"
#include "search_sketches.h"

static TARGET uint32_t NAME(lower)(const Tiles *shared, int64_t first, int64_t centre, int32_t bound,
                                   const int32_t *reaches, int32_t *limits) {
    const Tiles own = *shared, *tiles = &own;
    const int64_t pairs = tiles->pairs;
    const int16_t *row = tiles->rows + 2 * pairs * tiles->ids[centre];
    const int32_t key = tiles->keys[centre];
    uint32_t wanted = NAME(less_bits)(NAME(repeat)(bound), NAME(load)(reaches + first)), changed = 0;
    /* Wide rows under L1: measure only those that the sketches leave. This uses up `wanted`. */
    if (tiles->sketches && pairs > NARROW_PAIRS) {
        const int32_t *sketch = tiles->sketches + centre / 16 * SKETCH_WORDS * 16 + centre % 16;
        int32_t places[16 * 16 + 16];
        int64_t count = 0;
        for (; wanted; wanted &= wanted - 1) {
            int64_t tile = first + __builtin_ctz(wanted);
            uint32_t bits = NAME(near_sketch)(tiles, tile, sketch, 16, NAME(load)(limits + 16 * tile));
            count += NAME(store_chosen)(places + count, bits, NAME(add)(NAME(load)(LANE_NUMBERS), NAME(repeat)(16 * tile)));
        }
        for (int64_t i = 0; i < count; i++) {
            int32_t found = NAME(row_distance)(row, tiles->rows + 2 * pairs * tiles->ids[places[i]], pairs);
            int32_t known = limits[places[i]];
            changed |= (found < known) << (places[i] / 16 - first);
            limits[places[i]] = found < known ? found : known;
        }
    }
    /* Any other rows: measure whole tiles. */
    for (; wanted; wanted &= wanted - 1) {
        int64_t tile = first + __builtin_ctz(wanted);
        lanes found = pairs == 4 ? NAME(tile_distances)(tiles, tile, row, key, 4, tiles->squared)
                                 : NAME(tile_distances)(tiles, tile, row, key, pairs, tiles->squared);
        lanes known = NAME(load)(limits + 16 * tile);
        if (NAME(less_bits)(found, known)) {
            NAME(store)(limits + 16 * tile, NAME(least)(found, known));
            changed |= wanted & -wanted;
        }
    }
    return changed;
}

#undef FOR_SHAPE

static const SearchLoops NAME(loops) = {
    NAME(nearest), NAME(nearest_by_sketch), NAME(nearest_together), NAME(within), NAME(nearest_others),
    NAME(distances), NAME(lower),
};
