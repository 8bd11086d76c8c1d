"""Showdowns of every hole against every other, one final board at a time.

The holes are sorted by strength and swept upwards. The weaker holes that share no card with a hole are counted by
inclusion and exclusion, from a counter for each part (proper subset) of a hole.
"""
cimport cython
from compiler cimport count_bits, lowest_bit
from hand_index cimport IndexTables, suit_mask, view_tables
from hole_classes cimport hole_classes
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset
from strength cimport Ranking, strength, view_ranking

import numpy as np


cdef extern from "eights.h" nogil:
    ctypedef struct eights:
        pass
    eights eights_zero()
    eights eights_add(eights a, eights b)
    eights eights_subtract(eights a, eights b)
    eights eights_or(eights a, eights b)
    bint eights_any_negative(eights a)
    eights eights_equity(eights score, eights total, float scale)


cdef enum:
    STRENGTHS = 16384
    STRENGTH_WORDS = 256  # a bit for each strength


def strengths(ranking, const uint64_t[::1] hands, uint16_t[::1] out):
    """Fill out[n] with the strength of each card set in hands[n]."""
    cdef Ranking view = view_ranking(ranking)
    cdef int64_t row
    with nogil:
        for row in range(hands.shape[0]):
            out[row] = strength(&view, hands[row])


# A hole's parts of odd size come first, and `odd` is their number.
ctypedef struct Parts:
    const uint16_t *of_hole
    int64_t count, odd, n_counters
    bint hole_is_odd


cdef inline int32_t disjoint(const int32_t *counters, int32_t everyone, const uint16_t *parts, int64_t count,
                             int64_t odd) noexcept nogil:
    cdef int64_t p
    for p in range(count):
        everyone += -counters[parts[p]] if p < odd else counters[parts[p]]
    return everyone


cdef inline eights disjoint_eights(const eights *counters, eights everyone, const uint16_t *parts, int64_t count,
                                   int64_t odd) noexcept nogil:
    cdef int64_t p
    for p in range(count):
        if p < odd:
            everyone = eights_subtract(everyone, counters[parts[p]])
        else:
            everyone = eights_add(everyone, counters[parts[p]])
    return everyone


@cython.final
cdef class Sweep:
    """Scratch space for one thread's sweeps over a games.deck.Deck."""

    cdef object deck
    cdef Ranking ranking
    cdef Parts parts
    cdef const uint64_t[::1] holes
    cdef const uint16_t[::1] rank_set_of_hole
    cdef const uint8_t[:, ::1] rank_sets
    cdef uint16_t[::1] plain, live, live_strengths, order
    cdef int32_t[::1] level_ends, counters
    cdef int32_t places[STRENGTHS]
    cdef uint64_t present[STRENGTH_WORDS]
    cdef int64_t n_holes, n_live, n_levels
    cdef int64_t[::1] classes
    cdef uint16_t[:, ::1] outcomes, group_counters, group_scores

    def __init__(self, deck):
        cdef const uint16_t[:, ::1] parts = deck.parts
        self.deck = deck
        self.ranking = view_ranking(deck.ranking)
        self.holes = deck.holes
        self.rank_set_of_hole = deck.rank_set_of_hole
        self.rank_sets = deck.rank_sets
        self.n_holes = self.holes.shape[0]
        self.parts = Parts(&parts[0, 0], parts.shape[1], deck.odd_parts, deck.n_parts, self.rank_sets.shape[1] % 2)
        self.plain = np.zeros(self.rank_sets.shape[0], np.uint16)
        self.live, self.live_strengths, self.order = np.zeros((3, self.n_holes + 1), np.uint16)
        self.level_ends = np.zeros(self.n_holes, np.int32)
        self.counters = np.zeros(deck.n_parts + 1, np.int32)
        self.classes = np.zeros(self.n_holes, np.int64)
        self.outcomes = np.zeros((self.n_holes, 2), np.uint16)
        self.group_counters = np.zeros((2 * deck.n_parts + 1, 8), np.uint16)
        self.group_scores = np.zeros((self.n_holes, 8), np.uint16)

    cdef void rank_plain(self, uint64_t board) noexcept nogil:
        """The strength of each multiset of hole ranks on the board, suits aside."""
        cdef int64_t size = self.rank_sets.shape[1], i, j, rank, suit, place = 0, number
        cdef const int32_t *steps = self.ranking.steps
        # With j hole cards under them, the board's cards of rank r and above add above[j][r] to the number.
        cdef int32_t above[5][14]
        cdef int32_t under[14]
        for rank in range(13):
            under[rank] = place
            for suit in range(4):
                place += board >> (16 * suit + rank) & 1
        under[13] = place
        for j in range(size + 1):
            above[j][13] = 0
            for rank in range(12, -1, -1):
                above[j][rank] = above[j][rank + 1]
                for place in range(under[rank], under[rank + 1]):
                    above[j][rank] += steps[13 * (place + j) + rank]
        for i in range(self.rank_sets.shape[0]):
            number = above[0][0]
            for j in range(size):
                rank = self.rank_sets[i, j]
                number += steps[13 * (under[rank] + j) + rank] + above[j + 1][rank] - above[j][rank]
            self.plain[i] = self.ranking.plain[number]

    cdef void rank(self, uint64_t board) noexcept nogil:
        """List the holes that the board leaves live, with their strengths."""
        cdef const uint64_t *holes = &self.holes[0]
        cdef const uint16_t *rank_set_of_hole = &self.rank_set_of_hole[0]
        cdef const uint16_t *plain = &self.plain[0]
        cdef const uint16_t *suited = self.ranking.suited
        cdef uint16_t *live = &self.live[0]
        cdef uint16_t *values = &self.live_strengths[0]
        cdef int64_t hole, i, suit, count = 0
        if not self.ranking.by_subset:
            self.rank_plain(board)
        for hole in range(self.n_holes):
            live[count] = hole
            values[count] = plain[rank_set_of_hole[hole]]
            count += (holes[hole] & board) == 0
        self.n_live = count
        if self.ranking.by_subset:
            for i in range(count):
                values[i] = strength(&self.ranking, holes[live[i]] | board)
            return
        for suit in range(4):
            if count_bits(suit_mask(board, suit)) + self.rank_sets.shape[1] >= self.ranking.hand_size:
                for i in range(count):
                    values[i] = max(values[i], suited[suit_mask(holes[live[i]] | board, suit)])

    cdef void sort(self, uint64_t board) noexcept nogil:
        """Counting sort of the live holes into `order`; holes of equal strength make a level."""
        self.rank(board)
        cdef const uint16_t *values = &self.live_strengths[0]
        cdef const uint16_t *live = &self.live[0]
        cdef uint16_t *order = &self.order[0]
        cdef int32_t *places = self.places
        cdef int64_t i, word, value, start = 0, level = 0, n_live = self.n_live
        cdef uint64_t bits
        for i in range(n_live):
            value = values[i]
            places[value] += 1
            self.present[value >> 6] |= 1ULL << (value & 63)
        for word in range(STRENGTH_WORDS):
            bits = self.present[word]
            self.present[word] = 0
            while bits:
                value = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                places[value], start = start, start + places[value]
                self.level_ends[level] = start
                level += 1
        self.n_levels = level
        for i in range(n_live):
            order[places[values[i]]] = live[i]
            places[values[i]] += 1
        for i in range(n_live):
            places[values[i]] = 0

    cdef inline void count_with(self, int64_t count, int64_t odd) noexcept nogil:
        cdef int32_t *counters = &self.counters[0]
        cdef uint16_t *outcomes = &self.outcomes[0, 0]
        cdef const uint16_t *order = &self.order[0]
        cdef const uint16_t *parts = self.parts.of_hole
        cdef int64_t level, i, p, hole, start = 0, end
        # The last term of inclusion and exclusion: a hole shares all its cards with itself alone.
        cdef int32_t itself = -1 if self.parts.hole_is_odd else 1
        memset(counters, 0, self.parts.n_counters * sizeof(int32_t))
        for level in range(self.n_levels):
            end = self.level_ends[level]
            for i in range(start, end):
                hole = order[i]
                outcomes[2 * hole] = disjoint(counters, start, parts + hole * count, count, odd)
            for i in range(start, end):
                for p in range(count):
                    counters[parts[order[i] * count + p]] += 1
            for i in range(start, end):
                hole = order[i]
                outcomes[2 * hole + 1] = (
                    disjoint(counters, end + itself, parts + hole * count, count, odd) - outcomes[2 * hole]
                )
            start = end

    cdef void count(self, uint64_t board) noexcept nogil:
        """Fill `outcomes` with the wins and ties of each live hole."""
        self.sort(board)
        if self.parts.count == 2:
            self.count_with(2, 2)  # constants let the compiler unroll the common case
        else:
            self.count_with(self.parts.count, self.parts.odd)

    cdef inline bint group_equities_with(self, const eights *members, float scale, eights *out, int64_t out_step,
                                         int64_t count, int64_t odd) noexcept nogil:
        """Write each live hole's equity against eight groups, in sorted order. True if any is -1, for a
        group whose holes are all blocked."""
        cdef eights *counters = <eights *>&self.group_counters[0, 0]
        cdef eights *scores = <eights *>&self.group_scores[0, 0]
        cdef const uint16_t *order = &self.order[0]
        cdef const uint16_t *parts = self.parts.of_hole
        cdef eights everyone = eights_zero(), seen = eights_zero(), itself
        cdef int64_t level, i, p, hole, start = 0, end
        memset(counters, 0, self.parts.n_counters * sizeof(eights))
        # 2 wins + ties = (weaker holes) + (holes that are not stronger)
        for level in range(self.n_levels):
            end = self.level_ends[level]
            for i in range(start, end):
                scores[i] = disjoint_eights(counters, everyone, parts + order[i] * count, count, odd)
            for i in range(start, end):
                hole = order[i]
                everyone = eights_add(everyone, members[hole])
                for p in range(count):
                    counters[parts[hole * count + p]] = eights_add(counters[parts[hole * count + p]], members[hole])
            for i in range(start, end):
                scores[i] = eights_add(
                    scores[i], disjoint_eights(counters, everyone, parts + order[i] * count, count, odd)
                )
            start = end
        for i in range(self.n_live):
            hole = order[i]
            itself = eights_subtract(eights_zero(), members[hole]) if self.parts.hole_is_odd else members[hole]
            out[i * out_step] = eights_equity(
                eights_add(scores[i], itself),
                disjoint_eights(counters, eights_add(everyone, itself), parts + hole * count, count, odd),
                scale,
            )
            seen = eights_or(seen, out[i * out_step])
        return eights_any_negative(seen)

    cdef void fill_blocked(self, int16_t *rows, int64_t width, int64_t groups, int64_t opponents,
                           int64_t scale) noexcept nogil:
        """A blocked group tells nothing, so the hole's equity against everyone stands in. Padding becomes 0."""
        cdef int64_t i, group, score
        self.count_with(self.parts.count, self.parts.odd)
        for i in range(self.n_live):
            score = 2 * self.outcomes[self.order[i], 0] + self.outcomes[self.order[i], 1]
            for group in range(width):
                if rows[i * width + group] < 0:
                    rows[i * width + group] = (score * scale + opponents) // (2 * opponents) if group < groups else 0

    def outcomes_by_class(self, const uint64_t[::1] packed, const uint64_t[::1] boards, uint32_t[::1] classes,
                          uint16_t[:, ::1] out):
        """For each live hole on each of boards[n], write its class, and its (wins, ties) to out[n * live holes, 2]."""
        cdef const IndexTables *tables = view_tables(packed)
        cdef int64_t b, i, hole, row = 0
        with nogil:
            for b in range(boards.shape[0]):
                hole_classes(tables, boards[b], &self.holes[0], self.n_holes, &self.classes[0])
                self.count(boards[b])
                for i in range(self.n_live):
                    hole = self.live[i]
                    classes[row + i] = self.classes[hole]
                    out[row + i, 0], out[row + i, 1] = self.outcomes[hole, 0], self.outcomes[hole, 1]
                row += self.n_live

    def outcomes_of(self, const uint64_t[::1] boards, const int64_t[::1] holes, uint16_t[:, ::1] out):
        """Fill out[n, 2] with (wins, ties) of hole number holes[n] on boards[n]. Runs of one board share a sweep."""
        cdef int64_t row
        with nogil:
            for row in range(boards.shape[0]):
                if row == 0 or boards[row] != boards[row - 1]:
                    self.count(boards[row])
                out[row, 0] = self.outcomes[holes[row], 0]
                out[row, 1] = self.outcomes[holes[row], 1]

    def sorted_holes(self, const uint64_t[::1] boards, uint16_t[:, ::1] holes, uint16_t[:, ::1] levels):
        """Fill holes[n, live holes] with those on each of boards[n], weakest first, and `levels` with their levels."""
        cdef int64_t b, level, i
        with nogil:
            for b in range(boards.shape[0]):
                self.sort(boards[b])
                for level in range(self.n_levels):
                    for i in range(self.level_ends[level - 1] if level else 0, self.level_ends[level]):
                        holes[b, i], levels[b, i] = self.order[i], level

    def group_equities(self, const uint64_t[::1] packed, const uint64_t[::1] boards, const uint16_t[:, :, ::1] members,
                       int64_t groups, int64_t opponents, int64_t scale, int16_t[:, ::1] rows, int64_t[::1] classes):
        """For each live hole on each of boards[n], write its class and its equity against each opponent group.

        members[g // 8, hole, g % 8] is 1 if the hole is in group g. rows is [n * live holes, 8 * len(members)].
        """
        cdef const IndexTables *tables = view_tables(packed)
        cdef int64_t b, i, chunk, chunks = members.shape[0], row = 0
        cdef const eights *chunk_members
        cdef eights *out
        cdef bint blocked
        with nogil:
            for b in range(boards.shape[0]):
                self.sort(boards[b])
                blocked = False
                for chunk in range(chunks):
                    chunk_members = <const eights *>&members[chunk, 0, 0]
                    out = <eights *>&rows[row, 8 * chunk]
                    if self.parts.count == 2:
                        blocked |= self.group_equities_with(chunk_members, scale, out, chunks, 2, 2)
                    else:
                        blocked |= self.group_equities_with(
                            chunk_members, scale, out, chunks, self.parts.count, self.parts.odd
                        )
                if blocked:
                    self.fill_blocked(&rows[row, 0], 8 * chunks, groups, opponents, scale)
                hole_classes(tables, boards[b], &self.holes[0], self.n_holes, &self.classes[0])
                for i in range(self.n_live):
                    classes[row + i] = self.classes[self.order[i]]
                row += self.n_live
