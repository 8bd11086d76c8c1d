"""The tasks of vector Monte Carlo CFR, which solving/sampled/vector_cfr.py explains.

A *step* is some deals that go through the tree together. The sections nearest the root are the *trunk*, and each
section that hangs from it starts a *branch*. A step has four phases:

  1. by deal      deal the cards, and descend through the trunk
  2. by branch    take all the step's visits down the branch and back up, section by section, and learn from them
  3. by deal      ascend through the trunk
  4. by section   learn in the trunk

A section learns from its visits in the order of their deals, and only after all of them have read its regrets. One with
no children is never in the trunk, and learns from each visit before the next. Every random number follows from a deal
and a section. So the bytes do not depend on where the trunk ends, and that can be chosen to suit the threads.
"""
cimport cython
from compiler cimport lowest_bit, prefetch
from dealer cimport Dealer, unpack_dealer
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset
from sections cimport (
    MAX_CHILDREN,
    Section,
    Side,
    Tables,
    child_of,
    open_section,
    rows_in_use,
    split_rows,
    unpack_sections,
)
from task_queue cimport Task, next_task, no_task
from vector_dealing cimport LANES, Deal, make_deal

import numpy as np

from abstraction_cli.kernels.arrays import aligned_empty
from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "denormals.h" nogil:
    uint64_t flush_denormals()
    void restore_denormals(uint64_t flags)


cdef extern from "vector_sampling.h" nogil:
    ctypedef struct Vector:
        float lane[16]

    ctypedef struct Visit:
        Vector hands[2]
        Visit *next
        Visit *children
        const Deal *deal
        Vector *frame
        float importance
        uint32_t work
        uint8_t child, child_count

    ctypedef struct Settings:
        float both_reach, either_reach, threshold, visits_to_fade
        int32_t has_rake, first_for_odd_chips, keeps_losses

    ctypedef struct Weights:
        pass

    ctypedef struct SamplingLoops:
        char *(*descend)(const Settings *, const Weights *, const Section *, Visit *, const Visit *,
                         char *) noexcept nogil
        void (*ascend)(const Settings *, const Section *, Visit *) noexcept nogil
        void (*learn)(const Settings *, const Weights *, const Section *, const Visit *) noexcept nogil
        void (*prefetch_regrets)(const Section *, const Visit *) noexcept nogil

    int64_t visit_bytes(int64_t slots, int64_t children)
    const SamplingLoops *loops_of_path(int path)
    Visit *exchange "__atomic_exchange_n"(Visit **place, Visit *visit, int order)
    int RELAXED "__ATOMIC_RELAXED"


cdef enum:
    DEAL_WORDS = 4
    MOST_DEALS = 64 * DEAL_WORDS  # of a step
    LINE = 64  # bytes
    PHASES = 4

MOST_STEP_DEALS = MOST_DEALS
BYTES_A_SLOT, BYTES_A_CHILD = visit_bytes(1, 0), visit_bytes(0, 1)


# A row of the `steps` that `work` is given.
ctypedef struct Step:
    int64_t first
    int16_t deals
    int16_t tasks  # of each phase that goes by deal
    Weights weights


# How a step is shared among threads, as solving/sampled/branches.py has it.
ctypedef struct Division:
    const uint8_t *is_trunk
    const int32_t *trunk
    const int32_t *branches
    const int32_t *first_branches
    char *trunk_space
    int64_t trunk_bytes  # of one deal


cdef inline void prefetch_bytes(const void *start, int64_t count) noexcept nogil:
    cdef int64_t line
    for line in range(count // LINE + 2):
        prefetch(<const char *>start + line * LINE)


@cython.final
cdef class Walk:
    """One solve's tasks. Any number of threads may call `work` at once.

    tables               in and out: a SectionTables
    dealer               in: a Dealer
    settings             in: the fields of the struct Settings, in a dict
    visits_to_split      in: [levels, shifts], the visits of a section after which its shared rows are split
    work_done[sections]  in and out: the slots that have been visited in each section and below it
    """

    cdef object arrays  # keeps alive what the pointers point into
    cdef Tables tables
    cdef Dealer dealer
    cdef Settings settings
    cdef const SamplingLoops *loops
    cdef const int64_t[:, ::1] visits_to_split
    cdef int64_t[::1] work_done
    cdef Deal *deals
    cdef Visit *roots
    cdef Visit **arrivals  # for each section of the trunk, and each that starts a branch: its visits, in no order

    def __init__(self, tables, dealer, *, Settings settings, const int64_t[:, ::1] visits_to_split,
                 int64_t[::1] work_done):
        cdef uint8_t[::1] deals = aligned_empty(MOST_DEALS * sizeof(Deal), np.uint8)
        cdef uint8_t[::1] roots = aligned_empty(MOST_DEALS * sizeof(Visit), np.uint8)
        cdef uint64_t[::1] arrivals = np.zeros(work_done.shape[0], np.uint64)
        self.arrays = tables, dealer, deals, roots, arrivals
        self.tables, self.dealer, self.settings = unpack_sections(tables), unpack_dealer(dealer), settings
        self.visits_to_split, self.work_done = visits_to_split, work_done
        self.deals, self.roots, self.arrivals = <Deal *>&deals[0], <Visit *>&roots[0], <Visit **>&arrivals[0]

    cdef Visit *deal(self, int64_t number, int64_t place) noexcept nogil:
        """Make the deal that has that place in its step, and give its visit of the root."""
        cdef Deal *deal = self.deals + place
        cdef Visit *root = self.roots + place
        cdef int64_t lane
        make_deal(&self.dealer, number, deal)
        root.deal, root.importance = deal, 1
        for lane in range(LANES):
            root.hands[0].lane[lane] = root.hands[1].lane[lane] = 1
        return root

    cdef char *descend_trunk(self, const Division *division, int64_t number, Visit *visit, const Weights *weights,
                             char *space) noexcept nogil:
        cdef Section section
        cdef Visit *child
        cdef int64_t c
        visit.next = exchange(self.arrivals + number, visit, RELAXED)
        if division.is_trunk[number]:
            open_section(&self.tables, number, &section)
            self.loops.prefetch_regrets(&section, visit)
            space = self.loops.descend(&self.settings, weights, &section, visit, NULL, space)
            for c in range(visit.child_count):
                child = visit.children + c
                space = self.descend_trunk(division, child_of(&section, child.child), child, weights, space)
        return space

    cdef void ascend_trunk(self, const Division *division, int64_t number, Visit *visit) noexcept nogil:
        cdef Section section
        cdef int64_t c
        if division.is_trunk[number] and visit.child_count:
            open_section(&self.tables, number, &section)
            for c in range(visit.child_count):
                self.ascend_trunk(division, child_of(&section, visit.children[c].child), visit.children + c)
            self.loops.ascend(&self.settings, &section, visit)

    cdef Visit *take_arrivals(self, int64_t number, int64_t *count) noexcept nogil:
        """Link a section's arrivals in the order of their deals, count them, and give the first."""
        cdef Visit *by_deal[MOST_DEALS]
        cdef uint64_t is_present[DEAL_WORDS]
        cdef Visit *visit = self.arrivals[number]
        cdef Visit *first = NULL
        cdef Visit **link = &first
        cdef int64_t place, word
        memset(is_present, 0, sizeof(is_present))
        self.arrivals[number], count[0] = NULL, 0
        while visit != NULL:
            place = visit.deal - self.deals
            by_deal[place] = visit
            is_present[place // 64] |= 1ULL << place % 64
            visit, count[0] = visit.next, count[0] + 1
        for word in range(DEAL_WORDS):
            while is_present[word]:
                link[0] = by_deal[64 * word + lowest_bit(is_present[word])]
                link = &link[0].next
                is_present[word] &= is_present[word] - 1
        link[0] = NULL
        return first

    cdef bint open_ahead(self, int64_t number, const Visit *first, int64_t count, Section *section) noexcept nogil:
        """Open a section and start to load its regrets. Return whether that is all, or just the first visit's."""
        cdef int64_t sizes[2]
        cdef int64_t seat
        open_section(&self.tables, number, section)
        prefetch_bytes(section.sides[0].scales, section.slots * sizeof(float))
        prefetch(&self.work_done[number])
        for seat in range(2):
            sizes[seat] = 2 * rows_in_use(section.sides + seat) * section.sides[seat].width
        if sizes[0] + sizes[1] > count * 2 * LANES * LINE:
            self.loops.prefetch_regrets(section, first)
            return False
        for seat in range(2):
            prefetch_bytes(section.sides[seat].regrets, sizes[seat])
        return True

    cdef void learn(self, Section *section, const Visit *visit, const Weights *weights) noexcept nogil:
        """Learn from one visit, and after a section's last, split any rows that have had enough."""
        cdef Side *side
        cdef int64_t seat
        self.loops.learn(&self.settings, weights, section, visit)
        self.work_done[section.number] += visit.work
        for seat in range(2 if visit.next == NULL else 0):
            side = section.sides + seat
            while side.shift and side.sharing.visits >= self.visits_to_split[side.level, side.shift]:
                split_rows(side)

    cdef void walk_branch(self, Section *section, bint is_loaded, Visit *first, const Weights *weights,
                          char *space) noexcept nogil:
        cdef Visit *visit = first
        cdef char *space_left
        while visit != NULL:
            space_left = self.loops.descend(&self.settings, weights, section, visit,
                                            NULL if is_loaded else visit.next, space)
            if section.shape.children:
                space = space_left
            else:
                self.learn(section, visit, weights)
            visit = visit.next
        if not section.shape.children:
            return
        self.walk_children(section, first, weights, space)
        visit = first
        while visit != NULL:
            if visit.child_count:
                self.loops.ascend(&self.settings, section, visit)
            self.learn(section, visit, weights)
            visit = visit.next

    cdef void walk_children(self, const Section *section, Visit *visit, const Weights *weights,
                            char *space) noexcept nogil:
        """Sort what follows from a section's visits by child. Walk each child while the next one's regrets load."""
        cdef Visit *firsts[MAX_CHILDREN]
        cdef Visit **links[MAX_CHILDREN]
        cdef int64_t counts[MAX_CHILDREN]
        cdef Section opened[2]
        cdef bint is_loaded[2]
        cdef Visit *child
        cdef int64_t c, waiting = -1, turn = 0
        for c in range(section.shape.children):
            links[c], counts[c] = firsts + c, 0
        while visit != NULL:
            for c in range(visit.child_count):
                child = visit.children + c
                links[child.child][0], links[child.child] = child, &child.next
                counts[child.child] += 1
            visit = visit.next
        for c in range(section.shape.children):
            links[c][0] = NULL
            if counts[c]:
                is_loaded[turn] = self.open_ahead(child_of(section, c), firsts[c], counts[c], opened + turn)
                turn = 1 - turn
                if waiting >= 0:
                    self.walk_branch(opened + turn, is_loaded[turn], firsts[waiting], weights, space)
                waiting = c
        if waiting >= 0:
            self.walk_branch(opened + 1 - turn, is_loaded[1 - turn], firsts[waiting], weights, space)

    cdef void run_task(self, const Division *division, const Step *step, int64_t phase, int64_t task,
                       char *space) noexcept nogil:
        cdef int64_t start = step.deals * task // step.tasks, stop = step.deals * (task + 1) // step.tasks
        cdef int64_t place, count
        cdef Section section
        cdef Visit *visit
        if phase == 0:
            space = division.trunk_space + start * division.trunk_bytes
            for place in range(start, stop):
                space = self.descend_trunk(division, 0, self.deal(step.first + place, place), &step.weights, space)
        elif phase == 1:
            for place in range(division.first_branches[task], division.first_branches[task + 1]):
                if self.arrivals[division.branches[place]] != NULL:
                    visit = self.take_arrivals(division.branches[place], &count)
                    self.walk_branch(&section, self.open_ahead(division.branches[place], visit, count, &section), visit,
                                     &step.weights, space)
        elif phase == 2:
            for place in range(start, stop):
                self.ascend_trunk(division, 0, self.roots + place)
        else:
            visit = self.take_arrivals(division.trunk[task], &count)
            if visit != NULL:
                self.open_ahead(division.trunk[task], visit, count, &section)
            while visit != NULL:
                if visit.next != NULL:  # another thread may have written it
                    prefetch_bytes(visit.next.frame, section.slots * sizeof(Vector))
                self.learn(&section, visit, &step.weights)
                visit = visit.next

    def work(self, int64_t[::1] queue, const uint8_t[::1] steps, branches, uint8_t[::1] space):
        """Take tasks until the queue is done.

        queue         in and out: from runtime/phases.py, with four phases for each step
        steps[bytes]  in: structs Step
        branches      in: a Branches
        space[bytes]  out: this thread's own, with room for a step's visits on any path down the tree
        """
        cdef const uint8_t[::1] is_trunk = branches.is_trunk
        cdef const int32_t[::1] trunk = branches.trunk, roots = branches.roots, firsts = branches.firsts
        cdef uint8_t[::1] trunk_space = branches.trunk_space
        cdef Division division = Division(&is_trunk[0], &trunk[0], &roots[0], &firsts[0], <char *>&trunk_space[0],
                                          trunk_space.shape[0] // MOST_DEALS)
        cdef Task task = no_task()
        cdef uint64_t flags
        self.loops = loops_of_path(chosen_path())
        with nogil:
            flags = flush_denormals()
            while next_task(&queue[0], &task):
                self.run_task(&division, <const Step *>&steps[0] + task.phase // PHASES, task.phase % PHASES,
                              task.number, <char *>&space[0])
            restore_denormals(flags)
