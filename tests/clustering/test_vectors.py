"""K-means of vectors: the pruned searches against brute force, seeding, centres, and when passes stop."""

import numpy as np
import pytest

from abstraction_cli.clustering import vectors
from abstraction_cli.clustering.distinct import DistinctRows
from abstraction_cli.clustering.lloyd import Schedule, refill_empty, run_passes
from abstraction_cli.clustering.merging import merge_clusters
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE, Tiled, as_rows, squared_scale
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors
from abstraction_cli.runtime.blocks import Runner


def all_distances(rows, centres, metric):
    gaps = np.abs(rows[:, None].astype(np.int64) - centres)
    return (gaps * gaps if metric == "squared-l2" else gaps).sum(axis=2)


def random_rows(random, count, width, metric, *, coarse=False):
    """Rows near the diagonal, so that pruning bites. Coarse ones tie often, and reach both ends of the range."""
    low, high = (0, squared_scale(width + 1)) if metric == "squared-l2" else (-LARGEST_COORDINATE, LARGEST_COORDINATE)
    unit = (random.random((count, 1)) + random.normal(0, 0.1, (count, width))).clip(0, 1)
    return as_rows(low + (np.rint(unit * 2) / 2 if coarse else unit) * (high - low))


@pytest.mark.parametrize("metric", ["l1", "squared-l2"])
@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize(("width", "centres"), [(1, 40), (3, 1), (8, 333), (49, 200), (18, 1100), (64, 16), (130, 17)])
def test_pruned_search_equals_brute_force(vector_path, metric, coarse, width, centres):
    random = np.random.default_rng(width)
    rows, centres = (random_rows(random, count, width, metric, coarse=coarse) for count in (500, centres))
    expected, tiled = all_distances(rows, centres, metric), Tiled(centres, metric=metric)
    labels, costs = tiled.nearest(rows)
    assert np.array_equal(labels, expected.argmin(axis=1))
    assert np.array_equal(costs, expected.min(axis=1))
    assert np.array_equal(tiled.distances(rows), expected)
    for reach in (0, int(np.median(costs)), 2**31 - 1) * (width <= 8):
        found = tiled.nearest_among(rows[:39], random.permutation(39), expected[:39].min(axis=0), reach)
        assert np.array_equal(found, labels[:39])
    if len(centres) > 1:
        between = all_distances(centres, centres, metric) + np.diag([2**40] * len(centres))
        assert np.array_equal(tiled.nearest_others(), [between.argmin(axis=1), between.min(axis=1)])
    if metric == "l1":
        assert np.array_equal(tiled.distances_to(rows, labels), costs)
        radii = np.sort(expected)[:, len(centres) // 4].astype(np.int32)
        inside = (expected <= radii[:, None]) & (np.arange(len(centres)) != labels[:, None])
        wanted = np.column_stack([*np.nonzero(inside), expected[inside]])
        assert sorted(tiled.within(rows, radii, labels).tolist()) == wanted.tolist()


@pytest.mark.parametrize("metric", ["l1", "squared-l2"])
def test_seeding_is_k_means_plus_plus(vector_path, metric):
    random = np.random.default_rng(0)
    rows = np.unique(random_rows(random, 1500, 6, metric), axis=0)
    rows = rows[np.argsort(rows.sum(axis=1), kind="stable")]
    weights = random.integers(1, 25, len(rows))
    found = VectorSpace(rows, weights, Runner(), metric=metric).seed(300, np.random.default_rng(1))
    expected, costs = [], None
    for uniform in np.random.default_rng(1).random(300):
        running = np.cumsum(weights if costs is None else weights * costs)
        expected.append(np.searchsorted(running, uniform * running[-1], side="right"))
        fresh = all_distances(rows, rows[expected[-1:]], metric)[:, 0]
        costs = fresh if costs is None else np.minimum(costs, fresh)
    assert np.array_equal(found, rows[expected])


@pytest.mark.parametrize("width", [4, 8, 12, 32, 36])
def test_runs_with_many_equal_rows_get_their_nearest_centres(vector_path, width):
    random = np.random.default_rng(width)
    rows, centres = (random_rows(random, count, width, "squared-l2") for count in (3000, 70))
    rows = rows[random.integers(len(rows), size=9000) // random.choice([1, 300], 9000)]
    expected = all_distances(rows, centres, "squared-l2").argmin(axis=1)
    for run in (1, 700, 9000):
        assert np.array_equal(Tiled(centres, metric="squared-l2").nearest_in_runs(rows, run), expected)


@pytest.mark.parametrize("metric", ["l1", "squared-l2"])
def test_merging_joins_the_light_and_the_near_first(metric):
    centres, weights = as_rows(np.array([[0], [90], [1000], [1040], [3000], [3010]])), np.array([1, 2, 90, 90, 1, 4.0])
    assert merge_clusters(centres, weights, 6, metric)[:, 0].tolist() == centres[:, 0].tolist()
    assert merge_clusters(centres, weights, 4, metric)[:, 0].tolist() == [60, 1000, 1040, 3008]
    assert merge_clusters(centres, weights, 1, metric)[0, 0] == pytest.approx(
        np.average(centres[:, 0], weights=weights), abs=1
    )


def test_a_merged_start_is_far_cheaper_and_ends_near_a_long_run(runner, monkeypatch):
    random = np.random.default_rng(0)
    rows = np.unique(as_rows(8000 * random.random((40_000, 3)) ** 4), axis=0)
    space, schedule = (
        VectorSpace(rows, np.ones(len(rows), np.int64), runner, metric="squared-l2"),
        Schedule(2, 50, 0.001, 0),
    )
    plain = cluster_vectors(space, 300, schedule, "")
    monkeypatch.setattr(vectors, "LEAST_SAMPLE_ROWS", 100)
    merged = cluster_vectors(space, 300, schedule, "")
    assert merged.costs[0] < plain.costs[2]
    assert len(merged.costs) < len(plain.costs) / 3
    assert min(merged.costs) < min(plain.costs) * 1.02  # smooth points like these gain the least from merging
    means = [rows[merged.labels == label].mean(axis=0) for label in range(300)]
    assert np.abs(merged.centres - means).max() <= 0.5  # only the centres between passes overshoot


def test_a_centre_is_the_weighted_mean(runner):
    space = VectorSpace(
        as_rows(np.array([[0], [100], [-50], [-61]])), np.array([3, 1, 10**6, 3 * 10**6]), runner, metric="l1"
    )
    assert space.move(np.zeros((2, 2), np.int16), np.array([0, 0, 1, 1], np.int32))[:, 0].tolist() == [25, -58]


def test_later_centres_are_the_means_however_many_rows_have_moved(runner):
    random = np.random.default_rng(0)
    rows, weights = as_rows(random.integers(-8000, 8000, (600, 5))), random.choice([1, 24, 32767, 32768, 10**7], 600)
    space, labels = VectorSpace(rows, weights, runner, metric="l1"), np.zeros(600, np.int32)
    for count, moved in [(7, 600), (7, 20), (7, 0), (7, 90), (7, 400), (8, 20), (8, 1)]:
        labels[random.choice(600, moved, replace=False)] = random.integers(count, size=moved)
        labels[:count] = np.arange(count)
        means = [np.average(rows[labels == k], axis=0, weights=weights[labels == k]) for k in range(count)]
        assert np.abs(space.move(rows[:count], labels) - means).max() <= 0.5


@pytest.mark.parametrize("sampled", [False, True])
def test_separate_clumps_are_found(runner, monkeypatch, sampled):
    if sampled:
        monkeypatch.setattr(vectors, "LEAST_SAMPLE_ROWS", 100)
    random = np.random.default_rng(0)
    clumps = np.arange(3000) % 10
    rows = as_rows(800 * clumps[:, None] + random.integers(0, 30, (3000, 6)))
    found = cluster_vectors(
        VectorSpace(rows, np.ones(3000, np.int64), runner, metric="squared-l2"), 10, Schedule(3, 20, 0, 0), ""
    )
    assert len(set(zip(clumps, found.labels, strict=True))) == len(set(found.labels)) == 10


def test_more_restarts_never_cost_more(runner):
    space = VectorSpace(
        random_rows(np.random.default_rng(0), 2000, 8, "l1"), np.ones(2000, np.int64), runner, metric="l1"
    )
    costs = [min(cluster_vectors(space, 30, Schedule(restarts, 30, 0, 0), "").costs) for restarts in (1, 4, 25)]
    assert costs[0] >= costs[1] >= costs[2]
    assert costs[0] > costs[2]


class Scripted:
    """A space whose passes cost what the script says."""

    weights, runner = np.ones(2, np.int64), Runner()

    def __init__(self, costs):
        self.costs = costs

    def assign(self, step, guess):
        return np.array([step % 2, 1 - step % 2], np.int32), np.full(2, self.costs[step])

    def move(self, step, labels):
        return step + 1


@pytest.mark.parametrize(
    ("costs", "passes", "ran", "best"),
    [([100, 90, 95, 1], 9, 3, 1), ([1000, 900, 899, 1], 9, 3, 2), ([100, 90, 80, 70], 2, 2, 1), ([0, 0], 9, 1, 0)],
)
def test_the_stop_rule_and_the_best_pass(costs, passes, ran, best):
    found = run_passes(Scripted(costs), lambda: (0, None), 2, Schedule(1, passes, 0.01, 0))
    assert (list(found.costs), found.labels[0], found.centres) == (costs[:ran], best % 2, best + 1)


def test_empty_buckets_take_the_costliest_points_that_can_be_spared():
    labels = np.array([0, 1, 1, 1, 1], np.int32)
    refill_empty(labels, np.array([99, 5, 7, 1, 2]), np.array([1, 1, 1, 1, 3]), 4)
    assert labels.tolist() == [0, 1, 3, 1, 2]


def test_settled_centres_are_each_the_nearest_of_some_row(runner):
    rows = as_rows(np.arange(20)[:, None] * 10)
    space = VectorSpace(rows, np.ones(20, np.int64), runner, metric="squared-l2")
    assert len(set(space.assign(space.settle(np.zeros((19, 2), np.int16)))[0])) == 19


@pytest.mark.parametrize(("width", "kind"), [(1, np.uint8), (3, np.uint16), (8, np.int16), (13, np.uint8)])
@pytest.mark.parametrize("coming", [0, 20, 9000, 10**15])
def test_distinct_rows_across_blocks(width, kind, coming):
    rows = np.random.default_rng(0).integers(0, 3, (9000, width)).astype(kind)
    table = DistinctRows(coming)
    ids = np.concatenate([table.add(block) for block in np.split(rows, [0, 1, 10, 500, 4000])])
    assert np.array_equal(table.rows[ids], rows)
    assert np.array_equal(table.rows, rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])])
