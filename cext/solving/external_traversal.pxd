# The traversals of external sampling.
#
# One traversal alone would spend its time waiting for memory, and on branches that the CPU cannot predict. So those of
# many iterations go down the tree together, one action at a time. At each depth the visits are sorted into three
# kinds, and a loop for each kind makes the visits of the next depth:
#
#   another seat's decision    an action is drawn, and the strategy is listed for the average
#   the traverser's decision   each action gets a visit, and a slot for its value
#   an end of the hand         the payoff goes into the visit's slot
#
# Then the traverser's decisions are taken in reverse, so that each finds its actions' values ready. It lists their
# regrets, and puts its own value into its slot.
#
# To leave an item out of a list without a branch, a loop writes it anyway and does not advance the list's end.
from compiler cimport prefetch
from dealer cimport MAX_ROUNDS, MAX_SEATS
from external_changes cimport Change, List, Tables, make_room, next_random
from external_deals cimport Deal, share_of_pot
from flat_tree cimport FEW_ACTIONS, MAX_ACTIONS, Node, is_over, payoff
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free


cdef enum:
    DRAWN = 0  # the kinds of visit
    TRIED = 1
    ENDED = 2


ctypedef struct Iteration:
    const Deal *deal
    int64_t turn  # seat s holds the deal's hole (s + turn) % seats
    int64_t rows[MAX_SEATS * MAX_ROUNDS]  # as in flat_tree.pxd
    uint16_t strengths[MAX_SEATS]


ctypedef struct Visit:
    uint64_t random  # the traverser's actions share it, so that the luck of the others' play tends to cancel
    int32_t node, slot
    uint8_t iteration, traverser
    uint8_t last_row  # of the decision before


# A visit, once its kind is known.
ctypedef struct Stop:
    int64_t cell  # of its decision's first action
    const Visit *visit


# A decision of the traverser that waits for its actions' values.
ctypedef struct Waiting:
    int64_t cell
    uint32_t decision  # as in a Change
    int32_t slot, first_slot, actions


# One thread's traversals.
ctypedef struct Walk:
    const Node *nodes
    const Tables *tables
    const Iteration *iterations
    int64_t seats, rounds, most_actions
    float weight  # of every change
    uint8_t round_of_row[MAX_SEATS * MAX_ROUNDS]
    List visits, next_visits, values, waiting, regret_changes, average_changes
    List stops[3]


cdef inline void free_lists(Walk *walk) noexcept nogil:
    cdef int64_t kind
    for kind in range(3):
        free(walk.stops[kind].items)
    free(walk.visits.items)
    free(walk.next_visits.items)
    free(walk.values.items)
    free(walk.waiting.items)
    free(walk.regret_changes.items)
    free(walk.average_changes.items)


cdef inline int32_t match_regrets(const int16_t *numbers, int64_t actions, int64_t width,
                                  int32_t *weights) noexcept nogil:
    """Weigh each action by its positive regret, or equally if none has any, and return the total.

    A short decision is padded with zeros to `width`, so that no branch depends on its size.
    """
    cdef int32_t total = 0
    cdef int64_t a
    for a in range(width):
        weights[a] = max(numbers[a], 0) & -(a < actions)
        total += weights[a]
    for a in range(width):
        weights[a] |= (total == 0) & (a < actions)
    return total | (actions & -(total == 0))


cdef inline void sort_visits(Walk *walk) noexcept nogil:
    cdef const Visit *visit = <const Visit *>walk.visits.items
    cdef const Visit *end = visit + walk.visits.count
    cdef Stop *drawn = <Stop *>walk.stops[DRAWN].items
    cdef Stop *tried = <Stop *>walk.stops[TRIED].items
    cdef Stop *ended = <Stop *>walk.stops[ENDED].items
    cdef const Node *node
    cdef int64_t cell, over, own
    while visit < end:
        node = walk.nodes + visit.node
        over, own = is_over(node, visit.traverser), node.actor == visit.traverser
        cell = (walk.iterations[visit.iteration].rows[node.row] + node.sequence) & (over - 1)
        prefetch(walk.tables.regrets + cell)
        drawn[0] = tried[0] = ended[0] = Stop(cell, visit)
        drawn, tried, ended = drawn + 1 - over - own, tried + own, ended + over
        visit += 1
    walk.stops[DRAWN].count = drawn - <Stop *>walk.stops[DRAWN].items
    walk.stops[TRIED].count = tried - <Stop *>walk.stops[TRIED].items
    walk.stops[ENDED].count = ended - <Stop *>walk.stops[ENDED].items


cdef inline Change *draw_one(const Walk *walk, const Stop *stop, const Node *node, int64_t width, Visit *next_visit,
                             Change *change) noexcept nogil:
    cdef int32_t weights[MAX_ACTIONS]
    cdef const int16_t *numbers = walk.tables.regrets + stop.cell
    cdef int32_t total = match_regrets(numbers, node.actions, width, weights)
    cdef uint64_t random = next_random(stop.visit.random)
    cdef int64_t left = (random >> 32) * total >> 32, chosen = node.child, cell = stop.cell, actions = node.actions, a
    cdef float unit = walk.weight / total
    for a in range(width):
        left -= weights[a]
        chosen += left >= 0
        change.cell, change.amount = cell + a, weights[a] * unit
        change += (numbers[a] > 0) & (a < actions)
    prefetch(walk.nodes + chosen)
    next_visit[0] = stop.visit[0]
    next_visit.random, next_visit.node, next_visit.last_row = random, chosen, node.row
    return change


cdef inline void draw_actions(Walk *walk) noexcept nogil:
    cdef const Stop *stops = <const Stop *>walk.stops[DRAWN].items
    cdef Visit *next_visits = <Visit *>walk.next_visits.items
    cdef Change *change = <Change *>walk.average_changes.items + walk.average_changes.count
    cdef const Node *node
    cdef int64_t i
    for i in range(walk.stops[DRAWN].count):
        node = walk.nodes + stops[i].visit.node
        if node.actions <= FEW_ACTIONS:
            change = draw_one(walk, stops + i, node, FEW_ACTIONS, next_visits + i, change)
        else:
            change = draw_one(walk, stops + i, node, node.actions, next_visits + i, change)
    walk.next_visits.count = walk.stops[DRAWN].count
    walk.average_changes.count = change - <Change *>walk.average_changes.items


cdef inline Visit *try_one(Walk *walk, const Stop *stop, const Node *node, int64_t width,
                           Visit *next_visit) noexcept nogil:
    cdef float *values = <float *>walk.values.items
    cdef int32_t first_slot = walk.values.count, actions = node.actions, child = node.child, a
    prefetch(walk.nodes + child)
    prefetch(walk.nodes + child + actions - 1)
    for a in range(width):
        next_visit[0] = stop.visit[0]
        next_visit.node, next_visit.slot, next_visit.last_row = child + a, first_slot + a, node.row
        next_visit += a < actions
        values[first_slot + a] = 0
    (<Waiting *>walk.waiting.items)[walk.waiting.count] = Waiting(
        stop.cell, walk.tables.shapes[node.row].first_sequence + node.sequence, stop.visit.slot, first_slot, actions
    )
    walk.waiting.count += 1
    walk.values.count += actions
    return next_visit


cdef inline void try_actions(Walk *walk) noexcept nogil:
    cdef const Stop *stops = <const Stop *>walk.stops[TRIED].items
    cdef Visit *next_visit = <Visit *>walk.next_visits.items + walk.next_visits.count
    cdef const Node *node
    cdef int64_t i
    for i in range(walk.stops[TRIED].count):
        node = walk.nodes + stops[i].visit.node
        if node.actions <= FEW_ACTIONS:
            next_visit = try_one(walk, stops + i, node, FEW_ACTIONS, next_visit)
        else:
            next_visit = try_one(walk, stops + i, node, node.actions, next_visit)
    walk.next_visits.count = next_visit - <Visit *>walk.next_visits.items


cdef inline float winnings(const Walk *walk, const Visit *visit) noexcept nogil:
    cdef const Node *node = walk.nodes + visit.node
    cdef const Iteration *iteration = walk.iterations + visit.iteration
    cdef int64_t seat = visit.traverser, hole = seat + iteration.turn
    cdef uint64_t rivals = <uint64_t>(node.in_hand ^ (1 << seat)) << iteration.turn
    if not node.in_hand >> seat & 1:
        return -node.spent
    if node.child:  # side pots or a rake
        return payoff(walk.nodes, node, seat, iteration.strengths, walk.seats)
    rivals = (rivals | rivals >> walk.seats) & ((1 << walk.seats) - 1)
    hole -= walk.seats * (hole >= walk.seats)
    return share_of_pot(iteration.deal, walk.round_of_row[visit.last_row], hole, rivals) * node.pot - node.highest


cdef inline void pay_ends(Walk *walk) noexcept nogil:
    cdef const Stop *stops = <const Stop *>walk.stops[ENDED].items
    cdef int64_t i
    for i in range(walk.stops[ENDED].count):
        (<float *>walk.values.items)[stops[i].visit.slot] = winnings(walk, stops[i].visit)


cdef inline Change *settle_one(const Walk *walk, const Waiting *waiting, int64_t width, Change *change) noexcept nogil:
    cdef float *values = <float *>walk.values.items
    cdef const float *of_actions = values + waiting.first_slot
    cdef int32_t weights[MAX_ACTIONS]
    cdef float total = match_regrets(walk.tables.regrets + waiting.cell, waiting.actions, width, weights)
    cdef float mean = 0, amount
    cdef int64_t a
    for a in range(width):
        mean += weights[a] / total * of_actions[a]
    for a in range(width):
        amount = (of_actions[a] - mean) * walk.weight
        change[0] = Change(waiting.cell + a, amount, waiting.decision)
        change += (amount != 0) & (a < waiting.actions)
    values[waiting.slot] = mean
    return change


cdef inline void settle_decisions(Walk *walk) noexcept nogil:
    cdef const Waiting *waiting = <const Waiting *>walk.waiting.items
    cdef Change *change = <Change *>walk.regret_changes.items
    cdef int64_t i
    for i in reversed(range(walk.waiting.count)):
        if waiting[i].actions <= FEW_ACTIONS:
            change = settle_one(walk, waiting + i, FEW_ACTIONS, change)
        else:
            change = settle_one(walk, waiting + i, waiting[i].actions, change)
    walk.regret_changes.count = change - <Change *>walk.regret_changes.items


cdef inline bint traverse(Walk *walk) noexcept nogil:
    """Follow `walk.visits` to the ends of their hands, and list the changes. Return whether there was memory for it."""
    cdef int64_t kind, drawn, tried, width = max(walk.most_actions, FEW_ACTIONS)
    walk.waiting.count = walk.regret_changes.count = walk.average_changes.count = 0
    walk.values.count = 1  # the first visits share a slot, which nothing reads
    while walk.visits.count:
        for kind in range(3):
            walk.stops[kind].count = 0
            if not make_room(&walk.stops[kind], walk.visits.count, sizeof(Stop)):
                return False
        sort_visits(walk)
        drawn, tried, walk.next_visits.count = walk.stops[DRAWN].count, walk.stops[TRIED].count, 0
        if not (
            make_room(&walk.next_visits, drawn + width * tried, sizeof(Visit))
            and make_room(&walk.average_changes, width * drawn, sizeof(Change))
            and make_room(&walk.values, width * tried, sizeof(float))
            and make_room(&walk.waiting, tried, sizeof(Waiting))
        ):
            return False
        pay_ends(walk)
        draw_actions(walk)
        try_actions(walk)
        walk.visits, walk.next_visits = walk.next_visits, walk.visits
    if not make_room(&walk.regret_changes, walk.values.count + width, sizeof(Change)):
        return False
    settle_decisions(walk)
    return True
