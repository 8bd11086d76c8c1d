"""A strategy in one byte for each action: its probability in 255ths.

What is rounded is the running sum of a decision's probabilities. So its bytes add up to exactly 255, each is within
1/255 of the truth, and an action that is never taken gets 0. A decision that the solve never reached is all zeros.
"""

import numpy as np

from abstraction_cli.kernels import rounding
from abstraction_cli.kernels.arrays import U8, Array


def probability_bytes(weights: Array, action_counts: U8) -> U8:
    """The bytes of weights[buckets, sequences], whose columns are decisions of those numbers of actions."""
    assert action_counts.sum() == weights.shape[1]
    rounded = np.empty(weights.shape, np.uint8)
    rounding.round_rows(np.ascontiguousarray(weights), action_counts, rounded)
    return rounded
