"""The wins and ties of every hole against every other, one final board at a time.

A board takes three steps: find the strength of each hole that the board leaves live, sort those holes into tie groups,
and sweep them from weakest to strongest. card_removal.h explains the sweep. The other kernels of this folder sweep with
other weights, and take their sorted holes from here.

A *card set* is 64 bits, with bit 16 * suit + rank for each card. A hole's number is its row in games.deck.Deck.
"""
cimport cython
from card_removal cimport SortedBoard, Subsets, subsets_of
from compiler cimport count_bits, lowest_bit
from hand_index cimport suit_mask
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset
from strength cimport Ranking, ranking_tables, strength

import numpy as np


cdef extern from "showdown.h" nogil:
    ctypedef struct Outcome:
        uint16_t wins
        uint16_t ties

    void count_outcomes(SortedBoard board, Subsets subsets, int32_t *subset_sums, Outcome *outcomes)


cdef enum:
    STRENGTHS = 16384  # more than any ranking has; five-card poker has 7,462
    STRENGTH_WORDS = 256  # 64-bit words that hold a bit for each strength
    STRENGTH_PARTS = 4  # and those that hold a bit for each of those words


def strengths(ranking, *, const uint64_t[::1] holes, const uint64_t[::1] boards, uint16_t[::1] out):
    """Find the strength of each hand at a showdown.

    ranking    in   a games.ranking.Ranking
    holes[n]   in   card sets
    boards[n]  in   card sets of final boards
    out[n]     out  strengths; the higher wins
    """
    cdef Ranking tables = ranking_tables(ranking)
    cdef int64_t row
    with nogil:
        for row in range(holes.shape[0]):
            out[row] = strength(&tables, holes[row], boards[row])


cdef inline void add_showdowns(int16_t own, const int16_t *others, int64_t count, int16_t *wins_less_losses,
                               int16_t *showdowns) noexcept nogil:
    """Count one strength's showdown with each of some others. A blocked hole has STRENGTHS, and adds nothing."""
    cdef int64_t i
    cdef int16_t is_live
    for i in range(count):
        is_live = others[i] != <int16_t>STRENGTHS
        wins_less_losses[i] += (own > others[i]) - ((own < others[i]) & is_live)
        showdowns[i] += is_live


@cython.final
cdef class Showdowns:
    """Ranks, sorts and sweeps the holes of a games.deck.Deck. It holds scratch space, so each thread needs its own."""

    cdef object deck  # keeps alive the arrays that `ranking` and `subsets` point into
    cdef Ranking ranking
    cdef Subsets subsets
    cdef const uint64_t[::1] holes
    cdef const uint16_t[::1] rank_set_of_hole
    cdef const uint8_t[:, ::1] rank_sets
    cdef const uint64_t[::1] playing_sets
    cdef const uint16_t[:, ::1] playing_sets_of_hole, holes_of_card, holes_by_suit
    cdef const int64_t[::1] suited_counts
    cdef int64_t n_holes

    # What `rank` leaves. Holes that must be equally strong form a *lot*, which is sorted as one. The first lots are the
    # rank sets. After them comes one for all the blocked holes, and then one for each hole that is ranked alone.
    cdef uint16_t[::1] lot_of_hole, lot_strengths, lot_sizes, rank_set_sizes, playing_set_strengths
    cdef int64_t blocked_lot, n_lots

    # What `sort` leaves, as in a SortedBoard, and scratch space. The places and bits are zero between boards.
    cdef uint16_t[::1] sorted_live, tie_ends
    cdef int64_t n_live, n_tie_groups
    cdef int32_t place_of_strength[STRENGTHS + 1]
    cdef int32_t end_of_strength[STRENGTHS + 1]
    cdef uint64_t strength_bits[STRENGTH_WORDS]

    # What `count` leaves: wins and ties by hole number.
    cdef uint16_t[:, ::1] outcomes
    cdef int32_t[::1] subset_sums

    def __init__(self, deck):
        self.deck = deck
        self.ranking = ranking_tables(deck.ranking)
        self.subsets = subsets_of(deck)
        self.holes = deck.holes
        self.rank_set_of_hole = deck.rank_set_of_hole
        self.rank_sets = deck.rank_sets
        self.playing_sets = deck.playing_sets
        self.playing_sets_of_hole = deck.playing_sets_of_hole
        self.holes_of_card = deck.holes_of_card
        self.holes_by_suit = deck.holes_by_suit
        self.suited_counts = deck.suited_counts
        self.n_holes = self.holes.shape[0]
        self.blocked_lot = self.rank_sets.shape[0]
        self.playing_set_strengths = np.zeros(self.playing_sets.shape[0], np.uint16)
        self.rank_set_sizes = np.bincount(deck.rank_set_of_hole).astype(np.uint16)
        self.lot_strengths, self.lot_sizes = np.zeros((2, self.blocked_lot + 1 + self.n_holes), np.uint16)
        self.lot_strengths[self.blocked_lot] = STRENGTHS
        self.lot_of_hole, self.sorted_live, self.tie_ends = np.zeros((3, self.n_holes), np.uint16)
        self.outcomes = np.zeros((self.n_holes, 2), np.uint16)
        self.subset_sums = np.zeros(self.subsets.count + 1, np.int32)

    cdef void rank_without_suits(self, uint64_t board) noexcept nogil:
        """Find the strength, flushes aside, of each set of hole ranks on the board. Hold'em has only 91 of them.

        The strength is in a table under the number of the hand's multiset of ranks. That number is a sum with one term
        for each card, which depends on the card's rank and on its position among the sorted cards (see strength.pxd).
        The board's terms are summed in advance, for each number of hole cards that can push them up.
        """
        cdef int64_t hole_size = self.rank_sets.shape[1]
        cdef int64_t rank_set, pushed, rank, suit, number, position = 0
        cdef const int32_t *steps = self.ranking.steps
        cdef int32_t below[14]  # [r]: how many cards of the board have a rank below r
        cdef int32_t terms_from[5][14]  # [k][r]: the terms of its cards of rank r and above, over k hole cards
        for rank in range(13):
            below[rank] = position
            for suit in range(4):
                position += board >> (16 * suit + rank) & 1
        below[13] = position
        for pushed in range(hole_size + 1):
            terms_from[pushed][13] = 0
            for rank in range(12, -1, -1):
                terms_from[pushed][rank] = terms_from[pushed][rank + 1]
                for position in range(below[rank], below[rank + 1]):
                    terms_from[pushed][rank] += steps[13 * (position + pushed) + rank]
        for rank_set in range(self.rank_sets.shape[0]):
            number = terms_from[0][0]
            for pushed in range(hole_size):
                # Each hole card adds its own term, and pushes up the board's cards of its rank and above.
                rank = self.rank_sets[rank_set, pushed]
                number += steps[13 * (below[rank] + pushed) + rank]
                number += terms_from[pushed + 1][rank] - terms_from[pushed][rank]
            self.lot_strengths[rank_set] = self.ranking.without_suits[number]

    cdef inline void rank_alone(self, int64_t hole, uint16_t value) noexcept nogil:
        """Give a live hole a strength of its own, and so a lot of its own."""
        cdef int64_t lot = self.lot_of_hole[hole]
        if lot < self.blocked_lot:
            self.lot_sizes[lot] -= 1
            lot = self.lot_of_hole[hole] = self.n_lots
            self.lot_sizes[lot] = 1
            self.n_lots += 1
        self.lot_strengths[lot] = value

    cdef void rank_by_playing_sets(self, uint64_t board) noexcept nogil:
        """Rank each set of hole cards that may play once, and give each live hole the best of its sets."""
        cdef int64_t hole, number
        cdef uint16_t best
        for number in range(self.playing_sets.shape[0]):
            if not self.playing_sets[number] & board:
                self.playing_set_strengths[number] = strength(&self.ranking, self.playing_sets[number], board)
        for hole in range(self.n_holes):
            if not self.holes[hole] & board:
                best = 0
                for number in range(self.playing_sets_of_hole.shape[1]):
                    best = max(best, self.playing_set_strengths[self.playing_sets_of_hole[hole, number]])
                self.rank_alone(hole, best)

    cdef void rank_flushes(self, uint64_t board, int64_t suit) noexcept nogil:
        """Rank the holes that make a flush in one suit. Most suits have too few cards on the board for any to."""
        cdef int64_t i, hole, missing = max(self.ranking.hand_size - count_bits(suit_mask(board, suit)), 0)
        cdef uint16_t flush
        if missing <= self.subsets.hole_size:
            for i in range(self.suited_counts[missing]):
                hole = self.holes_by_suit[suit, i]
                flush = self.ranking.suited[suit_mask(self.holes[hole] | board, suit)]
                if flush > self.lot_strengths[self.lot_of_hole[hole]]:  # never so for a blocked hole
                    self.rank_alone(hole, flush)

    cdef void rank(self, uint64_t board) noexcept nogil:
        """Put every hole into a lot, and find each lot's size and strength."""
        cdef uint16_t *lot_of_hole = &self.lot_of_hole[0]
        cdef uint16_t *sizes = &self.lot_sizes[0]
        cdef const uint16_t *blocked
        cdef uint64_t cards = board
        cdef int64_t i, suit, blocked_lot = self.blocked_lot
        memcpy(lot_of_hole, &self.rank_set_of_hole[0], self.n_holes * sizeof(uint16_t))
        memcpy(sizes, &self.rank_set_sizes[0], blocked_lot * sizeof(uint16_t))
        self.n_lots = blocked_lot + 1
        while cards:
            blocked = &self.holes_of_card[lowest_bit(cards), 0]
            cards &= cards - 1
            for i in range(self.holes_of_card.shape[1]):
                sizes[lot_of_hole[blocked[i]]] -= 1
                lot_of_hole[blocked[i]] = blocked_lot
        sizes[blocked_lot] = 0  # so that it makes no tie group
        if self.ranking.by_subset:
            self.rank_by_playing_sets(board)
            return
        self.rank_without_suits(board)
        for suit in range(self.holes_by_suit.shape[0]):
            self.rank_flushes(board, suit)

    cdef void sort(self, uint64_t board) noexcept nogil:
        """Sort the live holes into tie groups, weakest first. Inside a group they keep the deck's order.

        This is a counting sort. A board has few of the possible strengths, so a bit set finds them in rising order.
        """
        self.rank(board)
        cdef const uint16_t *lot_of_hole = &self.lot_of_hole[0]
        cdef const uint16_t *lot_strengths = &self.lot_strengths[0]
        cdef uint16_t *sorted_live = &self.sorted_live[0]
        cdef uint16_t *tie_ends = &self.tie_ends[0]
        cdef int32_t *places = self.place_of_strength
        cdef int32_t *ends = self.end_of_strength
        cdef int64_t lot, hole, late_hole, part, word, value, size, place = 0, group = 0
        cdef uint64_t bits
        cdef uint64_t words_in_use[STRENGTH_PARTS]

        # Count the holes of each strength.
        memset(words_in_use, 0, sizeof(words_in_use))
        for lot in range(self.n_lots):
            if self.lot_sizes[lot]:
                value = lot_strengths[lot]
                places[value] += self.lot_sizes[lot]
                self.strength_bits[value >> 6] |= 1ULL << (value & 63)
                words_in_use[value >> 12] |= 1ULL << (value >> 6 & 63)

        # Turn each strength's count into the place where its tie group starts.
        for part in range(STRENGTH_PARTS):
            while words_in_use[part]:
                word = 64 * part + lowest_bit(words_in_use[part])
                words_in_use[part] &= words_in_use[part] - 1
                bits = self.strength_bits[word]
                self.strength_bits[word] = 0
                while bits:
                    value = 64 * word + lowest_bit(bits)
                    bits &= bits - 1
                    size = places[value]
                    places[value] = place
                    place += size
                    tie_ends[group] = ends[value] = place
                    group += 1
        self.n_tie_groups = group
        self.n_live = place
        places[lot_strengths[self.blocked_lot]] = place  # the blocked holes go after the others, which saves a branch
        ends[lot_strengths[self.blocked_lot]] = self.n_holes

        # Neighbouring holes often tie, and each would wait for the one before to move their group's place. So the
        # groups fill from both ends at once. If the two meet at one hole, it is written to the same place twice.
        for hole in range((self.n_holes + 1) // 2):
            value = lot_strengths[lot_of_hole[hole]]
            place = places[value]
            places[value] = place + 1
            sorted_live[place] = hole
            late_hole = self.n_holes - 1 - hole
            value = lot_strengths[lot_of_hole[late_hole]]
            place = ends[value] = ends[value] - 1
            sorted_live[place] = late_hole
        for lot in range(self.n_lots):
            places[lot_strengths[lot]] = 0

    cdef void count(self, uint64_t board) noexcept nogil:
        """Fill `outcomes` with the wins and ties of each live hole."""
        self.sort(board)
        cdef SortedBoard ranked = SortedBoard(holes=&self.sorted_live[0], tie_ends=&self.tie_ends[0], live=self.n_live)
        count_outcomes(ranked, self.subsets, &self.subset_sums[0], <Outcome *>&self.outcomes[0, 0])

    def outcomes_on(self, const uint64_t[::1] boards, uint16_t[:, ::1] holes, uint16_t[:, :, ::1] outcomes):
        """Find the outcome of every live hole on some boards.

        boards[n]             in   card sets of final boards
        holes[n, live]        out  hole numbers, weakest first
        outcomes[n, live, 2]  out  their wins and ties
        """
        cdef const uint16_t *sorted_live = &self.sorted_live[0]
        # Wins and ties are copied together, as one 32-bit word.
        cdef const uint32_t *word_of_hole = <const uint32_t *>&self.outcomes[0, 0]
        cdef uint32_t *words
        cdef int64_t board, i
        with nogil:
            for board in range(boards.shape[0]):
                self.count(boards[board])
                memcpy(&holes[board, 0], sorted_live, self.n_live * sizeof(uint16_t))
                words = <uint32_t *>&outcomes[board, 0, 0]
                for i in range(self.n_live):
                    words[i] = word_of_hole[sorted_live[i]]

    def outcomes_of(self, const uint64_t[::1] boards, const int64_t[::1] holes, uint16_t[:, ::1] outcomes):
        """Find the outcomes of given hands. Neighbours with the same board share one sweep, so sort by board first.

        boards[n]       in   card sets of final boards
        holes[n]        in   the number of a live hole on each
        outcomes[n, 2]  out  its wins and ties
        """
        cdef int64_t row
        with nogil:
            for row in range(boards.shape[0]):
                if row == 0 or boards[row] != boards[row - 1]:
                    self.count(boards[row])
                outcomes[row, 0] = self.outcomes[holes[row], 0]
                outcomes[row, 1] = self.outcomes[holes[row], 1]

    def rank_set_strengths(self, const uint64_t[::1] boards, uint16_t[:, ::1] strengths):
        """Find the strength, flushes aside, of each of the deck's rank sets. The ranking must not be `by_subset`.

        boards[n]                in   card sets of final boards
        strengths[n, rank sets]  out
        """
        cdef int64_t board
        with nogil:
            for board in range(boards.shape[0]):
                self.rank_without_suits(boards[board])
                memcpy(&strengths[board, 0], &self.lot_strengths[0], strengths.shape[1] * sizeof(uint16_t))

    def sorted_holes(self, const uint64_t[::1] boards, uint16_t[:, ::1] holes, uint16_t[:, ::1] tie_ends):
        """Sort each board's live holes, for another kernel to sweep.

        boards[n]          in   card sets of final boards
        holes[n, live]     out  hole numbers, weakest first
        tie_ends[n, live]  out  for each tie group, the place after its last hole. The last group's is `live`, and the
                                rest of the row is left as it was.
        """
        cdef int64_t board
        with nogil:
            for board in range(boards.shape[0]):
                self.sort(boards[board])
                memcpy(&holes[board, 0], &self.sorted_live[0], self.n_live * sizeof(uint16_t))
                memcpy(&tie_ends[board, 0], &self.tie_ends[0], self.n_tie_groups * sizeof(uint16_t))

    def advantages(self, *, const uint64_t[::1] boards, const uint64_t[::1] runouts, const int64_t[:, ::1] holes,
                   float[:, :, ::1] out):
        """Find how some holes fare against each hole of the deck, one on one, over the cards that are to come.

        boards[n]                in   card sets of the boards so far
        runouts[m]               in   card sets that complete a board, at most 16,383. For each two holes, those that
                                      share a card with them or with the board are passed over.
        holes[n, k]              in   numbers of holes that are live on each board
        out[n, k, deck's holes]  out  the chance of winning less that of losing, or 0 if no runout is left. It means
                                      nothing where the two holes share a card.
        """
        cdef int16_t[::1] strength_of_hole = np.empty(self.n_holes, np.int16)
        cdef int16_t[:, :, ::1] sums = np.empty((holes.shape[1], 2, self.n_holes), np.int16)  # wins - losses; runouts
        cdef int64_t n, runout, k, hole
        with nogil:
            for n in range(boards.shape[0]):
                memset(&sums[0, 0, 0], 0, holes.shape[1] * 2 * self.n_holes * sizeof(int16_t))
                for runout in range(runouts.shape[0]):
                    if runouts[runout] & boards[n]:
                        continue
                    self.rank(boards[n] | runouts[runout])
                    for hole in range(self.n_holes):
                        strength_of_hole[hole] = self.lot_strengths[self.lot_of_hole[hole]]
                    for k in range(holes.shape[1]):
                        if strength_of_hole[holes[n, k]] != STRENGTHS:
                            add_showdowns(strength_of_hole[holes[n, k]], &strength_of_hole[0], self.n_holes,
                                          &sums[k, 0, 0], &sums[k, 1, 0])
                for k in range(holes.shape[1]):
                    for hole in range(self.n_holes):
                        out[n, k, hole] = <float>sums[k, 0, hole] / <float>max(sums[k, 1, hole], 1)
