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
- The best pass is the one with the least mean distance, not the least mean square.
- `distance = "sliced"` is not in the paper. It uses a cheap lower bound on the EMD throughout (clustering/sliced.py).
"""

import math
from dataclasses import replace

import numpy as np

from abstraction_cli.clustering.ground import GroundMetric
from abstraction_cli.clustering.histogram_space import HistogramSpace, cluster_sparse_histograms
from abstraction_cli.clustering.lloyd import Clustering
from abstraction_cli.clustering.medoids import MedoidSpace
from abstraction_cli.clustering.sliced import Slices, cluster_sliced
from abstraction_cli.clustering.sparse_histograms import MAX_MASS, MAX_SPARSE_BINS, SparseHistograms
from abstraction_cli.errors import InputError
from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.features.child_passes import distinct_child_lists, next_layout, weigh_rows
from abstraction_cli.features.pot_shares import scored_game
from abstraction_cli.features.sizes import distinct_histograms
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import I64, U32, Ints, narrowest
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request
from abstraction_cli.methods.common.next_round import NextRoundBuckets, next_round_buckets
from abstraction_cli.methods.common.settings import K_MEANS_KEYS

_METHODS_WITH_DISTANCES = ("lossless", "ehs", "emd", "ochs", "potential-emd")


def _estimate(request: Request, next_method: str, next_buckets: int) -> Needs:
    """The constants are fitted to hold'em. More buckets in the next round give more distinct and longer histograms."""
    game, round_, settings = request.game, request.round, request.settings
    size, deals = round_indexer(game, round_).size, game.deals(round_)
    over_ochs = next_method == "ochs"
    chained = next_method == "potential-emd"  # then each ground distance is an EMD too
    points = min(size, 2.6 * distinct_histograms(game, round_))

    point_bytes = 50 * math.pow(min(max(next_buckets, 100), 5000), 0.22) * (0.6 + deals / 120)
    point_bytes *= 1.35 if over_ochs else 1
    memory = max(points * point_bytes + 2 * next_buckets**2, 6.5 * next_buckets**2 if chained else 0)
    memory += 2 * round_indexer(game, round_ + 1).size

    pass_seconds = 2e-8 * points * math.sqrt(min(settings.buckets, points))
    pass_seconds *= (3 if over_ochs else 1) * (4 if settings.distance == "exact" else 1)
    passes = 1 if settings.distance == "sliced" else 1 + settings.emd_passes
    seconds = 8e-9 * size * deals + passes * pass_seconds
    seconds += 1.2e-6 * next_buckets**2 if chained else 0
    return Needs(memory=int(memory), seconds=seconds, features=(round_ + 1,), maps=(round_ + 1,))


def check_request(request: Request) -> tuple[str, int]:
    """Refuse what cannot be built. Return the next round's method and its most buckets, or "" and 0 if unknown."""
    game, round_ = request.game, request.round
    if (request.settings.distance, request.settings.centres) == ("sliced", "medoids"):
        raise InputError('the sliced distance has means for centres. For medoids, use distance "greedy" or "exact"')
    if round_ == game.last_round:
        raise InputError("potential-emd needs a next round. In the last round, use ehs or ochs")
    if game.deals(round_) > MAX_MASS:
        raise InputError(f"a hand has {game.deals(round_):,} next deals, and potential-emd takes up to {MAX_MASS:,}")
    method, next_buckets = (request.following.method, request.following.buckets) if request.following else ("", 0)
    if method not in ("", *_METHODS_WITH_DISTANCES):
        raise InputError(
            f"potential-emd needs distances between the {game.round_names[round_ + 1]}'s buckets that depend on the "
            f"cards alone, and {method} has none. Give that round one of {', '.join(_METHODS_WITH_DISTANCES)}"
        )
    next_size = round_indexer(game, round_ + 1).size
    next_buckets = min(next_buckets, next_size)
    if method == "lossless":
        next_buckets = next_size
    if method in ("lossless", "ehs") and round_ + 1 == game.last_round:
        equities = 2 * scored_game(game, request.opponents).opponent_holes + 1  # that there can be
        next_buckets = min(next_buckets, equities)
    if next_buckets > MAX_SPARSE_BINS:
        raise InputError(
            f"potential-emd takes up to {MAX_SPARSE_BINS:,} buckets in the next round, and the "
            f"{game.round_names[round_ + 1]} has {next_buckets:,}. Give that round a method and fewer buckets"
        )
    return method, next_buckets


def _needs(request: Request) -> Needs:
    return _estimate(request, *check_request(request))


def next_round_histograms(job: Job, next_round: NextRoundBuckets) -> tuple[SparseHistograms, I64, U32]:
    """The round's distinct histograms over the next round's buckets, their weights, and each class's histogram."""
    game, round_ = job.request.game, job.request.round
    following, runner = job.maps.require(round_ + 1), job.runner
    layout = layout_of(game, round_, merged=False)
    buckets = following.checked_buckets
    if following.groups != game.groups(round_ + 1):
        # A lossless map may have history. Its bins depend only on features, which have none, so any order will do.
        buckets = np.empty(round_indexer(game, round_ + 1).size, buckets.dtype)
        buckets[following.plain_classes()] = following.checked_buckets
    bins = next_layout(layout).by_entry(buckets, runner)
    if not np.array_equal(next_round.bin_of_bucket, np.arange(following.n_buckets)):
        bins = runner.take(next_round.bin_of_bucket, bins)
    del buckets
    rows, row_of_entry = distinct_child_lists(layout, bins, runner)
    del bins
    row_of_class = layout.by_class(row_of_entry, runner)
    weights = weigh_rows(row_of_class, job.features.multiplicities(round_), len(rows))
    return SparseHistograms.of_rows(rows.astype(np.uint16, copy=False), runner), weights, row_of_class


def cluster_points(
    job: Job, points: SparseHistograms, weights: I64, ground: GroundMetric
) -> Clustering[SparseHistograms]:
    """Cluster distinct histograms over the next round's buckets, as the settings say. Costs are in the user's unit."""
    request, settings, runner = job.request, job.request.settings, job.runner
    label = request.round_name
    if settings.distance == "sliced":
        slices = Slices(ground, request.game.deals(request.round))
        found = cluster_sliced(
            points, weights, slices, settings.buckets, schedule=settings.schedule, runner=runner, label=label
        )
        return replace(found, costs=tuple(cost * slices.unit for cost in found.costs))
    kind = MedoidSpace if settings.centres == "medoids" else HistogramSpace
    space = kind(points, weights, ground, runner, exact=settings.distance == "exact", label=label)
    found = cluster_sparse_histograms(space, settings.buckets, rough=settings.schedule, refining=settings.emd_schedule)
    return replace(found, costs=tuple(cost * ground.unit / points.total for cost in found.costs))


def as_bucketing(
    labels: Ints, centres: SparseHistograms, costs: tuple[float, ...], next_round: NextRoundBuckets
) -> Bucketing:
    bucket_of_bin = next_round.bucket_of_bin
    return Bucketing(labels, len(centres), "mixture", centres=centres, bucket_of_bin=bucket_of_bin, costs=costs)


def _run(job: Job) -> Bucketing:
    next_round = next_round_buckets(job.maps, job.request.round + 1, job.features, job.runner)
    points, weights, row_of_class = job.runner.keep("histograms", lambda: next_round_histograms(job, next_round))
    found = cluster_points(job, points, weights, next_round.ground)
    labels = found.labels.astype(narrowest(len(found.centres) - 1))[row_of_class]
    return as_bucketing(labels, found.centres, found.costs, next_round)


METHOD = Method(
    summary="groups hands by the next round's buckets they lead to",
    rounds="before-last",
    keys=(*K_MEANS_KEYS, "distance", "centres", "emd_passes"),
    several_opponents=True,
    needs=_needs,
    run=_run,
)
