"""The betting tree: its actions, their amounts, and the games that are refused."""

import itertools

import pytest

from abstraction_cli.betting.decisions import state_after
from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import histories, tree_counts
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table, load_game
from tests.betting.random_games import count_tree
from tests.plain_play import sequence_names


def with_betting(name, **betting):
    table = load_game(name).to_table()
    return game_of_table(table | {"betting": table["betting"] | betting})


def test_kuhn_has_its_sequences_and_payoffs():
    game = load_game("kuhn")
    assert [sequence_names(game, seat, 0) for seat in (0, 1)] == [["c", "r", "crf", "crc"], ["cc", "cr", "rf", "rc"]]
    tree = histories(game)[0][0].tree
    ends = {
        node.betting_string: (node.actor, amount)
        for node, amount in zip(tree.nodes, tree.amounts, strict=True)
        if not node.n_actions
    }
    assert ends == {"cc": (CALLED, 1), "rf": (FOLD, 1), "rc": (CALLED, 2), "crf": (FOLD, -1), "crc": (CALLED, 2)}


def test_limit_holdem_has_its_number_of_decisions():
    # Three raises leave 7 ways on from the preflop; four bets give each later round 10 decisions and 9 ways on.
    rounds = histories(load_game("holdem"))
    decisions = [sum(node.n_actions > 0 for each in found for node in each.tree.nodes) for found in rounds]
    assert decisions == [8, 70, 630, 5670]


@pytest.mark.parametrize(
    "game",
    [load_game("holdem"), load_game("omaha"), with_betting("holdem-nolimit", pot_fractions=[0.5, 1], stack=60),
     with_betting("kuhn", ante=0, blinds=[2, 1], stack=2), with_betting("leduc", stack=6)],
)  # fmt: skip
def test_a_tree_of_two_seats_is_as_large_as_it_is_counted_to_be(game):
    nodes = [node for of_round in histories(game) for history in of_round for node in history.tree.nodes]
    assert count_tree(game) == (len(nodes), sum(node.n_actions > 0 for node in nodes))


def test_a_state_needs_no_tree_and_takes_a_raise_that_the_tree_lacks():
    too_large = with_betting("holdem-nolimit", pot_fractions=[0.1, 0.2, 0.5, 1], stack=100_000)
    state = state_after(too_large, "r6c/").apply("r13")
    assert (state.actor, state.to_call, state.pot) == (1, 7, 19)
    assert state.legal_actions() == ["f", "c", "r20", "r26", "r39", "r100000"]
    assert state.apply("f").payoffs((0, 1)) == [6, -6]


def test_the_big_blind_may_raise_a_call_and_acts_first_after_the_flop():
    game = load_game("holdem")
    assert sequence_names(game, 1, 0)[:3] == ["f", "c", "r"]
    assert sequence_names(game, 0, 0)[:2] == ["cc", "cr"]
    assert sequence_names(game, 0, 1)[:2] == ["cc/c", "cc/r"]


@pytest.mark.parametrize(("first", "names"), [(1, ["cf", "cc"]), (2, ["f", "c"])])
def test_a_blind_that_is_all_in_must_be_answered(first, names):
    assert sequence_names(with_betting("kuhn", ante=0, blinds=[2, 1], stack=2, first_player=[first]), 1, 0) == names


def test_no_limit_sizes_are_fractions_of_the_pot_after_calling():
    game = with_betting("holdem-nolimit", pot_fractions=[0.25, 1, 50], stack=20)
    assert sequence_names(game, 1, 0)[:5] == ["f", "c", "r4", "r6", "r20"]
    answers = [name[2:] for name in sequence_names(game, 0, 0) if name.startswith("r6") and name.count("r") <= 2]
    assert answers == ["f", "c", "r10", "r18", "r20"]  # a quarter of the pot is below the last raise, of 4
    all_in = next(history for history in histories(game)[3] if history.betting_string == "r20c///")
    assert ([node.actor for node in all_in.tree.nodes], all_in.tree.amounts) == ([CALLED], [20])


def test_under_pot_limit_no_raise_passes_the_pot_and_all_in_comes_only_within_it():
    game = with_betting("omaha", pot_fractions=[0.5], stack=50)
    assert sequence_names(game, 1, 0)[:4] == ["f", "c", "r4", "r6"]
    assert {"r6r18r50", "r4r12r36"} <= set(sequence_names(game, 1, 0))
    for tree, _ in itertools.chain(*tree_counts(game)):
        for node in tree.nodes:
            to_match = max(node.state.spent)
            if node.n_actions and to_match < 50:
                assert max(max(child.state.spent) for child in tree.children(node)) == min(50, to_match + 2 * to_match)


@pytest.mark.parametrize(
    ("game", "cause"),
    [(with_betting("holdem", max_bets=[255] * 4), "has 204,953,613,313 nodes, and the limit is 1,000,000,000"), (with_betting("kuhn", blinds=[0] * 4), "4 players and the board need 4 cards"),
     (with_betting("leduc", bet_sizes=[10**9] * 2), "scale the bets down"),
     (with_betting("holdem-nolimit", pot_fractions=list(range(1, 45))), "limit is 32"),
     (game_of_table({key: value for key, value in load_game("kuhn").to_table().items() if key != "betting"}), r"no \[betting\]")],
)  # fmt: skip
def test_what_cannot_be_played_is_refused(game, cause):
    with pytest.raises(InputError, match=cause):
        tree_counts(game)
