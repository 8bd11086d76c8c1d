"""The distances between hands of one bucket, against plain numpy and POT (Python Optimal Transport)."""

import numpy as np
import ot
import pytest

from abstraction_cli.evaluation import distortion
from abstraction_cli.evaluation.distortion import pairs_within_buckets, potential_emds
from abstraction_cli.features.files import Features
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.bucket_map import BucketMap
from tests.support import build
from tests.whole_rounds import emd_to_centre

GAME = load_game("holdem-20")


def prefix_sums(features, round_, classes):
    """Of each class's histogram, scaled to end at 1."""
    histograms = features.histograms(round_)
    return np.cumsum(histograms.counts[histograms.row_of_class[classes]], axis=-1) / GAME.final_boards(round_)


def test_the_emd_to_the_centre_is_the_weighted_mean_over_every_class(holdem20):
    features, buckets = Features(holdem20, GAME, 50), BucketMap(holdem20 / "flop.h5").buckets
    rows, weights = prefix_sums(features, 1, slice(None)), features.multiplicities(1) * 1.0
    centres = np.array([np.average(rows[buckets == k], axis=0, weights=weights[buckets == k]) for k in range(50)])
    expected = np.average(np.abs(rows - centres[buckets]).sum(axis=1), weights=weights)
    assert emd_to_centre(features, 1, buckets) == pytest.approx(expected)


def test_pairs_are_drawn_by_weight_inside_a_bucket(tmp_path, runner, monkeypatch):
    monkeypatch.setattr(distortion, "_BLOCK_CELLS", 4)
    build(tmp_path / "out", "leduc", river={"method": "ehs", "buckets": 3})
    bucket_map = BucketMap(tmp_path / "out" / "river.h5")
    first, second = pairs_within_buckets(bucket_map, 200_000, 0, runner)
    buckets, chances = bucket_map.buckets, bucket_map.indexer.multiplicities() / 30
    expected = (buckets[:, None] == buckets) * np.outer(chances, chances) / np.bincount(buckets, chances)[buckets]
    assert np.bincount(15 * first + second, minlength=225) / 200_000 == pytest.approx(expected.ravel(), abs=0.002)


def test_line_distances_agree_with_pot(holdem20, runner):
    features = Features(holdem20, GAME, 50)
    pairs = tuple(np.random.default_rng(0).integers(27290, size=(2, 40)))
    left, right = (np.diff(prefix_sums(features, 2, side), prepend=0) for side in pairs)
    bins = np.arange(50.0)
    expected = [ot.wasserstein_1d(bins, bins, a, b) for a, b in zip(left, right, strict=True)]
    assert distortion.last_round_emds(features, 2, pairs, runner) == pytest.approx(expected)
    equities = features.outcomes(3) @ np.array([1, 0.5]) / GAME.opponent_holes
    left, right = (50 * equities[children_of(GAME, 2, side)] for side in pairs)
    expected = [ot.wasserstein_1d(a, b) for a, b in zip(left, right, strict=True)]
    assert potential_emds(features, 2, pairs, runner) == pytest.approx(expected)


def test_potential_emds_agree_with_pot(holdem20, runner):
    features = Features(holdem20, GAME, 50)
    pairs = tuple(np.random.default_rng(0).integers(7760, size=(2, 40)))
    left, right = (prefix_sums(features, 2, children_of(GAME, 1, side)) for side in pairs)
    expected = [ot.emd2([], [], np.abs(a[:, None] - b).sum(axis=2)) for a, b in zip(left, right, strict=True)]
    assert potential_emds(features, 1, pairs, runner) == pytest.approx(expected)
