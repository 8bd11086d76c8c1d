/* The card-removal sweep: the showdowns of every hole against every other on one board, in linear time.
 *
 * The question. On a final board, each hole that the board leaves possible (each "live" hole) has a weight as the
 * opponent's. For every hole we want the total weight of the holes that it beats, and of those that it ties. Hold'em
 * has 1,081 live holes, so comparing every pair would take a million steps a board.
 *
 * Sorting. Sort the holes from weakest to strongest. Holes of equal strength then stand together, as a *tie group*.
 * Go through the groups in order and keep a prefix sum of the weights. Before a group is added, the sum is the weight
 * of the holes that its members beat. After it is added, the sum is the weight of those that they beat or tie.
 *
 * Card removal. The opponent cannot hold a card that we hold, so such holes must come out of the sum. Keep one more
 * prefix sum for each card, over the holes that contain it. By inclusion and exclusion, the hole AsKd can meet
 *
 *     sum(all holes) - sum(holes with As) - sum(holes with Kd) + sum(holes with both As and Kd).
 *
 * The only hole with both cards is AsKd itself, so the last term needs no table. It is 0 before the hole's own tie
 * group is added, and the hole's own weight after that.
 *
 * With three or four hole cards, there is a prefix sum for each *subset* of a hole, other than the empty one and the
 * whole hole. Subsets of odd size are subtracted and those of even size are added, and so is the hole itself. With one
 * hole card, that own term is all there is.
 *
 * Weights are whole numbers, so the subtractions lose nothing to rounding.
 *
 * Where the code is. Showdowns.sort in showdown.pyx is the one sort. card_removal_sweep.h is the one sweep for the
 * features, and is compiled for these kinds of weight:
 *
 *     showdown.h            a plain count                      wins and ties against a random hole
 *     opponents_loops.h     a count for each of 8 groups       equities against groups of holes
 *     range_sweep_loops.h   a weight for each of 16 ranges     equities against ranges
 *     weighted_sweep_loops.h  a weight, or one for 8 groups    shares of the pot against several such opponents
 *
 * matchups.pyx and rank_pairs.h have loops of their own, and say why. So has the exact solver, in cext/solving/, whose weights are
 * floating-point reach probabilities of classes of holes.
 */
#ifndef ABSTRACTION_CARD_REMOVAL_H
#define ABSTRACTION_CARD_REMOVAL_H

#include <stdint.h>
#include <string.h>

/* The subsets of every hole of a game, as games.deck.Deck numbers them. */
typedef struct {
    const uint16_t *of_hole; /* [holes of the deck][subsets_in_hole], with those of odd size first */
    int64_t hole_size;       /* cards in a hole, from 1 to 4 */
    int64_t count;           /* of different subsets, and so of prefix sums */
} Subsets;

/* One board's live holes, sorted. A hole's position in `holes` is called its *place*. */
typedef struct {
    const uint16_t *holes;    /* [live]: hole numbers, weakest first */
    const uint16_t *tie_ends; /* for each tie group, the place after its last hole; the last of them is `live` */
    int64_t live;
} SortedBoard;

static inline int64_t subsets_in_hole(int64_t hole_size) { return (1 << hole_size) - 2; }

/* Half of all subsets are of odd size. That may include the whole hole, which has no prefix sum. */
static inline int64_t odd_subsets_in_hole(int64_t hole_size) { return (1 << (hole_size - 1)) - (hole_size & 1); }

#endif
