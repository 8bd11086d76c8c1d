"""External-sampling Monte Carlo CFR, and the play of matches, for any number of seats.

solving/sampled/multiway_tree.py makes the tree. Tables and rows are as in flat_tree.pxd: an action's weight is at the
offset of the row of the seat's bucket, plus the seat's first sequence in the history, plus the action's number in the
tree. Every random number follows from a seed and a deal's number, so no result depends on how deals are cut into
blocks.

Both loops want only one seat's winnings. So they stop as soon as that seat folds, whatever the others go on to do.
"""
cimport cython
from compiler cimport prefetch
from flat_tree cimport FEW_ACTIONS, MAX_ACTIONS, Change, add_changes, draw_by_weight, normalise
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from split_mix cimport stream

import numpy as np


cdef enum:
    ROUND_ENDS = -2  # as a node's actor; the other kind of end, -1, ends the hand
    FIRST_NODE = 0  # these three are columns of the histories
    NEXT_HISTORY = 1
    FIRST_SEQUENCES = 2
    HANDS_AT_ONCE = 128
    DEALS_AT_ONCE = 8
    MOST_SEATS = 10  # as in games/rules.py

DEALS_TOGETHER = DEALS_AT_ONCE


ctypedef struct Node:
    int64_t pot
    int32_t spent, child, sequence
    uint16_t in_hand
    int8_t actor
    uint8_t actions


ctypedef struct Tree:
    const Node *nodes
    const int32_t *histories
    const int32_t *forced_bets
    int64_t seats, rounds


# Where a hand has got to.
ctypedef struct Place:
    const Node *node
    const int32_t *history
    int32_t round
    int32_t spent  # by the one seat whose winnings are wanted


cdef Tree unpack_tree(object tree, int64_t rounds) except *:
    """Point into a MultiwayTree, which the caller must keep alive."""
    cdef const int64_t[::1] nodes = tree.nodes
    cdef const int32_t[:, ::1] histories = tree.histories
    cdef const int32_t[::1] forced_bets = tree.forced_bets
    return Tree(<const Node *>&nodes[0], &histories[0, 0], &forced_bets[0], forced_bets.shape[0], rounds)


cdef inline Place past_round_ends(const Tree *tree, Place place) noexcept nogil:
    while place.node.actor == ROUND_ENDS:
        place.history = tree.histories + (place.history[NEXT_HISTORY] + place.node.child) * (tree.seats + 2)
        place.node = tree.nodes + place.history[FIRST_NODE]
        place.round += 1
    return place


cdef inline Place start_of_hand(const Tree *tree, int64_t seat) noexcept nogil:
    return past_round_ends(tree, Place(tree.nodes, tree.histories, 0, tree.forced_bets[seat]))


cdef inline Place after_action(const Tree *tree, Place place, int64_t action, int64_t seat) noexcept nogil:
    cdef bint is_own = place.node.actor == seat
    place.node = tree.nodes + place.node.child + action
    if is_own:
        place.spent = place.node.spent
    return past_round_ends(tree, place)


cdef inline bint is_over(Place place, int64_t seat) noexcept nogil:
    return place.node.actor < 0 or not place.node.in_hand >> seat & 1


cdef inline uint32_t first_cell(const Tree *tree, Place place, const uint32_t *rows) noexcept nogil:
    """Where the weights of a decision's actions start, given a deal's rows[seats, rounds]."""
    cdef int64_t actor = place.node.actor
    return rows[actor * tree.rounds + place.round] + place.history[FIRST_SEQUENCES + actor] + place.node.sequence


cdef inline double payoff(const Tree *tree, Place place, int64_t seat, const uint16_t *strengths) noexcept nogil:
    """What a seat wins once its hand is over. The best hands that have not folded split the pot evenly."""
    cdef int64_t other, in_hand = place.node.in_hand, sharing = 0
    cdef bint loses = not in_hand >> seat & 1
    for other in range(tree.seats):
        loses |= in_hand >> other & (strengths[other] > strengths[seat])
        sharing += in_hand >> other & (strengths[other] == strengths[seat])
    return -place.spent if loses else <double>place.node.pot / sharing - place.spent


# One line of play that a traversal is following, at its next decision.
ctypedef struct Line:
    Place place
    uint64_t state
    float *value  # where its value to the traverser is wanted
    uint32_t cell
    int16_t deal, traverser


# A decision of the traverser's, whose actions' values are still to come.
ctypedef struct Decision:
    Change *changes  # one for each action; its amount is at first the action's value
    float *value
    int64_t actions


@cython.final
cdef class Traversal:
    """Traverses deals against a table of regrets, and lists the changes to the regrets and to the average strategy.

    A single traversal would spend its time waiting for regrets to come from memory. So the lines of play of several
    deals go forward together, one action at a time, and their values are then passed back from the last decision to the
    first. It holds scratch space, so each thread needs its own.

    tree            in  a MultiwayTree
    regrets[cells]  in, and for `learn` also out
    room            in  how many changes of each kind it can list
    """

    cdef object arrays  # keeps alive what the pointers point into
    cdef Tree tree
    cdef double[::1] regrets
    cdef readonly int64_t room
    cdef uint64_t[:, ::1] changes
    cdef int64_t n_regret_changes, n_average_changes, n_lines
    cdef Line *lines  # for the next step
    cdef Line *spare_lines
    cdef Decision *decisions
    cdef const uint32_t *rows
    cdef const uint16_t *strengths

    def __init__(self, tree, double[::1] regrets, *, int64_t rounds, int64_t room):
        # Every line but the first of each traversal, and every decision, comes with a change to the regrets.
        cdef uint8_t[:, ::1] scratch = np.empty((3, (room + DEALS_AT_ONCE * MOST_SEATS) * sizeof(Line)), np.uint8)
        self.arrays, self.regrets, self.room = (tree, scratch), regrets, room
        self.tree = unpack_tree(tree, rounds)
        self.changes = np.empty((2, room + MAX_ACTIONS), np.uint64)
        self.lines, self.spare_lines = <Line *>&scratch[0, 0], <Line *>&scratch[1, 0]
        self.decisions = <Decision *>&scratch[2, 0]

    cdef inline void follow(self, Line line) noexcept nogil:
        """Give a line its value if its hand is over, and otherwise keep it for the next step."""
        if is_over(line.place, line.traverser):
            line.value[0] = payoff(&self.tree, line.place, line.traverser, self.strengths + line.deal * self.tree.seats)
            return
        line.cell = first_cell(&self.tree, line.place, self.rows + line.deal * self.tree.seats * self.tree.rounds)
        prefetch(&self.regrets[line.cell])
        self.lines[self.n_lines] = line
        self.n_lines += 1

    cdef inline void try_every_action(self, const Line *line, Decision *decision) noexcept nogil:
        cdef Change *changes = <Change *>&self.changes[0, self.n_regret_changes]
        cdef Line child = line[0]
        cdef int64_t a
        decision[0] = Decision(changes, line.value, line.place.node.actions)
        self.n_regret_changes += decision.actions
        for a in range(decision.actions):
            # The actions share their random numbers, so that the luck of the others' play tends to cancel.
            changes[a].place = line.cell + a
            child.place, child.value = after_action(&self.tree, line.place, a, line.traverser), &changes[a].amount
            self.follow(child)

    cdef inline void draw_one_action(self, Line line) noexcept nogil:
        cdef double strategy[MAX_ACTIONS]
        cdef Change *changes = <Change *>&self.changes[1, 0]
        cdef int64_t a, actions = line.place.node.actions, count = self.n_average_changes
        cdef int64_t action = draw_by_weight(&self.regrets[line.cell], actions, &line.state, strategy)
        for a in range(max(actions, <int64_t>FEW_ACTIONS)):
            # The change of an action that has at most the floor's probability is overwritten by the next.
            changes[count] = Change(line.cell + a, <float>strategy[a])
            count += strategy[a] > 1e-30
        self.n_average_changes = count
        line.place = after_action(&self.tree, line.place, action, line.traverser)
        self.follow(line)

    cdef inline void settle(self, const Decision *decision) noexcept nogil:
        """Turn its actions' values into regrets, and pass its own value back."""
        cdef double strategy[MAX_ACTIONS]
        cdef double value = 0
        cdef int64_t a
        normalise(&self.regrets[decision.changes.place], decision.actions, strategy)
        for a in range(decision.actions):
            value += strategy[a] * decision.changes[a].amount
        for a in range(decision.actions):
            decision.changes[a].amount = decision.changes[a].amount - value
        decision.value[0] = value

    cdef bint traverse(self, const uint32_t *rows, const uint16_t *strengths, int64_t deals, uint64_t seed,
                       int64_t first) noexcept nogil:
        """Traverse up to DEALS_AT_ONCE deals, once for each seat. Return whether there was room for their changes."""
        cdef float unused
        cdef int64_t deal, seat, i, count, n_decisions = 0
        cdef const Line *line
        self.rows, self.strengths, self.n_lines = rows, strengths, 0
        for deal in range(deals):
            for seat in range(self.tree.seats):
                i = (first + deal) * self.tree.seats + seat
                self.follow(Line(start_of_hand(&self.tree, seat), stream(seed, i), &unused, 0, deal, seat))
        while self.n_lines:
            self.lines, self.spare_lines = self.spare_lines, self.lines
            count, self.n_lines = self.n_lines, 0
            for i in range(count):
                line = self.spare_lines + i
                if max(self.n_regret_changes, self.n_average_changes) + line.place.node.actions > self.room:
                    return False
                if line.place.node.actor == line.traverser:
                    self.try_every_action(line, self.decisions + n_decisions)
                    n_decisions += 1
                else:
                    self.draw_one_action(line[0])
        for i in range(n_decisions - 1, -1, -1):
            self.settle(self.decisions + i)
        return True

    def list_changes(self, *, uint64_t seed, int64_t first, const uint32_t[:, :, ::1] rows,
                     const uint16_t[:, ::1] strengths):
        """Traverse the deals numbered first, first + 1, ..., where DEALS_TOGETHER divides `first` and their number.

        Return the changes to the regrets and those to the average, which last until the next call; or None if there
        was no room for them.

        rows[deals, seats, rounds]  in  the offset of each seat's row in each round
        strengths[deals, seats]     in  at the showdown
        """
        cdef int64_t n = 0
        cdef bint fits = True
        self.n_regret_changes = self.n_average_changes = 0
        with nogil:
            while fits and n < rows.shape[0]:
                fits = self.traverse(&rows[n, 0, 0], &strengths[n, 0], DEALS_AT_ONCE, seed, first + n)
                n += DEALS_AT_ONCE
        changes = np.asarray(self.changes)
        return (changes[0, : self.n_regret_changes], changes[1, : self.n_average_changes]) if fits else None

    def learn(self, *, uint64_t seed, int64_t first, const uint32_t[:, :, ::1] rows, const uint16_t[:, ::1] strengths,
              double[::1] average):
        """As list_changes, but make each deal's changes before the next deal, weighted by its number counted from 1.

        There must be room for any one deal's changes.

        average[cells]  in and out, as the regrets are
        """
        cdef int64_t n
        with nogil:
            for n in range(rows.shape[0]):
                self.n_regret_changes = self.n_average_changes = 0
                self.traverse(&rows[n, 0, 0], &strengths[n, 0], 1, seed, first + n)
                add_changes(<Change *>&self.changes[0, 0], self.n_regret_changes, first + n + 1, &self.regrets[0])
                add_changes(<Change *>&self.changes[1, 0], self.n_average_changes, first + n + 1, &average[0])


# A hand of a match that is being played.
ctypedef struct Hand:
    Place place
    const double *weights  # of the next decision's actions
    int64_t deal, seat
    uint64_t state


def play_alone(tree, *, uint64_t seed, int64_t first, int64_t plays, const uint16_t[:, ::1] strengths,
               const double[::1] own, const uint32_t[:, :, ::1] own_rows,
               const double[::1] others, const uint32_t[:, :, ::1] other_rows, double[::1] winnings):
    """Play one strategy against copies of another, `plays` times from each seat of the deals numbered from `first`.

    Every seating of a play uses the same random numbers, so a strategy wins nothing from copies of itself. Many hands
    go side by side, one action of each in turn, so that each has time to fetch its next weights from memory.

    tree                              in   a MultiwayTree
    strengths[deals, seats]           in   at the showdown
    own[cells], others[cells]         in   the two average strategies; their sizes may differ
    own_rows[deals, seats, rounds]    in   the offset in `own` of each seat's row in each round
    other_rows[deals, seats, rounds]  in   likewise in `others`
    winnings[deals]                   out  the chips that the lone strategy wins in all seats * plays hands
    """
    cdef Tree game = unpack_tree(tree, own_rows.shape[2])
    cdef Hand hands[HANDS_AT_ONCE]
    cdef Hand *live[HANDS_AT_ONCE]
    cdef Hand *hand
    cdef double strategy[MAX_ACTIONS]
    cdef int64_t hands_a_deal = plays * game.seats, deals_at_once = HANDS_AT_ONCE // hands_a_deal
    cdef int64_t start = 0, stop, deal, play, seat, i, count, left, action
    with nogil:
        while start < winnings.shape[0]:
            stop, left = min(start + deals_at_once, winnings.shape[0]), 0
            for deal in range(start, stop):
                winnings[deal] = 0
                for play in range((first + deal) * plays, (first + deal + 1) * plays):
                    for seat in range(game.seats):
                        hands[left] = Hand(start_of_hand(&game, seat), NULL, deal, seat, stream(seed, play))
                        live[left] = hands + left
                        left += 1
            while left:
                count, left = left, 0
                for i in range(count):
                    hand = live[i]
                    if hand.weights != NULL:
                        action = draw_by_weight(hand.weights, hand.place.node.actions, &hand.state, strategy)
                        hand.place = after_action(&game, hand.place, action, hand.seat)
                    if is_over(hand.place, hand.seat):
                        continue
                    if hand.place.node.actor == hand.seat:
                        hand.weights = &own[first_cell(&game, hand.place, &own_rows[hand.deal, 0, 0])]
                    else:
                        hand.weights = &others[first_cell(&game, hand.place, &other_rows[hand.deal, 0, 0])]
                    prefetch(hand.weights)
                    live[left] = hand
                    left += 1
            for i in range((stop - start) * hands_a_deal):
                winnings[hands[i].deal] += payoff(&game, hands[i].place, hands[i].seat, &strengths[hands[i].deal, 0])
            start = stop


def payoffs(tree, *, int64_t rounds, const int64_t[::1] actions, const uint16_t[::1] strengths, double[::1] out):
    """What each seat wins from one whole hand, given as the number of each action among its decision's.

    strengths[seats]  in
    out[seats]        out
    """
    cdef Tree game = unpack_tree(tree, rounds)
    cdef Place place
    cdef int64_t seat, action
    for seat in range(game.seats):
        place = start_of_hand(&game, seat)
        for action in actions:
            if not is_over(place, seat):
                place = after_action(&game, place, action, seat)
        out[seat] = payoff(&game, place, seat, &strengths[0])
