"""K-means of vectors in a few passes, for callers that cannot wait for it to converge.

Passes are slow to mend a start that has too many centres in one place and too few in another. So this starts with twice
the centres, on a sample, and then merges the pairs of clusters that cost least to merge, as Ward's method does. Three
passes from there end lower than a full run from k-means++.
"""

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule, run_passes
from abstraction_cli.clustering.tiles import Metric, Tiled
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors, weighted_sample
from abstraction_cli.kernels.arrays import F64, I16

MOST_CENTRES = 2048  # merging takes time and memory as the square of this; more get the usual k-means
_SAMPLE_ROWS_PER_CENTRE = 70
_SAMPLE_PASSES, _PASSES = 2, 3


def _merged(centres: I16, weights: F64, count: int, metric: Metric) -> I16:
    """Merge clusters until `count` are left. In each step, cheap pairs that are each other's cheapest merge at once."""
    means = centres.astype(np.float64)
    while (extra := len(centres) - count) > 0:
        inverses, numbers = (1 / weights).astype(np.float32), np.arange(len(centres))
        costs = Tiled(centres, metric=metric).distances(centres).astype(np.float32)
        costs /= inverses[:, None] + inverses  # which is times w1 w2 / (w1 + w2)
        np.fill_diagonal(costs, np.inf)
        partners = costs.argmin(axis=1)
        least = costs[numbers, partners]
        is_cheap = least <= np.sort(least)[extra]
        kept = np.flatnonzero((partners[partners] == numbers) & (numbers < partners) & is_cheap)
        kept = kept[np.argsort(least[kept], kind="stable")][:extra]
        gone = partners[kept]
        weights[kept] += weights[gone]
        means[kept] += (means[gone] - means[kept]) * (weights[gone] / weights[kept])[:, None]
        means, weights = np.delete(means, gone, axis=0), np.delete(weights, gone)
        centres = np.rint(means).astype(np.int16)
    return centres


def cluster_quickly(space: VectorSpace, count: int, seed: int) -> Clustering[I16]:
    """Cluster the rows into `count` clusters, or into one for each row if there are fewer."""
    random, sample = np.random.default_rng([seed, 0]), space
    if len(space.rows) > _SAMPLE_ROWS_PER_CENTRE * count:
        drawn, times = weighted_sample(space.weights, _SAMPLE_ROWS_PER_CENTRE * count, random)
        if len(drawn) > 2 * count:
            sample = VectorSpace(space.rows[drawn], times, space.runner, metric=space.metric)
    if count >= len(space.rows) or count > MOST_CENTRES:
        return cluster_vectors(space, count, Schedule(restarts=1, passes=20, tolerance=0.001, seed=seed), "")
    more = min(2 * count, len(sample.rows))
    first = run_passes(sample, lambda: (sample.seed(more, random), None), more, Schedule(1, _SAMPLE_PASSES, 0, seed))
    weights = np.bincount(first.labels, sample.weights).astype(np.float64)
    centres = _merged(first.centres, weights, count, space.metric)
    return run_passes(space, lambda: (centres, None), count, Schedule(1, _PASSES, 0, seed))
