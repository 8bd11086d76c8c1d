"""Fixed-point vectors laid out for the vector search of cext/vector.h."""

import math

import numpy as np

from abstraction_cli.kernels import nearest
from abstraction_cli.kernels.arrays import I16, I32, Array, aligned_empty

LARGEST_COORDINATE = 8191
_LANES = 16


def squared_scale(width: int) -> int:
    """The even range of coordinates at which a squared L2 distance over `width` of them fits in 31 bits."""
    return min(LARGEST_COORDINATE, math.isqrt((2**31 - 2) // width)) // 2 * 2


def as_rows(values: Array) -> I16:
    """Whole numbers [n, width] as the kernels take them: 16 bits, and padded with zeros to an even width."""
    rows = np.zeros((len(values), values.shape[1] + values.shape[1] % 2), np.int16)
    rows[:, : values.shape[1]] = values
    return rows


class Tiled:
    """Rows sorted by the sum of their coordinates, sixteen to a tile; the last row fills the last tile.

    The distance is L1, or with `squared` the square of L2.
    """

    def __init__(self, rows: I16, squared: bool) -> None:
        self._rows, self.size, self.squared = rows, len(rows), squared
        keys = rows.sum(axis=1, dtype=np.int32)
        self.ids = np.pad(np.argsort(keys, kind="stable"), (0, -len(rows) % _LANES), mode="edge").astype(np.int32)
        self.keys = keys[self.ids]
        pairs = rows.view(np.int32)[self.ids].reshape(-1, _LANES, rows.shape[1] // 2).transpose(0, 2, 1)
        values = aligned_empty(pairs.size, np.int32).reshape(pairs.shape)
        values[...] = pairs
        self.values = values[..., None].view(np.int16)

    def nearest(self, rows: I16) -> tuple[I32, I32]:
        """For each row, the nearest of ours (the lowest of a tie) and its distance."""
        labels, costs = np.empty((2, len(rows)), np.int32)
        nearest.nearest(self, rows, labels, costs)
        return labels, costs

    def nearest_among(self, rows: I16, bounds: Array, reach: int) -> I32:
        """The labels of `nearest`, faster, given for each of our rows a distance that it is at least from all `rows`.

        Ours beyond `reach` are left out, and only a row that finds nothing within it searches again with them.
        """
        kept = np.flatnonzero(bounds <= max(reach, bounds.min())).astype(np.int32)
        labels, costs = Tiled(self._rows[kept], self.squared).nearest(rows)
        labels = kept.take(labels)
        missed = np.flatnonzero(costs > reach)
        labels[missed] = self.nearest(rows.take(missed, axis=0))[0]
        return labels

    def distances(self, rows: I16) -> I32:
        out = np.empty((len(rows), self.size), np.int32)
        nearest.distances(self, rows, out)
        return out

    def within(self, rows: I16, radii: I32, skipped: I32) -> I32:
        """(row, our row, distance) for every pair within its row's L1 radius, but for each row's skipped one."""
        found = np.empty((8 * len(rows) + self.size, 3), np.int32)
        parts, done = [], 0
        while done < len(rows):
            advanced, count = nearest.within(self, rows[done:], radii[done:], skipped[done:], found)
            parts.append(found[:count] + np.array([done, 0, 0], np.int32))
            done += advanced
        return np.concatenate(parts)
