/* From a hand to its index, in the order of Waugh 2013. docs/hand-index.md defines the order, with an example.
 *
 * Each suit of a hand has a *shape* (how many of its cards are in each group) and a *value* (which ranks they are).
 * Renaming the suits only reorders these four pairs, so sorting them forgets the names. The sorted shapes are the hand's
 * *configuration*, which picks a block of indices, and the sorted values give the place in that block. Suits of equal
 * shape form a *run*. Their values are a multiset, and are numbered together.
 *
 * Three encodings are used throughout:
 *
 *   card        4 * rank + suit
 *   card set    64 bits, with bit 16 * suit + rank for each card; one suit's 16 bits are a "rank mask"
 *   suit key    a shape's code above SHAPE_SHIFT and a value below it, so that keys sort by shape and then by value
 *
 * A shape's code has one digit for each group, with the first group's most significant.
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_HAND_INDEX_H
#define ABSTRACTION_HAND_INDEX_H

#include <stdint.h>

enum { MAX_GROUPS = 8, RANK_MASKS = 8192, SLOTS = 65536, SHAPE_SHIFT = 48 };

/* A loop over the suits, or their positions. At -O2, GCC would otherwise keep the loop, and its arrays in memory. */
#if defined(__GNUC__) && __GNUC__ >= 8
#define FOR_EACH_OF_FOUR(i) _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)
#else
#define FOR_EACH_OF_FOUR(i) for (int i = 0; i < 4; i++)
#endif

/* games/indexer.py fills these in. Each array has an entry for each *position*: the suits, by falling key. */
typedef struct {
    uint64_t key;           /* the four shape codes, the first in the top 16 bits */
    int64_t offset;         /* the first index of the block */
    int64_t stride[4];      /* how far the index moves for each step of the position's run */
    int64_t capacity[4];    /* how many values the position's shape has */
    int64_t left_in_run[4]; /* the suits from this one to the end of its run: 3, 2, 1 in a run of three */
} Configuration;

/* This holds no pointers, so that it can live in a numpy array or a file. */
typedef struct {
    int64_t ranks, suits, n_groups, n_configurations;
    int64_t groups[MAX_GROUPS];     /* cards in each group */
    int64_t shape_unit[MAX_GROUPS]; /* what one card of the group adds to a shape's code */
    int64_t choose[16][16];         /* binomial coefficients */
    uint8_t size[RANK_MASKS];       /* the number of ranks in a mask */
    uint16_t colex[RANK_MASKS];     /* a mask's number among those of its size, in colexicographic order */
    uint16_t slots[SLOTS];          /* a hash table from a configuration's key to its number + 1; 0 is an empty slot */
    Configuration configurations[]; /* by rising offset */
} IndexTables;

/* The ranks that a card set has in one suit. */
static inline uint64_t suit_mask(uint64_t cards, int64_t suit) { return cards >> 16 * suit & 0xffff; }

/* The card set of some valid cards. */
static inline uint64_t set_of_cards(const uint8_t *cards, int64_t count) {
    uint64_t set = 0;
    for (int64_t i = 0; i < count; i++) set |= UINT64_C(1) << (16 * (cards[i] & 3) + (cards[i] >> 2));
    return set;
}

/* Whether some numbers are all different cards of the deck. */
static inline int are_cards_of_deck(const IndexTables *tables, const uint8_t *cards, int64_t count) {
    /* These have a bit for each card's number. */
    uint64_t of_every_rank = (UINT64_C(1) << tables->suits) - 1, faults = 0;
    uint64_t undealt = of_every_rank * UINT64_C(0x1111111111111111) & ((UINT64_C(1) << 4 * tables->ranks) - 1);
    for (int64_t i = 0; i < count; i++) {
        uint64_t card = UINT64_C(1) << (cards[i] < 63 ? cards[i] : 63); /* 63 is in no deck */
        faults |= card & ~undealt;
        undealt &= ~card;
    }
    return !faults;
}

/* Where the search for a configuration starts: the top bits of its key times 2^64 over the golden ratio. */
static inline uint64_t slot_of(uint64_t key) { return key * UINT64_C(0x9E3779B97F4A7C15) >> 48; }

/* C(values + size - 1, size): how many multisets of 1 to 4 members can be drawn from that many values.
 * A multiset's number is the sum of multisets(v, k) over its members, where v is the k-th smallest. */
static inline int64_t multisets(int64_t values, int64_t size) {
    /* One formula serves for two sizes, because the CPU could not predict a branch between them. */
    if (size <= 2) return values * (values * (size - 1) + 1) >> (size - 1);
    if (size == 3) return (int64_t)((uint64_t)(values * (values + 1) * (values + 2)) / 6);
    return (int64_t)((uint64_t)(values * (values + 1) * (values + 2) * (values + 3)) / 24);
}

static inline void order_two(uint64_t *keys, int first, int second) {
    uint64_t a = keys[first], b = keys[second];
    keys[first] = a > b ? a : b;
    keys[second] = a < b ? a : b;
}

/* Put four suit keys in falling order, by a sorting network, which has no branches. */
static inline void sort_keys(uint64_t *keys) {
    order_two(keys, 0, 1);
    order_two(keys, 2, 3);
    order_two(keys, 0, 2);
    order_two(keys, 1, 3);
    order_two(keys, 1, 2);
}

/* Sort four suit keys in place, and return the configuration of their shapes. */
static inline const Configuration *sort_and_find(const IndexTables *tables, uint64_t *keys) {
    uint64_t shapes = 0;
    sort_keys(keys);
    FOR_EACH_OF_FOUR(position) shapes = shapes << 16 | keys[position] >> SHAPE_SHIFT;
    uint64_t slot = slot_of(shapes);
    while (tables->configurations[tables->slots[slot] - 1].key != shapes) slot = (slot + 1) & (SLOTS - 1);
    return &tables->configurations[tables->slots[slot] - 1];
}

/* The index of a hand, from its configuration and its four sorted suit keys. */
static inline int64_t index_of_keys(const Configuration *configuration, const uint64_t *keys) {
    int64_t index = configuration->offset;
    FOR_EACH_OF_FOUR(position) {
        int64_t value = (int64_t)(keys[position] & ((UINT64_C(1) << SHAPE_SHIFT) - 1));
        index += configuration->stride[position] * multisets(value, configuration->left_in_run[position]);
    }
    return index;
}

/* The index of a hand. Its cards come group by group, and must be different cards of the deck. */
static inline int64_t index_of_cards(const IndexTables *tables, const uint8_t *cards) {
    uint64_t keys[4] = {0, 0, 0, 0}, earlier_cards = 0;
    uint64_t radix[4] = {1, 1, 1, 1}; /* of each suit: what the current group's digit is worth in its value */
    for (int64_t group = 0; group < tables->n_groups; group++) {
        uint64_t group_cards = set_of_cards(cards, tables->groups[group]);
        for (int64_t i = 0; i < tables->groups[group]; i++) {
            /* The n-th lowest card of a suit adds C(its rank, n) to the digit. Ranks of earlier groups are skipped. */
            int64_t suit = cards[i] & 3, rank = cards[i] >> 2;
            uint64_t lower_ranks = (UINT64_C(1) << rank) - 1;
            int64_t free_rank = rank - tables->size[suit_mask(earlier_cards, suit) & lower_ranks];
            int64_t nth = tables->size[suit_mask(group_cards, suit) & lower_ranks] + 1;
            keys[suit] += radix[suit] * (uint64_t)tables->choose[free_rank][nth];
        }
        FOR_EACH_OF_FOUR(suit) {
            int64_t count = tables->size[suit_mask(group_cards, suit)];
            int64_t free_ranks = tables->ranks - tables->size[suit_mask(earlier_cards, suit)];
            keys[suit] += (uint64_t)(count * tables->shape_unit[group]) << SHAPE_SHIFT;
            radix[suit] *= (uint64_t)tables->choose[free_ranks][count];
        }
        earlier_cards |= group_cards;
        cards += tables->groups[group];
    }
    const Configuration *configuration = sort_and_find(tables, keys);
    return index_of_keys(configuration, keys);
}

#endif
