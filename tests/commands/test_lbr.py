"""`evaluate --lbr`, in a no-limit game so shallow that its tree has every bet size."""

import json
import shutil
import signal

import pytest

from tests.pages import Page
from tests.support import assert_refused, build, records, run, start, wait_until

CARDS = 'ranks = "9TJQK"\nsuits = 2\nhole_cards = 1\nboard_cards = [0, 1, 1]\nhand_size = 3\n'
SIZES = [number / 16 for number in range(1, 40)]
BETTING = f"[betting]\nblinds = [2, 1]\nstack = 7\nmax_bets = [4, 4, 4]\npot_fractions = {SIZES}\n"
LBR = "--lbr", "--stored", "--threads", 1


def built_with(folder, betting):
    (folder / "game.toml").write_text(CARDS + betting)
    rounds = {name: {"method": "ehs", "buckets": 2} for name in ("flop", "river")}
    build(folder / "out", "game.toml", threads=1, **rounds)
    return folder / "out"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = built_with(tmp_path_factory.mktemp("lbr"), BETTING)
    records("solve", folder, "--iterations", 200, "--threads", 1)
    return folder


@pytest.fixture
def folder(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "out")


def test_it_wins_no_more_from_a_solve_than_a_best_response(folder, tmp_path):
    """A responder that saw a hidden card would win far more than so good a strategy can lose."""
    best, found = records("evaluate", folder, *LBR, "--exploitability")
    assert [found[key] for key in ("measure", "bets", "first_round", "deals")] == ["lbr", "56", "flop", 10_000]
    assert found["winnings"] + found["margin"] < best["exploitability"] < 0.25
    assert run("report", folder, "--to", tmp_path / "page.html").returncode == 0
    shown = f"{found['winnings_milli']:+.2f} \u00b1 {found['margin_milli']:.2f} (200 iterations)"
    assert shown in Page(tmp_path / "page.html").text


def test_each_setting_of_a_sampled_solve_is_measured_once(folder):
    command = "evaluate", folder, "--lbr", "--iterations", 4096, "--deals", 500, "--threads", 1
    settings = [], ["--lbr-bets", "FC"], ["--lbr-from", "River"]
    found = [records(*command, *flags)[0] for flags in settings]
    assert [(each["bets"], each["first_round"]) for each in found] == [
        ("56", "flop"),
        ("fc", "preflop"),
        ("56", "river"),
    ]
    assert len({each["winnings"] for each in found}) == 3
    again = run(*command)
    assert "reusing the one" in again.stderr
    assert f"{found[0]['winnings_milli']:+.2f} +- {found[0]['margin_milli']:.2f}" in again.stdout


def test_a_killed_run_goes_on_to_the_same_figure_on_other_threads(folder):
    command = "evaluate", folder, *LBR, "--deals", 25_000
    whole, files = records(*command, "--no-store"), set(folder.rglob("*"))
    with start(*command, "--checkpoint-seconds", 0) as process:
        wait_until(lambda: len([each for each in folder.glob("*lbr*/*") if each.is_file()]) > 1, process)
        process.send_signal(signal.SIGKILL)
    resumed = run(*command, "--threads", 2, "--json")
    assert "checkpoint" in resumed.stderr
    assert [json.loads(resumed.stdout)] == whole
    assert {each.name for each in set(folder.rglob("*")) - files} == {"evaluations.h5"}


def test_bad_flags_are_refused(folder):
    assert_refused(run("evaluate", folder, "--lbr-bets", "fc"), "--lbr-bets needs --lbr")
    assert_refused(run("evaluate", folder, "--lbr", "--lbr-bets", "57"), "fcpa")
    assert_refused(run("evaluate", folder, "--lbr", "--lbr-from", "turn"), "has no turn")


@pytest.mark.parametrize(
    ("betting", "cause"),
    [(BETTING + "rake = { share = 0.05, cap = 1 }", "rake"), (BETTING.replace("[2, 1]", "[2, 1, 0]"), "two")],
    ids=["rake", "three seats"],
)
def test_a_game_with_no_exploitability_is_refused(tmp_path, betting, cause):
    assert_refused(run("evaluate", built_with(tmp_path, betting), "--lbr"), "local best response", cause, "--against")


def test_an_exact_solve_has_a_gap_and_no_progress_though_the_deals_are_sampled(folder):
    [found] = records("evaluate", folder, *LBR, "--deals", 200)
    assert found["gap"] > 0
    assert "progress" not in found
