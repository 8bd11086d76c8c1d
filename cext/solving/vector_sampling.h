/* The visits of vector Monte Carlo CFR, whose loops are in vector_sampling_loops.h.
 *
 * solving/sampled/vector_cfr.py explains the method, and sections.h the tree and the tables. A deal gives each seat
 * sixteen hands, which are the lanes of a vector. A *visit* takes one deal through one section.
 */
#ifndef ABSTRACTION_VECTOR_SAMPLING_H
#define ABSTRACTION_VECTOR_SAMPLING_H

#include <math.h>
#include <stdlib.h>

#include "sections.h"
#include "split_mix.h"
#include "vector_deal.h"

typedef struct { float lane[LANES]; } Vector;

typedef struct Visit {
    Vector hands[2];        /* each seat's reach as it enters; once the visit has ascended, its counterfactual values */
    struct Visit *next;     /* of the same section */
    struct Visit *children; /* the visits that follow from it, side by side */
    const Deal *deal;
    Vector *frame;    /* by slot: the strategy, and once the visit has ascended, the changes of the regrets */
    Vector *averaged; /* by slot: what it adds to the average, or NULL if this visit does not */
    /* Importance weights. What a visit finds is multiplied by them, so that skipping other visits adds no bias. */
    float importance;             /* one over the probability that this deal came to this section */
    float importance_from_parent; /* one over the probability that it did so, having come to the parent */
    uint32_t noise;               /* for stochastic rounding */
    uint32_t work;                /* the slots of this visit and of all that follow from it */
    uint8_t child, child_count;   /* which of its parent's children it visits, and how many of its own are visited */
    uint8_t is_reached[2];        /* whether any hand of the seat gets here */
} __attribute__((aligned(64))) Visit;

typedef struct {
    /* A deal visits a section with probability stake * (both_reach * r1 * r2 + either_reach * (r1 + r2)), or as near to
     * that as its visit of the parent allows. r1 and r2 are the seats' mean reach over their lanes. */
    float both_reach, either_reach;
    float threshold, visits_to_fade; /* see threshold_of */
    int32_t has_rake, first_for_odd_chips;
    int32_t keeps_losses; /* whether regrets have the buckets' weights, and may be negative without limit */
} Settings;

typedef struct {
    float regret, average; /* of each hand of a step */
    float averaged_share;  /* of its deals. A section that fewer of them visit adds every visit to the average */
} Weights;

/* The most space that `descend` takes. */
static inline int64_t visit_bytes(int64_t slots, int64_t children) {
    return 2 * slots * sizeof(Vector) + children * sizeof(Visit);
}

/* The probability that a visit adds to the average. It rises with the rows that there are to cover. The first round has
 * few sections, and can afford more. */
static inline float chance_of_averaging(const Weights *weights, const Section *section, const Visit *visit) {
    const int64_t first = rows_in_use(section->sides), second = rows_in_use(section->sides + 1);
    const int64_t rows = first > second ? first : second;
    const float times = (rows < 256 ? 1 : rows / 256.0f) * (section->shape->round ? 1 : 16);
    const float chance = weights->averaged_share * times * visit->importance;
    return chance < 1 ? chance : 1;
}

/* An action adds to the average only what its probability has above this, over the number of actions. It fades as the
 * rows gain visits, so that a long solve converges. */
static inline float threshold_of(const Settings *settings, const Side *side) {
    const float age = side->sharing->visits / (settings->visits_to_fade * rows_in_use(side));
    return settings->threshold / sqrtf(1 + age * age);
}

/* Grow the scale of each decision that needs it before a visit's changes, times `weight`, are added to its `rows`. */
static __attribute__((noinline)) void grow_scales(const Section *section, const Side *side, const Visit *visit,
                                                  int16_t *const *rows, float weight) {
    for (const Decision *at = section->decisions, *end = at + section->shape->decisions; at < end; at++) {
        const int64_t first = at->first - side->first_slot;
        if (first < 0 || first >= side->width) continue;
        float change = 0;
        int32_t number = 0;
        for (int64_t a = 0; a < at->actions; a++)
            for (int i = 0; i < LANES; i++) {
                const float size = fabsf(visit->frame[at->first + a].lane[i]);
                const int32_t own = abs(rows[i][first + a]);
                change = size > change ? size : change;
                number = own > number ? own : number;
            }
        const float grown = scale_for(side->scales[first], change * weight, number);
        if (grown != side->scales[first]) grow_scale(side, first, at->actions, grown, visit->noise + first);
    }
}

typedef struct {
    /* Find a visit's strategy, and draw the visits of its children. With none, it ascends at once. It is given free
     * space, and returns what is left. The regrets of `coming`, if that is not NULL, are loaded meanwhile. */
    char *(*descend)(const Settings *, const Weights *, const Section *, Visit *, const Visit *coming, char *space);
    /* Once its children have their values, find the visit's own, and the changes of its regrets. */
    void (*ascend)(const Settings *, const Section *, Visit *);
    /* Add what a visit has found to the regrets and the average. */
    void (*learn)(const Settings *, const Weights *, const Section *, const Visit *);
    void (*prefetch_regrets)(const Section *, const Visit *);
} SamplingLoops;

#define LOOPS_TYPE SamplingLoops
#define LOOPS_FILE "vector_sampling_loops.h"
#include "paths.h"

#endif
