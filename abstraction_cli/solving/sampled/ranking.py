"""The order in which buckets share rows: any 2, 4, 8, ... of them that share one are alike.

The buckets are cut in two, and each part in two again, as in a k-d tree. A cut is across the line between the means of
its two sides, which a few passes of two-means find. So shared rows are a coarser abstraction of the build's own kind.
An order by strength alone would put draws with made hands, and a build of many buckets would then play as `ehs` does.

The work is in whole numbers, so that the order is the same on every CPU.
"""

import numpy as np

from abstraction_cli.kernels.arrays import F64, I64, U32

_ONE = 1 << 14
_PASSES = 4


def _cut(points: I64, order: I64, half: int) -> I64:
    """Rearrange each run of 2 * `half` places, so that its first `half` are on one side of a cut."""
    places = np.arange(len(order))
    run_of_place, starts = places // (2 * half), places[::half]
    sizes = np.diff(starts, append=len(order))[:, None]
    for _ in range(_PASSES):
        ranked = points[order]
        means = np.add.reduceat(ranked, starts) // sizes
        means = np.vstack([means, means[-1:]])  # the last run may have no second side
        directions = means[1::2] - means[:-1:2]
        order = order[np.lexsort((np.einsum("nc,nc->n", ranked, directions[run_of_place]), run_of_place))]
    return order


def sharing_order(points: F64) -> U32:
    """The bucket at each place, given each bucket's point. The first cut starts from the order of their numbers."""
    if points.shape[1] == 1:
        return np.argsort(points[:, 0], kind="stable").astype(np.uint32)
    whole, order = np.rint(points * _ONE).astype(np.int64), np.arange(len(points))
    for bits in reversed(range(1, (len(points) - 1).bit_length())):
        order = _cut(whole, order, 1 << bits)
    return order.astype(np.uint32)
