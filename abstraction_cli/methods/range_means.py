"""`range-means`: buckets for the earlier rounds, by the `range-ochs` buckets in which a hand can end.

This is the project's own method. A last-round hand is described by the centre of its `range-ochs` bucket, and an
earlier hand by the mean of the hands that its next deals lead to. K-means runs on those under L2. In a large game, the
centres are fitted to a sample.

A mean alone would merge draws with made hands. So before it is averaged, each hand's vector gains its *excesses*: how
far its equity against the ranges lies above each of a few thresholds. A draw's mean excess over a high threshold is
large, and a steady hand's is 0.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from abstraction_cli.clustering.distinct import merge_blocks
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, Tiled, as_rows
from abstraction_cli.errors import InputError
from abstraction_cli.features.descendants import ChildMeans
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.kernels.arrays import F64, I16, Ints, narrowest
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.methods.common.blueprint import RangeSettings
from abstraction_cli.methods.common.fitting import fit_centres
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request
from abstraction_cli.methods.common.settings import KMeansSettings
from abstraction_cli.methods.range_ochs import groups_of, range_bucketing, range_groups, range_scales
from abstraction_cli.runtime.blocks import frozen
from abstraction_cli.sources.points import Sample
from abstraction_cli.sources.sampling import sample_size

THRESHOLDS = (0.2, 0.4, 0.6, 0.8)


def needs(request: Request[KMeansSettings]) -> Needs:
    """Refuse what cannot be built, and estimate the cost. The constants are fitted to measured builds."""
    game, round_, buckets, last = request.game, request.round, request.settings.buckets, request.game.last_round
    river = request.last or RangeSettings("range-ochs", 1)  # a stand-in, until the last round is known
    if not isinstance(river, RangeSettings):
        raise InputError(f"range-means needs range-ochs on the river, which has {river.method}")
    history = range_groups(game, last, river) != game.groups(last)
    sizes = [indexer_of(game, range_groups(game, each, river)).size for each in game.rounds]
    size, width = sizes[round_], river.ranges + len(THRESHOLDS) * (last - round_)
    sample = min(size, sample_size(buckets))
    memory = sizes[last] * narrowest(river.buckets - 1).itemsize + 2 * width * sum(sizes[round_ + 1 : last])
    memory += max(size * (2 + 2 * narrowest(buckets - 1).itemsize), size + sample * (85 + 3 * width))
    if not history:  # the last two rounds' tables, laid out by board
        memory += int(1.25 * sizes[last]) * narrowest(river.buckets - 1).itemsize + 11 * sizes[last - 1]
    child_seconds = (1e-7 if history else 3e-9) + 1e-10 * width
    seconds = child_seconds * sum(sizes[each] * game.deals(each) for each in range(round_, last))
    seconds += 6e-8 * sample * game.deals(round_)
    seconds += (size + 30 * sample) * width * 7e-11 * math.sqrt(min(buckets, size))
    return Needs(memory=memory, maps=(last,), last_round_method="range-ochs", seconds=seconds)


@dataclass(frozen=True)
class RiverBuckets:
    """The last round's buckets, with centres that are equities against ranges."""

    groups: tuple[int, ...]  # of the index that the labels follow
    labels: Ints
    centres: F64  # [buckets, ranges]
    weights: F64  # [ranges]

    @staticmethod
    def stored(river: BucketMap) -> "RiverBuckets":
        return RiverBuckets(river.groups, river.checked_buckets, river.centres, river.range_weights)


def _with_excesses(weights: F64, rows: I16) -> I16:
    """Append each row's excesses over the thresholds.

    A coordinate is an equity times the root of its range's weight. Multiplying by that root again and summing gives the
    weighted mean equity.
    """
    roots = np.rint(range_scales(weights)).astype(np.int32)
    equities = np.einsum("nr,r->n", rows[:, : len(roots)], roots) // LARGEST_COORDINATE
    thresholds = np.rint(np.multiply(THRESHOLDS, LARGEST_COORDINATE)).astype(np.int32)
    return np.hstack([rows, (equities[:, None] - thresholds).clip(min=0).astype(np.int16)])


def _sample(job: Job[KMeansSettings], means: ChildMeans, size: int) -> Sample:
    """Cut the index into `size` equal runs, and take the vector of one random class from each."""
    request, indexer = job.request, means.indexer
    edges = np.arange(min(size, indexer.size) + 1) * indexer.size // min(size, indexer.size)
    classes = np.random.default_rng([request.settings.seed, 1 << 32]).integers(edges[:-1], edges[1:])
    blocks = means.sample(classes, job.runner)
    return Sample(*merge_blocks(blocks, indexer.multiplicities()[classes]), is_whole=len(classes) == indexer.size)


def cluster_means(job: Job[KMeansSettings], river: RiverBuckets) -> Bucketing:
    request, game, weights = job.request, job.request.game, river.weights
    history = river.groups != game.groups(game.last_round)
    extended = partial(_with_excesses, weights)

    # Work back to this round. The rounds between are stored whole, and this one's means are made on demand.
    vectors = extended(as_rows(np.rint(river.centres * range_scales(weights))))
    means = ChildMeans(game, game.last_round - 1, history=history, vectors=vectors, buckets=frozen(river.labels))
    while means.round > request.round:
        vectors = np.empty((means.indexer.size, vectors.shape[1] + len(THRESHOLDS)), np.int16)
        means.fill(vectors, extended, job.runner, "mean equities")
        means = ChildMeans(game, means.round - 1, history=history, vectors=frozen(vectors))

    size = sample_size(request.settings.buckets)
    fitted, costs = fit_centres(job, partial(_sample, job, means), size, metric="squared-l2")
    tiled = Tiled(fitted, metric="squared-l2")
    labels = np.empty(means.indexer.size, narrowest(len(fitted) - 1))
    means.fill(labels, lambda rows: tiled.nearest(rows)[0], job.runner, "every hand")
    return range_bucketing(labels, fitted, costs, weights)


def _run(job: Job[KMeansSettings]) -> Bucketing:
    return cluster_means(job, RiverBuckets.stored(job.map_of(job.request.game.last_round)))


METHOD = Method(
    summary="groups hands by the range-ochs buckets they can end in",
    settings=KMeansSettings,
    needs=needs,
    run=_run,
    rounds="before-last",
    instead="range-ochs",
    reads_tables=True,
    centre_kind="ranges",
    groups=groups_of,
)
