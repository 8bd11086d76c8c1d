/* Sums of chosen rows of a table, for child_sums.pyx. The loops are in child_sums_loops.h.
 *
 * A vector holds sixteen 16-bit sums, and far fewer wide ones. So rows are added in 16 bits, as many at a time as cannot
 * overflow, and only those partial sums are widened.
 */
#ifndef ABSTRACTION_CHILD_SUMS_H
#define ABSTRACTION_CHILD_SUMS_H

#include <stdint.h>
#include <string.h>

typedef uint8_t SixteenBytes __attribute__((vector_size(16), aligned(1)));
typedef uint16_t SixteenHalves __attribute__((vector_size(32), aligned(2)));
typedef uint32_t EightWords __attribute__((vector_size(32), aligned(4)));

typedef struct {
    const void *values; /* [any][width], of one byte each or two */
    int64_t width;      /* at least 16 */
    int64_t at_once;    /* how many rows can be added in 16 bits */
    int is_bytes;
    int is_large;       /* whether it is too large for the cache */
} RowTable;

typedef struct {
    /* For each of n lists rows[n][count], write the sum of those rows to sums[n][width]. */
    void (*sum_rows)(const RowTable *, const uint32_t *rows, int64_t n, int64_t count, uint32_t *sums);
    /* Write sums[n] / divisor, rounded to the nearest with halves up, to means[n]. */
    void (*divide)(const uint32_t *sums, int64_t n, double divisor, int16_t *means);
} ChildSumLoops;

#define LOOPS_TYPE ChildSumLoops
#define LOOPS_FILE "child_sums_loops.h"
#include "paths.h"

#endif
