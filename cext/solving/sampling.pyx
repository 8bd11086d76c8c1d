"""Random deals, and external-sampling Monte Carlo CFR (Lanctot et al. 2009).

In external sampling, one seat (the traverser) tries all of its actions, while the cards and the opponent's actions are
drawn at random. The traverser's regrets and the opponent's average strategy change at each decision that is visited.

flat_tree.pxd describes the betting tree and the tables.

Every random number follows from a seed and the deal's number, so no result depends on how deals are cut into blocks.
"""
cimport cython
from compiler cimport prefetch
from flat_tree cimport MAX_ACTIONS, Change, Node, add_changes, draw_action, first_seat_payoff, normalise
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from split_mix cimport below, stream


def deal(const uint8_t[::1] deck, uint64_t seed, int64_t first, uint8_t[:, ::1] cards):
    """Deal the top of a freshly shuffled deck for each of the deals numbered first, first + 1, ...

    deck[size]          in: the cards, at most 64
    cards[deals, count] out: `count` different cards for each deal
    """
    cdef uint8_t left[64]
    cdef int64_t row, i, place
    cdef int64_t size = deck.shape[0]
    cdef uint64_t state
    with nogil:
        for row in range(cards.shape[0]):
            state = stream(seed, first + row)
            memcpy(left, &deck[0], size)
            for i in range(cards.shape[1]):
                place = i + below(&state, size - i)  # a Fisher-Yates step
                cards[row, i] = left[place]
                left[place] = left[i]


@cython.final
cdef class Traversal:
    """Traverses deals against a table of regrets, and lists the changes to the regrets and to the average strategy.

    Listing the changes, and not making them, lets many threads traverse at once and still give the same result.

    tree[nodes, 6]  in: the rows of Nodes, with the root first
    regrets[cells]  in, and for `learn` also out
    """

    cdef const int32_t[:, ::1] tree
    cdef double[::1] regrets
    cdef const Node *nodes
    cdef int64_t rounds
    # Where the next change of each kind is listed.
    cdef Change *regret_changes
    cdef Change *average_changes
    # The deal that is being traversed.
    cdef const uint32_t *rows
    cdef int64_t traverser, showdown
    cdef uint64_t state

    def __init__(self, const int32_t[:, ::1] tree, double[::1] regrets):
        self.tree = tree
        self.regrets = regrets
        self.nodes = <const Node *>&tree[0, 0]

    cdef double value(self, const Node *node) noexcept nogil:
        """The node's sampled value to the first seat. The traverser's decisions recurse, and the opponent's loop."""
        cdef double strategy[MAX_ACTIONS]
        cdef double values[MAX_ACTIONS]
        cdef double value = 0
        cdef int64_t a, sign
        cdef uint32_t place
        while node.actor >= 0:
            place = self.rows[node.actor * self.rounds + node.round] + node.sequence
            if node.actor == self.traverser:
                prefetch(&self.regrets[place])
                for a in range(node.actions):
                    values[a] = self.value(self.nodes + node.child + a)
                normalise(&self.regrets[place], node.actions, strategy)
                for a in range(node.actions):
                    value += strategy[a] * values[a]
                sign = 1 - 2 * self.traverser  # turns the first seat's values into the traverser's
                for a in range(node.actions):
                    self.regret_changes[a] = Change(place + a, <float>(sign * (values[a] - value)))
                self.regret_changes += node.actions
                return value
            normalise(&self.regrets[place], node.actions, strategy)
            for a in range(node.actions):
                # The change of an action that has only the floor's probability is overwritten by the next.
                self.average_changes[0] = Change(place + a, <float>strategy[a])
                self.average_changes += strategy[a] > 1e-30
            node = self.nodes + node.child + draw_action(strategy, node.actions, &self.state)
        return first_seat_payoff(node, self.showdown)

    cdef inline void traverse(self, const uint32_t *rows, int64_t showdown, uint64_t state) noexcept nogil:
        """One iteration: a deal, with each seat in turn as the traverser."""
        cdef int64_t seat
        self.rows = rows
        self.showdown = showdown
        self.state = state
        for seat in range(2):
            self.traverser = seat
            self.value(self.nodes)

    def list_changes(self, *, uint64_t seed, int64_t first, const uint32_t[:, :, ::1] rows,
                     const int8_t[::1] showdowns, uint64_t[::1] regret_changes, uint64_t[::1] average_changes):
        """Traverse the deals numbered first, first + 1, ..., and return how many changes of each kind were listed.

        rows[deals, 2, rounds]                 in: the offset of each seat's row in each round
        showdowns[deals]                       in: 1, 0 or -1 as the first seat would win, tie or lose
        regret_changes[deals * most_changes]   out: the first entries; `most_changes` is the FlatTree's
        average_changes[deals * most_changes]  out: likewise
        """
        cdef Change *first_regret_change = <Change *>&regret_changes[0]
        cdef Change *first_average_change = <Change *>&average_changes[0]
        cdef int64_t n
        self.regret_changes = first_regret_change
        self.average_changes = first_average_change
        self.rounds = rows.shape[2]
        with nogil:
            for n in range(rows.shape[0]):
                self.traverse(&rows[n, 0, 0], showdowns[n], stream(seed, first + n))
        return self.regret_changes - first_regret_change, self.average_changes - first_average_change

    def learn(self, *, uint64_t seed, int64_t first, const uint32_t[:, :, ::1] rows, const int8_t[::1] showdowns,
              uint64_t[:, ::1] scratch, double[::1] average):
        """As list_changes, but make each deal's changes before the next deal, weighted by its number counted from 1.

        rows, showdowns           in: as for list_changes
        scratch[2, most_changes]  out: room for one deal's changes of each kind, or more
        average[cells]            in and out, as the regrets are
        """
        cdef Change *regret_changes = <Change *>&scratch[0, 0]
        cdef Change *average_changes = <Change *>&scratch[1, 0]
        cdef int64_t n
        self.rounds = rows.shape[2]
        with nogil:
            for n in range(rows.shape[0]):
                self.regret_changes = regret_changes
                self.average_changes = average_changes
                self.traverse(&rows[n, 0, 0], showdowns[n], stream(seed, first + n))
                add_changes(regret_changes, self.regret_changes - regret_changes, first + n + 1, &self.regrets[0])
                add_changes(average_changes, self.average_changes - average_changes, first + n + 1, &average[0])


def apply(const uint64_t[::1] changes, double weight, double[::1] table):
    """Add `weight` times each change to the table, in order.

    changes[count]  in: as Traversal.list_changes wrote them
    table[cells]    in and out
    """
    with nogil:
        add_changes(<const Change *>&changes[0], changes.shape[0], weight, &table[0])
