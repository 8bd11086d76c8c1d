"""The play of duplicate matches, on the tree and the tables that flat_tree.pxd describes.

A single hand would spend its time waiting for weights to come from memory, so many are played side by side, one action
of each in turn. Each has its own random numbers, which follow from the seed and the number of the play, so no result
depends on the others.
"""
from compiler cimport prefetch
from flat_tree cimport MAX_ACTIONS, Node, draw_by_weight, is_over, payoff
from layout cimport Layout, cell_of, start_of, unpack_layout
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from split_mix cimport stream


cdef enum:
    HANDS_AT_ONCE = 192
    MOST_TABLES = 40  # seats times rounds


# A hand of a match that is being played. Side 1 is the lone seat, and side 0 is the others.
ctypedef struct Hand:
    const uint32_t *buckets[2]  # of each side, by seat and round
    const Node *node
    const uint8_t *weights  # of the node's actions
    int64_t seat  # the lone one
    uint64_t random


# One side's strategy, by seat and round.
ctypedef struct Table:
    const uint8_t *cells[MOST_TABLES]
    Layout layouts[MOST_TABLES]
    int64_t cell_bytes


# The hands that go on, by the side that is to act. The sides' weights may differ in type, and so are taken in turn.
ctypedef struct Waiting:
    Hand *hands[2][HANDS_AT_ONCE]
    int64_t counts[2]


cdef inline void move_to(Hand *hand, const Node *node, const Table *tables, Waiting *waiting) noexcept nogil:
    """At an end, `weights` is the start of some row and is not used, and the hand is listed but not counted."""
    cdef int64_t side = node.actor == hand.seat
    cdef const Table *table = tables + side
    cdef int64_t cell = cell_of(table.layouts + node.row, hand.buckets[side][node.row], node.sequence)
    hand.node, hand.weights = node, table.cells[node.row] + cell * table.cell_bytes
    prefetch(hand.weights)
    waiting.hands[side][waiting.counts[side]] = hand
    waiting.counts[side] += not is_over(node, hand.seat)


cdef inline int64_t next_action(Hand *hand, int64_t cell_bytes, double *strategy) noexcept nogil:
    if cell_bytes == 1:
        return draw_by_weight(hand.weights, hand.node.actions, &hand.random, strategy)
    if cell_bytes == 4:
        return draw_by_weight(<const float *>hand.weights, hand.node.actions, &hand.random, strategy)
    return draw_by_weight(<const double *>hand.weights, hand.node.actions, &hand.random, strategy)


cdef void unpack_table(object strategy, Table *table) except *:
    cdef const uint8_t *cells = <const uint8_t *>start_of(strategy.cells)
    cdef int64_t number = 0
    table.cell_bytes = strategy.cells.itemsize
    for layouts, starts in zip(strategy.layouts, strategy.starts):
        for layout, start in zip(layouts, starts):
            table.cells[number] = cells + <int64_t>start * table.cell_bytes
            table.layouts[number] = unpack_layout(layout)
            number += 1


def play_alone(const int64_t[::1] tree, *, uint64_t seed, int64_t first, int64_t plays,
               const uint16_t[:, ::1] strengths, own, const uint32_t[:, :, ::1] own_buckets, others,
               const uint32_t[:, :, ::1] other_buckets, double[::1] winnings):
    """Play one strategy against copies of another, `plays` times from each seat of the deals numbered from `first`.

    Every seating of a play uses the same random numbers, so a strategy wins nothing from copies of itself.

    tree                                 in   from flat_tree.py
    strengths[deals, seats]              in   at the showdown
    own, others                          in   the two strategies, as FlatTables of bytes, floats or doubles
    own_buckets[deals, seats, rounds]    in   each hand's bucket in `own`
    other_buckets[deals, seats, rounds]  in   likewise in `others`
    winnings[deals]                      out  the chips that the lone strategy wins in all seats * plays hands
    """
    cdef const Node *nodes = <const Node *>&tree[0]
    cdef Table tables[2]
    cdef Hand hands[HANDS_AT_ONCE]
    cdef Waiting lists[2]
    cdef Waiting *now = lists
    cdef Waiting *later = lists + 1
    cdef Hand *hand
    cdef double strategy[MAX_ACTIONS]
    cdef int64_t seats = strengths.shape[1], deals_at_once = HANDS_AT_ONCE // (plays * seats)
    cdef int64_t start = 0, stop, deal, play, seat, side, i, action
    cdef uint64_t random
    cdef double won
    unpack_table(others, tables)
    unpack_table(own, tables + 1)
    later.counts[0] = later.counts[1] = 0
    with nogil:
        while start < winnings.shape[0]:
            stop, hand = min(start + deals_at_once, winnings.shape[0]), hands
            for deal in range(start, stop):
                for play in range((first + deal) * plays, (first + deal + 1) * plays):
                    random = stream(seed, play)
                    for seat in range(seats):
                        hand.buckets[0], hand.buckets[1] = &other_buckets[deal, 0, 0], &own_buckets[deal, 0, 0]
                        hand.seat, hand.random = seat, random
                        move_to(hand, nodes, tables, later)
                        hand += 1
            while later.counts[0] or later.counts[1]:
                now, later = later, now
                later.counts[0] = later.counts[1] = 0
                for side in range(2):
                    for i in range(now.counts[side]):
                        hand = now.hands[side][i]
                        action = next_action(hand, tables[side].cell_bytes, strategy)
                        move_to(hand, nodes + hand.node.child + action, tables, later)
            hand = hands
            for deal in range(start, stop):
                won = 0
                for i in range(plays * seats):
                    won += payoff(nodes, hand[i].node, hand[i].seat, &strengths[deal, 0], seats)
                winnings[deal] = won
                hand += plays * seats
            start = stop


def payoffs(const int64_t[::1] tree, *, const int64_t[::1] actions, const uint16_t[::1] strengths, double[::1] out):
    """What each seat wins from one whole hand, given as the number of each action among its decision's.

    strengths[seats]  in
    out[seats]        out
    """
    cdef const Node *nodes = <const Node *>&tree[0]
    cdef const Node *node
    cdef int64_t seat, action
    for seat in range(out.shape[0]):
        node = nodes
        for action in actions:
            if not is_over(node, seat):
                node = nodes + node.child + action
        out[seat] = payoff(nodes, node, seat, &strengths[0], out.shape[0])
