"""A config's information_sets, and the solver's size in `info` and `--dry-run`."""

import itertools
import re

import numpy as np
import pytest

from abstraction_cli.betting.tree import histories
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.solving.table_sizes import bucket_sizes
from tests.support import ROOT, assert_refused, build, config_text, records, run, written

RELEASED = [0, 49786, 11505, 2659]  # what release 7456ab2 gives hold'em for "1G"
NO_BETTING = 'ranks = "JQK"\nsuits = 2\nhole_cards = 1\nboard_cards = [0, 1]\nhand_size = 2\n'


@pytest.fixture
def counts(tmp_path):
    def of(budget, game="holdem", **rounds):
        (tmp_path / "c.toml").write_text(config_text(game, f"information_sets = {budget}", **rounds))
        return [settings.buckets for settings in load_config(str(tmp_path / "c.toml")).rounds.values()]

    return of


def holdem_sets(buckets):
    return 169 * 8 + int(np.dot(buckets[1:], [70, 630, 5670]))


def test_the_size_of_johanson_et_al_2013(tmp_path):
    rounds = {name: {"method": "ehs", "buckets": 9000} for name in ("flop", "turn", "river")}
    (tmp_path / "c.toml").write_text(config_text("holdem", **rounds))
    command = "build", tmp_path / "c.toml", "--out", tmp_path / "out", "--dry-run"
    maps = {record["file"]: record for record in records(*command) if "n_buckets" in record}
    assert {record["total_information_sets"] for record in maps.values()} == {57_331_352}
    assert maps["river.h5"]["information_sets"] == 9000 * 5670
    assert maps["flop.h5"]["total_solver_memory"] == sum(record["solver_memory"] for record in maps.values())
    assert "solver: 57,331,352 information sets" in run(*command).stdout


@pytest.mark.parametrize("name", ["leduc", "numeral211", "holdem-nolimit"])
def test_a_bucket_costs_its_round_s_decisions_and_sixteen_bytes_an_action(name):
    game = load_game(name)
    for size, of_round in zip(bucket_sizes(game), histories(game), strict=True):
        actions = [node.n_actions for history in of_round for node in history.tree.nodes if node.actor >= 0]
        assert size == (len(actions), 16 * sum(actions))


def test_leduc_has_its_288_information_sets_when_a_river_hand_is_its_two_ranks():
    preflop, river = bucket_sizes(load_game("leduc"))
    assert 3 * preflop.information_sets + 9 * river.information_sets == 288


def test_the_chosen_counts_stay_as_they_are(counts):
    """Users train on them."""
    assert [each.buckets for each in load_config("holdem-tuned").rounds.values()] == [0, 2468, 569, 131]
    assert counts(57_331_352) == counts("57331352.0") == [0, 110_583, 25_559, 5906]
    assert counts('"8G"') == [0, 398_266, 92_049, 21_273]


def test_a_budget_is_used_to_the_last_flop_bucket_and_no_other_share_loses_much_less(counts):
    def loss(buckets):
        return sum(count**-0.5 for count in buckets[1:])

    for budget in (10 ** np.random.default_rng(0).uniform(5, 8, 8)).astype(int):
        chosen = counts(budget)
        assert budget - 70 < holdem_sets(chosen) <= budget
        for river, turn in itertools.product(*(np.rint(np.multiply(chosen[r], [0.7, 1, 1.2])) for r in (3, 2))):
            if (flop := (budget - holdem_sets([0, 0, turn, river])) // 70) > 0:
                assert loss(chosen) <= 1.002 * loss([0, flop, turn, river])


def test_given_buckets_are_kept_and_a_full_round_leaves_its_share_to_the_others(counts):
    chosen = counts(1_000_000, river={"method": "ehs", "buckets": 20}, turn={"method": "ehs"})
    assert (chosen[3], 1_000_000 - 70 < holdem_sets(chosen) <= 1_000_000) == (20, True)
    flop, river = (size.information_sets for size in bucket_sizes(load_game("rhode-island"))[1:])
    assert counts(500_000, "rhode-island") == [0, 325, (500_000 - 13 * 8 - 325 * flop) // river]
    assert counts(10**12, "rhode-island") == [0, 325, 5083]


def test_under_perfect_recall_every_round_splits_its_parents_alike(counts):
    chosen = counts(10**8, **{name: {"method": "expectation"} for name in ("preflop", "flop", "turn", "river")})
    assert chosen == sorted(chosen)
    assert chosen[3] / chosen[2] == pytest.approx(chosen[2] / chosen[1], rel=0.1)
    assert 0.999e8 < np.dot(chosen, [8, 70, 630, 5670]) <= 1e8


def test_a_river_that_forgets_is_not_starved_by_rounds_that_remember(counts):
    _, flop, turn, river = counts(57_331_352, flop={"method": "expectation"}, turn={"method": "expectation"})
    children = turn / flop
    assert flop / 169 == pytest.approx(children, rel=0.02)
    # One more information set gains as much on the river as in the rounds before.
    assert river * (5670 * river) ** 2 == pytest.approx(children * (70 * flop + 630 * turn) ** 2, rel=0.02)


def test_a_round_gets_no_more_than_it_can_use_or_than_the_round_before_can_read(counts):
    chosen = counts(10**8, river={"method": "ehs"})
    assert (chosen[3], holdem_sets(chosen) > 10**8 - 70) == (1981, True)
    assert counts('"8G"', flop={"method": "potential-emd"})[2] == 32_767


def test_a_budget_in_bytes_counts_16_an_action_unless_it_says_otherwise(counts):
    assert counts('"1G"') == counts('"1G"\nbytes_an_action = 16') == counts('"512M"\nbytes_an_action = 8') == RELEASED
    assert counts('"1G"\nbytes_an_action = 7')[3] > 2 * RELEASED[3]
    with pytest.raises(InputError, match="goes with a budget in bytes"):
        counts("1_000_000\nbytes_an_action = 7")
    with pytest.raises(InputError, match=r"bytes_an_action.*whole number"):
        counts('"1G"\nbytes_an_action = 0')


def test_the_manual_s_budget_plans(tmp_path):
    [text] = re.findall(r"## A budget.*?```toml\n(.*?)```", (ROOT / "docs" / "configs.md").read_text(), re.DOTALL)
    (tmp_path / "c.toml").write_text(text)
    assert "flop.h5" in written(plan_build(load_config(str(tmp_path / "c.toml")), Place(tmp_path / "out")))


@pytest.mark.parametrize(
    ("text", "said"),
    [('information_sets = "57M"', "taken as 59.8 MB of memory"), ('budget = "8G"', "Did you mean 'information_sets'"),
     ('information_sets = 999\n[river]\nmethod = "ehs"\nbuckets = 3', "chooses none"),
     ('[river]\nmethod = "ehs"\ninformation_sets = 999', "Move it above the first heading")],
)  # fmt: skip
def test_a_likely_slip_is_pointed_out(tmp_path, text, said):
    (tmp_path / "c.toml").write_text(f'game = "leduc"\n{text}\n')
    assert said in run("build", tmp_path / "c.toml", "--out", tmp_path / "out", "--dry-run").stderr


@pytest.mark.parametrize("budget", [7721, '"100kB"'])
def test_too_small_a_budget_is_refused_with_the_least_that_works(counts, budget):
    with pytest.raises(InputError, match="169/1/1/1") as caught:
        counts(budget)
    least = re.search(r"least that works is (\S+?),? ", str(caught.value))[1].replace(",", "")
    assert counts(least) == [0, 1, 1, 1]
    with pytest.raises(InputError, match="too small"):
        counts(re.sub(r"\d+", lambda found: str(int(found[0]) - 1), least))


@pytest.mark.parametrize(
    ("budget", "rounds", "cause"),
    [(0, {}, "whole number"), ("true", {}, "whole number"), (1.5, {}, "whole number"), ('"lots"', {}, "8G"),
     ('"5000000"', {}, "without quotes"), ('"5M"', {"turn": {"method": "krwi"}}, "only building it"),
     (10**6, {"river": {"method": "ochs", "buckets": 200}}, "169/1/1/200"),
     (10**9, {"river": {"method": "lossless"}}, "169/1/1/123156254")],
)  # fmt: skip
def test_a_budget_that_cannot_be_met_or_read_is_refused(counts, budget, rounds, cause):
    with pytest.raises(InputError, match=cause):
        counts(budget, **rounds)


def test_a_game_with_no_betting_has_no_size_and_takes_no_budget(tmp_path):
    (tmp_path / "game.toml").write_text(NO_BETTING)
    build(tmp_path / "out", "game.toml")
    assert records("info", tmp_path / "out")[0]["total_information_sets"] is None
    assert "solver" not in run("info", tmp_path / "out").stdout
    (tmp_path / "c.toml").write_text(config_text("game.toml", "information_sets = 100"))
    assert_refused(run("build", tmp_path / "c.toml", "--out", tmp_path / "new"), "information_sets", "[betting]")


def test_a_budget_builds_what_its_counts_would_and_info_agrees_with_the_dry_run(tmp_path):
    (tmp_path / "c.toml").write_text(config_text("rhode-island", "information_sets = 20_000"))
    planned = records("build", tmp_path / "c.toml", "--out", tmp_path / "out", "--dry-run")[-1]
    assert run("build", tmp_path / "c.toml", "--out", tmp_path / "out").returncode == 0
    _, flop, river, *_ = records("info", tmp_path / "out")
    assert 19_900 < planned["total_information_sets"] == river["total_information_sets"] <= 20_000
    rounds = {each["round"]: {"method": each["method"], "buckets": each["n_buckets"]} for each in (flop, river)}
    assert not build(tmp_path / "out", "rhode-island", **rounds).stages


def test_init_keeps_the_budget_in_charge(tmp_path):
    assert run("init", "holdem-tuned", "--to", tmp_path / "c.toml").returncode == 0
    assert load_config(str(tmp_path / "c.toml")) == load_config("holdem-tuned")
