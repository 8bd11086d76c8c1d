/* The fast pass up, for limit rounds of games with two hole cards.
 *
 * A *limit round* opens with no bet to call, and has one size for each bet, up to a cap. Such rounds are nearly all the
 * work of limit poker. This pass finds what general_round_loops.h does, up to rounding; read that file first.
 *
 * It is a second card-removal sweep, and is kept for its speed. On Numeral211 a CFR iteration is 3 times as fast with
 * it at 100/225/396 buckets, and 1.2 to 1.5 times as fast with no abstraction, where the tables stream from memory.
 * Those are CPU times on one thread of a 2.0 GHz Xeon with AVX-512, the two passes taking turns as they do in
 * `make bench ONLY=limit_rounds`. On an EPYC with AVX2 it is 1.4 times as fast with those buckets, and 1.2 times with
 * none. Four ideas make the difference.
 *
 *
 * 1. The tree is known, so loops over it unroll and a hand's values stay in registers.
 *
 * Each seat has one *opening decision*, to check or to make bet 1: at the root for the seat that opens, and after a
 * check for the other. Each seat also has exactly one decision *facing bet n*, for each n from 1 to the cap. A seat's
 * decisions are numbered 0 for the opening one and n for the others, and its sequences run:
 *
 *     decision    opening        facing bet 1           facing bet 2           ...    facing the cap
 *     action      check  bet 1   fold  call  bet 2      fold  call  bet 3             fold  call
 *     sequence    0      1       2     3     4          5     6     7          ...          3 * cap
 *
 * The leaves are the calls (with check-check as call 0) and then the folds. Each kind is in the order of the opponent's
 * last sequence, whose reach is the leaf's. The macros below do this numbering.
 *
 *
 * 2. A hand's value at a leaf splits into a term for each of its cards, which many hands share.
 *
 * Take one leaf. Let T be the opponent's total reach, and P(g) its prefix sum over the tie groups up to and
 * including g. Let T_c and P_c(g) be the same over the holes that hold card c. Take a hole {a, b} in group g, and let R
 * be the opponent's reach with that very hole. Then:
 *
 *     at a fold, the reach of the possible holes is   T - T_a - T_b + R   =   U_a + U_b + R,
 *         where U_c = T / 2 - T_c;
 *     at a showdown, weaker less stronger is P(g-1) - (T - P(g)), less the same for a and for b, or   S_a(g) + S_b(g),
 *         where S_c(g) = (P(g-1) + P(g)) / 2 - (P_c(g-1) + P_c(g)) - U_c.
 *
 * So a card's terms are worked out once for each tie group that it occurs in, and a hand only adds two of them.
 *
 *
 * 3. The values of the folds are merged into those of the calls, which halves what a hand has to add up.
 *
 * Write the traverser's values at the leaves as X for check-check, C(n) and F(n) when it calls or folds to bet n, and
 * K(n) and G(n) when the opponent does. Let V(n) be the value of its decision facing bet n. Anything past the cap is 0.
 * There a fold is worth F(n), a call C(n), and a raise G(n+1) + K(n+1) + V(n+2). Regrets and best responses depend only
 * on differences between actions, so measure each from the fold, and call that its *gain*. With W(n) = V(n) - F(n):
 *
 *     the gain of a call is    C'(n),                 where C'(n) = C(n) - F(n);
 *     the gain of a raise is   K'(n+1) + W(n+2),      where K'(n) = K(n) + G(n) + F(n+1) - F(n-1), and F(0) = 0.
 *
 * Let X' = X + F(1). If the traverser opens, a check is worth X + V(1) = X' + W(1), and a bet K'(1) + W(2). Otherwise
 * the root is worth V(1) plus the opening decision, between X and K'(1) + W(2). Then F(1) is added to K'(1) too, so
 * that the root is worth W(1) plus a decision between X' and K'(1) + W(2).
 *
 * Only the merged values X', C' and K' are left. They are linear in the leaves' values, so the folds' U_c can be merged
 * once for each card, and only R for each hand.
 *
 *
 * 4. Where many hands share each bucket, regret matching is done once for each bucket, into a *strategy cache*.
 *
 * Regrets and the average are linear in what the hands contribute. So the cache also sums those contributions, and they
 * are turned into regrets and averages once, after the last board.
 *
 *
 * A board takes three steps, which are in limit_round_steps.h:
 *
 *     sum_prefixes   Each hand finds the opponent's reach, and adds it to P and to P_c for its two cards.
 *     make_terms     Each P_c(g) is replaced by the card's share of the merged values in that tie group.
 *     decide         Each hand adds its two cards' shares and its own R, and makes the traverser's decisions.
 *
 * limit_layout.h says where the P_c(g) are kept. limit_round_loops.h has the caches and the loop over the boards.
 */

/* solving/exact/chunks.py has the same MOST_LIMIT_CAP. */
enum { MOST_LIMIT_CAP = 8, MOST_LIMIT_SEQUENCES = 3 * MOST_LIMIT_CAP + 1 };

/* A seat gets a strategy cache if it has at least this many hands for each bucket. */
enum { LEAST_HANDS_TO_CACHE = 16 };

#define N_SEQUENCES(cap) (3 * (cap) + 1)
#define N_CALLS(cap) (2 * (cap) + 1)
#define N_FOLDS(cap) (2 * (cap))

/* A seat's decision n, and its sequences. */
#define N_ACTIONS(n, cap) ((n) && (n) < (cap) ? 3 : 2)
#define FIRST_SEQUENCE(n) ((n) ? 3 * (n) - 1 : 0)
#define CHECK_SEQUENCE 0
#define BET_SEQUENCE(n) (3 * (n) - 2)

/* Leaves, numbered among the calls or among the folds. Fold f is leaf N_CALLS + f of the tree. */
#define BOTH_CHECK 0
#define TRAVERSER_CALLS(n) (2 * (n) - 1)
#define OPPONENT_CALLS(n) (2 * (n))
#define TRAVERSER_FOLDS(n) (2 * (n) - 2)
#define OPPONENT_FOLDS(n) (2 * (n) - 1)

/* The opponent's last sequence at a leaf: 0, 1, 3, 4, 6, ... for the calls, and 1, 2, 4, 5, ... for the folds. */
#define SEQUENCE_AT_CALL(call) ((call) + (call) / 2)
#define SEQUENCE_AT_FOLD(fold) ((fold) + 1 + (fold) / 2)

/* A bucket in the opponent's cache has the chance of playing each sequence from the start of the round. One more vector
 * follows: the sum over the bucket's hands of their probability times their reach at the start of the round. */
#define OPPONENT_CACHE_WIDTH(cap) (N_SEQUENCES(cap) + 1)

/* A bucket in the traverser's cache leaves out each decision's first action, whose gain is 0. It has the chance of each
 * other action, and then for each of those the sum over the bucket's hands of their probability times its gain. */
#define N_CACHED_ACTIONS(cap) (2 * (cap))
#define FIRST_CACHED_ACTION(n) ((n) ? 2 * (n) - 1 : 0)
#define TRAVERSER_CACHE_WIDTH(cap) (2 * N_CACHED_ACTIONS(cap))

/* Which copy of the third step runs. The first two are the common cases, and test no mode for each hand. */
enum { DECIDE_FROM_CACHE, DECIDE_AND_UPDATE_IN_PLACE, DECIDE_IN_ANY_MODE };

#include "limit_round_prefetch.h"

/* The board that is being worked on, and the scratch space. */
typedef struct {
    int64_t number, first_hand, end_hand;
    float *card_terms;        /* [subset classes][sequences]: for class 0, T / 2 by sequence; for the others, the part
                               * of the card's terms that is the same in every tie group, by call */
    float *prefixes;          /* [positions][sequences]: P_c(g); after make_terms, each call's term at its sequence */
    float *own_fold_reaches;  /* [hands][folds]: R */
    float *group_midpoints;   /* [tie groups][calls]: (P(g-1) + P(g)) / 2 */
    float *next_round_values; /* [hands][calls]; NULL in the last round */
    float *opponent_cache;    /* [buckets][OPPONENT_CACHE_WIDTH], or NULL */
    float *traverser_cache;   /* [buckets][TRAVERSER_CACHE_WIDTH], or NULL */
    TablePrefetch prefetch;
} LimitBoard;

/* The next `vectors` of the scratch space, or NULL if that is none. */
static inline float *take_vectors(float *scratch, int64_t *used, int64_t vectors) {
    float *taken = scratch && vectors ? scratch + 16 * *used : NULL;
    *used += vectors;
    return taken;
}

/* Point the board's arrays into the scratch space, and return how many vectors they take. With NULL it only counts. */
static inline int64_t divide_limit_scratch(const Traversal *t, float *scratch, LimitBoard *board) {
    const int64_t cap = t->tree.limit_cap, hands = t->hands.most_on_a_board;
    const int64_t most_cached = t->hands.count / LEAST_HANDS_TO_CACHE;
    const int64_t opponent_cached = t->opponent.n_buckets <= most_cached ? t->opponent.n_buckets : 0;
    const int64_t traverser_cached =
        t->traverser.n_buckets <= most_cached && t->mode != BEST_RESPONSE ? t->traverser.n_buckets : 0;
    int64_t used = 0;
    board->card_terms = take_vectors(scratch, &used, t->hands.n_subset_classes * N_SEQUENCES(cap));
    board->prefixes = take_vectors(scratch, &used, t->limit.most_positions * N_SEQUENCES(cap));
    board->own_fold_reaches = take_vectors(scratch, &used, hands * N_FOLDS(cap));
    board->group_midpoints = take_vectors(scratch, &used, hands * N_CALLS(cap));
    board->next_round_values = take_vectors(scratch, &used, t->next_values ? hands * N_CALLS(cap) : 0);
    board->opponent_cache = take_vectors(scratch, &used, opponent_cached * OPPONENT_CACHE_WIDTH(cap));
    board->traverser_cache = take_vectors(scratch, &used, traverser_cached * TRAVERSER_CACHE_WIDTH(cap));
    return used;
}
