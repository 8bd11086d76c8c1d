/* Exact nearest-neighbour searches among rows of 16-bit integers, under the L1 or the squared L2 distance.
 *
 * The rows to be searched among (in k-means, the centres) are the *tiled rows*. They are sorted by their *key*, the sum
 * of their coordinates, and stored sixteen to a *tile*, so that one vector operation measures a whole tile. A 32-bit
 * lane holds a *pair* of coordinates. A row's *id* is its number before the sorting, and its *place* is that after it.
 *
 * Three lower bounds on the distance spare most of the work:
 *   - Keys. Two rows whose keys are far apart are far apart, so a search goes outwards from its own key and stops
 *     early.
 *   - Bounding boxes, for narrow rows (search_boxes.h). Sixteen similar rows are searched for at once, and a tiled row
 *     that is far from the box around them is far from them all.
 *   - Sketches, for wide rows under L1 (search_sketches.h). Eight numbers stand in for a whole row.
 *
 * Bounds and guesses change only how much is looked at. The result is always that of trying every tiled row.
 */
#ifndef ABSTRACTION_SEARCH_H
#define ABSTRACTION_SEARCH_H

#include <stdint.h>
#include <string.h>

/* Rows of up to this many pairs are *narrow*, and longer ones are *wide*. */
#define NARROW_PAIRS 8
#define BOXED_PAIRS 16 /* the most that the search by bounding boxes can take, where neighbours are very similar */

/* A row's *sketch* cuts its coordinates into eight runs, and keeps each run's sum, shifted down to fit in 16 bits.
 * Summing can only shorten an L1 distance. It shortens it little where neighbouring coordinates move together, as those
 * of a cumulative histogram do. */
#define SKETCH_PAIRS 4
#define SKETCH_WORDS 5 /* the sketch's four pairs, and then the sketch's own key */

/* The tiled rows: `size` rows of `pairs` pairs each, in `count` tiles. Coordinates are from -8191 to 8191. */
typedef struct {
    const int16_t *rows;     /* [size][pairs][2], by id */
    const int16_t *values;   /* [count][pairs][16][2], by place */
    const int32_t *keys;     /* [count][16] */
    const int32_t *ids;      /* [count][16] */
    const int32_t *sketches; /* [count][SKETCH_WORDS][16]; null unless the distance is L1 */
    int64_t size, count, pairs;
    int squared;             /* squared L2 if set, else L1 */
} Tiles;

/* A row, a tiled row, and the distance between them. */
typedef struct {
    int32_t row, id, distance;
} Found;

/* Of tiled rows that are equally near, the one with the lowest id is the nearest. `scratch` has room for 16 numbers a
 * tile. `sketches` is [count][SKETCH_WORDS + 1], as sketch_row writes them. */
typedef struct {
    /* For each of `count` rows, write the id of the nearest tiled row to `labels` and the distance to `costs`. */
    void (*nearest)(const Tiles *, const int16_t *rows, int64_t count, int32_t *labels, int32_t *costs);
    /* The same under L1, given for each row a tiled row that is likely to be near. */
    void (*nearest_by_sketch)(const Tiles *, const int16_t *rows, const int32_t *sketches, int64_t count,
                              const int32_t *guesses, int32_t *scratch, int32_t *labels, int32_t *costs);
    /* The same for up to sixteen similar narrow rows, numbered members[count], with one guess for them all. */
    void (*nearest_together)(const Tiles *, const int16_t *rows, const int32_t *members, int64_t count, int32_t guess,
                             int32_t *labels, int32_t *costs);
    /* List in `found` the tiled rows within each row's L1 radius, leaving out the row's skipped id. `room` comes in as
     * the length of `found`, and goes out as the number listed. Stop before a row whose list might not fit, and return
     * the number of rows done. */
    int64_t (*within)(const Tiles *, const int16_t *rows, const int32_t *sketches, int64_t count, const int32_t *radii,
                      const int32_t *skipped, int32_t *scratch, Found *found, int64_t *room);
    /* For each tiled row, of which there are at least two, write the nearest other one to labels[id] and costs[id]. */
    void (*nearest_others)(const Tiles *, int32_t *labels, int32_t *costs);
    /* Write one row's distance to each tiled row to out[id]. */
    void (*distances)(const Tiles *, const int16_t *row, int32_t *out);
    /* The update of k-means++, for the 16 tiles from `first`. limits[place] is a tiled row's distance to its nearest
     * centre so far: lower it if the tiled row at place `centre` is nearer. That row is at least `bound` from all of
     * these tiles, and reaches[tile] is a tile's greatest limit. Return a bit for each tile that changed. */
    uint32_t (*lower)(const Tiles *, int64_t first, int64_t centre, int32_t bound, const int32_t *reaches,
                      int32_t *limits);
} SearchLoops;

static inline int32_t row_key(const int16_t *row, int64_t pairs) {
    int32_t key = 0;
    for (int64_t i = 0; i < 2 * pairs; i++) key += row[i];
    return key;
}

/* The last tile that starts at or below `key`, or the first tile. */
static inline int64_t tile_of_key(const Tiles *tiles, int64_t key) {
    int64_t tile = 0;
    for (int64_t span = tiles->count; span > 1; span -= span / 2)
        tile += tiles->keys[16 * (tile + span / 2)] <= key ? span / 2 : 0;
    return tile;
}

/* The least distance between two rows whose keys differ by `gap`: Cauchy-Schwarz for L2, the triangle for L1. */
static inline int32_t gap_bound(int64_t gap, int64_t pairs, int squared) {
    return (int32_t)(squared ? (uint64_t)(gap * gap) / (uint64_t)(2 * pairs) : (uint64_t)gap);
}

/* Whether that bound is above `distance`, without its division. */
static inline int gap_exceeds(int64_t gap, int64_t distance, int64_t pairs, int squared) {
    return gap > 0 && (squared ? gap * gap > distance * 2 * pairs : gap > distance);
}

/* The bits by which the sum of a run is shifted down: enough to divide by the number of coordinates in the longest. */
static inline int sketch_shift(int64_t pairs) { return 64 - __builtin_clzll((pairs + 7) / 8 * 2 - 1); }

/* Write a row's sketch, and after it the row's own key. */
static inline void sketch_row(const int16_t *row, int64_t pairs, int32_t *words) {
    int16_t sums[2 * SKETCH_PAIRS];
    int32_t key = 0;
    for (int64_t run = 0, p = 0; run < 2 * SKETCH_PAIRS; run++) {
        int32_t sum = 0;
        for (; 8 * (p + 1) <= (run + 1) * pairs; p++) sum += row[2 * p] + row[2 * p + 1];
        sums[run] = sum >> sketch_shift(pairs);
        key += sum;
    }
    memcpy(words, sums, sizeof sums);
    words[SKETCH_PAIRS] = row_key(sums, SKETCH_PAIRS);
    words[SKETCH_WORDS] = key;
}

#define LOOPS_TYPE SearchLoops
#define LOOPS_FILE "search_loops.h"
#include "paths.h"

#endif
