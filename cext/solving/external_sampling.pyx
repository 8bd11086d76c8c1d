"""The tasks of external-sampling Monte Carlo CFR, which solving/sampled/external_cfr.py describes.

A step has two phases. In the first, each task deals some iterations (external_deals.pxd), traverses them
(external_traversal.pxd) and lists their changes. In the second, each task makes the changes of one part of the regrets
or of the average (external_changes.pxd). Every random number follows from the seed and an iteration's number.
"""
cimport cython
from compiler cimport prefetch
from dealer cimport Dealer, bucket_of, unpack_dealer
from external_changes cimport (
    MOST_PARTS,
    Change,
    List,
    Shape,
    SortedChanges,
    Tables,
    change_average,
    change_regrets,
    make_room,
    sort_changes,
)
from external_deals cimport Deal, make_deal
from external_traversal cimport Iteration, Visit, Walk, free_lists, traverse
from flat_tree cimport FEW_ACTIONS, Node
from libc.stdint cimport int16_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset
from split_mix cimport stream
from task_queue cimport Task, next_task, no_task


cdef enum:
    TASK_ITERATIONS = 32
    MOST_LISTS = 2 * MOST_PARTS
    REGRETS = 0
    AVERAGE = 1

ITERATIONS_A_TASK = TASK_ITERATIONS
PADDING = FEW_ACTIONS  # numbers that are read past the last regret


# A row of the `steps` that `work` is given.
ctypedef struct Step:
    int64_t first, iterations
    int64_t tasks  # of each phase: a power of two, and at most MOST_LISTS


cdef inline int64_t parts_of(const Step *step) noexcept nogil:
    """The parts into which each of the two tables is cut."""
    return max(1, step.tasks // 2)


@cython.final
cdef class Sampler:
    """One solve's tasks. Any number of threads may call `work` at once.

    tree                       in: from flat_tree.py
    dealer                     in: a Dealer
    shapes[seats * rounds, 4]  in: each table's first cell and first sequence, its buckets and its sequences
    action_counts[sequences]   in: at the first sequence of each decision
    scales[sequences]          in and out
    regrets[cells + PADDING]   in and out
    average[cells]             in and out
    """

    cdef object arrays  # keeps alive what the pointers point into
    cdef const Node *nodes
    cdef Dealer dealer
    cdef Tables tables
    cdef int64_t most_actions
    cdef uint64_t action_seed, rounding_seed
    cdef SortedChanges listed[2][MOST_LISTS]
    cdef bint is_out_of_memory

    def __init__(self, const int64_t[::1] tree, dealer, *, const int64_t[:, ::1] shapes,
                 const uint8_t[::1] action_counts, int64_t most_actions, float[::1] scales, int16_t[::1] regrets,
                 float[::1] average, uint64_t action_seed, uint64_t rounding_seed):
        self.arrays = tree, dealer, shapes, action_counts, scales, regrets, average
        self.nodes, self.dealer, self.most_actions = <const Node *>&tree[0], unpack_dealer(dealer), most_actions
        self.tables = Tables(<const Shape *>&shapes[0, 0], &action_counts[0], &scales[0], &regrets[0], &average[0])
        self.action_seed, self.rounding_seed = action_seed, rounding_seed

    def __dealloc__(self):
        cdef int64_t i
        for i in range(MOST_LISTS):
            free(self.listed[REGRETS][i].changes.items)
            free(self.listed[AVERAGE][i].changes.items)

    cdef void deal(self, int64_t first, int64_t count, Deal *deals, Iteration *iterations) noexcept nogil:
        """Seat the holes of the iterations numbered from `first`."""
        cdef int64_t seats = self.dealer.seats, rounds = self.dealer.rounds, i, seat, hole, round_, bucket
        cdef const Shape *shape
        cdef Iteration *iteration
        for i in range(first // seats, (first + count - 1) // seats + 1):
            make_deal(&self.dealer, i, deals + i - first // seats)
        for i in range(count):
            iteration = iterations + i
            iteration.deal, iteration.turn = deals + (first + i) // seats - first // seats, (first + i) % seats
            for seat in range(seats):
                hole = seat + iteration.turn - seats * (seat + iteration.turn >= seats)
                iteration.strengths[seat] = iteration.deal.strengths[hole]
                for round_ in range(rounds):
                    shape = self.tables.shapes + seat * rounds + round_
                    bucket = bucket_of(&self.dealer.buckets[round_], iteration.deal.classes[hole][round_])
                    iteration.rows[seat * rounds + round_] = shape.first_cell + bucket * shape.sequences

    cdef bint list_changes(self, const Step *step, int64_t number, Walk *walk) noexcept nogil:
        """Run a task of the first phase. Return whether there was memory for it."""
        cdef Deal deals[TASK_ITERATIONS]
        cdef Iteration iterations[TASK_ITERATIONS]
        cdef int64_t count = step.iterations // step.tasks, first = step.first + number * count
        cdef int64_t seats = self.dealer.seats, i, seat
        cdef Visit *visit
        cdef uint64_t random
        self.deal(first, count, deals, iterations)
        walk.iterations, walk.weight = iterations, step.first + step.iterations
        if not make_room(&walk.visits, count * seats, sizeof(Visit)):
            return False
        visit, walk.visits.count = <Visit *>walk.visits.items, count * seats
        for i in range(count):
            for seat in range(seats):
                random = stream(self.action_seed, (first + i) * seats + seat)
                visit[0] = Visit(random, 0, 0, i, seat, 0)
                visit += 1
        return (
            traverse(walk)
            and sort_changes(&walk.regret_changes, parts_of(step), True, &self.listed[REGRETS][number])
            and sort_changes(&walk.average_changes, parts_of(step), False, &self.listed[AVERAGE][number])
        )

    cdef bint make_changes(self, const Step *step, int64_t number, List *gathered) noexcept nogil:
        """Run a task of the second phase. Return whether there was memory for it."""
        cdef int64_t place
        cdef bint has_memory = True
        for place in range(2 * parts_of(step) * number // step.tasks, 2 * parts_of(step) * (number + 1) // step.tasks):
            has_memory &= self.change_part(step, place // parts_of(step), place % parts_of(step), gathered)
        return has_memory

    cdef bint change_part(self, const Step *step, int64_t table, int64_t part, List *gathered) noexcept nogil:
        cdef int64_t i, count = 0
        cdef const SortedChanges *lists = self.listed[table]
        cdef uint64_t random = stream(self.rounding_seed, (step.first * 2 + table) * MOST_PARTS + part)
        cdef Change *changes
        for i in range(step.tasks):
            prefetch(<Change *>lists[i].changes.items + lists[i].starts[part])
            count += lists[i].starts[part + 1] - lists[i].starts[part]
        if not make_room(gathered, count + 1, sizeof(Change)):
            return False
        changes = <Change *>gathered.items
        for i in range(step.tasks):
            count = lists[i].starts[part + 1] - lists[i].starts[part]
            memcpy(changes, <Change *>lists[i].changes.items + lists[i].starts[part], count * sizeof(Change))
            changes += count
        count = changes - <Change *>gathered.items
        if table == REGRETS:
            change_regrets(&self.tables, <Change *>gathered.items, count, random)
        else:
            change_average(self.tables.average, <Change *>gathered.items, count, random)
        return True

    def work(self, int64_t[::1] queue, const int64_t[:, ::1] steps):
        """Take tasks until the queue is done. After a MemoryError the tables are of no use.

        queue            in and out  from runtime/phases.py, with two phases for each step
        steps[steps, 3]  in          each one's first iteration, its iterations, and the tasks of each of its phases
        """
        cdef Task task = no_task()
        cdef List gathered = List(NULL, 0, 0)
        cdef const Step *step
        cdef Walk walk
        cdef int64_t i
        memset(&walk, 0, sizeof(walk))
        walk.nodes, walk.tables, walk.most_actions = self.nodes, &self.tables, self.most_actions
        walk.seats, walk.rounds = self.dealer.seats, self.dealer.rounds
        for i in range(walk.seats * walk.rounds):
            walk.round_of_row[i] = i % walk.rounds
        with nogil:
            while next_task(&queue[0], &task):
                step = <const Step *>&steps[task.phase // 2, 0]
                if self.is_out_of_memory:
                    continue
                if not (
                    self.make_changes(step, task.number, &gathered) if task.phase % 2
                    else self.list_changes(step, task.number, &walk)
                ):
                    self.is_out_of_memory = True
        free(gathered.items)
        free_lists(&walk)
        if self.is_out_of_memory:
            raise MemoryError
