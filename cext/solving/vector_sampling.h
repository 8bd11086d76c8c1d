/* The data of vector Monte Carlo CFR, whose loops are in vector_sampling_loops.h.
 *
 * solving/sampled/vector_cfr.py explains the method, and solving/sampled/layout.py fills in the trees.
 *
 * A deal gives each seat sixteen hands, which are the lanes of a vector. A *visit* takes one deal through the betting
 * of one round, after one history. It keeps a vector of each kind (strategy, reach, value) for each *slot*. Slots 0 and
 * 1 are the two seats before they act in the round. The first seat's sequences follow, and then the second's, each
 * padded to a multiple of four.
 */
#ifndef ABSTRACTION_VECTOR_SAMPLING_H
#define ABSTRACTION_VECTOR_SAMPLING_H

#include <stdint.h>
#include <string.h>

#include "split_mix.h"

typedef struct { float lane[16]; } Vector;

typedef struct {
    int32_t parent;  /* the slot of the seat's last action before this one */
    int32_t first;   /* the slot of the first action; the others follow it */
    int32_t actions;
} Decision;

/* A fold or a call that ends the round. */
typedef struct {
    int32_t slots[2]; /* of each seat's last action */
    int32_t amount;   /* after a fold, what the first seat wins; after a call, what the better hand would win */
} End;

typedef struct {
    int64_t round;
    int64_t tree; /* the row at which its tree starts: its Decisions, parents first, then its folds, then its calls */
    int64_t decisions, folds, calls;
    int64_t children;     /* its first `children` calls lead to more betting, and the others to a showdown */
    int64_t first_child;  /* the history that the first call leads to; the others follow it */
    int64_t averaged;     /* the most visits of a step that add to the average */
    int64_t sequences[2]; /* of each seat */
    int64_t widths[2];    /* the sequences, padded */
    int64_t regrets[2];   /* where each seat's regrets[buckets, width] start */
    int64_t average[2];   /* where the first bucket's sequences start in the average */
    int64_t strides[2];   /* the distance between buckets in the average */
} History;

typedef struct {
    Vector hands[2];  /* each seat's reach as the round starts; once the visit is over, its counterfactual values */
    int32_t deal;     /* its place in the step */
    /* Importance weights. What a visit finds is multiplied by them, so that skipping other visits adds no bias. */
    float importance;              /* one over the probability that this deal came to this history */
    float importance_from_parent;  /* one over the probability that it did so, having come to the history before */
    int32_t padding[13];
} Visit;

/* What one step has for a history. */
typedef struct {
    Visit *visits; /* by rising deal, in its parent's frame */
    int64_t count;
    Vector *frame; /* its working space: see frame_vectors */
} Visits;

/* The tables, and the step that is being taken: some deals that go through the tree together. */
typedef struct {
    const History *histories;
    const Decision *trees; /* an End has the same size */
    const int32_t *rakes;  /* for each row of `trees` that is an End, what the house takes; NULL with no rake */
    int64_t first_for_odd_chips;
    Visits *visits; /* for each history */
    float *regrets;
    float *average;
    int64_t rounds;
    const uint32_t *buckets; /* [deals, rounds, 2, 16] */
    const int32_t *places;   /* [deals, 2, 2, 16]: as deal_vectors of dealing.pyx writes them */
    uint64_t seed;           /* of this step */
    float weight;            /* of each hand of this step */
    /* A deal visits a history with probability both_reach * r1 * r2 + either_reach * (r1 + r2), or as near to that as
     * its visit of the round before allows. r1 and r2 are the seats' mean reach over their lanes. */
    float both_reach, either_reach;
} Step;

static inline int64_t slots_of(const History *history) { return 2 + history->widths[0] + history->widths[1]; }

/* A frame holds four vectors for each slot. With children, it also has each visit's strategy, and their visits. */
static inline int64_t frame_vectors(const History *history, int64_t visits) {
    int64_t each = history->children ? slots_of(history) + history->children * sizeof(Visit) / sizeof(Vector) : 0;
    return 4 * slots_of(history) + visits * each;
}

typedef struct {
    /* Find the strategy of each of a history's visits, and list the visits of its children. */
    void (*descend)(const Step *, int64_t history);
    /* Once its children have their values, find the values of each of a history's visits, and learn from them. */
    void (*ascend)(const Step *, int64_t history);
} SamplingLoops;

#define LOOPS_TYPE SamplingLoops
#define LOOPS_FILE "vector_sampling_loops.h"
#include "paths.h"

#endif
