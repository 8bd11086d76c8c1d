"""A strategy's probabilities as one byte each. solving/rounding.py gives the rule."""
from libc.stdint cimport int32_t, int64_t, uint8_t


ctypedef fused Weight:
    float
    double


cdef inline void round_decision(const Weight *weights, int64_t actions, uint8_t *out) noexcept nogil:
    cdef double total = 0, so_far = 0
    cdef int32_t before = 0, after
    cdef int64_t a
    for a in range(actions):
        total += weights[a]
    total = max(total, 5e-324)  # so that zeros stay zeros, with no branch
    for a in range(actions):
        so_far += weights[a]
        after = <int32_t>(so_far / total * 255 + 0.5)
        out[a] = after - before
        before = after


def round_rows(const Weight[:, ::1] weights, const uint8_t[::1] action_counts, uint8_t[:, ::1] out):
    """Round every decision of every row.

    weights[rows, sequences]  in   none is negative
    action_counts[decisions]  in   they add up to `sequences`
    out[rows, sequences]      out
    """
    cdef int64_t block, row, decision, first, rows = weights.shape[0]
    with nogil:
        # A decision is taken in several rows at once, so that the branches on its number of actions are predicted.
        for block in range(0, rows, 8):
            first = 0
            for decision in range(action_counts.shape[0]):
                for row in range(block, min(block + 8, rows)):
                    round_decision(&weights[row, first], action_counts[decision], &out[row, first])
                first += action_counts[decision]
