/* What range_sweep.pyx hands to its vector loops, which are in range_sweep_loops.h.
 *
 * A vector has sixteen 32-bit lanes, and each lane belongs to one range. One call handles one board and sixteen ranges.
 */
#ifndef ABSTRACTION_RANGE_SWEEP_H
#define ABSTRACTION_RANGE_SWEEP_H

#include "card_removal.h"

typedef struct {
    SortedBoard board;
    Subsets subsets;

    /* A *partial board* is the cards that the board may have had in some round. */
    const uint8_t *buckets; /* [partial boards][all_holes]: each hole's bucket on each of them */
    const int32_t *orders;  /* [n_orders][rounds]: each round's partial board, for the deal orders to be averaged */
    int64_t all_holes, n_orders, rounds;
    int64_t flops_a_turn;   /* if above 1, there are four rounds, and each run of that many orders has one turn */

    /* These three point at the first of the sixteen ranges. */
    const float *factors; /* [rounds][n_buckets][n_ranges] */
    const float *scales;  /* [n_ranges] */
    int16_t *out;         /* [live][n_ranges] */
    int64_t n_buckets, n_ranges;

    /* Scratch space, aligned to 64 bytes. */
    int32_t *weights;     /* [live][16] */
    int32_t *scores;      /* [live][16] */
    int32_t *subset_sums; /* [subsets.count][16] */
} RangeTask;

typedef struct {
    /* Write sixteen columns of task->out: each hole's equity against each range, times that range's scale. */
    void (*equities)(const RangeTask *task);
} RangeLoops;

#define LOOPS_TYPE RangeLoops
#define LOOPS_FILE "range_sweep_loops.h"
#include "paths.h"

#endif
