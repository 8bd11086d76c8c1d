/* From an Omaha hand to its entry in the index with merged suits. docs/hand-index.md defines the order.
 *
 * A suit is *live* if the board has, or can still get, enough cards of it for a flush, and is otherwise *dead*. On one
 * board, the *letters* are the unseen cards of the live suits, and then one for each rank, which stands for any dead card
 * of that rank. Boards and holes are card sets (see hand_index.h).
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_MERGED_INDEX_H
#define ABSTRACTION_MERGED_INDEX_H

#include "hand_index.h"

enum { HOLE_CARDS = 4 };

/* games/merged_index.py makes the arrays. */
typedef struct {
    const IndexTables *tables;     /* of the usual index, for the board alone */
    int64_t least_live;            /* the cards that a suit needs on the board to be live */
    const int32_t *board_of_class; /* the merged board of each class of that index */
    const int64_t *starts;         /* each merged board's first entry */
    const int64_t *list_starts;    /* [live letters of a board, 6]: where its holes with 0 to 4 live letters start, and end */
    /* The lists of dead letters of every length from 0 to 4 are numbered together, the shortest first. */
    const int64_t *dead_starts;    /* [6]: the first number of each length, and the end */
    const uint16_t *with_rank;     /* [lists, 16]: the list that has one more letter, of that rank */
} MergedIndex;

/* The position of the lowest bit that is set. There must be one. */
static inline int64_t lowest_set_bit(uint64_t bits) {
#if defined(__GNUC__) && !defined(ABSTRACTION_ONLY_C99)
    return __builtin_ctzll(bits);
#else
    int64_t position = 0;
    while (!(bits >> position & 1)) position++;
    return position;
#endif
}

/* C(count, chosen), for 1 to 4 chosen, and a count of at least chosen - 1. */
static inline int64_t binomial(int64_t count, int64_t chosen) { return multisets(count - chosen + 1, chosen); }

/* Write a word for each suit, in the order of the letters.
 *
 * From the top, in 16 bits each, it has the suit's number of board cards, their ranks, 3 less the suit, and the ranks of
 * the hole. So suits that the board does not tell apart keep their order, and every entry is some hand's. */
static inline void sort_suits(const MergedIndex *index, uint64_t board, uint64_t hole, uint64_t *suits) {
    FOR_EACH_OF_FOUR(suit) {
        uint64_t on_board = suit_mask(board, suit), count = index->tables->size[on_board];
        suits[suit] = count << 48 | on_board << 32 | (uint64_t)(3 - suit) << 16 | suit_mask(hole, suit);
    }
    sort_keys(suits);
}

/* The number of a merged board, from the words of sort_suits. */
static inline int64_t board_number(const MergedIndex *index, const uint64_t *suits) {
    uint64_t keys[4];
    FOR_EACH_OF_FOUR(suit)
        keys[suit] = suits[suit] >> 48 << SHAPE_SHIFT | index->tables->colex[suit_mask(suits[suit], 2)];
    const Configuration *configuration = sort_and_find(index->tables, keys);
    return index->board_of_class[index_of_keys(configuration, keys)];
}

/* Where, on a board with that many live letters, the holes start that have one list of live letters. */
static inline int64_t first_of_run(const MergedIndex *index, int64_t letters, int64_t n_live, int64_t live_number) {
    const int64_t *dead = index->dead_starts + HOLE_CARDS - n_live;
    return index->list_starts[letters * (HOLE_CARDS + 2) + n_live] + live_number * (dead[1] - dead[0]);
}

/* The entry of a valid hand. */
static inline int64_t entry_of(const MergedIndex *index, uint64_t hole, uint64_t board) {
    const IndexTables *tables = index->tables;
    uint64_t suits[4], dead_cards = 0;
    int64_t letters = 0, n_live = 0, live_number = 0, dead_list = 0;
    sort_suits(index, board, hole, suits);
    FOR_EACH_OF_FOUR(suit) {
        uint64_t on_board = suit_mask(suits[suit], 2), in_hole = suit_mask(suits[suit], 0);
        if (tables->size[on_board] < index->least_live || suit >= tables->suits) {
            dead_cards |= in_hole << 16 * suit;
            continue;
        }
        for (; in_hole; in_hole &= in_hole - 1) {
            int64_t rank = lowest_set_bit(in_hole);
            live_number += binomial(letters + rank - tables->size[on_board & ((UINT64_C(1) << rank) - 1)], ++n_live);
        }
        letters += tables->ranks - tables->size[on_board];
    }
    for (; dead_cards; dead_cards &= dead_cards - 1)
        dead_list = index->with_rank[16 * dead_list + lowest_set_bit(dead_cards) % 16];
    dead_list -= index->dead_starts[HOLE_CARDS - n_live];
    return index->starts[board_number(index, suits)] + first_of_run(index, letters, n_live, live_number) + dead_list;
}

/* The entry of a hand of `count` cards: the hole, and then the board. They must be different cards of the deck. */
static inline int64_t entry_of_cards(const MergedIndex *index, const uint8_t *cards, int64_t count) {
    return entry_of(index, set_of_cards(cards, HOLE_CARDS), set_of_cards(cards + HOLE_CARDS, count - HOLE_CARDS));
}

#endif
