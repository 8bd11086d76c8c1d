"""Lloyd's passes for any kind of point: assign, refill empty buckets and move the centres while the cost falls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I32, I64, Ints

C = TypeVar("C")


class Space(Protocol[C]):
    """Distinct weighted points, with centres of type C."""

    weights: I64

    def assign(self, centres: C) -> tuple[I32, Ints]:
        """Each point's nearest centre and its cost there."""

    def move(self, centres: C, labels: I32) -> C:
        """Centres for buckets of which none is empty."""


@dataclass(frozen=True)
class Schedule:
    restarts: int
    passes: int
    tolerance: float  # stop after a pass that lowers the cost by no more than this share
    seed: int


@dataclass(frozen=True)
class Clustering(Generic[C]):
    labels: I32
    centres: C  # moved to fit `labels`
    costs: tuple[float, ...]  # the weighted mean cost of each pass; `labels` are those of the least


def group_by_label(labels: I32, count: int) -> tuple[I64, I64]:
    """(starts, rows), such that rows[starts[k]:starts[k + 1]] have label k."""
    starts, rows = np.zeros(count + 1, np.int64), np.empty(len(labels), np.int64)
    tally.group_by_label(labels, starts, rows)
    return starts, rows


def refill_empty(labels: I32, costs: Ints, weights: I64, count: int) -> I64:
    """Give each empty bucket the costliest point that another can spare. Return the points moved."""
    sizes = np.bincount(labels, minlength=count)
    empty = np.flatnonzero(sizes == 0).tolist()
    moved = []
    if empty:
        # Fewer than `count` points are alone in their buckets, so the `count` costliest are enough.
        losses = weights * costs.astype(np.float64)
        costliest = np.flatnonzero(losses >= np.partition(losses, -count)[-count])
        for point in costliest[np.argsort(-losses[costliest], kind="stable")]:
            if empty and sizes[labels[point]] > 1:
                sizes[labels[point]] -= 1
                labels[point] = empty.pop()
                moved.append(point)
    return np.array(moved, np.int64)


def run_passes(
    space: Space[C], centres: C, count: int, schedule: Schedule, on_pass: Callable[[float], object] | None = None
) -> Clustering[C]:
    """Means do not minimise an L1 or greedy cost, so a pass can be worse than the last: the best one is kept."""
    history: list[float] = []
    while True:
        labels, costs = space.assign(centres)
        cost = float((space.weights * costs.astype(np.float64)).sum() / space.weights.sum())
        refill_empty(labels, costs, space.weights, count)
        centres = space.move(centres, labels)
        least = min(history, default=np.inf)
        history.append(cost)
        if cost < least:
            best = labels, centres
        if on_pass:
            on_pass(cost)
        if len(history) >= schedule.passes or cost >= least * (1 - schedule.tolerance) or cost == 0:
            return Clustering(*best, tuple(history))
