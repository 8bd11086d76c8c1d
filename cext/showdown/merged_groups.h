/* The sweep of merged_showdowns.pyx against eight groups of opponents at once. The loop is in merged_groups_loops.h.
 *
 * Each count is a vector, with a lane for each group. A hole adds to its own group's lane, and reads all eight.
 */
#ifndef ABSTRACTION_MERGED_GROUPS_H
#define ABSTRACTION_MERGED_GROUPS_H

#include <stdint.h>
#include <string.h>

#define MERGED_SUBSETS 14 /* of a hole, other than the empty one and the whole */
#define MERGED_SCALE 1728 /* every multiplicity of up to three letters divides it */

typedef int32_t Eight __attribute__((vector_size(32), aligned(4)));
typedef float EightFloats __attribute__((vector_size(32)));
typedef int16_t EightShorts __attribute__((vector_size(16), aligned(2)));

typedef struct {
    /* The board's holes. Those of tie group k are order[ends[k - 1]:ends[k]], and `order` starts with the weakest. */
    const int32_t *order, *ends;
    int64_t n_ties, n_subsets;
    const uint16_t *subsets;       /* [entries][MERGED_SUBSETS] */
    const int32_t *multiplicities; /* [entries] */
    const int32_t *shares;         /* [subsets]: what one hole adds to the subset's count, with its sign */
    const uint8_t *groups;         /* [entries] */
    const int16_t *overall;        /* [entries]: the equity against all holes, for a group that is wholly blocked */
    int64_t n_groups;
    float scale;                   /* what stands for an equity of 1 */
    /* Scratch space. */
    Eight *counts; /* [subsets] */
    Eight *scores; /* [entries] */
} GroupSweep;

typedef struct {
    /* Write the equities against the groups from `first` on to those columns of rows[holes][width], in sweep order. */
    void (*sweep)(const GroupSweep *, int64_t first, int16_t *rows, int64_t width);
} MergedGroupLoops;

#define LOOPS_TYPE MergedGroupLoops
#define LOOPS_FILE "merged_groups_loops.h"
#include "paths.h"

#endif
