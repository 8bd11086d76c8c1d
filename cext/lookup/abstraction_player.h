/* A poker bot, in a folder from `abstraction export DIR --format c --strategy`.
 *
 * Compile abstraction_player.c and abstraction.c into your program, as C99 or later. They need no other library.
 *
 *     abstraction_player *player;
 *     abstraction_turn turn = {"AsKd-7h9hQh", "r250c/r430", seed, hand_number, NULL};
 *     abstraction_action action;
 *     int status = abstraction_player_open("out/bot", &player);
 *     if (status == 0) status = abstraction_act(player, &turn, &action);
 *     puts(status < 0 ? abstraction_player_message(status) : action.text);
 *     abstraction_player_close(player);
 *
 * A negative result is an error of abstraction.h, or one of those below. An open player never changes and keeps nothing
 * between decisions, so any number of threads and tables may use it at once, until it is closed.
 */
#ifndef ABSTRACTION_PLAYER_H
#define ABSTRACTION_PLAYER_H

#include "abstraction.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    ABSTRACTION_OTHER_BUCKETS = -8, /* strategy.table and buckets.table are of different exports */
    ABSTRACTION_BAD_STAKES = -9,    /* an amount is out of range */
    ABSTRACTION_BAD_BETTING = -10,  /* the text is not betting in this game's notation, or a / is out of place */
    ABSTRACTION_ILLEGAL_FOLD = -11, /* a seat folds with nothing to call */
    ABSTRACTION_ILLEGAL_RAISE = -12, /* a raise is too small or too large, or none is allowed */
    ABSTRACTION_NOBODY_TO_ACT = -13, /* the hand is over, or a / must come next */
    ABSTRACTION_OTHER_ROUND = -14    /* the hand and the betting are of different rounds */
};

/* Where a decision came from. */
enum {
    ABSTRACTION_ON_TREE,    /* the strategy, after betting that its tree has */
    ABSTRACTION_TRANSLATED, /* the strategy, after other betting */
    ABSTRACTION_BY_RULE     /* the rule for where the tree has no answer, alone or with a veto */
};

typedef struct abstraction_player abstraction_player;

/* A table's chips, where they are not those of the solved game. Seats are in that game's order, and entries past its seats
 * and rounds are not read. No amount may pass 1,000,000,000. */
typedef struct {
    int64_t ante, blinds[10]; /* they must not all be 0 */
    int64_t stacks[10];       /* at the start of the hand. In a limit game, 0 is no bound */
    int64_t limit_bets[4];    /* each round's, only in a limit game */
} abstraction_stakes;

typedef struct {
    const char *hand;    /* of the seat that is to act, such as "AsKd-7h9hQh" */
    const char *betting; /* as the ACPC dealer writes it: f, c, and r with the seat's total for the whole hand, unless the
                            game is limit. A / ends a round */
    uint64_t seed;       /* it decides the random draws, so keep it from the opponents */
    uint64_t hand_number; /* the same all through a hand, and different for each, since equal turns get equal actions */
    const abstraction_stakes *stakes; /* or null */
} abstraction_turn;

typedef struct {
    char text[24]; /* "f", "c", "r" or such as "r1200" */
    int64_t total; /* what the seat has put in over the whole hand, once it has acted */
    int seat;      /* from 0 */
    int source;
} abstraction_action;

/* Open the folder's strategy.table and buckets.table, and return 0. On an error, *player is null. This checks the files'
 * sizes, the hand index and the tree, and does not read the buckets or the strategy. */
int abstraction_player_open(const char *folder, abstraction_player **player);

/* Read the buckets and the strategy, check them against their checksums, and return 0. Call it once before a match. */
int abstraction_player_verify(const abstraction_player *player);

/* The player may be null. */
void abstraction_player_close(abstraction_player *player);

/* Write a legal action for the seat whose turn it is, and return 0. */
int abstraction_act(const abstraction_player *player, const abstraction_turn *turn, abstraction_action *action);

/* A sentence that says what an error of these functions means. */
const char *abstraction_player_message(int64_t error);

#ifdef __cplusplus
}
#endif

#endif
