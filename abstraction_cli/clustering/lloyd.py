"""The k-means loop (Lloyd's algorithm), for any kind of point.

A *pass* assigns each point to its nearest centre, gives any empty cluster a point, and moves the centres. Passes go on
while the cost falls. What "nearest" and "move" mean is up to a `Space`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I32, I64, Ints
from abstraction_cli.runtime.blocks import Runner

C = TypeVar("C")


class Space(Protocol[C]):
    """Some distinct weighted points, and the two steps of k-means on them. C is the type of a set of centres."""

    weights: I64
    runner: Runner

    def assign(self, centres: C, guess: I32 | None = None) -> tuple[I32, Ints]:
        """Each point's nearest centre and its cost there. A guess at the labels changes only the speed."""

    def move(self, centres: C, labels: I32) -> C:
        """New centres to replace `centres`, fitted to the labels. No cluster is empty."""


@dataclass(frozen=True)
class Schedule:
    """How long k-means runs, and from which random numbers."""

    restarts: int
    passes: int  # at most
    tolerance: float  # stop after a pass that lowers the cost by no more than this share
    seed: int

    def times_tolerance(self, factor: float) -> "Schedule":
        """A schedule that stops sooner, for slow passes: each must gain `factor` times the tolerance."""
        return replace(self, tolerance=factor * self.tolerance)

    def ends_after(self, costs: Sequence[float]) -> bool:
        """Whether k-means stops after passes that had these costs."""
        *earlier, cost = costs
        gained = cost < min(earlier, default=np.inf) * (1 - self.tolerance)
        return len(costs) >= self.passes or not gained or cost == 0


@dataclass(frozen=True)
class Clustering(Generic[C]):
    """The result of k-means: its cheapest pass."""

    labels: I32
    centres: C  # moved to fit `labels`
    costs: tuple[float, ...]  # the weighted mean cost of every pass that was run


def group_by_label(labels: I32, count: int) -> tuple[I64, I64]:
    """Sort the rows by label. Return (starts, rows), such that rows[starts[k]:starts[k + 1]] have label k."""
    starts, rows = np.zeros(count + 1, np.int64), np.empty(len(labels), np.int64)
    tally.group_by_label(labels, starts, rows)
    return starts, rows


def refill_empty(labels: I32, costs: Ints, weights: I64, count: int) -> I64:
    """Give each empty cluster the costliest point that another can spare. Change `labels`, and return those points."""
    sizes = np.bincount(labels, minlength=count)
    empty = np.flatnonzero(sizes == 0).tolist()
    moved = []
    if empty:
        # Fewer than `count` points are alone in their clusters, so the `count` costliest are enough.
        losses = weights * costs.astype(np.float64)
        costliest = np.flatnonzero(losses >= np.partition(losses, -count)[-count])
        for point in costliest[np.argsort(-losses[costliest], kind="stable")]:
            if empty and sizes[labels[point]] > 1:
                sizes[labels[point]] -= 1
                labels[point] = empty.pop()
                moved.append(point)
    return np.array(moved, np.int64)


@dataclass(frozen=True)
class _State(Generic[C]):
    """Where k-means stands between two passes, which is what a checkpoint holds."""

    centres: C
    labels: I32 | None
    best: Clustering[C] | None = None  # the cheapest pass so far, with the costs of them all

    def is_last(self, schedule: Schedule) -> bool:
        return self.best is not None and schedule.ends_after(self.best.costs)


def _one_pass(space: Space[C], state: _State[C], count: int, overshoot: Callable[[C, C], C] | None) -> _State[C]:
    labels, costs = space.assign(state.centres, state.labels)
    cost = float(np.multiply(space.weights, costs, dtype=np.float64).sum() / space.weights.sum())
    refill_empty(labels, costs, space.weights, count)
    centres = space.move(state.centres, labels)
    following, best = overshoot(state.centres, centres) if overshoot else centres, state.best
    history = (*best.costs, cost) if best else (cost,)
    if best is None or cost < min(best.costs):
        return _State(following, labels, Clustering(labels, centres, history))
    return _State(following, labels, Clustering(best.labels, best.centres, history))


def run_passes(
    space: Space[C],
    start: Callable[[], tuple[C, I32 | None]],
    count: int,
    schedule: Schedule,
    *,
    label: str = "",
    on_pass: Callable[[tuple[float, ...]], object] | None = None,
    overshoot: Callable[[C, C], C] | None = None,
) -> Clustering[C]:
    """Run k-means with `count` clusters, and return its cheapest pass.

    The cheapest need not be the last: a mean does not minimise an L1 or a greedy cost, so a pass can make things worse.

    `start` gives the first centres, and perhaps a guess at the labels. It is not called if there is a checkpoint under
    `label` to go on from. After each pass, `on_pass` is given the costs of all the passes so far.
    overshoot(a pass's centres, the moved ones) gives the centres for the next pass, which are otherwise the moved ones.
    """
    checkpoints = space.runner.checkpoints
    with checkpoints.saving(label, lambda: state) as saver:
        state: _State[C] | None = checkpoints.load(label)
        if state is None:
            state = _State(*start())
            saver.mark()
        while not state.is_last(schedule):
            state = _one_pass(space, state, count, overshoot)
            saver.mark()
            if on_pass and state.best:
                on_pass(state.best.costs)
    assert state.best
    return state.best
