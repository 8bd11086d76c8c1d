"""Read a finished round's map as the bins of the histograms of the round before it.

`potential-emd` describes a hand by its histogram over the next round's buckets. To compare two such histograms it needs
a ground distance between any two of those buckets. That is the distance between their stored centres, measured as the
method that made them measures it. If those centres are themselves histograms over a later round, that round is read
first.
"""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.clustering.cumulative import cumulative_rows
from abstraction_cli.clustering.distinct import distinct_rows
from abstraction_cli.clustering.ground import LARGEST_DISTANCE, Embedding, GroundMetric
from abstraction_cli.clustering.pair_costs import pair_costs
from abstraction_cli.clustering.sparse_histograms import MAX_MASS, MAX_SPARSE_BINS, SparseHistograms
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, as_rows, squared_scale
from abstraction_cli.errors import InputError
from abstraction_cli.features.enumeration import scores_of
from abstraction_cli.features.files import Features
from abstraction_cli.kernels.arrays import F64, I16, I64, U16, Ints
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner

CENTRES_WITH_DISTANCES = ("equity", "histogram", "ochs", "mixture")
MAX_CENTRE_ENTRIES = 64
_BLOCK_PAIRS = 1 << 15


@dataclass(frozen=True)
class NextRoundBuckets:
    """A round's buckets as bins. Buckets whose centres are equal vectors share one bin."""

    bin_of_bucket: U16  # each bucket's bin
    bucket_of_bin: I64  # each bin's lowest bucket
    ground: GroundMetric


def _equity_rows(equities: F64, bins: int) -> tuple[I16, float]:
    """Equities as vectors of one coordinate, and the size of a step of it, measured in equity bins."""
    return as_rows(np.rint((2 * equities.reshape(-1, 1) - 1) * LARGEST_COORDINATE)), bins / (2 * LARGEST_COORDINATE)


def _lossless_rows(bucket_map: BucketMap, features: Features, runner: Runner) -> tuple[I16, float, Ints]:
    """A lossless map stores no centres, so its hands' own features stand in: their equities, or their histograms.

    Return the vectors, the size of a step of their coordinates, and the number of each bucket's vector.
    """
    game, round_ = bucket_map.game, bucket_map.round
    if round_ == game.last_round:
        row_of_class = scores_of(features.scored, round_, features.outcomes(round_))
        top = 2 * features.scored.showdowns(round_)
        rows, unit = _equity_rows(np.minimum(np.arange(int(row_of_class.max()) + 1) / top, 1), features.bins)
    else:
        histograms = features.histograms(round_)
        rows, one = cumulative_rows(histograms.counts, game.final_boards(round_), runner)
        row_of_class, unit = histograms.row_of_class, 1 / one
    row_of_bucket = np.zeros(bucket_map.n_buckets, row_of_class.dtype)
    row_of_bucket[bucket_map.checked_buckets] = row_of_class[bucket_map.plain_classes()]
    return rows, unit, row_of_bucket


def _centre_rows(bucket_map: BucketMap, features: Features) -> tuple[I16, float]:
    """Stored centres as vectors, and the size of a step of their coordinates."""
    centres, kind = bucket_map.centres, bucket_map.centre_kind
    if kind == "equity":
        return _equity_rows(centres[:, 0], features.bins)
    if kind == "histogram":
        running = np.cumsum(centres[:, :-1], axis=1).clip(max=1)
        return as_rows(np.rint(running * LARGEST_COORDINATE)), 1 / LARGEST_COORDINATE
    if kind == "ochs":
        scale = squared_scale(centres.shape[1])
        return as_rows(np.rint(centres * scale)), 1 / scale
    raise InputError(f"{bucket_map.file.path} has centres of the kind '{kind}', between which no distance is known")


def stored_sparse_centres(bucket_map: BucketMap, bin_of_bucket: Ints) -> SparseHistograms:
    """Read and check the centres of a `potential-emd` map, as histograms over the bins of the round after it."""
    file, count = bucket_map.file, bucket_map.n_buckets
    starts = file.read("centre_starts", "u", (count + 1,)).astype(np.int64)
    masses = file.read("centres", "u", (int(starts[-1]),))
    buckets = file.read("centre_buckets", "u", masses.shape)
    sizes = np.diff(starts)
    if (
        starts[0]
        or sizes.min() < 1
        or sizes.max() > MAX_SPARSE_BINS
        or masses.min() < 1
        or buckets.max() >= len(bin_of_bucket)
    ):
        raise file.damaged("its centres are out of range")
    totals = np.add.reduceat(masses.astype(np.int64), starts[:-1])
    if totals.min() != totals.max() or totals[0] > MAX_MASS:
        raise file.damaged("its centres differ in mass")
    return SparseHistograms(
        starts, np.stack([bin_of_bucket[buckets], masses.astype(np.uint16)], axis=1), int(totals[0])
    )


def _bins_of_sparse_centres(bucket_map: BucketMap, later: NextRoundBuckets, runner: Runner) -> NextRoundBuckets:
    """The buckets of a `potential-emd` map as bins, whose ground distance is the EMD between their centres.

    The time of an EMD grows as the product of the two histograms' sizes, and a mean has a long tail of light entries,
    so each centre is first cut to its heaviest. The greedy EMD is not symmetric: the higher bucket is taken as the
    point.
    """
    centres = stored_sparse_centres(bucket_map, later.bin_of_bucket).coarsened(
        MAX_CENTRE_ENTRIES, later.ground.distances
    )
    count = bucket_map.n_buckets
    exact = bucket_map.recipe.parameters.get("distance") == "exact"
    distances = np.zeros((count, count), np.uint16)
    ground = later.ground
    inner = runner.inside_block()

    def work(block: slice) -> tuple[slice, U16]:
        # Each centre of the block is paired with every higher one. That fills half the matrix.
        columns, rows = np.nonzero(np.arange(block.start, block.stop)[:, None] < np.arange(count))
        starts = np.searchsorted(columns + block.start, np.arange(count + 1))
        pairs = starts, np.ascontiguousarray(rows)
        found = np.zeros((block.stop - block.start, count), np.uint16)
        costs = pair_costs(centres, centres, ground, exact=exact, pairs=pairs, runner=inner)
        found[columns, rows] = np.minimum(-(-costs // centres.total), LARGEST_DISTANCE)
        return block, found

    label = f"{bucket_map.game.round_names[bucket_map.round]}: distances between centres"
    runner.fill([distances], work, count, _BLOCK_PAIRS // count, label, checkpointed=True)
    distances += distances.T.copy()
    # The centres' embeddings bound these distances from below, so they serve as the bins' positions.
    embedding = Embedding(later.ground)
    points = embedding.of(centres, runner) / embedding.stretch
    ground = GroundMetric(distances, points, slack=embedding.slack / embedding.stretch, unit=later.ground.unit)
    return NextRoundBuckets(np.arange(count, dtype=np.uint16), np.arange(count), ground)


def next_round_buckets(maps: MapFolder, round_: int, features: Features, runner: Runner) -> NextRoundBuckets:
    """The stored buckets of `round_`, as bins for the round before it."""
    bucket_map = maps.require(round_)
    kind = bucket_map.centre_kind
    if kind == "mixture":  # the stored name for centres that are sparse histograms
        return _bins_of_sparse_centres(bucket_map, next_round_buckets(maps, round_ + 1, features, runner), runner)
    if kind == "none":
        rows, unit, row_of_bucket = _lossless_rows(bucket_map, features, runner)
    else:
        rows, unit = _centre_rows(bucket_map, features)
        row_of_bucket = np.arange(bucket_map.n_buckets)
    # The bins are the distinct rows that some bucket has, in the order of their lowest buckets.
    lowest = np.full(len(rows), bucket_map.n_buckets)
    np.minimum.at(lowest, row_of_bucket, np.arange(bucket_map.n_buckets))
    used = np.argsort(lowest, kind="stable")[: np.count_nonzero(lowest < bucket_map.n_buckets)]
    vectors, bin_of_used = distinct_rows(rows[used])
    bin_of_row = np.zeros(len(rows), np.uint16)
    bin_of_row[used] = bin_of_used
    buckets = lowest[used[np.unique(bin_of_used, return_index=True)[1]]]
    ground = GroundMetric.of_vectors(vectors, runner, metric="squared-l2" if kind == "ochs" else "l1", unit=unit)
    return NextRoundBuckets(bin_of_row[row_of_bucket], buckets, ground)
