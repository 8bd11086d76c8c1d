"""Optimal weighted k-means in one dimension.

An optimal clustering cuts the sorted values into segments, and its error is convex in their number. So for every count
there is a price a segment at which that count is optimal, and each price is solved in O(n log n).
"""

import numpy as np

from abstraction_cli.kernels.arrays import I64
from abstraction_cli.kernels.line import Line
from abstraction_cli.runtime.blocks import Runner


def _splice(few: I64, many: I64, count: int) -> I64:
    """From two cuttings that are optimal at one price, one with `count` segments that is too.

    Some segment of `many` lies inside one of `few`, and by the quadrangle inequality the two can trade tails there.
    """
    extra = count - (len(few) - 1)
    inner = many[extra : extra + len(few)]
    at = int(np.flatnonzero((few[:-1] <= inner[:-1]) & (inner[1:] <= few[1:]))[0])
    return np.concatenate([many[: at + extra + 1], few[at + 1 :]])


def optimal_cuts(values: I64, weights: I64, count: int) -> I64:
    """Cuts from 0 to n that give rising distinct values[n] the least squared error in min(count, n) segments."""
    few, many = np.array([0, len(values)]), np.arange(len(values) + 1)
    if count == 1 or count >= len(values):
        return few if count == 1 else many
    line = Line(values, weights)
    # The error of smooth data falls as 1 / count^2, so its slope falls as 1 / count^3: a good guess while it helps.
    guess: float | None = line.total_error(few) / (count * count * count)
    while True:
        chord = (line.total_error(few) - line.total_error(many)) / (len(many) - len(few))
        cuts = line.cut(guess or chord)
        if len(cuts) == count + 1:
            return cuts
        if len(few) < len(cuts) < len(many):
            few, many = (cuts, many) if len(cuts) <= count else (few, cuts)
            ratio = (len(cuts) - 1) / count
            guess = guess and guess * ratio * ratio * ratio
        elif guess:
            guess = None
        else:
            return _splice(few, many, count)


def least_errors(values: I64, weights: I64, count: int, runner: Runner) -> list[float]:
    """The least squared error of rising distinct values[n] in 1, 2, ... `count` segments, for a count up to n."""
    line, layers = Line(values, weights), np.zeros((2, len(values) + 1))

    def add_segment(done: slice) -> float:
        line.add_segment(done.stop, layers[done.start % 2], layers[done.stop % 2])
        return float(layers[done.stop % 2, -1])

    return list(runner.inside_block().map(add_segment, count, 1))
