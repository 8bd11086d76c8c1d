"""What `strategy` prints: hands, charts without a grid, and information sets that were never reached."""

import h5py
import pytest

import abstraction_cli
from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import GAMES
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.chart import chart_of
from tests.support import assert_refused, build, records, run

BETTING = "[betting]\nante = 1\nbet_sizes = [1]\nmax_bets = [2]\n"


def solved(tmp_path, rules, *flags, **rounds):
    (tmp_path / "game.toml").write_text(rules)
    build(tmp_path / "out", "game.toml", **rounds)
    records("solve", tmp_path / "out", *flags)
    return tmp_path / "out"


def lines_within_80_columns(*arguments):
    result = run("strategy", *arguments)
    assert result.returncode == 0, result.stderr
    assert max(map(len, result.stdout.splitlines())) <= 80
    return [line.split() for line in result.stdout.splitlines()]


def test_hands_as_json_and_as_text(tmp_path):
    folder = solved(tmp_path, (GAMES / "leduc.toml").read_text(), "--iterations", 50)
    strategy = abstraction_cli.load(folder).strategy()
    found = records("strategy", folder, "KsKh", "Js-Qh", "--betting", "crc/r")
    assert found == records("strategy", folder, "--hands", "-", "--betting", "crc/r", stdin="Ks-Kh\nJs-Qh\n")
    assert [(each["hand"], each["betting"], each["seat"], each["round"]) for each in found] == [
        ("Ks-Kh", "crc/r", 2, "river"),
        ("Js-Qh", "crc/r", 2, "river"),
    ]
    lines = lines_within_80_columns(folder, "KsKh", "Js-Qh", "--betting", "crc/r")
    assert ["hand", "fold", "(f)", "call", "(c)", "raise", "(r)"] in lines
    for each in found:
        assert each["actions"] == strategy.probabilities(each["hand"], "crc/r")
        assert [each["hand"], *(f"{value:.4f}" for value in each["actions"].values())] in lines
    chart = lines_within_80_columns(folder, "--betting", "r")[-3:]
    assert chart == [
        [rank, "33.33%", *(f"{p:.4f}" for p in strategy.probabilities(f"{rank}s", "r").values())] for rank in "KQJ"
    ]
    assert_refused(run("strategy", folder, "Ks", "Ks-Qh"), "Ks-Qh is a river hand", "c (check), r (bet)")
    assert_refused(run("strategy", folder, "Ks", "--betting", "rf"), "the hand is over")
    assert_refused(run("strategy", folder, "--betting", "cc/"), "is in the river", "such as --board Kh")


def test_the_charts_cells_are_the_169_classes_in_the_usual_grid():
    chart = chart_of(Strategy.fixed(load_game("holdem"), "always-call"))
    cells = {cell.label: cell for cell in chart.cells}
    assert [cell.position for cell in chart.cells] == [(row, column) for row in range(13) for column in range(13)]
    found = [(cells[label].position, cells[label].holes) for label in ("AA", "AKs", "AKo", "72o", "22")]
    assert found == [((0, 0), 6), ((0, 1), 4), ((1, 0), 12), ((12, 7), 12), ((12, 12), 6)]
    assert sum(cell.holes for cell in chart.cells) == 1326


def test_three_hole_cards_are_shown_by_bucket(tmp_path):
    rules = 'ranks = "9TJQKA"\nsuits = 2\nhole_cards = 3\nboard_cards = [0]\nhand_size = 3\n' + BETTING
    folder = solved(tmp_path, rules, "--iterations", 20, preflop={"method": "ehs", "buckets": 4})
    loaded, rows = abstraction_cli.load(folder), lines_within_80_columns(folder)[-4:]
    assert [int(row[0]) for row in rows] == [loaded.bucket(row[2]) for row in rows] == [3, 2, 1, 0]
    assert sum(float(row[1].rstrip("%")) for row in rows) == pytest.approx(100, abs=0.02)
    assert [row[4] for row in rows] == [f"{loaded.strategy().probabilities(row[2])['r']:.4f}" for row in rows]


def test_many_bet_sizes_get_a_line_each(tmp_path):
    rules = (GAMES / "kuhn.toml").read_text().replace("bet_sizes = [1]", "stack = 100\npot_fractions = [1, 2, 3, 4, 5]")
    folder = solved(tmp_path, rules, "--iterations", 20)
    [found] = records("strategy", folder, "Ks")
    assert list(found["actions"]) == ["c", "r3", "r5", "r7", "r9", "r11", "r100"]
    last = lines_within_80_columns(folder, "Ks")[-1]
    assert last == ["Ks", f"{found['actions']['r100']:.4f}", "bet", "99", "(r100)"]


def test_an_information_set_that_was_never_reached_says_so(tmp_path):
    # One batch of deals cannot come to every line of so wide a tree.
    cards = 'ranks = "JQK"\nsuits = 2\nhole_cards = 1\nboard_cards = [0, 1]\nhand_size = 2\n'
    rules = "[betting]\nante = 1\nstack = 400\npot_fractions = [0.25, 0.5, 1, 2]\nmax_bets = [4, 3]\n"
    (tmp_path / "game.toml").write_text(cards + rules)
    build(folder := tmp_path / "out", "game.toml")
    records("solve", folder, "--iterations", 1, "--deals", 100)
    with h5py.File(folder / "strategy-sampled-0.h5") as file:
        names, weights = file["seat1_river_actions"][()].tobytes().decode().split(), file["seat1_river_average"][:]
    # A decision between a fold and a call, at which no bucket has any weight.
    hand, betting = (
        "Js-Qh",
        next(
            name[:-1]
            for place, name in enumerate(names)
            if name.endswith("r400f") and not weights[:, place : place + 2].any()
        ),
    )
    [found] = records("strategy", folder, hand, "--betting", betting)
    assert (found["reached"], found["actions"]) == (False, dict.fromkeys("fc", 1 / 2))
    assert [hand, "never", "reached"] in lines_within_80_columns(folder, hand, "--betting", betting)
    strategy = abstraction_cli.load(folder).strategy()
    assert not strategy.probabilities(hand, betting).reached
    assert "never reached" in repr(strategy.probabilities(hand, betting))
    assert strategy.probabilities("Ks").reached
