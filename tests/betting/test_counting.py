"""Counting a tree by its situations, and writing it out, against a walk of every node."""

import random
from collections import Counter

import pytest

from abstraction_cli.betting import counting, sequences
from abstraction_cli.betting.counting import Situations, SizeInUse, count_rounds
from abstraction_cli.betting.sequences import sequence_lines
from abstraction_cli.betting.state import State
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table, load_game
from tests.betting.random_games import count_tree, every_state, game_with, random_betting
from tests.betting.test_tree import with_betting
from tests.plain_play import sequence_names


def with_own_stacks(betting, seed):
    """Some are alike, and some are too short for a blind."""
    draw, deepest = random.Random(seed), betting["stack"]
    stacks = [draw.choice([deepest, draw.randint(2, deepest), draw.randint(2, deepest)]) for _ in betting["blinds"][1:]]
    stacks.insert(draw.randrange(len(stacks) + 1), deepest)
    return betting | {"stack": stacks}


def walked_rounds(game):
    nodes, widths = Counter(), [[] for _ in game.rounds]
    for _, state in every_state(State.first(game.betting)):
        nodes[state.round] += 1
        if state.actor >= 0:
            widths[state.round].append(len(state.legal_actions()))
    return [(nodes[round_], len(each), sum(each), max(each, default=0)) for round_, each in enumerate(widths)]


@pytest.mark.parametrize("seed", range(150))
def test_the_count_is_that_of_a_walk(seed):
    game = game_with(**with_own_stacks(random_betting(seed), seed) if seed % 2 else random_betting(seed))
    assert count_rounds(game) == walked_rounds(game)


@pytest.mark.parametrize("seed", range(60))
def test_the_count_is_that_of_a_walk_where_deep_in_a_hand_every_raise_is_all_in(seed):
    betting = random_betting(seed, seats=3) | {"sizes": {"preflop": [[0.5]], "flop": [[1]], "river": [[0.5, 1], []]}}
    game = game_with(**with_own_stacks(betting, seed) if seed % 2 else betting)
    assert count_rounds(game) == walked_rounds(game)


def test_six_max_with_limps_and_two_flop_sizes_is_counted():
    table = load_game("holdem-6max").to_table()
    kept = {key: table["betting"][key] for key in ("blinds", "stack", "first_player")}
    game = game_of_table(table | {"betting": kept | {"pot_fractions": [[1], [0.5, 1], [1], [1]]}})
    assert count_tree(game) == (98_218_176, 37_090_652)  # as a count gives that merges only states of equal amounts


@pytest.mark.parametrize("seed", range(30))
def test_the_count_of_a_limit_game_is_that_of_a_walk(seed):
    betting = random_betting(seed, seats=2 + seed % 2)
    betting = with_own_stacks(betting, seed) if seed % 3 == 1 else betting
    kept = {key: betting[key] for key in ("blinds", "ante", "first_player", "max_bets", *["stack"] * (seed % 3 > 0))}
    game = game_with(**kept, bet_sizes=[max(betting["blinds"]) * times for times in (1, 1, 2)])
    assert count_rounds(game) == walked_rounds(game)


def test_a_line_of_raises_may_be_longer_than_a_recursion():
    # A round of n bets has 2n + 2 decisions, and 2n + 1 ways on to the next.
    assert [each.decisions for each in count_rounds(game_with(ante=1, bet_sizes=[1, 1, 1]))] == [
        512 * 511**round_ for round_ in range(3)
    ]


def test_the_wide_tree_of_half_pots_and_pots_has_its_decisions():
    assert count_tree(with_betting("holdem-nolimit", pot_fractions=[0.5, 1]))[1] == 48_224


def test_a_tree_that_is_too_large_to_count_is_refused(monkeypatch):
    with pytest.raises(InputError, match="over 1,000,000,000,000,000,000 nodes"):
        count_rounds(with_betting("holdem", blinds=[1, 2, 0, 0, 0, 0], max_bets=[255] * 4))
    monkeypatch.setattr(counting, "_MOST_SITUATIONS", 100)
    with pytest.raises(InputError, match="too large even to count"):
        Situations(load_game("holdem-200bb"))


def test_a_size_costs_what_the_tree_loses_with_it():
    sizes = {"preflop": [["2.5bb", "3x", 0.75], ["3x", 1], []], "flop": [[0.25, 0.5, 1], [0.5, 2], []], "river": [[0.5, 3], []]}  # fmt: skip
    rules, costs = {"blinds": [4, 2], "stack": 150, "first_player": [2, 1, 1], "force_all_in": 0.2}, [1, 10, 1000]

    def total(**changed):
        game = game_with(**rules, sizes=sizes | changed)
        return sum(each.actions * cost for each, cost in zip(count_rounds(game), costs, strict=True))

    found = Situations(game_with(**rules, sizes=sizes)).costs_of_sizes(costs)
    expected = {}
    for round_, (name, lists) in enumerate(sizes.items()):
        for place, each in enumerate(lists):
            for size in each:
                fewer = [*lists[:place], [other for other in each if other != size], *lists[place + 1 :]]
                expected[SizeInUse(round_, place + 1, False, size)] = total() - total(**{name: fewer})
    assert found == +Counter(expected)
    assert expected[0, 1, False, "2.5bb"] == 0 < expected[0, 1, False, "3x"]  # three quarters of the pot is the same


@pytest.mark.parametrize("seed", range(20))
def test_the_sequences_are_those_of_a_walk(seed, monkeypatch):
    monkeypatch.setattr(sequences, "_MOST_NODES_AT_ONCE", [1, 30, 1000][seed % 3])
    game = game_with(**random_betting(seed))
    walked = [betting for betting, _ in every_state(State.first(game.betting)) if betting and betting[-1] != "/"]
    assert "".join(sequence_lines(Situations(game))) == "".join(f"{betting}\n" for betting in walked)


def test_the_sequences_are_the_columns_of_the_solvers_tables():
    game = load_game("holdem-100bb")
    columns = [name for seat in (0, 1) for round_ in game.rounds for name in sequence_names(game, seat, round_)]
    assert sorted("".join(sequence_lines(Situations(game))).split()) == sorted(columns)
