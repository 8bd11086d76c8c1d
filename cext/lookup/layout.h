/* Where a seat's table for a round keeps the number of each bucket and sequence. solving/layout.py has a picture.
 *
 * The kernels and the exported library both compile this file, so it keeps to C99.
 */
#ifndef ABSTRACTION_LAYOUT_H
#define ABSTRACTION_LAYOUT_H

#include <stdint.h>

enum { LEVEL_BITS = 8 };

typedef struct { int64_t first_cell, columns; } LevelTable;

/* A round with no levels is one table of [buckets][columns], and its `places` is null. */
typedef struct {
    int64_t buckets, columns;
    const uint32_t *places;   /* [columns]: its level in the low LEVEL_BITS, and above them its column in that level */
    const LevelTable *tables; /* [levels] */
    const uint16_t *coarse;   /* [levels][buckets]: each bucket's row in each level's table */
} Layout;

static inline int64_t cell_of(const Layout *layout, int64_t bucket, int64_t column) {
    if (!layout->places) return bucket * layout->columns + column;
    const int64_t place = layout->places[column], level = place & ((1 << LEVEL_BITS) - 1);
    const LevelTable *table = layout->tables + level;
    return table->first_cell + layout->coarse[level * layout->buckets + bucket] * table->columns + (place >> LEVEL_BITS);
}

#endif
