"""Fast and exact searches for the nearest of some vectors, such as the centres of k-means.

A vector is a row of 16-bit integers of even width. `Tiled` lays rows out for the vector instructions, and chooses the
fastest search for each case. cext/clustering/search.h explains the layout and the bounds, and the words tile, key,
narrow and sketch.
"""

import math
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from abstraction_cli.clustering.distinct import distinct_rows
from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.kernels import nearest
from abstraction_cli.kernels.arrays import I16, I32, I64, Array, aligned_empty
from abstraction_cli.runtime.scatter import take_rows

Metric = Literal["l1", "squared-l2"]

LARGEST_COORDINATE = 8191  # so that four coordinates can be added in 16 bits
_LANES = 16
_LEAST_TO_GUESS = 1024  # among fewer wide rows, a search with no guess is faster than making one
_LEAST_GROUP = 4  # searching for rows together pays when, on average, at least this many share a guess


def squared_scale(width: int) -> int:
    """The largest even range of coordinates for which a squared L2 distance over `width` of them fits in 31 bits."""
    return min(LARGEST_COORDINATE, math.isqrt((2**31 - 2) // width)) // 2 * 2


def as_rows(values: Array) -> I16:
    """Whole numbers [n, width] as the kernels take them: 16 bits, and padded with zeros to an even width."""
    rows = np.zeros((len(values), values.shape[1] + values.shape[1] % 2), np.int16)
    rows[:, : values.shape[1]] = values
    return rows


def sketches_of(rows: I16) -> I32:
    """Each row's sketch: a few sums that bound its L1 distances. Worth keeping for rows that are searched for often."""
    sketches = np.empty((len(rows), nearest.SKETCH_WIDTH), np.int32)
    nearest.sketch(rows, sketches)
    return sketches


def _sketch_rows(sketches: I32) -> I16:
    return np.ascontiguousarray(sketches[:, :-2]).view(np.int16)  # the last two words are keys


def uses_sketches(rows: I16, metric: Metric) -> bool:
    return rows.shape[1] > nearest.NARROW_WIDTH and metric == "l1"


class Centres(Protocol):
    """What a pass needs in order to label rows. `Tiled` says what the methods do."""

    size: int

    def nearest(self, rows: I16) -> tuple[I32, I32]: ...

    def nearest_in_runs(self, rows: I16, runs: int | I64) -> I32: ...


class Tiled:
    """Rows to be searched among, sorted by the sum of their coordinates and stored sixteen to a tile.

    Copies of the last row fill up the last tile. The kernels read the attributes by name.
    """

    def __init__(self, rows: I16, *, metric: Metric) -> None:
        self.rows, self.size = np.ascontiguousarray(rows), len(rows)
        self.metric: Metric = metric
        self.squared = metric == "squared-l2"
        sketches = sketches_of(self.rows)
        keys = sketches[:, -1]
        self.ids = np.pad(np.argsort(keys, kind="stable"), (0, -len(rows) % _LANES), mode="edge").astype(np.int32)
        self.keys = keys[self.ids]
        self.values = self._tiled(self.rows.view(np.int32))
        self.sketches = None if self.squared else self._tiled(sketches[:, :-1])

    @cached_property
    def _of_sketches(self) -> "Tiled":
        """The sketches as narrow rows of their own. The nearest sketch is a cheap guess at the nearest row."""
        return Tiled(_sketch_rows(sketches_of(self.rows)), metric="l1")

    def _tiled(self, words: I32) -> I32:
        """Sort [rows, words] into the tiles' order, and lay it out as [tiles, words, lanes]."""
        lanes = words.take(self.ids, axis=0).reshape(-1, _LANES, words.shape[1]).transpose(0, 2, 1)
        tiles = aligned_empty(lanes.size, np.int32).reshape(lanes.shape)
        tiles[...] = lanes
        return tiles

    def nearest(self, rows: I16, guess: I32 | None = None, sketches: I32 | None = None) -> tuple[I32, I32]:
        """For each row, the number of the nearest tiled row (the lowest of a tie) and the distance to it.

        A guess at those numbers, and the rows' sketches if they are at hand, change only the speed.
        """
        labels, costs = np.empty((2, len(rows)), np.int32)
        narrow = rows.shape[1] <= nearest.NARROW_WIDTH
        if guess is not None and narrow and len(rows) >= _LEAST_GROUP * self.size:
            nearest.nearest_by_group(self, rows, *group_by_label(guess, self.size), labels=labels, costs=costs)
        elif uses_sketches(rows, self.metric) and (guess is not None or self.size >= _LEAST_TO_GUESS):
            sketches = sketches_of(rows) if sketches is None else sketches
            guess = self._of_sketches.nearest(_sketch_rows(sketches))[0] if guess is None else guess
            nearest.nearest_by_sketch(self, rows, sketches, guess, labels=labels, costs=costs)
        else:
            nearest.nearest(self, rows, labels, costs)
        return labels, costs

    def nearest_of_repeated(self, rows: I16) -> I32:
        """The labels of `nearest`, faster if many rows are equal."""
        distinct, ids = distinct_rows(rows)
        return self.nearest(distinct)[0].take(ids)

    def nearest_in_runs(self, rows: I16, runs: int | I64) -> I32:
        """The labels of `nearest`, faster if in each run of rows neighbours are similar and many are equal.

        `runs` is the length of every run, or where each one ends.
        """
        if rows.shape[1] % 4 or rows.shape[1] > nearest.BOXED_WIDTH:
            return self.nearest_of_repeated(rows)
        labels = np.empty(len(rows), np.int32)
        ends = runs if isinstance(runs, np.ndarray) else np.arange(runs, len(rows) + runs, runs)
        nearest.nearest_in_runs(self, rows, ends, labels)
        return labels

    def nearest_among(self, rows: I16, order: I64, bounds: Array, reach: int) -> I32:
        """The labels of `nearest`, given for each tiled row a lower bound on its distance from all of `rows`.

        The rows are narrow, and those that are neighbours in `order` should be similar.

        Tiled rows whose bounds are beyond `reach` are left out at first. Only a row that finds nothing within `reach`
        is searched for again among them all, so `reach` changes the speed but not the result.
        """
        kept = np.flatnonzero(bounds <= max(reach, bounds.min())).astype(np.int32)
        labels, costs = np.empty((2, len(rows)), np.int32)
        nearest.nearest_in_order(Tiled(self.rows[kept], metric=self.metric), rows, order, labels=labels, costs=costs)
        labels = take_rows(kept, labels.view(np.uint32))
        missed = np.flatnonzero(costs > reach)
        labels[missed] = self.nearest(rows.take(missed, axis=0))[0]
        return labels

    def nearest_others(self) -> tuple[I32, I32]:
        """For each tiled row, of which there must be two or more, the nearest of the others and the distance to it."""
        labels, costs = np.empty((2, self.size), np.int32)
        nearest.nearest_others(self, labels, costs)
        return labels, costs

    def distances(self, rows: I16) -> I32:
        """Every distance, as [rows, tiled rows]."""
        out = np.empty((len(rows), self.size), np.int32)
        nearest.distances(self, rows, out)
        return out

    def distances_to(self, rows: I16, labels: I32) -> I32:
        """Each row's L1 distance to the tiled row that its label names."""
        out = np.empty(len(rows), np.int32)
        nearest.paired_distances(rows, self.rows, labels, out)
        return out

    def within(self, rows: I16, radii: I32, skipped: I32, sketches: I32 | None = None) -> I32:
        """List (row, tiled row, L1 distance) for each tiled row within a row's radius, except its `skipped` one."""
        found = np.empty((8 * len(rows) + self.size, 3), np.int32)
        sketches = sketches_of(rows) if sketches is None else sketches
        blocks, done = [], 0
        while done < len(rows):
            advanced, count = nearest.within(
                self, rows[done:], sketches[done:], radii=radii[done:], skipped=skipped[done:], found=found
            )
            blocks.append(found[:count].copy())
            blocks[-1][:, 0] += done
            done += advanced
        return np.concatenate(blocks)
