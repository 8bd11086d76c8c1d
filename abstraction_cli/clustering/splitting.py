"""Cluster many separate groups of points, within one budget of clusters for them all.

The perfect-recall methods use this, with a group for each bucket of the round before. Each group is clustered into 1,
2, 3, ... clusters, which gives its *error curve*. allocation.py then chooses from the curves how many clusters each
group gets: its *share*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Protocol

import numpy as np

from abstraction_cli.clustering.allocation import allocate
from abstraction_cli.clustering.line import least_errors, optimal_cuts
from abstraction_cli.clustering.lloyd import Schedule, run_passes
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.kernels.arrays import F64, I16, I64, Ints
from abstraction_cli.kernels.few_centres import FewCentres
from abstraction_cli.runtime.blocks import Runner

_BLOCK_POINTS = 1 << 14
_FEW_CENTRES = 128  # with more, it pays to rule centres out
_MOST_PRODUCTS_A_PASS = 1 << 29  # a larger pass is cut into blocks, for signals and threads
_HEADROOM = 1.25  # a group is clustered this far past its share, in case a later count gains much

# For 1, 2, ... clusters: a group's squared error, and the centres, if it needs them to find the labels again.
ErrorCurve = list[tuple[float, I16 | None]]


class Group(Protocol):
    """Distinct points with positive weights."""

    @property
    def weights(self) -> I64: ...

    def extend_curve(self, curve: ErrorCurve, count: int, runner: Runner) -> ErrorCurve:
        """Return the error curve up to `count` clusters, given as much of it as is known."""

    def labels(self, count: int, centres: I16 | None, runner: Runner) -> Ints:
        """Each point's cluster out of `count`, given the curve's centres for that count. No cluster is empty."""


@dataclass(frozen=True)
class LineGroup:
    """Points that are distinct, rising numbers. Their clusterings are exact."""

    values: I64
    weights: I64

    def extend_curve(self, curve: ErrorCurve, count: int, runner: Runner) -> ErrorCurve:
        return [(error, None) for error in least_errors(self.values, self.weights, count, runner)]

    def labels(self, count: int, centres: I16 | None, runner: Runner) -> Ints:
        return np.repeat(np.arange(count, dtype=np.int32), np.diff(optimal_cuts(self.values, self.weights, count)))


class _Passes:
    """Runs k-means on one group again and again, with up to `most` centres."""

    def __init__(self, space: VectorSpace, schedule: Schedule, most: int) -> None:
        self._space, self._schedule, self._total = space, schedule, int(space.weights.sum())
        is_small = most <= _FEW_CENTRES and space.rows.size * most <= _MOST_PRODUCTS_A_PASS
        self._kernel = FewCentres(space.rows, space.weights, most) if is_small else None

    def losses(self, centres: I16) -> F64:
        """Each point's weight times its cost at its nearest centre."""
        if self._kernel:
            self._kernel.run_pass(centres, np.empty_like(centres))
        costs = self._kernel.costs if self._kernel else self._space.assign(centres)[1]
        return np.multiply(self._space.weights, costs, dtype=np.float64)

    def run(self, start: I16) -> tuple[float, I16]:
        """The mean cost of the cheapest pass from some centres, and the centres that it moves to."""
        costs: list[float] = []
        moved = [start]
        while self._kernel:
            moved.append(np.empty_like(start))
            cost, all_used = self._kernel.run_pass(moved[-2], moved[-1])
            if not all_used:  # which is rare, and left to the general loop
                break
            costs.append(cost / self._total)
            if self._schedule.ends_after(costs):
                return min(costs), moved[1 + costs.index(min(costs))]
        found = run_passes(self._space, lambda: (start, None), len(start), self._schedule)
        return min(found.costs), found.centres


@dataclass(frozen=True)
class VectorGroup:
    """Points that are vectors, clustered by k-means under squared L2.

    Each count starts from the centres of the count before, and one more that is drawn as k-means++ draws it. So the
    error never rises with the count. A restart is another draw of that one centre.
    """

    rows: I16
    weights: I64
    schedule: Schedule
    number: int  # gives each group its own draws

    def extend_curve(self, curve: ErrorCurve, count: int, runner: Runner) -> ErrorCurve:
        space = VectorSpace(self.rows, self.weights, runner, metric="squared-l2")
        passes, curve = _Passes(space, self.schedule, count), list(curve)
        centres = curve[-1][1] if curve else space.move(self.rows[:1], np.zeros(len(self.rows), np.int32))
        assert centres is not None
        losses = passes.losses(centres)
        curve = curve or [(float(losses.sum()), centres)]
        # Counts are taken as blocks, so that a signal is acted on between them.
        for _ in runner.inside_block().map(lambda _: None, count - len(curve), 1):
            running = np.cumsum(losses)
            marks = np.random.default_rng([self.schedule.seed, self.number, len(curve)]).random(self.schedule.restarts)
            drawn = np.unique(np.searchsorted(running[:-1], marks * running[-1], side="right"))
            centres = min((passes.run(np.vstack([centres, self.rows[row]])) for row in drawn), key=itemgetter(0))[1]
            losses = passes.losses(centres)
            curve.append((float(losses.sum()), centres))
        return curve

    def labels(self, count: int, centres: I16 | None, runner: Runner) -> Ints:
        assert centres is not None
        space = VectorSpace(self.rows, self.weights, runner, metric="squared-l2")
        return space.assign(space.settle(centres))[0]


def split_groups(groups: Sequence[Group], budget: int, runner: Runner, label: str) -> tuple[I64, list[Ints], float]:
    """Return each group's share of the budget, each group's labels, and the summed squared error.

    A whole curve can be very long. So each is worked out only a little past the group's present share, and is extended
    when the share comes near its end. On a line the error is convex in the count, so the shares are then the same as
    from whole curves.
    """
    sizes = np.array([len(group.weights) for group in groups])
    if sizes.sum() <= budget:
        return sizes, [np.arange(size) for size in sizes], 0.0
    inner = runner.inside_block() if len(groups) > 1 else runner
    block = _BLOCK_POINTS * len(groups) // int(sizes.sum())
    curves: list[ErrorCurve] = [[] for _ in groups]
    most = np.minimum(sizes, budget - len(groups) + 1)  # every other group needs one cluster
    shares = np.full(len(groups), -(-budget // len(groups)))
    lengths = np.zeros_like(sizes)
    sweep = 0
    while len(short := np.flatnonzero(lengths < np.minimum(most, shares + 1 + shares // 8))):
        lengths[short] = np.minimum(most, np.ceil(np.maximum(shares, lengths) * _HEADROOM) + 2)[short]
        sweep += 1

        def extend(rows: slice, short: I64 = short) -> list[ErrorCurve]:
            return [groups[each].extend_curve(curves[each], int(lengths[each]), inner) for each in short[rows]]

        blocks = runner.share(extend, len(short), block, f"{label}: every count, sweep {sweep}", checkpointed=True)
        for each, curve in zip(short, [curve for found in blocks for curve in found], strict=True):
            curves[each] = curve
        shares = allocate([np.array([error for error, _ in curve]) for curve in curves], budget)
    chosen = [curve[share - 1] for curve, share in zip(curves, shares, strict=True)]

    def finish(rows: slice) -> list[Ints]:
        return [groups[each].labels(int(shares[each]), chosen[each][1], inner) for each in range(len(groups))[rows]]

    labels = [each for found in runner.share(finish, len(groups), block, f"{label}: splitting") for each in found]
    return shares, labels, sum(error for error, _ in chosen)
