"""The chart of a decision: its range and mixes against a count hole by hole, and how it is drawn."""

import itertools
import re
import shlex
from collections import defaultdict

import matplotlib.image
import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.betting.decisions import state_after
from abstraction_cli.betting.table_talk import with_size
from abstraction_cli.games.game_file import load_game
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.chart import chart_of
from tests.support import COMMAND, assert_refused, build, records, run, shell_on_terminal

RANKS = "AKQJT98765432"
# In hands of three cards, suited holes can make flushes, so the holes of one cell are played differently.
RULES = """ranks = "23456789TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 1, 1]\nhand_size = 3
[betting]\nblinds = [2, 1]\nfirst_player = [2, 1, 1]\nstack = 40\npot_fractions = [1]\nmax_bets = [2, 1, 1]\n"""
# Seat 1 has called a raise, checked and called on the flop, and checked the river.
BETTING, BOARD = "r6c/cr18c/cr40", "Qs-7h"
OWN_ACTIONS = [("r6", "", "c"), ("r6c/", "-Qs", "c"), ("r6c/cr18", "-Qs", "c"), ("r6c/cr18c/", "-Qs-7h", "c")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("chart")
    (scratch / "game.toml").write_text(RULES)
    build(scratch / "out", "game.toml", flop={"method": "ehs", "buckets": 12}, river={"method": "ehs", "buckets": 12})
    records("solve", scratch / "out", "--deals", 100, "--iterations", 20_000)
    return scratch / "out"


def test_a_cell_is_its_holes_weighted_by_the_seats_own_earlier_actions(folder):
    strategy, by_class = abstraction_cli.load(folder).strategy(), defaultdict(list)
    cards = [rank + suit for rank in RANKS for suit in "sh" if rank + suit not in BOARD]
    for high, low in itertools.combinations(cards, 2):
        label = high[0] + low[0] + ("" if high[0] == low[0] else "s" if high[1] == low[1] else "o")
        reach = np.prod([strategy.probabilities(high + low + board, before)[action] for before, board, action in OWN_ACTIONS])  # fmt: skip
        by_class[label].append((reach, strategy.probabilities(f"{high}{low}-{BOARD}", BETTING)["c"]))
    everything = np.array([each for holes in by_class.values() for each in holes])
    found = {each["class"]: each for each in records("strategy", folder, "--betting", BETTING, "--board", BOARD)}
    assert found.keys() == by_class.keys()
    assert not {"QQ", "77", "Q7s"} & found.keys()
    assert any(np.ptp(holes, axis=0).min() > 0.05 for holes in by_class.values())
    for label, holes in by_class.items():
        reach, calls = np.array(holes).T
        assert (found[label]["holes"], found[label]["reach"]) == (len(holes), pytest.approx(reach.mean()))
        assert found[label]["actions"]["c"] == pytest.approx(np.average(calls, weights=reach if reach.any() else None))
        assert found[label]["overall"]["c"] == pytest.approx(np.average(everything[:, 1], weights=everything[:, 0]))


def test_before_the_flop_a_cell_is_exactly_its_hand(folder):
    strategy, found = abstraction_cli.load(folder).strategy(), records("strategy", folder, "--betting", "r6")
    assert [each["class"] for each in found[:2]] == ["AA", "AKs"]
    assert len(found) == 169
    assert all(each["actions"] == strategy.probabilities(each["hand"], "r6") for each in found)


def test_the_plain_grid_shows_each_hole_in_its_place(folder):
    strategy = abstraction_cli.load(folder).strategy()
    text = run("strategy", folder, "--betting", "r6r18").stdout
    lines = text.splitlines()
    assert text.isascii() and "\x1b" not in text and max(map(len, lines)) <= 80
    start = next(number for number, line in enumerate(lines) if line.startswith("AA "))
    holes = [[f"{first}s{second}{'s' if column > row else 'h'}" for column, second in enumerate(RANKS)] for row, first in enumerate(RANKS)]  # fmt: skip
    reach = {hole: strategy.probabilities(hole)["r6"] for row in holes for hole in row}
    for row, of_row in enumerate(holes):
        labels, bars = (line.split() for line in lines[start + 2 * row : start + 2 * row + 2])
        for column, (hole, label, bar) in enumerate(zip(of_row, labels, bars, strict=True)):
            assert label == RANKS[min(row, column)] + RANKS[max(row, column)] + ("s" * (column > row) or "o" * (column < row))  # fmt: skip
            length = 5 - bar.count(".")
            assert length == round(5 * reach[hole] / max(reach.values()))
            for action, probability in strategy.probabilities(hole, "r6r18").items():
                assert abs(bar.count(action) - length * probability) <= 0.5
    overall = records("strategy", folder, "--betting", "r6r18")[0]["overall"]
    assert ["c", f"{overall['c']:.1%}", "call", "12", "c"] in [line.split()[:5] for line in lines]


def test_a_terminal_gets_colour_unless_it_is_turned_off(folder):
    command = shlex.join([*COMMAND, "strategy", str(folder)])
    coloured, _ = shell_on_terminal(command, TERM="xterm-256color", NO_COLOR="", PYTHONUTF8="1")
    [key] = re.findall(r"48;5;(\d+)m  \x1b\[0m .* fold ", coloured)
    painted = re.findall(r"48;5;(\d+)m([^\x1b])", coloured[coloured.index("\x1b") :])
    letters = "".join(letter for _, letter in painted)
    for cell in records("strategy", folder):
        start = letters.index(f" {cell['class']:3} ")
        assert abs([paper for paper, _ in painted[start : start + 5]].count(key) - 5 * cell["actions"]["f"]) < 1
    assert max(len(re.sub(r"\x1b\[[\d;]*m", "", line)) for line in coloured.splitlines()) <= 80
    assert shell_on_terminal(command, TERM="xterm-256color", NO_COLOR="1")[0] == run("strategy", folder).stdout


def test_the_picture_has_each_colour_in_its_share(folder, tmp_path):
    assert run("strategy", folder, "--betting", BETTING, "--board", BOARD, "--plot", tmp_path / "a.png").returncode == 0
    chart = chart_of(abstraction_cli.load(folder).strategy(), BETTING, BOARD)
    pixels = (255 * matplotlib.image.imread(tmp_path / "a.png")[..., :3]).round()
    grid = pixels[: int(0.86 * len(pixels))]
    areas = {action: (grid == colour).all(axis=2).sum() for action, colour in chart.colours.items()}
    calls = sum(cell.reach * cell.probabilities["c"] for cell in chart.cells) / sum(cell.reach for cell in chart.cells)
    assert 0.1 < calls < 0.9
    assert areas["c"] / sum(areas.values()) == pytest.approx(calls, abs=0.04)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--board", "Qs"], "such as --betting cc/"),
        (["--betting", BETTING, "--board", "Qs"], "such as --board Qs"),
        (["--betting", BETTING, "--board", "QsQs"], "Qs is repeated"),
        (["--betting", BETTING, "--board", "QsJsTs"], "3 board cards"),
        (["--betting", "r6c/", "--board", "Qd"], "'Qd' is not a card"),
        (["AsKs", "--betting", "r6c/", "--board", "Qs"], "--board is for the chart"),
        (["AsKs", "--plot", "a.png"], "give no hand"),
        (["--plot", "a.gif"], "ends in .png"),
    ],
)
def test_a_board_or_a_plot_that_does_not_fit_is_refused(folder, arguments, cause):
    assert_refused(run("strategy", folder, *arguments), cause)


def test_a_line_that_the_strategy_never_plays_has_no_range():
    chart = chart_of(Strategy.fixed(load_game("holdem"), "always-call"), "rc/c", "7h9hQh")
    assert (chart.combos, chart.holes, chart.overall) == (0, 49 * 48 // 2, {"c": 0, "r": 0})


@pytest.mark.parametrize("hole_cards", [1, 3])
def test_a_game_with_no_grid_has_lines_and_a_picture_on_a_board(tmp_path, hole_cards):
    rules = f'ranks = "9TJQKA"\nsuits = 2\nhole_cards = {hole_cards}\nboard_cards = [0, 1]\n'
    (tmp_path / "game.toml").write_text(rules + "[betting]\nante = 1\nbet_sizes = [1, 1]\nmax_bets = [1, 1]\n")
    build(tmp_path / "out", "game.toml", river={"method": "ehs", "buckets": 4})
    records("solve", tmp_path / "out", "--iterations", 20)
    asked = "strategy", tmp_path / "out", "--betting", "rc/", "--board", "As"
    cells, text = records(*asked), run(*asked, "--plot", tmp_path / "a.svg").stdout
    assert sum(cell["holes"] for cell in cells) == {1: 11, 3: 165}[hole_cards]
    combos = np.array([cell["holes"] * cell["reach"] for cell in cells])
    assert re.findall(r"\d+\.\d\d%", text) == [f"{share:.2%}" for share in combos / combos.sum()]
    assert f"{cells[0]['overall']['r']:.1%}" in (tmp_path / "a.svg").read_text()


def test_many_buckets_with_no_grid_are_joined_into_runs(tmp_path):
    rules = 'ranks = "789TJQKA"\nsuits = 2\nhole_cards = 3\nboard_cards = [0]\n'
    (tmp_path / "game.toml").write_text(rules + "[betting]\nante = 1\nbet_sizes = [1]\nmax_bets = [1]\n")
    build(tmp_path / "out", "game.toml")
    records("solve", tmp_path / "out", "--iterations", 20)
    chart, classes = chart_of(abstraction_cli.load(tmp_path / "out").strategy()), records("strategy", tmp_path / "out")
    assert len(chart.cells) == 30 < len(classes)
    assert chart.holes == sum(each["holes"] for each in classes) == 560
    bets = sum(each["holes"] * each["actions"]["r"] for each in classes)
    assert sum(cell.holes * cell.probabilities["r"] for cell in chart.cells) == pytest.approx(bets)


@pytest.mark.parametrize(
    ("game", "betting", "words"),
    [
        ("holdem-100bb", "", ["fold", "call 50", "raise to 250 (2.5 bb)", "raise to 10000, all in"]),
        ("holdem-100bb", "r250c/", ["check", "bet 165 (33% pot)", "bet 375 (75% pot)", "bet 9750, all in"]),
        ("holdem-100bb", "r250c/r415", ["fold", "call 165", "raise to 663 (60% pot)", "raise to 9750, all in"]),
        ("holdem-100bb", "r250c/r10000", ["fold", "call 9750, all in"]),
        ("leduc", "rc/r", ["fold", "call 4", "raise to 8"]),
        ("leduc", "", ["check", "bet 2"]),
    ],
)
def test_actions_are_named_in_the_chips_of_their_round(game, betting, words):
    state = state_after(load_game(game), betting)
    assert [with_size(state, action) for action in state.legal_actions()] == words
