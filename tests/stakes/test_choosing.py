"""How a budget is spent, given the stakes."""

import itertools

import numpy as np
import pytest

from abstraction_cli.betting.counting import count_rounds
from abstraction_cli.betting.decisions import state_to_act
from abstraction_cli.clustering.tiles import as_rows
from abstraction_cli.games.game_file import game_of_table
from abstraction_cli.solving.card_abstraction import one_bucket
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.reach import reach_by_round
from abstraction_cli.solving.table_sizes import Prices
from abstraction_cli.stakes.levels import buckets_within, coarse_buckets, level_sizes
from abstraction_cli.stakes.sizes import chosen_tree, least_tree, with_menu
from tests.betting.random_games import game_with
from tests.plain_play import sequence_names

SIZES = {"preflop": [["2bb", "3bb"], []], "flop": [[0.5], [1], []], "river": [[0.2, 1], []]}
GAME = game_with(blinds=[100, 50], stack=5000, first_player=[2, 1, 1], sizes=SIZES)
WIDE, LEAST = with_menu(GAME), least_tree(GAME)
BY_ACTION = Prices(0, 1)


def test_levels_are_the_buckets_and_then_powers_of_two():
    assert [level_sizes(count) for count in (1, 4, 5, 16, 20)] == [[1], [4], [5, 4], [16, 8, 4], [20, 16, 8, 4]]


def test_a_level_groups_near_buckets_and_numbers_them_from_the_weakest(runner):
    rows = as_rows(np.repeat([0, 1000, 2000, 3000], 2)[:, None] + np.tile([[0], [5]], (4, 1)))
    assert coarse_buckets(rows, np.full(8, 1 / 8), 0, runner).tolist() == [list(range(8)), [0, 0, 1, 1, 2, 2, 3, 3]]


@pytest.mark.parametrize("seed", range(10))
def test_no_other_buckets_that_cost_as_little_lose_less(seed):
    random, counts = np.random.default_rng(seed), np.array([32, 16, 8, 4])
    costs, stakes = random.integers(1, 9, (2, 2)), random.random((2, 2)) ** 4
    amount = int(random.integers(4, 32) * costs.sum())
    found = np.ravel(buckets_within(amount, [counts] * 2, list(costs), list(stakes)))
    every = np.array(list(itertools.product(counts, repeat=4)))
    assert amount - 16 * costs.max() < found @ costs.ravel() <= amount
    as_cheap = every[every @ costs.ravel() <= found @ costs.ravel()]
    assert found**-0.5 @ stakes.ravel() == pytest.approx((as_cheap**-0.5 @ stakes.ravel()).min())


def survey_in_which(liked):
    """Both seats take every action equally often, but for the sequence `liked`."""
    table = FlatTable(WIDE, one_bucket(WIDE))
    for seat, round_ in np.ndindex(2, 3):
        table.weights[seat][round_][0] = [1000 if name == liked else 1 for name in sequence_names(WIDE, seat, round_)]
    return list(reach_by_round(table))


def sequences(game):
    return {name for seat, round_ in np.ndindex(2, 3) for name in sequence_names(game, seat, round_)}


def test_a_chosen_tree_lies_between_the_least_and_the_menus_and_nearly_fills_its_room():
    survey, least, whole = survey_in_which("x"), sequences(LEAST), sequences(WIDE)
    assert WIDE.betting.sizes == ((("2bb", "3bb"), ()), ((0.25, 0.5, 1), (1, 2), ()), ((0.2, 1, 2), ()))
    assert LEAST.betting.sizes == ((("3bb",), ()), ((0.5,), (1,), ()), ((1,), ()))
    assert chosen_tree(LEAST, survey, BY_ACTION, 0) == LEAST
    assert sequences(chosen_tree(LEAST, survey, BY_ACTION, len(whole))) == whole
    for room in len(least) + 50, len(whole) // 2:
        game = chosen_tree(LEAST, survey, BY_ACTION, room)
        assert least < sequences(game) < whole
        assert room - 30 < sum(each.actions for each in count_rounds(game)) <= room
        assert game_of_table(game.to_table()) == game


@pytest.mark.parametrize(("liked", "other"), [("r420", "r1500"), ("r1500", "r420")])
def test_the_size_that_the_solve_bets_is_the_first_to_be_kept(liked, other):
    room = len(sequences(LEAST)) + 6
    game = chosen_tree(LEAST, survey_in_which(f"r300c/cc/{liked}"), BY_ACTION, room)
    actions = state_to_act(game, "r300c/cc/").legal_actions()
    assert (liked in actions, other in actions) == (True, False)
