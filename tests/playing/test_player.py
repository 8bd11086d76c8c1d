"""`load(DIR).player()` on stored solves, and the rule that plays where the tree has no answer."""

import collections
import random
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.betting.state import State
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.notation.hands import parse_hand
from abstraction_cli.playing.player import Player
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from tests.betting.random_games import every_state
from tests.playing.support import NO_LIMIT, THREE_SEATS, hand_states, is_legal, random_action, random_hands
from tests.support import ROOT, records

NUTS, AIR = "AsKs-QsTh-7h", "7s8h-TsQh-As"  # a straight flush, and ace high with the worst hole


def assert_plays_its_strategy(build, solve=None):
    player, strategy, draw = build.player(solve=solve), build.strategy(solve), random.Random(0)
    compared = 0
    for betting, state in every_state(State.first(player.game.betting)):
        if state.actor >= 0:
            hands = [random_hands(player.game, draw)[0][state.round] for _ in range(3)]
            table = strategy.table([parse_hand(player.game, hand) for hand in hands], betting)
            for row, hand in enumerate(hands):
                expected = strategy.probabilities(hand, betting)
                assert {action: column[row] for action, column in table.items()} == expected
                if expected.reached:
                    compared += 1
                    played = {action: share for action, share in expected.items() if share}
                    assert player.probabilities(hand, betting) == pytest.approx(played)
                assert is_legal(state, player.act(hand, betting))
    assert compared > player.counts.decisions / 2


@pytest.mark.parametrize("name", ["no-limit", "three", "recall", "omaha"])
def test_on_its_tree_it_plays_the_stored_strategy_and_so_does_table(solved_folders, name):
    assert_plays_its_strategy(abstraction_cli.load(solved_folders[name]))


def test_it_plays_every_kind_of_exact_solve(solved_folders, tmp_path):
    folder = shutil.copytree(solved_folders["recall"], tmp_path / "out")
    records("evaluate", folder, "--exploitability", "--asymmetric", "--iterations", 50)
    records("evaluate", folder, "--against", "equilibrium", "--iterations", 50)
    for solve in ("cfr-asymmetric", "equilibrium"):
        assert_plays_its_strategy(abstraction_cli.load(folder), solve)
    assert_plays_its_strategy(abstraction_cli.load(ROOT / "tests/data/version-1/leduc"))


@pytest.fixture
def deep(solved_folders, tmp_path):
    """At a table with fifty times the solved stacks."""
    (tmp_path / "deep.toml").write_text(NO_LIMIT.replace("2000", "100000").replace("[2, 2, 2]", "[9, 9, 9]"))
    return abstraction_cli.load(solved_folders["no-limit"]).player(tmp_path / "deep.toml")


@pytest.mark.parametrize(
    "betting",
    [
        "r2000c/cc/r8000",  # all in, but only in the tree
        "r300c/r900r2700c/r9000r90000",
        "cc/cc/r300r900r100000",  # more raises than the tree has
        "r300r900c/r1800c/r3600r100000",
        "r300r900c/cc/r100000",  # fifty times the tree's all-in
    ],
)
def test_off_its_tree_it_neither_folds_the_nuts_nor_calls_off_with_air(deep, betting):
    assert deep.probabilities(NUTS, betting).get("f", 0) < 0.001  # the solve's first iterations are in its average
    assert deep.probabilities(AIR, betting) == {"f": 1}


def test_off_its_tree_it_bets_its_best_hands_and_takes_a_good_price(deep):
    assert deep.probabilities(NUTS, "r2000c/cc/") == {"r6000": 1}
    assert deep.probabilities(AIR, "r2000c/cc/") == {"c": 1}
    middling = "9s8s-QsAh-7h"
    assert deep.probabilities(middling, "r2000c/cc/cr2100") == {"c": 1}
    assert deep.probabilities(middling, "r2000c/cc/cr22000") == {"f": 1}
    assert deep.counts.decisions == 0
    deep.act(NUTS, "r2000c/cc/"), deep.act("AsKs", "r300"), deep.act("AsKs", "r310")
    assert deep.counts.to_json() == {"decisions": 3, "translated": 1, "by_rule": 1}


@pytest.mark.parametrize(
    ("hand", "betting"),
    [
        ("9s7s-QsAh", "r30000c/r30100"),  # all in, but only in the tree, and then a bet of 1/600 of the pot
        ("9s7s-QsAh-7h", "r30000c/cc/r30100"),
        ("7s8h-QsAh", "r900c/r1000"),  # read now and then as a bet of the pot
    ],
)
def test_a_weak_hand_is_not_folded_for_a_few_chips(deep, hand, betting):
    assert "f" not in deep.probabilities(hand, betting)


def test_a_short_stack_calls_at_its_own_price_and_not_at_the_trees(solved_folders, tmp_path):
    (tmp_path / "short.toml").write_text(THREE_SEATS.replace("[30, 20, 12]", "[3000, 301, 1200]").replace("[1, 2, 0]\nante = 1", "[100, 200, 0]\nante = 100"))  # fmt: skip
    build = abstraction_cli.load(solved_folders["three"])
    assert build.player().probabilities("Ts", "r11c")["f"] > 0.5
    assert build.player(tmp_path / "short.toml").probabilities("Ts", "r1100c") == {"c": 1}


def test_a_huge_bet_is_called_with_fewer_hands_than_a_large_one(deep):
    draw = random.Random(0)
    hands = [random_hands(deep.game, draw)[0][2] for _ in range(400)]
    calls = [
        np.mean([deep.probabilities(hand, f"r2000c/cc/r{2000 + bet}").get("c", 0) for hand in hands])
        for bet in (100, 1000, 4000, 16000, 98000)
    ]
    assert calls == sorted(set(calls), reverse=True) and calls[0] > 0.9 and 0 < calls[-1] < 0.1


def test_the_rule_plays_what_the_solve_never_reached(solved_folders):
    maps = MapFolder(solved_folders["no-limit"])
    solve = abstraction_cli.load(maps.folder).strategy()
    seats = [
        SeatStrategy(seat.abstraction, lambda r, seat=seat: np.zeros_like(seat.weights(r))) for seat in solve.seats
    ]
    player = Player(Strategy(solve.game, seats), maps)
    assert player.probabilities(NUTS, "cc/cc/r2000") == {"c": 1}
    assert player.probabilities(AIR, "cc/cc/r2000") == {"f": 1}


def test_threads_may_share_a_player(deep):
    draw, turns = random.Random(0), []

    def choose(betting, state):
        turns.append((hands[state.actor][state.round], betting, len(turns)))
        return random_action(state, draw)

    for _ in range(300):
        hands = random_hands(deep.game, draw)
        collections.deque(hand_states(deep.game, choose), maxlen=0)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda turn: deep.act(*turn), turns))
    assert deep.counts.decisions == len(turns)
    assert found == [deep.act(*turn) for turn in turns]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("AsAs", ""), "As"),
        (("As2s", ""), "2"),
        ((None, ""), "a hand is text"),
        (("AsKs", None), "betting is text"),
        (("AsKs", "r150"), "too small"),
        (("AsKs", "f"), "the hand is over"),
        (("AsKs", "r100000c"), "the hand is over"),
        (("AsKs", "cc"), "a / must come next"),
        (("AsKs", "cc/"), "AsKs is a preflop hand, but the betting 'cc/' is in the flop. Give the board too: 4 cards"),
        ((NUTS, "c"), "Give all of the betting"),
        (("AsKs", "", -1), "hand_number must be a whole number"),
        (("AsKs", "", 2**64), "hand_number must be a whole number"),
        (("AsKs", "", 1.5), "hand_number must be a whole number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(deep, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        deep.act(*arguments)
    assert deep.counts.decisions == 0


def test_a_player_or_a_table_that_cannot_be_made_is_refused(solved_folders, holdem20):
    build = abstraction_cli.load(solved_folders["no-limit"])
    for attempt, cause in [
        (lambda: build.player("holdem"), "other cards"),
        (lambda: build.player(load_game("holdem")), "a game is a name"),
        (lambda: build.player(seed=-1), "the seed must be"),
        (lambda: abstraction_cli.load(holdem20).player(), "holds no strategy"),
        (lambda: build.strategy().table([[0, 1]], "cc/"), r"shape \(n, 4\)"),
        (lambda: build.strategy().table([[0, 0]]), "a card is repeated"),
        (lambda: build.strategy().table([[0.5, 1]]), "expected integers"),
    ]:
        with pytest.raises(ValueError, match=cause):
            attempt()
