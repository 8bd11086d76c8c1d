"""Best responses in limit hold'em on the whole deck, against the figures of Johanson et al. 2011, in mbb a hand."""

import pytest

from abstraction_cli.betting.rules import unit_of
from abstraction_cli.evaluation.measures.exploitability import estimate_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.solving.response.exploitability import best_response_values
from abstraction_cli.solving.response.flop_sample import sample_best_response
from tests.plain_play import fixed_strategy

pytestmark = pytest.mark.full

HOLDEM = load_game("holdem")
MBB = unit_of(HOLDEM)[1]


@pytest.mark.parametrize(("name", "published"), [("always-call", 1163.48), ("always-raise", 3697.69), ("always-fold", 750)])  # fmt: skip
def test_strategies_that_reach_few_histories(name, published, runner):
    found = sum(best_response_values(fixed_strategy(HOLDEM, name), runner)) / 2 / MBB
    print(f"{name}: {found:.4f}")
    assert found == pytest.approx(published, abs=0.01)


def test_calling_or_raising_at_even_odds_from_some_flops(runner):
    found = estimate_of(sample_best_response(fixed_strategy(HOLDEM, "call-or-raise"), runner, flops=24, seed=0))
    print(f"call-or-raise: {found.mean / MBB:.2f} +- {found.margin / MBB:.2f}")
    assert abs(found.mean / MBB - 2406.55) <= found.margin / MBB < 100
