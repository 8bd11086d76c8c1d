"""Loops over child lists and class pairs, for the methods that remember earlier rounds.

A hand's *child list* holds the class that it gets in the next round after each possible deal, sorted. Here a class is
a winrate class or an outcome class (see features/potential_classes.py). Many hands have the same list, so each
different list is stored once, as a row of `lists`.

A hand that remembers is described by a *pair*: the class that it recalls from the round before, and its current class.
features/pairs.py explains how the pairs are found. They are stored by recalled class, and then by rising current class.
"""
from compiler cimport prefetch
from libc.stdint cimport UINT32_MAX as NO_LIST
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t
from libc.stdlib cimport qsort

import numpy as np

ctypedef fused class_t:
    uint8_t
    uint16_t
    uint32_t

ctypedef fused label_t:
    uint8_t
    uint16_t
    uint32_t


# These loops jump about in tables far larger than the cache, so they ask for memory this many steps before its use.
cdef enum:
    AHEAD = 12
    TOGETHER = 512  # hands whose rows of a table of labels fit in the cache at once


cdef int compare_rising(const void *first, const void *second) noexcept nogil:
    cdef uint32_t a = (<const uint32_t *>first)[0], b = (<const uint32_t *>second)[0]
    return (a > b) - (a < b)


cdef inline void prefetch_list(const class_t[:, ::1] lists, int64_t row) noexcept nogil:
    prefetch(&lists[row, 0])
    prefetch(&lists[row, lists.shape[1] - 1])


cdef inline int64_t count_runs(const class_t *children, int64_t width, uint32_t *classes,
                               uint32_t *ends) noexcept nogil:
    """Find the different classes of a sorted list, and return their number. The k-th ends before ends[k + 1]."""
    cdef int64_t i, run = 0
    classes[0], ends[1] = children[0], 1
    for i in range(1, width):
        run += children[i] != children[i - 1]
        classes[run], ends[run + 1] = children[i], i + 1
    return run + 1


def merge_children(const class_t[:, ::1] lists, *, const int64_t[::1] member_starts, const uint32_t[::1] list_of_member,
                   const uint8_t[::1] member_weights, int64_t[::1] scratch, int64_t[::1] sizes, uint32_t[::1] current,
                   int64_t[::1] weights):
    """Find the pairs of n recalled classes, by merging the child lists of their members. Return the number of pairs.

    A recalled class's *members* are the indices of the round before that belong to it.

    lists[any, deals]         in          the child lists of the round before
    member_starts[n + 1]      in          class k has the members from member_starts[k] to before member_starts[k + 1]
    list_of_member[members]   in          each member's row of `lists`
    member_weights[members]   in          the number of hands that each member stands for
    scratch[current classes]  in and out  zero before and after
    sizes[n]                  out         each recalled class's number of pairs
    current[pairs + 1]        out         each pair's current class; one more entry may be written
    weights[pairs]            out         each pair's number of (hand of the round before, deal)
    """
    cdef int64_t recalled, member, i, first_pair, weight, n_pairs = 0, n_runs = 0
    cdef int64_t last_member = list_of_member.shape[0] - 1, width = lists.shape[1]
    cdef const class_t *children
    cdef uint32_t list_number, counted_list = NO_LIST
    cdef uint32_t[:, ::1] runs = np.zeros((2, width + 1), np.uint32)
    cdef uint32_t *run_classes = &runs[0, 0]
    cdef uint32_t *run_ends = &runs[1, 0]
    cdef bint needs_sorting
    with nogil:
        for recalled in range(sizes.shape[0]):
            # Most recalled classes have one list, and it is often that of the class before.
            member = member_starts[recalled]
            list_number = list_of_member[member] if member < member_starts[recalled + 1] else NO_LIST
            weight = 0
            while member < member_starts[recalled + 1] and list_of_member[member] == list_number:
                weight += member_weights[member]
                member += 1
            if member == member_starts[recalled + 1] and list_number != NO_LIST:
                prefetch_list(lists, list_of_member[min(member + AHEAD, last_member)])
                if list_number != counted_list:
                    n_runs = count_runs(&lists[list_number, 0], width, run_classes, run_ends)
                    counted_list = list_number
                for i in range(n_runs):
                    current[n_pairs + i] = run_classes[i]
                    weights[n_pairs + i] = weight * (run_ends[i + 1] - run_ends[i])
                n_pairs += n_runs
                sizes[recalled] = n_runs
                continue

            first_pair = n_pairs
            member = member_starts[recalled]
            needs_sorting = False
            while member < member_starts[recalled + 1]:
                prefetch_list(lists, list_of_member[min(member + AHEAD, last_member)])
                needs_sorting = n_pairs > first_pair  # one list is sorted already, but two together are not

                # Neighbouring members with the same list are added together.
                list_number = list_of_member[member]
                weight = 0
                while member < member_starts[recalled + 1] and list_of_member[member] == list_number:
                    weight += member_weights[member]
                    member += 1
                children = &lists[list_number, 0]
                for i in range(width):
                    # Every child is written, and kept only if it is new, which saves a branch.
                    current[n_pairs] = children[i]
                    n_pairs += scratch[children[i]] == 0
                    scratch[children[i]] += weight
            if needs_sorting:
                qsort(&current[first_pair], n_pairs - first_pair, sizeof(uint32_t), compare_rising)
            for i in range(first_pair, n_pairs):
                weights[i], scratch[current[i]] = scratch[current[i]], 0
            sizes[recalled] = n_pairs - first_pair
    return n_pairs


def number_pairs(const class_t[::1] current, int64_t[::1] next_numbers, label_t[::1] numbers):
    """Give each pair the next free number of its current class. This is one pass of a counting sort.

    current[pairs]                 in          each pair's current class
    next_numbers[current classes]  in and out  each class's next free number
    numbers[pairs]                 out         each pair's number
    """
    cdef int64_t pair
    with nogil:
        for pair in range(current.shape[0]):
            numbers[pair] = next_numbers[current[pair]]
            next_numbers[current[pair]] += 1


def label_hands(const class_t[::1] current, const label_t[::1] labels, *, const uint32_t[:, ::1] first_pairs,
                const uint32_t[:, ::1] pair_counts, const class_t[:, :, ::1] current_of_hand, label_t[::1] scratch,
                label_t[:, :, ::1] out):
    """Find each hand's pair, and give the hand that pair's label.

    The hands are [outer, ranks, inner], as in games.indexer.LastCardBlock. Those along the middle axis have one
    recalled class, so its pairs are fetched from memory once for them all.

    current[pairs]                        in   each pair's current class
    labels[pairs]                         in   each pair's label, such as its bucket
    first_pairs[outer, inner]             in   the first pair of each hand's recalled class
    pair_counts[outer, inner]             in   and its number of pairs
    current_of_hand[outer, ranks, inner]  in   its current class; the pair must be listed
    scratch[current classes]              out  or empty, if there are too many of those for the cache
    out[outer, ranks, inner]              out  its label
    """
    cdef int64_t ranks = out.shape[1], inner = out.shape[2], last = out.shape[0] * inner - 1
    cdef int64_t outer, place, rank, hand, first, pair, half, count, number = 0
    cdef int64_t places[13]
    cdef int64_t most_spread = 5 * ranks if scratch.shape[0] else 0
    cdef const uint32_t *firsts = &first_pairs[0, 0]
    cdef const uint32_t *counts = &pair_counts[0, 0]
    cdef const class_t *wanted = &current_of_hand[0, 0, 0]
    cdef const class_t *listed = &current[0]
    cdef const label_t *label_of_pair = &labels[0]
    cdef label_t *label_of_class = &scratch[0]
    cdef label_t *found = &out[0, 0, 0]
    with nogil:
        for outer in range(out.shape[0]):
            for place in range(inner):
                pair = firsts[min(number + AHEAD, last)]
                prefetch(listed + pair)
                prefetch(listed + pair + 20)
                prefetch(label_of_pair + pair)
                prefetch(label_of_pair + pair + 20)

                first, count = firsts[number], counts[number]
                hand = outer * ranks * inner + place
                number += 1
                if count <= most_spread:  # spreading a few pairs out into a table is faster than searching them
                    for pair in range(first, first + count):
                        label_of_class[listed[pair]] = label_of_pair[pair]
                    for rank in range(ranks):
                        found[hand + rank * inner] = label_of_class[wanted[hand + rank * inner]]
                    continue
                # The binary searches run side by side, so that their misses of the cache overlap. Each multiplies by
                # the result of a comparison, where a branch could not be predicted.
                for rank in range(ranks):
                    places[rank] = first
                while count > 1:
                    half = count >> 1
                    for rank in range(ranks):
                        places[rank] += half * (listed[places[rank] + half] <= wanted[hand + rank * inner])
                    count -= half
                for rank in range(ranks):
                    found[hand + rank * inner] = label_of_pair[places[rank]]


def look_up_hands(const label_t[:, ::1] table, *, const uint32_t[:, ::1] recalled_of_hand,
                  const class_t[:, :, ::1] current_of_hand, label_t[:, :, ::1] out):
    """As `label_hands`, given a table[recalled classes, current classes] of labels, and the recalled classes."""
    cdef int64_t outer, rank, part, i, first, count, inner = out.shape[2]
    cdef const label_t *rows[TOGETHER]
    cdef const class_t *wanted
    cdef label_t *found
    with nogil:
        for outer in range(out.shape[0]):
            for part in range((inner + TOGETHER - 1) // TOGETHER):
                first = part * TOGETHER
                count = min(<int64_t>TOGETHER, inner - first)
                for i in range(count):
                    rows[i] = &table[recalled_of_hand[outer, first + i], 0]
                for rank in range(out.shape[1]):
                    wanted, found = &current_of_hand[outer, rank, first], &out[outer, rank, first]
                    for i in range(count):
                        found[i] = rows[i][wanted[i]]


def weigh_labels(const label_t[::1] labels, const class_t[::1] current, *, const int64_t[::1] weights,
                 const double[::1] scores, double[:, ::1] sums):
    """Add each pair's weight, and its weight times its current class's score, to its label's two sums.

    labels, current, weights  in          [pairs]
    scores                    in          [current classes]
    sums                      in and out  [labels, 2]
    """
    cdef int64_t pair
    with nogil:
        for pair in range(labels.shape[0]):
            sums[labels[pair], 0] += weights[pair]
            sums[labels[pair], 1] += weights[pair] * scores[current[pair]]


def spread_weights(const class_t[:, ::1] lists, const int64_t[::1] rows, const int64_t[::1] weights,
                   int64_t[::1] sums):
    """Pass the weights of n classes on to their children.

    lists[any, deals]           in          child lists
    rows[n]                     in          each class's row of `lists`
    weights[n]                  in          each class's weight
    sums[next round's classes]  in and out  a class's weight is added here for each of its children
    """
    cdef int64_t k, i, width = lists.shape[1]
    with nogil:
        for k in range(rows.shape[0]):
            prefetch_list(lists, rows[min(k + AHEAD, rows.shape[0] - 1)])
            for i in range(width):
                sums[lists[rows[k], i]] += weights[k]


def count_labels(const class_t[:, ::1] lists, const int64_t[::1] rows, const uint8_t[::1] labels,
                 int32_t[:, ::1] counts):
    """Make the histogram of each of n classes over the labels of its children.

    lists[any, deals]             in          child lists
    rows[n]                       in          each class's row of `lists`
    labels[next round's classes]  in          each child's label, such as its cluster
    counts[n, different labels]   in and out  each child adds 1 under its label
    """
    cdef int64_t k, i, width = lists.shape[1]
    with nogil:
        for k in range(rows.shape[0]):
            prefetch_list(lists, rows[min(k + AHEAD, rows.shape[0] - 1)])
            for i in range(width):
                counts[k, labels[lists[rows[k], i]]] += 1
