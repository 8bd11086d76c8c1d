"""Weighted k-means of mixtures under the earth mover's distance, greedy or exact.

With the greedy distance a centre is its bucket's mean. With the exact one it is a barycentre: a few atoms of equal
mass, each moved to where the members' flows make it cheapest.
"""

import numpy as np

from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.ground import Embedding, Ground
from abstraction_cli.clustering.lloyd import Clustering, Schedule, group_by_label, refill_empty, run_passes
from abstraction_cli.clustering.mixtures import Mixtures
from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors
from abstraction_cli.kernels.arrays import I32, I64, U16
from abstraction_cli.kernels.greedy import Greedy
from abstraction_cli.kernels.transport import Exact
from abstraction_cli.runtime.blocks import Runner, frozen

NO_LIMIT = 1 << 62
MAX_BARYCENTRE_ATOMS = 64
_BLOCK_ROWS = 1 << 14
_BLOCK_ATOMS = 1 << 20
_PAIRS_AT_ONCE = 1 << 23


def pair_costs(
    points: Mixtures, centres: Mixtures, ground: Ground, exact: bool,
    pairs: tuple[I64, I64, I64], runner: Runner, label: str = "",
) -> I64:  # fmt: skip
    """For pairs (starts, rows, limits): the cost of each of rows[starts[k]:starts[k + 1]] at centre k.

    A cost above its limit may be understated, but stays above it. Going centre by centre keeps its tables in cache.
    """
    starts, rows, limits = pairs
    out, distances = np.empty(len(rows), np.int64), ground.distances

    def work(block: slice) -> tuple[slice, I64]:
        first, last = np.searchsorted(starts, [block.start, block.stop - 1], side="right") - 1
        own_starts = starts[first : last + 2].clip(block.start, block.stop) - block.start
        costs = np.empty(block.stop - block.start, np.int64)
        (Exact if exact else Greedy)(points, centres, distances).costs(
            first, own_starts, rows[block], limits[block], costs
        )
        return block, costs

    runner.fill([out], work, len(rows), _BLOCK_ATOMS // max(points.longest, centres.longest // 8), label)
    return out


def _joined(blocks: list[I32]) -> I32:
    """Empties the list, so that the blocks' memory is free for what follows."""
    joined = np.concatenate(blocks)
    blocks.clear()
    return joined


class MixtureSpace:
    """Distinct weighted mixtures."""

    def __init__(
        self, points: Mixtures, weights: I64, ground: Ground, exact: bool, runner: Runner, label: str = ""
    ) -> None:
        self.points, self.weights, self.ground, self.exact = points, frozen(weights), ground, exact
        self.runner, self.label = runner, label
        self.embedding, step = Embedding(ground), self.step("embedding")
        self.vectors = frozen(runner.keep(step, lambda: self.embedding.of(points, runner, step)))
        for array in (points.starts, points.entries, ground.distances):
            frozen(array)

    def step(self, name: str) -> str:
        return self.label and f"{self.label}: {name}"

    def costs(self, centres: Mixtures, pairs: tuple[I64, I64, I64], label: str = "") -> I64:
        return pair_costs(self.points, centres, self.ground, self.exact, pairs, self.runner, label)

    def assign(self, centres: Mixtures, guess: I32 | None = None) -> tuple[I32, I64]:
        """The same as trying every centre: the greedy cost is never below the exact one, nor that below the bound."""
        embedding, vectors = self.embedding, self.vectors
        images = embedding.of(centres, self.runner)
        tiled = Tiled(images, squared=False)
        labels = VectorSpace(vectors, self.weights, False, self.runner).assign(images)[0] if guess is None else guess
        starts, members = group_by_label(labels, len(centres))
        own = np.empty(len(members), np.int64)
        own[members] = self.costs(centres, (starts, members, np.full(len(members), NO_LIMIT)), self.step("own centres"))
        best, radii = own << 32 | labels, embedding.radii(own, self.points.total)

        def rivals(rows: slice) -> I32:
            found = tiled.within(vectors[rows], radii[rows], labels[rows])
            found = embedding.narrowed(vectors[rows], images, radii[rows], found)
            return found[:, :2] + np.array([rows.start, 0], np.int32)

        def challenge(found: I32) -> None:
            starts, order = group_by_label(np.ascontiguousarray(found[:, 1]), len(centres))
            rows = found[order, 0].astype(np.int64)
            np.minimum.at(best, rows, self.costs(centres, (starts, rows, best[rows] >> 32)) << 32 | found[order, 1])

        waiting: list[I32] = []
        block = min(_BLOCK_ROWS, _PAIRS_AT_ONCE // len(centres))
        for found in self.runner.share(rivals, len(own), block, self.step("rival centres")):
            waiting.append(found)
            if sum(map(len, waiting)) >= _PAIRS_AT_ONCE:
                challenge(_joined(waiting))
        if waiting:
            challenge(_joined(waiting))
        return (best & 0xFFFFFFFF).astype(np.int32), best >> 32

    def move(self, centres: Mixtures, labels: I32) -> Mixtures:
        groups = group_by_label(labels, len(centres))
        return self._improve(centres, groups) if self.exact else self._means(groups, self.points.total)

    def start(self, labels: I32, count: int) -> Mixtures:
        """The first centres, for buckets found some other way."""
        groups = group_by_label(labels, count)
        if not self.exact:
            return self._means(groups, self.points.total)
        total = self.points.total
        slots = min(total // int(np.gcd.reduce(self.points.entries[:, 1])), MAX_BARYCENTRE_ATOMS)
        coarse = self._means(groups, slots).entries
        masses = np.tile(np.diff(np.arange(slots + 1) * total // slots), count)
        entries = np.stack([np.repeat(coarse[:, 0], coarse[:, 1]), masses], axis=1).astype(np.uint16)
        return self._improve(Mixtures(np.arange(count + 1) * slots, entries, total), groups)

    def _means(self, groups: tuple[I64, I64], total: int) -> Mixtures:
        return self.points.means(self.weights, groups, len(self.ground.distances), total, self.runner)

    def _improve(self, centres: Mixtures, groups: tuple[I64, I64]) -> Mixtures:
        (starts, members), points, weights, distances = groups, self.points, self.weights, self.ground.distances

        def work(block: slice) -> U16:
            entries = centres.entries.copy()
            Exact(points, centres, distances).improve(
                block.start, starts[block.start : block.stop + 1], members, weights, entries
            )
            return entries[centres.starts[block.start] : centres.starts[block.stop]].copy()

        block = min(len(centres) * _BLOCK_ATOMS // (2 * len(points.entries)), len(centres) // 8)
        moved = self.runner.share(work, len(centres), block, self.step("barycentres"))
        return Mixtures(centres.starts, np.concatenate(list(moved)), centres.total)


def cluster_mixtures(space: MixtureSpace, count: int, start: Schedule, schedule: Schedule) -> Clustering[Mixtures]:
    """Cluster the embedding on the `start` schedule, then refine under the EMD itself.

    Gives fewer than `count` buckets only if there are fewer points.
    """
    if count >= len(space.points):
        return Clustering(np.arange(len(space.points), dtype=np.int32), space.points, (0.0,))

    def rough_labels() -> I32:
        vectors, weights, vector_of_point = merge_equal_rows(space.vectors, space.weights)
        rough = cluster_vectors(VectorSpace(vectors, weights, False, space.runner), count, start, space.label)
        return rough.labels[vector_of_point]

    def first_centres() -> tuple[Mixtures, I32]:
        labels = rough_labels()
        refill_empty(labels, np.ones_like(labels), space.weights, count)  # different mixtures can share a vector
        return space.start(labels, count), labels

    def report(costs: tuple[float, ...]) -> None:
        mean = costs[-1] * space.ground.unit / space.points.total
        space.runner.progress.say(f"{space.label}: pass {len(costs)}, mean EMD to the centre {mean:.4f}")

    return run_passes(space, first_centres, count, schedule, space.step("passes under the EMD"), report)
