/* How a player reads the betting at a real table as betting of its tree.
 *
 * The player follows two hands side by side: the real one, a Table, and the one that its strategy knows, a Reading. Each
 * real action moves the reading by one of the tree's. Bets are compared as shares of the pot, so the two hands need not
 * have the same chips. A bet of x pots between the tree's sizes A and B is read as A with probability
 *
 *     (B - x)(1 + A) / ((B - A)(1 + x)),
 *
 * and otherwise as B. That is the pseudo-harmonic translation of Ganzfried and Sandholm (2013). A check or call is size 0.
 *
 * The two hands can part, and then the reading keeps as close as it can:
 *
 *   at the table                                  in the tree
 *   a bet above the largest size                  the largest size
 *   a raise where the tree has none               a call
 *   a limp that the tree forbids                  the least raise
 *   another call that the tree forbids            a fold
 *   a fold where the tree has nothing to call     a check
 *   a seat is all in, or has folded               it checks and calls, or folds, whenever its turn comes
 *   the round ends first                          every seat checks or calls to its end
 *   a seat acts that has no turn in the tree      nothing. The next round may find it a turn again
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_READING_H
#define ABSTRACTION_READING_H

#include "layout.h"
#include "table.h"

/* The ROW of betting/round_trees.py. A decision's children are a fold, a check or call, and then the raises from the
 * least, of which any may be missing. */
typedef struct {
    int64_t pot;
    int32_t highest;
    int32_t spent;    /* by the seat whose action led here */
    int32_t child;    /* the first, counted from the tree's root; at a call, the number of the next round's tree */
    int32_t sequence; /* the first action's number, among the actor's in this tree */
    uint16_t in_hand;
    uint8_t actions;
    int8_t actor, mover;
} TreeNode;

/* One round of the solved game. Many histories share one tree, so only the different trees are here. A seat's columns go
 * history by history. So a decision's column is its `sequence`, plus the columns under every call that comes before one
 * of the calls that led to it. playing/tree_arrays.py makes the arrays. */
typedef struct {
    const TreeNode *nodes;          /* tree after tree */
    const int64_t *roots;           /* [trees] */
    const uint32_t *call_numbers;   /* [nodes]: how many calls come before it. The last round needs none */
    const uint32_t *columns_before; /* [calls][later rounds][seats]: those under the earlier calls of its tree */
    const float *strengths;         /* [buckets]: the share of all hands that have less equity, with ties as half */
    double strongest;               /* the largest of those */
    double luck;                    /* the share of a pot that the cards to come decide, whoever is ahead */
    const void *weights[MOST_SEATS]; /* doubles, floats or bytes */
    int64_t weight_bytes[MOST_SEATS];
    Layout layouts[MOST_SEATS];
} TreeRound;

typedef struct {
    Rules rules;   /* of the real game */
    Rules solved;  /* of the tree */
    int64_t shift; /* what takes a seat's number in the tree round the table to its real one */
    TreeRound rounds[MOST_BETTING_ROUNDS];
} Player;

/* Where one seat takes the hand to be. It has no padding, so two can be compared as bytes. */
typedef struct {
    double pots_bet[MOST_SEATS];        /* the sizes of each real seat's bets and raises, added up over the hand */
    int32_t nodes[MOST_BETTING_ROUNDS]; /* where each earlier round ended, and where this one is */
    int32_t round, root;
    int32_t seat;           /* the real seat that reads */
    int16_t is_translated;  /* some action was not exactly one of the tree's */
    int16_t has_unread_bet; /* since the seat last acted, a bet went past the tree, or was over twice its largest size */
} Reading;

static inline void start_reading(const Player *player, int seat, Reading *reading) {
    (void)player;
    memset(reading, 0, sizeof *reading);
    reading->seat = seat;
}

static inline const TreeNode *node_of(const Player *player, const Reading *reading) {
    return player->rounds[reading->round].nodes + reading->nodes[reading->round];
}

static inline int real_seat(const Player *player, const TreeNode *node) {
    int64_t seat = node->actor + player->shift;
    return (int)(seat < player->rules.seats ? seat : seat - player->rules.seats);
}

/* A decision of the tree. Its actions are numbered from 0. */
typedef struct {
    const TreeNode *node, *children;
    int has_fold, has_call, first_raise;
} Choice;

static inline Choice choice_at(const Player *player, const Reading *reading) {
    Choice choice;
    choice.node = node_of(player, reading);
    choice.children = player->rounds[reading->round].nodes + reading->root + choice.node->child;
    choice.has_fold = choice.children[0].in_hand != choice.node->in_hand;
    choice.has_call =
        choice.has_fold < choice.node->actions && choice.children[choice.has_fold].highest == choice.node->highest;
    choice.first_raise = choice.has_fold + choice.has_call;
    return choice;
}

/* The check or call, or the fold if the tree forbids a call. */
static inline int passive_action(const Choice *choice) { return choice->first_raise - 1; }

static inline void move_reading(const Choice *choice, int action, Reading *reading) {
    reading->nodes[reading->round] = reading->root + choice->node->child + action;
}

/* Move the reading up to the table's turn. Return whether the seat that acts there has a decision in the tree. */
static inline int catch_up(const Player *player, const Table *table, Reading *reading) {
    for (;;) {
        const TreeNode *node = node_of(player, reading);
        int is_behind = reading->round < table->round;
        if (node->actor >= 0) {
            int seat = real_seat(player, node);
            if (!is_behind && has_seat(table->can_bet, seat)) return seat == table->actor;
            Choice choice = choice_at(player, reading);
            move_reading(&choice, has_seat(table->in_hand, seat) ? passive_action(&choice) : 0, reading);
            reading->is_translated = 1;
        } else if (node->actor == ROUND_CALLED && is_behind) {
            reading->round++;
            reading->nodes[reading->round] = reading->root = (int32_t)player->rounds[reading->round].roots[node->child];
        } else {
            return 0;
        }
    }
}

/* The size of a raise in pots, at the table and in the tree. Chips that nobody could call do not count. */
static inline double size_at_table(const Player *player, const Table *table, Action total) {
    int64_t called = fewer_chips(total, effective_stack(&player->rules, table->in_hand));
    return (double)more_chips(0, called - table->highest) / (double)pot_after_call(table);
}

static inline double pot_before_raise(const Choice *choice, int action) {
    return (double)(choice->children[action].pot - (choice->children[action].highest - choice->node->highest));
}

static inline double size_in_tree(const Player *player, const Choice *choice, int action) {
    int64_t called = fewer_chips(choice->children[action].highest, effective_stack(&player->solved, choice->node->in_hand));
    return (double)(called - choice->node->highest) / pot_before_raise(choice, action);
}

/* The real total that is the same share of the pot as a raise of the tree, to the nearest chip. It may not be legal. */
static inline Action scaled_raise(const Table *table, const Choice *choice, int action) {
    double amount = choice->children[action].highest - choice->node->highest;
    double scaled = amount * (double)pot_after_call(table) / pot_before_raise(choice, action) + 0.5;
    return table->highest + (int64_t)(scaled < 1e18 ? scaled : 1e18);
}

/* The real raise that one of the tree's becomes, given the legal range. All-in stays all-in, unless that would more than
 * double its size in pots: the hands that shove for one pot are not those that should for ten. */
static inline Action real_raise(const Player *player, const Table *table, const Choice *choice, int action, Action least,
                                Action largest) {
    if (choice->children[action].highest == player->solved.stacks[choice->node->actor] &&
        size_at_table(player, table, largest) <= 2 * size_in_tree(player, choice, action))
        return largest;
    return fewer_chips(largest, more_chips(least, scaled_raise(table, choice, action)));
}

/* The tree's raise that the player meant by its own: the nearest in size of those that become it, or else of all. */
static inline int own_raise(const Player *player, const Table *table, const Choice *choice, Action total) {
    Action least, largest;
    raise_range(&player->rules, table, &least, &largest);
    double size = size_at_table(player, table, total), best_distance = 0;
    int best = 0, best_fits = -1;
    for (int action = choice->first_raise; action < choice->node->actions; action++) {
        int fits = real_raise(player, table, choice, action, least, largest) == total;
        double difference = size_in_tree(player, choice, action) - size, distance = difference < 0 ? -difference : difference;
        if (fits < best_fits || (fits == best_fits && distance >= best_distance)) continue;
        best = action, best_fits = fits, best_distance = distance;
    }
    return best;
}

/* Read a raise of `size` pots as the tree's action. A raise that is read as a smaller size counts as that. */
static inline void read_as(const Choice *choice, int action, const Table *table, double size, Reading *reading) {
    move_reading(choice, action, reading);
    reading->pots_bet[table->actor] += size;
    reading->has_unread_bet |= action < choice->first_raise;
}

static inline double read_raise_to(const Player *player, const Table *table, const Choice *choice, Action total,
                                   Reading *reading, Reading *other) {
    double size = size_at_table(player, table, total);
    int last = choice->node->actions - 1, above = choice->first_raise;
    for (int action = above; action <= last; action++) {
        if (scaled_raise(table, choice, action) != total) continue;
        read_as(choice, action, table, size, reading);
        return 1;
    }
    reading->is_translated = 1;
    if (above <= last && (table->actor == reading->seat || (player->rules.is_limit && player->solved.is_limit))) {
        read_as(choice, own_raise(player, table, choice, total), table, size, reading);
        return 1;
    }
    while (above <= last && size_in_tree(player, choice, above) < size) above++;
    int below = above - 1, is_below_all = above == choice->first_raise;
    double a = is_below_all ? 0 : size_in_tree(player, choice, below);
    if (above > last) {
        read_as(choice, last, table, size, reading);
        reading->has_unread_bet |= size > 2 * a;
        return 1;
    }
    double b = size_in_tree(player, choice, above);
    if (size == b || (is_below_all && !choice->has_call)) {
        read_as(choice, above, table, size, reading);
        return 1;
    }
    *other = *reading;
    read_as(choice, below, table, a, reading);
    read_as(choice, above, table, size, other);
    return (b - size) * (1 + a) / ((b - a) * (1 + size));
}

/* The tree's action for a real check or call. */
static inline int call_in_tree(const Player *player, const Choice *choice, const Reading *reading) {
    int is_limp = !reading->round && choice->node->highest == player->rounds[0].nodes[0].highest;
    int may_raise = choice->first_raise < choice->node->actions;
    return !choice->has_call && is_limp && may_raise ? choice->first_raise : passive_action(choice);
}

/* Move a reading by the action that the table's actor is about to take, and return the probability of the result. If
 * that is under 1, `other` is the reading that has the rest. */
static inline double read_action(const Player *player, const Table *table, Action action, Reading *reading, Reading *other) {
    double probability = 1;
    if (catch_up(player, table, reading)) {
        Choice choice = choice_at(player, reading);
        if (action > CALL_ACTION) {
            probability = read_raise_to(player, table, &choice, action, reading, other);
        } else {
            move_reading(&choice, action == FOLD_ACTION ? 0 : call_in_tree(player, &choice, reading), reading);
            reading->is_translated |= choice.has_fold != (chips_to_call(table) > 0) || (action == CALL_ACTION && !choice.has_call);
        }
    } else {
        reading->is_translated = 1;
        if (action > CALL_ACTION) {
            reading->pots_bet[table->actor] += size_at_table(player, table, action);
            reading->has_unread_bet = 1;
        }
    }
    if (table->actor == reading->seat) reading->has_unread_bet = 0;
    return probability;
}

/* The column of the first action of a reading's decision, in its actor's table. */
static inline int64_t column_of(const Player *player, const Reading *reading) {
    const TreeNode *node = node_of(player, reading);
    int64_t column = node->sequence;
    for (int round = 0; round < reading->round; round++) {
        const TreeRound *earlier = &player->rounds[round];
        int64_t call = earlier->call_numbers[reading->nodes[round]], later_rounds = player->solved.rounds - 1 - round;
        column += earlier->columns_before[(call * later_rounds + reading->round - 1 - round) * player->solved.seats + node->actor];
    }
    return column;
}

#endif
