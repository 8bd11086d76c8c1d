"""Hands that show what a bucket is: a typical one, the weakest and the strongest.

A map goes from hands to buckets, so finding a bucket's hands takes a pass over the whole map. That pass keeps the two
extremes of each bucket and a sample of its hands. The typical hand is the one nearest to the sample's mean histogram.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from abstraction_cli.features.files import Features
from abstraction_cli.games.hand_lists import format_hands
from abstraction_cli.games.indexer import without_history
from abstraction_cli.kernels.arrays import F64, I64
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.choosing import source_of

SAMPLE_HANDS = 400
_BLOCK_CLASSES = 1 << 21
_GOLDEN = 0.6180339887498949  # the fractions of its multiples spread evenly, and stand in for random numbers


@dataclass(frozen=True)
class Example:
    hand: str
    equity: float


@dataclass(frozen=True)
class Examples:
    """The extremes are exact. The mean histogram, and the hand nearest to it, are from a sample of the bucket."""

    typical: Example
    weakest: Example
    strongest: Example
    histogram: F64  # shares of final boards, by bin of equity


def _extremes(own_buckets: I64, equities: F64) -> I64:
    """The places, among some hands, of the weakest and the strongest of each bucket."""
    order = np.lexsort([equities, own_buckets])
    edges = np.flatnonzero(np.diff(own_buckets[order], prepend=-1, append=-1))
    ends: I64 = order[np.concatenate([edges[:-1], edges[1:] - 1])]
    return ends


def _written(source: BucketMap, classes: I64) -> list[str]:
    """A hand of each class, with each deal's highest card first."""
    game, hands = source.game, source.indexer.unindex(classes)
    deals = np.split(hands, np.cumsum(game.ordered_groups(source.round))[:-1], axis=1)
    return format_hands(game, np.hstack([np.sort(cards, axis=1)[:, ::-1] for cards in deals]))


def examples_of(source: BucketMap, features: Features, wanted: Iterable[int], runner: Runner) -> dict[int, Examples]:
    """The examples of each of the wanted buckets."""
    game, round_, indexer, buckets = source.game, source.round, source.indexer, source.checked_buckets
    chosen = np.zeros(source.n_buckets, np.bool_)
    chosen[list(wanted)] = True
    probabilities = source.probabilities
    of_round = features.of_round(round_, runner)

    def scan(rows: slice) -> tuple[I64, F64, F64]:
        """The classes that a block of the map adds, their equities, and the hands that each stands for in the sample.

        A class is sampled with a chance in proportion to its hands. An extreme that was not sampled stands for none.
        """
        multiplicities = indexer.multiplicities(rows)
        places = np.flatnonzero(chosen.take(buckets[rows]) & (multiplicities > 0))
        classes = places + rows.start
        own_buckets, hands = buckets[classes].astype(np.int64), multiplicities[places]
        equities = of_round.equities(without_history(game, indexer.groups, classes))
        chances = np.minimum(1, SAMPLE_HANDS * (hands / indexer.hands) / probabilities[own_buckets])
        weights = np.where(classes * _GOLDEN % 1 < chances, hands / chances, 0)
        kept = np.union1d(_extremes(own_buckets, equities), np.flatnonzero(weights))
        return classes[kept], equities[kept], weights[kept]

    blocks = runner.map(scan, indexer.size, _BLOCK_CLASSES, f"{game.round_names[round_]}: example hands")
    classes, equities, weights = map(np.concatenate, zip(*blocks, strict=True))
    order = np.argsort(buckets[classes], kind="stable")
    found, histograms_of = {}, source_of(features, round_, runner).histograms_of
    for own in np.split(order, np.flatnonzero(np.diff(buckets[classes[order]].astype(np.int64))) + 1):
        counts = histograms_of(without_history(game, indexer.groups, classes[own]))
        histograms = counts.astype(np.float64) / game.final_boards(round_)
        shares = weights[own] if weights[own].any() else None
        mean = np.average(histograms, axis=0, weights=shares)
        gaps = np.abs(np.cumsum(histograms - mean, axis=1)).sum(axis=1)
        typical = np.lexsort([np.abs(equities[own] - np.average(equities[own], weights=shares)), gaps])[0]
        picked = own[[typical, equities[own].argmin(), equities[own].argmax()]]
        first, second, third = map(Example, _written(source, classes[picked]), equities[picked].tolist())
        found[int(buckets[classes[own[0]]])] = Examples(first, second, third, mean)
    return found
