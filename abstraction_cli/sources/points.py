"""The forms in which a source gives a round's hands to be clustered.

Many hands have equal features, so k-means works on *points*: the distinct features, each weighted by its hands. If the
points fit in memory, a source gives them all, as `Points`. Otherwise it gives a way to draw a sample, and a pass that
works out every hand's features again and labels it: `SampledVectors` or `SampledHistograms`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from abstraction_cli.clustering.cumulative import cumulative_rows
from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, Centres, Tiled, as_rows
from abstraction_cli.kernels.arrays import F64, I16, I32, I64, U32, Array, Ints, narrowest
from abstraction_cli.runtime.blocks import Runner

R = TypeVar("R")


@dataclass(frozen=True)
class Points(Generic[R]):
    """All of a round's points. One of weight 0 must shape no bucket, but it still needs a label."""

    rows: R  # a feature for each point
    weights: I64
    label_hands: Callable[[Ints], Ints]  # from a label for each point to one for each hand
    equities: F64 | None = None  # each point's weighted sum of equities, if the source has no table of them

    def with_rows(self, rows: Array) -> "tuple[Points[Array], U32]":
        """Describe the points by other rows, and merge those that become equal. Also return each one's new point."""
        distinct, weights, merged = merge_equal_rows(rows, self.weights)
        equities = None if self.equities is None else np.bincount(merged, self.equities).astype(np.float64)
        label_hands = self.label_hands  # so that the old rows can be freed
        return Points(distinct, weights, lambda labels: label_hands(labels.take(merged)), equities), merged


def points_of_table(rows: R, weights: I64, point_of_hand: Ints, runner: Runner) -> Points[R]:
    return Points(rows, weights, partial(runner.take, places=point_of_hand))


def cumulative_points(histograms: Points[Array], total: int, runner: Runner) -> tuple[Points[I16], int]:
    """Turn distinct histograms of mass `total` into cumulative ones. Also return what stands for the whole mass."""
    rows, whole_mass = cumulative_rows(histograms.rows, total, runner)
    is_rounded = whole_mass % total != 0  # which may have made rows equal
    return histograms.with_rows(rows)[0] if is_rounded else replace(histograms, rows=rows), whole_mass


class Sample(NamedTuple):
    rows: Array  # distinct
    weights: I64
    is_whole: bool  # whether a larger sample would bring no other rows


@dataclass(frozen=True)
class Sampled:
    size_for: Callable[[int], int]  # how many hands to draw, for a number of buckets
    draw: Callable[[int, int], Sample]  # from a seed and a number of hands


@dataclass(frozen=True)
class SampledVectors(Sampled):
    label_hands: Callable[[Centres], Ints]  # each hand's nearest of those centres


@dataclass(frozen=True)
class SampledHistograms(Sampled):
    """A row of a sample lists the bins of a hand's children, in rising order."""

    # Each hand's label, from a function that labels histograms, and the number of labels.
    label_hands: Callable[[Callable[[SparseHistograms], Ints], int], Ints]
    # Each hand's nearest centre, where a hand is the sum of its children's vectors, and those are given for each bin.
    label_sums: Callable[[I16, Tiled], Ints]


Vectors = Points[I16] | SampledVectors


def _described_rows(describe: Callable[[I16], Array], rows: I16) -> I16:
    values = np.rint(describe(rows))
    assert ((values >= 0) & (values <= LARGEST_COORDINATE)).all(), f"coordinates must be 0 to {LARGEST_COORDINATE}"
    return as_rows(values)


class _DescribedCentres:
    """Centres of described vectors, for a pass that has the source's own."""

    def __init__(self, centres: Centres, describe: Callable[[I16], I16]) -> None:
        self.size, self._centres, self._describe = centres.size, centres, describe

    def nearest(self, rows: I16) -> tuple[I32, I32]:
        return self._centres.nearest(self._describe(rows))

    def nearest_in_runs(self, rows: I16, runs: int | I64) -> I32:
        return self._centres.nearest_in_runs(self._describe(rows), runs)


def described(vectors: Vectors, describe: Callable[[I16], Array]) -> Vectors:
    """The same hands with features of your own, which `describe` works out from a block of their vectors.

    It gives a row for each vector, which is rounded to whole numbers. Those must be from 0 to LARGEST_COORDINATE, and
    under squared L2 at most squared_scale(width).
    """
    rows_of = partial(_described_rows, describe)
    if isinstance(vectors, Points):
        return vectors.with_rows(rows_of(vectors.rows))[0]

    def draw(seed: int, size: int) -> Sample:
        rows, weights, is_whole = vectors.draw(seed, size)
        return Sample(*merge_equal_rows(rows_of(rows), weights)[:2], is_whole)

    return SampledVectors(
        vectors.size_for, draw, lambda centres: vectors.label_hands(_DescribedCentres(centres, rows_of))
    )


@dataclass(frozen=True)
class BucketStatistics:
    """Each bucket's probability and mean equity, by the method's own labels."""

    probabilities: F64
    equities: F64

    @staticmethod
    def of_sums(hands: Array, scores: Array, top_score: int) -> "BucketStatistics":
        """From each bucket's number of hands, and the sum of their scores. A hand that always wins has `top_score`."""
        return BucketStatistics(hands / hands.sum(), scores / (hands * float(top_score)))

    @cached_property
    def order(self) -> I64:
        """The labels, sorted by rising mean equity."""
        return np.argsort(self.equities, kind="stable")

    @property
    def numbers(self) -> Ints:
        """Each label's place in that order, which is its bucket's number in the map."""
        numbers = np.empty(len(self.order), narrowest(len(self.order) - 1))
        numbers[self.order] = np.arange(len(numbers), dtype=numbers.dtype)
        return numbers

    def datasets(self) -> dict[str, Array]:
        """The map's datasets `probability` and `equity`, by bucket number."""
        return {"probability": self.probabilities[self.order], "equity": self.equities[self.order]}
