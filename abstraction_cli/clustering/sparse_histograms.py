"""Histograms that list only the bins in which they have mass.

In `potential-emd` a bin is a bucket of the next round. There are thousands of those, and a hand can reach only a few
dozen, so a dense table would be nearly all zeros.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abstraction_cli.kernels import sparse
from abstraction_cli.kernels.arrays import I64, U16
from abstraction_cli.runtime.blocks import Runner

MAX_MASS = 65535
MAX_SPARSE_BINS = 32767
_BLOCK_CELLS = 1 << 21


@dataclass(frozen=True)
class SparseHistograms:
    """A list of histograms over the same bins. Masses are whole numbers, and each histogram's add up to `total`."""

    starts: I64  # histogram i is entries[starts[i]:starts[i + 1]]
    entries: U16  # rows of (bin, positive mass)
    total: int

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def longest(self) -> int:
        """The most entries that any histogram has."""
        return int(np.diff(self.starts).max())

    @staticmethod
    def join(blocks: Iterable[tuple[I64, U16]], total: int) -> SparseHistograms:
        """Put blocks of histograms together. A block is (each histogram's number of entries, the entries).

        A block's array of entries may be longer than it needs to be.
        """
        sizes, entries = zip(*((sizes, entries[: sizes.sum()].copy()) for sizes, entries in blocks), strict=True)
        return SparseHistograms(np.cumsum(np.concatenate([[0], *sizes])), np.concatenate(entries), total)

    @staticmethod
    def total_of_draws(draws: int) -> int:
        """The total mass of a histogram that `of_rows` makes from that many bins."""
        return MAX_MASS // draws * draws

    @staticmethod
    def of_rows(rows: U16, runner: Runner) -> SparseHistograms:
        """A histogram for each of rows[n, width], which is a sorted list of equally likely bins. A bin may repeat."""
        unit = MAX_MASS // rows.shape[1]

        def count(block: slice) -> tuple[I64, U16]:
            sizes, entries = np.empty(len(rows[block]), np.int64), np.empty((rows[block].size, 2), np.uint16)
            sparse.run_lengths(rows[block], unit, sizes, entries)
            return sizes, entries

        return SparseHistograms.join(runner.map(count, len(rows), _BLOCK_CELLS // rows.shape[1]), unit * rows.shape[1])

    def take(self, rows: I64) -> SparseHistograms:
        """The histograms with those numbers."""
        sizes = self.starts[rows + 1] - self.starts[rows]
        starts = np.concatenate([[0], np.cumsum(sizes)])
        places = np.arange(starts[-1]) + np.repeat(self.starts[rows] - starts[:-1], sizes)
        return SparseHistograms(starts, self.entries[places], self.total)

    def distinct(self) -> tuple[SparseHistograms, I64]:
        """The different histograms, and the number of each of these among them. This is for some thousands of them."""
        numbers: dict[bytes, int] = {}
        keys = (entries.tobytes() for entries in np.split(self.entries, self.starts[1:-1]))
        found = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        return self.take(np.unique(found, return_index=True)[1]), found

    def coarsened(self, most: int, distances: U16) -> SparseHistograms:
        """Cut each histogram to its `most` heaviest entries. Every other entry's mass goes to the nearest of those.

        `distances` are the ground distances between bins.
        """

        def coarsen(entries: U16) -> tuple[I64, U16]:
            if len(entries) > most:
                bins, masses = entries.T
                kept = bins[np.sort(np.argsort(~masses, kind="stable")[:most])]  # ~ reverses an unsigned order
                nearest = distances[np.ix_(bins, kept)].argmin(axis=1)
                entries = np.stack([kept, np.bincount(nearest, masses, most).astype(np.uint16)], axis=1)
                entries = entries[entries[:, 1] > 0]
            return np.array([len(entries)]), entries

        return SparseHistograms.join(map(coarsen, np.split(self.entries, self.starts[1:-1])), self.total)

    def means(
        self, weights: I64, groups: tuple[I64, I64], runner: Runner, *, n_bins: int, total: int
    ) -> SparseHistograms:
        """Each group's weighted mean histogram, rounded to whole masses that add up to `total`.

        `groups` comes from lloyd.group_by_label.
        """
        starts, members = groups

        def average(block: slice) -> tuple[I64, U16]:
            sizes = np.empty(block.stop - block.start, np.int64)
            entries = np.empty((len(sizes) * n_bins, 2), np.uint16)
            own_starts = starts[block.start : block.stop + 1]
            sparse.means(self, weights, own_starts, members, n_bins=n_bins, total=total, sizes=sizes, entries=entries)
            return sizes, entries

        count = len(starts) - 1
        return SparseHistograms.join(runner.map(average, count, min(count // 16, _BLOCK_CELLS // n_bins)), total)
