"""Matches and leagues between builds whose games differ only in their betting trees."""

import shutil
from dataclasses import asdict

import pytest

from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.playing.matches import play_players, shared_table
from abstraction_cli.playing.player import Player
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.strategies.stored import open_strategy
from tests.support import assert_refused, build, records, run

GAME = """
name = "{name}"
ranks = "JQK"
suits = 2
hole_cards = 1
board_cards = [0, 1]
[betting]
blinds = [4, 2]
stack = {stack}
first_player = [2, 1]
max_bets = [{bets}, {bets}]
pot_fractions = {sizes}
{more}
"""
SHORT = "--iterations", 4096, "--deals", 2000, "--threads", 1
COUNTS = "decisions", "translated", "by_rule"


def build_with_sizes(folder, sizes, *, bets=3, stack=200, more=""):
    game = folder.with_suffix(".game.toml")
    game.write_text(GAME.format(name=folder.name, sizes=sizes, bets=bets, stack=stack, more=more))
    build(folder, str(game), threads=1)
    return folder


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trees")
    return build_with_sizes(folder / "pot", [1], bets=2), build_with_sizes(folder / "wide", [0.5, 1, 2])


@pytest.fixture
def builds(built, tmp_path):
    return [shutil.copytree(folder, tmp_path / folder.name) for folder in built]


def assert_is_the_players_match(line, folders, solve):
    maps = list(map(MapFolder, folders))
    table = shared_table(*(each.game for each in maps))
    players = [Player(open_strategy(each, solve).strategy, each, game=table) for each in maps]
    match = play_players(*players, deals=2000, seed=0, runner=Runner())
    assert (line["winnings"], line["margin"]) == match.winnings[0]
    assert {key: line[key] for key in COUNTS} == asdict(match.ours)
    assert {key: line[f"opponent_{key}"] for key in COUNTS} == asdict(match.theirs)
    return match


def test_each_build_is_solved_on_its_tree_and_translates_the_others_bets(builds):
    pot, wide = builds
    [line] = records("evaluate", pot, "--against", wide, *SHORT)
    assert_is_the_players_match(line, builds, "sampled-0")
    assert (line["game"], line["opponent_game"]) == ("pot", "wide")
    assert line["translated"] > line["opponent_translated"]
    assert line["by_rule"] > 0  # the third bet of a round
    turned = run("evaluate", wide, "--against", pot, *SHORT)
    assert "reusing the match" in turned.stderr
    assert f"{line['translated'] / line['decisions']:.2%}" in turned.stdout
    assert_is_the_players_match(records("evaluate", wide, "--against", pot, *SHORT)[0], builds[::-1], "sampled-0")


def test_under_a_rake_each_side_has_its_own_winnings_beside_its_counts(tmp_path):
    rake = "rake = { share = 0.1, cap = 5 }"
    pot, half = (build_with_sizes(tmp_path / name, [size], more=rake) for name, size in (("pot", 1), ("half", 0.5)))
    for folders in (pot, half), (half, pot):  # the second is the first, reused
        [line] = records("evaluate", folders[0], "--against", folders[1], *SHORT)
        match = assert_is_the_players_match(line, folders, "sampled-0")
        assert [line["alone_winnings"], line["opponent_alone_winnings"]] == [each.mean for each in match.winnings[1:]]


def test_exact_solves_meet_as_they_are_stored(builds):
    pot, wide = builds
    assert_refused(run("evaluate", pot, "--against", wide, "--solver", "egt"), "different betting trees", "--stored")
    for folder in builds:
        records("solve", folder, "--iterations", 20, "--threads", 1)
    [line] = records("evaluate", pot, "--against", wide, "--stored", "--deals", 2000)
    assert_is_the_players_match(line, builds, "cfr")


def test_a_league_leaves_the_tree_only_where_a_pair_has_two(builds, tmp_path):
    pot, wide = builds
    twin = shutil.copytree(pot, tmp_path / "twin")
    across, same, back, *standings = records("evaluate", pot, wide, twin, "--league", "--seeds", 2, *SHORT)
    assert ("decisions" in same, same["winnings"]) == (False, 0)
    assert (across["winnings"], across["translated"]) == (-back["winnings"], back["opponent_translated"])
    assert [each["game"] for each in standings] == ["pot", "wide", "pot"]
    one_seed = "--iterations", 4096, "--deals", 1000
    seeds = [records("evaluate", pot, "--against", wide, *one_seed, "--seed", seed)[0] for seed in (0, 1)]
    assert across["decisions"] == sum(each["decisions"] for each in seeds)


def test_what_keeps_to_one_tree_and_games_that_differ_in_more_are_refused(builds, tmp_path):
    pot, wide = builds
    deep = build_with_sizes(tmp_path / "deep", [1], stack=400)
    build(tmp_path / "kuhn", "kuhn", threads=1)
    assert_refused(run("evaluate", pot, wide, deep, "--league"), "deep have different rules", "differ in stack")
    assert_refused(run("evaluate", pot, "--against", tmp_path / "kuhn"), "only builds of one game")
    assert_refused(run("evaluate", pot, wide, "--exploitability"), "--exploitability keeps to one tree")
    assert_refused(run("evaluate", pot, wide, "--against", "equilibrium"), "equilibrium keeps to one tree")
    assert not list(tmp_path.glob("*/strategy*"))


def test_the_cost_counts_both_trees(builds):
    pot, wide = builds
    [both] = records("evaluate", pot, "--against", wide, "--dry-run")
    each = [records("solve", folder, "--sampled", "--dry-run")[0] for folder in builds]
    assert (both["solves"], both["memory"]) == (2, sum(one["memory"] for one in each))
