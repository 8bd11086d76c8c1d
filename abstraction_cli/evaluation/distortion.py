"""How far apart the hands of one bucket are: in equity, and in two kinds of earth mover's distance (EMD).

The *distribution-aware* EMD is between two hands' histograms of final equity. The *potential-aware* EMD matches one
hand's next deals with the other's, and so also tells hands apart by how they get to their final equity. Both are in
bins of equity. Every mean is over hands, so a class of hands counts as often as it has members.
"""

from collections.abc import Callable

import numpy as np

from abstraction_cli.clustering.cumulative import cumulative_rows
from abstraction_cli.clustering.distinct import distinct_rows
from abstraction_cli.features.files import Features
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.children import children_of
from abstraction_cli.games.indexer import without_history
from abstraction_cli.kernels import nearest, sampling, tally, transport
from abstraction_cli.kernels.arrays import F64, I16, I32, I64, U32, Ints, narrowest
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.runtime.blocks import Runner

_BLOCK_CELLS = 1 << 21
_BLOCK_PAIRS = 1 << 10
_NEVER_REACHED = 1 << 62


def _same_bucket_classes(bucket_map: BucketMap, classes: I64, seed: int, runner: Runner) -> I64:
    """For each of some classes, the class of a uniformly random hand of the same bucket.

    A map cannot list a bucket's hands. So each draw is a *mark*, a random position among its bucket's hands. One pass
    over the map counts each bucket's hands, and picks the class at which the count passes each mark.
    """
    indexer, buckets = bucket_map.indexer, bucket_map.checked_buckets
    # Each bucket that is drawn from gets a label, and all the others share one more.
    wanted, labels = np.unique(buckets[classes], return_inverse=True)
    label_of_bucket = np.full(bucket_map.n_buckets, len(wanted), narrowest(len(wanted)))
    label_of_bucket[wanted] = np.arange(len(wanted))
    sizes = np.rint(bucket_map.probabilities[wanted].astype(np.float64) * indexer.hands).astype(np.int64).clip(min=1)
    marks = np.random.default_rng(seed).integers(sizes[labels])
    # The kernel wants the marks sorted by label and position, with each label's ending in one that is never reached.
    every_label = np.arange(len(wanted) + 1)
    marks = np.concatenate([marks, np.full(len(every_label), _NEVER_REACHED)])
    labels = np.concatenate([labels, every_label])
    order = np.lexsort([marks, labels])
    marks = marks[order]
    # A size comes from a rounded probability, so a mark may lie beyond its bucket. It then keeps the class it had.
    picked = np.concatenate([classes, every_label])[order]
    # For each label, the hands counted so far and the place of its next mark.
    counters = np.stack([np.zeros_like(every_label), np.searchsorted(labels[order], every_label)], axis=1)

    def read_block(rows: slice) -> tuple[Ints, Ints, int]:
        return label_of_bucket.take(buckets[rows]), indexer.multiplicities(rows), rows.start

    label = f"{bucket_map.game.round_names[bucket_map.round]}: drawing hands"
    for block_labels, weights, first in runner.map(read_block, indexer.size, _BLOCK_CELLS // 8, label):
        tally.pick_by_weight(block_labels, weights, first=first, progress=counters, marks=marks, picked=picked)
    drawn: I64 = picked[np.argsort(order)[: len(classes)]]
    return drawn


def pairs_within_buckets(bucket_map: BucketMap, count: int, seed: int, runner: Runner) -> tuple[I64, I64]:
    """`count` random hands, and for each a random hand of the same bucket, as classes of the index without history."""
    game, indexer = bucket_map.game, bucket_map.indexer
    hands = np.empty((count, indexer.cards), np.uint8)
    sampling.deal(np.array(deck_cards(game), np.uint8), seed, 0, hands)
    first = indexer.index(hands)
    second = _same_bucket_classes(bucket_map, first, seed, runner)
    return without_history(game, indexer.groups, first), without_history(game, indexer.groups, second)


def last_round_emds(features: Features, round_: int, pairs: tuple[I64, I64], runner: Runner) -> F64:
    """The distribution-aware EMD between each pair of classes of a round before the last."""
    game, histograms = features.game, features.of_round(round_, runner).histograms

    def work(rows: slice) -> F64:
        first, second = (histograms(side[rows]).astype(np.int32) for side in pairs)
        gaps: F64 = np.abs(np.cumsum(first - second, axis=1)).sum(axis=1, dtype=np.float64)
        return gaps / game.final_boards(round_)

    label = f"{game.round_names[round_]}: histograms"
    return np.concatenate(list(runner.map(work, len(pairs[0]), _BLOCK_PAIRS, label)))


def merged_points(points: U32) -> tuple[U32, I32]:
    """Sort each row of points, and give each a mass: the first of a run of equal points has the run's, and others 0.

    The transport solver skips points with no mass, so merging makes its problems smaller.
    """
    points = np.sort(points, axis=1)
    firsts = np.flatnonzero(np.diff(points.astype(np.int64), axis=1, prepend=-1))
    masses = np.zeros(points.shape, np.int32)
    masses.flat[firsts] = np.diff(firsts, append=points.size)
    return points, masses


def exact_costs(vectors: I16, left: U32, right: U32) -> I64:
    """For each row, the least cost of matching the left points to the right ones.

    A point is a row of `vectors`, and matching two points costs the L1 distance between them.
    """
    left, supplies = merged_points(left)
    right, demands = merged_points(right)
    distances = np.empty((len(left), left.shape[1], right.shape[1]), np.int32)
    nearest.cross_distances(vectors, left, right, distances)
    costs = np.empty(len(left), np.int64)
    transport.solve_matrices(distances, supplies, demands, costs)
    return costs


def _emd_between_children(features: Features, round_: int, runner: Runner) -> Callable[[I64, I64], F64]:
    """The function that gives the EMD between rows of next-round classes, left[n, deals] and right[n, deals]."""
    game, following = features.game, round_ + 1
    equities, histograms = features.of_round(following, runner)

    def between_equities(left: I64, right: I64) -> F64:
        """On a line, the best matching pairs the points in sorted order."""
        gaps: F64 = np.abs(np.sort(equities(left)) - np.sort(equities(right))).mean(axis=1)
        return gaps * features.bins

    def between_histograms(left: I64, right: I64) -> F64:
        counts, rows = distinct_rows(histograms(np.concatenate([left, right]).ravel()))
        prefix_sums, whole_mass = cumulative_rows(counts, game.final_boards(following), runner.inside_block())
        return exact_costs(prefix_sums, *rows.reshape(2, *left.shape)) / (whole_mass * game.deals(round_))

    return between_equities if following == game.last_round else between_histograms


def potential_emds(features: Features, round_: int, pairs: tuple[I64, I64], runner: Runner) -> F64:
    """The exact potential-aware EMD between each pair of classes, over the next round's real hands and not its buckets.

    The ground distance between two of those is their distribution-aware EMD, or in the last round their gap in equity.
    """
    game = features.game
    distinct, place_of_pair = np.unique(np.sort(np.stack(pairs, axis=1)), axis=0, return_inverse=True)
    measure = _emd_between_children(features, round_, runner)

    def work(rows: slice) -> F64:
        return measure(children_of(game, round_, distinct[rows, 0]), children_of(game, round_, distinct[rows, 1]))

    label = f"{game.round_names[round_]}: exact EMDs"
    blocks = runner.map(work, len(distinct), _BLOCK_CELLS // game.deals(round_) ** 2, label)
    return np.concatenate(list(blocks))[place_of_pair.ravel()]
