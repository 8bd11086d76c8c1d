# The deals of external sampling.
#
# Finding buckets takes longer than the rest of dealing, so one deal serves as many iterations as there are seats: each
# time, its holes move one seat round the table. No information set sees a hole twice, since it belongs to one seat.
#
# A showdown after an early all-in is the noisiest payoff of all. So it is averaged over several runouts, which are
# other ways to finish the board that the seats had seen by then.
from compiler cimport lowest_bit
from dealer cimport MAX_CARDS_SEEN, MAX_ROUNDS, MAX_SEATS, Dealer, class_of, draw
from hand_index cimport set_of_cards
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy
from split_mix cimport stream
from strength cimport strength


cdef enum:
    RUNOUTS = 8
    WHOLE_POT = 2520  # any number of seats can share this evenly


ctypedef struct Deal:
    int64_t classes[MAX_SEATS][MAX_ROUNDS]  # of each hole
    uint16_t strengths[MAX_SEATS]  # on the board that was dealt
    uint16_t on_runouts[MAX_ROUNDS][MAX_SEATS][RUNOUTS]  # the strengths, after an all-in in each round


cdef inline void make_deal(const Dealer *dealer, int64_t number, Deal *deal) noexcept nogil:
    cdef uint8_t cards[64]  # every hole, the board, and the rest of the deck
    cdef uint8_t hand[MAX_CARDS_SEEN]
    cdef uint64_t holes[MAX_SEATS]
    cdef int64_t in_holes = dealer.seats * dealer.hole_cards, on_board = dealer.board_sizes[dealer.rounds - 1]
    cdef uint8_t *board = cards + in_holes
    cdef uint64_t random = stream(dealer.seed, number), board_set
    cdef int64_t hole, round_, runout, seen
    memcpy(cards, dealer.deck, sizeof(cards))
    draw(cards, dealer.deck_size, in_holes + on_board, &random)
    memcpy(hand + dealer.hole_cards, board, on_board)
    board_set = set_of_cards(board, on_board)
    for hole in range(dealer.seats):
        memcpy(hand, cards + hole * dealer.hole_cards, dealer.hole_cards)
        holes[hole] = set_of_cards(hand, dealer.hole_cards)
        deal.strengths[hole] = strength(&dealer.ranking, holes[hole], board_set)
        for round_ in range(dealer.rounds):
            deal.classes[hole][round_] = class_of(&dealer.buckets[round_], hand)
            for runout in range(RUNOUTS):
                deal.on_runouts[round_][hole][runout] = deal.strengths[hole]
    for round_ in reversed(range(dealer.rounds - 1)):  # so that the cards seen stay in their places
        seen = dealer.board_sizes[round_]
        for runout in range(1, RUNOUTS):
            draw(board + seen, dealer.deck_size - in_holes - seen, on_board - seen, &random)
            board_set = set_of_cards(board, on_board)
            for hole in range(dealer.seats):
                deal.on_runouts[round_][hole][runout] = strength(&dealer.ranking, holes[hole], board_set)


cdef inline float share_of_pot(const Deal *deal, int64_t round_, int64_t hole, uint64_t rivals) noexcept nogil:
    """What share a hole wins on average, if the betting ended in that round. `rivals` has a bit for each other hole."""
    cdef const uint16_t *own = deal.on_runouts[round_][hole]
    cdef const uint16_t *other
    cdef uint16_t sharing[RUNOUTS]
    cdef uint16_t loses[RUNOUTS]
    cdef int32_t won = 0
    cdef int64_t runout
    for runout in range(RUNOUTS):
        sharing[runout], loses[runout] = 1, 0
    while rivals:
        other = deal.on_runouts[round_][lowest_bit(rivals)]
        rivals &= rivals - 1
        for runout in range(RUNOUTS):
            sharing[runout] += other[runout] == own[runout]
            loses[runout] |= other[runout] > own[runout]
    for runout in range(RUNOUTS):
        won += <int32_t>(<float>(WHOLE_POT * (1 - loses[runout])) / sharing[runout])
    return <float>won / (WHOLE_POT * RUNOUTS)
