"""Game strings, held against OpenSpiel itself."""

import random

import numpy as np
import pyspiel
import pytest

from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import histories
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.ranking import build_ranking
from abstraction_cli.pipeline.config import load_config

CALL = 1  # OpenSpiel's action


def their_endings(state):
    """The first player's winnings after each fold, and the stake of each showdown, when the first player wins it."""
    while state.is_chance_node():
        state = state.child(state.legal_actions()[-1 if not state.history() else 0])
    if state.is_terminal():
        return [state.returns()[0]]
    return [ending for action in state.legal_actions() for ending in their_endings(state.child(action))]


def our_endings(game):
    return [
        amount
        for round_, of_round in enumerate(histories(game))
        for history in of_round
        for node, amount in zip(history.tree.nodes, history.tree.amounts, strict=True)
        if node.actor == FOLD or (node.actor == CALLED and round_ == game.last_round)
    ]


@pytest.mark.parametrize(
    "parameters",
    ["", "stack=5000 5000,blind=100 50,firstPlayer=2 1", "bettingAbstraction=fc,blind=50 100", "maxRaises=1 2,stack=9000 9000",
     "betting=limit,maxRaises=2 3,raiseSize=2 4,blind=1 2,stack=3 3", "betting=limit,maxRaises=1 2,numBoardCards=1 0 ,numRounds=1",
     "betting=limit,maxRaises=2 0 1,raiseSize=1 0 3,numRounds=3,numBoardCards=0 0 1"],
)  # fmt: skip
def test_the_betting_tree_is_openspiels(parameters):
    string = f"universal_poker({parameters})"
    # With one suit there are no pairs, and the first player is dealt the highest card.
    theirs = pyspiel.load_game(f"universal_poker({','.join(filter(None, [parameters, 'numSuits=1']))})")
    assert sorted(our_endings(load_game(string))) == sorted(their_endings(theirs.new_initial_state()))


@pytest.mark.parametrize(
    ("ranks", "suits", "hole_cards", "board_cards"), [(3, 2, 1, 1), (5, 3, 2, 1), (4, 4, 2, 2), (6, 2, 2, 3), (13, 4, 2, 5)]
)  # fmt: skip
def test_showdowns_are_openspiels(ranks, suits, hole_cards, board_cards):
    string = (
        f"universal_poker(numRanks={ranks},numSuits={suits},numHoleCards={hole_cards},numBoardCards=0 {board_cards})"
    )
    ranking, theirs, chance = build_ranking(load_game(string)), pyspiel.load_game(string), random.Random(0)
    for _ in range(300):
        state, cards = theirs.new_initial_state(), []
        while not state.is_terminal():
            action = chance.choice(state.legal_actions()) if state.is_chance_node() else CALL
            if state.is_chance_node():
                cards.append(4 * (action // suits) + action % suits)
            state.apply_action(action)
        board = cards[2 * hole_cards :]
        hands = np.array([cards[:hole_cards] + board, cards[hole_cards : 2 * hole_cards] + board])
        first, second = ranking.strengths(card_sets(hands)).tolist()
        assert np.sign(first - second) == np.sign(state.returns()[0])


def test_the_defaults_are_openspiels():
    defaults = pyspiel.load_game("universal_poker").get_parameters()
    spelt_out = f"universal_poker({','.join(f'{name}={value}' for name, value in defaults.items())})"
    game = load_game("universal_poker")
    assert game == load_game(spelt_out)
    assert (game.name, game.ranks) == ("universal_poker", "234567")


def test_a_config_takes_a_string(tmp_path):
    (tmp_path / "config.toml").write_text('game = "universal_poker(numRanks=3, bettingAbstraction=fchpa)"')
    game = load_config(str(tmp_path / "config.toml")).game
    assert (game.ranks, game.betting.pot_fractions) == ("234", ((0.5, 1.0), (0.5, 1.0)))


@pytest.mark.parametrize("parameter", ["bettingAbstraction=fullgame", "potSize=400"])
def test_betting_that_the_solvers_cannot_play_leaves_the_cards(parameter):
    game = load_game(f"universal_poker({parameter})")
    assert (game.cards_digest, game.betting) == (load_game("universal_poker").cards_digest, None)
    assert game.unsolvable.startswith(parameter.partition("=")[0])


@pytest.mark.parametrize(
    ("rest", "cause"),
    [("(numRank=3)", "unknown parameter 'numRank'"), ("(blind=100,50)", "'50' is not name=value"), ("(blind=100", "closing bracket"),
     ("(betting=potlimit)", "unknown betting 'potlimit'"), ("(numSuits=5)", "numSuits must be from 1 to 4"),
     ("(numRounds=3)", "numBoardCards is left at OpenSpiel's default, 0 1: numBoardCards needs 3 values"),
     ("(boardCards=2c)", "boardCards makes it a subgame"), ("(bettingAbstraction=fcp)", "Did you mean 'fcpa'")],
)  # fmt: skip
def test_bad_strings_are_refused_in_their_own_words(rest, cause):
    with pytest.raises(InputError, match=f"^universal_poker: .*{cause}"):
        load_game(f"universal_poker{rest}")
