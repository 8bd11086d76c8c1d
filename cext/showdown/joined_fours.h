/* The count of four_card_holes.pyx. It has a loop for each instruction set, since newer ones count bits in one step. */
#ifndef ABSTRACTION_JOINED_FOURS_H
#define ABSTRACTION_JOINED_FOURS_H

#include <stdint.h>
#include <string.h>

typedef struct {
    /* How many sets of four of the cards are all joined to one another. higher_partners[64] has, for each card's bit,
     * the cards of higher bits that are joined to it. */
    int64_t (*count)(const uint64_t *higher_partners, uint64_t cards);
} FoursLoops;

#define LOOPS_TYPE FoursLoops
#define LOOPS_FILE "joined_fours_loops.h"
#include "paths.h"

#endif
