"""Nearest neighbours, decision trees and k-medoids. Games are given by their marginals [n, 2, cards]."""

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.tree import DecisionTreeRegressor

from abstraction_cli.kernels.arrays import F64, I64, Array
from abstraction_cli.learning.representations import Representation, input_points
from abstraction_cli.runtime.blocks import Runner

MEDOID_GAMES = 2000
_MEDOID_RESTARTS = 10
_BLOCK_PAIRS = 1 << 22


def nearest_games(known: F64, asked: F64, runner: Runner) -> tuple[I64, I64]:
    """For each asked game, the nearest known one; and for each of its cards, the nearest known card, flat.

    The paper gives no distance for a card's own input. Here a card's cdf counts as a third player would, so two
    cards are their games' distance apart, plus half the gap between their cdfs.
    """
    points, cdfs = input_points(known), np.cumsum(known[:, 0], axis=1)

    def work(rows: slice) -> tuple[I64, I64]:
        distances = cdist(input_points(asked[rows]), points, "cityblock")
        games, cards = distances.argmin(axis=1), []
        for own, game, own_cdfs in zip(distances, games, np.cumsum(asked[rows, 0], axis=1), strict=True):
            reach = own[game] + np.abs(own_cdfs[:, None] - cdfs[game]).min(axis=1).max() / 2
            near = np.flatnonzero(own <= reach)
            gaps = own[near, None] + np.abs(own_cdfs[:, None, None] - cdfs[near]) / 2
            places, numbers = np.divmod(gaps.reshape(len(own_cdfs), -1).argmin(axis=1), len(own_cdfs))
            cards.append(near[places] * len(own_cdfs) + numbers)
        return games, np.array(cards)

    blocks = runner.share(work, len(asked), _BLOCK_PAIRS // len(known), "nearest neighbours", kept=True)
    games, cards = map(np.concatenate, zip(*blocks, strict=True))
    return games, cards


def tree_predictions(shown: Representation, known: F64, strategies: Array, asked: F64, depth: int, seed: int) -> Array:
    tree = DecisionTreeRegressor(max_depth=depth, random_state=seed % 2**32)
    predictions: Array = tree.fit(shown.inputs(known), shown.outputs(strategies)).predict(shown.inputs(asked))
    return predictions.reshape(len(asked), *strategies.shape[1:])


def _settled(distances: F64, medoids: I64) -> I64:
    """Assign to the nearest medoid, and take each cluster's most central game, while that lowers the cost."""
    while True:
        labels, moved = distances[medoids].argmin(axis=0), medoids.copy()
        for label in np.unique(labels):
            members = np.flatnonzero(labels == label)
            moved[label] = members[distances[np.ix_(members, members)].sum(axis=1).argmin()]
        if distances[moved].min(axis=0).sum() >= distances[medoids].min(axis=0).sum():
            return medoids
        medoids = moved


def k_medoids(known: F64, count: int, seed: int) -> I64:
    """Among the first MEDOID_GAMES, under Algorithm 1: the best of several starts drawn as k-means++ draws them."""
    points, random = input_points(known[:MEDOID_GAMES]), np.random.default_rng([seed, count])
    distances, starts = cdist(points, points, "cityblock"), []
    for _ in range(_MEDOID_RESTARTS):
        medoids = [int(random.integers(len(points)))]
        while len(medoids) < count:
            costs = distances[medoids].min(axis=0)
            medoids.append(int(random.choice(len(points), p=costs / costs.sum())))
        starts.append(_settled(distances, np.array(medoids)))
    return np.sort(min(starts, key=lambda medoids: float(distances[medoids].min(axis=0).sum())))


def nearest_medoids(medoids: F64, asked: F64) -> I64:
    nearest: I64 = cdist(input_points(asked), input_points(medoids), "cityblock").argmin(axis=1)
    return nearest
