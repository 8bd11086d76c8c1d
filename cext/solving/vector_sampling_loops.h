/* One round of CFR for sixteen hands of each seat at once: the loops of vector_sampling.h, over lanes.h's operations.
 *
 * Plain CFR carries one number down the tree (the reach) and one back up (the value). Here each is a vector, with a
 * lane for each hand, and the tree is a list of decisions with parents first, so there is no recursion. A visit does:
 *
 *   1. find_strategy   copy each hand's row of regrets into its lane, and match the regrets
 *   2. find_reach      multiply the reach down the decisions
 *   3. value_ends      value each fold and call against the opponent's reach
 *   4. value_decision  sum the values back up, which leaves each action's regret
 *   5. add_regrets     add those to the hands' rows; add_average does the same with the reach
 *
 * `ascend` does all five in the last round. In an earlier one, `descend` first does 1 and 2, and draws the histories
 * of the next round that the deal goes on to. `ascend` follows once those have their values, and starts from 2.
 *
 * The regrets are stored by bucket, and worked on by sequence, so steps 1 and 5 transpose them:
 *
 *     one seat's regrets at a history             its slots
 *                   sequence                                   lane (hand)
 *                   0  1  2  3                                 0  1  ... 15
 *     bucket 7    [ a  b  c  . ]  <- hand 1       sequence 0 [ x  a  ...    ]
 *     bucket 8    [            ]                  sequence 1 [ y  b  ...    ]
 *     bucket 9    [ x  y  z  . ]  <- hand 0       sequence 2 [ z  c  ...    ]
 *
 * An array of slots has a Vector for each, and a history's frame is made of such arrays:
 *
 *     slots:  | seat 0 | seat 1 | seat 0's sequences, padded | seat 1's sequences, padded |
 *
 *     frame:  | strategy | reach | sums | values | a strategy for each visit | the Visits of each child |
 *              <- used again by every visit ->    <- only with children: kept from descend to ascend ->
 *
 * A seat's hands are in order of strength, and `sums` is the running sum of `reach` along the lanes. So the reach of
 * all the opponent's hands is lane 15 of `sums`, and that of those weaker than some hand is one other lane. */

#include "shuffles.h"
#include "sums.h"
#include "transpose.h"

#if PATH == PATH_BASELINE
static inline const uint32_t *buckets_of(const Step *step, const History *history, const Visit *visit, int seat) {
    return step->buckets + ((visit->deal * step->rounds + history->round) * 2 + seat) * 16;
}

static inline float *average_row(const Step *step, const History *history, int seat, uint32_t bucket) {
    return step->average + history->average[seat] + bucket * history->strides[seat];
}

static inline int64_t first_slot(const History *history, int seat) { return 2 + seat * history->widths[0]; }
#endif

/* The rows of regrets of one seat's hands. */
OP void NAME(find_rows)(const Step *step, const History *history, const Visit *visit, int seat, float **rows) {
    const uint32_t *buckets = buckets_of(step, history, visit, seat);
    float *table = step->regrets + history->regrets[seat];
    for (int i = 0; i < 16; i++) rows[i] = table + (uint64_t)buckets[i] * (uint32_t)history->widths[seat];
}

/* A row that is no whole number of cache lines may start anywhere in one, and reach into one more. */
OP void NAME(prefetch_regrets)(const Step *step, const History *history, const Visit *visit, int seat) {
    const uint32_t *buckets = buckets_of(step, history, visit, seat);
    const int64_t width = history->widths[seat];
    const float *table = step->regrets + history->regrets[seat];
    for (int64_t s = 0; s < width + (width % 16 ? 12 : 0); s += 16)
        for (int i = 0; i < 16; i++) __builtin_prefetch(table + buckets[i] * width + (s < width ? s : width - 1), 0, 2);
}

/* The lanes whose hands get here at all. */
OP uint32_t NAME(reached)(const Vector *reach) { return NAME(less_bits)(NAME(repeat)(0), NAME(load)(reach)); }

OP void NAME(prefetch_average)(const Step *step, const History *history, const Visit *visit, int seat) {
    const uint32_t *buckets = buckets_of(step, history, visit, seat);
    for (uint32_t left = NAME(reached)(visit->hands + seat); left; left &= left - 1) {
        const float *row = average_row(step, history, seat, buckets[__builtin_ctz(left)]);
        for (int64_t s = 0; s < history->sequences[seat]; s += 8) __builtin_prefetch(row + s, 0, 2);
        __builtin_prefetch(row + history->sequences[seat] - 1, 0, 2);
    }
}

/* Turn the rows of one seat's hands into a vector for each sequence. */
STEP void NAME(read_regrets)(const Step *step, const History *history, const Visit *visit, int seat, Vector *slots) {
    float *rows[16];
    NAME(find_rows)(step, history, visit, seat, rows);
    Vector *to = slots + first_slot(history, seat);
#define FOUR(k) NAME(load_quarters)((int32_t *)rows[k] + s, (int32_t *)rows[k + 4] + s, (int32_t *)rows[k + 8] + s, \
                                    (int32_t *)rows[k + 12] + s)
    for (int64_t s = 0, width = history->widths[seat]; s < width; s += 4)
        NAME(store_transposed)((int32_t *)(to + s), 16, FOUR(0), FOUR(1), FOUR(2), FOUR(3));
#undef FOUR
}

/* The way back. Hands may share a bucket, so their rows are added to one after another. */
STEP void NAME(add_regrets)(const Step *step, const History *history, const Visit *visit, int seat,
                            const Vector *slots) {
    float *rows[16];
    NAME(find_rows)(step, history, visit, seat, rows);
    const Vector *from = slots + first_slot(history, seat);
    for (int64_t s = 0, width = history->widths[seat]; s < width; s += 4) {
        Vector turned[4];
        NAME(store_transposed)((int32_t *)turned, 16, NAME(load)(from + s), NAME(load)(from + s + 1),
                               NAME(load)(from + s + 2), NAME(load)(from + s + 3));
        for (int k = 0; k < 4; k++)
            NAME(add_quarters)(rows[k] + s, rows[k + 4] + s, rows[k + 8] + s, rows[k + 12] + s, NAME(load)(turned + k));
    }
}

/* A sequence's reach is the seat's reach at its decision times the action's probability, which the average sums. */
STEP void NAME(add_average)(const Step *step, const History *history, const Visit *visit, int seat,
                            const Vector *reach, double weight) {
    const uint32_t *buckets = buckets_of(step, history, visit, seat);
    const Vector *from = reach + first_slot(history, seat);
    for (uint32_t left = NAME(reached)(reach + seat); left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        float *row = average_row(step, history, seat, buckets[lane]);
        for (int64_t s = 0, count = history->sequences[seat]; s < count; s++) row[s] += weight * from[s].lane[lane];
    }
}

/* Regret matching, in place. Where no regret is positive, each action is given 1, so that the strategy is uniform. */
OP void NAME(match_decision)(Vector *slots, const int actions) {
    const lanes zero = NAME(repeat)(0), least = NAME(real_repeat)(1e-20f);
    lanes total = NAME(real_greatest)(NAME(load)(slots), zero);
    for (int a = 1; a < actions; a++) total = NAME(real_add)(total, NAME(real_greatest)(NAME(load)(slots + a), zero));
    /* Floats that are not negative compare as their bits do. */
    const lanes floor = NAME(if_less)(total, least, NAME(real_repeat)(1), zero);
    total = NAME(if_less)(total, least, NAME(real_repeat)(actions), total);
    const lanes scale = NAME(real_divide)(NAME(real_repeat)(1), total);
    for (int a = 0; a < actions; a++)
        NAME(store)(slots + a, NAME(real_multiply)(NAME(real_greatest)(NAME(load)(slots + a), floor), scale));
}

/* Most decisions have two or three actions, and a constant count lets the compiler unroll their loops. */
#define BY_ACTIONS(n, function, ...) \
    ((n) == 3 ? function(__VA_ARGS__, 3) : (n) == 2 ? function(__VA_ARGS__, 2) : function(__VA_ARGS__, n))

STEP void NAME(find_strategy)(const Step *step, const History *history, const Visit *visit, Vector *strategy) {
    const Decision *decisions = step->trees + history->tree;
    for (int seat = 0; seat < 2; seat++) NAME(read_regrets)(step, history, visit, seat, strategy);
    for (const Decision *at = decisions, *end = at + history->decisions; at < end; at++)
        BY_ACTIONS(at->actions, NAME(match_decision), strategy + at->first);
}

OP void NAME(reach_actions)(const Decision at, const Vector *strategy, Vector *reach, Vector *sums, const int actions) {
    const lanes before = NAME(load)(reach + at.parent);
    for (int a = 0; a < actions; a++) {
        const lanes after = NAME(real_multiply)(before, NAME(load)(strategy + at.first + a));
        NAME(store)(reach + at.first + a, after);
        NAME(store)(sums + at.first + a, NAME(running_sums)(after));
    }
}

/* Each slot's reach, and its running sums. The hands are in order of strength, so those are all that an end needs. */
STEP void NAME(find_reach)(const Step *step, const History *history, const Visit *visit, const Vector *strategy,
                           Vector *reach, Vector *sums) {
    const Decision *decisions = step->trees + history->tree;
    for (int seat = 0; seat < 2; seat++) {
        NAME(store)(reach + seat, NAME(load)(visit->hands + seat));
        NAME(store)(sums + seat, NAME(running_sums)(NAME(load)(visit->hands + seat)));
    }
    for (const Decision *at = decisions, *end = at + history->decisions; at < end; at++)
        BY_ACTIONS(at->actions, NAME(reach_actions), *at, strategy, reach, sums);
}

/* Russian roulette: `wanted` is the probability with which the deal should come to a child, and the visit's importance
 * is one over that with which it came this far. So their product is the chance of going on. */
static TARGET void NAME(descend)(const Step *step, int64_t number) {
    const History *history = step->histories + number;
    const Visits own = step->visits[number];
    const int64_t slots = slots_of(history);
    const End *calls = (const End *)step->trees + history->tree + history->decisions + history->folds;
    Vector *reach = own.frame + slots, *sums = reach + slots, *strategies = own.frame + 4 * slots;
    Visits *children = step->visits + history->first_child;
    for (int64_t c = 0; c < history->children; c++)
        children[c] = (Visits){(Visit *)(strategies + own.count * slots) + c * own.count, 0, NULL};
    uint64_t state = stream(step->seed, number);
    for (int64_t v = 0; v < own.count; v++) {
        const Visit *visit = own.visits + v;
        if (v + 1 < own.count)
            for (int seat = 0; seat < 2; seat++) NAME(prefetch_regrets)(step, history, visit + 1, seat);
        NAME(find_strategy)(step, history, visit, strategies + v * slots);
        NAME(find_reach)(step, history, visit, strategies + v * slots, reach, sums);
        for (int64_t c = 0; c < history->children; c++) {
            const float first = sums[calls[c].slots[0]].lane[15] / 16, second = sums[calls[c].slots[1]].lane[15] / 16;
            const float wanted = step->both_reach * first * second + step->either_reach * (first + second);
            const float chance = wanted * visit->importance;
            if (uniform(&state) >= chance) continue;
            Visit *next = children[c].visits + children[c].count++;
            for (int seat = 0; seat < 2; seat++)
                NAME(store)(next->hands + seat, NAME(load)(reach + calls[c].slots[seat]));
            next->deal = visit->deal;
            next->importance_from_parent = chance < 1 ? 1 / chance : 1;
            next->importance = visit->importance * next->importance_from_parent;
        }
    }
}

OP void NAME(add_to)(Vector *to, lanes amount) { NAME(store)(to, NAME(real_add)(NAME(load)(to), amount)); }

/* The opponent's reach that each hand beats, less that which it loses to: weaker - (all - no stronger). */
OP lanes NAME(showdown)(const Vector *sums, const int32_t *places) {
    const lanes zero = NAME(repeat)(0), running = NAME(load)(sums);
    const lanes weaker = NAME(shuffle_into)(zero, running, places);
    const lanes no_stronger = NAME(shuffle_into)(zero, running, places + 16);
    return NAME(real_subtract)(weaker, NAME(real_subtract)(NAME(real_repeat)(sums->lane[15]), no_stronger));
}

/* The rake that each hand pays at a showdown: all of it against a weaker hand, and `if_tied` against an equal one. */
OP lanes NAME(rake_paid)(const Vector *sums, const int32_t *places, int32_t rake, int32_t if_tied) {
    const lanes zero = NAME(repeat)(0), running = NAME(load)(sums);
    const lanes weaker = NAME(shuffle_into)(zero, running, places);
    const lanes no_stronger = NAME(shuffle_into)(zero, running, places + 16);
    return NAME(real_add)(NAME(real_multiply)(weaker, NAME(real_repeat)(rake - if_tied)),
                          NAME(real_multiply)(no_stronger, NAME(real_repeat)(if_tied)));
}

/* Give each slot the counterfactual value of the ends that come before the seat acts again.
 *
 * A call is worth a showdown with no more betting. If the deal went on from it, what it found there replaces that
 * baseline, and the difference is divided by the chance of going on. So the expected value is the true one. */
STEP void NAME(value_ends)(const Step *step, const History *history, const Visit *visit, const Vector *sums,
                           Vector *values) {
    const End *folds = (const End *)step->trees + history->tree + history->decisions, *calls = folds + history->folds;
    const int32_t *places = step->places + visit->deal * 64;
    for (int64_t slot = 0, slots = slots_of(history); slot < slots; slot++) {
        NAME(store)(values + slot, NAME(repeat)(0));
        __asm__ volatile(""); /* or the compiler calls memset, which is slower for so little */
    }
    for (const End *at = folds; at < calls; at++) {
        const End fold = *at;
        const lanes first = NAME(real_repeat)(sums[fold.slots[0]].lane[15]);
        const lanes second = NAME(real_repeat)(sums[fold.slots[1]].lane[15]);
        NAME(add_to)(values + fold.slots[0], NAME(real_multiply)(NAME(real_repeat)(fold.amount), second));
        NAME(add_to)(values + fold.slots[1], NAME(real_multiply)(NAME(real_repeat)(-fold.amount), first));
    }
    const int32_t *rakes = step->rakes ? step->rakes + history->tree + history->decisions : NULL;
    if (rakes && history->round) /* a fold before the flop is not raked */
        for (int64_t f = 0; f < history->folds; f++) {
            const int winner = folds[f].amount < 0;
            const float paid = rakes[f] * sums[folds[f].slots[1 - winner]].lane[15];
            NAME(add_to)(values + folds[f].slots[winner], NAME(real_repeat)(-paid));
        }
    Visits *children = step->visits + history->first_child;
    for (int64_t c = 0, count = history->calls, with_child = history->children; c < count; c++) {
        const End call = calls[c];
        const Visit *next = NULL;
        /* Both lists are by rising deal, so a child's visits are used up from the front. */
        if (c < with_child && children[c].count && children[c].visits->deal == visit->deal) {
            next = children[c].visits++;
            children[c].count--;
        }
        for (int seat = 0; seat < 2; seat++) {
            lanes value = NAME(showdown)(sums + call.slots[1 - seat], places + 32 * seat);
            value = NAME(real_multiply)(value, NAME(real_repeat)(call.amount));
            if (rakes) {
                const int32_t rake = rakes[history->folds + c];
                const int32_t if_tied = (rake + (seat != step->first_for_odd_chips)) / 2;
                const Vector *opposing = sums + call.slots[1 - seat];
                value = NAME(real_subtract)(value, NAME(rake_paid)(opposing, places + 32 * seat, rake, if_tied));
            }
            if (next) {
                const lanes surprise = NAME(real_subtract)(NAME(load)(next->hands + seat), value);
                const lanes importance = NAME(real_repeat)(next->importance_from_parent);
                value = NAME(real_add)(value, NAME(real_multiply)(surprise, importance));
            }
            NAME(add_to)(values + call.slots[seat], value);
        }
    }
}

/* Pass a decision's value to its parent, and replace its actions' values by their weighted regrets. */
OP void NAME(value_decision)(const Decision at, const Vector *strategy, Vector *values, lanes weight,
                             const int actions) {
    Vector *own = values + at.first;
    lanes value = NAME(real_multiply)(NAME(load)(strategy + at.first), NAME(load)(own));
    for (int a = 1; a < actions; a++)
        value = NAME(real_add)(value, NAME(real_multiply)(NAME(load)(strategy + at.first + a), NAME(load)(own + a)));
    for (int a = 0; a < actions; a++)
        NAME(store)(own + a, NAME(real_multiply)(NAME(real_subtract)(NAME(load)(own + a), value), weight));
    NAME(add_to)(values + at.parent, value);
}

static TARGET void NAME(ascend)(const Step *step, int64_t number) {
    const History *history = step->histories + number;
    const Visits own = step->visits[number];
    const int64_t slots = slots_of(history);
    const Decision *decisions = step->trees + history->tree;
    Vector *reach = own.frame + slots, *sums = reach + slots, *values = sums + slots;
    /* The deals are in no order, so the first few visits are a fair sample of them all. */
    const int64_t averaged = own.count < history->averaged ? own.count : history->averaged;
    for (int64_t v = 0; v < own.count; v++) {
        Visit *visit = own.visits + v;
        Vector *strategy = history->children ? own.frame + (4 + v) * slots : own.frame;
        const float weight = step->weight * visit->importance;
        if (!history->children) NAME(find_strategy)(step, history, visit, strategy);
        if (v < averaged)
            for (int seat = 0; seat < 2; seat++) NAME(prefetch_average)(step, history, visit, seat);
        if (v + 1 < own.count) NAME(prefetch_regrets)(step, history, visit + 1, 0);
        NAME(find_reach)(step, history, visit, strategy, reach, sums);
        if (v + 1 < own.count) NAME(prefetch_regrets)(step, history, visit + 1, 1);
        NAME(value_ends)(step, history, visit, sums, values);
        const lanes mean_weight = NAME(real_repeat)(weight / 16); /* the values are sums over 16 opponents */
        for (const Decision *at = decisions + history->decisions; at-- > decisions;)
            BY_ACTIONS(at->actions, NAME(value_decision), *at, strategy, values, mean_weight);
        for (int seat = 0; seat < 2; seat++) {
            if (NAME(reached)(reach + 1 - seat)) NAME(add_regrets)(step, history, visit, seat, values);
            if (v < averaged)
                NAME(add_average)(step, history, visit, seat, reach, (double)weight * own.count / averaged);
            NAME(store)(visit->hands + seat, NAME(load)(values + seat));
        }
    }
}

#undef BY_ACTIONS

static const SamplingLoops NAME(loops) = {NAME(descend), NAME(ascend)};
