/* The three steps that a board takes in a limit round. limit_round.h derives them, and its letters are used here.
 *
 * limit_round_loops.h includes this file several times, having defined:
 *
 *   CAP            the most bets in the round: a literal, or an expression in `t`
 *   CAP_IS_FIXED   1 for a literal. The loops over the tree then unroll, and the local arrays become registers.
 *   FOR_CAP(f)     the name of this copy of f
 */

#if CAP_IS_FIXED
#define FOR_EACH(i, count) for (int i = 0; i < (count); i++)
#else
#define FOR_EACH(i, count) _Pragma("GCC unroll 1") for (int i = 0; i < (count); i++)
#endif
#define NOT_INLINED static TARGET __attribute__((noinline))

/* Fill reaches[sequences] with the opponent's reach after each sequence, by regret matching on one bucket's weights. */
OP void FOR_CAP(sequence_reaches)(const Traversal *t, lanes root_reach, const lanes *weights, lanes *reaches) {
    FOR_EACH(n, CAP + 1) {
        const int first = FIRST_SEQUENCE(n), n_actions = N_ACTIONS(n, CAP);
        /* The opponent faces bet n after making bet n - 1. It faces bet 1 after its check, if it is the one to open. */
        lanes reach = n > 1                               ? reaches[BET_SEQUENCE(n - 1)]
                      : n == 0 || t->tree.traverser_opens ? root_reach
                                                          : reaches[CHECK_SEQUENCE];
        lanes per_weight = DIVIDE(reach, NAME(positive_sum)(weights + first, n_actions));
        FOR_EACH(a, n_actions) reaches[first + a] = MULTIPLY(per_weight, NAME(positive_part)(weights[first + a]));
    }
}

/* Turn calls[calls] from X, C and K into X', C' and K'. A fold's value is its payoff times fold_reaches[fold]. */
OP void FOR_CAP(merge_folds)(const Traversal *t, const lanes *fold_reaches, lanes *calls) {
#define FOLD_VALUE(fold) MULTIPLY(PAYOFF(N_CALLS(CAP) + (fold)), fold_reaches[fold])
    calls[BOTH_CHECK] = ADD(calls[BOTH_CHECK], FOLD_VALUE(TRAVERSER_FOLDS(1)));
    FOR_EACH(earlier_bets, CAP) {
        const int n = earlier_bets + 1;
        lanes folds = FOLD_VALUE(OPPONENT_FOLDS(n));
        if (n < CAP) folds = ADD(folds, FOLD_VALUE(TRAVERSER_FOLDS(n + 1)));
        if (n > 1) folds = SUBTRACT(folds, FOLD_VALUE(TRAVERSER_FOLDS(n - 1)));
        else if (!t->tree.traverser_opens) folds = ADD(folds, FOLD_VALUE(TRAVERSER_FOLDS(1)));
        calls[TRAVERSER_CALLS(n)] = SUBTRACT(calls[TRAVERSER_CALLS(n)], FOLD_VALUE(TRAVERSER_FOLDS(n)));
        calls[OPPONENT_CALLS(n)] = ADD(calls[OPPONENT_CALLS(n)], folds);
    }
#undef FOLD_VALUE
}

/* Step 1. Fill the board's prefixes, own_fold_reaches and group_midpoints, and put T / 2 in card_terms. The opponent's
 * play is added to its average, or to the sum in its cache. */
OP void FOR_CAP(sum_prefixes)(const Traversal *shared, const LimitBoard *board, int from_cache) {
    const Traversal copy = *shared, *t = &copy;
    const LimitHand *hand = t->limit.hands + board->first_hand, *end = t->limit.hands + board->end_hand;
    const int32_t *bucket = t->opponent.bucket_of_hand + board->first_hand;
    lanes *prefixes = VECTORS(board->prefixes), *cache = VECTORS(board->opponent_cache);
    lanes *midpoints = VECTORS(board->group_midpoints), *own_folds = VECTORS(board->own_fold_reaches);
    lanes so_far[MOST_LIMIT_SEQUENCES];       /* the reach of all hands so far, which is P(g) at the end of group g */
    lanes before_group[MOST_LIMIT_SEQUENCES]; /* P(g-1) */
    TablePrefetch prefetch = board->prefetch;
    FOR_EACH(s, N_SEQUENCES(CAP)) so_far[s] = before_group[s] = ZERO;

    for (; hand < end; midpoints += N_CALLS(CAP)) {
        const LimitHand *group_end = hand + hand->tie_group_size;
        for (; hand < group_end; hand++, bucket++, own_folds += N_FOLDS(CAP)) {
            lanes one_hole = VECTORS(t->reach)[hand->parent], per_hole = REPEAT(hand->per_hole);
            lanes all_holes = MULTIPLY(one_hole, REPEAT(hand->n_holes));
            lanes reaches[MOST_LIMIT_SEQUENCES]; /* of all the hand's holes together */
            __builtin_prefetch(hand + 64);
            __builtin_prefetch(VECTORS(t->reach) + hand[LIMIT_LOOK_AHEAD].parent);
            prefetch_tables(&prefetch, N_SEQUENCES(CAP) / 2);
            if (from_cache) {
                lanes *cached = cache + (int64_t)*bucket * OPPONENT_CACHE_WIDTH(CAP);
                FOR_EACH(s, N_SEQUENCES(CAP)) reaches[s] = MULTIPLY(all_holes, cached[s]);
                ADD_PRODUCT(cached[N_SEQUENCES(CAP)], REPEAT(hand->probability), one_hole);
            } else {
                const lanes *weights = VECTORS(t->opponent.weights) + (int64_t)*bucket * N_SEQUENCES(CAP);
                FOR_CAP(sequence_reaches)(t, all_holes, weights, reaches);
                if (t->opponent_average) {
                    lanes *average = VECTORS(t->opponent_average) + (int64_t)*bucket * N_SEQUENCES(CAP);
                    lanes weight_in_average = REPEAT(t->average_weight * hand->probability * hand->per_hole);
                    FOR_EACH(s, N_SEQUENCES(CAP)) ADD_PRODUCT(average[s], weight_in_average, reaches[s]);
                }
            }
            FOR_EACH(fold, N_FOLDS(CAP)) own_folds[fold] = MULTIPLY(per_hole, reaches[SEQUENCE_AT_FOLD(fold)]);
            FOR_EACH(s, N_SEQUENCES(CAP)) so_far[s] = ADD(so_far[s], reaches[s]);
            FOR_EACH(card, 2) {
                const lanes *source = prefixes + (int64_t)hand->source[card] * N_SEQUENCES(CAP);
                lanes *prefix = prefixes + (int64_t)hand->prefix[card] * N_SEQUENCES(CAP);
                FOR_EACH(s, N_SEQUENCES(CAP)) prefix[s] = ADD(source[s], reaches[s]);
            }
        }
        FOR_EACH(call, N_CALLS(CAP)) {
            const int s = SEQUENCE_AT_CALL(call);
            midpoints[call] = MULTIPLY(ADD(before_group[s], so_far[s]), REPEAT(0.5f));
            before_group[s] = so_far[s];
        }
    }
    FOR_EACH(s, N_SEQUENCES(CAP)) VECTORS(board->card_terms)[s] = MULTIPLY(so_far[s], REPEAT(0.5f));
}

NOT_INLINED void FOR_CAP(sum_prefixes_from_cache)(const Traversal *t, const LimitBoard *board) {
    FOR_CAP(sum_prefixes)(t, board, /* from_cache */ 1);
}

NOT_INLINED void FOR_CAP(sum_prefixes_from_weights)(const Traversal *t, const LimitBoard *board) {
    FOR_CAP(sum_prefixes)(t, board, /* from_cache */ 0);
}

/* Step 2. Replace each prefix by its card's share of the merged values. A prefix sums over a whole class of cards, so
 * per_card scales it to one of them. Before the last round the calls' payoffs are 0, and only the folds count. */
NOT_INLINED void FOR_CAP(make_terms)(const Traversal *shared, const LimitBoard *board) {
    const Traversal copy = *shared, *t = &copy;
    const float *per_card = t->limit.per_card + board->number * t->hands.n_subset_classes;
    lanes *prefixes = VECTORS(board->prefixes), *card_terms = VECTORS(board->card_terms);
    const lanes *half_totals = card_terms, *group_midpoints = VECTORS(board->group_midpoints);
    lanes payoffs[MOST_LIMIT_SEQUENCES];
    FOR_EACH(call, N_CALLS(CAP)) payoffs[call] = PAYOFF(call);

    /* First what is the same in every tie group: -U_c at the calls, merged with U_c at the folds. */
    for (int64_t c = 1; c < t->hands.n_subset_classes && per_card[c]; c++) {
        const lanes *class_totals = prefixes + c * N_SEQUENCES(CAP), scale = REPEAT(per_card[c]);
        lanes u[MOST_LIMIT_SEQUENCES], folds[MOST_LIMIT_SEQUENCES], calls[MOST_LIMIT_SEQUENCES];
        FOR_EACH(s, N_SEQUENCES(CAP)) u[s] = SUBTRACT(half_totals[s], MULTIPLY(scale, class_totals[s]));
        FOR_EACH(call, N_CALLS(CAP)) calls[call] = MULTIPLY(payoffs[call], SUBTRACT(ZERO, u[SEQUENCE_AT_CALL(call)]));
        FOR_EACH(fold, N_FOLDS(CAP)) folds[fold] = u[SEQUENCE_AT_FOLD(fold)];
        FOR_CAP(merge_folds)(t, folds, calls);
        FOR_EACH(call, N_CALLS(CAP)) card_terms[c * N_SEQUENCES(CAP) + call] = calls[call];
    }

    /* Then the rest of S_c(g). This goes from the strongest group down, so that P_c(g-1) is not yet overwritten. */
    const CardPrefix *first = t->limit.prefixes + t->limit.prefix_starts[board->number];
    for (const CardPrefix *at = t->limit.prefixes + t->limit.prefix_starts[board->number + 1]; at-- > first;) {
        const lanes *previous = prefixes + (int64_t)at->previous * N_SEQUENCES(CAP);
        const lanes *common = card_terms + (int64_t)at->card_class * N_SEQUENCES(CAP);
        const lanes *midpoints = group_midpoints + (int64_t)at->tie_group * N_CALLS(CAP);
        lanes *prefix = prefixes + (int64_t)at->position * N_SEQUENCES(CAP);
        lanes scale = REPEAT(per_card[at->card_class]);
        __builtin_prefetch(at + 256); /* for a later board */
        FOR_EACH(call, N_CALLS(CAP)) {
            const int s = SEQUENCE_AT_CALL(call);
            lanes balance = SUBTRACT(midpoints[call], MULTIPLY(scale, ADD(previous[s], prefix[s])));
            prefix[s] = ADD(common[call], MULTIPLY(payoffs[call], balance));
        }
    }
}

/* Make the traverser's decision n for one hand, and return what it gains over always taking its first action. gains[a]
 * is that of action a + 1. `variant` is one of the DECIDE_ constants. */
OP lanes FOR_CAP(decision_gain)(const Traversal *t, int variant, int n, const lanes *gains, lanes *cache,
                                int64_t bucket, lanes probability) {
    const int n_actions = N_ACTIONS(n, CAP), any_mode = variant == DECIDE_IN_ANY_MODE;
    if (variant == DECIDE_FROM_CACHE) {
        lanes *chances = cache + bucket * TRAVERSER_CACHE_WIDTH(CAP) + FIRST_CACHED_ACTION(n);
        lanes *gain_sums = chances + N_CACHED_ACTIONS(CAP);
        lanes mean = MULTIPLY(chances[0], gains[0]);
        if (n_actions == 3) ADD_PRODUCT(mean, chances[1], gains[1]);
        FOR_EACH(a, n_actions - 1) ADD_PRODUCT(gain_sums[a], probability, gains[a]);
        return mean;
    }
    if (any_mode && t->mode == BEST_RESPONSE)
        return GREATEST(n_actions == 3 ? GREATEST(gains[0], gains[1]) : gains[0], ZERO);

    const int64_t first = bucket * N_SEQUENCES(CAP) + FIRST_SEQUENCE(n);
    lanes *weights = VECTORS(t->traverser.weights) + first;
    lanes total = NAME(positive_sum)(weights, n_actions);
    lanes mean = MULTIPLY(DIVIDE(NAME(positive_part)(weights[1]), total), gains[0]);
    if (n_actions == 3) ADD_PRODUCT(mean, DIVIDE(NAME(positive_part)(weights[2]), total), gains[1]);
    if (any_mode && t->mode == EVALUATE) return mean;

    const int in_place = !(any_mode && t->instant_regrets);
    lanes *regrets = in_place ? weights : VECTORS(t->instant_regrets) + first;
    FOR_EACH(a, n_actions) {
        lanes regret = a ? ADD(regrets[a], MULTIPLY(probability, SUBTRACT(gains[a - 1], mean)))
                         : SUBTRACT(regrets[a], MULTIPLY(probability, mean));
        regrets[a] = in_place ? NAME(discounted)(t, regret) : regret;
    }
    return mean;
}

/* Step 3. Put each hand's merged values together, make its decisions from the last to the first, and add its value at
 * the root to its parent's. */
OP void FOR_CAP(decide)(const Traversal *shared, const LimitBoard *board, int variant) {
    const Traversal copy = *shared, *t = &copy;
    const LimitHand *hand = t->limit.hands + board->first_hand, *end = t->limit.hands + board->end_hand;
    const int32_t *buckets = t->traverser.bucket_of_hand + board->first_hand;
    const lanes *terms = VECTORS(board->prefixes), *own_folds = VECTORS(board->own_fold_reaches);
    const lanes *next_round = VECTORS(board->next_round_values);
    lanes *cache = VECTORS(board->traverser_cache);
    TablePrefetch prefetch = board->prefetch;

    for (; hand < end; hand++, own_folds += N_FOLDS(CAP)) {
        const int64_t bucket = *buckets++;
        const lanes *card_a = terms + (int64_t)hand->prefix[0] * N_SEQUENCES(CAP);
        const lanes *card_b = terms + (int64_t)hand->prefix[1] * N_SEQUENCES(CAP);
        lanes calls[MOST_LIMIT_SEQUENCES]; /* X', C' and K' */
        lanes facing[MOST_LIMIT_CAP + 1];  /* W */
        lanes gains[2], probability = REPEAT(hand->probability);
        __builtin_prefetch(VECTORS(t->values) + hand[LIMIT_LOOK_AHEAD].parent);
        prefetch_tables(&prefetch, N_SEQUENCES(CAP) - N_SEQUENCES(CAP) / 2);

        FOR_EACH(call, N_CALLS(CAP)) calls[call] = ADD(card_a[SEQUENCE_AT_CALL(call)], card_b[SEQUENCE_AT_CALL(call)]);
        if (next_round) FOR_EACH(call, N_CALLS(CAP)) calls[call] = ADD(calls[call], *next_round++);
        FOR_CAP(merge_folds)(t, own_folds, calls);

        facing[1] = calls[0]; /* always overwritten, but with a variable cap the compiler cannot tell, and warns */
        FOR_EACH(bets_left, CAP) {
            const int n = CAP - bets_left;
            gains[0] = gains[1] = calls[TRAVERSER_CALLS(n)];
            if (bets_left >= 1) gains[1] = calls[OPPONENT_CALLS(n + 1)];
            if (bets_left >= 2) gains[1] = ADD(gains[1], facing[n + 2]);
            facing[n] = FOR_CAP(decision_gain)(t, variant, n, gains, cache, bucket, probability);
        }

        /* The root's value if the opening decision is a check, and then what that decision gains over it. */
        lanes with_check = ADD(calls[BOTH_CHECK], facing[1]);
        lanes bet = CAP > 1 ? ADD(calls[OPPONENT_CALLS(1)], facing[2]) : calls[OPPONENT_CALLS(1)];
        gains[0] = SUBTRACT(bet, t->tree.traverser_opens ? with_check : calls[BOTH_CHECK]);
        lanes value = ADD(with_check, FOR_CAP(decision_gain)(t, variant, 0, gains, cache, bucket, probability));
        ADD_PRODUCT(VECTORS(t->values)[hand->parent], REPEAT(hand->chance_given_parent), value);
    }
}

NOT_INLINED void FOR_CAP(decide_from_cache)(const Traversal *t, const LimitBoard *board) {
    FOR_CAP(decide)(t, board, DECIDE_FROM_CACHE);
}

/* The third variant is compiled only once, for a variable cap, and the fixed caps call that copy. */
#if CAP_IS_FIXED
NOT_INLINED void FOR_CAP(decide_and_update_in_place)(const Traversal *t, const LimitBoard *board) {
    FOR_CAP(decide)(t, board, DECIDE_AND_UPDATE_IN_PLACE);
}
#else
NOT_INLINED void NAME(decide_in_any_mode)(const Traversal *t, const LimitBoard *board) {
    FOR_CAP(decide)(t, board, DECIDE_IN_ANY_MODE);
}
#endif

/* All three steps. */
static TARGET void FOR_CAP(limit_board)(const Traversal *t, LimitBoard *board) {
    if (board->opponent_cache) FOR_CAP(sum_prefixes_from_cache)(t, board);
    else FOR_CAP(sum_prefixes_from_weights)(t, board);
    FOR_CAP(make_terms)(t, board);
    /* The third step prefetches from where the first, which worked on a copy, stopped. */
    board->prefetch.offset += 64 * (board->end_hand - board->first_hand) * (N_SEQUENCES(CAP) / 2);
    if (board->traverser_cache) FOR_CAP(decide_from_cache)(t, board);
#if CAP_IS_FIXED
    else if (t->mode == UPDATE_REGRETS && !t->instant_regrets) FOR_CAP(decide_and_update_in_place)(t, board);
#endif
    else NAME(decide_in_any_mode)(t, board);
}

#undef FOR_EACH
#undef NOT_INLINED
#undef CAP
#undef CAP_IS_FIXED
#undef FOR_CAP
