"""The shipped game flop-holdem, whose rules are pinned by what a best response wins from strategies that see no cards."""

import pytest

from abstraction_cli.betting.rules import unit_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.exact.traversal import best_response_value
from abstraction_cli.solving.response.exploitability import best_response_values
from tests.plain_play import fixed_strategy
from tests.support import assert_refused, config_text, run

GAME = load_game("flop-holdem")


# In mbb, in the first seat and in the second, from a separate plain best response in C++.
@pytest.mark.parametrize(
    ("name", "winnings"),
    [("always-call", [388.305, 388.305]), ("always-raise", [1125.56, 1127.37]), ("uniform", [1298.16, 1746.36])],
)
def test_what_a_best_response_wins(name, winnings):
    strategy = fixed_strategy(GAME, name)
    found = [best_response_value(strategy.exact_tables(1 - seat), Runner()) / unit_of(GAME)[1] for seat in (0, 1)]
    assert found == pytest.approx(winnings, rel=2e-5)
    flop_by_flop = [value / unit_of(GAME)[1] for value in best_response_values(strategy, Runner())]
    assert flop_by_flop == pytest.approx(winnings, rel=2e-5)


def test_a_config_that_names_the_flop_is_told_what_the_round_is_called(tmp_path):
    (tmp_path / "mine.toml").write_text(config_text("flop-holdem", flop={"method": "ochs", "buckets": 200}))
    for command in (
        ["build", tmp_path / "mine.toml"],
        ["cluster-flop", "--game", "flop-holdem", "--method", "ehs", "--buckets", 9],
    ):
        result = run(*command, "--out", tmp_path / "out")
        assert_refused(result, "flop-holdem has no flop", "last round is always called the river")
