"""Counterfactual values, best responses and regret updates on one chunk of one round. walk.h has the fields."""
cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from posix.stdlib cimport posix_memalign

import numpy as np

from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "walk.h" nogil:
    enum:
        UPDATE

    ctypedef struct Decision:
        pass

    ctypedef struct End:
        pass

    ctypedef struct Table:
        float *values
        const int32_t *row_of_hand
        int64_t columns

    ctypedef struct Walk:
        const Decision *decisions
        const End *ends
        const int32_t *slot_of_node
        const float *payoffs
        const int64_t *next_lanes
        int64_t n_decisions, n_ends, n_nodes, n_slots, n_showdown_slots
        const int32_t *parents
        const int32_t *level_sizes
        const int32_t *counters
        const float *shares
        const float *probabilities
        const float *counter_weights
        int64_t n_parts, odd_parts, n_counters
        const float *reach
        float *values
        float *next_reach
        const float *next_values
        int mode
        Table mine, theirs
        float *my_changes
        float *their_average
        float average_weight, keep_positive, keep_negative

    ctypedef struct WalkLoops:
        void (*descend)(const Walk *, int64_t, int64_t, float *) noexcept nogil
        void (*ascend)(const Walk *, int64_t, int64_t, float *) noexcept nogil
        void (*apply_changes)(const Walk *, int64_t) noexcept nogil

    int64_t scratch_vectors(const Walk *walk, int64_t hands)
    uint64_t flush_denormals()
    void restore_denormals(uint64_t old)
    const WalkLoops *loops_of_path(int path)


cdef float *take_scratch(int64_t vectors) except NULL:
    cdef void *scratch = NULL
    if posix_memalign(&scratch, 64, 64 * vectors):
        raise MemoryError
    return <float *>scratch


@cython.final
cdef class Walker:
    """Binds a solving.lanes.Program, a solving.hands.RoundHands and the arrays of one walk.

    `flows` is (reach, values, next reach, next values). `mine` and `theirs` are (row of each hand, weights, sums),
    where weights and sums are float32 [rows, columns, 16]: my sums are pending changes, and theirs their average.
    Arrays that a walk does not use may be None.
    """

    cdef Walk walk
    cdef const WalkLoops *loops
    cdef list held
    cdef const int64_t[::1] board_starts
    cdef int64_t scratch_size, table_vectors

    cdef void *address(self, array, dtype) except? NULL:
        if array is None:
            return NULL
        if array.dtype != dtype or not array.flags.c_contiguous:
            raise TypeError(f"expected a contiguous array of {dtype}")
        self.held.append(array)
        return <void *><size_t>array.ctypes.data

    cdef float *floats(self, array) except? NULL:
        return <float *>self.address(array, np.float32)

    cdef const int32_t *ints(self, array) except? NULL:
        return <const int32_t *>self.address(array, np.int32)

    def __init__(self, program, hands, flows, int mode, mine, theirs):
        cdef Walk *walk = &self.walk
        self.held, self.loops, self.board_starts = [], loops_of_path(chosen_path()), hands.board_starts
        walk.decisions, walk.n_decisions = <const Decision *>self.ints(program.decisions), len(program.decisions)
        walk.ends, walk.n_ends = <const End *>self.ints(program.ends), len(program.ends)
        walk.slot_of_node, walk.n_nodes = self.ints(program.slot_of_node), len(program.slot_of_node)
        walk.n_slots, walk.n_showdown_slots = program.slots, program.showdown_slots
        walk.payoffs = self.floats(program.payoffs)
        walk.next_lanes = <const int64_t *>self.address(program.next_lanes, np.int64)

        walk.parents, walk.level_sizes = self.ints(hands.parents), self.ints(hands.level_sizes)
        walk.shares, walk.probabilities = self.floats(hands.shares), self.floats(hands.probabilities)
        walk.counters, walk.counter_weights = self.ints(hands.counters), self.floats(hands.counter_weights)
        walk.n_parts, walk.odd_parts, walk.n_counters = hands.counters.shape[1] - 1, hands.odd_parts, hands.n_counters

        walk.reach, walk.values = self.floats(flows[0]), self.floats(flows[1])
        walk.next_reach, walk.next_values = self.floats(flows[2]), self.floats(flows[3])
        walk.mode = mode
        walk.mine = Table(self.floats(mine[1]), self.ints(mine[0]), mine[1].shape[1])
        walk.theirs = Table(self.floats(theirs[1]), self.ints(theirs[0]), theirs[1].shape[1])
        walk.my_changes, walk.their_average = self.floats(mine[2]), self.floats(theirs[2])
        self.table_vectors = mine[1].size // 16
        self.scratch_size = scratch_vectors(walk, hands.most_on_a_board)

    def descend(self, int64_t first_board, int64_t end_board):
        """Write their reach into the next round."""
        cdef float *scratch = take_scratch(self.walk.n_slots)
        cdef uint64_t flags
        with nogil:
            flags = flush_denormals()
            self.loops.descend(&self.walk, self.board_starts[first_board], self.board_starts[end_board], scratch)
            restore_denormals(flags)
            free(scratch)

    def ascend(self, int64_t first_board, int64_t end_board, float average_weight, float keep_positive,
               float keep_negative):
        """Add my values to the hands' parents. With pending changes, the boards must be all of the round's."""
        cdef float *scratch = take_scratch(self.scratch_size)
        cdef Walk walk = self.walk
        cdef int64_t board
        cdef uint64_t flags
        walk.average_weight, walk.keep_positive, walk.keep_negative = average_weight, keep_positive, keep_negative
        with nogil:
            flags = flush_denormals()
            for board in range(first_board, end_board):
                self.loops.ascend(&walk, self.board_starts[board], self.board_starts[board + 1], scratch)
            if walk.mode == UPDATE and walk.my_changes:
                self.loops.apply_changes(&walk, self.table_vectors)
            restore_denormals(flags)
            free(scratch)
