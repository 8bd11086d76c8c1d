"""The public-tree traversal, and CFR on it, against plain enumeration, OpenSpiel and known game values."""

import functools
import hashlib

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy as spiel_policy
from open_spiel.python.algorithms import expected_game_score
from open_spiel.python.algorithms import exploitability as spiel_exploitability

from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.kernels import cpu
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import RoundBuckets, unabstracted
from abstraction_cli.solving.exact import traversal
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.exact.traversal import best_response_value, value_against
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.flat import FlatTable
from tests import plain_play
from tests.plain_play import as_tables, random_abstraction, random_weights, sequence_names
from tests.support import make_game


def limit(rounds, **more):
    """A [betting] table: an ante of 1, and one bet of 2 in each round, unless `more` says otherwise."""
    return {"ante": 1, "bet_sizes": [2] * rounds, "max_bets": [1] * rounds} | more


GAMES = {
    "one hole card, many histories": make_game("QKA", 2, 1, [0, 1, 1], hand_size=3, betting=limit(3, max_bets=[2, 2, 1])),
    "two hole cards": make_game("QKA", 4, 2, [0, 2], hand_size=3, betting=limit(2, max_bets=[2, 2])),
    "four rounds, blinds": make_game("KA", 4, 2, [0, 1, 1, 1], betting=limit(4, ante=0, blinds=[2, 1], first_player=[2, 1, 1, 1], max_bets=[0, 1, 0, 1])),
    "three hole cards": make_game("QKA", 3, 3, [0, 1], hand_size=3, betting=limit(2)),
    "four hole cards": make_game("TJQKA", 2, 4, [0, 1], betting=limit(2)),
    "no-limit": make_game("JQKA", 2, 2, [0, 1], hand_size=3, betting={"blinds": [2, 1], "stack": 12, "pot_fractions": [0.5, 1], "first_player": [2, 1]}),
    "two of four play, pot-limit": make_game("TJQKA", 2, 4, [0, 2], hand_size=3, hole_cards_used=2, betting={"blinds": [2, 1], "stack": 12, "pot_fractions": [], "pot_limit": True, "first_player": [2, 1]}),
    "unequal stacks": make_game("QKA", 2, 1, [0, 1], hand_size=2, betting={"blinds": [2, 1], "stack": [9, 30], "pot_fractions": [1], "first_player": [2, 1]}),
    "unequal stacks, limit": make_game("QKA", 2, 1, [0, 1], hand_size=2, betting=limit(2, max_bets=[2, 3], stack=[9, 4])),
}  # fmt: skip


@pytest.mark.parametrize("name", GAMES)
def test_values_and_best_responses_match_plain_enumeration(name, runner):
    game = GAMES[name]
    abstractions = unabstracted(game), random_abstraction(game, history=False, seed=0)
    weights = [random_weights(game, seat, abstractions[seat], 0) for seat in (0, 1)]
    tables = [as_tables(game, seat, abstractions[seat], weights[seat]) for seat in (0, 1)]
    expected = plain_play.value(game, 0, abstractions, weights)
    assert value_against(tables[0], tables[1], runner) == pytest.approx(expected, abs=1e-5)
    assert value_against(tables[1], tables[0], runner) == pytest.approx(-expected, abs=1e-5)
    for seat in (0, 1):
        expected = plain_play.value(game, seat, abstractions, weights, best_response=True)
        assert best_response_value(tables[1 - seat], runner) == pytest.approx(expected, abs=1e-5)
        stored = tables[seat].to_plain()
        read_back = as_tables(game, seat, abstractions[seat], stored).to_plain()
        assert all(map(np.array_equal, read_back, stored))


@pytest.mark.parametrize("name", GAMES)
def test_sampled_matches_agree_with_the_exact_ones(name, runner):
    game = GAMES[name]
    flat, tables = [], []
    for seed, abstraction in enumerate([unabstracted(game), random_abstraction(game, history=True, seed=1)]):
        weights = [random_weights(game, seat, abstraction, seed) for seat in (0, 1)]
        tables.append([as_tables(game, seat, abstraction, weights[seat]) for seat in (0, 1)])
        flat.append(FlatTable(game, abstraction))
        flat[-1].cells[:] = np.concatenate([table.ravel() for seat in weights for table in seat])
    exact = (value_against(tables[0][0], tables[1][1], runner) + value_against(tables[0][1], tables[1][0], runner)) / 2
    # Of forty 95% intervals, fewer than 34 hold the truth once in 300 tries, and they must not be needlessly wide.
    means, margins = np.array([play_duplicate(*flat, deals=4000, seed=seed, runner=runner) for seed in range(40)]).T
    assert (np.abs(means - exact) <= margins).sum() >= 34
    assert 0.7 < 1.96 * means.std(ddof=1) / margins.mean() < 1.4
    assert abs(means.mean() - exact) < margins.mean() / 4
    assert play_duplicate(flat[0], flat[0], deals=1000, seed=0, runner=runner) == (0, 0)


def spiel_policy_of(game, spiel_game, weights):
    """Both seats' unabstracted weights as an OpenSpiel policy for Kuhn or Leduc poker."""
    policy, abstraction = spiel_policy.TabularPolicy(spiel_game), unabstracted(game)

    def visit(state, cards, betting):
        if state.is_chance_node():
            for card in state.legal_actions():
                ours = 4 * (card // game.suits) + card % game.suits
                visit(state.child(card), [*cards, ours], betting + "/" if len(cards) >= 2 else betting)
        elif not state.is_terminal():
            seat, round_ = state.current_player(), len(cards) - 2
            letters = "fcr" if game.name == "leduc" else "fc" if betting.endswith("r") else "cr"
            [bucket] = abstraction[round_].of(game, np.array([[cards[seat], *cards[2:]]]))
            by_sequence = dict(zip(sequence_names(game, seat, round_), weights[seat][round_][bucket], strict=True))
            chances = policy.policy_for_key(state.information_state_string())
            for action in state.legal_actions():
                chances[action] = by_sequence[betting + letters[action]]
            chances /= chances.sum()
            for action in state.legal_actions():
                visit(state.child(action), cards, betting + letters[action])

    visit(spiel_game.new_initial_state(), [], "")
    return policy


@pytest.mark.parametrize("name", ["kuhn", "leduc"])
@pytest.mark.parametrize("seed", [0, 1])
def test_exploitability_and_value_equal_openspiels(name, seed, runner):
    game, spiel_game = load_game(name), pyspiel.load_game(f"{name}_poker")
    weights = [random_weights(game, seat, unabstracted(game), seed) for seat in (0, 1)]
    tables = [as_tables(game, seat, unabstracted(game), weights[seat]) for seat in (0, 1)]
    policy = spiel_policy_of(game, spiel_game, weights)
    ours = sum(best_response_value(table, runner) for table in tables) / 2
    assert ours == pytest.approx(spiel_exploitability.exploitability(spiel_game, policy), abs=2e-6)
    theirs = expected_game_score.policy_value(spiel_game.new_initial_state(), [policy] * 2)[0]
    assert value_against(*tables, runner) == pytest.approx(theirs, abs=2e-6)


def solve(game, abstractions, iterations, runner):
    solver = DiscountedCfr(game, abstractions)
    for _ in range(iterations):
        solver.iterate(runner)
    return solver


# What the first seat wins in equilibrium, in chips a hand.
KNOWN_VALUES = [
    # -1/18, from Kuhn 1950.
    pytest.param(load_game("kuhn"), 2000, -1 / 18 - 1e-5, -1 / 18 + 1e-5, id="kuhn"),
    # -0.0856, from OpenSpiel.
    pytest.param(load_game("leduc"), 2000, -0.08565, -0.08555, id="leduc"),
    # -0.04167 and 0.0000, from OpenSpiel on the ACPC files kuhn.bigdeck.limit.2p.game and kuhn.bigdeck.2round.limit.2p.game.
    pytest.param(make_game("JQKA", 1, 1, [0], betting=limit(1, bet_sizes=[1])), 2000, -0.04168, -0.04166, id="kuhn-bigdeck"),
    pytest.param(make_game("KA", 2, 1, [0, 1], betting=limit(2, bet_sizes=[1, 2])), 2000, -5e-5, 5e-5, id="kuhn-bigdeck-2round"),
    # Not a published figure: these are the project's own reference bounds on the value.
    pytest.param(load_game("rhode-island"), 400, -0.6562, -0.6555, id="rhode-island", marks=pytest.mark.full),
]  # fmt: skip


@pytest.mark.parametrize(("game", "iterations", "low", "high"), KNOWN_VALUES)
def test_cfr_converges_to_known_game_values(game, iterations, low, high, runner):
    solver = solve(game, (unabstracted(game),) * 2, iterations, runner)
    assert low < value_against(*solver.averages, runner) < high
    assert solver.gain(0, runner) + solver.gain(1, runner) < 0.004 * game.betting.ante


def test_lossless_buckets_converge_and_their_gain_tracks_the_true_one(runner):
    # Suits never matter in Leduc, so buckets by rank lose nothing.
    game = load_game("leduc")
    ranks = indexer_of(game, (1, 1)).unindex(np.arange(15)) // 4
    abstraction = (unabstracted(game)[0], RoundBuckets((1, 1), 9, ranks @ np.array([3, 1])))
    solver = solve(game, (abstraction, abstraction), 20, runner)
    early = solver.gain(0, runner)
    assert 0.2 < early / (best_response_value(solver.averages[1], runner) - value_against(*solver.averages, runner)) < 5
    solver = solve(game, (abstraction, abstraction), 2000, runner)
    assert sum(best_response_value(seat, runner) for seat in solver.averages) < 3e-4
    assert solver.gain(0, runner) < early / 100


@functools.cache
def digest_of_short_solves(path, threads):
    """A digest of the regrets and averages of Rhode Island, with the first seat unabstracted and then bucketed."""
    cpu.choose_path(path)
    game, digest = load_game("rhode-island"), hashlib.sha256()
    with Runner(threads) as runner:
        for abstraction in unabstracted(game), random_abstraction(game, history=False, seed=0):
            solver = solve(game, (abstraction, unabstracted(game)), 4, runner)
            for tables in *solver.regrets, *solver.averages:
                for table in tables.to_plain():
                    digest.update(table.tobytes())
    return digest.hexdigest()


def test_each_vector_path_on_threads_gives_the_bytes_of_plain_c_on_one(vector_path, monkeypatch):
    monkeypatch.setattr(traversal, "_TASK_HANDS", 500)
    threads = 2 + cpu.PATHS.index(vector_path)
    assert digest_of_short_solves(vector_path, threads) == digest_of_short_solves("baseline", 1)
