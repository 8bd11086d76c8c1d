"""K-means of vectors in a few passes, for callers that cannot wait for it to converge.

It has one start, which is merged from twice the centres as in a large round, but on a smaller sample.
"""

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering, Schedule, run_passes
from abstraction_cli.clustering.merging import merge_clusters
from abstraction_cli.clustering.vectors import VectorSpace, weighted_sample
from abstraction_cli.kernels.arrays import I16

_SAMPLE_ROWS_PER_CENTRE = 70
_SAMPLE_PASSES, _PASSES = 2, 3


def cluster_quickly(space: VectorSpace, count: int, seed: int) -> Clustering[I16]:
    """Cluster the rows into `count` clusters, or into one for each row if there are fewer."""
    if count >= len(space.rows):
        return Clustering(np.arange(len(space.rows), dtype=np.int32), space.rows, (0.0,))
    random, sample = np.random.default_rng([seed, 0]), space
    if len(space.rows) > _SAMPLE_ROWS_PER_CENTRE * count:
        drawn, times = weighted_sample(space.weights, _SAMPLE_ROWS_PER_CENTRE * count, random)
        if len(drawn) > 2 * count:
            sample = VectorSpace(space.rows[drawn], times, space.runner, metric=space.metric)
    more = min(2 * count, len(sample.rows))
    first = run_passes(sample, lambda: (sample.seed(more, random), None), more, Schedule(1, _SAMPLE_PASSES, 0, seed))
    weights = np.bincount(first.labels, sample.weights).astype(np.float64)
    centres = merge_clusters(first.centres, weights, count, space.metric)
    return run_passes(space, lambda: (centres, None), count, Schedule(1, _PASSES, 0, seed))
