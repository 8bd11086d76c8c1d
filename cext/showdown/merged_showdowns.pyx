"""The wins and ties of every hole on one final board, where the dead suits are merged and four cards make a hole.

games/merged_index.py explains letters and entries. The sweep is that of card_removal.h: go through the holes from the
weakest, and keep for each subset of cards the number of holes so far that contain it. Inclusion and exclusion over a
hole's own subsets then leaves the opponents that share no card with it.

Here one list of letters stands for several sets of cards, its *multiplicity*. By symmetry they all have the same count,
so one is kept. An entry of multiplicity m adds m holes, and each place at which it has a subset's letters spreads those
evenly over that subset's sets: it adds m over the subset's multiplicity. Counts are scaled so that this is whole.
"""
cimport cython
from compiler cimport count_bits
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset
from strength cimport Ranking, ranking_tables, strength

import numpy as np

from abstraction_cli.kernels.arrays import aligned_empty
from abstraction_cli.kernels.cpu import chosen_path


cdef extern from "merged_groups.h" nogil:
    enum:
        SUBSETS "MERGED_SUBSETS"
        SCALE "MERGED_SCALE"

    ctypedef struct Eight:
        pass

    ctypedef struct GroupSweep:
        const int32_t *order
        const int32_t *ends
        int64_t n_ties, n_subsets
        const uint16_t *subsets
        const int32_t *multiplicities
        const int32_t *shares
        const uint8_t *groups
        const int16_t *overall
        int64_t n_groups
        float scale
        Eight *counts
        Eight *scores

    ctypedef struct MergedGroupLoops:
        void (*sweep)(const GroupSweep *, int64_t, int16_t *, int64_t) noexcept nogil

    const MergedGroupLoops *loops_of_path(int path)


cdef enum:
    PAIRS = 6  # which are the last of a hole's subsets; the odd ones, which are subtracted, come first
    MOST_LETTERS = 65


cdef inline int64_t multiplicity(const uint8_t *letters, const uint8_t *copies, int64_t size,
                                 const int32_t *available) noexcept nogil:
    """The ways to deal the letters in turn, over the orders in which equal letters can come."""
    cdef int64_t place, dealt = 1, orders = 1
    for place in range(size):
        dealt *= max(0, available[letters[place]] - copies[place])
        orders *= copies[place] + 1
    return <uint32_t>dealt // <uint32_t>orders


@cython.final
cdef class MergedShowdowns:
    """Sweeps the boards that have one number of live letters. It holds scratch space, so each thread needs its own.

    ranking  in  a games.ranking.Ranking, with two hole cards used
    holes    in  a features.merged.showdowns.MergedHoles
    """

    cdef object ranking_arrays  # keeps alive what `ranking` points into
    cdef Ranking ranking
    cdef const uint8_t[:, ::1] subset_letters, subset_copies
    cdef const uint8_t[::1] subset_sizes
    cdef const uint16_t[:, ::1] subsets_of_hole
    cdef int64_t n_pairs  # the subsets of two letters are numbered first

    cdef int32_t available[MOST_LETTERS]
    cdef uint16_t[::1] pair_strengths, pair_places, places
    cdef int32_t[::1] shares, counts, ends, order, group_counts, group_scores

    def __init__(self, ranking, holes):
        self.ranking_arrays = ranking
        self.ranking = ranking_tables(ranking)
        self.subsets_of_hole = holes.subsets_of_hole
        self.subset_letters, self.subset_copies = holes.subset_letters, holes.subset_copies
        self.subset_sizes, self.n_pairs = holes.subset_sizes, holes.n_pairs
        self.pair_strengths, self.pair_places = np.zeros((2, self.n_pairs), np.uint16)
        self.places = np.zeros(len(holes.letters), np.uint16)
        self.shares, self.counts = np.zeros((2, len(holes.subset_sizes)), np.int32)
        self.order = np.zeros(len(holes.letters), np.int32)
        self.group_counts = aligned_empty(8 * len(holes.subset_sizes), np.int32)
        self.group_scores = aligned_empty(8 * len(holes.letters), np.int32)
        self.ends = np.zeros(self.n_pairs + 1, np.int32)

    cdef void share_subsets(self) noexcept nogil:
        """Find what one hole adds to each subset's count, with the sign that inclusion and exclusion gives it."""
        cdef int64_t subset, size, sets
        for subset in range(self.shares.shape[0]):
            size = self.subset_sizes[subset]
            sets = multiplicity(&self.subset_letters[subset, 0], &self.subset_copies[subset, 0], size, self.available)
            self.shares[subset] = (1 - size % 2 * 2) * (<uint32_t>SCALE // <uint32_t>sets) if sets else 0

    cdef void rank_pairs(self, uint64_t board, const uint64_t *letter_cards) noexcept nogil:
        """Give each pair its *place*: the number of pairs that are weaker."""
        cdef uint16_t *strengths = &self.pair_strengths[0]
        cdef uint64_t first, second
        cdef int64_t pair, other
        cdef uint16_t weaker
        for pair in range(self.n_pairs):
            first = letter_cards[self.subset_letters[pair, 0]]
            first &= -first
            second = letter_cards[self.subset_letters[pair, 1]] & ~first
            strengths[pair] = strength(&self.ranking, first | second & -second, board) if self.shares[pair] else 0
        for pair in range(self.n_pairs):
            weaker = 0
            for other in range(self.n_pairs):
                weaker += strengths[other] < strengths[pair]
            self.pair_places[pair] = weaker

    cdef void sort_holes(self, const uint32_t *multiplicities) noexcept nogil:
        """Put the entries that are holes into `order`, by a counting sort. `ends` then has where each place's end."""
        cdef int32_t *ends = &self.ends[0]
        cdef int64_t hole, i, start = 0
        cdef uint16_t place
        memset(ends, 0, self.ends.shape[0] * sizeof(int32_t))
        for hole in range(self.order.shape[0]):
            place = 0
            for i in range(SUBSETS - PAIRS, SUBSETS):
                place = max(place, self.pair_places[self.subsets_of_hole[hole, i]])
            self.places[hole] = place if multiplicities[hole] else self.n_pairs  # the others go last
            ends[self.places[hole]] += 1
        for i in range(self.n_pairs + 1):
            ends[i], start = start, start + ends[i]
        for hole in range(self.order.shape[0]):
            self.order[ends[self.places[hole]]] = hole
            ends[self.places[hole]] += 1

    cdef void sweep(self, const uint32_t *multiplicities, uint32_t[:, ::1] outcomes) noexcept nogil:
        cdef int32_t *counts = &self.counts[0]
        cdef const int32_t *shares = &self.shares[0]
        cdef const uint16_t *subsets
        cdef int64_t place, i, k, hole, start = 0, end
        cdef int32_t weight, total = 0
        memset(counts, 0, self.counts.shape[0] * sizeof(int32_t))
        for place in range(self.n_pairs):
            end = self.ends[place]
            for i in range(start, end):
                hole = self.order[i]
                outcomes[hole, 0] = unblocked(total, counts, &self.subsets_of_hole[hole, 0])
            for i in range(start, end):
                hole = self.order[i]
                weight, subsets = multiplicities[hole], &self.subsets_of_hole[hole, 0]
                total += weight * SCALE
                for k in range(SUBSETS):
                    counts[subsets[k]] += weight * shares[subsets[k]]
            for i in range(start, end):
                hole = self.order[i]
                # The hole itself is now among those counted, and is the one set that contains all four of its cards.
                outcomes[hole, 1] = unblocked(total + SCALE, counts, &self.subsets_of_hole[hole, 0]) - outcomes[hole, 0]
            start = end
        for i in range(start, self.order.shape[0]):
            outcomes[self.order[i], 0] = outcomes[self.order[i], 1] = 0

    cdef void sort_board(self, uint64_t board, const uint64_t[::1] letter_cards,
                         const uint32_t *multiplicities) noexcept nogil:
        cdef int64_t letter
        for letter in range(letter_cards.shape[0]):
            self.available[letter] = count_bits(letter_cards[letter])
        self.share_subsets()
        self.rank_pairs(board, &letter_cards[0])
        self.sort_holes(multiplicities)

    def count(self, uint64_t board, const uint64_t[::1] letter_cards, const uint32_t[::1] multiplicities,
              uint32_t[:, ::1] outcomes):
        """Find the wins and ties of each of a board's entries. One that is no hole gets none.

        board                    in   a card set
        letter_cards[letters]    in   from MergedIndexer.letter_cards
        multiplicities[entries]  in   the holes that each stands for on that one board
        outcomes[entries, 2]     out
        """
        with nogil:
            self.sort_board(board, letter_cards, &multiplicities[0])
            self.sweep(&multiplicities[0], outcomes)

    def group_equities(self, uint64_t board, const uint64_t[::1] letter_cards, const uint32_t[::1] multiplicities, *,
                       const uint8_t[::1] groups, const int16_t[::1] overall, int64_t n_groups, int64_t scale,
                       int16_t[:, ::1] rows):
        """Find each hole's equity against each group of opponents. Return the holes' entries, from the weakest.

        board, letter_cards, multiplicities  in   as for `count`
        groups[entries]                      in   each entry's own group
        overall[entries]                     in   its equity against all holes, which stands in for a blocked group
        scale                                in   the number that stands for an equity of 1
        rows[entries, width]                 out  in the order that is returned; 8 divides the width
        """
        cdef const MergedGroupLoops *loops = loops_of_path(chosen_path())
        cdef GroupSweep sweep = GroupSweep(
            &self.order[0], &self.ends[0], self.n_pairs, self.shares.shape[0], &self.subsets_of_hole[0, 0],
            <const int32_t *>&multiplicities[0], &self.shares[0], &groups[0], &overall[0], n_groups, scale,
            <Eight *>&self.group_counts[0], <Eight *>&self.group_scores[0]
        )
        cdef int64_t batch
        with nogil:
            self.sort_board(board, letter_cards, &multiplicities[0])
            for batch in range(rows.shape[1] // 8):
                loops.sweep(&sweep, 8 * batch, &rows[0, 0], rows.shape[1])
        return np.array(self.order[: self.ends[self.n_pairs - 1]], np.int64)


cdef inline uint32_t unblocked(int32_t total, const int32_t *counts, const uint16_t *subsets) noexcept nogil:
    """How many of the holes counted so far share no card with one hole."""
    cdef int64_t k
    for k in range(SUBSETS):
        total += counts[subsets[k]]
    return <uint32_t>total // <uint32_t>SCALE
