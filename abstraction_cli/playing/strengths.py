"""How strong each bucket is. That is all that the player's rule knows of its cards (see cext/lookup/decision.h)."""

import numpy as np

from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.kernels.arrays import F32
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.solving.card_abstraction import RoundBuckets


def bucket_strengths(buckets: RoundBuckets, bucket_map: BucketMap | None) -> tuple[F32, float]:
    """For each of a strategy's buckets, the share of all hands that have less equity, with ties as half.

    Beside them comes the round's luck: the share of a pot that goes to any seat alike, whoever is ahead now. The
    weakest bucket wins heads-up by luck alone, so the luck is twice its equity.

    `bucket_map` is the build's for that round, which has the equities. A strategy that ignores the cards needs none.
    """
    if not buckets.groups:
        return np.array([0.5], np.float32), 1
    assert bucket_map
    _, places = np.unique(bucket_map.equities, return_inverse=True)
    shares = np.bincount(places, bucket_map.probabilities)
    strengths: F32 = (shares.cumsum() - shares / 2)[places].astype(np.float32)
    luck = min(1.0, 2 * float(bucket_map.equities.min()))
    if buckets.table is not None:
        return strengths, luck
    hands = indexer_of(bucket_map.game, buckets.groups).unindex(np.arange(buckets.count))  # of an unabstracted solve
    return strengths[bucket_map.buckets_at(bucket_map.indexer.index(hands))], luck
