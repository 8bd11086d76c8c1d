"""A stack for each seat, and rake: the rules of play, the pots, and the kernels' payoffs."""

import random

import numpy as np
import pytest

from abstraction_cli.betting.decisions import find_decision, state_after
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.betting.tree import sequence_text, sequence_text_size
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table
from abstraction_cli.kernels import matches
from abstraction_cli.solving.sampled import flat_tree
from tests.betting import peers
from tests.betting.random_games import game_with
from tests.plain_play import sequence_names

RAKE = {"share": 0.05, "cap": 30}


def table_of(*stacks, **more):
    """Blinds of 5 and 10, and the third seat acts first."""
    blinds = [5, 10, *[0] * (len(stacks) - 2)]
    rules = {"blinds": blinds, "stack": list(stacks), "pot_fractions": [1], "first_player": [3, 1, 1]}
    return game_with(**rules | more)


def played(game, *actions):
    """The next decision, or the end of the hand."""
    state = State.first(game.betting)
    for action in actions:
        state = peers.next_decision(state.apply(action))
    return state


def test_pokerkit_agrees_over_random_play():
    found = peers.compared(peers.pokerkit_hand, range(250))
    assert found["hands with a side pot"] > 80 and found["hands with a rake"] > 40
    assert found["decisions that a short all-in has closed"] > 20


def test_openspiel_agrees_over_random_play():
    found = peers.compared(peers.openspiel_hand, range(400))
    assert found["hands with a side pot"] > 120 and found["differs: a short all-in reopens its betting"] > 5


def test_each_seat_wins_only_the_pots_that_it_has_paid_into():
    state = played(table_of(20, 50, 100, 400), "r100", "c", "c", "c")
    assert [pot.chips for pot in state.pots()] == [80, 90, 100]
    assert state.payoffs([4, 3, 2, 1]) == [60, 40, 0, -100]
    assert state.payoffs([1, 2, 3, 4]) == [-20, -50, -100, 170]


def test_a_seat_that_folds_later_leaves_its_chips_in_each_pot_that_it_paid_into():
    state = played(table_of(20, 200, 200, 200), "r50", "c", "c", "c", "r100", "f", "c", "c", "c")
    assert state.payoffs([2, 1, 0, 0]) == [60, 90, -50, -100]


@pytest.mark.parametrize(("opener", "payoffs"), [(1, [1, 1, 0, -2]), (2, [0, 1, 1, -2]), (4, [1, 1, 0, -2])])
def test_odd_chips_go_one_each_to_the_winners_from_the_buttons_left(opener, payoffs):
    game = game_with(ante=2, blinds=[0] * 4, stack=[9, 9, 9, 8], pot_fractions=[], first_player=[1, 1, opener])
    assert played(game, *"c" * 12).payoffs([1, 1, 1, 0]) == payoffs


def test_a_short_all_in_reopens_the_betting_only_for_a_seat_that_faces_a_full_raise():
    game = table_of(55, 500, 500, 45, 500)
    after_one = played(game, "r30", "r45", "c", "f")
    assert after_one.actor == 1 and after_one.turn().least == 20  # the big blind has not acted yet
    assert after_one.legal_actions()[-1] == "r500" and after_one.apply("c").legal_actions() == ["f", "c"]
    after_two = played(game, "r30", "r45", "c", "r55", "c")  # 25 more to the raiser, and 10 more to the caller
    assert after_two.legal_actions()[-1] == "r500" and after_two.apply("c").legal_actions() == ["f", "c"]


def test_nobody_bets_into_seats_that_are_all_in():
    game = table_of(30, 500, 200)
    assert list(find_decision(game, "r200f").actions) == ["f", "c"]
    with pytest.raises(InputError, match="every seat in the hand but seat 2 is all in"):
        find_decision(game, "r200fc")


@pytest.mark.parametrize("short", [10, 7])
def test_a_seat_that_its_blind_puts_all_in_does_not_act(short):
    game = table_of(100, short, 100)
    assert [find_decision(game, betting).seat for betting in ("", "c", "cc/", "cc/c")] == [2, 0, 0, 2]
    assert state_after(game, "cc/cc/cc").payoffs([0, 1, 0]) == [-short, 2 * short, -short]
    heads_up = game_with(blinds=[10, 5], stack=[short, 100], pot_fractions=[1])
    assert [sequence_names(heads_up, seat, 0) for seat in (0, 1)] == [[], ["f", "c"]]


@pytest.mark.parametrize(
    ("actions", "rake"),
    [("r30 c r90 f f", 0), ("r30 f c r200 f", 3), ("r30 c c c c c c c c", 5), ("r100 f c r150 r900 f", 15),
     ("r1000 c f", 30)],
    ids=["no flop", "not the uncalled bet", "a half rounds up", "the called part of a raise", "all in, to the cap"],
)  # fmt: skip
def test_the_rake_is_of_the_called_part_of_the_pot_once_a_flop_is_dealt(actions, rake):
    state = played(table_of(1000, 1000, 1000, rake=RAKE), *actions.split())
    assert state.is_over and sum(state.payoffs([2, 1, 0])) == -rake


def test_the_main_pot_is_raked_first_and_the_cap_is_for_the_whole_hand():
    state = played(table_of(100, 400, 400, rake=RAKE), "r400", "c", "c")
    assert [pot.chips for pot in state.pots()] == [300 - 15, 600 - 15]


def random_game(seed):
    draw = random.Random(seed)
    seats = 2 + seed % 5
    blinds = [1, 2, *[0] * (seats - 2)]
    stacks = [draw.randint(1, 60 // seats) for _ in blinds[1:]]
    stacks.insert(draw.randrange(seats), 60 // seats)
    rules = {"blinds": blinds, "stack": stacks if seed % 4 else max(stacks), "ante": draw.randint(0, 1)}
    rules |= {"first_player": [draw.randint(1, seats) for _ in range(3)], "max_bets": [2, 2 if seats < 5 else 1, 1]}
    rules |= {"pot_fractions": [0.5]} if seed % 3 else {"bet_sizes": [2, 2, 4]}
    return game_with(**rules | ({} if seed % 2 else {"rake": {"share": 0.15, "cap": 4}}))


@pytest.mark.parametrize("seed", range(20))
def test_the_kernels_tree_has_the_columns_and_the_payoffs_of_the_state(seed, monkeypatch):
    monkeypatch.setattr(flat_tree, "_NODES_AT_ONCE", 500)
    game, draw = random_game(seed), random.Random(seed)
    tree, seats = flat_tree.flat_tree(game), len(game.betting.blinds)
    nodes = tree.view(flat_tree._NODE)
    names = [[sequence_names(game, seat, round_) for round_ in game.rounds] for seat in range(seats)]
    for _ in range(100):
        state, betting, numbers, node = State.first(game.betting), "", [], nodes[0]
        while not state.is_over:
            if state.actor == CALLED:
                state, betting = state.next_round(), betting + "/"
                continue
            legal, decision = state.legal_actions(), find_decision(game, betting)
            assert names[state.actor][state.round][decision.sequences] == [betting + action for action in legal]
            assert (node["actor"], node["sequence"]) == (state.actor, decision.first_sequence)
            [action] = draw.choices(legal, [1 + 2 * (each == "c") for each in legal])
            numbers.append(legal.index(action))
            state, betting, node = state.apply(action), betting + action, nodes[node["child"] + numbers[-1]]
        strengths, found = [draw.randrange(3) for _ in range(seats)], np.empty(seats)
        matches.payoffs(tree, actions=np.array(numbers, np.int64), strengths=np.array(strengths, np.uint16), out=found)
        assert found.tolist() == state.payoffs(strengths)
        assert found.sum() + peers.rake_of(state) == 0
    for seat in range(seats):
        for round_ in game.rounds:
            assert sequence_text_size(game, seat, round_) == sum(map(len, sequence_text(game, seat, round_)))


def test_the_new_keys_are_stored_only_where_they_change_the_game():
    plain = table_of(100, 100, 100, stack=100)
    assert table_of(100, 100, 100) == table_of(100, 100, 100, rake={"share": 0, "cap": 5}) == plain
    assert "rake" not in plain.to_table()["betting"]
    game = table_of(100, 50, 100, rake=RAKE)
    assert game_of_table(game.to_table()) == game != table_of(100, 50, 100)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"stack": [100, 50]}, "each of the 3 seats of blinds, and has 2"), ({"stack": [100, 0, 100]}, "each of stack must be"),
     ({"stack": [9, 8, 7]}, "no stack covers"), ({"rake": 0.05}, "rake: expected a table"),
     ({"rake": {"share": 5, "cap": 3}}, "rake: share, as in 0.05 for 5%"), ({"rake": {"cap": 3}}, "'share' is missing"),
     ({"rake": {"share": 0.05, "cap": 2.5}}, "cap must be a whole number"), ({"rake": RAKE | {"max": 1}}, "unknown key")],
)  # fmt: skip
def test_a_bad_stack_or_rake_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        table_of(100, 100, 100, **keys)
