# The betting tree and the strategies of the kernels that follow one deal through a whole hand, at any number of seats.
#
# They know nothing of cards. The betting tree is an array of Nodes. A table of weights (regrets, or an average
# strategy) is one flat array. An action's column in its seat's table for the round is the node's `sequence` + the
# action's number.
#
# These kernels want only one seat's winnings from a hand. So it is over as soon as that seat folds, whatever the others
# go on to do. solving/sampled/flat_tree.py makes the tree, and flat.py the tables.
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint64_t
from split_mix cimport uniform


cdef enum:
    MAX_ACTIONS = 32  # as in betting/round_trees.py
    FEW_ACTIONS = 4


cdef extern from *:
    "static const double ONES_THEN_ZEROS[8] = {1, 1, 1, 1, 0, 0, 0, 0};"
    const double ONES_THEN_ZEROS[8]


ctypedef fused Weight:
    uint8_t
    float
    double


# solving/sampled/flat_tree.py describes the fields.
ctypedef struct Node:
    int64_t pot
    int32_t highest, spent, child, sequence
    uint16_t in_hand, playing
    uint8_t row, actions
    int16_t actor


ctypedef struct Pot:
    int64_t chips, stake, seats
    int32_t first, left


cdef inline bint is_over(const Node *node, int64_t seat) noexcept nogil:
    return not node.playing >> seat & 1


cdef inline int64_t from_pots(const Pot *pot, int64_t seat, const uint16_t *strengths, int64_t seats) noexcept nogil:
    """What a seat in the hand wins from the main pot and the side pots after it, as betting/pots.py has it."""
    cdef int64_t won = 0, other, ties, sharing, place
    cdef bint loses
    while pot.seats >> seat & 1:  # a seat with no part in one pot has none in those above it
        loses, sharing, place = False, 0, 0
        for other in range(seats):
            loses |= pot.seats >> other & (strengths[other] > strengths[seat])
            ties = pot.seats >> other & (strengths[other] == strengths[seat])
            sharing += ties
            place += ties & (other + seats * (other < pot.first) < seat + seats * (seat < pot.first))
        won -= pot.stake
        if not loses:
            won += pot.chips // sharing + (place < pot.chips % sharing)
        if not pot.left:
            break
        pot += 1
    return won


cdef inline double payoff(const Node *tree, const Node *node, int64_t seat, const uint16_t *strengths,
                          int64_t seats) noexcept nogil:
    """What a seat wins at the node where its hand is over, as State.payoffs of betting/state.py has it."""
    cdef int64_t own, other, sharing = 0
    cdef bint loses = False
    if node.child and node.in_hand >> seat & 1:
        return from_pots(<const Pot *>(tree + node.child), seat, strengths, seats)
    if seats == 2:  # the same, with no branch to mispredict and no division
        own = (node.in_hand >> seat & 1) * (strengths[seat] + 1)
        other = (node.in_hand >> (1 - seat) & 1) * (strengths[1 - seat] + 1)
        return ((own > other) - (own < other)) * (node.pot - node.highest)
    if not node.in_hand >> seat & 1:
        return -node.spent
    for other in range(seats):
        loses |= node.in_hand >> other & (strengths[other] > strengths[seat])
        sharing += node.in_hand >> other & (strengths[other] == strengths[seat])
    return (not loses) * <double>node.pot / sharing - node.highest


cdef inline void normalise(const Weight *weights, int64_t actions, double *strategy) noexcept nogil:
    """Probabilities in proportion to the positive weights, which for regrets is regret matching.

    The tiny floor makes the strategy uniform when no weight is positive, with no branch.
    """
    cdef double total = 0
    cdef int64_t a
    for a in range(actions):
        strategy[a] = max(<double>weights[a], 1e-100)
        total += strategy[a]
    total = 1 / total
    for a in range(actions):
        strategy[a] *= total


cdef inline int64_t draw_action(const double *strategy, int64_t actions, uint64_t *state) noexcept nogil:
    """It counts the prefix sums that a random number reaches, since a branch on each would be mispredicted."""
    cdef double left = uniform(state)
    cdef int64_t a
    cdef int64_t chosen = 0
    for a in range(actions - 1):
        left -= strategy[a]
        chosen += left >= 0
    return chosen


cdef inline int64_t draw_by_weight(const Weight *weights, int64_t actions, uint64_t *state,
                                   double *strategy) noexcept nogil:
    """`normalise`, then `draw_action`. A short decision is padded with zeros, so that no branch depends on its size."""
    cdef double total = 0
    cdef int64_t a
    if actions > FEW_ACTIONS:
        normalise(weights, actions, strategy)
        return draw_action(strategy, actions, state)
    for a in range(FEW_ACTIONS):
        strategy[a] = max(<double>weights[min(a, actions - 1)], 1e-100) * ONES_THEN_ZEROS[FEW_ACTIONS - actions + a]
        total += strategy[a]
    total = 1 / total
    for a in range(FEW_ACTIONS):
        strategy[a] *= total
    return min(draw_action(strategy, FEW_ACTIONS, state), actions - 1)
