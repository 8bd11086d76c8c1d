"""Merge clusters of vectors, cheapest pair first, as Ward's method does.

Passes of k-means are slow to mend a start that has too many centres in one place and too few in another. A start with
twice the centres, merged down, has far less of that fault. One pass from there costs less than a whole run from
k-means++.
"""

import numpy as np

from abstraction_cli.clustering.tiles import Metric, Tiled
from abstraction_cli.kernels.arrays import F64, I16


def merge_clusters(centres: I16, weights: F64, count: int, metric: Metric) -> I16:
    """Merge weighted clusters until `count` are left, and return their centres.

    Merging two costs their distance times w1 w2 / (w1 + w2). Each cluster offers to merge with its nearest. In one
    step, the cheap offers are taken wherever neither cluster has a cheaper one.
    """
    means, weights = centres.astype(np.float64), weights.copy()
    while (extra := len(centres) - count) > 0:
        partners, distances = Tiled(centres, metric=metric).nearest_others()
        costs = distances / (1 / weights + 1 / weights[partners])
        offers = np.argsort(costs, kind="stable")[:extra]
        places = np.arange(extra)
        first_offer = np.full(len(centres), extra)
        for clusters in (offers, partners[offers]):
            np.minimum.at(first_offer, clusters, places)
        gone = offers[(first_offer[offers] == places) & (first_offer[partners[offers]] == places)]
        kept = partners[gone]
        weights[kept] += weights[gone]
        means[kept] += (means[gone] - means[kept]) * (weights[gone] / weights[kept])[:, None]
        means, weights = np.delete(means, gone, axis=0), np.delete(weights, gone)
        centres = np.rint(means).astype(np.int16)
    return centres
