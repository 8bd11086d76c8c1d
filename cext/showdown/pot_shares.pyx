"""A two-card hole's share of the pot against several opponents on a final board, with their cards blocking each other.

Take the unseen cards as points, and join two of them by an edge of weight 1 if they make a hole weaker than ours, and
of weight x if they make one that ties. A deal to N opponents that we do not lose is then N edges with no card in
common. Let P(x) be the mean, over all deals, of the product of those weights. A deal with j ties gives x^j, and gives
us 1 / (j + 1) of the pot, which is the integral of x^j from 0 to 1. So our share is the integral of P.

For two opponents P is known at once. With E the sum of all weights, and d the sum at each card, the pairs of edges with
no card in common weigh E^2 - (the sum of d^2) + (the sum of the squared weights). For more there are two ways:

- *Exactly*: deal all but two opponents in every way, and use that formula on the cards that are left.
- *Approximately*: the first opponent is no stronger than we are with some chance q0, and then the second with q1. Both
  are exact. Each further hole that is dealt moves the chance on the same way, by more as the deck shrinks: with n
  unseen cards, the k-th is q0 + (q1 - q0) k (n - 2) / (n - 2k).
"""
cimport cython
from compiler cimport count_bits
from hand_index cimport suit_mask
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memset


cdef enum:
    CARDS = 56  # more than any card's number, and whole vectors
    NO_HOLE = 32767  # in place of a tie group
    MOST_OPPONENTS = 8
    POINTS = 6
    LETTERS = 52 + 13


# Gauss-Legendre quadrature on [0, 1], which is exact up to degree 9. The last point, 0, gives the outright wins.
cdef double[POINTS] X = [0.046910077030668, 0.23076534494715845, 0.5, 0.7692346550528415, 0.953089922969332, 0]
cdef double[POINTS] WEIGHTS = [
    0.11846344252809454, 0.23931433524968324, 0.28444444444444444, 0.23931433524968324, 0.11846344252809454, 0
]


# For each card that is still unseen, how many holes with it are weaker than ours, and how many tie.
ctypedef struct Degrees:
    int16_t weaker[CARDS]
    int16_t tied[CARDS]
    int16_t is_unseen[CARDS]  # -1 or 0


ctypedef struct Share:
    double outright, whole


@cython.final
cdef class PotShares:
    """It holds scratch space, so each thread needs its own.

    deck       in  a games.deck.Deck of two-card holes
    opponents  in  from 2 to 8, for whom the deck has cards
    unseen     in  the cards that a hand on a final board leaves
    exact      in  whether to deal all but two of them in every way
    """

    cdef const uint8_t[:, ::1] hole_cards
    cdef int64_t opponents, flush_cards, unseen
    cdef bint exact
    cdef int16_t tie_groups[CARDS][CARDS]  # of each hole on the board
    cdef int16_t group  # our own
    cdef double deals_by_ties[MOST_OPPONENTS + 1]
    cdef Share known[LETTERS][LETTERS]
    cdef int64_t known_on[LETTERS][LETTERS]  # the number of the board, from 1, that each of those is for
    cdef int64_t boards_done

    def __init__(self, deck, *, int64_t opponents, int64_t unseen, bint exact):
        self.hole_cards, self.flush_cards = deck.hole_cards, deck.ranking.hand_size - 2
        self.opponents, self.unseen, self.exact = opponents, unseen, exact

    cdef inline void take_out(self, const Degrees *before, int64_t first, int64_t second,
                              Degrees *after) noexcept nogil:
        """Remove two cards, and every hole that has one of them."""
        cdef const int16_t *with_first = self.tie_groups[first]
        cdef const int16_t *with_second = self.tie_groups[second]
        cdef int16_t group = self.group
        cdef int64_t card
        cdef Degrees own = before[0]
        own.is_unseen[first] = own.is_unseen[second] = 0
        for card in range(CARDS):
            own.weaker[card] -= <int16_t>(with_first[card] < group) + <int16_t>(with_second[card] < group)
            own.tied[card] -= <int16_t>(with_first[card] == group) + <int16_t>(with_second[card] == group)
            own.weaker[card] &= own.is_unseen[card]
            own.tied[card] &= own.is_unseen[card]
        after[0] = own

    cdef inline void count_deals(self, const Degrees *degrees, double *to_one, double *to_two) noexcept nogil:
        """Count the deals that we do not lose, by their ties: to one opponent, and to two in turn."""
        cdef int32_t weaker = 0, tied = 0, weaker_squared = 0, both = 0, tied_squared = 0
        cdef int64_t card
        for card in range(CARDS):
            weaker += degrees.weaker[card]
            tied += degrees.tied[card]
            weaker_squared += degrees.weaker[card] * degrees.weaker[card]
            both += degrees.weaker[card] * degrees.tied[card]
            tied_squared += degrees.tied[card] * degrees.tied[card]
        weaker, tied = weaker // 2, tied // 2
        to_one[0], to_one[1] = weaker, tied
        to_two[0] = weaker * weaker - weaker_squared + weaker
        to_two[1] = 2 * (weaker * tied - both)
        to_two[2] = tied * tied - tied_squared + tied

    cdef void deal_every_way(self, const Degrees *degrees, int64_t left, int64_t lowest, int64_t ties) noexcept nogil:
        """Deal `left` holes in rising order of their lower cards, from `lowest` on, and then count two more."""
        cdef Degrees after
        cdef double to_one[2]
        cdef double to_two[3]
        cdef int64_t first, second, is_tie
        if not left:
            self.count_deals(degrees, to_one, to_two)
            for first in range(3):
                self.deals_by_ties[ties + first] += to_two[first]
            return
        for first in range(lowest, CARDS):
            for second in range(first + 1, CARDS if degrees.is_unseen[first] else 0):
                if degrees.is_unseen[second] and self.tie_groups[first][second] <= self.group:
                    self.take_out(degrees, first, second, &after)
                    is_tie = self.tie_groups[first][second] == self.group
                    self.deal_every_way(&after, left - 1, first + 1, ties + is_tie)

    cdef Share exact_share(self, const Degrees *degrees) noexcept nogil:
        cdef double deals = 1, orders = 1, whole = 0
        cdef int64_t i
        memset(self.deals_by_ties, 0, sizeof(self.deals_by_ties))
        self.deal_every_way(degrees, self.opponents - 2, 0, 0)
        for i in range(self.opponents):
            deals *= (self.unseen - 2 * i) * (self.unseen - 2 * i - 1) // 2
            orders *= max(1, i - 1)
        for i in range(self.opponents + 1):
            whole += self.deals_by_ties[i] / (i + 1)
        return Share(self.deals_by_ties[0] * orders / deals, whole * orders / deals)

    cdef Share approximate_share(self, const Degrees *degrees) noexcept nogil:
        cdef double to_one[2]
        cdef double to_two[3]
        cdef double first[POINTS]
        cdef double step[POINTS]
        cdef double product[POINTS]
        cdef double holes, growth, n = self.unseen, whole = 0
        cdef double per_first = 2 / (n * (n - 1)), later_holes = (n - 2) * (n - 3) / 2
        cdef int64_t i, k
        self.count_deals(degrees, to_one, to_two)
        for i in range(POINTS):
            holes = to_one[0] + X[i] * to_one[1]
            first[i] = product[i] = holes * per_first
            step[i] = (to_two[0] + X[i] * (to_two[1] + X[i] * to_two[2])) / max(holes * later_holes, 1e-9) - first[i]
        for k in range(1, self.opponents):
            growth = k * (n - 2) / (n - 2 * k)
            for i in range(POINTS):
                product[i] *= min(1.0, max(0.0, first[i] + step[i] * growth))
        for i in range(POINTS):
            whole += WEIGHTS[i] * product[i]
        return Share(product[POINTS - 1], whole)

    cdef void one_board(self, uint64_t board, const uint16_t *holes, const uint16_t *tie_ends, int64_t live,
                        const uint8_t *wanted, Share *shares) noexcept nogil:
        cdef Degrees degrees, without_ours
        cdef uint8_t letters[CARDS]
        cdef int64_t card, other, place, first, second, start = 0, end
        cdef Share *known
        # Cards of one rank whose suits can make no flush are alike, so holes with the same *letters* share a result.
        for card in range(CARDS):
            letters[card] = card if count_bits(suit_mask(board, card % 4)) >= self.flush_cards else 52 + card // 4
            degrees.weaker[card], degrees.tied[card], degrees.is_unseen[card] = 0, 0, -1
            for other in range(CARDS):
                self.tie_groups[card][other] = NO_HOLE
        self.boards_done += 1
        self.group = 0
        while start < live:
            end = tie_ends[self.group]
            for place in range(start, end):
                first, second = self.hole_cards[holes[place], 0], self.hole_cards[holes[place], 1]
                self.tie_groups[first][second] = self.tie_groups[second][first] = self.group
                degrees.tied[first] += 1
                degrees.tied[second] += 1
            for place in range(start, end):
                if wanted != NULL and not wanted[holes[place]]:
                    continue
                first, second = self.hole_cards[holes[place], 0], self.hole_cards[holes[place], 1]
                card, other = min(letters[first], letters[second]), max(letters[first], letters[second])
                known = &self.known[card][other]
                if self.known_on[card][other] != self.boards_done:
                    self.known_on[card][other] = self.boards_done
                    self.take_out(&degrees, first, second, &without_ours)
                    known[0] = self.exact_share(&without_ours) if self.exact else self.approximate_share(&without_ours)
                shares[place] = known[0]
            for card in range(CARDS):
                degrees.weaker[card] += degrees.tied[card]
                degrees.tied[card] = 0
            start = end
            self.group += 1

    def on_boards(self, const uint64_t[::1] boards, const uint16_t[:, ::1] holes, const uint16_t[:, ::1] tie_ends, *,
                  const uint8_t[:, ::1] wanted, double[:, :, ::1] shares):
        """Find the shares of some holes, or of all, on each of n final boards.

        boards[n]                in   card sets
        holes, tie_ends          in   [n, live], from Showdowns.sorted_holes
        wanted[n, deck's holes]  in   1 for each hole that is wanted; or None for all of them
        shares[n, live, 2]       out  the chance of winning the whole pot, and the mean share of it
        """
        cdef int64_t n
        cdef bint every_hole = wanted is None
        cdef const uint8_t *own = NULL
        with nogil:
            for n in range(boards.shape[0]):
                if not every_hole:
                    own = &wanted[n, 0]
                self.one_board(boards[n], &holes[n, 0], &tie_ends[n, 0], holes.shape[1], own, <Share *>&shares[n, 0, 0])


def as_outcomes(const double[:, ::1] shares, int64_t total, uint16_t[:, ::1] outcomes):
    """Round shares[n, 2], as on_boards gives them, to outcomes[n, 2] whose score is twice the share, out of `total`."""
    cdef int64_t row, score, wins
    with nogil:
        for row in range(shares.shape[0]):
            score = <int64_t>(2 * total * shares[row, 1] + 0.5)
            wins = min(<int64_t>(total * shares[row, 0] + 0.5), score // 2)
            outcomes[row, 0], outcomes[row, 1] = wins, score - 2 * wins
