"""Betting strings: each legal one leads to its decision, and any other is refused with what would be legal."""

import re

import pytest

from abstraction_cli.betting.decisions import find_decision
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.solving.strategy import Strategy
from tests.plain_play import sequence_names


@pytest.mark.parametrize("name", ["leduc", "rhode-island", "holdem-nolimit"])
def test_every_sequence_is_found_in_its_column(name):
    game = load_game(name)
    for seat in (0, 1):
        for round_ in game.rounds:
            for column, sequence in enumerate(sequence_names(game, seat, round_)):
                betting, action = re.fullmatch(r"(.*)([fcr]\d*)", sequence).groups()
                decision = find_decision(game, betting)
                assert (decision.seat, decision.round, decision.betting) == (seat, round_, betting)
                assert decision.first_sequence + list(decision.actions).index(action) == column


@pytest.mark.parametrize(
    ("name", "betting", "actions"),
    [("leduc", "", {"c": "check", "r": "bet"}),
     ("leduc", "crc/rr", {"f": "fold", "c": "call"}),
     ("holdem", "c", {"c": "check", "r": "raise"}),
     # As in the ACPC's strings, an amount is the total over the whole hand: 6 before the flop, then the pot of 12.
     ("holdem-nolimit", "r6c/", {"c": "check", "r18": "bet 12", "r200": "bet 194"})],
)  # fmt: skip
def test_the_actions_in_words(name, betting, actions):
    assert find_decision(load_game(name), betting).actions == actions


@pytest.mark.parametrize(
    ("name", "betting", "cause"),
    [("leduc", "f", "'f' is not legal: the legal actions at the start are c (check), r (bet)"),
     ("leduc", "rrr", "'r' is not legal: the legal actions after 'rr' are f (fold), c (call)"),
     ("leduc", "c x", "' ' is not legal: the legal actions after 'c' are"),
     ("leduc", "r2", "'r2' is not one of the game's bet sizes: the legal actions at the start are c (check), r (bet)"),
     ("leduc", "cr/", "the preflop is not finished: the legal actions after 'cr' are f (fold), c (call), r (raise)"),
     ("leduc", "cc//", "the river is not finished"),
     ("leduc", "crc", "a / must come next. Then the legal actions after 'crc/' are c (check), r (bet)"),
     ("leduc", "ccr", "the preflop ends with 'cc', so a / must come next"),
     ("leduc", "rf", "the hand is over after 'rf', as seat 2 has folded"),
     ("leduc", "rf/c", "the hand is over after 'rf'"),
     ("leduc", "cc/rc", "showdown"),
     ("kuhn", "cc/", "showdown"),
     ("holdem-nolimit", "r7", "'r7' is not one of the game's bet sizes: the legal actions at the start are f (fold), c (call), r6 (raise to 6), r200"),
     ("holdem-nolimit", "r", "'r' is not one of the game's bet sizes"),
     ("holdem-nolimit", "r200c///", "the hand is over after 'r200c', as both seats are all in")],
)  # fmt: skip
def test_other_strings_are_refused(name, betting, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        find_decision(load_game(name), betting)


@pytest.mark.parametrize(
    ("hand", "betting", "cause"),
    [("AsKd-7h9hQh", "r", "is a flop hand, but the betting 'r' is in the preflop, and the legal actions after 'r' are f (fold), c (call), r (raise). Give all of the betting so far, such as 'rc/'"),
     ("AsKd-7h9hQh-2c", "", "such as 'cc/cc/'"),
     ("AsKd", "rc/", "Give the board too: 5 cards in all"),
     ([48, 46], "", "are text"),
     ("AsKd", None, "are text")],
)  # fmt: skip
def test_a_hand_must_be_of_the_bettings_round(hand, betting, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        Strategy.fixed(load_game("holdem"), "always-call").probabilities(hand, betting)


def test_the_fixed_strategies():
    calling, raising = (Strategy.fixed(load_game("holdem-nolimit"), name) for name in ("always-call", "always-raise"))
    assert calling.probabilities("AsKd") == {"f": 0, "c": 1, "r6": 0, "r200": 0}
    assert raising.probabilities("AsKd") == {"f": 0, "c": 0, "r6": 1, "r200": 0}
    assert raising.probabilities("AsKd", "r200") == {"f": 0, "c": 1}


def test_a_line_of_the_dealers_brings_its_betting():
    raising = Strategy.fixed(load_game("holdem-nolimit"), "always-raise")
    line = "MATCHSTATE:0:1:r6:AsKd|"
    assert raising.probabilities(line) == raising.probabilities(line, "r6") == {"f": 0, "c": 0, "r18": 1, "r200": 0}
    with pytest.raises(ValueError, match="its betting is 'r6', but the betting is 'c'"):
        raising.probabilities(line, "c")
    with pytest.raises(ValueError, match="it is the turn of seat 1"):
        raising.probabilities("MATCHSTATE:1:1:r6:|AsKd")
