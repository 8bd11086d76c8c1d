"""A game with bet sizes through the commands: `tree`, the solvers and measures, and a change of sizes in a folder."""

import json

import pytest

from abstraction_cli.betting.decisions import state_after
from abstraction_cli.evaluation.results_file import stored_results
from abstraction_cli.games.game_file import load_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.config import load_config
from tests.support import assert_refused, build, config_text, contents, read_map, records, run

GAME = """
name = "small"
ranks = "TJQKA"
suits = 2
hole_cards = 2
board_cards = [0, 1, 1]
[betting]
blinds = [4, 2]
stack = 60
first_player = [2, 1, 1]
max_bets = [2, 2, 2]
force_all_in = 0.25
offer_all_in = 4
no_limps = true
[betting.sizes]
preflop = [["2.5bb"], ["3x"]]
flop = [["50%"], []]
river = [[0.33, 1], []]
[betting.donks]
flop = [0.25]
"""
BY_CARDS = {"flop": {"method": "potential-emd", "buckets": 5}, "river": {"method": "ochs", "buckets": 5}}
BY_PLAY = {
    "flop": {"method": "regret-merge", "buckets": 5},
    "river": {"method": "regret-merge", "buckets": 5, "fine_iterations": 8192, "blueprint_iterations": 8192},
}


@pytest.fixture
def game(tmp_path):
    (tmp_path / "game.toml").write_text(GAME)
    return tmp_path / "game.toml"


def test_tree_gives_a_line_a_round():
    # In limit hold'em a later round has 10 decisions with 26 actions, and is reached in 7, 63 and 567 ways.
    lines = records("tree", "holdem", "--buckets", "169/10/20/30")
    assert [(each["round"], each["decisions"], each["actions"]) for each in lines] == [
        ("preflop", 8, 21), ("flop", 70, 182), ("turn", 630, 1638), ("river", 5670, 14742)
    ]  # fmt: skip
    assert [each["solver_memory"] // 16 for each in lines] == [21 * 169, 1820, 1638 * 20, 14742 * 30]
    assert [each["n_buckets"] for each in records("tree", "holdem", "--buckets", 7)] == [169, 7, 7, 7]


def test_tree_names_the_sizes_that_cost_the_most(game):
    [preflop, flop, _] = records("tree", game)
    assert [(each["bet"], each["size"]) for each in preflop["sizes"]] == [(1, "2.5bb"), (2, "3x")]
    assert {(each["donk"], each["size"]) for each in flop["sizes"]} == {(True, 0.25), (False, 0.5)}
    assert run("tree", game).stdout.partition("share\n")[2].split()[:3] == ["preflop", "1", "2.5bb"]


def test_tree_shows_one_decision(game):
    assert records("tree", game, "--betting", "r10c/") == [
        {"betting": "r10c/", "round": "flop", "seat": 1, "pot": 20, "to_call": 0, "actions": ["c", "r15", "r60"]}
    ]
    assert records("tree", game, "--betting", "")[0]["actions"] == ["f", "r10"]


def test_tree_writes_its_sequences(game, tmp_path):
    assert run("tree", "kuhn", "--sequences", "-").stdout == "c\ncc\ncr\ncrf\ncrc\nr\nrf\nrc\n"
    assert run("tree", game, "--sequences", tmp_path / "tree.txt").returncode == 0
    lines = (tmp_path / "tree.txt").read_text().splitlines()
    assert len(set(lines)) == len(lines) == sum(each["actions"] for each in records("tree", game))
    assert all(state_after(load_game(str(game)), line) for line in lines)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["holdem-100bb", "--betting", "r300"], "r250 (raise to 250)"), (["kuhn", "--betting", "cc"], "the hand is over"),
     (["holdem", "--buckets", "169,5"], "one for each round"), (["holdem", "--buckets", "1,000,000,000"], "above 0"),
     (["holdem", "--buckets", "5", "--betting", "c"], "not both"), (["holdem-5000"], "For its game, give holdem"),
     (["kuhn", "--sequences", "-", "--json"], "leave out --json")],
)  # fmt: skip
def test_tree_refuses(arguments, cause):
    assert_refused(run("tree", *arguments), cause)


def test_a_budget_and_a_dry_run_count_a_tree_that_is_too_large_to_build(game, tmp_path):
    game.write_text(GAME.partition("blinds")[0] + "blinds = [4, 2, 0]\nbet_sizes = [4, 4, 4]\nmax_bets = [8, 8, 8]")
    (config := tmp_path / "config.toml").write_text(config_text(game, 'information_sets = "20TB"'))
    planned = {each["file"]: each for each in records("build", config, "--out", tmp_path / "out", "--dry-run")}
    maps = [planned[f"{name}.h5"] for name in ("preflop", "flop", "river")]
    counted = records("tree", game, "--buckets", ",".join(str(each["n_buckets"]) for each in maps))
    assert [each["solver_memory"] for each in counted] == [each["solver_memory"] for each in maps]
    assert 18e12 < maps[0]["total_solver_memory"] <= 20e12
    assert "can be built but not solved" in run("build", config, "--out", tmp_path / "out", "--dry-run").stdout
    assert "cannot be solved here" in run("tree", game).stdout


@pytest.mark.parametrize("name", ["holdem-100bb", "holdem-200bb"])
def test_the_shipped_games(name):
    config, game = load_config(name), load_game(name)
    assert (config.game, config.rounds) == (game, load_config("holdem").rounds)
    assert game.cards_digest == load_game("holdem").cards_digest
    assert 8000 <= sum(each["decisions"] for each in records("tree", name)) < 20_000
    all_in = f"r{name[7:10]}00"
    assert [state_after(game, betting).legal_actions() for betting in ("", "r250c/", "r250c/cc/", "r250c/cc/cc/")] == [
        ["f", "c", "r250", all_in], *[["c", "r415", "r625", all_in]] * 2, ["c", "r415", "r625", "r1000", all_in]
    ]  # fmt: skip


def test_the_solvers_and_the_measures_agree_on_a_game_with_sizes(game, tmp_path):
    lossless = {"method": "lossless", "history": True}
    build(whole := tmp_path / "whole", game, flop=lossless, river=lossless)
    build(merged := tmp_path / "merged", game, **BY_PLAY)
    [cfr] = records("evaluate", whole, "--exploitability", "--iterations", 150)
    [egt] = records("evaluate", whole, "--exploitability", "--solver", "egt", "--iterations", 150)
    assert abs(cfr["game_value"] - egt["game_value"]) <= 2 * (cfr["exploitability"] + egt["exploitability"]) < 0.5
    [exact] = records("evaluate", whole, "--against", merged, "--iterations", 150)
    [sampled] = records("evaluate", whole, "--against", merged, "--sampled", "--iterations", 200_000, "--deals", 50_000)
    assert exact["winnings"] > 0
    assert sampled["winnings"] > -sampled["margin"]
    for solve in ("cfr", "egt", "sampled-0"):
        [played] = records("strategy", whole, "AsKs-Qh", "--betting", "r10c/", "--solve", solve)
        assert list(played["actions"]) == ["c", "r15", "r60"]


def test_other_sizes_keep_the_maps_of_the_cards_and_retire_the_solves_and_results(game, tmp_path):
    build(folder := tmp_path / "out", game, **BY_CARDS)
    records("evaluate", folder, "--exploitability", "--iterations", 50)
    records("solve", folder, "--sampled", "--iterations", 8192, "--deals", 100)
    before, river = contents(folder), read_map(folder, "river")
    assert stored_results(MapFolder(folder))

    game.write_text(GAME.replace('"50%"', "0.5"))
    assert {each["status"] for each in records("build", folder.with_suffix(".toml"), "--out", folder)} == {"current"}
    assert contents(folder) == before

    game.write_text(GAME.replace('"50%"', '"60%"'))  # a tree of the same shape, which the old tables would fit
    planned = run("build", folder.with_suffix(".toml"), "--out", folder, "--dry-run").stdout
    assert (planned.count("new betting rules, the same buckets"), planned.count(".h5")) == (3, 3)
    assert "solves of other rules will not be used" in run("build", folder.with_suffix(".toml"), "--out", folder).stderr
    assert read_map(folder, "river")["sha256"] == river["sha256"]
    assert json.loads(read_map(folder, "river")["rules"])["betting"]["sizes"]["flop"] == [[0.6], []]
    assert stored_results(MapFolder(folder)) == []
    for solve in ("cfr", "sampled-0"):
        assert_refused(run("strategy", folder, "--solve", solve), "it is of other rules")

    build(fresh := tmp_path / "fresh", game, **BY_CARDS)
    for each in (folder, fresh):
        records("solve", each, "--iterations", 60)
        records("solve", each, "--sampled", "--iterations", 16384, "--deals", 100)
    for name in ("strategy.h5", "strategy-sampled-0.h5"):
        assert (folder / name).read_bytes() == (fresh / name).read_bytes()


def test_other_sizes_build_the_maps_that_come_from_a_solve_again(game, tmp_path):
    build(tmp_path / "out", game, **BY_PLAY)
    game.write_text(GAME.replace("flop = [0.25]", "flop = [0.3]"))
    plan = build(tmp_path / "out", game, **BY_PLAY)
    assert [stage.file for stage in plan.stages if stage.summary.startswith("regret-merge")] == ["river.h5", "flop.h5"]


def test_an_export_for_slumbot_says_that_the_tree_is_not_in_it(game, tmp_path):
    build(tmp_path / "out", game, **BY_CARDS)
    result = run("export", tmp_path / "out", "--format", "slumbot", "--to", tmp_path / "static")
    assert (result.returncode, "bet sizes of small are not exported" in result.stderr) == (0, True)
