/* Drives the exported player for test_c_player.py, as C or as C++.
 *
 * Each line of stdin is a request, and gets a line of results:
 *   open FOLDER | verify | stakes [25 NUMBERS] | act SEED NUMBER HAND BETTING | threads SEED NUMBER HAND BETTING | nulls
 * `threads` has several threads play a run of hand numbers at once, and gives 0 if they all agree.
 */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "abstraction_player.h"

enum { THREADS = 3, HANDS = 2000 };

static abstraction_player *player;
static abstraction_stakes stakes;
static abstraction_turn turn;

static void *play_many(void *totals) {
    abstraction_turn own = turn;
    abstraction_action action;
    for (int hand = 0; hand < HANDS; hand++, own.hand_number++) {
        if (abstraction_act(player, &own, &action)) abort();
        ((int64_t *)totals)[hand] = action.total;
    }
    return NULL;
}

static void print_threads(void) {
    static int64_t totals[THREADS][HANDS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, play_many, totals[i])) abort();
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    printf("%d", memcmp(totals[0], totals[1], sizeof totals[0]) || memcmp(totals[0], totals[2], sizeof totals[0]));
}

static void print_action(void) {
    abstraction_action action;
    int status = abstraction_act(player, &turn, &action);
    if (status) printf("%d", status);
    else printf("%s %lld %d %d", action.text, (long long)action.total, action.seat, action.source);
}

/* The texts have no room to spare, so that a sanitiser sees any read beyond them. */
static void with_turn(char *text, void (*print)(void)) {
    turn.seed = strtoull(text, &text, 10);
    turn.hand_number = strtoull(text, &text, 10);
    size_t length = strcspn(++text, " ");
    char *hand = strndup(text, length), *betting = strdup(text + length + 1);
    turn.hand = hand, turn.betting = betting;
    print();
    free(hand), free(betting);
}

static void read_stakes(char *text) {
    turn.stakes = *text ? &stakes : NULL;
    stakes.ante = strtoll(text, &text, 10);
    for (int i = 0; i < 10; i++) stakes.blinds[i] = strtoll(text, &text, 10);
    for (int i = 0; i < 10; i++) stakes.stacks[i] = strtoll(text, &text, 10);
    for (int i = 0; i < 4; i++) stakes.limit_bets[i] = strtoll(text, &text, 10);
}

static void print_nulls(void) {
    abstraction_player *other;
    abstraction_action action;
    abstraction_turn no_hand = {NULL, "", 0, 0, NULL}, no_betting = {"As", NULL, 0, 0, NULL}, whole = {"As", "", 0, 0, NULL};
    printf("%d %d %d %d %d %d", abstraction_player_open(NULL, &other), abstraction_player_open(".", NULL),
           abstraction_act(player, NULL, &action), abstraction_act(player, &no_hand, &action),
           abstraction_act(player, &no_betting, &action), abstraction_act(player, &whole, NULL));
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, stdin) > 0) {
        line[strcspn(line, "\n")] = 0;
        char *rest = line + strcspn(line, " ");
        if (*rest) *rest++ = 0;
        if (!strcmp(line, "open")) abstraction_player_close(player), printf("%d", abstraction_player_open(rest, &player));
        if (!strcmp(line, "verify")) printf("%d", abstraction_player_verify(player));
        if (!strcmp(line, "stakes")) read_stakes(rest), printf("0");
        if (!strcmp(line, "act")) with_turn(rest, print_action);
        if (!strcmp(line, "threads")) with_turn(rest, print_threads);
        if (!strcmp(line, "nulls")) print_nulls();
        printf("\n");
    }
    abstraction_player_close(player);
    free(line);
    return 0;
}
