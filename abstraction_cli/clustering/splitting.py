"""Split each of many groups of points into clusters, within one budget for them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from abstraction_cli.clustering.allocation import allocate
from abstraction_cli.clustering.line import least_errors, optimal_cuts
from abstraction_cli.clustering.lloyd import Schedule, run_passes
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.kernels.arrays import F64, I16, I64, Ints
from abstraction_cli.runtime.blocks import Runner

_BLOCK_POINTS = 1 << 14
_HEADROOM = 1.25  # a group is clustered this far past its share, in case a later count gains much

# A group's squared error in 1, 2, ... clusters, and what it keeps of each clustering.
Ladder = list[tuple[float, I16 | None]]


class Group(Protocol):
    """Distinct points with positive weights."""

    @property
    def weights(self) -> I64: ...

    def climb(self, ladder: Ladder, count: int, runner: Runner) -> Ladder:
        """The ladder carried on to `count` clusters."""

    def labels(self, count: int, kept: I16 | None, runner: Runner) -> Ints:
        """Each point's cluster, of which none is empty."""


@dataclass(frozen=True)
class LineGroup:
    """Rising values, which are clustered optimally."""

    values: I64
    weights: I64

    def climb(self, ladder: Ladder, count: int, runner: Runner) -> Ladder:
        return [(error, None) for error in least_errors(self.values, self.weights, count, runner)]

    def labels(self, count: int, kept: I16 | None, runner: Runner) -> Ints:
        return np.repeat(np.arange(count, dtype=np.int32), np.diff(optimal_cuts(self.values, self.weights, count)))


def _with_centre(centres: I16, row: I16) -> tuple[I16, None]:
    return np.vstack([centres, row]), None


@dataclass(frozen=True)
class VectorGroup:
    """Rows under squared L2. Each count starts from the centres of the one before, and one more drawn as k-means++
    draws it, so the error never rises with the count. A restart is another draw."""

    rows: I16
    weights: I64
    schedule: Schedule
    number: int  # gives each group its own draws

    def climb(self, ladder: Ladder, count: int, runner: Runner) -> Ladder:
        space, ladder = VectorSpace(self.rows, self.weights, True, runner), list(ladder)

        def losses(centres: I16) -> F64:
            return np.multiply(self.weights, space.assign(centres)[1], dtype=np.float64)

        if not ladder:
            mean = space.move(self.rows[:1], np.zeros(len(self.rows), np.int32))
            ladder.append((float(losses(mean).sum()), mean))
        while len(ladder) < count:
            centres = ladder[-1][1]
            assert centres is not None
            running = np.cumsum(losses(centres))
            marks = np.random.default_rng([self.schedule.seed, self.number, len(ladder)]).random(self.schedule.restarts)
            drawn = np.unique(np.searchsorted(running[:-1], marks * running[-1], side="right"))
            starts = (partial(_with_centre, centres, self.rows[row]) for row in drawn)
            best = min(
                (run_passes(space, start, len(centres) + 1, self.schedule) for start in starts),
                key=lambda x: min(x.costs),
            )
            ladder.append((float(losses(best.centres).sum()), best.centres))
        return ladder

    def labels(self, count: int, kept: I16 | None, runner: Runner) -> Ints:
        assert kept is not None
        space = VectorSpace(self.rows, self.weights, True, runner)
        return space.assign(space.settle(kept))[0]


def split_groups(groups: Sequence[Group], budget: int, runner: Runner, label: str) -> tuple[I64, list[Ints], float]:
    """Each group's count of clusters, its points' labels, and the summed squared error.

    Ladders are climbed only as far as the shares call for. On a line the error is convex in the count, so that gives
    the same shares as trying every count.
    """
    sizes = np.array([len(group.weights) for group in groups])
    if sizes.sum() <= budget:
        return sizes, [np.arange(size) for size in sizes], 0.0
    inner = runner.inside_block() if len(groups) > 1 else runner
    block = _BLOCK_POINTS * len(groups) // int(sizes.sum())
    ladders: list[Ladder] = [[] for _ in groups]
    most = np.minimum(sizes, budget - len(groups) + 1)
    shares, heights, sweep = np.full(len(groups), -(-budget // len(groups))), np.zeros_like(sizes), 0
    while len(short := np.flatnonzero(heights < np.minimum(most, shares + 1 + shares // 8))):
        heights[short] = np.minimum(most, np.ceil(np.maximum(shares, heights) * _HEADROOM) + 2)[short]
        sweep += 1

        def climb(rows: slice, short: I64 = short) -> list[Ladder]:
            return [groups[each].climb(ladders[each], int(heights[each]), inner) for each in short[rows]]

        blocks = runner.share(climb, len(short), block, f"{label}: every count, sweep {sweep}", kept=True)
        for each, ladder in zip(short, [ladder for found in blocks for ladder in found], strict=True):
            ladders[each] = ladder
        shares = allocate([np.array([error for error, _ in ladder]) for ladder in ladders], budget)
    chosen = [ladder[share - 1] for ladder, share in zip(ladders, shares, strict=True)]

    def finish(rows: slice) -> list[Ints]:
        return [groups[each].labels(int(shares[each]), chosen[each][1], inner) for each in range(len(groups))[rows]]

    labels = [each for found in runner.share(finish, len(groups), block, f"{label}: splitting") for each in found]
    return shares, labels, sum(error for error, _ in chosen)
