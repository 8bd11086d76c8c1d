"""Merge equal rows.

Many hands have exactly the same features. Clustering each distinct row once, weighted by its number of hands, solves
the same problem with far fewer rows.
"""

from collections.abc import Iterable

import numpy as np

from abstraction_cli.kernels import distinct
from abstraction_cli.kernels.arrays import I64, U32, Array

_MOST_RESERVED_BYTES = 1 << 27
_MOST_SLOTS = 1 << 32  # a slot keeps 32 bits of its row's hash, from which its place is found


class DistinctRows:
    """A growing hash table of rows, which numbers them in the order of their first appearance.

    The first block that is added decides the rows' width and type. If it is known how many rows are `coming`, room for
    them is reserved at once, up to a limit. That saves copying them later, and takes no memory until it is used.
    """

    def __init__(self, coming: int = 0) -> None:
        self._coming = coming
        self._known: Array = np.empty((0, 0))
        self._slots = np.zeros(2, np.uint64)
        self._count = 0

    @property
    def rows(self) -> Array:
        return self._known[: self._count]

    def add(self, rows: Array) -> U32:
        """Add those of rows[n, width] that are new, and return the number of each of the n."""
        if not len(self._known):
            reserved = min(self._coming, _MOST_RESERVED_BYTES // (rows.shape[1] * rows.itemsize))
            self._known = np.empty((reserved, rows.shape[1]), rows.dtype)
        ids = np.empty(len(rows), np.uint32)
        if len(rows):
            self._make_room(self._count + len(rows))
            as_bytes = np.ascontiguousarray(rows, self._known.dtype).view(np.uint8)
            self._count = distinct.insert(as_bytes, self._slots, self._known.view(np.uint8), count=self._count, ids=ids)
        return ids

    def _make_room(self, count: int) -> None:
        if count > len(self._known):
            old = self.rows
            self._known = np.empty((count + 2 * len(old), old.shape[1]), old.dtype)
            self._known[: len(old)] = old
        if 2 * count > len(self._slots):
            size = min(2 << (count + self._count).bit_length(), _MOST_SLOTS)
            old_slots, self._slots = self._slots, np.zeros(size, np.uint64)
            distinct.move_slots(old_slots, self._slots)


def distinct_rows(rows: Array) -> tuple[Array, U32]:
    """The distinct rows, and the number of each row among them."""
    table = DistinctRows()
    ids = table.add(rows)
    return table.rows, ids


def merge_equal_rows(rows: Array, weights: Array) -> tuple[Array, I64, U32]:
    """The distinct rows, their summed weights, and the number of each row among them."""
    merged, ids = distinct_rows(rows)
    return merged, np.bincount(ids, weights).astype(np.int64), ids


def merge_blocks(blocks: Iterable[Array], weights: Array) -> tuple[Array, I64]:
    """The distinct rows of a stream of blocks, and their summed weights. `weights` covers all the blocks, in order."""
    table = DistinctRows(coming=len(weights))
    ids = np.concatenate([table.add(rows) for rows in blocks])
    return table.rows, np.bincount(ids, weights).astype(np.int64)
