"""What a sampled solve says of each bucket's play, against Kuhn poker's equilibrium."""

import numpy as np
import pytest

from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import RoundBuckets, unabstracted
from abstraction_cli.solving.sampled import play
from tests.support import make_game


@pytest.fixture(scope="module")
def kuhn():
    game = load_game("kuhn")
    solver = play.PlaySolver(game, unabstracted(game), 0, [np.full(3, 1 / 3)])
    solver.run_until(400_000, Runner())
    return solver


def test_strategy_losses_and_stakes_are_those_of_the_equilibrium(kuhn):
    [found] = kuhn.play()
    assert found.n_actions.tolist() == [2] * 4
    # The most is at stake at the first decision, which every deal reaches with a pot of 2.
    assert found.stakes[:, 0] == pytest.approx([2 / 3] * 3, abs=0.02)
    assert (np.diff(found.stakes.sum(axis=0)) <= 0).all()
    # Next comes the second seat after a check, who bets a third of its jacks, no queens and every king.
    assert found.strategy[:, 3] == pytest.approx([1 / 3, 0, 1], abs=0.05)
    # Then the first seat after a check and a bet. A jack that called would lose one chip more than by folding, in a pot
    # of 3, but only kings bet into it: half of the time, where 4/9 of all hands do. A king that folded would lose 3
    # chips, to the jacks' bluffs, which are a sixth of its opponents. A queen is indifferent.
    assert found.losses[:, 4:6] == pytest.approx(np.array([[0, 1 / 3 * 9 / 8], [0, 0], [3 / 8, 0]]), abs=0.05)


def test_only_the_decisions_with_the_most_at_stake_are_kept(kuhn, monkeypatch):
    [whole] = kuhn.play()
    monkeypatch.setattr(play, "MOST_DECISIONS", 2)
    [part] = kuhn.play()
    assert np.array_equal(part.stakes, whole.stakes[:, :2])
    assert np.array_equal(part.losses, whole.losses[:, :4])


def test_a_bucket_that_holds_most_of_the_hands_does_not_drown_the_others_losses_in_rounding():
    betting = {"ante": 1, "bet_sizes": [2, 4], "max_bets": [1, 1]}
    game = make_game(ranks="9TJQKA", suits=4, hole_cards=2, board_cards=[0, 2], hand_size=3, betting=betting)
    preflop, last = unabstracted(game)
    is_alone = np.random.default_rng(0).random(last.count) >= 0.9
    table = (is_alone * is_alone.cumsum()).astype(np.uint16)
    abstraction = preflop, RoundBuckets(last.groups, int(table.max()) + 1, table)
    counts = [indexer_of(game, each.groups).multiplicities().astype(float) for each in abstraction]
    probabilities = [each / each.sum() for each in (counts[0], np.bincount(table, counts[1]))]

    def losses(seed):
        solver = play.PlaySolver(game, abstraction, seed, probabilities)
        solver.run_until(1_500_000, Runner())
        return solver.play()[1].losses[1:, :2]

    # Two seeds differ by 0.02 of the pot through the luck of their deals, and by 0.07 if the buckets are not weighted.
    first, second = losses(0), losses(1)
    assert np.abs(first - second).mean() < 0.035
    assert first.mean() == pytest.approx(0.24, abs=0.02)
