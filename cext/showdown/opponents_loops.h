/* The loops of opponents.h, compiled for each instruction set that paths.h names. */

#define SWEEP(name) NAME(groups_##name)
#define SWEEP_INLINE OP
#define SWEEP_WEIGHT GroupCounts
#define SWEEP_TASK GroupTask

OP GroupCounts SWEEP(zero)(void) { return (GroupCounts){0}; }
OP GroupCounts SWEEP(add)(GroupCounts a, GroupCounts b) { return a + b; }
OP GroupCounts SWEEP(subtract)(GroupCounts a, GroupCounts b) { return a - b; }
OP GroupCounts SWEEP(weight_of)(GroupTask task, int64_t place, int64_t hole) { return task.membership[hole]; }

/* 2 wins + ties = (holes that are weaker) + (holes that are not stronger) */
OP void SWEEP(record_weaker)(GroupTask task, int64_t row, int64_t hole, GroupCounts counts) {
    task.scores[row * task.stride] = counts;
}

OP void SWEEP(record_not_stronger)(GroupTask task, int64_t row, int64_t hole, GroupCounts counts) {
    task.scores[row * task.stride] += counts;
}

OP void SWEEP(record_total)(GroupTask task, int64_t row, int64_t hole, GroupCounts counts) {
    task.totals[row * task.stride] = counts;
}

#include "card_removal_sweep.h"

static TARGET void NAME(score)(GroupTask task, SortedBoard board, Subsets subsets, GroupCounts *subset_sums,
                               const uint16_t *wanted, int64_t rows) {
    if (wanted || task.stride > 1) {
        NAME(groups_sweep)(task, board, subsets, subset_sums, wanted, rows);
    } else { /* the usual case gets a copy with no tests of `wanted`, and no products with the stride */
        task.stride = 1;
        NAME(groups_sweep)(task, board, subsets, subset_sums, NULL, rows);
    }
}

#include "group_counts_loops.h"

static const OpponentLoops NAME(loops) = {NAME(score), NAME(scores_to_equities)};
