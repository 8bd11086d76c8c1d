import numpy as np
import ot
import pytest

from abstraction_cli.evaluation.distortion import children_of, emd_to_centre, pairs_within_buckets, potential_emds
from abstraction_cli.features.files import Features
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.bucket_map import BucketMap

GAME = load_game("holdem-20")


def cumulative(features, round_, classes):
    histograms = features.histograms(round_)
    return np.cumsum(histograms.counts[histograms.row_of_class[classes]], axis=-1) / GAME.final_boards(round_)


def test_emd_to_the_centre(holdem20):
    features, buckets = Features(holdem20, GAME, 50), BucketMap(holdem20 / "flop.h5").buckets
    rows, weights = cumulative(features, 1, slice(None)), features.multiplicities(1) * 1.0
    centres = np.array([np.average(rows[buckets == k], axis=0, weights=weights[buckets == k]) for k in range(50)])
    expected = np.average(np.abs(rows - centres[buckets]).sum(axis=1), weights=weights)
    assert emd_to_centre(features, 1, buckets) == pytest.approx(expected)


def test_pairs_are_drawn_by_weight_inside_a_bucket():
    first, second = pairs_within_buckets(np.array([1, 0, 1], np.uint8), np.array([1, 4, 3], np.uint8), 80_000, 0)
    shares = np.bincount(3 * first + second, minlength=9).reshape(3, 3) / 80_000
    assert shares == pytest.approx(np.array([[1, 0, 3], [0, 16, 0], [3, 0, 9]]) / 32, abs=0.006)


def test_potential_emds_agree_with_pot(holdem20, runner):
    features = Features(holdem20, GAME, 50)
    pairs = tuple(np.random.default_rng(0).integers(7760, size=(2, 40)))
    left, right = (cumulative(features, 2, children_of(GAME, 1, side)) for side in pairs)
    expected = [ot.emd2([], [], np.abs(a[:, None] - b).sum(axis=2)) for a, b in zip(left, right, strict=True)]
    assert potential_emds(features, 1, pairs, runner) == pytest.approx(expected)
