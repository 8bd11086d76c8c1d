"""The real table's rules in C, held against betting/state.py."""

import random

import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.playing.table import Table, seat_shift
from tests.betting.random_games import game_with
from tests.playing.support import hand_states, raise_range, random_action, random_game


@pytest.mark.parametrize("seats", [2, 3, 6, 8])
def test_the_table_follows_the_betting_state(seats):
    draw, barred = random.Random(seats), 0
    for seed in range(60):
        game = random_game(seed, seats=seats, deep=seed % 2)
        table = Table(game)
        for _ in range(12):
            for betting, state in hand_states(game, lambda _, state: random_action(state, draw)):
                found = table.after(betting)
                assert (found.round, found.spent, found.in_hand) == (state.round, state.spent, state.in_hand), betting
                assert found.seat == (state.actor if state.actor >= 0 else None), betting
                if found.seat is not None:
                    assert (found.to_call, found.raise_range) == (state.to_call, raise_range(state)), betting
                    assert not found.is_over
                    barred += state.barred >> state.actor & 1
            assert found.is_over
    assert barred or seats == 2


@pytest.mark.parametrize(
    ("game", "betting", "cause"),
    [
        ("holdem-100bb", "x", "'x' at the start is not an action"),
        ("holdem-100bb", "cé", "'é' after 'c' is not an action"),
        ("holdem-100bb", "c\0", "is not an action"),
        ("holdem-100bb", "fc", "'c' after 'f' is too late, as the hand is over"),
        ("holdem-100bb", "r10000c////", "'/' after 'r10000c///' is too late"),
        ("holdem-100bb", "r10000c/c", "the hand is over"),
        ("holdem-100bb", "ccc", "the preflop has ended and a / must come next"),
        ("holdem-100bb", "c/", "the preflop is not finished: seat 1 is to act"),
        ("holdem-100bb", "cf", "seat 1 has nothing to call"),
        ("holdem-100bb", "r10000r10000", "seat 1 may not raise"),
        ("holdem-100bb", "r", "needs the seat's total for the whole hand, from r200 to r10000"),
        ("holdem-100bb", "r199", "'r199' at the start is too small"),
        ("holdem-100bb", "r300r499", "here from r500 to r10000"),
        ("holdem-100bb", "r300c/r200", "here from r400 to r10000"),
        ("holdem-100bb", "r10001", "is too large"),
        ("holdem-100bb", "r" + "9" * 5000, "is too large"),
        ("holdem", "r20", "this is a limit game"),
        ("holdem", "rrrrr", "may not raise"),
        ("holdem", None, "betting is text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_illegal_betting_is_refused_with_its_cause(game, betting, cause):
    with pytest.raises(InputError) as error:
        Table(load_game(game)).after(betting)
    assert cause in str(error.value)


def test_the_limits_of_a_tree_are_not_rules_of_poker():
    six = Table(load_game("holdem-6max"))
    assert six.after("cccccc/").seat == 0  # limps, and more callers than max_callers
    war = Table(load_game("holdem-100bb")).after("".join(f"r{100 * bets}" for bets in range(2, 40)))
    assert (war.raise_range, war.accepted_range) == (None, (4000, 10000))


def test_the_dealers_raise_after_a_short_all_in_is_accepted_but_never_made():
    table = Table(game_with(blinds=[5, 10, 0], stack=[35, 500, 500], first_player=[3, 1, 1], pot_fractions=[1]))
    assert table.after("r30r35").raise_range == (55, 500)
    assert table.after("r30r35").accepted_range == (50, 500)
    assert table.after("r30r35c").raise_range is None
    assert table.after("r30r35cr50").seat == 1


def test_a_real_game_may_turn_the_seats_but_not_change_the_cards_or_the_order():
    def game(blinds, first_player):
        return game_with(blinds=blinds, first_player=first_player, stack=50, pot_fractions=[1])

    solved = game([2, 1], [2, 1, 1])
    assert seat_shift(solved, game([10, 5], [2, 1, 1])) == 0
    assert seat_shift(solved, game([5, 10], [1, 2, 2])) == 1
    for other, cause in [
        (game([2, 1], [2, 2, 2]), "another order of play"),
        (game([2, 1, 0], [2, 1, 1]), "3 seats and not 2"),
        (load_game("holdem"), "other cards: they differ in .*board_cards"),
    ]:
        with pytest.raises(InputError, match=cause):
            seat_shift(solved, other)


def test_a_real_game_keeps_the_deeper_stack_and_may_have_every_bet_size(tmp_path):
    keys = {"numPlayers": 2, "numRounds": 1, "blind": "2 1", "firstPlayer": 2, "stack": "20 90", "numSuits": 1,
            "numRanks": 3, "numHoleCards": 1, "numBoardCards": 0}  # fmt: skip
    lines = [f"{key}={value}" for key, value in keys.items()]
    (tmp_path / "a.game").write_text("\n".join(["GAMEDEF", "nolimit", *lines, "END GAMEDEF"]))
    string = f"universal_poker(betting=nolimit,bettingAbstraction=fullgame,{','.join(lines)})"
    for name in (str(tmp_path / "a.game"), string):
        assert Table(load_game(name, real=True)).after("r90c").spent == (20, 90)
    assert load_game(str(tmp_path / "a.game")).betting.stack == 20
