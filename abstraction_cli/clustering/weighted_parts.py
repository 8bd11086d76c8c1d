"""K-means of vectors that are made of parts, where each point has its own weight for each part.

A point's *target* is a vector, cut into consecutive parts. Its cost at a centre is the sum over the parts of

    its weight for that part * the squared L2 distance from the centre's part to the target's

less what that sum is at the best centre for the point alone. So it has no say in parts that it gives no weight.

A centre's parts are probability distributions, except for the first, which is free. A target's need not be: a
coordinate far below 0 says that the point loses in proportion to any probability that the centre puts there. The best
centre for some points is the distribution that is nearest to their targets' weighted mean.

Multiplied out, a cost is a dot product of a row for the point and a row for the centre. The numbers are floats, so
every sum is taken in a fixed order, which gives the same result on any CPU.
"""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule, group_by_label, run_passes
from abstraction_cli.kernels.arrays import F32, F64, I32, I64, Array, sums_before
from abstraction_cli.kernels.products import dot_products, tiles_of
from abstraction_cli.runtime.blocks import Runner

COST_UNIT = 2.0**-40  # lloyd.py takes costs as whole numbers
_BLOCK_POINTS = 96
_CANDIDATES, _SEEDS_AT_ONCE = 64, 8
# Centres are rounded to this many steps. A product with a far smaller probability could underflow, which is slow.
_STEPS = 1 << 16


@dataclass(frozen=True)
class WeightedParts:
    """Some points. The weights should be scaled so that all the costs together are about 1 or less."""

    sizes: I64  # [parts]: each one's number of coordinates
    weights: F32  # [points, parts], all above 0
    targets: F32  # [points, coordinates]


def _nearest_distributions(vectors: F64) -> F64:
    """The nearest probability distribution to each of vectors[..., size].

    It is the vector lowered by one amount and cut off at 0. If the k largest coordinates stay above 0, that amount is
    their sum less 1, over k. The right k is the one that makes it greatest.
    """
    running = np.cumsum(np.sort(vectors, axis=-1)[..., ::-1], axis=-1)
    amounts = ((running - 1) / np.arange(1, vectors.shape[-1] + 1)).max(axis=-1, keepdims=True)
    lowered: F64 = np.maximum(vectors - amounts, 0)
    return lowered


class PartsSpace:
    """The points as a lloyd.Space. Centres are [clusters, coordinates]."""

    def __init__(self, points: WeightedParts, runner: Runner) -> None:
        self.runner = runner
        self.weights = np.ones(len(points.weights), np.int64)  # a point's own weights are in its costs
        self._points = points
        starts = sums_before(points.sizes)
        # For each size of part: the numbers of those parts, and their coordinates as [parts, size].
        of_size = {size: np.flatnonzero(points.sizes == size) for size in np.unique(points.sizes).tolist()}
        self._by_size = [(parts, starts[parts, None] + np.arange(size)) for size, parts in of_size.items()]
        count, n_parts = points.weights.shape
        self._rows = np.empty((count, n_parts + points.targets.shape[1]), np.float32)
        self._least = np.empty(count)
        runner.run(self._fill_rows, count, _BLOCK_POINTS)

    def _fill_rows(self, block: slice) -> None:
        """weight * |centre - target|^2 is weight * |centre|^2 - 2 * weight * target . centre, and a constant."""
        weights, targets = self._points.weights[block], self._points.targets[block]
        self._rows[block] = np.hstack([weights, -2 * weights.repeat(self._points.sizes, axis=1) * targets])
        terms = self._rows[block] * self._centre_rows(self._allowed(targets))
        self._least[block] = np.cumsum(terms, axis=1, dtype=np.float64)[:, -1]

    def _allowed(self, means: Array) -> F32:
        """The nearest centre to each of means[n, coordinates]."""
        centres = np.empty(means.shape)
        for _, places in self._by_size:
            centres[:, places] = _nearest_distributions(means[:, places].astype(np.float64))
        free = self._points.sizes[0]
        centres[:, :free] = means[:, :free]
        return np.ascontiguousarray(np.rint(centres * _STEPS) / _STEPS, np.float32)

    def _centre_rows(self, centres: F32) -> F32:
        squares = np.empty((len(centres), len(self._points.sizes)), np.float32)
        for parts, places in self._by_size:
            squares[:, parts] = np.cumsum(np.square(centres[:, places]), axis=2)[:, :, -1]
        return np.hstack([squares, centres])

    def _costs(self, block: slice, tiles: F32, count: int) -> I64:
        """Each cost of a block of points at `count` tiled centres, as [points, centres]."""
        costs = (dot_products(self._rows[block], tiles)[:, :count] - self._least[block, None]) / COST_UNIT
        whole: I64 = costs.astype(np.int64).clip(min=0)
        return whole

    def assign(self, centres: F32, guess: I32 | None = None) -> tuple[I32, I64]:
        tiles = tiles_of(self._centre_rows(centres))
        labels, least = np.empty(len(self._rows), np.int32), np.empty(len(self._rows), np.int64)

        def search(block: slice) -> None:
            costs = self._costs(block, tiles, len(centres))
            labels[block], least[block] = costs.argmin(axis=1), costs.min(axis=1)

        self.runner.run(search, len(labels), _BLOCK_POINTS)
        return labels, least

    def move(self, centres: F32, labels: I32) -> F32:
        starts, members = group_by_label(labels, len(centres))
        sizes, moved = self._points.sizes, np.empty_like(centres)

        def fit(block: slice) -> None:
            sums = np.zeros((block.stop - block.start, self._rows.shape[1]))
            for total, start, end in zip(sums, starts[block], starts[1:][block], strict=True):
                for point in members[start:end]:
                    total += self._rows[point]
            moved[block] = self._allowed(sums[:, len(sizes) :] / (-2 * sums[:, : len(sizes)].repeat(sizes, axis=1)))

        self.runner.run(fit, len(centres), 1 + _BLOCK_POINTS * len(centres) // len(labels))
        return moved

    def own_centres(self, points: I64) -> F32:
        """The best centre for each of some points alone."""
        return self._allowed(self._points.targets[points])

    def _costs_at_points(self, points: I64) -> I64:
        """Every point's cost at the `own_centres` of some, as [those, all]."""
        tiles = tiles_of(self._centre_rows(self.own_centres(points)))
        blocks = self.runner.map(lambda block: self._costs(block, tiles, len(points)), len(self._rows), _BLOCK_POINTS)
        return np.ascontiguousarray(np.concatenate(list(blocks)).T)

    def seed(self, count: int, random: np.random.Generator) -> F32:
        """Choose first centres by greedy k-means++: draw points in proportion to their costs, and keep the best few.

        A cluster has only a few points here, so later passes can mend little of a poor start.
        """
        chosen = [int(random.integers(len(self._rows)))]
        costs = self._costs_at_points(np.array(chosen))[0]
        while len(chosen) < count:
            running = np.cumsum(costs + 1)
            drawn = np.searchsorted(running, random.integers(running[-1], size=_CANDIDATES), side="right")
            offers = self._costs_at_points(drawn)
            for _ in range(min(_SEEDS_AT_ONCE, len(chosen), count - len(chosen))):
                best = np.minimum(offers, costs).sum(axis=1).argmin()
                chosen.append(int(drawn[best]))
                costs = np.minimum(costs, offers[best])
        return self.own_centres(np.array(chosen))


def cluster_parts(points: WeightedParts, count: int, schedule: Schedule, runner: Runner, label: str) -> Clustering[F32]:
    """Cluster the points into `count` clusters, or into one each if there are fewer. The costs are sums over them."""
    space, n_points = PartsSpace(points, runner), len(points.weights)
    if count >= n_points:
        return Clustering(np.arange(n_points, dtype=np.int32), space.own_centres(np.arange(n_points)), (0.0,))

    def restart(number: int) -> Clustering[F32]:
        random = np.random.default_rng([schedule.seed, number])
        step = label and f"{label}: start {number + 1}"
        return run_passes(space, lambda: (space.seed(count, random), None), count, schedule, label=step)

    best = min(map(restart, range(schedule.restarts)), key=lambda found: min(found.costs))
    return Clustering(best.labels, best.centres, tuple(cost * COST_UNIT * n_points for cost in best.costs))
