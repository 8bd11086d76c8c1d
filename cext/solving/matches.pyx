"""The play of duplicate matches, on the tree and the tables that flat_tree.pxd describes.

A single hand would spend its time waiting for weights to come from memory, so many are played side by side, one action
of each in turn. Each has its own random numbers, which follow from the seed and the number of the play, so no result
depends on the others.
"""
from compiler cimport prefetch
from flat_tree cimport MAX_ACTIONS, Node, draw_by_weight, is_over, payoff
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from split_mix cimport stream


cdef enum:
    HANDS_AT_ONCE = 192


# A hand of a match that is being played.
ctypedef struct Hand:
    const double *tables[2]  # of the other seats, and of the lone one
    const uint32_t *rows[2]
    const Node *node
    const double *weights  # of the node's actions
    int64_t seat  # the lone one
    uint64_t random


cdef inline bint move_to(Hand *hand, const Node *node) noexcept nogil:
    """Return whether the hand goes on from the node. At an end, `weights` is the start of some row, and is not used."""
    cdef bint is_own = node.actor == hand.seat
    hand.node = node
    hand.weights = hand.tables[is_own] + hand.rows[is_own][node.row] + node.sequence
    prefetch(hand.weights)
    return not is_over(node, hand.seat)


def play_alone(const int64_t[::1] tree, *, uint64_t seed, int64_t first, int64_t plays,
               const uint16_t[:, ::1] strengths, const double[::1] own, const uint32_t[:, :, ::1] own_rows,
               const double[::1] others, const uint32_t[:, :, ::1] other_rows, double[::1] winnings):
    """Play one strategy against copies of another, `plays` times from each seat of the deals numbered from `first`.

    Every seating of a play uses the same random numbers, so a strategy wins nothing from copies of itself.

    tree                              in   from flat_tree.py
    strengths[deals, seats]           in   at the showdown
    own[cells], others[cells]         in   the two average strategies; their sizes may differ
    own_rows[deals, seats, rounds]    in   the offset in `own` of each seat's row in each round
    other_rows[deals, seats, rounds]  in   likewise in `others`
    winnings[deals]                   out  the chips that the lone strategy wins in all seats * plays hands
    """
    cdef const Node *nodes = <const Node *>&tree[0]
    cdef Hand hands[HANDS_AT_ONCE]
    cdef Hand *live[HANDS_AT_ONCE]
    cdef Hand *hand
    cdef double strategy[MAX_ACTIONS]
    cdef int64_t seats = strengths.shape[1], deals_at_once = HANDS_AT_ONCE // (plays * seats)
    cdef int64_t start = 0, stop, deal, play, seat, i, count, left, action
    cdef uint64_t random
    cdef double won
    with nogil:
        while start < winnings.shape[0]:
            stop, left, hand = min(start + deals_at_once, winnings.shape[0]), 0, hands
            for deal in range(start, stop):
                for play in range((first + deal) * plays, (first + deal + 1) * plays):
                    random = stream(seed, play)
                    for seat in range(seats):
                        hand.tables[0], hand.rows[0] = &others[0], &other_rows[deal, 0, 0]
                        hand.tables[1], hand.rows[1] = &own[0], &own_rows[deal, 0, 0]
                        hand.seat, hand.random, live[left] = seat, random, hand
                        left += move_to(hand, nodes)
                        hand += 1
            while left:
                count, left = left, 0
                for i in range(count):
                    hand = live[left] = live[i]
                    action = draw_by_weight(hand.weights, hand.node.actions, &hand.random, strategy)
                    left += move_to(hand, nodes + hand.node.child + action)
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
