/* What a player does at its turn. It knows its cards only as a bucket, and as a seed for its draws.
 *
 * It plays its strategy at the decision that it reads the hand as (reading.h), and turns the tree's action into a legal
 * one. A fold becomes a check if that is free, and a raise becomes a call if none is allowed.
 *
 * Where the tree has no answer, one *rule* plays, by pot odds. It takes an opponent whose bets in this hand add up to x pots
 * to hold one of the best 1 / (1 + x) of all hands, or 30% of the time any hand at all. That gives the player's chance of
 * being ahead. If that is 80% and nobody has bet, it bets the pot. It calls if its equity is worth the price, or if no
 * bucket is stronger than its own.
 *
 * The rule plays alone if the seat has no decision in the tree, or one that the solve never reached. It also has a veto
 * where the strategy would put in chips against a bet that the tree does not show, would call only for want of a raise,
 * or would fold at under half of the tree's price.
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_DECISION_H
#define ABSTRACTION_DECISION_H

#include "reading.h"
#include "split_mix.h"

enum { MOST_TREE_ACTIONS = 32, MOST_OPTIONS = MOST_TREE_ACTIONS + 3 };
enum { FOLD_OPTION, CALL_OPTION };
enum { ON_TREE, TRANSLATED, BY_RULE }; /* where a decision came from */

#define NARROWEST_RANGE 0.2
#define SHARE_OF_BLUFFS 0.3
#define CHANCE_TO_BET 0.8

/* A turn as far as it is the same for every bucket. */
typedef struct {
    int count;
    Action actions[MOST_OPTIONS]; /* all different: the fold, even if it is not legal, the call, and then the raises */
    int round, is_translated;

    int tree_actions; /* 0 if the seat has no decision in the tree */
    int tree_seat;
    int64_t column;
    uint8_t option_of[MOST_TREE_ACTIONS];
    uint32_t vetoable; /* a bit for each of the tree's actions that the rule may veto: a fold by calling, others by folding */

    double price; /* the call's share of the pot that it could win */
    int opponents;
    double ranges[MOST_SEATS]; /* of each opponent: the share of all hands, from the best, that it is taken to hold */
    int bet_option;            /* the rule's bet, or else its check or call */
} Options;

static inline int option_for(Options *options, Action action) {
    int option = 0;
    while (option < options->count && options->actions[option] != action) option++;
    if (option == options->count) options->actions[options->count++] = action;
    return option;
}

/* The call's share of the pot that it could win. */
static inline double price_at_table(const Player *player, const Table *table) {
    int64_t total = fewer_chips(table->highest, player->rules.stacks[table->actor]), pot = total;
    for (int seat = 0; seat < player->rules.seats; seat++)
        if (seat != table->actor) pot += fewer_chips(table->spent[seat], total);
    return (double)(total - table->spent[table->actor]) / (double)pot;
}

/* The same at a decision that has a fold. The tree does not know its side pots, so this may be too low but never too high. */
static inline double price_in_tree(const Player *player, const Choice *choice) {
    int64_t call = fewer_chips(choice->node->highest, player->solved.stacks[choice->node->actor]) - choice->children[0].spent;
    return (double)call / (double)(choice->node->pot + call);
}

/* Later cards change which hands are best. So a range is under NARROWEST_RANGE only if the bet to be called would alone
 * make it so. A bet of x pots has the price x / (1 + 2x). */
static inline void weigh_opponents(const Player *player, const Table *table, const Reading *reading, Options *options) {
    double by_price = (1 - 2 * options->price) / (1 - options->price);
    double narrowest = by_price < NARROWEST_RANGE ? by_price : NARROWEST_RANGE;
    options->opponents = 0;
    for (int seat = 0; seat < player->rules.seats; seat++) {
        if (seat == table->actor || !has_seat(table->in_hand, seat)) continue;
        double range = 1 / (1 + reading->pots_bet[seat]);
        options->ranges[options->opponents++] = range > narrowest ? range : narrowest;
    }
}

/* The table's actor must be the seat that reads. */
static inline void find_options(const Player *player, const Table *table, const Reading *so_far, Options *options) {
    Reading reading = *so_far;
    Action least, largest;
    int may_raise = raise_range(&player->rules, table, &least, &largest), faces_bet = chips_to_call(table) > 0;
    options->count = 2;
    options->actions[FOLD_OPTION] = FOLD_ACTION;
    options->actions[CALL_OPTION] = CALL_ACTION;
    options->round = table->round;
    options->tree_actions = options->tree_seat = 0;
    options->column = options->vetoable = 0;
    options->price = price_at_table(player, table);
    if (catch_up(player, table, &reading)) {
        Choice choice = choice_at(player, &reading);
        int is_bet_unseen = reading.has_unread_bet || !choice.has_fold;
        options->tree_actions = choice.node->actions;
        options->tree_seat = choice.node->actor;
        options->column = column_of(player, &reading);
        for (int action = 0; action < options->tree_actions; action++) {
            int is_fold = action < choice.has_fold, is_raise = action >= choice.first_raise;
            Action real = is_fold && faces_bet ? FOLD_ACTION : CALL_ACTION;
            if (is_raise && may_raise) real = real_raise(player, table, &choice, action, least, largest);
            options->option_of[action] = (uint8_t)option_for(options, real);
            int is_in_doubt =
                is_fold ? 2 * options->price < price_in_tree(player, &choice) : is_bet_unseen || (is_raise && !may_raise);
            if (faces_bet && is_in_doubt) options->vetoable |= 1u << action;
        }
    }
    options->is_translated = reading.is_translated;
    weigh_opponents(player, table, &reading, options);
    Action pot_bet = fewer_chips(largest, more_chips(least, table->highest + pot_after_call(table)));
    options->bet_option = may_raise && !table->raises ? option_for(options, pot_bet) : CALL_OPTION;
}

static inline int option_by_rule(const TreeRound *round, const Options *options, int64_t bucket) {
    double strength = round->strengths[bucket], ahead = 1;
    for (int opponent = 0; opponent < options->opponents; opponent++) {
        double of_range = 1 - (1 - strength) / options->ranges[opponent];
        ahead *= SHARE_OF_BLUFFS * strength + (1 - SHARE_OF_BLUFFS) * (of_range > 0 ? of_range : 0);
    }
    if (ahead >= CHANCE_TO_BET) return options->bet_option;
    double equity = round->luck / (options->opponents + 1) + (1 - round->luck) * ahead;
    return equity >= options->price || strength >= round->strongest ? CALL_OPTION : FOLD_OPTION;
}

static inline double weight_at(const TreeRound *round, int seat, int64_t cell) {
    if (round->weight_bytes[seat] == 1) return ((const uint8_t *)round->weights[seat])[cell];
    if (round->weight_bytes[seat] == 4) return ((const float *)round->weights[seat])[cell];
    return ((const double *)round->weights[seat])[cell];
}

/* Write the probability of each option for one bucket, and return where they came from. */
static inline int option_probabilities(const Player *player, const Options *options, int64_t bucket, double *probabilities) {
    const TreeRound *round = &player->rounds[options->round];
    int64_t first_cell = cell_of(&round->layouts[options->tree_seat], bucket, options->column);
    int source = options->is_translated ? TRANSLATED : ON_TREE;
    double total = 0;
    for (int option = 0; option < options->count; option++) probabilities[option] = 0;
    for (int action = 0; action < options->tree_actions; action++) {
        double weight = weight_at(round, options->tree_seat, first_cell + action);
        if (!(weight > 0)) continue;
        int option = options->option_of[action];
        if (options->vetoable >> action & 1) {
            source = BY_RULE;
            if (option_by_rule(round, options, bucket) == FOLD_OPTION) option = FOLD_OPTION;
            else if (option == FOLD_OPTION) option = CALL_OPTION;
        }
        probabilities[option] += weight;
        total += weight;
    }
    if (!total) {
        probabilities[option_by_rule(round, options, bucket)] = 1;
        return BY_RULE;
    }
    for (int option = 0; option < options->count; option++) probabilities[option] /= total;
    return source;
}

/* One seat in one hand. Its draws follow from a hash of the seed, the hand's number, its hole and the betting so far. So
 * going through the betting again gives the same reading, and nothing need be kept between decisions. */
typedef struct {
    Reading reading;
    uint64_t hash;
} Seat;

/* `hole` has a bit for each of the seat's own cards. */
static inline void take_seat(const Player *player, int number, uint64_t seed, uint64_t hand_number, uint64_t hole, Seat *seat) {
    start_reading(player, number, &seat->reading);
    seat->hash = stream(stream(seed, hand_number), hole);
}

/* Call this for every action of the hand, the seat's own too, before it is applied to the table. */
static inline void watch_action(const Player *player, const Table *table, Action action, Seat *seat) {
    Reading other;
    uint64_t random = seat->hash = stream(seat->hash, (uint64_t)action);
    double probability = read_action(player, table, action, &seat->reading, &other);
    if (probability < 1 && uniform(&random) >= probability) seat->reading = other;
}

/* Draw the seat's action. `cards` has a bit for each card that it can see. */
static inline Action choose_action(const Player *player, const Table *table, const Seat *seat, uint64_t cards,
                                   int64_t bucket, int *source) {
    Options options;
    double probabilities[MOST_OPTIONS];
    find_options(player, table, &seat->reading, &options);
    *source = option_probabilities(player, &options, bucket, probabilities);
    uint64_t random = stream(~seat->hash, cards);
    double left = uniform(&random);
    int chosen = CALL_OPTION;
    for (int option = 0; option < options.count && left >= 0; option++) {
        if (probabilities[option] > 0) chosen = option;
        left -= probabilities[option];
    }
    return options.actions[chosen];
}

/* The action of the seat whose turn it is after some betting, which `follow_betting` must have accepted. */
static inline Action action_after(const Player *player, Text betting, int actor, uint64_t seed, uint64_t hand_number,
                                  uint64_t hole, uint64_t cards, int64_t bucket, int *source) {
    Table table;
    Seat seat;
    start_hand(&player->rules, &table);
    take_seat(player, actor, seed, hand_number, hole, &seat);
    while (betting.at < betting.end) {
        Action step = NEXT_ROUND;
        read_step(&player->rules, &table, &betting, &step);
        if (step != NEXT_ROUND) watch_action(player, &table, step, &seat);
        take_step(&player->rules, &table, step);
    }
    return choose_action(player, &table, &seat, cards, bucket, source);
}

#endif
