"""Sharing a budget of clusters among groups of points, against an integer program and brute force."""

import itertools

import numpy as np
import pytest

from abstraction_cli.clustering import splitting
from abstraction_cli.clustering.allocation import allocate
from abstraction_cli.clustering.line import least_errors
from abstraction_cli.clustering.lloyd import Schedule
from abstraction_cli.clustering.splitting import LineGroup, VectorGroup, split_groups
from abstraction_cli.clustering.tiles import as_rows
from tests.plain import least_by_milp


def squared_error(points, weights, labels):
    points = points.reshape(len(points), -1).astype(float)
    means = np.array([np.average(points[labels == k], 0, weights[labels == k]) for k in range(labels.max() + 1)])
    return float(np.square(points - means[labels]).sum(axis=1) @ weights)


@pytest.mark.parametrize("seed", range(24))
def test_allocation_agrees_with_milp(seed):
    random = np.random.default_rng(seed)
    # Jagged falls, many ties, and long plateaus before a cliff: none is convex.
    fall = [random.random, lambda n: random.integers(0, 3, n), lambda n: 100 * random.random(n) ** 12][seed % 3]
    errors = [np.cumsum(fall(size).astype(float))[::-1] for size in random.integers(1, 14, random.integers(2, 40))]
    most = sum(map(len, errors))
    for budget in (len(errors), int(random.integers(len(errors), most + 1)), most + 5):
        shares = allocate(errors, budget)
        assert shares.sum() == min(budget, most)
        assert sum(each[share - 1] for each, share in zip(errors, shares, strict=True)) == pytest.approx(
            least_by_milp(errors, budget), abs=1e-6
        )


def test_allocation_takes_the_cliff_that_greed_would_miss():
    # The first group gains nothing from a second cluster, and 10 from a third. By hand: 0 + 5 beats 10 + 0 and 10 + 2.
    assert allocate([np.array([10.0, 10, 0]), np.array([5.0, 2, 0])], 4).tolist() == [3, 1]


def line_group(random, size):
    return LineGroup(np.sort(random.choice(10**6, size, replace=False)), random.integers(1, 1000, size))


def test_the_error_of_every_count_is_the_least_over_all_cuts(runner):
    group = line_group(np.random.default_rng(0), 10)
    least = [
        min(
            squared_error(group.values, group.weights, np.searchsorted(cuts, np.arange(10), side="right"))
            for cuts in itertools.combinations(range(1, 10), count)
        )
        for count in range(10)
    ]
    assert least_errors(group.values, group.weights, 10, runner) == pytest.approx(least, abs=0.1)


@pytest.mark.parametrize("budget", [6, 7, 30, 90])
def test_short_error_curves_give_the_same_shares_as_whole_ones(runner, budget):
    random = np.random.default_rng(budget)
    groups = [line_group(random, size) for size in (1, 2, 40, 50, 9, 30)]
    groups[3].weights[:] *= 10**5  # so that its share is far above the mean
    shares, labels, error = split_groups(groups, budget, runner, "")
    whole = [np.array(least_errors(each.values, each.weights, len(each.values), runner)) for each in groups]
    assert shares.tolist() == allocate(whole, budget).tolist()
    assert sum(
        squared_error(each.values, each.weights, own) for each, own in zip(groups, labels, strict=True)
    ) == pytest.approx(error)


def test_vector_groups_get_their_own_blobs(runner):
    random, groups = np.random.default_rng(1), []
    for number, blobs in enumerate((2, 9, 1)):
        rows = np.repeat(random.integers(0, 8000, (blobs, 5)), 30, axis=0) + random.integers(0, 40, (30 * blobs, 5))
        groups.append(VectorGroup(as_rows(rows), random.integers(1, 9, len(rows)), Schedule(2, 50, 0.001, 0), number))
    shares, labels, error = split_groups(groups, 12, runner, "")
    assert shares.tolist() == [2, 9, 1]
    assert all((own.reshape(-1, 30) == own[::30, None]).all() for own in labels)
    assert sum(
        squared_error(each.rows, each.weights, own) for each, own in zip(groups, labels, strict=True)
    ) == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("width", [1, 6, 41])
def test_the_kernel_for_few_centres_gives_the_curve_of_the_general_loop(vector_path, runner, monkeypatch, width):
    random = np.random.default_rng(width)
    rows = np.unique(as_rows(random.integers(-3, 9, (333, width)) * 500), axis=0)
    group = VectorGroup(rows, random.choice([1, 24, 4000], len(rows)), Schedule(2, 20, 0.001, 0), 0)
    fast = group.extend_curve(group.extend_curve([], 4, runner), 11, runner)
    monkeypatch.setattr(splitting, "_FEW_CENTRES", 0)
    general = group.extend_curve([], 11, runner)
    assert [(error, centres.tolist()) for error, centres in fast] == [
        (error, centres.tolist()) for error, centres in general
    ]
