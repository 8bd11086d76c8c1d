"""K-means of a round's hands, whichever form their source gives them in (see sources/points.py).

If the source has all its points, they are all clustered. Otherwise the centres are fitted to a sample, and the source
then gives each hand its nearest centre.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from abstraction_cli.clustering.lloyd import Clustering
from abstraction_cli.clustering.tiles import Metric, Tiled
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.kernels.arrays import I16, I64, Array, Ints, narrowest
from abstraction_cli.methods.common.method import Bucketing, Job
from abstraction_cli.methods.common.settings import KMeansSettings
from abstraction_cli.sources.points import BucketStatistics, Points, Sample, Vectors

_SAMPLE_GROWTH = 8


def bucketing_of(points: Points[Any], labels: Ints, **more: Any) -> Bucketing:
    """A method's result, from a label for each point. Each label up to the largest must have a point with weight.

    `more` are the other fields of a Bucketing.
    """
    count, statistics = int(labels.max()) + 1, None
    if points.equities is not None:
        statistics = BucketStatistics.of_sums(
            np.bincount(labels, points.weights), np.bincount(labels, points.equities), 1
        )
    return Bucketing(points.label_hands(labels.astype(narrowest(count - 1))), count, statistics=statistics, **more)


def cluster_points(job: Job[KMeansSettings], points: Points[I16], *, metric: Metric) -> Clustering[I16]:
    """K-means of all the points. One of no weight moves no centre, and goes to the nearest."""
    settings, has_weight = job.settings, points.weights > 0
    weighted = slice(None) if has_weight.all() else has_weight
    space = VectorSpace(points.rows[weighted], points.weights[weighted], job.runner, metric=metric)
    found = job.k_means(space, settings.buckets, settings.schedule, job.request.round_name)
    if has_weight.all():
        return found
    labels = np.empty(len(has_weight), np.int32)
    labels[has_weight] = found.labels
    labels[~has_weight] = Tiled(found.centres, metric=metric).nearest(points.rows[~has_weight])[0]
    return replace(found, labels=labels)


def large_enough_sample(job: Job[KMeansSettings], draw: Callable[[int], Sample], size: int) -> tuple[Array, I64]:
    """The rows and weights of draw(size). If it has fewer rows than there are buckets, it is drawn again, larger."""

    def draw_enough() -> tuple[Array, I64]:
        wanted = size
        found = draw(wanted)
        while len(found.rows) < job.settings.buckets and not found.is_whole:
            wanted *= _SAMPLE_GROWTH
            found = draw(wanted)
        return found.rows, found.weights

    return job.runner.keep("sample", draw_enough)


def fit_centres(
    job: Job[KMeansSettings], draw: Callable[[int], Sample], size: int, *, metric: Metric
) -> tuple[I16, tuple[float, ...]]:
    """Return centres fitted to draw(size), and the cost of each pass. Every centre is the nearest of some row."""

    def fit() -> tuple[I16, tuple[float, ...]]:
        space = VectorSpace(*large_enough_sample(job, draw, size), job.runner, metric=metric)
        found = job.k_means(space, job.settings.buckets, job.settings.schedule, job.request.round_name)
        return space.settle(found.centres, found.labels), found.costs

    return job.runner.keep("centres", fit)


def cluster_hands(job: Job[KMeansSettings], vectors: Vectors, *, metric: Metric, one: int) -> tuple[Bucketing, I16]:
    """K-means of a source's vectors, in which `one` stands for 1. Return the buckets, and their centres as vectors."""
    if isinstance(vectors, Points):
        clustering = cluster_points(job, vectors, metric=metric)
        found, centres, costs = bucketing_of(vectors, clustering.labels), clustering.centres, clustering.costs
    else:
        draw, size = partial(vectors.draw, job.settings.seed), vectors.size_for(job.settings.buckets)
        centres, costs = fit_centres(job, draw, size, metric=metric)
        found = Bucketing(vectors.label_hands(Tiled(centres, metric=metric)), len(centres))
    unit = one if metric == "l1" else one * one
    return replace(found, costs=tuple(cost / unit for cost in costs)), centres
