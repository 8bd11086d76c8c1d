/* The card-removal sweep (see card_removal.h) against eight groups of opponent holes at once.
 *
 * A weight is a vector of eight 16-bit counts, one for each group. A hole's own weight is 1 for the group that it is in
 * and 0 for the others, so one sweep counts the weaker holes of all eight groups.
 */
#ifndef ABSTRACTION_OPPONENTS_H
#define ABSTRACTION_OPPONENTS_H

#include "card_removal.h"
#include "group_counts.h"

typedef struct {
    const GroupCounts *membership; /* in:  [holes of the deck], 1 for the group that a hole is in */
    GroupCounts *scores;           /* out: [rows], 2 wins + ties against each group */
    GroupCounts *totals;           /* out: [rows], the holes of each group that a hole can meet */
    int64_t stride;                /* vectors from one row of `scores` or `totals` to the next */
} GroupTask;

typedef struct {
    /* Score the holes at the rising places wanted[rows], or every hole if `wanted` is NULL. subset_sums[subsets.count] is
     * scratch space. */
    void (*score)(GroupTask, SortedBoard, Subsets, GroupCounts *subset_sums, const uint16_t *wanted, int64_t rows);
    ScoresToEquities scores_to_equities;
} OpponentLoops;

#define LOOPS_TYPE OpponentLoops
#define LOOPS_FILE "opponents_loops.h"
#include "paths.h"

#endif
