/* The card-removal sweep (see card_removal.h) against weighted holes, and the share of the pot that follows from it.
 *
 * Against N opponents who are each dealt from the same weights, and who are taken not to block one another, a hand that
 * beats a share w of the holes and beats or ties a share a gets (a^N + a^(N-1) w + ... + w^N) / (N + 1) of the pot.
 * For one opponent that is its equity. The loops are in weighted_sweep_loops.h.
 */
#ifndef ABSTRACTION_WEIGHTED_SWEEP_H
#define ABSTRACTION_WEIGHTED_SWEEP_H

#include "card_removal.h"

typedef int32_t EightWeights __attribute__((vector_size(32), aligned(4)));
typedef float EightShares __attribute__((vector_size(32)));
typedef int16_t EightCoordinates __attribute__((vector_size(16), aligned(2)));

/* What a sweep reads, and where it leaves each row's weight of the holes that are weaker, no stronger, and possible. */
typedef struct {
    const int32_t *weights; /* by the hole's number */
    int32_t *weaker, *not_stronger, *totals;
    int32_t *subset_sums;
} WeightedTask;

typedef struct {
    /* Sweep with one weight for each hole, and write each hole's share to shares[hole]. It is -1 if the hole leaves
     * no weight possible. */
    void (*one_range)(WeightedTask, SortedBoard, Subsets, int64_t opponents, double *shares);
    /* Sweep with eight weights for each hole, for the rows at the places wanted[rows], or for all if that is null. */
    void (*eight_groups)(WeightedTask, SortedBoard, Subsets, const uint16_t *wanted, int64_t rows);
    /* Turn `batches` such sweeps, whose arrays are `stride` numbers apart, into out[rows][8 * batches] and
     * overall[rows]: the shares against each group and against them all, times `scale`. A group with no possible weight
     * gets the overall share, and padding beyond `groups` gets 0. If no group has any, the overall share is -1. */
    void (*group_shares)(WeightedTask, int64_t rows, int64_t batches, int64_t stride, int64_t groups, int64_t opponents,
                         float scale, int16_t *out, int16_t *overall);
} WeightedLoops;

#define LOOPS_TYPE WeightedLoops
#define LOOPS_FILE "weighted_sweep_loops.h"
#include "paths.h"

#endif
