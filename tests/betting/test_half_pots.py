"""Half of an odd pot: OpenSpiel's `fchpa` and [betting.sizes] round it up, and `pot_fractions` to even."""

import tomllib

import pyspiel
import pytest

from abstraction_cli.betting.decisions import find_decision
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table, load_game
from abstraction_cli.pipeline.starter_config import starter_game
from tests.support import config_text, contents, records, run

THREE_SEATS = "numPlayers=3,blind=1 2 0,stack=12 12 12,firstPlayer=3 1"
HALF_POT = f"universal_poker({THREE_SEATS},numRanks=4,numSuits=2,bettingAbstraction=fchpa)"


def rules(**sizes):
    table = load_game(HALF_POT).to_table()
    del table["betting"]["sizes"]
    return table | {"betting": table["betting"] | sizes}


@pytest.mark.parametrize(
    "parameters",
    [THREE_SEATS, "numPlayers=3,blind=1 1 1,stack=20 20 20", "numPlayers=3,blind=5 10 0,stack=90 90 90,firstPlayer=3 1",
     "numPlayers=4,blind=1 2 0 0,stack=12 12 12 12,firstPlayer=3 1", "blind=2 1,stack=41 41,firstPlayer=2 1"],
)  # fmt: skip
def test_every_decision_of_openspiels_tree_has_the_same_seat_and_amounts_in_ours(parameters):
    string = f"universal_poker({parameters},bettingAbstraction=fchpa)"
    game = load_game(string)

    def decisions(state, betting, spent):
        if state.is_chance_node():
            betting += "/" * bool(betting)
        while state.is_chance_node():
            state = state.child(state.legal_actions()[0])
        if state.is_terminal():
            return 0
        seat, theirs = state.current_player(), {}
        for action in state.legal_actions():
            after = state.child(action).to_struct().to_dict()["player_contributions"]
            theirs["fc"[action] if action < 2 else f"r{after[seat]}"] = (state.child(action), after)
        ours, pot = find_decision(game, betting), sum(spent) + max(spent) - spent[seat]
        # As the game's notice says, only we offer half the pot when the stack does not cover the whole of it.
        half = max(spent) + (pot + 1) // 2
        only_ours = {f"r{half}"} if half < game.betting.stack < max(spent) + pot else set()
        assert (ours.seat, set(ours.actions)) == (seat, set(theirs) | only_ours), betting
        return 1 + sum(decisions(child, betting + name, after) for name, (child, after) in theirs.items())

    blinds = [game.betting.ante + blind for blind in game.betting.blinds]
    assert decisions(pyspiel.load_game(string).new_initial_state(), "", blinds) > 300


def test_pot_fractions_round_to_even_and_sizes_up():
    assert list(find_decision(load_game(HALF_POT), "").actions) == ["f", "c", "r5", "r7", "r12"]
    assert list(find_decision(game_of_table(rules(pot_fractions=[0.5])), "").actions) == ["f", "c", "r4", "r12"]
    # 0.29 of 50 is 14.5, though the product of the two floats is less.
    game = game_of_table(rules(sizes={"preflop": [[0.29]], "river": [[]]}, blinds=[10] * 5, stack=99))
    assert list(find_decision(game, "").actions) == ["c", "r25", "r99"]


def test_the_game_written_as_toml_is_the_same_game():
    assert game_of_table(tomllib.loads(starter_game(HALF_POT))) == load_game(HALF_POT)


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [({"sizes": {"preflop": [[1]]}}, "sizes: the key 'river' is missing"), ({"sizes": [1]}, "sizes: expected a table"),
     ({"sizes": {"preflop": [0.5], "river": [[1]]}}, "preflop must be one list of sizes within a list"),
     ({"sizes": {"preflop": [[1]], "river": [[0]]}}, "river, list 1: the size 0: a share of the pot must be"),
     ({"pot_fractions": [[1], [2]], "pot_limit": True}, "but pot_fractions has 2"),
     ({"sizes": {"preflop": [[1]], "river": [[1]]}, "pot_fractions": [1]}, "give either")],
)  # fmt: skip
def test_bad_sizes_are_refused(sizes, cause):
    with pytest.raises(InputError, match=cause):
        game_of_table(rules(**sizes))


def test_a_folder_that_was_built_with_halves_to_even_keeps_its_tree_and_its_solve(tmp_path):
    # These are the rules that earlier releases stored for the string.
    text = starter_game(HALF_POT).partition("[betting.sizes]")[0] + "pot_fractions = [0.5, 1]\n"
    (tmp_path / "earlier.toml").write_text(text)
    config, old, new = tmp_path / "config.toml", tmp_path / "old", tmp_path / "new"
    config.write_text(config_text("earlier.toml", river={"method": "ehs", "buckets": 2}))
    records("build", config, "--out", old)
    records("solve", old, "--iterations", 4096, "--deals", 100)
    before = contents(old)

    config.write_text(config_text(HALF_POT, river={"method": "ehs", "buckets": 2}))
    assert "keeps the tree that it was built with" in run("build", config, "--out", old).stderr
    records("cluster-river", "--game", HALF_POT, "--method", "ehs", "--buckets", 2, "--out", old)
    assert contents(old) == before
    records("build", config, "--out", new)
    records("solve", new, "--iterations", 4096, "--deals", 100)
    for folder, half_pot in ((old, "r4"), (new, "r5")):
        [found] = records("strategy", folder, "5s")
        assert list(found["actions"]) == ["f", "c", half_pot, "r7", "r12"]
