/* The loop of merged_groups.h. It is plain C, which the compiler turns into each instruction set's vectors. */

/* Add to `sum` the counts of a hole's subsets, which takes away the opponents that share a card with it. */
OP void NAME(remove_blocked)(Eight *sum, const Eight *counts, const uint16_t *subsets) {
    Eight odd = *sum, even = {0};
#pragma GCC unroll 7
    for (int k = 0; k < MERGED_SUBSETS; k += 2) odd += counts[subsets[k]], even += counts[subsets[k + 1]];
    *sum = odd + even;
}

static TARGET void NAME(sweep)(const GroupSweep *shared, int64_t first, int16_t *rows, int64_t width) {
    const GroupSweep own = *shared;
    const Eight groups = (Eight){0, 1, 2, 3, 4, 5, 6, 7} + (int32_t)first;
#define SUBSETS_OF(hole) (own.subsets + (int64_t)(hole) * MERGED_SUBSETS)
#define ITSELF(hole) ((groups == (int32_t)own.groups[hole]) & MERGED_SCALE)
    Eight total = {0};
    int64_t start = 0;
    memset(own.counts, 0, own.n_subsets * sizeof(Eight));
    /* A score is twice the wins and once the ties: the count before a hole's tie group, plus the count after it. */
    for (int64_t tie = 0; tie < own.n_ties; start = own.ends[tie++]) {
        const int64_t end = own.ends[tie];
        for (int64_t i = start; i < end; i++) {
            Eight sum = total;
            NAME(remove_blocked)(&sum, own.counts, SUBSETS_OF(own.order[i]));
            own.scores[i] = sum;
        }
        for (int64_t i = start; i < end; i++) {
            const int32_t hole = own.order[i], weight = own.multiplicities[hole];
            const uint64_t lane = own.groups[hole] - first;
            if (lane >= 8) continue;
            const uint16_t *subsets = SUBSETS_OF(hole);
            int32_t *counts = (int32_t *)own.counts + lane;
            total += ITSELF(hole) * weight;
#pragma GCC unroll 14
            for (int k = 0; k < MERGED_SUBSETS; k++) counts[8 * subsets[k]] += weight * own.shares[subsets[k]];
        }
        /* The hole itself is now among those counted, and is the one set that contains all four of its cards. */
        for (int64_t i = start; i < end; i++) {
            Eight sum = total + ITSELF(own.order[i]);
            NAME(remove_blocked)(&sum, own.counts, SUBSETS_OF(own.order[i]));
            own.scores[i] += sum;
        }
    }
    const Eight is_group = groups < (int32_t)own.n_groups;
    for (int64_t i = 0; i < start; i++) {
        const int32_t hole = own.order[i];
        Eight opponents = total + ITSELF(hole);
        NAME(remove_blocked)(&opponents, own.counts, SUBSETS_OF(hole));
        const Eight is_blocked = opponents == 0; /* -1 where it is true, so subtracting it avoids dividing by 0 */
        const EightFloats shares = __builtin_convertvector(own.scores[i], EightFloats)
                                   / __builtin_convertvector(opponents - is_blocked, EightFloats);
        const Eight equities = __builtin_convertvector(shares * (own.scale / 2) + 0.5f, Eight);
        const Eight chosen = (equities | (is_blocked & (int32_t)own.overall[hole])) & is_group;
        *(EightShorts *)(rows + i * width + first) = __builtin_convertvector(chosen, EightShorts);
    }
#undef SUBSETS_OF
#undef ITSELF
}

static const MergedGroupLoops NAME(loops) = {NAME(sweep)};
