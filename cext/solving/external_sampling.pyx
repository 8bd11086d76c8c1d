"""External-sampling Monte Carlo CFR (Lanctot et al. 2009), for any number of seats.

One seat (the traverser) tries all of its actions, while the cards and the other seats' actions are drawn at random.
The traverser's regrets and the others' average strategies change at each decision that is visited. flat_tree.pxd
describes the betting tree and the tables.

Every random number follows from a seed and the deal's number, so no result depends on how deals are cut into blocks.
Two details differ between two seats and more. Neither can change, as stored buckets and solves depend on every bit:

- With two seats, a deal draws from one stream of random numbers, and values are passed back in 64 bits.
- With more, each traversal has a stream, which the traverser's actions share so that the luck of the others' play
  tends to cancel. Values are passed back in 32 bits.
"""
cimport cython
from compiler cimport prefetch
from flat_tree cimport MAX_ACTIONS, Node, draw_action, is_over, normalise, payoff
from libc.stdint cimport int64_t, uint16_t, uint64_t
from libc.stdlib cimport free, malloc, realloc
from split_mix cimport stream


cdef enum:
    FIRST_ROOM = 1024  # changes
    PREFETCH_AHEAD = 32  # changes
    REGRETS = 0  # the two tables that change
    AVERAGE = 1


# An amount to add to one weight of a table.
ctypedef struct Change:
    int64_t cell
    float amount


ctypedef struct Changes:
    Change *items
    int64_t count, room
    bint is_lost  # there was no memory for them all


cdef void lengthen(Changes *changes) noexcept nogil:
    cdef void *longer = realloc(changes.items, 2 * changes.room * sizeof(Change))
    if longer == NULL:
        changes.count, changes.is_lost = 0, True
    else:
        changes.items, changes.room = <Change *>longer, 2 * changes.room


cdef inline Change *room_for_a_decision(Changes *changes) noexcept nogil:
    """The end of the list, which is made longer if the changes of one more decision might not fit."""
    if changes.count + MAX_ACTIONS > changes.room:
        lengthen(changes)
    return changes.items + changes.count


cdef inline void make_changes(Changes *changes, double weight, cython.floating *table) noexcept nogil:
    """Add `weight` times each change to the table, in order, and empty the list."""
    cdef const Change *items = changes.items
    cdef int64_t i, count = changes.count
    for i in range(count):
        prefetch(&table[items[min(i + PREFETCH_AHEAD, count - 1)].cell])
        table[items[i].cell] += weight * items[i].amount
    changes.count = 0


@cython.final
cdef class Traversal:
    """Traverses deals against a table of regrets, and lists the changes to the regrets and to the average strategy.

    Listing the changes, and not making them, lets many threads traverse at once and still give the same result. Each
    thread needs a Traversal of its own.

    tree                            in          from flat_tree.py
    regrets[cells], average[cells]  in and out
    """

    cdef object arrays  # keeps alive what the pointers point into
    cdef const Node *nodes
    cdef double *regrets
    cdef float *average
    cdef uint64_t seed
    cdef Changes changes[2]
    # The deal that is being traversed.
    cdef const int64_t *rows
    cdef const uint16_t *strengths
    cdef int64_t seats, traverser
    cdef uint64_t random

    def __init__(self, const int64_t[::1] tree, double[::1] regrets, float[::1] average, *, uint64_t seed):
        self.arrays, self.nodes, self.seed = (tree, regrets, average), <const Node *>&tree[0], seed
        self.regrets, self.average = &regrets[0], &average[0]
        for table in range(2):
            self.changes[table] = Changes(<Change *>malloc(FIRST_ROOM * sizeof(Change)), 0, FIRST_ROOM, False)
            if self.changes[table].items == NULL:
                raise MemoryError

    def __dealloc__(self):
        free(self.changes[REGRETS].items)
        free(self.changes[AVERAGE].items)

    cdef check_nothing_is_lost(self):
        if self.changes[REGRETS].is_lost or self.changes[AVERAGE].is_lost:
            raise MemoryError

    cdef inline void prefetch_children(self, const Node *node) noexcept nogil:
        """Start to fetch whatever the next decision will read. That pays only in the large trees of many seats."""
        cdef const Node *child = self.nodes + node.child
        cdef int64_t a
        for a in range(node.actions if self.seats > 2 else 0):
            prefetch(self.regrets + self.rows[child[a].row] + child[a].sequence)
            prefetch(self.nodes + child[a].child)

    cdef inline double value(self, const Node *node) noexcept nogil:
        """The node's sampled value to the traverser. The other seats' actions are drawn until it has a decision."""
        cdef double strategy[MAX_ACTIONS]
        cdef Change *changes
        cdef int64_t a, action, count
        cdef int64_t cell
        while not is_over(node, self.traverser):
            if node.actor == self.traverser:
                return self.value_of_decision(node)
            cell = self.rows[node.row] + node.sequence
            self.prefetch_children(node)
            normalise(self.regrets + cell, node.actions, strategy)
            action = draw_action(strategy, node.actions, &self.random)
            changes, count = room_for_a_decision(&self.changes[AVERAGE]), 0
            for a in range(node.actions):
                # The change of an action that has at most the floor's probability is overwritten by the next.
                changes[count] = Change(cell + a, <float>strategy[a])
                count += strategy[a] > 1e-30
            self.changes[AVERAGE].count += count
            node = self.nodes + node.child + action
        return payoff(self.nodes, node, self.traverser, self.strengths, self.seats)

    cdef double value_of_decision(self, const Node *node) noexcept nogil:
        """Try each of the traverser's actions, and list by how much each does better than its strategy."""
        cdef double strategy[MAX_ACTIONS]
        cdef double values[MAX_ACTIONS]
        cdef double mean = 0
        cdef const Node *children = self.nodes + node.child
        cdef Change *changes
        cdef int64_t a, actions = node.actions
        cdef int64_t cell = self.rows[node.row] + node.sequence
        cdef uint64_t random = self.random
        prefetch(self.regrets + cell)
        self.prefetch_children(node)
        for a in range(actions):
            if self.seats > 2:
                self.random = random
                values[a] = <float>self.value(children + a)
            else:
                values[a] = self.value(children + a)
        normalise(self.regrets + cell, actions, strategy)
        for a in range(actions):
            mean += strategy[a] * values[a]
        changes = room_for_a_decision(&self.changes[REGRETS])
        for a in range(actions):
            changes[a] = Change(cell + a, <float>(values[a] - mean))
        self.changes[REGRETS].count += actions
        return mean

    cdef inline void traverse(self, int64_t number, const int64_t *rows, const uint16_t *strengths) noexcept nogil:
        """One iteration: the deal of that number, with each seat in turn as the traverser."""
        cdef int64_t seat
        self.rows, self.strengths, self.random = rows, strengths, stream(self.seed, number)
        for seat in range(self.seats):
            if self.seats > 2:
                self.random = stream(self.seed, number * self.seats + seat)
            self.traverser = seat
            self.value(self.nodes)

    def list_changes(self, *, int64_t first, const int64_t[:, :, ::1] rows, const uint16_t[:, ::1] strengths):
        """Traverse the deals numbered first, first + 1, ..., and keep their changes for `apply`.

        rows[deals, seats, rounds]  in  the offset of each seat's row in each round
        strengths[deals, seats]     in  at the showdown
        """
        cdef int64_t deal
        self.seats = rows.shape[1]
        with nogil:
            for deal in range(rows.shape[0]):
                self.traverse(first + deal, &rows[deal, 0, 0], &strengths[deal, 0])
        self.check_nothing_is_lost()

    def apply(self, int64_t table, double weight):
        """Make the listed changes to the regrets (table 0) or to the average (table 1), in the order of the deals."""
        with nogil:
            if table == REGRETS:
                make_changes(&self.changes[REGRETS], weight, self.regrets)
            else:
                make_changes(&self.changes[AVERAGE], weight, self.average)

    def learn(self, *, int64_t first, const int64_t[:, :, ::1] rows, const uint16_t[:, ::1] strengths):
        """As list_changes, but make each deal's changes before the next deal, weighted by its number counted from 1."""
        cdef int64_t deal
        self.seats = rows.shape[1]
        with nogil:
            for deal in range(rows.shape[0]):
                self.traverse(first + deal, &rows[deal, 0, 0], &strengths[deal, 0])
                make_changes(&self.changes[REGRETS], first + deal + 1, self.regrets)
                make_changes(&self.changes[AVERAGE], first + deal + 1, self.average)
        self.check_nothing_is_lost()
