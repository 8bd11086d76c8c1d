"""Regrets as the sampled solvers keep and store them: a 16-bit number, times a scale that the buckets share.

Each sequence has a scale, which is a power of two and is the same for all the actions of a decision. It is 0 if the
decision has had no change yet. Only positive regrets decide the strategy, so a scale is as fine as those allow, and a
very negative regret stops at the lowest number, or in CFR+ at 0.
"""

import numpy as np

from abstraction_cli.kernels.arrays import F32, I16, U8, Array, sums_before
from abstraction_cli.runtime.file_map import row_blocks

_POSITIVE_BITS = 14  # the largest positive number, which leaves room for changes to be added
_LEAST_EXPONENT = -64


def _largest_of_decision(values: Array, action_counts: U8) -> Array:
    """[sequences]: the largest value among the actions of each one's decision."""
    firsts = sums_before(action_counts)
    return np.repeat(np.maximum.reduceat(values, firsts), action_counts)


def scales_of(regrets: Array, action_counts: U8) -> F32:
    """The scales for a table of floats, [buckets, sequences]. A decision with no positive regret goes by its lowest."""
    highest, lowest = np.zeros((2, regrets.shape[1]))
    for rows in row_blocks(regrets):
        np.maximum(highest, regrets[rows].max(axis=0), out=highest)
        np.minimum(lowest, regrets[rows].min(axis=0), out=lowest)
    positive, negative = (_largest_of_decision(each, action_counts) for each in (highest, -lowest))
    largest = np.where(positive > 0, positive, negative)
    exponents = np.maximum(np.frexp(largest)[1] - _POSITIVE_BITS, _LEAST_EXPONENT)
    return np.asarray(np.ldexp((largest > 0).astype(np.float32), exponents))


def numbers_of(regrets: Array, scales: F32) -> I16:
    """Some rows of floats, as the nearest numbers at those scales."""
    numbers = regrets / np.where(scales > 0, scales, 1)
    limits = np.iinfo(np.int16)
    return np.asarray(np.rint(numbers, out=numbers).clip(limits.min, limits.max, out=numbers), np.int16)


def are_scales(scales: F32, action_counts: U8) -> bool:
    """Whether each is 0 or a power of two, and they are equal within each decision."""
    are_powers = np.isin(np.frexp(scales)[0], (0, 0.5)).all()
    return bool(are_powers and np.array_equal(scales, _largest_of_decision(scales, action_counts)))
