"""The tests' own dealer, held against OpenSpiel, whose rules are the real dealer's code."""

import random

import pyspiel
import pytest

from abstraction_cli.games.game_file import load_game
from tests.playing.dealer import Hand

HOLDEM = "numRounds=4,numSuits=4,numRanks=13,numHoleCards=2,numBoardCards=0 3 1 1"
NO_LIMIT = "betting=nolimit,bettingAbstraction=fullgame"
TABLES = [
    f"{NO_LIMIT},numPlayers=2,blind=2 1,firstPlayer=2 1 1 1,stack=60 60",
    f"{NO_LIMIT},numPlayers=2,blind=2 1,firstPlayer=2 1 1 1,stack=15 90",
    f"{NO_LIMIT},numPlayers=3,blind=1 2 0,firstPlayer=3 1 1 1,stack=9 40 12",
    f"{NO_LIMIT},numPlayers=6,blind=1 2 0 0 0 0,firstPlayer=3 1 1 1,stack=80 2 31 33 7 200",
    "betting=limit,numPlayers=3,blind=1 2 0,firstPlayer=3 1 1 1,raiseSize=2 2 4 4,maxRaises=3 4 4 4",
]


@pytest.mark.parametrize("table", TABLES)
def test_the_dealer_follows_openspiels_rules(table):
    string, draw = f"universal_poker({table},{HOLDEM})", random.Random(table)
    game, peer = load_game(string, real=True), pyspiel.load_game(string)
    for _ in range(100):
        hand, theirs = Hand(game, draw.sample(range(52), 52)), peer.new_initial_state()
        cards = (card for group in hand.holes + hand.boards for card in group)
        while not theirs.is_terminal():
            if theirs.is_chance_node():
                theirs.apply_action(next(cards))
                continue
            legal = theirs.legal_actions()
            totals = [action for action in legal if action > 1]
            assert (hand.seat, hand.may_fold()) == (theirs.current_player(), 0 in legal), hand.betting
            if game.betting.bet_sizes or not totals:
                assert bool(hand.raise_range()) == bool(totals), hand.betting
            else:
                assert hand.raise_range() == (totals[0], totals[-1]), hand.betting
            hand.play(action := hand.random_action(draw))
            theirs.apply_action(int(action[1:] or "fcr".index(action)))
        assert hand.seat is None and f"STATE:0:{hand.betting}:" in str(theirs)
        assert [float(each) for each in hand.winnings()] == pytest.approx(theirs.returns(), abs=1e-4)


@pytest.mark.parametrize("actions", ["r3", "r61", "r", "x4", "c f", "r60 r60"])
def test_the_dealer_fails_on_an_illegal_action(actions):
    hand = Hand(load_game(f"universal_poker({TABLES[0]},{HOLDEM})", real=True), list(range(52)))
    *legal, illegal = actions.split()
    for action in legal:
        hand.play(action)
    with pytest.raises(AssertionError, match="is illegal"):
        hand.play(illegal)
