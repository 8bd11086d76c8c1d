/* The sweep of opponents.h for two hole cards, a pair of ranks at a time. Its loop is in rank_pairs_loops.h.
 *
 * Without a flush, the sixteen holes of two ranks are equally strong, and only being suited can change their group. So
 * they are added to the sums at once. A hole that makes a flush is taken out again, and added where it belongs.
 *
 * Most of the sixteen also have the same results. Two cards of one rank are *alike* if neither is of the flush's suit,
 * and their suits have the same cards on the board, counting only the ranks with which being suited changes the group.
 * They then take the same holes from each group. So holes of alike cards, and of one group, share a row of results.
 *
 * The deck has four suits, a flush is never worse than the same ranks without one, and no board allows two flushes.
 */
#ifndef ABSTRACTION_RANK_PAIRS_H
#define ABSTRACTION_RANK_PAIRS_H

#include <stdint.h>
#include <string.h>

#include "group_counts.h"

/* A byte for each *pair of suits*, which is 4 * (the higher card's suit) + (the lower card's). */
typedef uint8_t BySuits __attribute__((vector_size(16), aligned(1)));

/* A card is 4 * rank + suit. Tables by two ranks are the same in either order. */
typedef struct {
    GroupCounts offsuit[13][13];  /* 1 for the group of an offsuit hole of two ranks, or of a pair */
    GroupCounts suited[13][13];   /* what to add to that if the hole is suited */
    GroupCounts with_card[13];    /* how many holes of each group have a given card of a rank */
    uint16_t suits_matter[13];    /* a bit for each other rank with which `suited` is not 0 */
    uint16_t rank_set[13][13];    /* as games.deck.Deck numbers them */
    uint16_t hole[13][13][4 * 4]; /* the number of the hole with those ranks, by their suits */
    uint8_t group[64 * 64];       /* the group of a hole, by (a card) << 6 | (the other) */
    const uint16_t *flushes;      /* a flush's strength, by the rank mask of its suit */
    int64_t ranks, hand_size;
} RankPairs;

/* What the sweep of one board writes. Rows come weakest first. */
typedef struct {
    uint16_t *row_of_hole;        /* [all holes]: the row of each live one */
    GroupCounts *scores, *totals; /* [rows], as in a GroupTask */
} SharedRows;

/* A *step* of the sweep is (a strength) << 14 | (its kind) << 12 | (a card) << 6 | (another of no higher rank). */
enum { ADD_RANKS, ADD_HOLE, REMOVE_HOLE, MOST_STEPS = 91 + 2 * 1326 };

static inline uint32_t step_of(uint32_t strength, int kind, int high, int low) {
    return strength << 14 | kind << 12 | high << 6 | low;
}

/* Sort steps by their strengths, seven bits at a time. */
static inline void sort_steps(uint32_t *steps, int64_t count) {
    uint32_t others[MOST_STEPS];
    uint16_t places[2][129] = {{0}};
    for (int64_t i = 0; i < count; i++) places[0][(steps[i] >> 14 & 127) + 1]++, places[1][(steps[i] >> 21) + 1]++;
    for (int digit = 0; digit < 127; digit++) places[0][digit + 1] += places[0][digit], places[1][digit + 1] += places[1][digit];
    for (int64_t i = 0; i < count; i++) others[places[0][steps[i] >> 14 & 127]++] = steps[i];
    for (int64_t i = 0; i < count; i++) steps[places[1][others[i] >> 21]++] = others[i];
}

/* What the sweep needs to know of a board. */
typedef struct {
    uint8_t live[13], n_live[13];    /* each rank's suits that are not on the board, as bits, and their number */
    BySuits as_high[13], as_low[13]; /* the sum of two of these gives each pair of suits the first that is alike */
    uint16_t alone[13][13];          /* a bit for each pair of suits that makes a flush */
    uint32_t steps[MOST_STEPS];
    int64_t n_steps;
} BoardSteps;

/* Add the two steps of each hole that a flush makes stronger. The board lacks `missing` cards of that suit for one. */
static inline void list_flushes(const RankPairs *pairs, uint64_t board, int suit, int missing, const uint16_t *strengths,
                                BoardSteps *found) {
    const uint64_t of_suit = UINT64_C(0xffff) << 16 * suit;
    const uint64_t live = ((UINT64_C(1) << pairs->ranks) - 1) * UINT64_C(0x0001000100010001) & ~board;
    uint64_t seconds = missing == 2 ? live & of_suit : live;
    for (uint64_t firsts = missing > 0 ? live & of_suit : live; firsts; firsts &= firsts - 1) {
        seconds ^= firsts & -firsts;
        for (uint64_t left = seconds; left; left &= left - 1) {
            const int a = __builtin_ctzll(firsts), b = __builtin_ctzll(left);
            const int first = a % 16 * 4 + a / 16, second = b % 16 * 4 + b / 16;
            const int high = first > second ? first : second, low = first + second - high;
            const uint16_t plain = strengths[pairs->rank_set[high / 4][low / 4]];
            const uint16_t flush = pairs->flushes[(board | (firsts & -firsts) | (left & -left)) >> 16 * suit & 0xffff];
            if (flush > plain) {
                found->alone[high / 4][low / 4] |= 1 << (high % 4 * 4 + low % 4);
                found->steps[found->n_steps++] = step_of(plain, REMOVE_HOLE, high, low);
                found->steps[found->n_steps++] = step_of(flush, ADD_HOLE, high, low);
            }
        }
    }
}

/* `strengths` are those of the rank sets on this board, flushes aside. */
static inline void list_steps(const RankPairs *pairs, uint64_t board, const uint16_t *strengths, BoardSteps *found) {
    int flush_suit = -1;
    found->n_steps = 0;
    memset(found->alone, 0, sizeof found->alone);
    for (int suit = 0; suit < 4; suit++) {
        const int missing = pairs->hand_size - __builtin_popcount(board >> 16 * suit & 0xffff);
        if (missing <= 2) list_flushes(pairs, board, flush_suit = suit, missing, strengths, found);
    }
    for (int high = 0; high < pairs->ranks; high++) {
        uint32_t marks[4], as_high[4], as_low[4] = {0}, live = 0;
        for (int suit = 0; suit < 4; suit++) {
            const uint32_t on_board = board >> 16 * suit & 0xffff;
            uint32_t alike = suit;
            marks[suit] = (on_board & pairs->suits_matter[high]) | (suit == flush_suit) << 15;
            for (int other = suit - 1; other >= 0; other--) alike = marks[other] == marks[suit] ? (uint32_t)other : alike;
            as_high[suit] = 4 * alike * 0x01010101;
            as_low[0] |= alike << 8 * suit;
            live |= (~on_board >> high & 1) << suit;
        }
        as_low[1] = as_low[2] = as_low[3] = as_low[0];
        memcpy(found->as_high + high, as_high, sizeof as_high);
        memcpy(found->as_low + high, as_low, sizeof as_low);
        found->live[high] = live, found->n_live[high] = __builtin_popcount(live);
        for (int low = 0; low <= high; low++) {
            found->steps[found->n_steps] = step_of(strengths[pairs->rank_set[high][low]], ADD_RANKS, 4 * high, 4 * low);
            found->n_steps += live && found->n_live[low] > (low == high);
        }
    }
    sort_steps(found->steps, found->n_steps);
}

typedef struct {
    /* Sweep one board, and return its number of rows. */
    int64_t (*sweep)(const RankPairs *, uint64_t board, const uint16_t *strengths, SharedRows out);
    ScoresToEquities scores_to_equities;
} RankPairLoops;

#define LOOPS_TYPE RankPairLoops
#define LOOPS_FILE "rank_pairs_loops.h"
#include "paths.h"

#endif
