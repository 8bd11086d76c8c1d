"""Builds with `by_stake` and `choose_sizes`, as users run them."""

import re
import shutil

import h5py
import numpy as np
import pytest

import abstraction_cli
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import CONFIGS, GAMES, shipped_names
from abstraction_cli.maps.bucket_map import BucketMap, MapData, write_map
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.config import load_config
from tests.playing.support import BY_STAKE, NO_LIMIT, QUICK_RIVER, SAMPLED
from tests.support import ROOT, assert_refused, build, config_text, contents, read_map, records, run, written

MAPS = ["river.h5", "flop.h5", "preflop.h5"]


@pytest.fixture
def built(solved_folders):
    return solved_folders["by-stake"]


@pytest.fixture
def copy(built, tmp_path):
    """With its config and its game beside it."""
    for name in "by-stake.toml", "no-limit.game.toml":
        shutil.copy(built.with_name(name), tmp_path)
    return shutil.copytree(built, tmp_path / "by-stake")


@pytest.fixture
def game(tmp_path):
    (tmp_path / "game.toml").write_text(NO_LIMIT)
    return tmp_path / "game.toml"


def maps_of(folder):
    return [record for record in records("info", folder) if record["kind"] == "map"]


def test_the_solvers_table_is_the_size_that_is_reported_and_nearly_fills_the_budget(built):
    maps = maps_of(built)
    assert 11_000 < maps[0]["total_information_sets"] <= 12_000
    with h5py.File(built / "strategy-sampled-0.h5") as file:
        assert 16 * sum(file[name].size for name in file if name.endswith("average")) == maps[0]["total_solver_memory"]
        assert file.attrs["format_version"] == 3
    assert sum(record["information_sets"] for record in records("tree", built)) == maps[0]["total_information_sets"]
    assert len([level for level in maps[-1]["levels"] if level["histories"]]) >= 3
    assert "buckets by stake" in run("info", built).stdout
    assert {record["status"] for record in records("verify", built)} == {"ok"}


def test_the_chosen_tree_can_be_kept_and_built_on(built, tmp_path):
    assert run("init", built, "--game-file", "--to", tmp_path / "kept.toml").returncode == 0
    kept = load_game(str(tmp_path / "kept.toml"))
    assert kept == MapFolder(built).game
    assert len(kept.betting.sizes_after) > 5
    with pytest.raises(InputError, match="chosen already"):
        build(tmp_path / "again", "kept.toml", BY_STAKE)
    build(tmp_path / "again", "kept.toml", "information_sets = 12_000\nby_stake = true\n", river=QUICK_RIVER)
    assert [each["sha256"] for each in maps_of(tmp_path / "again")] == [each["sha256"] for each in maps_of(built)]


def test_a_build_is_current_and_has_the_same_bytes_on_one_thread(copy):
    before, command = contents(copy), ("build", copy.with_suffix(".toml"), "--out", copy)
    assert {record["file"]: record["status"] for record in records(*command)} == dict.fromkeys(
        ["stakes.h5", *MAPS], "current"
    )
    forced = [record["file"] for record in records(*command, "--force", "--threads", 1)]
    assert forced[-4:] == ["stakes.h5", *MAPS]
    assert len(forced) == len(set(forced))
    assert contents(copy) == before
    (copy / "stakes.h5").unlink()
    assert [record["file"] for record in records(*command) if record["status"] == "written"] == ["stakes.h5"]


def test_a_continued_solve_has_the_bytes_of_an_unbroken_one(copy):
    longer = "solve", copy, "--iterations", 80_000, "--deals", 100
    records(*longer, "--threads", 1)
    continued = read_map(copy, "strategy-sampled-0")
    records(*longer, "--force")
    fresh = read_map(copy, "strategy-sampled-0")
    assert all(np.array_equal(continued[key], fresh[key]) for key in fresh if key.startswith(("seat", "state")))


def test_other_levels_make_a_solve_stale_and_a_flat_build_leaves_none(copy):
    river = BucketMap(copy / "river.h5")
    datasets = dict(river.data().datasets)
    datasets["level_of_history"] = datasets["level_of_history"][::-1].copy()
    write_map(copy / "river.h5", river.recipe, MapData("ranges", datasets))
    assert BucketMap(copy / "river.h5").sha256 != river.sha256
    build(copy, "no-limit.game.toml", "information_sets = 12_000\n")
    assert not any("levels" in record for record in maps_of(copy))
    assert_refused(run("strategy", copy, "AsKs"), "stale")


@pytest.mark.parametrize("name", ["levels", "level_of_history"])
def test_levels_that_a_kernel_could_not_trust_are_refused(copy, name):
    flop = BucketMap(copy / "flop.h5")
    datasets = dict(flop.data().datasets)
    datasets[name] = datasets[name].copy()
    datasets[name][-1] = 7 if name == "levels" else 200
    write_map(copy / "flop.h5", flop.recipe, MapData("ranges", datasets))
    assert_refused(run("solve", copy), "flop.h5 is damaged", name)
    assert run("verify", copy).returncode != 0


def test_every_measure_of_a_sampled_solve_takes_it(copy, solved_folders):
    [exact] = records("evaluate", copy, "--exploitability", "--sampled", "--stored")
    [local] = records("evaluate", copy, "--lbr", "--stored", "--deals", 300, "--lbr-bets", "fc")
    assert local["winnings"] - local["margin"] < exact["exploitability"]
    [match] = records("evaluate", copy, "--against", solved_folders["no-limit"], "--stored", "--deals", 20_000)
    assert match["margin"] > 0
    assert_refused(run("evaluate", copy, "--asymmetric"), "buckets by stake, which the exact solver cannot use")
    assert records("solve", copy, "--iterations", SAMPLED[2])[0]["solve"] == "sampled-0"


@pytest.mark.parametrize("layout", ["npy", "raw"])
def test_the_export_says_which_hands_share_a_strategy(built, tmp_path, layout):
    records("export", built, "--format", layout, "--ordered", "--to", tmp_path)
    loaded, random = abstraction_cli.load(built), np.random.default_rng(0)
    if layout == "npy":
        levels = np.load(tmp_path / "river-levels.npy")
    else:
        levels = np.fromfile(tmp_path / "river-levels.bin", "<u4").reshape(-1, maps_of(built)[-1]["n_buckets"])
    deck = deck_cards(MapFolder(built).game)
    hands, strategy = random.permuted(np.tile(deck, (2000, 1)), axis=1)[:, :5], loaded.strategy()
    lines = [line.split() for line in (tmp_path / "river-histories.txt").read_text().splitlines()]
    finest = 0
    for betting, level, count in (line for line in lines if "r2000" not in line[0]):
        coarse, checks = levels[int(level)][loaded.buckets(hands)], strategy.table(hands, betting)["c"]
        assert levels[int(level)].max() + 1 == int(count)
        assert len(set(zip(coarse, checks, strict=True))) == len(set(coarse))
        finest = max(finest, len(set(checks)))
    assert finest > 16


def test_chosen_sizes_go_with_flat_buckets_of_any_method(game, tmp_path):
    plan = build(tmp_path / "flat", game, "information_sets = 6000\nchoose_sizes = true\n")
    maps, rules = maps_of(tmp_path / "flat"), MapFolder(tmp_path / "flat").game.betting
    assert "stakes.h5" in written(plan)
    assert [(each["method"], "levels" in each) for each in maps[1:]] == [("emd", False), ("ochs", False)]
    assert 5900 < maps[0]["total_information_sets"] <= 6000
    assert {size for sizes in rules.sizes_after.values() for size in sizes} == {0.5, 1, 2}


@pytest.mark.parametrize("budget", ["10", '"1kB"'])
def test_a_budget_that_is_too_small_is_refused_with_the_least_that_works(game, tmp_path, budget):
    config = tmp_path / "small.toml"

    def result_for(budget):
        config.write_text(config_text(game, BY_STAKE.replace("12_000", budget), river=QUICK_RIVER))
        return run("build", config, "--out", tmp_path / "small")

    assert_refused(refusal := result_for(budget), "is too small")
    least = re.search(r'works is ("?[\d,]+(B")?)', refusal.stderr)[1].replace(",", "")
    amount = int(least.strip('"B'))
    assert_refused(result_for(least.replace(str(amount), str(amount - 1))), "is too small")
    assert not (tmp_path / "small").exists()
    assert result_for(least).returncode == 0
    assert maps_of(tmp_path / "small")[0]["total_solver_memory" if "B" in least else "total_information_sets"] <= amount


@pytest.mark.parametrize(
    ("top", "rounds", "cause"),
    [
        ("by_stake = true", {}, "by_stake spends a budget"),
        ('by_stake = "yes"', {}, "must be true or false"),
        (BY_STAKE, {"river": {"method": "ochs"}}, "give it range-ochs"),
        (BY_STAKE, {"river": {"method": "range-ochs", "buckets": 65_537}}, "65,536 buckets at most"),
        (BY_STAKE, {"preflop": {"method": "emd"}}, "needs its own number of buckets"),
        (BY_STAKE, {"river": {"method": "range-ochs", "by_stake": True}}, "is for the whole config"),
    ],
)
def test_a_config_that_cannot_be_followed_is_refused(game, tmp_path, top, rounds, cause):
    (tmp_path / "config.toml").write_text(config_text(game, top, **rounds))
    with pytest.raises(InputError, match=cause):
        load_config(str(tmp_path / "config.toml"))


@pytest.mark.parametrize("name", shipped_names(GAMES))
def test_the_tuned_config_takes_any_shipped_game(name, tmp_path):
    text = (CONFIGS / "holdem-100bb-tuned.toml").read_text().replace('game = "holdem-100bb"', f'game = "{name}"')
    (tmp_path / "config.toml").write_text(text)
    result = run("build", tmp_path / "config.toml", "--out", tmp_path / "out", "--round", "preflop", "--memory", "1k")
    assert_refused(result, "The least that works is" if name == "holdem-6max" else "of memory")
    assert ("do nothing" in result.stderr) == (name in ("kuhn", "omaha"))


def test_a_dry_run_guesses_at_the_maps_and_writes_nothing(game, tmp_path):
    (tmp_path / "config.toml").write_text(config_text(game, BY_STAKE))
    found = records("build", tmp_path / "config.toml", "--out", tmp_path / "out", "--dry-run")
    assert [record["file"] for record in found][-4:] == ["stakes.h5", *MAPS]
    assert not (tmp_path / "out").exists()


def test_format_version_3_opens_whole_stays_current_and_is_solved_on(tmp_path):
    place = shutil.copytree(ROOT / "tests/data/version-3", tmp_path / "stored")
    folder = place / "by-stake"
    assert {record["status"] for record in records("verify", folder)} == {"ok"}
    assert {record["status"] for record in records("build", place / "by-stake.toml", "--out", folder)} == {"current"}
    assert abstraction_cli.load(folder).strategy().probabilities("As-Kh", "cc/").reached
    assert "solving, from iteration 4,096" in run("solve", folder, "--iterations", 8192, "--deals", 100).stderr
