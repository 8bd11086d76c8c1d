/* The loops of weighted_sweep.h. They are plain C, which the compiler turns into each instruction set's vectors. */

/* Define what card_removal_sweep.h asks for, with names that start with `kind`, for weights of one type. */
#define SWEEP_FUNCTIONS(kind, Type) \
    OP Type NAME(kind##_zero)(void) { return (Type){0}; } \
    OP Type NAME(kind##_add)(Type a, Type b) { return a + b; } \
    OP Type NAME(kind##_subtract)(Type a, Type b) { return a - b; } \
    OP Type NAME(kind##_weight_of)(WeightedTask task, int64_t place, int64_t hole) { \
        return ((const Type *)task.weights)[hole]; \
    } \
    OP void NAME(kind##_record_weaker)(WeightedTask task, int64_t row, int64_t hole, Type weight) { \
        ((Type *)task.weaker)[row] = weight; \
    } \
    OP void NAME(kind##_record_not_stronger)(WeightedTask task, int64_t row, int64_t hole, Type weight) { \
        ((Type *)task.not_stronger)[row] = weight; \
    } \
    OP void NAME(kind##_record_total)(WeightedTask task, int64_t row, int64_t hole, Type weight) { \
        ((Type *)task.totals)[row] = weight; \
    }

SWEEP_FUNCTIONS(one, int32_t)
#define SWEEP(name) NAME(one_##name)
#define SWEEP_INLINE OP
#define SWEEP_WEIGHT int32_t
#define SWEEP_TASK WeightedTask
#include "card_removal_sweep.h"

SWEEP_FUNCTIONS(eight, EightWeights)
#define SWEEP(name) NAME(eight_##name)
#define SWEEP_INLINE OP
#define SWEEP_WEIGHT EightWeights
#define SWEEP_TASK WeightedTask
#include "card_removal_sweep.h"

/* Set `sum` to a^N + a^(N-1) w + ... + w^N, for numbers or for vectors of them. */
#define SUM_OF_POWERS(sum, a, w, opponents) \
    do { \
        __typeof__(sum) power = (w); \
        sum = (a) + power; \
        for (int64_t k = 1; k < (opponents); k++) power *= (w), sum = sum * (a) + power; \
    } while (0)

OP void NAME(range_shares)(WeightedTask task, SortedBoard board, int64_t opponents, double *shares) {
    const double of_pot = 1.0 / (opponents + 1);
    for (int64_t place = 0; place < board.live; place++) {
        const double per_weight = 1.0 / (task.totals[place] + !task.totals[place]);
        const double beaten = task.weaker[place] * per_weight, not_lost = task.not_stronger[place] * per_weight;
        double sum;
        SUM_OF_POWERS(sum, not_lost, beaten, opponents);
        shares[board.holes[place]] = task.totals[place] ? sum * of_pot : -1;
    }
}

/* Here and below, constants for the usual case let the compiler take out the inner loops. */
static TARGET void NAME(one_range)(WeightedTask task, SortedBoard board, Subsets subsets, int64_t opponents,
                                   double *shares) {
    NAME(one_sweep)(task, board, subsets, task.subset_sums, NULL, board.live);
    if (opponents == 1) NAME(range_shares)(task, board, 1, shares);
    else NAME(range_shares)(task, board, opponents, shares);
}

static TARGET void NAME(eight_groups)(WeightedTask task, SortedBoard board, Subsets subsets, const uint16_t *wanted,
                                      int64_t rows) {
    if (wanted) NAME(eight_sweep)(task, board, subsets, (EightWeights *)task.subset_sums, wanted, rows);
    else NAME(eight_sweep)(task, board, subsets, (EightWeights *)task.subset_sums, NULL, rows);
}

OP int32_t NAME(sum_of_eight)(const EightWeights *sums) {
    const EightWeights a = *sums;
    return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
}

OP void NAME(shares_of_batches)(WeightedTask task, int64_t rows, int64_t batches, int64_t stride, int64_t groups,
                                int64_t opponents, float scale, int16_t *restrict out, int16_t *restrict overall) {
    const float of_pot = scale / (opponents + 1);
#define EIGHT(array) (*(const EightWeights *)((array) + batch * stride + 8 * row))
#define AS_SHARES(weights) __builtin_convertvector(weights, EightShares)
    for (int64_t row = 0; row < rows; row++) {
        EightWeights weaker = {0}, not_stronger = {0}, totals = {0};
        for (int64_t batch = 0; batch < batches; batch++)
            weaker += EIGHT(task.weaker), not_stronger += EIGHT(task.not_stronger), totals += EIGHT(task.totals);
        const int32_t total = NAME(sum_of_eight)(&totals);
        const float per_weight = 1.0f / (total + !total);
        const float beaten = NAME(sum_of_eight)(&weaker) * per_weight;
        const float not_lost = NAME(sum_of_eight)(&not_stronger) * per_weight;
        float sum;
        SUM_OF_POWERS(sum, not_lost, beaten, opponents);
        overall[row] = (int32_t)(sum * of_pot + 0.5f) | -!total;
    }
    for (int64_t row = 0; row < rows; row++) {
        const int32_t against_all = overall[row];
        for (int64_t batch = 0; batch < batches; batch++) {
            const EightWeights is_blocked = EIGHT(task.totals) == 0; /* -1 where it is true */
            const EightWeights is_group = (EightWeights){0, 1, 2, 3, 4, 5, 6, 7} < (int32_t)(groups - 8 * batch);
            const EightShares per_weights = 1.0f / AS_SHARES(EIGHT(task.totals) - is_blocked);
            const EightShares w = AS_SHARES(EIGHT(task.weaker)) * per_weights;
            const EightShares a = AS_SHARES(EIGHT(task.not_stronger)) * per_weights;
            EightShares sums;
            SUM_OF_POWERS(sums, a, w, opponents);
            const EightWeights shares = __builtin_convertvector(sums * of_pot + 0.5f, EightWeights);
            *(EightCoordinates *)(out + 8 * (row * batches + batch)) =
                __builtin_convertvector((shares | (is_blocked & against_all)) & is_group, EightCoordinates);
        }
    }
#undef EIGHT
#undef AS_SHARES
}

static TARGET void NAME(group_shares)(WeightedTask task, int64_t rows, int64_t batches, int64_t stride, int64_t groups,
                                      int64_t opponents, float scale, int16_t *out, int16_t *overall) {
    if (batches == 1 && opponents == 1) NAME(shares_of_batches)(task, rows, 1, stride, groups, 1, scale, out, overall);
    else NAME(shares_of_batches)(task, rows, batches, stride, groups, opponents, scale, out, overall);
}

#undef SWEEP_FUNCTIONS
#undef SUM_OF_POWERS

static const WeightedLoops NAME(loops) = {NAME(one_range), NAME(eight_groups), NAME(group_shares)};
