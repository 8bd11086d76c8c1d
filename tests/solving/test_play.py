"""What a sampled solve says of each bucket's play, against Kuhn poker's equilibrium."""

import numpy as np
import pytest

from abstraction_cli.games.game_file import load_game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.sampled import play
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr


@pytest.fixture(scope="module")
def kuhn():
    game = load_game("kuhn")
    solver = VectorCfr(game, unabstracted(game), seed=0, keeps_losses=True)
    solver.run_until(400_000, Runner())
    return solver


def test_strategy_losses_and_stakes_are_those_of_the_equilibrium(kuhn):
    [found] = play.play_of(kuhn, [np.full(3, 1 / 3)])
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
    [whole] = play.play_of(kuhn, [np.full(3, 1 / 3)])
    monkeypatch.setattr(play, "MOST_DECISIONS", 2)
    [part] = play.play_of(kuhn, [np.full(3, 1 / 3)])
    assert np.array_equal(part.stakes, whole.stakes[:, :2])
    assert np.array_equal(part.losses, whole.losses[:, :4])
