"""Buckets that share a row must be alike in more than their strength."""

import numpy as np
import pytest

from abstraction_cli.maps.bucket_map import MapData, write_map
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.solving.sampled.ranking import sharing_order
from abstraction_cli.strategies.builds import playable
from tests.support import assert_refused, run


def spread(points, order, size):
    """The mean squared distance from a point to the mean of those that share its row."""
    runs = points[order[: len(order) // size * size]].reshape(-1, size, points.shape[1])
    return runs.var(axis=1).sum(axis=1).mean()


@pytest.mark.parametrize("count", [1, 2, 3, 5, 64, 100, 257])
def test_every_bucket_gets_one_place(count):
    assert sorted(sharing_order(np.random.default_rng(0).random((count, 3)))) == list(range(count))


def test_draws_and_made_hands_of_equal_strength_are_kept_apart():
    random = np.random.default_rng(0)
    is_draw = random.permutation(1024) < 512
    points = np.stack([np.linspace(0, 1, 1024), 0.4 * is_draw + random.normal(0, 0.01, 1024)], axis=1)
    by_row = is_draw[sharing_order(points)].reshape(-1, 16)
    assert (by_row.all(axis=1) | ~by_row.any(axis=1)).mean() > 0.8


@pytest.mark.parametrize("round_", [1, 2, 3], ids=["potential-emd", "emd", "ochs"])
def test_a_builds_buckets_share_rows_with_nearer_ones_than_by_strength(holdem20, round_):
    maps = MapFolder(holdem20)
    points = playable(maps).abstraction[round_].points
    by_strength = np.argsort(maps.require(round_).equities)
    assert points.shape[1] > 1
    assert spread(points, sharing_order(points), 2) < 0.8 * spread(points, by_strength, 2)


@pytest.mark.parametrize(
    ("kind", "value"),
    [("histogram", np.nan), ("histogram", -0.1), ("histogram", 1.1), ("histogram", -1e-12), ("ranges", 1 + 1e-12)],
)
def test_a_solve_refuses_centres_that_are_not_probabilities(holdem20_copy, kind, value):
    flop = MapFolder(holdem20_copy).require(1)
    centres = np.full((flop.n_buckets, 2), 0.5)
    centres[3, 1] = value
    datasets = {**flop.data(centres=False).datasets, "centres": centres, "range_weights": np.full(2, 0.5)}
    write_map(flop.file.path, flop.recipe, MapData(kind, datasets))
    assert_refused(run("solve", holdem20_copy, "--sampled", "--iterations", 1000), "flop.h5", "outside 0 to 1")
