/* The vector loop of few_centres.pyx, which is in few_centres_loops.h. */
#ifndef ABSTRACTION_FEW_CENTRES_H
#define ABSTRACTION_FEW_CENTRES_H

#include <stdint.h>
#include <string.h>

#define CENTRES_AT_ONCE 4

/* Rows in tiles of sixteen, as in search.h. The other arrays have an element for each row and each spare lane. */
typedef struct {
    const int16_t *values; /* [tiles][pairs][16][2] */
    const int32_t *norms;  /* each row's squared length */
    const double *weights;
    int32_t *labels, *costs; /* out: each row's nearest centre, the lowest of a tie, and the squared distance to it */
    int64_t tiles, pairs;
} TiledRows;

typedef struct {
    /* Label the rows, and return their weighted cost. doubled[count][pairs][2] is -2 times each centre, and norms[count]
     * is its squared length. `count` is a multiple of CENTRES_AT_ONCE. */
    double (*assign)(const TiledRows *, const int16_t *doubled, const int32_t *norms, int64_t count);
} FewCentreLoops;

#define LOOPS_TYPE FewCentreLoops
#define LOOPS_FILE "few_centres_loops.h"
#include "paths.h"

#endif
