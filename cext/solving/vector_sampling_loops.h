/* CFR in one section, for sixteen hands of each seat at once: the loops of vector_sampling.h.
 *
 * Plain CFR carries one number down the tree (the reach) and one back up (the value). Here each is a vector, with a
 * lane for each hand, and the section is a list of decisions with parents first, with no recursion. A visit does:
 *
 *   descend   find_strategy   copy each hand's row of regrets into its lane, and match the regrets
 *             find_reach      multiply the reach down the decisions
 *             draw_children   choose the sections that the deal goes on to
 *   ascend    value_ends      value each way out of the section against the opponent's reach
 *             value_decision  sum the values back up, which leaves each action's regret
 *   learn                     add those to the hands' rows, and the reach to the average (vector_rows.h)
 *
 * A seat's hands are in order of strength, and `sums` is the running sum of `reach` along the lanes. So the reach of
 * all the opponent's hands is lane 15 of `sums`, and that of those weaker than some hand is one other lane. */

#include "shuffles.h"
#include "vector_rows.h"

#define SLOTS(name) Vector name[MAX_SLOTS] __attribute__((aligned(64)))

/* Most decisions have two or three actions, and a constant count lets the compiler unroll their loops. */
#define BY_ACTIONS(n, function, ...) \
    ((n) == 3 ? function(__VA_ARGS__, 3) : (n) == 2 ? function(__VA_ARGS__, 2) : function(__VA_ARGS__, n))

/* Regret matching, of whole numbers. Where none is positive, each action is given 1, for a uniform strategy. */
OP void NAME(match_decision)(const Vector *positive, Vector *strategy, const int actions) {
    const lanes one = NAME(real_repeat)(1);
    lanes total = NAME(load)(positive);
    for (int a = 1; a < actions; a++) total = NAME(real_add)(total, NAME(load)(positive + a));
    const lanes floor = NAME(if_less)(total, one, one, NAME(repeat)(0));
    const lanes scale = NAME(real_divide)(one, NAME(if_less)(total, one, NAME(real_repeat)(actions), total));
    for (int a = 0; a < actions; a++)
        NAME(store)(strategy + a, NAME(real_multiply)(NAME(real_greatest)(NAME(load)(positive + a), floor), scale));
}

STEP void NAME(find_strategy)(const Section *section, const Visit *visit, Vector *regrets) {
    Vector *strategy = visit->frame;
    for (int seat = 0; seat < 2; seat++) NAME(read_regrets)(section, visit, seat, regrets);
    for (const Decision *at = section->decisions, *end = at + section->shape->decisions; at < end; at++)
        BY_ACTIONS(at->actions, NAME(match_decision), regrets + at->first, strategy + at->first);
}

OP void NAME(reach_actions)(const Decision at, const Vector *strategy, Vector *reach, Vector *sums, const int actions) {
    const lanes before = NAME(load)(reach + at.parent);
    for (int a = 0; a < actions; a++) {
        const lanes after = NAME(real_multiply)(before, NAME(load)(strategy + at.first + a));
        NAME(store)(reach + at.first + a, after);
        NAME(store)(sums + at.first + a, NAME(running_sums)(after));
    }
}

STEP void NAME(find_reach)(const Section *section, const Visit *visit, Vector *reach, Vector *sums) {
    const Vector *strategy = visit->frame;
    for (int seat = 0; seat < 2; seat++) {
        NAME(store)(reach + seat, NAME(load)(visit->hands + seat));
        NAME(store)(sums + seat, NAME(running_sums)(NAME(load)(visit->hands + seat)));
    }
    for (const Decision *at = section->decisions, *end = at + section->shape->decisions; at < end; at++)
        BY_ACTIONS(at->actions, NAME(reach_actions), *at, strategy, reach, sums);
}

/* What each sequence adds to the average: the seat's reach at its decision, times the action's probability once the
 * threshold has been taken off. The likeliest action is always above that. */
STEP void NAME(keep_for_average)(const Settings *settings, const Section *section, const Visit *visit,
                                 const Vector *reach) {
    float thresholds[2];
    for (int seat = 0; seat < 2; seat++) {
        NAME(prefetch_average)(section, visit, seat);
        thresholds[seat] = threshold_of(settings, section->sides + seat);
    }
    for (const Decision *at = section->decisions, *end = at + section->shape->decisions; at < end; at++) {
        const lanes threshold = NAME(real_repeat)(thresholds[at->first >= section->sides[1].first_slot] / at->actions);
        Vector *kept = visit->averaged + at->first;
        lanes zero = NAME(repeat)(0), total = zero;
        for (int a = 0; a < at->actions; a++) {
            const lanes above = NAME(real_subtract)(NAME(load)(visit->frame + at->first + a), threshold);
            NAME(store)(kept + a, NAME(real_greatest)(above, zero));
            total = NAME(real_add)(total, NAME(load)(kept + a));
        }
        const lanes scale = NAME(real_divide)(NAME(load)(reach + at->parent), total);
        for (int a = 0; a < at->actions; a++) NAME(store)(kept + a, NAME(real_multiply)(NAME(load)(kept + a), scale));
    }
}

/* Russian roulette: `wanted` is the probability with which the deal should come to a child, and the visit's importance
 * is one over that with which it came this far. So their product is the chance of going on. The chances are laid end
 * to end and cut at every whole number past `start`, so that the number of children that are drawn hardly varies. */
STEP void NAME(draw_children)(const Settings *settings, const Section *section, Visit *visit, const Vector *reach,
                              const Vector *sums, float start) {
    const float both = settings->both_reach / (LANES * LANES), either = settings->either_reach / LANES;
    float chances[MAX_CHILDREN], passed = start;
    uint64_t drawn = 0;
    for (int64_t c = 0, count = section->shape->children; c < count; c++) {
        const End *end = section->others + c;
        const float first = sums[end->slots[0]].lane[LANES - 1], second = sums[end->slots[1]].lane[LANES - 1];
        const float wanted = end->stake * (both * first * second + either * (first + second));
        const float chance = wanted * visit->importance;
        const int before = passed;
        passed += chances[c] = chance < 1 ? chance : 1;
        drawn |= (uint64_t)(((int)passed > before) | (chance >= 1)) << c;
    }
    for (; drawn; drawn &= drawn - 1) {
        Visit *next = visit->children + visit->child_count++;
        const int c = next->child = __builtin_ctzll(drawn);
        for (int seat = 0; seat < 2; seat++)
            NAME(store)(next->hands + seat, NAME(load)(reach + section->others[c].slots[seat]));
        next->deal = visit->deal;
        next->importance_from_parent = 1 / chances[c];
        next->importance = visit->importance * next->importance_from_parent;
    }
}

OP void NAME(add_to)(Vector *to, lanes amount) { NAME(store)(to, NAME(real_add)(NAME(load)(to), amount)); }

/* What each hand of a seat wins if the pot is checked down from an End. It wins from the weaker hands, and loses to
 * all less those that are no stronger. It pays the whole rake against a weaker hand, and half against an equal one. */
OP lanes NAME(showdown)(const Settings *settings, const Deal *deal, const End *end, int seat, const Vector *sums) {
    const Vector *opposing = sums + end->slots[1 - seat];
    const lanes zero = NAME(repeat)(0), running = NAME(load)(opposing);
    const lanes weaker = NAME(shuffle_into)(zero, running, deal->places[seat][0]);
    const lanes no_stronger = NAME(shuffle_into)(zero, running, deal->places[seat][1]);
    const lanes stronger = NAME(real_subtract)(NAME(real_repeat)(opposing->lane[LANES - 1]), no_stronger);
    const lanes won = NAME(real_multiply)(NAME(real_subtract)(weaker, stronger), NAME(real_repeat)(end->amount));
    if (!settings->has_rake) return won;
    const int32_t if_tied = (end->rake + (seat != settings->first_for_odd_chips)) / 2;
    return NAME(real_subtract)(won, NAME(real_add)(NAME(real_multiply)(weaker, NAME(real_repeat)(end->rake - if_tied)),
                                                   NAME(real_multiply)(no_stronger, NAME(real_repeat)(if_tied))));
}

/* Give each slot the counterfactual value of the Ends that come before the seat acts again.
 *
 * A child is first valued as a showdown with no more betting. If the deal went on to it, the difference between what it
 * found there and that baseline is added, over the chance of going on. So the expected value is the true one. */
STEP void NAME(value_ends)(const Settings *given, const Section *section, const Visit *visit, const Vector *sums,
                           Vector *values) {
    const Settings settings = *given; /* a copy is known not to change with each store */
    const Deal *deal = visit->deal;
    const End *others = section->others;
    for (int64_t slot = 0, slots = section->slots; slot < slots; slot++) {
        NAME(store)(values + slot, NAME(repeat)(0));
        __asm__ volatile(""); /* or the compiler calls memset, which is slower for so little */
    }
    for (const End *at = section->folds; at < others; at++) {
        const End fold = *at;
        for (int seat = 0; seat < 2; seat++) {
            float won = seat ? -fold.amount : fold.amount;
            if (settings.has_rake && won > 0) won -= fold.rake;
            won *= sums[fold.slots[1 - seat]].lane[LANES - 1];
            NAME(add_to)(values + fold.slots[seat], NAME(real_repeat)(won));
        }
    }
    for (const End *at = others, *last = at + section->shape->others; at < last; at++) {
        const End end = *at;
        for (int seat = 0; seat < 2; seat++)
            NAME(add_to)(values + end.slots[seat], NAME(showdown)(&settings, deal, &end, seat, sums));
    }
    for (const Visit *child = visit->children, *last = child + visit->child_count; child < last; child++) {
        const End end = others[child->child];
        for (int seat = 0; seat < 2; seat++) {
            const lanes baseline = NAME(showdown)(&settings, deal, &end, seat, sums);
            const lanes surprise = NAME(real_subtract)(NAME(load)(child->hands + seat), baseline);
            const lanes importance = NAME(real_repeat)(child->importance_from_parent);
            NAME(add_to)(values + end.slots[seat], NAME(real_multiply)(surprise, importance));
        }
    }
}

/* Pass a decision's value to its parent, and replace its actions' probabilities in `frame` by their regrets. */
OP void NAME(value_decision)(const Decision at, Vector *frame, Vector *values, const int actions) {
    const Vector *own = values + at.first;
    lanes value = NAME(real_multiply)(NAME(load)(frame + at.first), NAME(load)(own));
    for (int a = 1; a < actions; a++)
        value = NAME(real_add)(value, NAME(real_multiply)(NAME(load)(frame + at.first + a), NAME(load)(own + a)));
    for (int a = 0; a < actions; a++)
        NAME(store)(frame + at.first + a, NAME(real_subtract)(NAME(load)(own + a), value));
    NAME(add_to)(values + at.parent, value);
}

static TARGET void NAME(find_values)(const Settings *settings, const Section *section, Visit *visit,
                                     const Vector *sums) {
    SLOTS(values);
    Vector *frame = visit->frame;
    NAME(value_ends)(settings, section, visit, sums, values);
    for (const Decision *first = section->decisions, *at = first + section->shape->decisions; at-- > first;)
        BY_ACTIONS(at->actions, NAME(value_decision), *at, frame, values);
    for (int seat = 0; seat < 2; seat++) NAME(store)(visit->hands + seat, NAME(load)(values + seat));
}

static TARGET char *NAME(descend)(const Settings *settings, const Weights *weights, const Section *section,
                                  Visit *visit, const Visit *coming, char *space) {
    SLOTS(reach);
    SLOTS(sums);
    const uint64_t bits = stream(visit->deal->seed, section->number);
    const int is_averaged = (bits >> 40) * 0x1p-24f < chance_of_averaging(weights, section, visit);
    visit->frame = (Vector *)space;
    visit->averaged = is_averaged ? visit->frame + section->slots : NULL;
    visit->children = (Visit *)(visit->frame + (1 + is_averaged) * section->slots);
    visit->noise = bits, visit->work = section->slots, visit->child_count = 0;
    for (int seat = 0; seat < 2; seat++) visit->is_reached[seat] = NAME(reached)(visit->hands + seat) != 0;

    if (coming) NAME(prefetch_rows)(section, coming, 0);
    NAME(find_strategy)(section, visit, reach);
    if (coming) NAME(prefetch_rows)(section, coming, 1);
    NAME(find_reach)(section, visit, reach, sums);
    if (is_averaged) NAME(keep_for_average)(settings, section, visit, reach);
    NAME(draw_children)(settings, section, visit, reach, sums, (bits >> 16 & 0xFFFFFF) * 0x1p-24f);
    if (!visit->child_count) NAME(find_values)(settings, section, visit, sums);
    return (char *)(visit->children + visit->child_count);
}

/* The reach is found again, which is quicker than fetching it from wherever the children's visits have pushed it. */
static TARGET void NAME(ascend)(const Settings *settings, const Section *section, Visit *visit) {
    SLOTS(reach);
    SLOTS(sums);
    NAME(find_reach)(section, visit, reach, sums);
    NAME(find_values)(settings, section, visit, sums);
    for (int c = 0; c < visit->child_count; c++) visit->work += visit->children[c].work;
}

static TARGET void NAME(learn)(const Settings *settings, const Weights *weights, const Section *section,
                               const Visit *visit) {
    for (int seat = 0; seat < 2; seat++) {
        const Side *side = section->sides + seat;
        const float share = visit->importance / (float)(1LL << side->shift); /* a shared row holds a mean */
        if (side->width && visit->is_reached[1 - seat]) {
            NAME(add_regrets)(settings, section, visit, seat, weights->regret * share / LANES); /* the mean opponent */
            side->sharing->visits += side->sharing->visits < UINT32_MAX;
        }
        if (visit->averaged && visit->is_reached[seat]) {
            const float chance = chance_of_averaging(weights, section, visit);
            NAME(add_average)(section, visit, seat, weights->average * share / chance);
        }
    }
}

#undef BY_ACTIONS
#undef SLOTS

static const SamplingLoops NAME(loops) = {NAME(descend), NAME(ascend), NAME(learn), NAME(prefetch_regrets)};
