/* The betting tree and the tables of vector Monte Carlo CFR. solving/sampled/sections.py cuts the tree.
 *
 * A *section* is a few connected decisions of one round. Its *children* are the sections that follow it, later in the
 * round or in the next. Sections that are cut from the same place of the same round's tree share a Shape.
 *
 * A section's work has a *slot* for each sequence. Slots 0 and 1 are the two seats as they enter it:
 *
 *     | seat 0 | seat 1 | seat 0's sequences | seat 1's sequences |
 *
 * Its regrets lie together, as the 16-bit numbers of narrow_numbers.h. Vector loads and stores run past a row's end, so
 * padding keeps them out of a table that another thread may be changing:
 *
 *     | seat 0's [buckets, sequences] | padding | seat 1's [buckets, sequences] | padding |
 *
 * Most sections of a wide tree are visited too seldom to learn a strategy for each bucket. So buckets that are alike
 * start out sharing a row, and each row is split in two whenever the section has had enough visits. A bucket's *rank*
 * is its place in the order of solving/sampled/ranking.py, and its row is rank >> shift:
 *
 *     rank       0  1  2  3  4  5  6  7
 *     shift 2  [     0     ][     1     ]
 *     shift 1  [ 0  ][ 1  ][ 2  ][ 3  ]
 *
 * A shared row holds the mean over its buckets. The average strategy stays in its plain tables, by bucket. There a
 * shared row is that of its lowest rank, until spread_average of section_tables.pyx copies it to the others.
 */
#ifndef ABSTRACTION_SECTIONS_H
#define ABSTRACTION_SECTIONS_H

#include <stdint.h>
#include <string.h>

#include "narrow_numbers.h"

/* The largest section is a decision of 32 actions, each of which is answered by a fold or a call. */
enum { ROW_PADDING = 8, MAX_WIDTH = 64, MAX_SLOTS = 2 + 32 + MAX_WIDTH + ROW_PADDING, MAX_CHILDREN = 64 };

typedef struct {
    int32_t parent; /* the slot of the seat's last action before this one */
    int32_t first;  /* the slot of the first action; the others follow it */
    int32_t actions;
} Decision;

/* A way out of a section. */
typedef struct {
    int32_t slots[2]; /* of each seat's last action */
    float amount;     /* after a fold, what the first seat wins; otherwise half the pot */
    int32_t rake;
    int32_t child; /* counted from this section if it is in the same round, and from `first_next` if not */
    float stake;   /* how much the child matters, which rises with its pot */
} End;

typedef struct {
    int32_t round;
    int32_t first_decision, decisions; /* parents come first */
    /* The Ends are the folds, then the others. Those start with the children, and the children with `same_round`. */
    int32_t first_end, folds, others, children, same_round;
    int32_t widths[2];    /* each seat's sequences */
    int32_t first_column; /* in Tables.columns */
} Shape;

typedef struct {
    int32_t shape;
    int32_t first_next; /* the first section of the next round that follows its history */
} Placing;

/* Where a section's numbers lie. */
typedef struct {
    int64_t first_regret, first_scale;
    int32_t levels[2];  /* of each seat, in Tables.levels */
    int32_t columns[2]; /* where its history's sequences start in the table of each seat's level */
} Storage;

typedef struct { uint32_t shift, visits; } Sharing;

/* One level of one round (solving/layout.py). A round with no levels has one, whose buckets are the round's. */
typedef struct {
    int64_t buckets;
    int64_t first_average[2], strides[2]; /* of each seat's table */
    int64_t first_rank;                   /* in Tables.ranks */
    int64_t first_bucket;                 /* in Tables.bucket_of_rank */
} Level;

typedef struct {
    const Placing *placings; /* by section */
    const Storage *storages; /* by section */
    const Shape *shapes;
    const Decision *decisions;
    const End *ends;
    const int32_t *columns; /* of each slot from 2 on, counted from the start of its history's */
    const Level *levels;
    const uint32_t *ranks;          /* for each level, and each of its round's buckets: the rank of its bucket there */
    const uint32_t *bucket_of_rank; /* for each level */
    const float *bucket_weights;    /* laid out as `ranks`: what each bucket's regrets are multiplied by */
    Sharing *sharings; /* [sections, 2] */
    int16_t *regrets;
    float *scales, *average;
} Tables;

/* One seat's part of a Section. */
typedef struct {
    int64_t width, first_slot, level, buckets;
    const uint32_t *ranks, *bucket_of_rank;
    const float *bucket_weights;
    int16_t *regrets;
    float *scales;
    float *average; /* its history's first column, in bucket 0 */
    int64_t stride; /* from one bucket's average to the next */
    const int32_t *columns;
    Sharing *sharing;
    int shift;
} Side;

/* A section, with all that belongs to it looked up. */
typedef struct {
    int64_t number, first_next, slots;
    const Shape *shape;
    const Decision *decisions;
    const End *folds, *others;
    Side sides[2];
} Section;

static inline void open_section(const Tables *tables, int64_t number, Section *section) {
    const Placing *placing = tables->placings + number;
    const Shape *shape = section->shape = tables->shapes + placing->shape;
    const Storage *storage = tables->storages + number;
    int16_t *regrets = tables->regrets + storage->first_regret;
    section->number = number, section->first_next = placing->first_next;
    section->slots = 2 + shape->widths[0] + shape->widths[1];
    section->decisions = tables->decisions + shape->first_decision;
    section->folds = tables->ends + shape->first_end, section->others = section->folds + shape->folds;
    for (int seat = 0; seat < 2; seat++) {
        const Level *level = tables->levels + storage->levels[seat];
        const int64_t before = seat * shape->widths[0];
        section->sides[seat] = (Side){
            .width = shape->widths[seat],
            .first_slot = 2 + before,
            .level = storage->levels[seat],
            .buckets = level->buckets,
            .ranks = tables->ranks + level->first_rank,
            .bucket_of_rank = tables->bucket_of_rank + level->first_bucket,
            .bucket_weights = tables->bucket_weights + level->first_rank,
            .regrets = regrets,
            .scales = tables->scales + storage->first_scale + before,
            .average = tables->average + level->first_average[seat] + storage->columns[seat],
            .stride = level->strides[seat],
            .columns = tables->columns + shape->first_column + before,
            .sharing = tables->sharings + 2 * number + seat,
            .shift = tables->sharings[2 * number + seat].shift & 31, /* so that no file can give one too large */
        };
        regrets += shape->widths[seat] * level->buckets + ROW_PADDING;
    }
}

static inline int64_t child_of(const Section *section, int64_t child) {
    return (child < section->shape->same_round ? section->number : section->first_next) + section->others[child].child;
}

static inline int64_t rows_in_use(const Side *side) { return ((side->buckets - 1) >> side->shift) + 1; }

/* The row of the average that a rank uses for now. */
static inline float *average_row(const Side *side, uint32_t rank) {
    return side->average + side->bucket_of_rank[rank >> side->shift << side->shift] * side->stride;
}

static inline void copy_average(const Side *side, float *to, const float *from) {
    for (int64_t s = 0; s < side->width; s++) to[side->columns[s]] = from[side->columns[s]];
}

/* Give each half of every shared row a copy of its own. */
static inline void split_rows(Side *side) {
    side->sharing->shift = --side->shift;
    for (int64_t row = rows_in_use(side) - 1; row > 0; row--) {
        memcpy(side->regrets + row * side->width, side->regrets + row / 2 * side->width, side->width * sizeof(int16_t));
        if (row % 2)
            copy_average(side, average_row(side, row << side->shift), average_row(side, (row - 1) << side->shift));
    }
}

/* Give a decision a larger scale, and shrink its numbers in every row to match. `first` is its first sequence. */
static inline void grow_scale(const Side *side, int64_t first, int64_t actions, float grown, uint32_t noise) {
    const float ratio = side->scales[first] / grown;
    int16_t *numbers = side->regrets + first;
    for (int64_t row = rows_in_use(side); row > 0; row--, numbers += side->width)
        for (int64_t a = 0; a < actions; a++) numbers[a] = rescaled(numbers[a], ratio, (noise += 0x9E3779B9) >> 16);
    for (int64_t a = 0; a < actions; a++) side->scales[first + a] = grown;
}

#endif
