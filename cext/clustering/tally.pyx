"""Sum, group and sample rows by their labels.

Every sum is of integers, which give the same total in any order. So the rows may be split among threads freely.
"""
from compiler cimport prefetch
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef fused label_t:
    uint8_t
    uint16_t
    uint32_t

ctypedef fused weight_t:
    uint8_t
    uint32_t

ctypedef fused count_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t


cdef inline void add_row(const int16_t *row, int64_t width, int64_t weight, int64_t *total) noexcept nogil:
    cdef int64_t column
    total[width] += weight
    if -32768 < weight < 32768:  # a 16-bit product vectorises on every CPU
        for column in range(width):
            total[column] += <int32_t>row[column] * <int16_t>weight
    else:
        for column in range(width):
            total[column] += row[column] * weight


def add_rows(const int16_t[:, ::1] rows, const int64_t[::1] weights, const int32_t[::1] labels, int64_t[:, ::1] sums):
    """Add each row, times its weight, to its label's sum. The last column of `sums` takes the weight itself.

    rows     in          [n, width]
    weights  in          [n]
    labels   in          [n]
    sums     in and out  [labels, width + 1]
    """
    cdef int64_t row
    with nogil:
        for row in range(rows.shape[0]):
            add_row(&rows[row, 0], rows.shape[1], weights[row], &sums[labels[row], 0])


def move_rows(const int16_t[:, ::1] rows, const int64_t[::1] weights, const int64_t[::1] moved, *,
              const int32_t[::1] before, const int32_t[::1] labels, int64_t[:, ::1] sums):
    """Correct the sums of add_rows after a few rows have changed their labels.

    rows, weights  in          as for add_rows
    moved          in          [k]: the rows whose labels have changed
    before         in          [n]: the labels that `sums` was made for
    labels         in          [n]: the new labels
    sums           in and out  [labels, width + 1]
    """
    cdef int64_t k, row, width = rows.shape[1]
    with nogil:
        for k in range(moved.shape[0]):
            row = moved[min(k + 8, moved.shape[0] - 1)]
            prefetch(&rows[row, 0])
            prefetch(&rows[row, width - 1])
            prefetch(&weights[row])
            row = moved[k]
            add_row(&rows[row, 0], width, -weights[row], &sums[before[row], 0])
            add_row(&rows[row, 0], width, weights[row], &sums[labels[row], 0])


def running_sums(const count_t[:, ::1] counts, int64_t step, int16_t[:, ::1] sums):
    """Write each row's running sums, times `step`, for all its columns but the last. They must fit in 16 bits.

    counts  in   [n, columns]
    sums    out  [n, columns - 1 or more]
    """
    cdef int64_t row, column, total
    with nogil:
        for row in range(counts.shape[0]):
            total = 0
            for column in range(counts.shape[1] - 1):
                total += counts[row, column]
                sums[row, column] = total * step


def add_weights(const label_t[::1] labels, const weight_t[::1] weights, int64_t[::1] sums):
    """Add each row's weight to its label's sum.

    labels   in          [n]
    weights  in          [n]
    sums     in and out  [labels]
    """
    cdef int64_t row
    with nogil:
        for row in range(labels.shape[0]):
            sums[labels[row]] += weights[row]


def add_scores(const label_t[::1] labels, const uint8_t[::1] weights, const count_t[:, ::1] outcomes,
               int64_t[:, ::1] sums):
    """Add each row's weight, and its weight times its score (2 * wins + ties), to its label's two sums.

    labels    in          [n]
    weights   in          [n]
    outcomes  in          [n, 2]: wins and ties
    sums      in and out  [labels, 2]
    """
    cdef int64_t row, weight, score
    cdef const count_t *counts = &outcomes[0, 0]
    cdef int64_t *all_sums = &sums[0, 0]
    cdef int64_t *own
    with nogil:
        for row in range(labels.shape[0]):
            weight, score = weights[row], 2 * <int64_t>counts[2 * row] + <int64_t>counts[2 * row + 1]
            own = all_sums + 2 * <int64_t>labels[row]
            own[0] += weight
            own[1] += weight * score


def add_values(const label_t[::1] labels, const uint32_t[::1] weights, const uint32_t[::1] values,
               int64_t[:, ::1] sums):
    """Add each row's weight, and its weight times its value, to its label's two sums.

    labels, weights, values  in          [n]
    sums                     in and out  [labels, 2]
    """
    cdef int64_t row
    with nogil:
        for row in range(labels.shape[0]):
            sums[labels[row], 0] += weights[row]
            sums[labels[row], 1] += <int64_t>weights[row] * values[row]


def add_histograms(const uint32_t[::1] labels, const uint32_t[::1] weights, const uint32_t[::1] scores, *,
                   const uint32_t[::1] less, const uint16_t[::1] bin_of_score, const uint32_t[::1] value_of_score,
                   int64_t[:, ::1] sums):
    """Add each row's weight to its label's histogram, and its weight times its score's value to the label's total.

    labels, weights, scores        in          [n]
    less                           in          [labels]: a score for which the same is subtracted again, or None
    bin_of_score, value_of_score   in          [scores]
    sums                           in and out  [labels, bins + 1], with the totals last
    """
    cdef int64_t row, weight, score, other, last = sums.shape[1] - 1
    cdef bint subtracts = less is not None
    cdef int64_t *own
    with nogil:
        for row in range(labels.shape[0]):
            own, weight, score = &sums[labels[row], 0], weights[row], scores[row]
            own[bin_of_score[score]] += weight
            own[last] += weight * value_of_score[score]
            if subtracts:
                other = less[labels[row]]
                own[bin_of_score[other]] -= weight
                own[last] -= weight * value_of_score[other]


def group_by_label(const int32_t[::1] labels, int64_t[::1] starts, int64_t[::1] order):
    """A counting sort: order[starts[k]:starts[k + 1]] becomes the rows of label k, in rising order.

    labels  in          [n]
    starts  in and out  [labels + 1], all zeros at first
    order   out         [n]
    """
    cdef int64_t row, label, last = labels.shape[0] - 1
    with nogil:
        for row in range(labels.shape[0]):
            prefetch(&starts[labels[min(row + 32, last)]])
            starts[labels[row]] += 1
        for label in range(1, starts.shape[0]):
            starts[label] += starts[label - 1]
        for row in range(last, -1, -1):
            prefetch(&starts[labels[max(row - 32, 0)]])
            prefetch(&order[starts[labels[max(row - 16, 0)]] - 1])
            starts[labels[row]] -= 1
            order[starts[labels[row]]] = row


def pick_by_weight(const label_t[::1] labels, const weight_t[::1] weights, *, int64_t first, int64_t[:, ::1] progress,
                   const int64_t[::1] marks, int64_t[::1] picked):
    """Sample rows within each label, in proportion to their weights, in one pass over consecutive blocks of rows.

    Each draw is a *mark*: a point along its label's total weight. It picks the row at which the label's running weight
    passes it. A label's marks lie together in rising order, and end with one that is never passed.

    labels    in          [n]: of the block, whose first row is number `first`
    weights   in          [n]
    progress  in and out  [labels, 2]: the label's running weight, and the place of its next mark
    marks     in          [marks]
    picked    out         [marks]: the row of each mark that this block passes
    """
    cdef int64_t row
    cdef int64_t *own
    with nogil:
        for row in range(labels.shape[0]):
            own = &progress[labels[row], 0]
            own[0] += weights[row]
            while marks[own[1]] < own[0]:
                picked[own[1]] = first + row
                own[1] += 1


def sum_and_count(const double[:, ::1] values, const int64_t[:, ::1] chosen, double[:, ::1] sums,
                  uint16_t[:, :, ::1] counts):
    """For each list of rows, add up each column's values in that order, and make their histogram.

    values  in          [any, columns], at most 1. One below 0 is left out
    chosen  in          [n, k]: rows of `values`
    sums    in and out  [n, columns]
    counts  in and out  [n, columns, bins], for equal bins from 0 to 1
    """
    cdef int64_t n, k, column, columns = values.shape[1], bins = counts.shape[2]
    cdef const double *row
    cdef double *own_sums
    cdef uint16_t *own_counts
    cdef double value
    with nogil:
        for n in range(chosen.shape[0]):
            own_sums, own_counts = &sums[n, 0], &counts[n, 0, 0]
            for k in range(chosen.shape[1]):
                row = &values[chosen[n, k], 0]
                for column in range(columns):
                    value = max(row[column], 0.0)
                    own_sums[column] += value
                    # A value on an edge belongs to the bin above, even if rounding has left it just below.
                    own_counts[column * bins + min(<int64_t>(value * bins + 1e-9), bins - 1)] += row[column] >= 0
