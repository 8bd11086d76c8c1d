/* The inner loops that need vector code, written once over the operations of lanes.h. */

OP lanes NAME(repeat_pair)(const int16_t *pair) {
    int32_t both;
    memcpy(&both, pair, sizeof both);
    return NAME(repeat)(both);
}

/* Distances from one row, whose coordinates add up to `key`, to the sixteen rows of a tile. */
OP lanes NAME(tile_distances)(const Tiles *tiles, int64_t tile, const int16_t *row, int32_t key,
                              int64_t pairs, int squared) {
    const int16_t *values = tiles->values + tile * pairs * 32;
    lanes sum = NAME(repeat)(0);
    int64_t p = 0;
    if (squared) {
        for (; p < pairs; p++) {
            lanes gap = NAME(pair_subtract)(NAME(repeat_pair)(row + 2 * p), NAME(load)(values + 32 * p));
            sum = NAME(add)(sum, NAME(pair_dot)(gap, gap));
        }
        return sum;
    }
    /* |a - b| = 2 max(a, b) - a - b, and the sums of a and of b are the keys. Four maxima fit in 16 bits. */
#define GREATEST(p) NAME(pair_greatest)(NAME(repeat_pair)(row + 2 * (p)), NAME(load)(values + 32 * (p)))
    const lanes twos = NAME(repeat)(0x00020002);
    for (; p + 4 <= pairs; p += 4) {
        lanes four = NAME(pair_add)(NAME(pair_add)(GREATEST(p), GREATEST(p + 1)),
                                    NAME(pair_add)(GREATEST(p + 2), GREATEST(p + 3)));
        sum = NAME(add)(sum, NAME(pair_dot)(four, twos));
    }
    for (; p < pairs; p++) sum = NAME(add)(sum, NAME(pair_dot)(GREATEST(p), twos));
#undef GREATEST
    return NAME(subtract)(sum, NAME(add)(NAME(repeat)(key), NAME(load)(tiles->keys + 16 * tile)));
}

/* Visit tiles outwards from the row's key, until on each side the gap between keys alone rules out the rest. */
OP void NAME(nearest_of_shape)(const Tiles *shared, const int16_t *rows, int64_t count, int32_t *labels,
                               int32_t *costs, int64_t pairs, int squared) {
    const Tiles own = *shared, *tiles = &own;
    const lanes far = NAME(repeat)(INT32_MAX);
#define BELOW (key - tiles->keys[16 * left + 15])
#define ABOVE (tiles->keys[16 * right] - key)
#define IN_REACH(gap) (!NAME(less_bits)(best, NAME(repeat)(gap_bound(gap, pairs, squared))))
#define VISIT(tile) do { \
        lanes found = NAME(tile_distances)(tiles, tile, row, key, pairs, squared); \
        lanes lower_ids = NAME(least)(NAME(if_less)(found, best, far, ids), NAME(load)(tiles->ids + 16 * (tile))); \
        ids = NAME(if_less)(best, found, ids, lower_ids); \
        best = NAME(least)(best, found); \
    } while (0)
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
        labels[r] = NAME(least_lane)(NAME(if_less)(NAME(repeat)(costs[r]), best, far, ids));
    }
#undef BELOW
#undef ABOVE
#undef IN_REACH
#undef VISIT
}

static TARGET void NAME(nearest)(const Tiles *tiles, const int16_t *rows, int64_t count, int32_t *labels,
                                 int32_t *costs) {
    if (!tiles->squared && tiles->pairs == 4) NAME(nearest_of_shape)(tiles, rows, count, labels, costs, 4, 0);
    else if (!tiles->squared) NAME(nearest_of_shape)(tiles, rows, count, labels, costs, tiles->pairs, 0);
    else if (tiles->pairs == 4) NAME(nearest_of_shape)(tiles, rows, count, labels, costs, 4, 1);
    else NAME(nearest_of_shape)(tiles, rows, count, labels, costs, tiles->pairs, 1);
}

static TARGET uint32_t NAME(closer)(const Tiles *tiles, int64_t tile, const int16_t *row, int32_t key,
                                    const int32_t *limits, int32_t *distances) {
    lanes found = NAME(tile_distances)(tiles, tile, row, key, tiles->pairs, tiles->squared);
    NAME(store)(distances, found);
    return NAME(less_bits)(found, NAME(load)(limits));
}

/* Each key's place is the number of smaller keys: quadratic, but with no branch to mispredict. */
static TARGET void NAME(sort_distinct)(const int32_t *keys, int64_t count, int32_t *sorted) {
    int32_t places[32];
    for (int64_t start = 0; start < count; start += 32) {
        lanes first = NAME(load)(keys + start), second = NAME(load)(keys + start + 16);
        lanes first_places = NAME(repeat)(0), second_places = first_places;
        for (int64_t i = 0; i < count; i++) {
            lanes key = NAME(repeat)(keys[i]);
            first_places = NAME(count_less)(first_places, key, first);
            second_places = NAME(count_less)(second_places, key, second);
        }
        NAME(store)(places, first_places);
        NAME(store)(places + 16, second_places);
        for (int64_t i = 0; i < 32 && start + i < count; i++) sorted[places[i]] = keys[start + i];
    }
}

static TARGET void NAME(sort_columns)(int32_t *keys, const int32_t *network, int64_t comparators) {
    for (int64_t i = 0; i < comparators; i++) {
        int32_t *low = keys + network[2 * i], *high = keys + network[2 * i + 1];
        lanes a = NAME(load)(low), b = NAME(load)(high);
        NAME(store)(low, NAME(least)(a, b));
        NAME(store)(high, NAME(greatest)(a, b));
    }
}

static TARGET int64_t NAME(relax)(const Frontier *frontier, const int32_t *costs, int32_t offset, int32_t row,
                                  int32_t closing) {
    static const int32_t counting[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const lanes far = NAME(repeat)(INT32_MAX), closed = NAME(repeat)(FRONTIER_CLOSED), here = NAME(repeat)(closing);
    lanes columns = NAME(load)(counting), best = far, best_columns = columns;
    for (int64_t j = 0; j < frontier->width; j += 16) {
        lanes known = NAME(load)(frontier->distances + j), penalty = NAME(load)(frontier->penalties + j);
        lanes found = NAME(add)(NAME(subtract)(NAME(load)(costs + j), NAME(load)(frontier->prices + j)),
                                NAME(repeat)(offset));
        NAME(store)(frontier->sources + j,
                    NAME(if_less)(found, known, NAME(repeat)(row), NAME(load)(frontier->sources + j)));
        known = NAME(least)(known, found);
        NAME(store)(frontier->distances + j, known);
        penalty = NAME(if_less)(columns, here, penalty, NAME(if_less)(here, columns, penalty, closed));
        NAME(store)(frontier->penalties + j, penalty);
        lanes key = NAME(add)(NAME(add)(known, known), penalty);
        best_columns = NAME(if_less)(key, best, columns, best_columns);
        best = NAME(least)(best, key);
        columns = NAME(add)(columns, NAME(repeat)(16));
    }
    return NAME(least_lane)(NAME(if_less)(NAME(repeat)(NAME(least_lane)(best)), best, far, best_columns));
}

static const VectorLoops NAME(loops) = {
    NAME(nearest), NAME(closer), NAME(sort_distinct), NAME(sort_columns), NAME(relax),
};
