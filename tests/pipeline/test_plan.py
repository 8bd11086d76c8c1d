import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import CONFIGS, GAMES, shipped_names
from abstraction_cli.maps.rebuild import Rebuild
from abstraction_cli.methods.common.settings import KMeansSettings
from abstraction_cli.methods.registry import settings_with
from abstraction_cli.pipeline import execute
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build, plan_features, plan_round
from abstraction_cli.runtime.blocks import Runner
from tests.support import build, build_config, config_text, contents, written

ROUNDS = {
    "flop": {"method": "potential-emd", "buckets": 50},
    "turn": {"method": "emd", "buckets": 50},
    "river": {"method": "ochs", "buckets": 50},
}


def changed(round_name, **settings):
    return ROUNDS | {round_name: ROUNDS[round_name] | settings}


@pytest.mark.parametrize("name", shipped_names(CONFIGS))
def test_every_shipped_config_plans(name, tmp_path):
    plan = plan_build(load_config(name), Place(tmp_path / "out"))
    assert "preflop.h5" in [stage.file for stage in plan.stages + plan.later_stages]
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("rounds", "files"),
    [(ROUNDS, []), (changed("river", buckets=9), ["river.h5"]), (changed("flop", distance="exact"), ["flop.h5"]),
     (changed("turn", seed=5), ["turn.h5", "flop.h5"]), (changed("turn", restarts=KMeansSettings.restarts), [])],
)  # fmt: skip
def test_only_what_changed_is_rebuilt(holdem20_copy, rounds, files):
    before = contents(holdem20_copy)
    assert written(build(holdem20_copy, "holdem-20", **rounds)) == files
    assert {name for name, data in contents(holdem20_copy).items() if data != before[name]} == set(files)


def test_deleted_features_come_back_only_when_needed(holdem20_copy):
    for path in holdem20_copy.glob("histograms-*"):
        path.unlink()
    assert written(build_config("holdem-20", holdem20_copy)) == []
    (holdem20_copy / "turn.h5").unlink()
    files = ["histograms-river.h5", "histograms-turn.h5", "turn.h5", "histograms-flop.h5", "flop.h5"]
    assert written(build_config("holdem-20", holdem20_copy)) == files


def test_force_rebuilds_everything_to_the_same_bytes(holdem20_copy):
    before = contents(holdem20_copy)
    assert sorted(written(build_config("holdem-20", holdem20_copy, force=True))) == sorted(before)
    assert contents(holdem20_copy) == before


def test_one_round_brings_what_it_is_built_from(tmp_path):
    files = written(plan_build(load_config("holdem-20"), Place(tmp_path), ["flop"]))
    assert [name for name in files if "-" not in name] == ["index.h5", "turn.h5", "flop.h5"]


def test_new_bins_keep_the_showdowns(holdem20_copy):
    files = written(build(holdem20_copy, "holdem-20", "bins = 10", **ROUNDS))
    assert set(contents(holdem20_copy)) - set(files) == {"index.h5", "histograms-river.h5"}


def test_a_map_built_from_other_inputs_is_refused(holdem20_copy):
    game, settings = load_game("holdem-20"), settings_with("potential-emd", buckets=5)
    with pytest.raises(InputError, match=r"turn\.h5 was built from another histograms-turn\.h5"):
        plan_round(game, Place(holdem20_copy), 1, settings, bins=10)
    holdem20_copy.with_suffix(".toml").write_text(config_text("holdem-20", **changed("turn", buckets=7)))
    build_config(holdem20_copy.with_suffix(".toml"), holdem20_copy, only=["turn"])
    with pytest.raises(InputError, match=r"flop\.h5 was built from another turn\.h5"):
        plan_round(game, Place(holdem20_copy), 0, settings)


def test_edited_card_rules_are_another_game(holdem20_copy, tmp_path):
    (tmp_path / "game.toml").write_text((GAMES / "holdem-20.toml").read_text().replace("suits = 4", "suits = 3"))
    with pytest.raises(InputError, match="other card rules"):
        build(holdem20_copy, "game.toml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "'game' is missing"), ("game = holdem", "not valid TOML.*line 1"), ('game = "hold"', "Did you mean 'holdem'"),
     ('game = "x.toml"', "no game file at"), ('game = "leduc"\n[rivr]', "Did you mean 'river'"),
     ('game = "leduc"\n[turn]\nmethod = "emd"', "leduc has no turn"), ('game = "leduc"\nbins = 1', "bins must be"),
     (config_text("leduc", river={"method": "ehs"}), r"\[river\]: ehs needs a number of buckets"),
     (config_text("leduc", river={"method": "ehs", "buckets": 0}), "buckets must be a whole number"),
     (config_text("leduc", river={"method": "ehs", "bucket": 2}), "Did you mean 'buckets'"),
     (config_text("leduc", river={"method": "ochs", "buckets": 2, "power": 2}), "ochs takes no power"),
     (config_text("leduc", river={"method": "emd", "buckets": 2}), "river: emd needs cards still to come"),
     (config_text("leduc", river={"method": "potential-emd", "buckets": 2}), "potential-emd needs cards still to come"),
     (config_text("leduc", preflop={"method": "ochs", "buckets": 2}), "ochs is for the last round"),
     (config_text("holdem", flop={"method": "potential-emd", "buckets": 2}), "the turn has 13,960,050"),
     ('ranks = "KA"', "this is a game file"), ("game = " + "[" * 5000, "nested too deeply")],
)  # fmt: skip
def test_bad_configs_are_refused_before_any_work(tmp_path, text, cause):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        build_config(tmp_path / "config.toml", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_game_too_large_is_refused(tmp_path):
    (tmp_path / "game.toml").write_text((GAMES / "holdem.toml").read_text().replace("hole_cards = 2", "hole_cards = 4"))
    with pytest.raises(InputError, match="2,249,017,186 classes"):
        build(tmp_path / "out", "game.toml")


@pytest.mark.parametrize(
    ("resource", "cause"),
    [
        ("abstraction_cli.runtime.resources.usable_memory", "of memory"),
        ("abstraction_cli.runtime.resources.free_disk", "of disk"),
    ],
)
def test_too_small_a_machine_is_refused(tmp_path, monkeypatch, resource, cause):
    monkeypatch.setattr(resource, lambda *folder: (0, 200_000_000) if folder else 200_000_000)
    with pytest.raises(InputError, match=cause):
        build_config("holdem", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_new_betting_keeps_the_buckets(holdem20_copy, tmp_path):
    (tmp_path / "game.toml").write_text((GAMES / "holdem-20.toml").read_text().replace("[3, 4, 4, 4]", "[1, 1, 1, 1]"))
    plan = build(holdem20_copy, "game.toml", **ROUNDS)
    assert [stage.summary for stage in plan.stages] == ["new betting rules, the same buckets"] * 4
    build(tmp_path / "fresh", "game.toml", **ROUNDS)
    for name in written(plan):
        assert (holdem20_copy / name).read_bytes() == (tmp_path / "fresh" / name).read_bytes()


def test_deleted_features_come_back_with_the_bins_of_the_maps(tmp_path):
    build(tmp_path / "out", "leduc", "bins = 10")
    for path in (tmp_path / "out").glob("histograms-*"):
        path.unlink()
    assert (
        plan_round(load_game("leduc"), Place(tmp_path / "out"), 0, settings_with("emd", buckets=2)).features.bins == 10
    )


def test_potential_emd_counts_the_buckets_that_ehs_can_have(tmp_path):
    rounds = {"river": {"method": "ehs", "buckets": 40_000}, "turn": {"method": "potential-emd", "buckets": 5}}
    assert "turn.h5" in written(build(tmp_path / "out", "holdem-20", **rounds))


def test_a_round_is_not_built_from_a_map_that_was_built_from_it(tmp_path):
    build(
        tmp_path / "out",
        "leduc",
        preflop={"method": "potential-emd", "buckets": 2},
        river={"method": "ehs", "buckets": 3},
    )
    with pytest.raises(InputError, match="built from the river that this would replace"):
        plan_round(load_game("leduc"), Place(tmp_path / "out"), 1, settings_with("expectation", buckets=4))


def test_shared_features_made_meanwhile_with_other_bins_are_not_replaced(tmp_path):
    game = load_game("leduc")
    first, second = (plan_features(game, Place(tmp_path / "out", tmp_path / "shared"), [0], bins) for bins in (20, 50))
    execute.execute(first, Runner())
    before = contents(tmp_path / "shared")
    with pytest.raises(InputError, match="for other cards, bins or opponents"):
        execute.execute(second, Runner())
    assert contents(tmp_path / "shared") == before


def test_a_rebuild_that_changed_nothing_is_forgotten_and_one_that_did_is_not():
    stopped, before = Rebuild({"a": "1", "b": "2", "c": "3"}), {"a": "1", "b": "2", "c": "3"}
    assert stopped.left_over(before) == set()
    assert stopped.moved_on(before, set(), {"a"}).left_over(before | {"a": "9"}) == set()
    assert stopped.moved_on(before | {"b": "8"}, set(), {"a"}).left_over(before | {"a": "9", "b": "8"}) == {"c"}
