"""`potential-emd`: potential-aware buckets with imperfect recall, under the earth mover's distance (EMD).

Algorithms 1 and 2 of Sam Ganzfried and Tuomas Sandholm, "Potential-Aware Imperfect-Recall Abstraction with Earth
Mover's Distance in Imperfect-Information Games", AAAI 2014.

A hand is described by its histogram over the next round's buckets, so rounds are built from the last one back. The
ground distance between two of those buckets is the distance between their centres. That tells apart hands that end up
equally strong, but find it out in different rounds.

Departures:
- As printed, Algorithm 2 zeroes the point's target before subtracting it from the mean, so the mean never shrinks. Here
  it is subtracted first.
- K-means++ and the restarts run on an embedding of the histograms, whose distance is a lower bound on the EMD.
- In a large round, a hand is measured against only a shortlist of centres (clustering/histogram_space.py).
- If the source gives only a sample, the centres are fitted to that, and every hand then goes to its nearest.
- The best pass is the one with the least mean distance, not the least mean square.
- `distance = "sliced"` is not in the paper. It uses a cheap lower bound on the EMD throughout (clustering/sliced.py).
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np

from abstraction_cli.clustering.ground import GroundMetric
from abstraction_cli.clustering.histogram_space import HistogramSpace, cluster_sparse_histograms
from abstraction_cli.clustering.lloyd import Schedule, group_by_label, refill_empty
from abstraction_cli.clustering.medoids import MedoidSpace
from abstraction_cli.clustering.sliced import Slices
from abstraction_cli.clustering.sparse_histograms import MAX_MASS, MAX_SPARSE_BINS, SparseHistograms
from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.errors import InputError
from abstraction_cli.features.pot_shares import scored_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import I32, Ints
from abstraction_cli.methods.common.fitting import bucketing_of, cluster_points, large_enough_sample
from abstraction_cli.methods.common.method import Bucketing, Job, MapOutline, Method, Needs, Request
from abstraction_cli.methods.common.next_round import CENTRES_WITH_DISTANCES
from abstraction_cli.methods.common.settings import KMeansSettings, one_of, whole
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.costs import NextRoundWork
from abstraction_cli.sources.points import Points, SampledHistograms

_DISTANCE = "How the earth mover's distance is found: greedy (an upper bound), exact, or sliced (a quick lower bound)."


@dataclass(frozen=True)
class PotentialEmdSettings(KMeansSettings):
    distance: Annotated[str, one_of(("greedy", "exact", "sliced"), _DISTANCE)] = "greedy"
    centres: Annotated[
        str, one_of(("means", "medoids"), "What a bucket's centre is: means, or medoids (one of its own hands).")
    ] = "means"
    emd_passes: Annotated[
        int, whole(1, 100_000, "The most k-means passes that use the earth mover's distance itself.")
    ] = 4

    @property
    def refining(self) -> Schedule:
        """The schedule of the passes under the EMD itself, which follow those of `schedule`."""
        return Schedule(1, self.emd_passes, self.tolerance, self.seed)


def _next_buckets(request: Request[PotentialEmdSettings], following: MapOutline) -> int:
    """The most bins that the next round's map gives a histogram. A map that cannot give any is refused."""
    game, next_round = request.game, request.round + 1
    if following.centre_kind not in CENTRES_WITH_DISTANCES and not following.is_lossless:
        raise InputError(
            f"potential-emd needs distances between the {game.round_names[next_round]}'s buckets that depend on the "
            f"cards alone, and {following.method} has none. Give that round one of lossless, ehs, emd, ochs, "
            "potential-emd"
        )
    classes = round_indexer(game, next_round).size
    buckets = classes if following.is_lossless else min(following.buckets, classes)
    if next_round == game.last_round and (following.is_lossless or following.centre_kind == "equity"):
        buckets = min(buckets, 2 * scored_game(game, request.opponents).opponent_holes + 1)  # the equities there are
    if buckets > MAX_SPARSE_BINS:
        raise InputError(
            f"potential-emd takes up to {MAX_SPARSE_BINS:,} buckets in the next round, and the "
            f"{game.round_names[next_round]} has {buckets:,}. Give that round a method and fewer buckets"
        )
    return buckets


def _needs(request: Request[PotentialEmdSettings]) -> Needs:
    settings, following, deals = request.settings, request.following, request.game.deals(request.round)
    if (settings.distance, settings.centres) == ("sliced", "medoids"):
        raise InputError('the sliced distance has means for centres. For medoids, use distance "greedy" or "exact"')
    if deals > MAX_MASS:
        raise InputError(f"a hand has {deals:,} next deals, and potential-emd takes up to {MAX_MASS:,}")
    work = NextRoundWork(
        next_buckets=_next_buckets(request, following) if following else 0,
        next_centres=following.centre_kind if following else "none",
        distance=settings.distance,
        emd_passes=settings.emd_passes,
    )
    return Needs.of(request.costs.of_next_round(settings.buckets, work), maps=(request.round + 1,))


def _slices(job: Job[PotentialEmdSettings], ground: GroundMetric) -> Slices:
    return Slices(ground, job.request.game.deals(job.request.round))


def _cluster_all(job: Job[PotentialEmdSettings], points: Points[SparseHistograms], ground: GroundMetric) -> Bucketing:
    """Cluster histograms over the next round's buckets. A centre is such a histogram too."""
    settings, runner, histograms = job.settings, job.runner, points.rows
    if settings.distance == "sliced":
        slices = _slices(job, ground)
        vectors, vector_of_point = points.with_rows(slices.of(histograms, runner))
        found = cluster_points(job, vectors, metric="l1")
        groups = group_by_label(found.labels[vector_of_point], len(found.centres))
        means = histograms.means(points.weights, groups, runner, n_bins=len(slices.of_bins), total=histograms.total)
        return bucketing_of(
            vectors, found.labels, centres=means, costs=tuple(cost * slices.unit for cost in found.costs)
        )
    kind, exact = MedoidSpace if settings.centres == "medoids" else HistogramSpace, settings.distance == "exact"
    space = kind(histograms, points.weights, ground, runner, exact=exact, label=job.request.round_name)
    best = cluster_sparse_histograms(space, settings.buckets, rough=settings.schedule, refining=settings.refining)
    costs = tuple(cost * ground.unit / histograms.total for cost in best.costs)
    return bucketing_of(points, best.labels, centres=best.centres, costs=costs)


def _nearest(
    histograms: SparseHistograms, centres: SparseHistograms, ground: GroundMetric, runner: Runner, *, exact: bool
) -> tuple[I32, Ints]:
    """Each histogram's nearest centre under the greedy or the exact distance, and its cost there."""
    return HistogramSpace(histograms, np.ones(len(histograms), np.int64), ground, runner, exact=exact).assign(centres)


def _fit(
    job: Job[PotentialEmdSettings], sampled: SampledHistograms, ground: GroundMetric
) -> tuple[SparseHistograms, tuple[float, ...]]:
    """Return centres fitted to a sample, each of which is the nearest of some hand, and the cost of each pass."""
    settings, runner = job.settings, job.runner
    rows, weights = large_enough_sample(job, partial(sampled.draw, settings.seed), sampled.size_for(settings.buckets))
    histograms = SparseHistograms.of_rows(rows, runner)
    found = _cluster_all(job, Points(histograms, weights, label_hands=np.asarray), ground)
    centres = found.centres
    assert isinstance(centres, SparseHistograms)
    while True:  # move any centre that is no point's nearest onto a point, for as long as that lowers the cost
        costs: Ints
        if settings.distance == "sliced":
            slices = _slices(job, ground)
            space = VectorSpace(slices.of(histograms, runner), weights, runner, metric="l1")
            labels, costs = space.assign(slices.of(centres, runner))
        else:
            labels, costs = _nearest(histograms, centres, ground, runner, exact=settings.distance == "exact")
        used = np.unique(labels).astype(np.int64)
        moved = refill_empty(labels, costs, weights, len(centres))
        if not costs[moved].any():
            return centres.take(used), found.costs
        chosen = np.arange(len(centres))
        chosen[labels[moved]] = len(centres) + np.arange(len(moved))
        both = ((np.diff(each.starts), each.entries) for each in (centres, histograms.take(moved)))
        centres = SparseHistograms.join(both, histograms.total).take(chosen)


def _cluster_sampled(job: Job[PotentialEmdSettings], sampled: SampledHistograms, ground: GroundMetric) -> Bucketing:
    centres, costs = job.runner.keep("centres", partial(_fit, job, sampled, ground))
    if job.settings.distance == "sliced":
        slices = _slices(job, ground)
        labels = sampled.label_sums(slices.of_bins, Tiled(slices.of(centres, job.runner), metric="l1"))
    else:
        inner, exact = job.runner.inside_block(), job.settings.distance == "exact"
        labels = sampled.label_hands(lambda some: _nearest(some, centres, ground, inner, exact=exact)[0], len(centres))
    return Bucketing(labels, len(centres), centres=centres, costs=costs)


def _run(job: Job[PotentialEmdSettings]) -> Bucketing:
    following, next_buckets = job.next_round()
    points = job.source.over_next_round(next_buckets, following.bin_of_bucket)
    if isinstance(points, Points):
        found = _cluster_all(job, points, following.ground)
    else:
        found = _cluster_sampled(job, points, following.ground)
    return replace(found, bucket_of_bin=following.bucket_of_bin)


METHOD = Method(
    summary="groups hands by the next round's buckets they lead to",
    settings=PotentialEmdSettings,
    needs=_needs,
    run=_run,
    rounds="before-last",
    instead="ehs or ochs",
    centre_kind="mixture",
    most_next_buckets=MAX_SPARSE_BINS,
)
