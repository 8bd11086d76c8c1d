"""`ehs`: expected hand strength, the oldest and simplest feature.

It is built as described in the first section of Sam Ganzfried and Tuomas Sandholm, "Potential-Aware Imperfect-Recall
Abstraction with Earth Mover's Distance in Imperfect-Information Games", AAAI 2014.

A hand is described by one number: its equity against a random hand, averaged over the boards that can still come. With
a `power`, each final equity is raised to it first. A power of 2 gives E[HS^2], which favours draws over steady hands of
the same mean.

Departure: the buckets are the exact optimum of weighted k-means on that line, not even steps or percentiles.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from abstraction_cli.clustering.line import optimal_cuts
from abstraction_cli.methods.common.fitting import bucketing_of
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Request
from abstraction_cli.methods.common.settings import MAX_BUCKETS, BucketSettings, real


@dataclass(frozen=True)
class EhsSettings(BucketSettings):
    power: Annotated[
        float, real(0.1, 10, "Equity is raised to this power before its mean is taken, so 2 gives E[HS^2].")
    ] = 1.0


def cluster_strengths(job: Job[EhsSettings]) -> Bucketing:
    points, one = job.source.strengths(job.settings.power)
    has_weight = points.weights > 0
    values, places = np.unique(points.rows[has_weight], return_inverse=True)
    weights = np.zeros(len(values), np.int64)
    np.add.at(weights, places, points.weights[has_weight])

    cuts, strengths = optimal_cuts(values, weights, job.settings.buckets), values / one
    centres = np.add.reduceat(strengths * weights, cuts[:-1]) / np.add.reduceat(weights, cuts[:-1])
    error = (np.square(strengths - np.repeat(centres, np.diff(cuts))) * weights).sum() / weights.sum()
    # The cuts lie next to strengths that have weight, so one that has none is placed by the centres.
    labels = np.searchsorted((centres[:-1] + centres[1:]) * (one / 2), points.rows)
    labels[has_weight] = np.searchsorted(cuts[1:-1], places, side="right")
    return bucketing_of(points, labels, centres=centres[:, None], costs=(float(error),))


def _most_buckets(request: Request[EhsSettings]) -> int:
    """The last round has only so many equities."""
    return 2 * request.game.opponent_holes + 1 if request.is_last else MAX_BUCKETS


METHOD = Method(
    summary="groups hands by expected hand strength (equity)",
    settings=EhsSettings,
    needs=lambda request: request.costs.of_strengths(request.settings.buckets, request.settings.power),
    run=cluster_strengths,
    centre_kind="equity",
    most_buckets=_most_buckets,
)
