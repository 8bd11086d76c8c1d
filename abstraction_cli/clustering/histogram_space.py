"""Weighted k-means of sparse histograms under the earth mover's distance (EMD), greedy or exact.

Measuring every point against every centre would be far too slow. So a pass measures each point against the centre that
it had before, and then only against its *rivals*: the centres that the lower bound of ground.py cannot put further away
than that. The labels are then the same as if every centre had been tried.

In hold'em the bound is about half of the EMD, so most of those rivals have no real chance. So where the points are
many, a pass tries only a *shortlist*: the point's own centre, and a few rivals whose bounds are not much above that
one's. A point may then miss its nearest centre, but never moves to a further one.

With the greedy distance, a centre is its cluster's mean histogram. With the exact distance it is an approximate
barycentre: a few entries of equal mass, each of which moves to the bin where the members' mass is cheapest to bring.
"""

from collections.abc import Iterator

import numpy as np

from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.ground import Embedding, GroundMetric
from abstraction_cli.clustering.lloyd import Clustering, Schedule, group_by_label, refill_empty, run_passes
from abstraction_cli.clustering.pair_costs import BLOCK_ENTRIES, pair_costs, pairs_within
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors, is_large
from abstraction_cli.kernels.arrays import I16, I32, I64, U16
from abstraction_cli.kernels.transport import Exact
from abstraction_cli.runtime.blocks import Runner, frozen
from abstraction_cli.runtime.scatter import put_rows

MAX_BARYCENTRE_ENTRIES = 64
SHORTLIST_REACH = 1.4  # a rival's bound is at most this many times that of the point's own centre
SHORTLIST_RIVALS = 1  # and there are at most this many for each point, on average
_TOLERANCE_FACTOR = 10  # a pass over many points is slow, so it must gain this many times `tolerance`
_BLOCK_ROWS = 1 << 14
_PAIRS_AT_ONCE = 1 << 23


def _joined(blocks: list[I32]) -> I32:
    """Concatenate the blocks and empty the list, so that their memory is free for what follows."""
    joined = np.concatenate(blocks, axis=1)
    blocks.clear()
    return joined


def _shortlists(centres: Tiled, vectors: I16, labels: I32, weights: I64) -> I32:
    """List (point, centre) for each point's own centre, and for the rivals that could lower the weighted cost most."""
    radii = (centres.distances_to(vectors, labels) * SHORTLIST_REACH).astype(np.int32)
    rivals = centres.within(vectors, radii, skipped=labels)
    if (extra := len(rivals) - SHORTLIST_RIVALS * len(vectors)) > 0:
        promise = weights[rivals[:, 0]] * (radii[rivals[:, 0]] - rivals[:, 2])
        rivals = rivals[promise > np.partition(promise, extra - 1)[extra - 1]]
    return np.concatenate([np.stack([np.arange(len(labels), dtype=np.int32), labels], axis=1), rivals[:, :2]])


class HistogramSpace:
    """Distinct weighted histograms, as a lloyd.Space. `vectors` holds their embeddings.

    Set `shortlists` for passes that try only the likeliest centres.
    """

    def __init__(
        self,
        points: SparseHistograms,
        weights: I64,
        ground: GroundMetric,
        runner: Runner,
        *,
        exact: bool,
        label: str = "",
    ) -> None:
        self.points, self.weights = points, frozen(weights)
        self.ground, self.exact = ground, exact
        self.runner, self.label = runner, label
        self.shortlists = False
        self.embedding = Embedding(ground)
        step = self.step("embedding")
        self.vectors = frozen(runner.keep(step, lambda: self.embedding.of(points, runner, step)))
        for array in (points.starts, points.entries, ground.distances):
            frozen(array)

    def step(self, name: str) -> str:
        """A step's label in the progress and the checkpoints. It is empty if the space has none."""
        return self.label and f"{self.label}: {name}"

    def own_costs(self, centres: SparseHistograms, groups: tuple[I64, I64], step: str) -> I64:
        """Each point's cost at its own centre, in the order of `groups`, which come from lloyd.group_by_label."""
        return pair_costs(
            self.points, centres, self.ground, exact=self.exact, pairs=groups, runner=self.runner, label=self.step(step)
        )

    def _rivals(self, centre_vectors: I16, labels: I32, costs: I64 | None) -> Iterator[I32]:
        """Yield the centres to try for each point, in batches of [2, n]: points and centres.

        Given its `costs` at its own centre, they are the others that may be as cheap. Otherwise they are its shortlist.
        """
        # Local names keep `self` out of the closure, which may be sent to other processes.
        embedding, vectors, weights, total = self.embedding, self.vectors, self.weights, self.points.total
        tiled = Tiled(centre_vectors, metric="l1")

        def search(rows: slice) -> I32:
            if costs is None:
                found = _shortlists(tiled, vectors[rows], labels[rows], weights[rows])
            else:
                radii = embedding.radii(costs[rows], total)
                found = tiled.within(vectors[rows], radii, skipped=labels[rows])
                found = embedding.narrowed(vectors[rows], centre_vectors, radii, found)
            return np.stack([found[:, 0] + rows.start, found[:, 1]])

        waiting: list[I32] = []
        count = 0
        block = min(_BLOCK_ROWS, _PAIRS_AT_ONCE // len(centre_vectors))  # even if every centre is a rival
        for found in self.runner.share(search, len(labels), block, self.step("rival centres")):
            waiting.append(found)
            if (count := count + found.shape[1]) >= _PAIRS_AT_ONCE:
                yield _joined(waiting)
                count = 0
        if waiting:
            yield _joined(waiting)

    def assign(self, centres: SparseHistograms, guess: I32 | None = None) -> tuple[I32, I64]:
        """Each point's nearest centre (the lowest of a tie), and its cost there.

        The bound holds for both distances: it is never above the exact cost, which is never above the greedy one. If
        the space has `shortlists`, it is the nearest on the shortlist around the guess.
        """
        centre_vectors = self.embedding.of(centres, self.runner)
        if guess is None:
            guess = VectorSpace(self.vectors, self.weights, self.runner, metric="l1").assign(centre_vectors)[0]
        # Sort the centres so that neighbours read the same points and ground distances, which then stay in the cache.
        numbers = np.argsort(centre_vectors.sum(axis=1), kind="stable")
        centres = centres.take(numbers)
        labels = np.argsort(numbers).astype(np.int32).take(guess)

        # With the cost above the centre's number, one minimum finds the cheapest centre and breaks ties.
        if self.shortlists:
            own, best = None, np.full(len(labels), np.iinfo(np.int64).max)
        else:
            groups = group_by_label(labels, len(centres))
            own = np.empty(len(labels), np.int64)
            put_rows(own, groups[1], self.own_costs(centres, groups, "own centres"))
            best = frozen(own) << 32 | guess
        for pairs in self._rivals(centre_vectors[numbers], labels, own):
            found = pairs_within(
                self.points, centres, self.ground, exact=self.exact, pairs=pairs, limits=own, runner=self.runner
            )
            for rows, rivals, costs in found:
                np.minimum.at(best, rows, costs << 32 | numbers[rivals])
        return (best & 0xFFFFFFFF).astype(np.int32), best >> 32

    def move(self, centres: SparseHistograms, labels: I32) -> SparseHistograms:
        groups = group_by_label(labels, len(centres))
        return self._improve(centres, groups) if self.exact else self._means(groups, self.points.total)

    def first_centres(self, labels: I32, count: int) -> SparseHistograms:
        """The first centres, for clusters that were found some other way."""
        groups = group_by_label(labels, count)
        if not self.exact:
            return self._means(groups, self.points.total)
        # A barycentre starts as the mean, rounded to `slots` entries of equal mass. Several may be in one bin.
        total = self.points.total
        slots = min(total // int(np.gcd.reduce(self.points.entries[:, 1])), MAX_BARYCENTRE_ENTRIES)
        coarse = self._means(groups, slots).entries
        masses = np.tile(np.diff(np.arange(slots + 1) * total // slots), count)
        entries = np.stack([np.repeat(coarse[:, 0], coarse[:, 1]), masses], axis=1).astype(np.uint16)
        return self._improve(SparseHistograms(np.arange(count + 1) * slots, entries, total), groups)

    def _means(self, groups: tuple[I64, I64], total: int) -> SparseHistograms:
        return self.points.means(self.weights, groups, self.runner, n_bins=len(self.ground.distances), total=total)

    def _improve(self, centres: SparseHistograms, groups: tuple[I64, I64]) -> SparseHistograms:
        """Move each centre one step towards the barycentre of its members."""
        starts, members = groups
        points, weights, distances = self.points, self.weights, self.ground.distances

        def work(block: slice) -> U16:
            entries = centres.entries.copy()
            Exact(points, centres, distances).improve(
                block.start, starts[block.start : block.stop + 1], members, weights=weights, entries=entries
            )
            return entries[centres.starts[block.start] : centres.starts[block.stop]].copy()

        block = min(len(centres) * BLOCK_ENTRIES // (2 * len(points.entries)), len(centres) // 8)
        moved = self.runner.share(work, len(centres), block, self.step("barycentres"))
        return SparseHistograms(centres.starts, np.concatenate(list(moved)), centres.total)


def cluster_sparse_histograms(
    space: HistogramSpace, count: int, *, rough: Schedule, refining: Schedule
) -> Clustering[SparseHistograms]:
    """Cluster the histograms in two stages, into `count` clusters, or one for each point if there are fewer.

    Seeding, restarts and most passes run on the embedded vectors, which is cheap, on the `rough` schedule. Passes under
    the EMD itself then start from those clusters, on the `refining` schedule.
    """
    if count >= len(space.points):
        return Clustering(np.arange(len(space.points), dtype=np.int32), space.points, (0.0,))
    if is_large(len(space.points), count):
        space.shortlists = True
        refining = refining.times_tolerance(_TOLERANCE_FACTOR)

    def rough_labels() -> I32:
        vectors, weights, vector_of_point = merge_equal_rows(space.vectors, space.weights)
        found = cluster_vectors(VectorSpace(vectors, weights, space.runner, metric="l1"), count, rough, space.label)
        return found.labels[vector_of_point]

    def first_centres() -> tuple[SparseHistograms, I32]:
        labels = rough_labels()
        # Different histograms can share a vector, so there may have been too few vectors to fill every cluster.
        refill_empty(labels, np.ones_like(labels), space.weights, count)
        return space.first_centres(labels, count), labels

    def report(costs: tuple[float, ...]) -> None:
        mean = costs[-1] * space.ground.unit / space.points.total
        space.runner.progress.say(f"{space.label}: pass {len(costs)}, mean EMD to the centre {mean:.4f}")

    return run_passes(space, first_centres, count, refining, label=space.step("passes under the EMD"), on_pass=report)
