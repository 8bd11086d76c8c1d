/* What the two sweeps against groups of holes share: those of opponents.h and of rank_pairs.h. */
#ifndef ABSTRACTION_GROUP_COUNTS_H
#define ABSTRACTION_GROUP_COUNTS_H

#include <stdint.h>

/* A count for each of eight groups. This is a vector type of GCC and Clang, and every 64-bit CPU has vectors this wide. */
typedef uint16_t GroupCounts __attribute__((vector_size(16), aligned(2)));

/* Replace each of scores[count] by its equity, round(scale * score / (2 * total)). Return whether any of totals[count]
 * is 0, since there the result means nothing. The loop is in group_counts_loops.h. */
typedef int (*ScoresToEquities)(uint16_t *scores, const uint16_t *totals, int64_t count, float scale);

/* Fill in the equities against the groups that a hand blocks entirely. All three arrays are [rows][width].
 *
 * Such a group says nothing about the hand, so its equity against all holes stands in. Those from `groups` on are
 * padding, and get 0. */
static inline void fill_blocked(const uint16_t *scores, const uint16_t *totals, int64_t rows, int64_t width,
                                int64_t groups, int64_t scale, int16_t *equities) {
    for (int64_t first = 0; first < rows * width; first += width) {
        int64_t score = 0, total = 0;
        for (int64_t group = 0; group < width; group++) score += scores[first + group], total += totals[first + group];
        for (int64_t group = 0; group < width; group++)
            if (!totals[first + group]) equities[first + group] = group < groups ? (score * scale + total) / (2 * total) : 0;
    }
}

#endif
