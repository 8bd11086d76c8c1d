"""Vector Monte Carlo CFR: deals of sixteen hands for each seat go through the betting tree, history by history.

solving/sampled/vector_cfr.py explains the method, and vector_sampling.h the data. A history is handled in two passes.
`descend` lists the visits of its children, and once those have their values, `ascend` learns from them. The subtrees of
different histories share nothing, so threads can take them in any order and still give the same bytes.
"""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from split_mix cimport stream

import numpy as np

from abstraction_cli.kernels.arrays import aligned_empty
from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "denormals.h" nogil:
    uint64_t flush_denormals()
    void restore_denormals(uint64_t flags)


cdef extern from "vector_sampling.h" nogil:
    ctypedef struct Vector:
        float lane[16]

    ctypedef struct Decision:
        pass

    ctypedef struct History:
        int64_t children, first_child

    ctypedef struct Visit:
        Vector hands[2]
        int32_t deal
        float importance

    ctypedef struct Visits:
        Visit *visits
        int64_t count
        Vector *frame

    ctypedef struct Step:
        const History *histories
        const Decision *trees
        const int32_t *rakes
        int64_t first_for_odd_chips
        Visits *visits
        float *regrets
        float *average
        int64_t rounds
        const uint32_t *buckets
        const int32_t *places
        uint64_t seed
        float weight, both_reach, either_reach

    ctypedef struct SamplingLoops:
        void (*descend)(const Step *, int64_t) noexcept nogil
        void (*ascend)(const Step *, int64_t) noexcept nogil

    int64_t frame_vectors(const History *history, int64_t visits)
    const SamplingLoops *loops_of_path(int path)


def frame_floats(const int64_t[:, ::1] histories, int64_t deals):
    """Return the size of the frame that each history needs for a step of that many deals.

    histories[n, 18]  in: the rows of Histories
    """
    cdef int64_t n
    return np.array([16 * frame_vectors(<const History *>&histories[n, 0], deals) for n in range(histories.shape[0])])


@cython.final
cdef class Walk:
    """Takes steps: `begin` one, and then `traverse` the root, or do the same in parts with `descend` and `ascend`.

    histories[n, 18]          in: the rows of Histories, with the root first
    trees[rows, 3]            in: the rows of Decisions and Ends
    rakes[rows]               in: what the house takes at each End, or None
    first_for_odd_chips       in: the seat that gets the odd chip of a split pot
    regrets[floats]           in and out
    average[cells]            in and out
    most_deals                in: of a step
    both_reach, either_reach  in: how likely a deal is to visit a history, as in the struct Step
    """

    cdef Step step
    cdef const SamplingLoops *loops
    cdef Visit *root_visits
    cdef object arrays, deals  # keep alive what `step` points into

    def __init__(self, *, const int64_t[:, ::1] histories, const int32_t[:, ::1] trees, const int32_t[::1] rakes,
                 int64_t first_for_odd_chips, float[::1] regrets, float[::1] average, int64_t most_deals,
                 float both_reach, float either_reach):
        cdef uint64_t[::1] visits = np.zeros(histories.shape[0] * sizeof(Visits) // 8, np.uint64)
        cdef float[::1] root_visits = aligned_empty(most_deals * sizeof(Visit) // 4, np.float32)
        self.arrays = histories, trees, rakes, regrets, average, visits, root_visits
        self.root_visits = <Visit *>&root_visits[0]
        self.step.histories = <const History *>&histories[0, 0]
        self.step.trees = <const Decision *>&trees[0, 0]
        if rakes is not None:  # or else it stays NULL
            self.step.rakes = &rakes[0]
        self.step.first_for_odd_chips = first_for_odd_chips
        self.step.visits = <Visits *>&visits[0]
        self.step.regrets = &regrets[0]
        self.step.average = &average[0]
        self.step.both_reach = both_reach
        self.step.either_reach = either_reach

    def begin(self, *, const uint32_t[:, :, :, ::1] buckets, const int32_t[:, :, :, ::1] places, uint64_t seed,
              int64_t first, float weight):
        """Start a step, in which the deals numbered first, first + 1, ... visit the root.

        buckets[deals, rounds, 2, 16]  in: of each seat's hands
        places[deals, 2, 2, 16]        in: as dealing.deal_vectors wrote them
        weight                         in: of each hand
        """
        cdef int64_t deal, lane
        cdef Visit *visit
        self.loops = loops_of_path(chosen_path())
        self.deals = buckets, places
        self.step.rounds = buckets.shape[1]
        self.step.buckets = &buckets[0, 0, 0, 0]
        self.step.places = &places[0, 0, 0, 0]
        self.step.seed = stream(seed, first)
        self.step.weight = weight
        self.step.visits[0] = Visits(self.root_visits, buckets.shape[0], NULL)
        for deal in range(buckets.shape[0]):
            visit = self.root_visits + deal
            visit.deal = deal
            visit.importance = 1
            for lane in range(16):
                visit.hands[0].lane[lane] = visit.hands[1].lane[lane] = 1

    cdef void subtree(self, int64_t number, Vector *frame) noexcept nogil:
        cdef const History *history = self.step.histories + number
        cdef Visits *own = self.step.visits + number
        cdef int64_t child
        if own.count == 0:
            return
        own.frame = frame
        if history.children:
            self.loops.descend(&self.step, number)
            for child in range(history.first_child, history.first_child + history.children):
                self.subtree(child, frame + frame_vectors(history, own.count))
        self.loops.ascend(&self.step, number)

    def traverse(self, int64_t start, int64_t stop, float[::1] scratch):
        """Learn in the whole subtrees of the histories from `start` up to `stop`, whose parents have descended.

        scratch[floats]  out: room for the largest frame of each round
        """
        cdef int64_t number
        cdef uint64_t flags
        with nogil:
            flags = flush_denormals()
            for number in range(start, stop):
                self.subtree(number, <Vector *>&scratch[0])
            restore_denormals(flags)

    def descend(self, int64_t number, float[::1] frame):
        """List the visits of the children of one history, whose parent has descended.

        frame[floats]  out: it must be left alone until the history has ascended
        """
        cdef uint64_t flags
        self.step.visits[number].frame = <Vector *>&frame[0]
        with nogil:
            flags = flush_denormals()
            if self.step.histories[number].children:
                self.loops.descend(&self.step, number)
            restore_denormals(flags)

    def ascend(self, int64_t number):
        """Learn in one history that has descended, and whose children are done."""
        cdef uint64_t flags
        with nogil:
            flags = flush_denormals()
            self.loops.ascend(&self.step, number)
            restore_denormals(flags)
