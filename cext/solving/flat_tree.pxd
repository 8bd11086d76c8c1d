# The betting tree and the strategies of the kernels that follow one deal through a whole hand.
#
# They know nothing of cards or buckets. The betting tree is an array of Nodes. A table of weights (regrets, or an
# average strategy) is one flat array, and for each deal the caller gives the offset of the row of each seat's bucket in
# each round. An action's weight is at that offset + the node's `sequence` + the action's number.
# solving/sampled/flat.py makes all of these.
from compiler cimport prefetch
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from split_mix cimport uniform


cdef enum:
    MAX_ACTIONS = 32  # as in betting/tree.py
    FOLD = -1  # the other kind of end, -2, is a showdown
    PREFETCH_AHEAD = 32  # changes
    FEW_ACTIONS = 4


cdef extern from *:
    "static const double ONES_THEN_ZEROS[8] = {1, 1, 1, 1, 0, 0, 0, 0};"
    const double ONES_THEN_ZEROS[8]


# A row of FlatTree.nodes in solving/sampled/flat.py, which describes the fields.
ctypedef struct Node:
    int32_t actor, round, actions, sequence, child, amount


# An amount to add to one weight of a table. Python holds each as an opaque uint64.
ctypedef struct Change:
    uint32_t place
    float amount


cdef inline void add_changes(const Change *changes, int64_t count, double weight, double *table) noexcept nogil:
    cdef int64_t i
    for i in range(count):
        prefetch(&table[changes[min(i + PREFETCH_AHEAD, count - 1)].place])
        table[changes[i].place] += weight * changes[i].amount


cdef inline void normalise(const double *weights, int64_t actions, double *strategy) noexcept nogil:
    """Probabilities in proportion to the positive weights, which for regrets is regret matching.

    The tiny floor makes the strategy uniform when no weight is positive, with no branch.
    """
    cdef double total = 0
    cdef int64_t a
    for a in range(actions):
        strategy[a] = max(weights[a], 1e-100)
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


cdef inline int64_t draw_by_weight(const double *weights, int64_t actions, uint64_t *state,
                                   double *strategy) noexcept nogil:
    """`normalise`, then `draw_action`. A short decision is padded with zeros, so that no branch depends on its size."""
    cdef double total = 0
    cdef int64_t a
    if actions > FEW_ACTIONS:
        normalise(weights, actions, strategy)
        return draw_action(strategy, actions, state)
    for a in range(FEW_ACTIONS):
        strategy[a] = max(weights[min(a, actions - 1)], 1e-100) * ONES_THEN_ZEROS[FEW_ACTIONS - actions + a]
        total += strategy[a]
    total = 1 / total
    for a in range(FEW_ACTIONS):
        strategy[a] *= total
    return min(draw_action(strategy, FEW_ACTIONS, state), actions - 1)


cdef inline int64_t first_seat_payoff(const Node *end, int64_t showdown) noexcept nogil:
    return end.amount if end.actor == FOLD else end.amount * showdown
