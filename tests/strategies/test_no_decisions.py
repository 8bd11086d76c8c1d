"""A game in which the forced bets put every seat all in. It is worth nothing to any seat, and has no strategy."""

import pytest

from tests.support import assert_refused, build, records, run

GAME = 'ranks = "JQKA"\nsuits = 2\nhole_cards = 1\nhand_size = 2\nboard_cards = {}\n[betting]\n{}\n'
SAMPLED = ("--iterations", 4096, "--deals", 100)
EXACT = ("--iterations", 3)


def built(tmp_path, board_cards, betting):
    (tmp_path / "game.toml").write_text(GAME.format(board_cards, betting))
    build(tmp_path / "out", "game.toml")
    return tmp_path / "out"


def assert_worth_nothing(folder, command, flags, key):
    found = [record[key] for record in records(command, folder, *flags) if key in record]
    assert found == [pytest.approx(0, abs=1e-6)], flags


@pytest.mark.parametrize(
    ("board_cards", "betting"),
    [([0, 1], "ante = 1\nstack = 1\npot_fractions = [1]"), ([0], "blinds = [2, 2]\nstack = 2\nbet_sizes = [1]")],
    ids=["antes", "blinds"],
)
def test_every_solver_and_measure_gives_zero_with_two_seats(tmp_path, board_cards, betting):
    folder = built(tmp_path, board_cards, betting)
    for flags in ((), ("--solver", "egt", *EXACT), ("--asymmetric", "--target", 1)):
        assert_worth_nothing(folder, "solve", flags, "gap")
    assert_worth_nothing(folder, "solve", SAMPLED, "progress")
    for flags in (("--exploitability", *EXACT), ("--asymmetric", *EXACT), ("--exploitability", *SAMPLED)):
        assert_worth_nothing(folder, "evaluate", flags, "exploitability")
    for flags in (("equilibrium", *EXACT), ("always-raise", *EXACT), ("always-raise", *SAMPLED)):
        assert_worth_nothing(folder, "evaluate", ("--against", *flags), "winnings")
    assert_refused(run("strategy", folder), "No action is legal")
    assert run("report", folder, "--to", tmp_path / "report.html").returncode == 0


def test_with_three_seats_a_solve_gives_zero_and_a_match_is_even(tmp_path):
    folder = built(tmp_path, [0, 1], "ante = 1\nblinds = [0, 0, 0]\nstack = 1\npot_fractions = [1]")
    assert_worth_nothing(folder, "solve", SAMPLED, "progress")
    assert_worth_nothing(folder, "evaluate", ("--against", "always-raise", *SAMPLED), "winnings")
    assert_refused(run("strategy", folder), "every seat in the hand is all in")
