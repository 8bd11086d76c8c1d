/* The pass up for any betting tree and any number of hole cards. traversal_loops.h includes this file.
 *
 * Card removal. The traverser's value at a leaf is a sum over the opponent's holes, but only over those that share no
 * card with its own hole h. Trying every pair of holes would take quadratic time. Instead, for a set S of cards, let
 * T(S) be the opponent's total reach over the holes that contain S. By inclusion and exclusion,
 *
 *     the reach of the holes that share no card with h  =  the sum, over all subsets S of h, of (-1)^|S| T(S).
 *
 * For h = {a, b} that is T({}) - T({a}) - T({b}) + T({a, b}), and the last term is just the reach of h itself. One loop
 * over the hands fills every T, and each hand then reads a few of them.
 *
 * Folds. The value is the payoff times that sum.
 *
 * Showdowns. The value is the payoff times the reach of the weaker holes less that of the stronger ones. So the same
 * formula holds with T(S) replaced by the *balance* B(S): weaker less stronger, among the holes that contain S. The
 * last term drops out, since h ties with itself. The hands come weakest first, and B starts at -T, as if all were
 * stronger. When a tie group's turn comes, its reach is added to B once, so that it counts as neither weaker nor
 * stronger. After its turn it is added again, so that it counts as weaker.
 *
 * Suit symmetry. A hand stands for several holes, and subsets that differ only by a symmetry of the board have equal
 * sums. So there is one sum for each *class* of subsets, to which a hand adds its reach with a weight.
 * solving/exact/card_removal.py finds the classes and weights. Class 0 is the empty subset.
 *
 * n_subsets and n_odd_subsets repeat fields of t->hands. They are arguments so that callers can make them constants.
 */

/* The empty subset and the others of a hole of four cards, which is the largest, without the whole hole. */
#define MOST_SUBSETS 15

/* Add a hand's first `width` reaches to sums[subset classes][width], under each subset of its hole. */
OP void NAME(add_to_subset_sums)(const Traversal *t, int64_t hand, const lanes *restrict reaches, int64_t width,
                                 lanes *restrict sums, int64_t n_subsets) {
    lanes *targets[MOST_SUBSETS], weights[MOST_SUBSETS];
    for (int64_t s = 0; s <= n_subsets; s++) {
        targets[s] = sums + t->hands.subset_classes[hand * (n_subsets + 1) + s] * width;
        weights[s] = REPEAT(t->hands.subset_weights[hand * (n_subsets + 1) + s]);
    }
    for (int64_t r = 0; r < width; r++) {
        lanes reach = reaches[r];
        for (int64_t s = 0; s <= n_subsets; s++) ADD_PRODUCT(targets[s][r], weights[s], reach);
    }
}

/* The alternating sum over a hole's subsets, without the term of the whole hole. `classes` are those of its subsets:
 * the empty one, then those of odd size, then the rest. Successive classes' sums are `width` apart. */
OP lanes NAME(alternating_sum)(const int32_t *classes, const lanes *sums, int64_t width, int64_t n_subsets,
                               int64_t n_odd_subsets) {
    lanes total = sums[0];
    for (int64_t s = 1; s <= n_subsets; s++)
        total = s <= n_odd_subsets ? SUBTRACT(total, sums[classes[s] * width]) : ADD(total, sums[classes[s] * width]);
    return total;
}

/* Set node_values at every leaf for one hand. `reaches` are the opponent's with that same hand. */
OP void NAME(value_leaves)(const Traversal *t, int64_t hand, const lanes *reaches, const lanes *totals,
                           const lanes *balances, lanes *node_values, int64_t n_subsets, int64_t n_odd_subsets) {
    const int32_t *classes = t->hands.subset_classes + hand * (n_subsets + 1);
    /* Half of all subsets are odd. The empty one is even, so the rest split evenly just when the whole hole is odd. */
    const int hole_is_odd = 2 * n_odd_subsets == n_subsets;
    for (int64_t number = 0; number < t->tree.n_leaves; number++) {
        const Leaf leaf = t->tree.leaves[number];
        const int64_t r = t->tree.reach_of_node[leaf.node];
        lanes payoff = PAYOFF(number);
        if (leaf.kind == SHOWDOWN) {
            const int64_t width = t->tree.n_showdown_reaches;
            node_values[leaf.node] =
                MULTIPLY(payoff, NAME(alternating_sum)(classes, balances + r, width, n_subsets, n_odd_subsets));
        } else if (leaf.kind == FOLD) {
            lanes total = NAME(alternating_sum)(classes, totals + r, t->tree.n_reaches, n_subsets, n_odd_subsets);
            lanes whole_hole = reaches[r];
            total = hole_is_odd ? SUBTRACT(total, whole_hole) : ADD(total, whole_hole);
            node_values[leaf.node] = MULTIPLY(payoff, total);
        } else {
            node_values[leaf.node] = NAME(value_from_next_round)(t, number, hand);
        }
    }
}

/* The value of one of the traverser's decisions, given those of its actions. In the modes that want regrets, they are
 * weighted by the hand's probability, and go to `instant_regrets`, or straight into `weights` if that is NULL. */
OP lanes NAME(decide)(const Traversal *t, int n_actions, const lanes *action_values, lanes *weights,
                      lanes *instant_regrets, lanes probability) {
    lanes value = action_values[0];
    if (t->mode == BEST_RESPONSE) {
        for (int a = 1; a < n_actions; a++) value = GREATEST(value, action_values[a]);
        return value;
    }
    lanes per_weight = DIVIDE(REPEAT(1), NAME(positive_sum)(weights, n_actions));
    value = MULTIPLY(MULTIPLY(NAME(positive_part)(weights[0]), per_weight), value);
    for (int a = 1; a < n_actions; a++)
        ADD_PRODUCT(value, MULTIPLY(NAME(positive_part)(weights[a]), per_weight), action_values[a]);
    if (t->mode == EVALUATE) return value;
    for (int a = 0; a < n_actions; a++) {
        lanes regret = MULTIPLY(probability, SUBTRACT(action_values[a], value));
        if (instant_regrets) instant_regrets[a] = ADD(instant_regrets[a], regret);
        else weights[a] = NAME(discounted)(t, ADD(weights[a], regret));
    }
    return value;
}

/* Carry one hand's values from the leaves to the root, and add the root's to the hand's parent. */
OP void NAME(value_decisions)(const Traversal *t, int64_t hand, lanes *node_values) {
    lanes *bucket_weights = SEQUENCES_OF(t->traverser, t->traverser.weights, hand);
    lanes *bucket_regrets = t->instant_regrets ? SEQUENCES_OF(t->traverser, t->instant_regrets, hand) : NULL;
    lanes probability = REPEAT(t->hands.probabilities[hand]);
    for (int64_t number = t->tree.n_decisions - 1; number >= 0; number--) {
        const Decision *at = t->tree.decisions + number;
        const lanes *children = node_values + at->first_child;
        lanes value = children[0];
        if (at->traverser_acts) {
            lanes *weights = bucket_weights + at->first_sequence;
            lanes *regrets = bucket_regrets ? bucket_regrets + at->first_sequence : NULL;
            if (at->n_actions == 2) value = NAME(decide)(t, 2, children, weights, regrets, probability);
            else if (at->n_actions == 3) value = NAME(decide)(t, 3, children, weights, regrets, probability);
            else value = NAME(decide)(t, at->n_actions, children, weights, regrets, probability);
        } else {
            /* The chances of the opponent's actions are already in the reaches at the leaves. */
            for (int a = 1; a < at->n_actions; a++) value = ADD(value, children[a]);
        }
        node_values[at->node] = value;
    }
    lanes chance = REPEAT(t->hands.chance_given_parent[hand]);
    ADD_PRODUCT(VECTORS(t->values)[t->hands.parents[hand]], chance, node_values[0]);
}

OP void NAME(prefetch_bucket)(const SeatTable *seat, const float *array, int64_t hand) {
    if (!array) return;
    for (int64_t s = 0; s < seat->n_sequences; s++) __builtin_prefetch(SEQUENCES_OF(*seat, array, hand) + s);
}

/* The pass up over one board, whose hands are those from `first` to before `end`. */
OP void NAME(general_board)(const Traversal *shared, int64_t first, int64_t end, float *scratch, int64_t n_subsets,
                            int64_t n_odd_subsets) {
    const Traversal copy = *shared, *t = &copy;
    const int64_t n_reaches = t->tree.n_reaches, n_showdown_reaches = t->tree.n_showdown_reaches;
    const int64_t n_classes = t->hands.n_subset_classes, look_ahead = 3;
    lanes *node_values = VECTORS(scratch);             /* [nodes], of the hand whose turn it is */
    lanes *totals = node_values + t->tree.n_nodes;     /* T: [subset classes][reaches] */
    lanes *balances = totals + n_classes * n_reaches;  /* B: [subset classes][showdown reaches] */
    lanes *reaches = balances + n_classes * n_reaches; /* [hands of the board][reaches] */
#define REACHES_OF(hand) (reaches + ((hand) - first) * n_reaches)

    memset(totals, 0, n_classes * n_reaches * sizeof(lanes));
    for (int64_t hand = first; hand < end; hand++) {
        if (hand + look_ahead < end) {
            NAME(prefetch_bucket)(&t->opponent, t->opponent.weights, hand + look_ahead);
            NAME(prefetch_bucket)(&t->opponent, t->opponent_average, hand + look_ahead);
        }
        NAME(find_reaches)(t, hand, t->opponent_average, REACHES_OF(hand));
        NAME(add_to_subset_sums)(t, hand, REACHES_OF(hand), n_reaches, totals, n_subsets);
    }
    for (int64_t c = 0; c < n_classes; c++)
        for (int64_t r = 0; r < n_showdown_reaches; r++)
            balances[c * n_showdown_reaches + r] = SUBTRACT(ZERO, totals[c * n_reaches + r]);

    for (int64_t group = first, group_end; group < end; group = group_end) {
        group_end = group + t->hands.tie_group_sizes[group];
        for (int64_t hand = group; hand < group_end; hand++) /* from stronger to tied */
            NAME(add_to_subset_sums)(t, hand, REACHES_OF(hand), n_showdown_reaches, balances, n_subsets);
        for (int64_t hand = group; hand < group_end; hand++) {
            if (hand + look_ahead < end) {
                NAME(prefetch_bucket)(&t->traverser, t->traverser.weights, hand + look_ahead);
                NAME(prefetch_bucket)(&t->traverser, t->instant_regrets, hand + look_ahead);
            }
            NAME(value_leaves)(t, hand, REACHES_OF(hand), totals, balances, node_values, n_subsets, n_odd_subsets);
            NAME(value_decisions)(t, hand, node_values);
        }
        for (int64_t hand = group; hand < group_end; hand++) /* from tied to weaker */
            NAME(add_to_subset_sums)(t, hand, REACHES_OF(hand), n_showdown_reaches, balances, n_subsets);
    }
#undef REACHES_OF
}

static TARGET __attribute__((noinline)) void NAME(general_pass_up)(const Traversal *t, int64_t first_board,
                                                                   int64_t end_board, float *scratch) {
    /* Holes of one card and of two get copies of their own, except in plain C, where each copy is slow to compile. */
    const int specialised = PATH != PATH_BASELINE;
    for (int64_t board = first_board; board < end_board; board++) {
        const int64_t first = t->hands.board_starts[board], end = t->hands.board_starts[board + 1];
        if (specialised && t->hands.n_subsets == 0) NAME(general_board)(t, first, end, scratch, 0, 0);
        else if (specialised && t->hands.n_subsets == 2) NAME(general_board)(t, first, end, scratch, 2, 2);
        else NAME(general_board)(t, first, end, scratch, t->hands.n_subsets, t->hands.n_odd_subsets);
    }
}

#undef MOST_SUBSETS
