"""regret-merge: its maps, the fine buckets that it keeps, and what it refuses."""

import numpy as np
import pytest

from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import CONFIGS
from abstraction_cli.maps.bucket_map import BucketMap, MapData, write_map
from abstraction_cli.methods.common import fine_buckets
from abstraction_cli.methods.common.fine_buckets import fine_counts
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from tests.methods.test_methods import assert_good_map
from tests.methods.test_ranges import BETTING, CARDS
from tests.support import assert_refused, build, contents, read_map, records, run, written

QUICK = {"ranges": 5, "blueprint_iterations": 4096, "fine_iterations": 20_000}
RIVER = {"method": "regret-merge", "buckets": 8, "fine_buckets": 40, "history": False, **QUICK}
EARLY = {"method": "regret-merge", "buckets": 7}
FLAGS = "--method", "regret-merge", "--threads", 1


@pytest.fixture
def game_file(tmp_path):
    (tmp_path / "game.toml").write_text(CARDS + BETTING)
    return tmp_path / "game.toml"


def test_every_round_merges_whole_fine_buckets(tmp_path, game_file):
    build(tmp_path / "out", game_file, flop=EARLY, turn=EARLY, river=RIVER)
    game, river = load_game(str(game_file)), read_map(tmp_path / "out", "river")
    for round_ in (1, 2, 3):
        assert_good_map(tmp_path / "out", game, round_)
    for name in ("flop", "turn"):
        own, fine = read_map(tmp_path / "out", name), river[f"fine_{name}_buckets"]
        pairs = np.unique(np.stack([fine, own["buckets"]]), axis=1)
        assert (own["n_buckets"], pairs.shape[1]) == (7, fine.max() + 1)
        probabilities = river[f"fine_{name}_probability"]
        assert own["probability"] == pytest.approx(np.bincount(pairs[1], probabilities))
        assert own["probability"] @ own["centres"] == pytest.approx(probabilities @ river[f"fine_{name}_centres"])
    assert {record["status"] for record in records("verify", tmp_path / "out")} == {"ok"}


def test_stage_commands_give_the_same_bytes_and_an_earlier_round_needs_no_new_solve(tmp_path, game_file):
    build(tmp_path / "a", game_file, turn=EARLY | {"buckets": 3}, river=RIVER)
    assert written(build(tmp_path / "a", game_file, turn=EARLY, river=RIVER)) == ["turn.h5"]
    place = "--game", game_file, "--out", tmp_path / "b"
    assert_refused(run("cluster-turn", *place, *FLAGS, "--buckets", 7), "cluster-river", "--method regret-merge")
    quick = "--ranges", 5, "--blueprint-iterations", 4096, "--fine-iterations", 20_000, "--no-history"
    assert run("cluster-river", *place, *FLAGS, "--buckets", 8, "--fine-buckets", 40, *quick).returncode == 0
    assert run("cluster-turn", *place, *FLAGS, "--buckets", 7).returncode == 0
    for name in ("turn.h5", "river.h5"):
        assert contents(tmp_path / "b")[name] == contents(tmp_path / "a")[name]
    game_file.write_text(CARDS + BETTING.replace("2, 2]", "9, 9]"))
    assert_refused(run("cluster-turn", *place, *FLAGS, "--buckets", 50), "river.h5 was made for other betting rules")
    plan = build(tmp_path / "a", game_file, turn=EARLY, river=RIVER)
    assert [stage.file for stage in plan.stages if "regret" in stage.summary] == ["river.h5", "turn.h5"]


@pytest.mark.parametrize(("name", "buckets"), [("preflop", 4), ("turn", 60)])
def test_a_round_with_little_to_merge_gets_range_means(tmp_path, game_file, name, buckets):
    found = []
    for method in ("regret-merge", "range-means"):
        plan = build(tmp_path / "out", game_file, river=RIVER, **{name: {"method": method, "buckets": buckets}})
        assert any(stage.file == f"{name}.h5" and "range-means" in stage.summary for stage in plan.stages)
        found.append(read_map(tmp_path / "out", name)["sha256"])
    assert found[0] == found[1]


def test_a_river_too_large_for_a_finer_solve_gets_range_ochs(tmp_path, game_file, monkeypatch):
    monkeypatch.setattr(fine_buckets, "_MOST_LAST_ROUND_SETS", 100)
    river = {"buckets": 8, "ranges": 5, "blueprint_iterations": 4096}
    plan = build(tmp_path / "a", game_file, turn=EARLY, river=river | {"method": "regret-merge"})
    assert sum(", by range-" in stage.summary for stage in plan.stages) == 2
    build(tmp_path / "b", game_file, turn=EARLY | {"method": "range-means"}, river=river | {"method": "range-ochs"})
    for name in ("turn", "river"):
        assert read_map(tmp_path / "a", name)["sha256"] == read_map(tmp_path / "b", name)["sha256"]


def test_the_disk_that_a_plan_asks_for_covers_the_fine_buckets(tmp_path, game_file):
    [stage] = (each for each in build(tmp_path / "out", game_file, river=RIVER).stages if each.file == "river.h5")
    stored = sum(array.nbytes for name, array in read_map(tmp_path / "out", "river").items() if "fine_" in name)
    assert stored < stage.disk < 3 * stage.path.stat().st_size


@pytest.mark.parametrize(("game", "buckets"), [("kuhn", 2), ("leduc", 4), ("leduc", 500)])
def test_games_of_one_and_two_rounds(tmp_path, game, buckets):
    build(tmp_path / "out", game, river={"method": "regret-merge", "buckets": buckets, **QUICK})
    last = read_map(tmp_path / "out", load_game(game).round_names[-1])
    assert 1 < last["n_buckets"] == len(np.unique(last["buckets"])) <= buckets


def test_a_round_in_which_nobody_has_a_choice_is_merged_by_equities(tmp_path, game_file):
    game_file.write_text(CARDS + BETTING.replace("max_bets = [1, 1, 1, 1]", "max_bets = [1, 1, 0, 1]"))
    build(tmp_path / "out", game_file, turn=EARLY, river=RIVER)
    assert read_map(tmp_path / "out", "river")["fine_turn_actions"].size == 0
    assert_good_map(tmp_path / "out", load_game(str(game_file)), 2)
    assert np.ptp(read_map(tmp_path / "out", "turn")["equity"]) > 0.5


@pytest.mark.parametrize(
    ("name", "value"), [("buckets", 250), ("losses", np.nan), ("stakes", -1), ("probability", 0), ("actions", 0)]
)
def test_damaged_fine_buckets_are_refused(tmp_path, game_file, name, value):
    build(tmp_path / "out", game_file, river=RIVER)
    river = BucketMap(tmp_path / "out" / "river.h5")
    datasets = {key: array.copy() for key, array in river.data().datasets.items()}
    datasets[f"fine_turn_{name}"].flat[0] = value
    write_map(river.file.path, river.recipe, MapData("ranges", datasets))
    result = run("cluster-turn", "--out", tmp_path / "out", *FLAGS, "--buckets", 7)
    assert_refused(result, f"fine_turn_{name}", "out of range")


@pytest.mark.parametrize(
    ("rules", "rounds", "cause"),
    [(CARDS, {"river": RIVER}, r"no \[betting\] table"),
     (CARDS + BETTING, {"turn": EARLY}, "needs regret-merge on the river too, which has lossless"),
     (CARDS + BETTING, {"turn": EARLY | {"fine_iterations": 9}, "river": RIVER}, "fine_iterations only on the river"),
     (CARDS + BETTING, {"river": RIVER | {"fine_buckets": 7}}, "fine_buckets must be at least buckets, 8"),
     (CARDS + BETTING, {"turn": {"method": "potential-emd", "buckets": 3}, "river": RIVER}, "regret-merge has none")],
)  # fmt: skip
def test_what_cannot_be_built_is_refused_before_any_work(tmp_path, game_file, rules, rounds, cause):
    game_file.write_text(rules)
    with pytest.raises(InputError, match=cause):
        build(tmp_path / "out", game_file, **rounds)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("game", "buckets", "counts"),
    [("holdem", 131, {1: 16_384, 2: 6100, 3: 1410}), ("holdem", 1310, {1: 16_384, 2: 16_384, 3: 5240}),
     ("holdem", 2822, {}), ("flop-holdem", 200, {1: 32_768})],
)  # fmt: skip
def test_the_default_fine_buckets_stay_as_they_are(game, buckets, counts):
    """No map records them, so a change would give an up-to-date river other fine buckets than its turn expects."""
    assert fine_counts(load_game(game), fine_buckets.FineSettings("regret-merge", buckets)) == counts


@pytest.mark.parametrize(
    ("config", "game"),
    [("numeral211-tuned", "rhode-island"), ("numeral211-tuned", "holdem-20"), ("numeral211-tuned", "holdem-nolimit"),
     ("holdem-tuned", "holdem-nolimit"), ("holdem-tuned", "short-deck")],
)  # fmt: skip
def test_the_tuned_configs_plan_for_other_games(tmp_path, config, game):
    own = config.removesuffix("-tuned")
    (tmp_path / "c.toml").write_text((CONFIGS / f"{config}.toml").read_text().replace(f'= "{own}"', f'= "{game}"'))
    plan = plan_build(load_config(str(tmp_path / "c.toml")), Place(tmp_path / "out"))
    assert (plan.game.name, {"flop.h5", "river.h5"} <= set(written(plan))) == (game, True)
