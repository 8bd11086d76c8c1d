"""Histograms on a line as vectors: the earth mover's distance between two is the L1 distance of their running sums."""

import numpy as np

from abstraction_cli.clustering.tiles import LARGEST_COORDINATE
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I16, Ints, narrowest
from abstraction_cli.runtime.blocks import Runner

_BLOCK_CELLS = 1 << 19


def whole_mass_of(total: int) -> int:
    """The coordinate that stands for a histogram's whole mass. It is a multiple of `total` if one fits, to be exact."""
    return LARGEST_COORDINATE // total * total or LARGEST_COORDINATE


def cumulative_rows(counts: Ints, total: int, runner: Runner) -> tuple[I16, int]:
    """Turn histograms[n, bins] of mass `total` into cumulative rows, and return those and the value of the whole mass.

    The last bin is left out, since it is the whole mass in every row. The rows are exact if `total` is at most
    LARGEST_COORDINATE, and are rounded to that many steps otherwise.
    """
    step = LARGEST_COORDINATE // total  # 0 if the rows must be rounded
    width = counts.shape[1] // 2 * 2  # all bins but the last, padded to an even number for the kernels
    rows = np.zeros((len(counts), width), np.int16)

    def work(block: slice) -> None:
        if step:
            tally.running_sums(np.ascontiguousarray(counts[block], narrowest(total)), step, rows[block])
        else:
            running = np.cumsum(counts[block, :-1], 1, np.int64)
            rows[block, : counts.shape[1] - 1] = (running * LARGEST_COORDINATE + total // 2) // total

    runner.run(work, len(rows), _BLOCK_CELLS // counts.shape[1])
    return rows, whole_mass_of(total)


def histograms_of_rows(rows: I16, bins: int, whole_mass: int) -> F64:
    """The inverse of `cumulative_rows`, as probabilities."""
    counts = np.diff(rows[:, : bins - 1].astype(np.int64), axis=1, prepend=0, append=whole_mass)
    return counts.astype(np.float64) / whole_mass
