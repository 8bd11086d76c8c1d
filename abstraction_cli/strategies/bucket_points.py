"""A build's buckets as points, which lie near each other where the buckets' hands are alike.

The sampled solver lets near buckets share a strategy until it has seen enough of each. The points are made from the
stored centres, so buckets are alike in the sense of their own method. A map with no centres gives just the equities.
Every sum here is taken in one order, so that the points are the same on every CPU.
"""

import numpy as np

from abstraction_cli.kernels.arrays import F64
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.methods.common.next_round import stored_sparse_centres

_EQUITY_STEPS = 16


def _of_mixtures(bucket_map: BucketMap, following: BucketMap, next_points: F64) -> F64:
    """The mean of the next round's points, and for the potential, the cumulative histogram of their equities."""
    centres = stored_sparse_centres(bucket_map, np.arange(following.n_buckets))
    owners, (buckets, masses) = np.arange(len(centres)).repeat(np.diff(centres.starts)), centres.entries.T
    is_below = following.equities <= np.arange(1, _EQUITY_STEPS)[:, None] / _EQUITY_STEPS
    columns = *next_points.T, *(is_below / np.sqrt(_EQUITY_STEPS))
    return np.stack([np.bincount(owners, masses * each[buckets]) for each in columns], axis=1) / centres.total


def _of_vectors(bucket_map: BucketMap) -> F64:
    """The stored centres, scaled so that a squared distance is a mean over the coordinates."""
    centres, kind = bucket_map.centres, bucket_map.centre_kind
    if kind == "ranges":
        return np.asarray(centres * np.sqrt(bucket_map.range_weights))
    return np.asarray((centres.cumsum(axis=1) if kind == "histogram" else centres) / np.sqrt(centres.shape[1]))


def bucket_points(maps: list[BucketMap]) -> list[F64]:
    """[buckets, coordinates], for the map of each round."""
    points: list[F64] = []
    for number, bucket_map in reversed(list(enumerate(maps))):
        kind = bucket_map.centre_kind
        if kind == "mixture" and points:
            points.append(_of_mixtures(bucket_map, maps[number + 1], points[-1]))
        elif kind in ("histogram", "ochs", "ranges", "winrates"):
            points.append(_of_vectors(bucket_map))
        else:
            points.append(bucket_map.equities[:, None])
    return points[::-1]
