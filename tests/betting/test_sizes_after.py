"""[betting.sizes_after], which gives single decisions their own sizes."""

import random

import pytest

from abstraction_cli.betting.counting import count_rounds
from abstraction_cli.betting.decisions import state_to_act
from abstraction_cli.betting.state import State
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table
from tests.betting.random_games import count_tree, every_state, game_with, random_betting
from tests.plain_play import sequence_names

BETTING = {"blinds": [100, 50], "stack": 5000, "first_player": [2, 1, 1], "max_bets": [2, 2, 2], "pot_fractions": [1]}


def test_only_the_decision_that_is_named_changes():
    game = game_with(**BETTING, sizes_after={"": ["2bb", 1], "r300c/cc/": [0.25], "r200": []})
    raises = {
        "": ["r200", "r300", "r5000"],
        "r200": ["r5000"],
        "r300": ["r900", "r5000"],
        "r300c/cc/": ["r450", "r5000"],
        "cr300c/cc/": ["r900", "r5000"],  # the same pot and stacks, by another way
        "r300c/cc/c": ["r900", "r5000"],
    }
    for betting, expected in raises.items():
        assert [each for each in state_to_act(game, betting).legal_actions() if each[0] == "r"] == expected
    assert game_of_table(game.to_table()) == game != game_with(**BETTING)
    assert "sizes_after" not in game_with(**BETTING, sizes_after={}).to_table()["betting"]


@pytest.mark.parametrize("seed", range(30))
def test_the_count_and_the_tree_are_those_of_a_plain_walk(seed):
    betting, draw, named = random_betting(seed), random.Random(seed), {}
    for _ in range(4):
        walk = every_state(State.first(game_with(**betting, sizes_after=named).betting))
        raising = [line for line, state in walk if state.actor >= 0 and state.legal_actions()[-1][0] == "r"]
        line = draw.choice(raising)
        named = {key: sizes for key, sizes in named.items() if not key.startswith(line)}
        named[line] = draw.sample([0.05, 0.3, 0.9, "3bb"], draw.randint(0, 2))
    game = game_with(**betting, sizes_after=named)
    states = list(every_state(State.first(game.betting)))
    assert count_tree(game) == (len(states), sum(state.actor >= 0 for _, state in states))
    seats = range(len(betting["blinds"]))
    in_tree = [name for seat in seats for round_ in game.rounds for name in sequence_names(game, seat, round_)]
    assert sorted(in_tree) == sorted(line for line, _ in states if line and line[-1] != "/")


@pytest.mark.parametrize("line", ["r250", "r300c", "r300f", "r300r900", "r5000", "r300c//", "/", "r30"])
def test_a_key_that_is_no_decision_with_a_raise_is_refused(line):
    with pytest.raises(InputError, match=f"has '{line}', after which the tree has no decision"):
        count_rounds(game_with(**BETTING, sizes_after={line: [0.5]}))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([0.5], "must be a table"),
        ({"raise": [1]}, "a key is a betting string"),
        ({"c": 0.5}, "one list of sizes"),
        ({"c": [[0.5]]}, "one list of sizes"),
        ({"cc/": ["3x"]}, "no bet to multiply"),
    ],
)
def test_a_table_that_is_miswritten_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        game_with(**BETTING, sizes_after=value)
