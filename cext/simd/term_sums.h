/* Weighted sums of a few terms, for each of many columns. The loops are in term_sums_loops.h.
 *
 * Sums wrap round, so a weight may be negative as long as the whole sum fits its type.
 */
#ifndef ABSTRACTION_TERM_SUMS_H
#define ABSTRACTION_TERM_SUMS_H

#include <stdint.h>
#include <string.h>

/* Term t of column c is values[t * columns + c], and has the weight at the same place. */
typedef struct {
    const uint32_t *values;
    const int8_t *weights;
    int64_t count, columns;
} Terms;

typedef uint16_t Sixteen __attribute__((vector_size(32), aligned(2)));

typedef struct {
    /* Write each column's sum to out[columns]. */
    void (*sum_numbers)(const Terms *, uint32_t *out);
    /* The same where a value stands for that row of vectors[any][width]. The sums go to out[columns][width]. */
    void (*sum_vectors)(const Terms *, const uint16_t *vectors, int64_t width, uint16_t *out);
} TermLoops;

#define LOOPS_TYPE TermLoops
#define LOOPS_FILE "term_sums_loops.h"
#include "paths.h"

#endif
