/* A deal of vector Monte Carlo CFR: a whole board, and sixteen holes for each seat. vector_dealing.pxd makes it. */
#ifndef ABSTRACTION_VECTOR_DEAL_H
#define ABSTRACTION_VECTOR_DEAL_H

#include <stdint.h>

enum { LANES = 16 };

/* Each seat's holes are in order from the weakest at the showdown, and a hole's place in that order is its lane. */
typedef struct {
    uint32_t buckets[4][2][LANES]; /* by round and seat */
    int32_t places[2][2][LANES];   /* by seat: the opponent's last weaker lane, and last no stronger one, or -1 */
    uint8_t holes[2][LANES][4];
    uint8_t board[56]; /* in deal order; it is longer than need be, so that deals are whole cache lines */
    uint64_t seed;     /* for the sampling of its betting */
} Deal;

#endif
