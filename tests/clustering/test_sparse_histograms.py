"""K-means of sparse histograms: the two EMDs, their lower bound, and the three kinds of centre."""

import numpy as np
import ot
import pytest

from abstraction_cli.clustering import histogram_space, pair_costs
from abstraction_cli.clustering.cumulative import cumulative_rows
from abstraction_cli.clustering.ground import Embedding, GroundMetric
from abstraction_cli.clustering.histogram_space import HistogramSpace, cluster_sparse_histograms
from abstraction_cli.clustering.lloyd import Schedule, group_by_label
from abstraction_cli.clustering.medoids import MedoidSpace
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import as_rows
from abstraction_cli.kernels import sparse, transport
from abstraction_cli.runtime.blocks import Runner
from tests import plain


def every_cost(points, centres, ground, *, exact):
    """[points, centres], with no pruning."""
    pairs = np.arange(len(centres) + 1) * len(points), np.tile(np.arange(len(points)), len(centres))
    return (
        pair_costs.pair_costs(points, centres, ground, exact=exact, pairs=pairs, runner=Runner())
        .reshape(len(centres), -1)
        .T
    )


def problem(count, bins=60, width=12, dimensions=10, metric="l1"):
    """Up to `count` distinct random histograms, their weights, and a ground distance."""
    random = np.random.default_rng(count)
    vectors = as_rows(np.linspace(0, 6000, bins)[:, None] + random.integers(0, 1500, (bins, dimensions)))
    rows = (random.integers(0, bins, (count, 1)) + random.normal(0, bins / 6, (count, width))).clip(0, bins - 1)
    rows = np.unique(np.sort(rows.astype(np.uint16)), axis=0)
    return (
        SparseHistograms.of_rows(rows, Runner()),
        random.integers(1, 25, len(rows)),
        GroundMetric.of_vectors(vectors, Runner(), metric=metric, unit=1),
    )


def space_and_centres(count, centres, *, exact=False, **more):
    points, weights, ground = problem(count, **more)
    space = HistogramSpace(points, weights, ground, Runner(), exact=exact)
    return space, space.first_centres((np.arange(len(points)) * centres // len(points)).astype(np.int32), centres)


@pytest.mark.parametrize("exact", [False, True])
def test_the_toy_example_of_the_paper(exact):
    # Ganzfried and Sandholm 2014, section 2.1: states B, D and E. Signal 1 always reaches B; signal 2 reaches D or E.
    states = np.array([[1, 0, 0, 0, 1], [2, 0, 0, 0, 0], [0, 0, 0, 0, 2]], np.uint8)
    assert np.array_equal(2 * states[0], states[1] + states[2])  # the final histograms cannot tell them apart
    rows, one = cumulative_rows(states, 2, Runner())
    ground = GroundMetric.of_vectors(rows, Runner(), metric="l1", unit=1 / one)
    signals = SparseHistograms.of_rows(np.array([[0, 0], [1, 2]], np.uint16), Runner())
    distances = every_cost(signals, signals, ground, exact=exact) * ground.unit / signals.total
    assert distances == pytest.approx(np.array([[0, 2], [2, 0]]), abs=2e-4)


@pytest.mark.parametrize(("bins", "width", "centres"), [(60, 12, 6), (500, 150, 2), (3, 2, 2), (17, 5, 3)])
def test_greedy_is_algorithm_2(vector_path, bins, width, centres):
    space, means = space_and_centres(24 if bins > 100 else 45, centres, bins=bins, width=width)
    ground = space.ground.distances.tolist()
    found = every_cost(space.points, means, space.ground, exact=False)
    for (row, centre), cost in list(np.ndenumerate(found))[:: 1 + bins // 100]:
        assert cost == plain.greedy_emd(plain.entries(space.points, row), plain.entries(means, centre), ground)


@pytest.mark.parametrize("exact", [False, True])
def test_pairs_within_their_limits_are_found_with_their_costs(vector_path, monkeypatch, exact):
    monkeypatch.setattr(pair_costs, "BLOCK_ENTRIES", 1000)
    space, means = space_and_centres(70, 9)
    costs = every_cost(space.points, means, space.ground, exact=exact)
    limits, pairs = np.sort(costs)[:, 4], np.argwhere(np.ones_like(costs)).astype(np.int32)
    pairs = np.random.default_rng(0).permutation(pairs[pairs[:, 1] != 3]).T.copy()
    blocks = pair_costs.pairs_within(
        space.points, means, space.ground, exact=exact, pairs=pairs, limits=limits, runner=Runner()
    )
    assert sorted(each for block in blocks for each in zip(*block, strict=True)) == [
        (row, centre, costs[row, centre]) for row, centre in np.argwhere(costs <= limits[:, None]) if centre != 3
    ]


@pytest.mark.parametrize(
    ("rows", "columns", "top"), [(47, 47, 2000), (47, 47, 3), (1, 9, 50), (9, 1, 50), (150, 33, 2**24)]
)
def test_exact_transport_agrees_with_pot(vector_path, rows, columns, top):
    random = np.random.default_rng(rows)
    costs = random.integers(0, top, (30, rows, columns)).astype(np.int32)
    supplies, demands = (random.multinomial(94, np.ones(size) / size, 30).astype(np.int32) for size in (rows, columns))
    if rows == columns:
        supplies[:15] = demands[:15] = 1
    found = np.empty(30, np.int64)
    transport.solve_matrices(costs, supplies, demands, found)
    theirs = [
        ot.emd2(*(side.astype(float) for side in problem)) for problem in zip(supplies, demands, costs, strict=True)
    ]
    assert found.tolist() == np.rint(theirs).tolist()


def test_exact_costs_of_histograms_agree_with_pot(vector_path):
    space, means = space_and_centres(20, 4)
    for (row, centre), cost in np.ndenumerate(every_cost(space.points, means, space.ground, exact=True)):
        (a, supplies), (b, demands) = (
            np.array(plain.entries(space.points, row)).T,
            np.array(plain.entries(means, centre)).T,
        )
        assert cost == round(ot.emd2(supplies * 1.0, demands * 1.0, space.ground.distances[np.ix_(a, b)] * 1.0))


@pytest.mark.parametrize(
    ("dimensions", "metric"), [(1, "l1"), (10, "l1"), (49, "l1"), (8, "squared-l2"), (3, "squared-l2")]
)
def test_the_bound_is_at_most_the_exact_cost_which_is_at_most_the_greedy_one(vector_path, dimensions, metric):
    space, means = space_and_centres(150, 25, dimensions=dimensions, metric=metric)
    exact, greedy = (every_cost(space.points, means, space.ground, exact=kind) for kind in (True, False))
    embedding = Embedding(space.ground)
    gaps = np.abs(space.vectors[:, None].astype(int) - embedding.of(means, Runner())).sum(axis=2)
    radii = embedding.radii(exact, means.total)
    assert (gaps <= radii).all()
    assert np.median(gaps / radii) > 0.8
    assert (exact <= greedy).all()


@pytest.mark.parametrize(("cells", "width"), [(2, 1), (8, 8), (8, 47), (64, 5), (10, 100)])
def test_an_embedding_is_the_means_of_equal_slices_of_the_mass(vector_path, cells, width):
    random = np.random.default_rng(cells)
    rows, values = np.sort(random.integers(0, 50, (40, width), np.uint16)), random.integers(-8000, 8000, (50, 3))
    places, out = np.argsort(np.argsort(values, axis=0), axis=0).astype(np.uint16), np.empty((40, 3 * cells), np.int16)
    ranked = np.ascontiguousarray(np.sort(values, axis=0).T, np.int32)
    sparse.embed(
        SparseHistograms.of_rows(rows, Runner()), 0, places=places, values=ranked, cells=cells, divisor=1, out=out
    )
    quantiles = np.repeat(np.sort(values[rows].transpose(0, 2, 1)), cells, axis=2)
    assert np.abs(out - quantiles.reshape(40, -1, width).mean(axis=2)).max() <= 0.5 + 1e-9


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("metric", ["l1", "squared-l2"])
def test_pruned_assignment_equals_brute_force(vector_path, monkeypatch, exact, metric):
    monkeypatch.setattr(histogram_space, "_PAIRS_AT_ONCE", 2000)
    monkeypatch.setattr(pair_costs, "BLOCK_ENTRIES", 1000)
    space, centres = space_and_centres(600, 40, exact=exact, metric=metric)
    for _ in range(3):
        expected = every_cost(space.points, centres, space.ground, exact=exact)
        labels, costs = space.assign(centres)
        assert np.array_equal(labels, expected.argmin(axis=1))
        assert np.array_equal(costs, expected.min(axis=1))
        labels[:40] = np.arange(40)
        centres = space.move(centres, labels)


@pytest.mark.parametrize("metric", ["l1", "squared-l2"])
def test_a_shortlist_never_loses_to_the_guess_and_finds_most_of_the_gain(metric):
    space, _ = space_and_centres(4000, 1, metric=metric)
    found = cluster_sparse_histograms(space, 60, rough=Schedule(1, 20, 0, 0), refining=Schedule(1, 1, 0, 0))
    every, points = every_cost(space.points, found.centres, space.ground, exact=False), np.arange(len(space.points))
    assert not space.shortlists
    space.shortlists = True
    labels, costs = space.assign(found.centres, found.labels)
    guessed = every[points, found.labels]
    assert np.array_equal(costs, every[points, labels])
    assert (costs <= guessed).all()
    assert (guessed - costs) @ space.weights > 0.7 * (guessed - every.min(axis=1)) @ space.weights > 0


def test_a_mean_is_within_one_unit_of_mass():
    points, weights, _ = problem(200)
    labels = (np.arange(len(points)) % 3).astype(np.int32)
    means = points.means(weights, group_by_label(labels, 3), Runner(), n_bins=60, total=points.total)
    dense = np.zeros((len(points) + 3, 60))
    for row, entries in enumerate(
        [*(plain.entries(points, i) for i in range(len(points))), *(plain.entries(means, k) for k in range(3))]
    ):
        dense[row, [bin_ for bin_, _ in entries]] = [mass for _, mass in entries]
    for label in range(3):
        expected = np.average(dense[:-3][labels == label], axis=0, weights=weights[labels == label])
        assert np.abs(dense[label - 3] - expected).max() <= 1
        assert dense[label - 3].sum() == points.total


@pytest.mark.parametrize("width", [12, 100])
def test_barycentre_passes_only_lower_the_cost(runner, width):
    points, weights, ground = problem(400, width=width)
    space = HistogramSpace(points, weights, ground, runner, exact=True)
    found = cluster_sparse_histograms(space, 12, rough=Schedule(1, 1, 0, 0), refining=Schedule(1, 6, 0, 0))
    assert list(found.costs) == sorted(found.costs, reverse=True)
    assert found.costs[-1] < found.costs[0]
    assert sorted(set(found.labels)) == list(range(12))


@pytest.mark.parametrize("dimensions", [2, 3, 8, 13, 24])
def test_the_l2_bound_keeps_every_pair_within_its_exact_cost_and_drops_others(dimensions):
    random = np.random.default_rng(dimensions)
    ground = GroundMetric.of_vectors(
        as_rows(random.integers(0, 8000, (40, dimensions))), Runner(), metric="squared-l2", unit=1
    )
    points = SparseHistograms.of_rows(np.sort(random.integers(0, 40, (120, 1 + dimensions % 3), np.uint16)), Runner())
    embedding = Embedding(ground)
    vectors, exact = embedding.of(points, Runner()), every_cost(points, points, ground, exact=True)
    pairs = np.stack(np.divmod(np.arange(exact.size), 120), axis=1).astype(np.int32)
    own = np.stack([np.arange(exact.size), pairs[:, 1]], axis=1).astype(np.int32)  # each pair as a row of its own
    radii = embedding.radii(exact.ravel(), points.total)
    assert len(embedding.narrowed(vectors[pairs[:, 0]], vectors, radii, own)) == len(own)
    gaps = np.abs(vectors[pairs[:, 0]].astype(int) - vectors[pairs[:, 1]]).sum(axis=1).astype(np.int32)
    assert len(embedding.narrowed(vectors[pairs[:, 0]], vectors, gaps, own)) < len(own) / 2


@pytest.mark.parametrize("exact", [False, True])
def test_medoids_are_members_and_only_lower_the_cost(runner, exact):
    points, weights, ground = problem(400)
    found = cluster_sparse_histograms(
        MedoidSpace(points, weights, ground, runner, exact=exact),
        12,
        rough=Schedule(1, 1, 0, 0),
        refining=Schedule(1, 6, 0, 0),
    )
    assert list(found.costs) == sorted(found.costs, reverse=True)
    assert found.costs[-1] < found.costs[0]
    for label in range(12):
        members = np.flatnonzero(found.labels == label)
        totals = weights[members] @ every_cost(points.take(members), points.take(members), ground, exact=exact)
        own = [plain.entries(points, row) for row in members].index(plain.entries(found.centres, label))
        assert totals[own] <= 1.1 * totals.min()


def test_coarsening_moves_light_entries_to_their_nearest():
    ground = GroundMetric.of_vectors(as_rows(np.array([[0], [10], [100], [110], [500]])), Runner(), metric="l1", unit=1)
    histograms = SparseHistograms(
        np.array([0, 5, 6]), np.array([[0, 9], [1, 1], [2, 2], [3, 7], [4, 1], [4, 20]], np.uint16), 20
    )
    coarse = histograms.coarsened(2, ground.distances)
    assert [plain.entries(coarse, row) for row in (0, 1)] == [[[0, 10], [3, 10]], [[4, 20]]]
