"""The estimate from some flops, against the whole best response on a reduced deck."""

import functools

import numpy as np
import pytest

from abstraction_cli.evaluation.measures.exploitability import difference_of, estimate_of
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import RoundBuckets, unabstracted
from abstraction_cli.solving.response import flop_sample
from abstraction_cli.solving.response.exploitability import FirstRound, best_response_values, flop_count, flops_of
from abstraction_cli.solving.response.flop_luck import BINS, equity_steps, mean_bin_counts, percentile_bins
from abstraction_cli.solving.response.flop_sample import estimate_from, sample_best_response, stratified_flops
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.solving.strategy import Strategy
from tests.plain_play import fixed_strategy
from tests.support import make_game

BETTING = {"blinds": [2, 1], "first_player": [2, 1, 1], "bet_sizes": [2, 2, 4], "max_bets": [3, 1, 1]}
GAME = make_game("9TJQKA", 4, 2, [0, 3, 1], betting=BETTING)
SAMPLES = 60


def solved(buckets):
    """A short solve on buckets of the river's hand strength, with the flop lossless."""
    indexer = round_indexer(GAME, 2)
    strengths = ranking_of(GAME).strengths(card_sets(indexer.unindex(np.arange(indexer.size))))
    table = np.searchsorted(np.quantile(strengths, np.arange(1, buckets) / buckets), strengths)
    solver = VectorCfr(GAME, (*unabstracted(GAME)[:2], RoundBuckets(indexer.groups, buckets, table)), seed=0)
    solver.run_until(400_000, Runner())
    return Strategy.of_flat(solver.average)


class Trial:
    """A strategy with its values on every flop, from which any sample's estimate follows quickly."""

    def __init__(self, strategy):
        self.strategy = strategy
        self.truth = sum(best_response_values(strategy, Runner())) / 2
        self._first_round = FirstRound(strategy)
        self._values = list(self._first_round.flop_values(range(flop_count(GAME)), Runner(), ""))
        self._mean_counts = mean_bin_counts(GAME, self._first_round.reaches, Runner())

    def sample(self, flops, seed):
        drawn = stratified_flops(GAME, flops, seed)
        return estimate_from(self._first_round, drawn, [self._values[flop] for flop in drawn], self._mean_counts)


@pytest.fixture(scope="module")
def trials():
    strategies = {"solved": solved(8), "coarser": solved(4), "call-or-raise": fixed_strategy(GAME, "call-or-raise")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flop_sample, "equity_steps", functools.cache(equity_steps))
        yield {name: Trial(strategy) for name, strategy in strategies.items()}


@pytest.mark.parametrize("name", ["solved", "call-or-raise"])
def test_the_interval_covers_the_truth_and_the_two_figures_lean_either_way(trials, name):
    trial = trials[name]
    samples = [trial.sample(12, seed) for seed in range(SAMPLES)]
    estimates = [estimate_of(sample) for sample in samples]
    errors = np.array([each.mean for each in estimates]) - trial.truth
    high_errors = np.array([sample.in_sample for sample in samples]) - trial.truth
    margins = np.array([each.margin for each in estimates])
    noise = 2 * errors.std() / np.sqrt(SAMPLES)
    assert np.mean(np.abs(errors) <= margins) >= 0.9
    assert margins.mean() < 4 * errors.std()  # or it would cover by being uselessly wide
    assert -errors.std() < errors.mean() < noise
    assert high_errors.mean() > max(-noise, errors.mean())


def test_a_difference_on_the_same_flops_is_covered_by_a_narrower_interval(trials):
    ours, theirs = trials["coarser"], trials["solved"]
    pairs = [(ours.sample(12, seed), theirs.sample(12, seed)) for seed in range(SAMPLES)]
    differences = [difference_of(*pair) for pair in pairs]
    assert np.mean([abs(each.mean - (ours.truth - theirs.truth)) <= each.margin for each in differences]) >= 0.9
    apart = np.mean([np.hypot(*(estimate_of(sample).margin for sample in pair)) for pair in pairs])
    assert np.mean([each.margin for each in differences]) < 0.75 * apart


def test_the_control_variate_removes_most_of_the_lean(trials, monkeypatch):
    def lean():
        samples = [trials["call-or-raise"].sample(12, seed) for seed in range(20)]
        return np.mean([sample.in_sample - sample.held_out.mean() for sample in samples])

    controlled = lean()
    monkeypatch.setattr(flop_sample._Sums, "mean_bin_values", 0)
    assert abs(controlled) < lean() / 3


def test_a_sample_is_the_same_on_any_threads(trials):
    trial = trials["solved"]
    with Runner(3) as runner:
        found = sample_best_response(trial.strategy, runner, flops=40, seed=7)
    expected = trial.sample(40, 7)
    assert (found.in_sample, found.held_out.tolist()) == (expected.in_sample, expected.held_out.tolist())


def test_each_flop_is_drawn_by_its_probability():
    weights = flops_of(GAME).weights
    drawn = np.concatenate([stratified_flops(GAME, 50, seed) for seed in range(2000)])
    expected = len(drawn) * weights / weights.sum()
    assert np.all(np.abs(np.bincount(drawn, minlength=len(weights)) - expected) < 4.5 * np.sqrt(expected))


def test_every_sample_has_each_texture_in_its_share():
    """Of hold'em's 22,100 flops, 1,144 are of one suit, 12,168 of two and 8,788 of three."""
    game = load_game("holdem")
    for seed in range(5):
        suits = [len(set(cards % 4)) for cards in flops_of(game).cards[stratified_flops(game, 100, seed)]]
        assert np.bincount(suits)[1:] == pytest.approx(np.array([1144, 12168, 8788]) / 221, abs=2)


def test_the_mean_counts_hold_every_live_hole():
    [counts] = mean_bin_counts(GAME, [np.ones((GAME.live_holes(0), 2), np.float32)], Runner())
    assert counts.sum(axis=(0, 1)) == pytest.approx([GAME.live_holes(1)] * 2)


def test_a_percentile_is_of_the_opponents_range_in_each_history():
    steps = np.array([[10], [20], [30], [128]])  # the last hole is dead
    reach = np.array([[1, 0, 0], [1, 0, 0], [2, 1, 0], [9, 9, 9]], np.float32)
    assert (percentile_bins(steps, reach).T / BINS).tolist() == [
        [1 / 8, 3 / 8, 3 / 4, 1],
        [0, 0, 1 / 2, 1],
        [0, 0, 0, 1],
    ]
