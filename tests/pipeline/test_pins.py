"""A round's `sha256`, which pins its map."""

import pytest

from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from tests.stopping import in_steps
from tests.support import assert_refused, build, config_text, contents, read_map, records, run, written

GAME = 'ranks = "9TJQKA"\nsuits = 2\nhole_cards = 2\nboard_cards = [0, 2, 1, 1]\nhand_size = 3\n'
ROUNDS = {
    "flop": {"method": "potential-emd", "buckets": 9},
    "turn": {"method": "potential-emd", "buckets": 9},
    "river": {"method": "ochs", "buckets": 9},
}


@pytest.fixture
def trained(tmp_path):
    """The folder that a user has trained on, and the sha256 of each round as `info` gives it."""
    (tmp_path / "g.toml").write_text(GAME)
    build(tmp_path / "trained", "g.toml", **ROUNDS)
    return tmp_path / "trained", {
        r["round"]: r["sha256"] for r in records("info", tmp_path / "trained") if "sha256" in r
    }


def config(tmp_path, pins, top="", **changed):
    rounds = {name: dict(settings) for name, settings in (ROUNDS | changed).items()}
    for name, pin in pins.items():
        rounds.setdefault(name, {})["sha256"] = pin
    (tmp_path / "pinned.toml").write_text(config_text("g.toml", top, **rounds))
    return tmp_path / "pinned.toml"


def files(folder):
    return {name: data for name, data in contents(folder).items() if not name.endswith(".lock")}


def test_pins_that_hold_change_nothing(tmp_path, trained):
    folder, pins = trained
    path = config(tmp_path, pins | {"flop": pins["flop"].upper()})
    assert {each["status"] for each in records("build", path, "--out", folder)} == {"current"}
    assert run("build", path, "--out", tmp_path / "fresh").returncode == 0
    assert files(tmp_path / "fresh") == files(folder)


def test_a_fresh_build_with_other_buckets_fails_and_leaves_no_map(tmp_path, trained):
    result = run("build", config(tmp_path, {"flop": trained[1]["flop"]}), "--out", tmp_path / "fresh", "--seed", 1)
    assert_refused(result, "gives the flop other buckets", trained[1]["flop"], "No map was replaced", "copy the maps")
    assert all(name.startswith(("histograms", "index")) for name in files(tmp_path / "fresh"))


@pytest.mark.parametrize("flags", [[], ["--force"]])
def test_rounds_that_are_built_before_the_pinned_one_are_not_replaced_either(tmp_path, trained, flags):
    folder, pins = trained
    before = files(folder)
    path = config(tmp_path, {"flop": pins["flop"]}, river={"method": "ehs", "buckets": 4})
    assert_refused(run("build", path, "--out", folder, *flags), "other buckets")
    assert files(folder) == before


def test_the_features_are_not_replaced_either(tmp_path, trained):
    folder, pins = trained
    before = files(folder)
    assert_refused(
        run("build", config(tmp_path, {"flop": pins["turn"]}, "bins = 30"), "--out", folder), "other buckets"
    )
    assert files(folder) == before


def test_one_round_cannot_be_rebuilt_from_under_a_pinned_one(tmp_path, trained):
    folder, pins = trained
    before, path = files(folder), config(tmp_path, {"flop": pins["flop"]})
    assert_refused(run("build", path, "--out", folder, "--round", "river", "--seed", 1), "gives the flop other buckets")
    assert files(folder) == before


def test_rounds_with_no_pin_may_change(tmp_path, trained):
    folder, pins = trained
    flop = {"method": "emd", "buckets": 5}
    assert run("build", config(tmp_path, {"river": pins["river"]}, flop=flop), "--out", folder).returncode == 0
    build(tmp_path / "plain", "g.toml", **ROUNDS | {"flop": flop})
    assert files(folder) == files(tmp_path / "plain")


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_a_current_map_with_other_buckets_is_refused(tmp_path, trained, flags):
    folder, pins = trained
    result = run("build", config(tmp_path, {"preflop": pins["turn"]}), "--out", folder, *flags)
    assert_refused(result, "preflop.h5 has other buckets", pins["preflop"], "--force")


@pytest.mark.parametrize("pin", ["", "abc", "g" * 64, 7, "0" * 65])
def test_a_pin_that_is_no_digest_is_refused(tmp_path, trained, pin):
    assert_refused(run("build", config(tmp_path, {"turn": pin}), "--out", trained[0]), "[turn]", "64 hexadecimal")


def test_a_stopped_build_goes_on_and_the_old_maps_stay_whole_until_it_ends(tmp_path, trained, monkeypatch):
    folder, _ = trained
    build(tmp_path / "calm", "g.toml", "seed = 1", **ROUNDS)
    loaded = load_config(str(config(tmp_path, {"flop": read_map(tmp_path / "calm", "flop")["sha256"]}, "seed = 1")))
    before = files(folder)

    def go_on(runner):
        assert {name: data for name, data in files(folder).items() if data} == before
        plan = plan_build(loaded, Place(folder))
        assert written(plan) == ["river.h5", "turn.h5", "flop.h5"]
        execute(plan, runner)

    assert in_steps(monkeypatch, go_on)[1] > 5
    assert files(folder) == files(tmp_path / "calm")
