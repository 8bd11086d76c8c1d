/* The betting of a hand at a real table, where a raise may have any legal size.
 *
 * The rules are those of betting/state.py, and the tests hold the two against each other. A game's bet sizes, `no_limps`
 * and `max_callers` only prune its tree, so they mean nothing here.
 *
 * Dealers differ on a few raises. The player makes only those that all of them allow (raise_range), and accepts from
 * others those that any of them allows (accepted_range).
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_TABLE_H
#define ABSTRACTION_TABLE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { MOST_SEATS = 10, MOST_BETTING_ROUNDS = 4 };
enum { ALL_FOLDED = -1, ROUND_CALLED = -2 }; /* the actor at the end of a round: with one seat left, or with several */

/* A fold, a check or call, or else the total that a raise brings the seat to over the whole hand. */
typedef int64_t Action;
enum { FOLD_ACTION = -1, CALL_ACTION = 0 };

/* playing/table.py fills these in. Seats and rounds are numbered from 0. */
typedef struct {
    int64_t seats, rounds, is_limit, is_pot_limit;
    int64_t posted[MOST_SEATS]; /* the ante and the blind, or the whole stack if that is less */
    int64_t stacks[MOST_SEATS];
    int64_t first_seat[MOST_BETTING_ROUNDS], max_bets[MOST_BETTING_ROUNDS];
    int64_t least_bet[MOST_BETTING_ROUNDS]; /* the limit, or else the big blind */
} Rules;

typedef struct {
    int64_t spent[MOST_SEATS]; /* over the whole hand */
    int64_t pot, highest;      /* their sum, and the largest */
    int64_t full_raise;        /* the least that a seat with enough chips may raise by */
    int64_t dealers_least;     /* the ACPC dealer's least total for a raise, which a short all-in may leave lower */
    int64_t raises;            /* the bets and raises of this round. Blinds do not count */
    int32_t round, actor;
    /* These have a bit for each seat. */
    uint32_t in_hand;
    uint32_t can_bet; /* it is in the hand, and not all in */
    uint32_t waiting; /* it must act after the actor, even if nobody raises */
    uint32_t barred;  /* it may not raise, as it has faced only short all-ins since it acted */
} Table;

static inline int64_t fewer_chips(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t more_chips(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int has_seat(uint32_t seats, int64_t seat) { return seats >> seat & 1; }
static inline int has_two_seats(uint32_t seats) { return (seats & (seats - 1)) != 0; }

static inline int64_t chips_to_call(const Table *table) { return table->highest - table->spent[table->actor]; }

/* The pot that a raise is measured against. */
static inline int64_t pot_after_call(const Table *table) { return table->pot + chips_to_call(table); }

/* The second largest stack in the hand, which is the most that a bet can be called for. */
static inline int64_t effective_stack(const Rules *rules, uint32_t in_hand) {
    int64_t largest = 0, second = 0;
    for (int seat = 0; seat < rules->seats; seat++) {
        if (!has_seat(in_hand, seat)) continue;
        second = more_chips(second, fewer_chips(largest, rules->stacks[seat]));
        largest = more_chips(largest, rules->stacks[seat]);
    }
    return second;
}

/* Whether nobody acts again in this hand. After an all-in, that is so before the last round. */
static inline int is_betting_over(const Rules *rules, const Table *table) {
    if (table->actor != ROUND_CALLED) return table->actor == ALL_FOLDED;
    return table->round == rules->rounds - 1 || !has_two_seats(table->can_bet);
}

/* Give the turn to the first seat that is waiting, going round the table from `seat`. */
static inline void pass_turn(const Rules *rules, Table *table, int64_t seat) {
    table->actor = has_two_seats(table->in_hand) ? ROUND_CALLED : ALL_FOLDED;
    if (table->actor == ALL_FOLDED || !table->waiting) return;
    while (!has_seat(table->waiting, seat)) seat = seat + 1 < rules->seats ? seat + 1 : 0;
    table->actor = (int32_t)seat;
    table->waiting ^= 1u << seat;
}

static inline void open_round(const Rules *rules, Table *table) {
    table->raises = 0;
    table->barred = 0;
    table->full_raise = rules->least_bet[table->round];
    table->dealers_least = table->highest + table->full_raise;
    table->waiting = table->can_bet;
    pass_turn(rules, table, rules->first_seat[table->round]);
    /* A seat has no turn if all others are all in. But if their blinds put them so, the ACPC dealer asks for its check. */
    if (table->round && !has_two_seats(table->can_bet)) table->actor = ROUND_CALLED;
}

static inline void start_hand(const Rules *rules, Table *table) {
    memset(table, 0, sizeof *table);
    for (int seat = 0; seat < rules->seats; seat++) {
        table->pot += table->spent[seat] = rules->posted[seat];
        table->highest = more_chips(table->highest, rules->posted[seat]);
        table->in_hand |= 1u << seat;
        if (rules->posted[seat] < rules->stacks[seat]) table->can_bet |= 1u << seat;
    }
    open_round(rules, table);
}

/* The round must have been called, and must not be the last. */
static inline void start_next_round(const Rules *rules, Table *table) {
    table->round++;
    open_round(rules, table);
}

static inline Action largest_raise(const Rules *rules, const Table *table) {
    int64_t stack = rules->stacks[table->actor];
    if (rules->is_limit) return fewer_chips(stack, table->highest + rules->least_bet[table->round]);
    return rules->is_pot_limit ? fewer_chips(stack, table->highest + pot_after_call(table)) : stack;
}

/* Whether the actor may raise by the strictest rules. If so, write the least and the largest total. */
static inline int raise_range(const Rules *rules, const Table *table, Action *least, Action *largest) {
    *largest = largest_raise(rules, table);
    *least = fewer_chips(*largest, table->highest + table->full_raise);
    return *largest > table->highest && table->raises < rules->max_bets[table->round] &&
           !has_seat(table->barred, table->actor) && table->highest < effective_stack(rules, table->in_hand);
}

/* The same by the loosest rules. The ACPC dealer lets a short all-in reopen the betting, and allows a raise that nobody
 * has the chips to call. A no-limit game's `max_bets` may be only the depth of its tree. */
static inline int accepted_range(const Rules *rules, const Table *table, Action *least, Action *largest) {
    *largest = largest_raise(rules, table);
    *least = rules->is_limit ? *largest : fewer_chips(*largest, table->dealers_least);
    return *largest > table->highest && has_two_seats(table->can_bet) &&
           (!rules->is_limit || table->raises < rules->max_bets[table->round]);
}

static inline void apply_raise(const Rules *rules, Table *table, Action total) {
    uint32_t others = table->can_bet & ~(1u << table->actor), acted = others & (~table->waiting | table->barred);
    table->barred = 0;
    if (total == rules->stacks[table->actor])
        for (int seat = 0; seat < rules->seats; seat++)
            if (has_seat(acted, seat) && total - table->spent[seat] < table->full_raise) table->barred |= 1u << seat;
    table->waiting = others;
    table->raises++;
    table->full_raise = more_chips(table->full_raise, total - table->highest);
    table->dealers_least = more_chips(table->dealers_least, total + (total - table->highest));
    table->highest = total;
}

/* The action must be one that is accepted. */
static inline void apply_action(const Rules *rules, Table *table, Action action) {
    int seat = table->actor;
    if (action == FOLD_ACTION) {
        table->in_hand ^= 1u << seat;
    } else {
        if (action != CALL_ACTION) apply_raise(rules, table, action);
        int64_t total = fewer_chips(table->highest, rules->stacks[seat]);
        table->pot += total - table->spent[seat];
        table->spent[seat] = total;
    }
    if (action == FOLD_ACTION || table->spent[seat] == rules->stacks[seat]) table->can_bet ^= 1u << seat;
    pass_turn(rules, table, seat);
}

/* Betting as text, in the ACPC's notation: f, c, and r with its total unless the game is limit. A / ends a round. */

/* Why a step of the text cannot be taken. playing/table.py has a message for each, in this order. */
enum {
    NOT_AN_ACTION = 1,
    HAND_IS_OVER,
    ROUND_IS_OVER,
    ROUND_IS_NOT_OVER,
    CHECK_IS_FREE,
    MAY_NOT_RAISE,
    AMOUNT_IN_LIMIT,
    AMOUNT_IS_MISSING,
    RAISE_TOO_SMALL,
    RAISE_TOO_LARGE
};
enum { NEXT_ROUND = -2 }; /* a step that is no action */

typedef struct {
    const char *at, *end;
} Text;

static inline int starts_with_digit(const Text *text) { return text->at < text->end && *text->at >= '0' && *text->at <= '9'; }

static inline int read_raise(const Rules *rules, const Table *table, Text *text, Action *total) {
    Action least, largest;
    if (!accepted_range(rules, table, &least, &largest)) return MAY_NOT_RAISE;
    *total = largest;
    if (rules->is_limit) return starts_with_digit(text) ? AMOUNT_IN_LIMIT : 0;
    if (!starts_with_digit(text)) return AMOUNT_IS_MISSING;
    for (*total = 0; starts_with_digit(text); text->at++)
        if ((*total = *total * 10 + (*text->at - '0')) > largest) return RAISE_TOO_LARGE; /* so it never overflows */
    return *total < least ? RAISE_TOO_SMALL : 0;
}

/* Take one step off the front of a text that is not empty. Return 0, or why the step is illegal. */
static inline int read_step(const Rules *rules, const Table *table, Text *text, Action *step) {
    char letter = *text->at++;
    if (letter == '/') {
        *step = NEXT_ROUND;
        if (table->actor >= 0) return ROUND_IS_NOT_OVER;
        return table->actor == ROUND_CALLED && table->round < rules->rounds - 1 ? 0 : HAND_IS_OVER;
    }
    if (letter != 'f' && letter != 'c' && letter != 'r') return NOT_AN_ACTION;
    if (table->actor < 0) return is_betting_over(rules, table) ? HAND_IS_OVER : ROUND_IS_OVER;
    if (letter == 'r') return read_raise(rules, table, text, step);
    *step = letter == 'f' ? FOLD_ACTION : CALL_ACTION;
    return letter == 'f' && !chips_to_call(table) ? CHECK_IS_FREE : 0;
}

static inline void take_step(const Rules *rules, Table *table, Action step) {
    if (step == NEXT_ROUND) start_next_round(rules, table);
    else apply_action(rules, table, step);
}

/* Play a hand's betting from its start. Return 0, or why a step is illegal: the table and the text then stop before it. */
static inline int follow_betting(const Rules *rules, Text *text, Table *table) {
    start_hand(rules, table);
    while (text->at < text->end) {
        Text rest = *text;
        Action step;
        int fault = read_step(rules, table, &rest, &step);
        if (fault) return fault;
        take_step(rules, table, step);
        *text = rest;
    }
    return 0;
}

#endif
