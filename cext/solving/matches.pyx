"""The play of duplicate matches, on the tree and the tables that flat_tree.pxd describes.

A single hand would spend its time waiting for weights to come from memory, so many are played side by side. Each has
its own random numbers, which follow from the seed and the number of the play, so no result depends on the others.
"""
from compiler cimport prefetch
from flat_tree cimport MAX_ACTIONS, Node, draw_by_weight, first_seat_payoff
from libc.stdint cimport int8_t, int32_t, int64_t, uint32_t, uint64_t
from split_mix cimport stream


cdef enum:
    HANDS_AT_ONCE = 192


# A hand of a match that is being played.
ctypedef struct Hand:
    const double *tables[2]  # of each seat
    const uint32_t *rows[2]
    const Node *node
    const double *weights  # of the node's actions
    uint64_t state


cdef inline const double *weights_of(const Hand *hand, const Node *node) noexcept nogil:
    """At an end this is the start of some row, which is not used."""
    return hand.tables[node.actor & 1] + hand.rows[node.actor & 1][node.round] + node.sequence


cdef inline void play_out(const Node *nodes, Hand *hands, int64_t count) noexcept nogil:
    """Play hands to their ends, one action of each in turn, so that each has time to fetch its next weights."""
    cdef Hand *live[HANDS_AT_ONCE]
    cdef Hand *hand
    cdef const Node *node
    cdef double strategy[MAX_ACTIONS]
    cdef int64_t i
    cdef int64_t left = count if nodes.actor >= 0 else 0
    for i in range(count):
        hands[i].node = nodes
        hands[i].weights = weights_of(hands + i, nodes)
        live[i] = hands + i
    while left:
        count, left = left, 0
        for i in range(count):
            hand = live[i]
            node = nodes + hand.node.child + draw_by_weight(hand.weights, hand.node.actions, &hand.state, strategy)
            hand.node = node
            hand.weights = weights_of(hand, node)
            prefetch(hand.weights)
            live[left] = hand
            left += node.actor >= 0


def duplicate(const int32_t[:, ::1] tree, *, uint64_t seed, int64_t first, int64_t plays, const int8_t[::1] showdowns,
              const double[::1] ours, const uint32_t[:, :, ::1] our_rows,
              const double[::1] theirs, const uint32_t[:, :, ::1] their_rows, int64_t[::1] winnings):
    """Play each of the deals numbered first, first + 1, ... `plays` times, at most 96, from each seat.

    Both seatings use the same random numbers, so two strategies that act alike on a deal cancel exactly.

    tree[nodes, 6]                in: the rows of Nodes
    showdowns[deals]              in: 1, 0 or -1 as the first seat would win, tie or lose
    ours[cells], theirs[cells]    in: each player's average strategy; their sizes may differ
    our_rows[deals, 2, rounds]    in: the offset in `ours` of each seat's row in each round
    their_rows[deals, 2, rounds]  in: likewise in `theirs`
    winnings[deals]               out: the chips that we win in all 2 * plays hands
    """
    cdef const Node *nodes = <const Node *>&tree[0, 0]
    cdef Hand hands[HANDS_AT_ONCE]
    cdef Hand *hand
    cdef int64_t deals_at_once = HANDS_AT_ONCE // (2 * plays)
    cdef int64_t start = 0, stop, n, seat, play
    with nogil:
        while start < showdowns.shape[0]:
            stop = min(start + deals_at_once, showdowns.shape[0])
            hand = hands
            for n in range(start, stop):
                for play in range((first + n) * plays, (first + n + 1) * plays):
                    for seat in range(2):  # ours
                        hand.tables[seat] = &ours[0]
                        hand.rows[seat] = &our_rows[n, seat, 0]
                        hand.tables[1 - seat] = &theirs[0]
                        hand.rows[1 - seat] = &their_rows[n, 1 - seat, 0]
                        hand.state = stream(seed, play)
                        hand += 1
            play_out(nodes, hands, hand - hands)
            hand = hands
            for n in range(start, stop):
                winnings[n] = 0
                for _ in range(plays):
                    winnings[n] += first_seat_payoff(hand[0].node, showdowns[n])
                    winnings[n] -= first_seat_payoff(hand[1].node, showdowns[n])
                    hand += 2
            start = stop
