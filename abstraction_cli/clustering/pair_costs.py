"""The earth mover's distances of many pairs of a point and a centre, greedy or exact.

The kernels prepare tables for a centre, and then measure many points against it. So pairs are listed centre by centre,
as two arrays (starts, rows): centre k is paired with the points rows[starts[k]:starts[k + 1]].

A cost is a sum of mass times ground distance, both in whole steps. Times ground.unit / points.total, it is the EMD.
"""

from collections.abc import Iterator

import numpy as np

from abstraction_cli.clustering.ground import GroundMetric
from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.kernels.arrays import I32, I64
from abstraction_cli.kernels.greedy import Greedy
from abstraction_cli.kernels.transport import Exact
from abstraction_cli.runtime.blocks import Runner

NO_LIMIT = 1 << 62
BLOCK_ENTRIES = 1 << 20


def _block_pairs(points: SparseHistograms, centres: SparseHistograms) -> int:
    """How many pairs make a block, so that blocks take about the same time however long the histograms are."""
    return BLOCK_ENTRIES // max(points.longest, centres.longest // 8)


def _centres_of(starts: I64, block: slice) -> tuple[int, I64]:
    """For a block of the pairs: its first centre, and `starts` from that centre on, counted within the block."""
    first, last = np.searchsorted(starts, [block.start, block.stop - 1], side="right") - 1
    return int(first), starts[first : last + 2].clip(block.start, block.stop) - block.start


def pair_costs(
    points: SparseHistograms, centres: SparseHistograms, ground: GroundMetric, *, exact: bool,
    pairs: tuple[I64, I64], runner: Runner, label: str = "",
) -> I64:  # fmt: skip
    """The cost of each pair, where `pairs` is (starts, rows)."""
    starts, rows = pairs
    distances = ground.distances
    kernel = Exact if exact else Greedy
    out = np.empty(len(rows), np.int64)

    def work(block: slice) -> tuple[slice, I64]:
        costs, limits = np.full((2, block.stop - block.start), NO_LIMIT)
        kernel(points, centres, distances).costs(*_centres_of(starts, block), rows[block], limits=limits, out=costs)
        return block, costs

    runner.fill([out], work, len(rows), _block_pairs(points, centres), label)
    return out


def pairs_within(
    points: SparseHistograms, centres: SparseHistograms, ground: GroundMetric, *, exact: bool,
    pairs: I32, limits: I64 | None, runner: Runner,
) -> Iterator[tuple[I64, I64, I64]]:  # fmt: skip
    """Find the pairs that cost at most their point's limit. The greedy kernel gives up early on the others.

    With no limits, that is all of them. `pairs` is [2, n]: points and centres, in any order. Yield blocks of the pairs
    found, as (points, centres, costs).
    """
    row_of_pair = pairs[0]
    starts, order = group_by_label(pairs[1], len(centres))
    distances = ground.distances
    kernel = Exact if exact else Greedy

    def work(block: slice) -> tuple[I64, I64, I64]:
        first, own_starts = _centres_of(starts, block)
        rows = row_of_pair.take(order[block]).astype(np.int64)
        costs = np.empty_like(rows)
        own_limits = np.full_like(rows, NO_LIMIT) if limits is None else limits.take(rows)
        kernel(points, centres, distances).costs(first, own_starts, rows, limits=own_limits, out=costs)
        within = np.flatnonzero(costs <= own_limits)
        return (
            rows[within],
            np.repeat(first + np.arange(len(own_starts) - 1), np.diff(own_starts))[within],
            costs[within],
        )

    return runner.share(work, len(order), _block_pairs(points, centres))
