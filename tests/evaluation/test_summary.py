"""A round's record with no solver, against the same measures taken plainly."""

import numpy as np
import ot
import pytest

from abstraction_cli.evaluation import approximation
from abstraction_cli.evaluation.measures.buckets import Buckets
from abstraction_cli.evaluation.results import to_json
from abstraction_cli.features.files import Features
from abstraction_cli.games.children import children_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.survey import plan_survey
from tests import plain
from tests.support import build

GAME = load_game("holdem-20")


def survey(plan, runner, samples, seed):
    return map(to_json, Buckets(samples).run(plan.maps, plan.features, runner, seed=seed))


def test_balance_and_equity_error_match_the_whole_map(holdem20, runner):
    features, maps = Features(holdem20, GAME, 50), MapFolder(holdem20)
    for round_, record in enumerate(survey(plan_survey(holdem20, None), runner, samples=50_000, seed=0)):
        buckets, weights = maps.require(round_).buckets, features.multiplicities(round_) * 1.0
        equities = features.outcomes(round_) @ np.array([1, 0.5]) / GAME.showdowns(round_)
        sizes = np.bincount(buckets, weights)
        error = np.average(
            (equities - (np.bincount(buckets, weights * equities) / sizes)[buckets]) ** 2, weights=weights
        )
        assert record["equity_error"] == pytest.approx(error**0.5, abs=2 * record["equity_error_margin"] + 1e-12)
        assert record["greatest_probability"] == pytest.approx(sizes.max() / sizes.sum())
        assert record["effective_buckets"] == pytest.approx(np.prod((sizes / sizes.sum()) ** -(sizes / sizes.sum())))
        assert (record["emd"] is None) == (round_ == 3)
        assert ("greedy_error" in record) == (round_ == 1)


def test_the_measures_tell_methods_apart(holdem20, holdem20_copy, runner):
    rounds = {"flop": {"method": "ehs", "buckets": 50}, "turn": {"method": "emd", "buckets": 50}}
    build(holdem20_copy, "holdem-20", river={"method": "ochs", "buckets": 50}, **rounds)
    aware, plain_equity = (
        list(survey(plan_survey(each, None), runner, samples=5000, seed=0))[1] for each in (holdem20, holdem20_copy)
    )
    assert plain_equity["equity_error"] < aware["equity_error"] / 2
    assert aware["emd"] < aware["potential_emd"] < plain_equity["potential_emd"] / 2


@pytest.mark.full
def test_the_approximation_errors_match_a_plain_experiment(holdem20, runner, monkeypatch):
    monkeypatch.setattr(approximation, "NEAR_SHARE_OF_BINS", 0.15)
    record = list(survey(plan_survey(holdem20, None), runner, samples=100_000, seed=0))[1]
    features, turn = Features(holdem20, GAME, 50), MapFolder(holdem20).require(2)
    # The ground distance is the EMD between the turn buckets' centres. A flop hand has 15 turns and 105 final boards.
    centres = np.cumsum(turn.file.read("centres", "f", (None, None)), axis=1)
    ground = np.abs(centres[:, None] - centres).sum(axis=2)
    weights, flop = features.multiplicities(1), features.histograms(1)
    errors = []
    for pair in np.random.default_rng(5).choice(len(weights), (2500, 2), p=weights / weights.sum()):
        a, b = (np.bincount(row, minlength=50) for row in turn.buckets[children_of(GAME, 1, pair)])
        if 0 < (exact := ot.emd2(a * 1.0, b * 1.0, ground) / 15) < 7.5:
            greedy = (
                plain.greedy_emd(*([(i, n) for i, n in enumerate(side) if n] for side in (a, b)), ground * 1e6) / 15e6
            )
            final = np.abs(np.subtract(*np.cumsum(flop.counts[flop.row_of_class[pair]], axis=1, dtype=int))).sum() / 105
            errors.append([abs(greedy / exact - 1), abs(final / exact - 1)])
    assert record["near_pairs"] / 50_000 == pytest.approx(len(errors) / 2500, rel=0.1)
    assert [record["greedy_error"], record["distribution_aware_error"]] == pytest.approx(
        np.mean(errors, axis=0), rel=0.15
    )
