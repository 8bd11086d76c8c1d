"""Bet sizes: amounts worked by hand, a slow plain version of the rules, and the sizes that are refused."""

import json
import math
import random
import tomllib
from fractions import Fraction

import pytest

from abstraction_cli.betting.decisions import state_after
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import game_of_table, load_game
from abstraction_cli.games.rules import digest_of
from abstraction_cli.pipeline.starter_config import starter_game
from tests.betting.random_games import ROUNDS, game_with, random_betting

HEADS_UP = {"blinds": [100, 50], "stack": 10000, "first_player": [2, 1, 1]}
SIZES = {"preflop": [["2.5bb"], ["4x"], ["2.3x"]], "flop": [[0.33, 0.75, 1.5], [0.5, 1], []], "river": [[1]]}


def heads_up(rules=None, **sizes):
    return game_with(**HEADS_UP | {"sizes": SIZES | sizes} | (rules or {}))


def actions(game, betting):
    return " ".join(state_after(game, betting).legal_actions())


@pytest.mark.parametrize(
    ("betting", "expected"),
    [
        ("", "f c r250 r10000"),
        ("c", "c r250 r10000"),
        ("r250", "f c r1000 r10000"),
        ("r250r1000", "f c r2300 r10000"),
        ("r250r1000r2300", "f c r5290 r10000"),  # the last list repeats
        ("r250r1000r2300r5290", "f c r10000"),  # 12,167 is above the stack
        ("r250c/", "c r415 r625 r1000 r10000"),  # 165, 375 and 750 into 500
        ("r250c/r415", "f c r830 r1245 r10000"),  # a call makes the pot 830
        ("r250c/r415r830", "f c r10000"),
        ("cc/", "c r200 r250 r400 r10000"),  # a third of 200 is below the big blind
    ],
)
def test_each_raise_of_a_round_has_its_own_sizes(betting, expected):
    assert actions(heads_up(), betting) == expected


def test_big_blinds_and_multiples_count_only_this_rounds_bets_and_no_ante():
    game = heads_up({"ante": 10}, flop=[["3bb"], ["2.5x", "10bb"]])
    assert actions(game, "") == "f c r260 r10000"
    assert actions(game, "r260") == "f c r1010 r10000"
    assert actions(game, "r260c/") == "c r560 r10000"
    assert actions(game, "r260c/r560") == "f c r1010 r1260 r10000"


def test_halves_round_up_and_equal_amounts_are_one_action():
    game = heads_up(preflop=[["2.505bb", "2.51x", "2.504x", "2.5bb", 0.75, "1bb", "1.5x", "500bb"]])
    assert actions(game, "") == "f c r200 r250 r251 r10000"


@pytest.mark.parametrize(("stack", "expected"), [(1125, "c r1125"), (1126, "c r750 r1126")])
def test_a_raise_that_would_leave_little_becomes_all_in(stack, expected):
    # A bet of 500 into 500 is called for a pot of 1,500. A quarter of that is 375, and 750 + 375 = 1,125.
    assert actions(heads_up({"stack": stack, "force_all_in": 0.25}, flop=[[1]]), "r250c/") == expected


@pytest.mark.parametrize(("stack", "expected"), [(2250, "c r750 r2250"), (2251, "c r750")])
def test_all_in_is_offered_up_to_so_many_pots(stack, expected):
    assert actions(heads_up({"stack": stack, "offer_all_in": 4}, flop=[[1]]), "r250c/") == expected


def test_all_in_that_is_not_offered_still_comes_from_an_empty_list_a_large_size_or_force():
    game = heads_up({"offer_all_in": 0, "force_all_in": 0.5}, flop=[[1], []], river=[[0.5, 9], [100]])
    assert actions(game, "r250c/") == "c r750"
    assert actions(game, "r250c/r750") == "f c r10000"
    assert actions(game, "r250c/cc/") == "c r500 r4750"  # 5,250 would be left, and half of the pot is 4,750
    assert actions(game, "r250c/cc/r500") == "f c r10000"
    assert actions(game, "r250r1000c/r3000c/") == "c r10000"


def test_under_a_pot_limit_a_size_stops_at_the_pot_and_is_forced_all_in_only_within_it():
    game = heads_up({"pot_limit": True, "force_all_in": 2, "stack": 800}, preflop=[["2.5bb", "4bb"]], flop=[[0.5, 2]])
    assert actions(game, "") == "f c r250 r300"
    assert actions(game, "r250c/") == "c r500 r750"
    assert actions(game, "r300c/") == "c r800"


@pytest.mark.parametrize(
    ("betting", "expected"),
    [
        ("r250c/", "c r350 r10000"),
        ("r250c/c", "c r415 r625 r1000 r10000"),  # the raiser itself
        ("r250c/r350", "f c r700 r1050 r10000"),
        ("r250r1000c/", "c r1660 r2500 r4000 r10000"),  # the first to act made the last raise
        ("cc/", "c r200 r250 r400 r10000"),  # a blind is no raise
        ("r250c/cr415c/", "c r10000"),
        ("r250c/cc/", "c r750 r10000"),  # nobody bet the flop
    ],
)
def test_leading_into_the_last_raiser(betting, expected):
    assert actions(heads_up({"donks": {"flop": [0.2], "river": []}}), betting) == expected


def test_of_three_seats_only_those_before_the_raiser_lead_into_it():
    sizes = {name: [[1]] for name in ROUNDS}
    game = game_with(blinds=[1, 2, 0], stack=99, first_player=[3, 1, 1], sizes=sizes, donks={"flop": [0.5]})
    assert [actions(game, f"ccr8cc/{checks}") for checks in ("", "c", "cc")] == ["c r20 r99", "c r32 r99", "c r32 r99"]


def test_no_limps_makes_the_small_blind_of_two_seats_raise_or_fold():
    game = heads_up({"no_limps": True})
    assert (actions(game, ""), actions(game, "r250")) == ("f r250 r10000", "f c r1000 r10000")
    assert actions(game_with(blinds=[2, 1], first_player=[2, 1, 1], bet_sizes=[2, 2, 4], no_limps=True), "") == "f r"


def plain_raises(table, name, history, seat, order):
    """The totals that a seat may raise to, from the file's own words and a list of (round, seat, action, chips added).

    `order` has the seats that can still bet, in the order of this round's first turns.
    """

    def put_in(who, rounds=ROUNDS):
        return sum(chips for round_, each, _, chips in history if each == who and round_ in rounds)

    seats, stack, big = range(len(table["blinds"])), table["stack"], max(table["blinds"])
    bet = max(put_in(each, [name]) for each in seats)
    called = table["ante"] + put_in(seat) - put_in(seat, [name]) + bet
    pot = sum(table["ante"] + put_in(each) for each in seats) + bet - put_in(seat, [name])
    raised_by = [step for round_, _, step, _ in history if round_ == name and isinstance(step, int)]
    if len(raised_by) >= table["max_bets"][ROUNDS.index(name)] or called == stack:
        return []
    largest = min(stack - called, pot) if table.get("pot_limit") else stack - called
    written = table["sizes"][name][: len(raised_by) + 1][-1]
    before = ROUNDS[ROUNDS.index(name) - 1]
    raisers = [each for round_, each, step, _ in history if round_ == before and isinstance(step, int)]
    if not raised_by and raisers and order.index(seat) < order.index(raisers[-1]):
        written = table.get("donks", {}).get(name, written)
    found = set()
    for text in map(str, written):
        value = Fraction(text.rstrip("%bx"))
        wanted = {"%": value * pot / 100, "b": value * big - bet, "x": value * bet - bet}.get(text[-1], value * pot)
        amount = min(largest, max(math.floor(wanted + Fraction(1, 2)), big, *raised_by))
        leaves_little = stack - called - amount <= Fraction(str(table.get("force_all_in", 0))) * (pot + 2 * amount)
        found.add(largest if leaves_little and called + largest == stack else amount)
    if not written or largest <= table.get("offer_all_in", math.inf) * pot:
        found.add(largest)
    return [called + amount for amount in sorted(found)]


@pytest.mark.parametrize("seed", range(10))
def test_random_hands_have_the_raises_of_a_plain_reading_of_the_file(seed):
    draw, raises_seen = random.Random(seed), 0
    for table in (random_betting(100 * seed + number, deep=True) for number in range(20)):
        first = State.first(game_with(**table).betting)
        for _ in range(20):
            state, history = first, [("preflop", seat, "blind", chips) for seat, chips in enumerate(table["blinds"])]
            while not state.is_over:
                if state.actor == CALLED:
                    state = state.next_round()
                    continue
                seat, name, legal = state.actor, ROUNDS[state.round], state.legal_actions()
                order = sorted(range(len(state.spent)), key=lambda each: each + 1 < table["first_player"][state.round])
                totals = [int(action[1:]) for action in legal if action[0] == "r"]
                assert totals == plain_raises(table, name, history, seat, order), (table, history)
                raises_seen += len(totals)
                action = draw.choice([*legal, *[each for each in legal[:-1] if each != "f"] * 3])
                after = state.apply(action)
                step = int(action[1:]) - max(state.spent) if action[0] == "r" else action
                history.append((name, seat, step, after.pot - state.pot))
                state = after
    assert raises_seen > 1000


def test_spellings_of_the_same_sizes_are_the_same_game():
    plain = heads_up({"donks": {"flop": [0.333]}}, preflop=[["2.5bb", "3x"]], flop=[[0.29, 0.75, 1]])
    other = heads_up(
        {"donks": {"Flop": [["33.3%"]]}, "force_all_in": 0, "no_limps": False},
        preflop=[["3.0X", " 2.50 BB"], ["2.5bb", "3x"]],
        flop=[["100%", "75 %", 0.75, "29%"]],
    )
    assert other == plain
    assert digest_of(other.to_table()) == digest_of(plain.to_table())


def test_the_new_keys_are_not_stored_at_their_defaults():
    assert load_game("holdem-nolimit").to_table()["betting"] == {
        "blinds": [2, 1], "first_player": [2, 1, 1, 1], "max_bets": [255] * 4, "stack": 200, "pot_fractions": [[1.0]] * 4
    }  # fmt: skip


@pytest.mark.parametrize("seed", range(30))
def test_a_game_survives_being_stored_and_being_written_by_init(seed, tmp_path):
    game = game_with(**random_betting(seed, deep=True))
    assert game_of_table(game.to_table()) == game
    rules = "\n".join(f"{key} = {value}" for key, value in as_toml(game.to_table()))
    (tmp_path / "game.toml").write_text(rules)
    assert game_of_table(tomllib.loads(starter_game(str(tmp_path / "game.toml")))) == game


def as_toml(table, heading=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from as_toml(value, f"{heading}{key}.")
        else:
            yield heading + key, json.dumps(value)


@pytest.mark.parametrize(
    "entry", ["half", "0.75", "all-in", "-50%", "0%", "0bb", "1x", "0.5x", "2,5bb", "1e3x", "", 0, -1, True, math.nan, [1], {}]
)  # fmt: skip
def test_a_bad_size_is_named_with_its_round(entry):
    with pytest.raises(InputError) as refusal:
        heads_up(flop=[[0.5], [1, entry]])
    assert f"sizes: flop, list 2: the size {entry!r}: " in str(refusal.value)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"sizes": SIZES | {"river": [["3x"]]}}, "river, list 1: the size '3x': a round's first bet has no bet"),
        ({"blinds": [0, 0], "ante": 1}, "preflop, list 1: the size '2.5bb': the game has no blinds"),
        ({"blinds": [0, 0], "ante": 1, "sizes": SIZES | {"preflop": [["2x"]]}}, "preflop, list 1: the size '2x'"),
        ({"sizes": SIZES | {"flop": []}}, "flop must be one list of sizes within a list"),
        ({"sizes": SIZES | {"turn": [[1]]}}, "unknown key 'turn'"),
        ({"donks": {"flop": ["2x"]}}, "donks: flop: the size '2x': a round's first bet"),
        ({"donks": {"preflop": [1]}}, "donks: preflop has no round before it"),
        ({"donks": {"flop": [[1], [1]]}}, "donks: flop must be one list of first bets"),
        ({"force_all_in": -1}, "force_all_in, which counts pots, must be a number"),
        ({"offer_all_in": True}, "offer_all_in, which counts pots, must be a number"),
        ({"no_limps": True, "max_bets": [0, 1, 1]}, "max_bets allows no raise in the preflop"),
    ],
)
def test_rules_that_do_not_fit_are_refused(rules, cause):
    with pytest.raises(InputError, match=cause):
        heads_up(rules)


@pytest.mark.parametrize("rule", [{"donks": {"flop": [1]}}, {"force_all_in": 1}, {"offer_all_in": 1}], ids=str)
def test_a_limit_game_has_no_rules_for_sizes(rule):
    with pytest.raises(InputError, match="is for no-limit and pot-limit games"):
        game_with(ante=1, bet_sizes=[1, 2, 2], **rule)
