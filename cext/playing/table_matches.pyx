"""The play of duplicate matches at a real table, where each seat reads the betting through its own tree."""
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from player cimport (
    ALL_FOLDED, Action, Player, Rules, Seat, Table, apply_action, choose_action, is_betting_over, player_of, start_hand,
    start_next_round, take_seat, watch_action,
)


ctypedef struct House:
    int64_t numerator, denominator, cap  # of the rake
    bint pays_whole_chips
    int64_t first_for_odd_chips


# One of the two players of a match.
ctypedef struct Side:
    const Player *player
    const uint32_t *buckets  # [seats, rounds], of the deal that is being played
    int64_t sources[3]  # its decisions so far, by where they came from


cdef double payoff(const Rules *rules, const Table *table, const House *house, const uint16_t *strengths,
                   int64_t seat) noexcept nogil:
    """What a seat wins once its betting is over, as betting/pots.py has it."""
    cdef double won = -table.spent[seat]
    cdef int64_t level = 0, below, chips, chips_below = 0, other, place, sharing, before, second = 0, at_highest = 0
    cdef bint loses
    if not table.in_hand >> seat & 1:
        return won
    for other in range(rules.seats):
        at_highest += table.spent[other] == table.highest
        if table.spent[other] < table.highest or at_highest > 1:
            second = max(second, table.spent[other])
    cdef int64_t called = table.pot - (table.highest - second)
    while level < table.spent[seat]:  # each pot that it has a part in, from the main one
        below, level = level, table.spent[seat]
        for other in range(rules.seats):
            if table.in_hand >> other & 1 and table.spent[other] > below:
                level = min(level, table.spent[other])
        chips, sharing, before, loses = 0, 0, 0, False
        for place in range(rules.seats):
            other = (house.first_for_odd_chips + place) % rules.seats
            chips += min(table.spent[other], level)
            if table.in_hand >> other & 1 and table.spent[other] >= level:
                before = sharing if other == seat else before
                sharing += strengths[other] == strengths[seat]
                loses |= strengths[other] > strengths[seat]
        if house.cap and (table.round or (table.actor != ALL_FOLDED and rules.rounds > 1)):
            chips -= min(
                house.cap, (2 * min(chips, called) * house.numerator + house.denominator) // (2 * house.denominator)
            )
        chips, chips_below = chips - chips_below, chips
        if not loses:
            won += chips // sharing + (before < chips % sharing) if house.pays_whole_chips else <double>chips / sharing
    return won


cdef void play_hand(Side *sides, int64_t alone, uint64_t seed, uint64_t number, const uint64_t *cards,
                    Table *table) noexcept nogil:
    """Play until the seat `alone`, which has sides[1], has folded or the betting is over. cards is [seats, rounds]."""
    cdef const Rules *rules = &sides[0].player.rules
    cdef Seat seats[10]
    cdef Side *side
    cdef Action action
    cdef int seat, source, place
    start_hand(rules, table)
    for seat in range(rules.seats):
        take_seat(sides[seat == alone].player, seat, seed, number, cards[seat * rules.rounds], &seats[seat])
    while table.in_hand >> alone & 1 and not is_betting_over(rules, table):
        if table.actor < 0:
            start_next_round(rules, table)
            continue
        side, place = &sides[table.actor == alone], table.actor * rules.rounds + table.round
        action = choose_action(side.player, table, &seats[table.actor], cards[place], side.buckets[place], &source)
        side.sources[source] += 1
        for seat in range(rules.seats):
            if table.can_bet >> seat & 1:
                watch_action(sides[seat == alone].player, table, action, &seats[seat])
        apply_action(rules, table, action)


def play_alone(own, others, *, House house, uint64_t seed, int64_t first, int64_t plays,
               const uint16_t[:, ::1] strengths, const uint64_t[:, :, ::1] cards,
               const uint32_t[:, :, ::1] own_buckets, const uint32_t[:, :, ::1] other_buckets, double[::1] winnings):
    """Play one player against copies of another, `plays` times from each seat of the deals numbered from `first`.

    Every seating of a play has the same hand number, so a player wins nothing from copies of itself. It returns the
    lone player's counts of decisions by their source, and then the others'.

    own, others                          in   the `core` of two players of one real game
    strengths[deals, seats]              in   at the showdown
    cards[deals, seats, rounds]          in   the set of the cards that a seat sees
    own_buckets[deals, seats, rounds]    in   the lone player's bucket for those
    other_buckets[deals, seats, rounds]  in   the other's
    winnings[deals]                      out  the chips that the lone player wins in all seats * plays hands
    """
    cdef Side sides[2]
    cdef Table table
    cdef int64_t deal, play, seat
    sides[0].player, sides[0].sources = player_of(others), [0, 0, 0]
    sides[1].player, sides[1].sources = player_of(own), [0, 0, 0]
    with nogil:
        for deal in range(winnings.shape[0]):
            sides[0].buckets, sides[1].buckets, winnings[deal] = &other_buckets[deal, 0, 0], &own_buckets[deal, 0, 0], 0
            for play in range((first + deal) * plays, (first + deal + 1) * plays):
                for seat in range(strengths.shape[1]):
                    play_hand(sides, seat, seed, play, &cards[deal, 0, 0], &table)
                    winnings[deal] += payoff(&sides[0].player.rules, &table, &house, &strengths[deal, 0], seat)
    return sides[1].sources, sides[0].sources
