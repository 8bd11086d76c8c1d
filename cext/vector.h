/* The vector loops of clustering. */
#ifndef ABSTRACTION_VECTOR_H
#define ABSTRACTION_VECTOR_H

#include <stdint.h>
#include <string.h>

/* Rows sorted by key (the sum of their coordinates), sixteen to a tile. No coordinate exceeds 8191 in size. */
typedef struct {
    const int16_t *values; /* [count][pairs][16][2] */
    const int32_t *keys;   /* [count][16] */
    const int32_t *ids;    /* [count][16] */
    int64_t count, pairs;
    int squared;           /* squared L2 if set, else L1 */
} Tiles;

/* The columns of a shortest-path search over a cost matrix. `width` is a multiple of 16. */
#define FRONTIER_CLOSED (1 << 29)
typedef struct {
    int32_t *prices, *distances, *sources, *penalties;
    int64_t width;
} Frontier;

typedef struct {
    /* For each row, the nearest tiled row (the lowest id of a tie) and the distance to it. */
    void (*nearest)(const Tiles *, const int16_t *rows, int64_t count, int32_t *labels, int32_t *costs);
    /* Write a row's 16 distances to a tile; return a bit for each that is below its limit. */
    uint32_t (*closer)(const Tiles *, int64_t tile, const int16_t *row, int32_t key, const int32_t *limits,
                       int32_t *distances);
    /* Sort distinct keys. `keys` must be readable up to the next multiple of 32. */
    void (*sort_distinct)(const int32_t *keys, int64_t count, int32_t *sorted);
    /* Sort the 16 columns of keys[n][16] at once, by a network given as pairs of offsets into `keys`. */
    void (*sort_columns)(int32_t *keys, const int32_t *network, int64_t comparators);
    /* Close a column, offer each column offset + cost - price from `row`, and return the column of least
     * 2 distance + penalty (the lowest of a tie). */
    int64_t (*relax)(const Frontier *, const int32_t *costs, int32_t offset, int32_t row, int32_t closing);
} VectorLoops;

static inline int32_t row_key(const int16_t *row, int64_t pairs) {
    int32_t key = 0;
    for (int64_t i = 0; i < 2 * pairs; i++) key += row[i];
    return key;
}

/* The last tile that starts at or below `key`, or the first tile. */
static inline int64_t tile_of_key(const Tiles *tiles, int32_t key) {
    int64_t tile = 0;
    for (int64_t span = tiles->count; span > 1; span -= span / 2)
        tile += tiles->keys[16 * (tile + span / 2)] <= key ? span / 2 : 0;
    return tile;
}

/* The least distance between two rows whose keys differ by `gap`: Cauchy-Schwarz for L2, the triangle for L1. */
static inline int32_t gap_bound(int64_t gap, int64_t pairs, int squared) {
    return (int32_t)(squared ? (uint64_t)(gap * gap) / (uint64_t)(2 * pairs) : (uint64_t)gap);
}

#define LOOPS_TYPE VectorLoops
#define LOOPS_FILE "lanes_loops.h"
#include "paths.h"

#endif
