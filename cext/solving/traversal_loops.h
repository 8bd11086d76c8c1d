/* The loops of traversal.h: regret matching, the pass down, and the choice between the two passes up.
 *
 * paths.h includes this file once for each instruction set. `lanes` is then the type of a vector, NAME(f) is that
 * instruction set's copy of f, and an OP is a function that is always inlined. Three habits recur:
 *
 * - A function with a long loop first copies the Traversal to the stack. Any store of a vector might alias the
 *   original, so the compiler would otherwise load its fields again after each one.
 * - An OP is called with a literal for each common value of an argument, such as 2 or 3 actions, so that its loops
 *   unroll. The branches differ in speed only.
 * - Floats are added in a fixed order, which stored strategies depend on to the last bit.
 */

#include "shuffles.h"

/* Float arithmetic, lane by lane. */
#define ZERO NAME(repeat)(0)
#define REPEAT(number) NAME(real_repeat)(number)
#define ADD(a, b) NAME(real_add)(a, b)
#define SUBTRACT(a, b) NAME(real_subtract)(a, b)
#define MULTIPLY(a, b) NAME(real_multiply)(a, b)
#define DIVIDE(a, b) NAME(real_divide)(a, b)
#define GREATEST(a, b) NAME(real_greatest)(a, b)
#define ADD_PRODUCT(target, a, b) ((target) = ADD(target, MULTIPLY(a, b)))

#define VECTORS(floats) ((lanes *)(floats))
/* The sequences of a hand's bucket, in an array that is shaped like the weights of a SeatTable. */
#define SEQUENCES_OF(seat, array, hand) (VECTORS(array) + (seat).bucket_of_hand[hand] * (seat).n_sequences)
#define PAYOFF(leaf) NAME(load)(t->tree.payoffs + 16 * (leaf))

/* Regret matching plays each action in proportion to the positive part of its weight. With a tiny floor in place of
 * zero, a decision that has no positive weight comes out uniform, and needs no branch. */
OP lanes NAME(positive_part)(lanes weight) { return GREATEST(weight, REPEAT(1e-30f)); }

OP lanes NAME(positive_sum)(const lanes *weights, int n_actions) {
    lanes sum = NAME(positive_part)(weights[0]);
    for (int a = 1; a < n_actions; a++) sum = ADD(sum, NAME(positive_part)(weights[a]));
    return sum;
}

/* Since keep_positive >= keep_negative, the larger product is the one for the regret's sign. */
OP lanes NAME(discounted)(const Traversal *t, lanes regret) {
    return GREATEST(MULTIPLY(regret, REPEAT(t->keep_positive)), MULTIPLY(regret, REPEAT(t->keep_negative)));
}

/* Share the reach at one of the opponent's decisions among its children, by regret matching. */
OP void NAME(split_reach)(const Traversal *t, const Decision *decision, int n_actions, const lanes *bucket_weights,
                          lanes *average, lanes weight_in_average, lanes *reaches) {
    const lanes *weights = bucket_weights + decision->first_sequence;
    lanes per_weight = DIVIDE(reaches[t->tree.reach_of_node[decision->node]], NAME(positive_sum)(weights, n_actions));
    for (int a = 0; a < n_actions; a++) {
        lanes reach = MULTIPLY(per_weight, NAME(positive_part)(weights[a]));
        reaches[t->tree.reach_of_node[decision->first_child + a]] = reach;
        if (average) ADD_PRODUCT(average[decision->first_sequence + a], weight_in_average, reach);
    }
}

/* Fill reaches[n_reaches] with the chance that the opponent, holding one hole of this hand, plays to each node. Also
 * add that play to opponent_average, unless it is NULL. */
OP void NAME(find_reaches)(const Traversal *t, int64_t hand, float *opponent_average, lanes *reaches) {
    const lanes *weights = SEQUENCES_OF(t->opponent, t->opponent.weights, hand);
    lanes *average = opponent_average ? SEQUENCES_OF(t->opponent, opponent_average, hand) : NULL;
    lanes weight_in_average = REPEAT(t->average_weight * t->hands.probabilities[hand]);
    reaches[t->tree.reach_of_node[0]] = VECTORS(t->reach)[t->hands.parents[hand]];
    for (const Decision *at = t->tree.decisions; at < t->tree.decisions + t->tree.n_decisions; at++) {
        if (at->traverser_acts) continue;
        if (at->n_actions == 2) NAME(split_reach)(t, at, 2, weights, average, weight_in_average, reaches);
        else if (at->n_actions == 3) NAME(split_reach)(t, at, 3, weights, average, weight_in_average, reaches);
        else NAME(split_reach)(t, at, at->n_actions, weights, average, weight_in_average, reaches);
    }
}

/* Write each hand's reach at each call into the lanes of the next round that continue from it. */
static TARGET void NAME(pass_down)(const Traversal *shared, int64_t first_board, int64_t end_board, float *scratch) {
    const Traversal copy = *shared, *t = &copy;
    const Leaf *end_leaf = t->tree.leaves + t->tree.n_leaves;
    const int64_t end_hand = t->hands.board_starts[end_board];
    lanes *reaches = VECTORS(scratch);
    for (int64_t hand = t->hands.board_starts[first_board]; hand < end_hand; hand++) {
        NAME(find_reaches)(t, hand, NULL, reaches);
        for (const Leaf *leaf = t->tree.leaves; leaf < end_leaf && leaf->kind == NEXT_ROUND; leaf++) {
            lanes reach = reaches[t->tree.reach_of_node[leaf->node]];
            const LaneMap *end_map = t->tree.lane_maps + leaf->end_map;
            for (const LaneMap *map = t->tree.lane_maps + leaf->first_map; map < end_map; map++) {
                lanes *next = VECTORS(t->next_reach) + map->next_chunk * t->hands.count + hand;
                __builtin_prefetch(next + 16);
                NAME(store_shuffled)((float *)next, reach, map->lane_of_next_lane);
            }
        }
    }
}

/* A hand's value at a call, gathered from the lanes of the next round that continue from it. */
OP lanes NAME(value_from_next_round)(const Traversal *t, int64_t leaf_number, int64_t hand) {
    const Leaf leaf = t->tree.leaves[leaf_number];
    lanes value = ZERO;
    for (const LaneMap *map = t->tree.lane_maps + leaf.first_map; map < t->tree.lane_maps + leaf.end_map; map++) {
        const lanes *next = VECTORS(t->next_values) + map->next_chunk * t->hands.count + hand;
        __builtin_prefetch(next + 16);
        value = NAME(shuffle_into)(value, *next, map->next_lane_of_lane);
    }
    return value;
}

#include "general_round_loops.h"
#include "limit_round_loops.h"

/* Add the value of each hand on the boards to its parent's, and do what the mode says at the traverser's decisions. */
static TARGET void NAME(pass_up)(const Traversal *t, int64_t first_board, int64_t end_board, float *scratch) {
    if (t->tree.limit_cap) NAME(limit_pass_up)(t, first_board, end_board, scratch);
    else NAME(general_pass_up)(t, first_board, end_board, scratch);
}

/* Finish an update of buckets that hands share: add the instant regrets to the cumulative ones, discount the sums, and
 * leave the instant regrets zero for the next pass. */
static TARGET void NAME(apply_instant_regrets)(const Traversal *t) {
    const int64_t count = t->traverser.n_buckets * t->traverser.n_sequences;
    lanes *regrets = VECTORS(t->traverser.weights), *instant = VECTORS(t->instant_regrets);
    for (int64_t i = 0; i < count; i++) {
        regrets[i] = NAME(discounted)(t, ADD(regrets[i], instant[i]));
        instant[i] = ZERO;
    }
}

static const TraversalLoops NAME(loops) = {NAME(pass_down), NAME(pass_up), NAME(apply_instant_regrets)};

#undef ZERO
#undef REPEAT
#undef ADD
#undef SUBTRACT
#undef MULTIPLY
#undef DIVIDE
#undef GREATEST
#undef ADD_PRODUCT
#undef VECTORS
#undef SEQUENCES_OF
#undef PAYOFF
