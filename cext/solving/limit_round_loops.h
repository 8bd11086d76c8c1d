/* The pass up of limit_round.h: its strategy caches and its loop over the boards. traversal_loops.h includes it. */

#define CAP t->tree.limit_cap
#define CAP_IS_FIXED 0
#define FOR_CAP(name) NAME(name##_any_cap)
#include "limit_round_steps.h"

/* The usual caps get copies of their own, which change the speed and never the result. Plain C does without them,
 * because it would take long to compile. */
#if PATH != PATH_BASELINE
#define CAP 1
#define CAP_IS_FIXED 1
#define FOR_CAP(name) NAME(name##_cap_1)
#include "limit_round_steps.h"

#define CAP 4
#define CAP_IS_FIXED 1
#define FOR_CAP(name) NAME(name##_cap_4)
#include "limit_round_steps.h"
#endif

/* Work out each bucket's chance of playing each sequence, and zero its sum. */
static TARGET void NAME(fill_opponent_cache)(const Traversal *t, lanes *cache) {
    const int64_t cap = t->tree.limit_cap;
    for (int64_t bucket = 0; bucket < t->opponent.n_buckets; bucket++) {
        const lanes *weights = VECTORS(t->opponent.weights) + bucket * N_SEQUENCES(cap);
        lanes *cached = cache + bucket * OPPONENT_CACHE_WIDTH(cap);
        NAME(sequence_reaches_any_cap)(t, REPEAT(1), weights, cached);
        cached[N_SEQUENCES(cap)] = ZERO;
    }
}

/* Add the play of all of each bucket's hands to the opponent's average. */
static TARGET void NAME(average_from_cache)(const Traversal *t, const lanes *cache) {
    const int64_t cap = t->tree.limit_cap;
    for (int64_t bucket = 0; bucket < t->opponent.n_buckets; bucket++) {
        const lanes *cached = cache + bucket * OPPONENT_CACHE_WIDTH(cap);
        lanes *average = VECTORS(t->opponent_average) + bucket * N_SEQUENCES(cap);
        lanes weight_in_average = MULTIPLY(cached[N_SEQUENCES(cap)], REPEAT(t->average_weight));
        for (int s = 0; s < N_SEQUENCES(cap); s++) ADD_PRODUCT(average[s], weight_in_average, cached[s]);
    }
}

/* Work out each bucket's chance of each action but the first, and zero the sums of their gains. */
static TARGET void NAME(fill_traverser_cache)(const Traversal *t, lanes *cache) {
    const int64_t cap = t->tree.limit_cap;
    for (int64_t bucket = 0; bucket < t->traverser.n_buckets; bucket++) {
        for (int n = 0; n <= cap; n++) {
            const int n_actions = N_ACTIONS(n, cap);
            const lanes *weights = VECTORS(t->traverser.weights) + bucket * N_SEQUENCES(cap) + FIRST_SEQUENCE(n);
            lanes *chances = cache + bucket * TRAVERSER_CACHE_WIDTH(cap) + FIRST_CACHED_ACTION(n);
            lanes *gain_sums = chances + N_CACHED_ACTIONS(cap);
            lanes total = NAME(positive_sum)(weights, n_actions);
            for (int a = 1; a < n_actions; a++) {
                chances[a - 1] = DIVIDE(NAME(positive_part)(weights[a]), total);
                gain_sums[a - 1] = ZERO;
            }
        }
    }
}

/* Add to each bucket's instant regrets: an action's summed gain, less the mean of those under the bucket's strategy. */
static TARGET void NAME(regrets_from_cache)(const Traversal *t, const lanes *cache) {
    const int64_t cap = t->tree.limit_cap;
    for (int64_t bucket = 0; bucket < t->traverser.n_buckets; bucket++) {
        for (int n = 0; n <= cap; n++) {
            const int n_actions = N_ACTIONS(n, cap);
            const lanes *chances = cache + bucket * TRAVERSER_CACHE_WIDTH(cap) + FIRST_CACHED_ACTION(n);
            const lanes *gain_sums = chances + N_CACHED_ACTIONS(cap);
            lanes *regrets = VECTORS(t->instant_regrets) + bucket * N_SEQUENCES(cap) + FIRST_SEQUENCE(n);
            lanes mean = MULTIPLY(chances[0], gain_sums[0]);
            if (n_actions == 3) ADD_PRODUCT(mean, chances[1], gain_sums[1]);
            regrets[0] = SUBTRACT(regrets[0], mean);
            for (int a = 1; a < n_actions; a++) regrets[a] = ADD(regrets[a], SUBTRACT(gain_sums[a - 1], mean));
        }
    }
}

/* Before the last round, a call's value comes from the next round. Fetch those of every hand on the board. */
OP void NAME(gather_next_round_values)(const Traversal *t, const LimitBoard *board) {
    lanes *value = VECTORS(board->next_round_values);
    for (int64_t hand = board->first_hand; hand < board->end_hand; hand++)
        for (int call = 0; call < N_CALLS(t->tree.limit_cap); call++)
            *value++ = NAME(value_from_next_round)(t, call, hand);
}

static TARGET void NAME(limit_pass_up)(const Traversal *t, int64_t first_board, int64_t end_board, float *scratch) {
    void (*three_steps)(const Traversal *, LimitBoard *) = NAME(limit_board_any_cap);
#if PATH != PATH_BASELINE
    if (t->tree.limit_cap == 1) three_steps = NAME(limit_board_cap_1);
    if (t->tree.limit_cap == 4) three_steps = NAME(limit_board_cap_4);
#endif
    LimitBoard board;
    divide_limit_scratch(t, scratch, &board);
    memset(board.prefixes, 0, N_SEQUENCES(t->tree.limit_cap) * sizeof(lanes)); /* position 0, the empty prefix */
    if (board.opponent_cache) NAME(fill_opponent_cache)(t, VECTORS(board.opponent_cache));
    if (board.traverser_cache) NAME(fill_traverser_cache)(t, VECTORS(board.traverser_cache));

    int64_t parents_fetched = 0;
    for (board.number = first_board; board.number < end_board; board.number++) {
        board.first_hand = t->hands.board_starts[board.number];
        board.end_hand = t->hands.board_starts[board.number + 1];
        board.prefetch = start_table_prefetch(t, board.first_hand);
        parents_fetched = prefetch_parents(t, board.first_hand, parents_fetched);
        if (board.next_round_values) NAME(gather_next_round_values)(t, &board);
        three_steps(t, &board);
    }

    if (board.opponent_cache && t->opponent_average) NAME(average_from_cache)(t, VECTORS(board.opponent_cache));
    if (board.traverser_cache && t->instant_regrets) NAME(regrets_from_cache)(t, VECTORS(board.traverser_cache));
}
