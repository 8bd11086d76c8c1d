/* The loop of few_centres.h, written once over the operations of lanes.h. */

/* |x - c|^2 = |x|^2 + |c|^2 - 2 x.c. The terms may wrap round, since their sum fits. */
static TARGET double NAME(assign)(const TiledRows *shared, const int16_t *doubled, const int32_t *norms, int64_t count) {
    const TiledRows rows = *shared;
    double totals[16] = {0}, total = 0;
    for (int64_t tile = 0; tile < rows.tiles; tile++) {
        const int16_t *values = rows.values + 32 * rows.pairs * tile;
        lanes best = NAME(repeat)(INT32_MAX), labels = NAME(repeat)(0);
        for (int64_t first = 0; first < count; first += CENTRES_AT_ONCE) {
            lanes sums[CENTRES_AT_ONCE];
#pragma GCC unroll 4
            for (int k = 0; k < CENTRES_AT_ONCE; k++)
                sums[k] = NAME(add)(NAME(load)(rows.norms + 16 * tile), NAME(repeat)(norms[first + k]));
            for (int64_t p = 0; p < rows.pairs; p++) {
                const lanes pair = NAME(load)(values + 32 * p);
#pragma GCC unroll 4
                for (int k = 0; k < CENTRES_AT_ONCE; k++) {
                    int32_t both;
                    memcpy(&both, doubled + 2 * ((first + k) * rows.pairs + p), sizeof both);
                    sums[k] = NAME(add)(sums[k], NAME(pair_dot)(pair, NAME(repeat)(both)));
                }
            }
#pragma GCC unroll 4
            for (int k = 0; k < CENTRES_AT_ONCE; k++) {
                labels = NAME(if_less)(sums[k], best, NAME(repeat)(first + k), labels);
                best = NAME(least)(sums[k], best);
            }
        }
        NAME(store)(rows.labels + 16 * tile, labels);
        NAME(store)(rows.costs + 16 * tile, best);
#pragma GCC unroll 1
        for (int lane = 0; lane < 16; lane++) totals[lane] += rows.weights[16 * tile + lane] * rows.costs[16 * tile + lane];
    }
    for (int lane = 0; lane < 16; lane++) total += totals[lane];
    return total;
}

static const FewCentreLoops NAME(loops) = {NAME(assign)};
