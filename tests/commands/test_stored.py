"""`evaluate --stored`, which measures the solves that are there and runs none."""

import json
import shutil

import pytest
from click.testing import CliRunner

from abstraction_cli.commands.main import cli
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.strategies import sampled
from abstraction_cli.strategies.stored import open_strategy
from tests.support import ROOT, assert_refused, build, records, run

SHORT, LONG = 4096, 16 * 4096


def solve(folder, iterations, *flags):
    records("solve", folder, "--iterations", iterations, "--threads", 1, *flags)


def strategies(*folders):
    return {path: path.read_bytes() for folder in folders for path in folder.glob("strategy*")}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    build(folder / "a", "leduc", threads=1)
    build(folder / "b", "leduc", threads=1, river={"method": "ehs", "buckets": 3})
    for name, iterations in ("a", SHORT), ("b", LONG):
        for seed in (0, 1):
            solve(folder / name, iterations, "--deals", 1000, "--seed", seed)
    return folder


@pytest.fixture
def builds(solved, tmp_path):
    """Two Leduc builds, each with two seeds' sampled solves: short ones, and long ones."""
    return [shutil.copytree(solved / name, tmp_path / name) for name in "ab"]


def test_solves_of_two_lengths_play_as_they_are(builds):
    a, b = builds
    before, command = strategies(a, b), ["evaluate", a, "--against", b, "--stored", "--deals", 20_000]
    [match] = records(*command)
    tables = [open_strategy(MapFolder(folder), "sampled-0").strategy.flat_table() for folder in builds]
    assert (match["winnings"], match["margin"]) == play_duplicate(*tables, deals=20_000, seed=0, runner=Runner())
    assert (match["iterations"], match["opponent_iterations"], match["stored"]) == (SHORT, LONG, True)
    assert (match["verdict"], match["converged"], match["next_command"]) == ("wins", False, None)
    assert match["margin"] < match["winnings"]
    again = run(*command)
    assert "reusing the match" in again.stderr
    assert all(f"{iterations:,}" in again.stdout for iterations in (SHORT, LONG))
    assert records(*command, "--force") == [match]
    assert strategies(a, b) == before
    solve(b, 2 * LONG, "--deals", 1000)
    [later] = records(*command)
    assert (later["opponent_iterations"], later["winnings"] != match["winnings"]) == (2 * LONG, True)


def test_a_league_takes_the_seeds_that_all_its_builds_have(builds):
    a, b = builds
    solve(a, SHORT, "--deals", 1000, "--seed", 2)
    solve(a, 2 * SHORT, "--deals", 1000, "--seed", 1)
    pair, first, second = records("evaluate", a, b, "--league", "--stored", "--deals", 2000)
    alone = [records("evaluate", a, "--against", b, "--stored", "--deals", 1000, "--seed", seed)[0] for seed in (0, 1)]
    assert pair["seed_winnings"] == [match["winnings"] for match in alone]
    assert (pair["seed_iterations"], pair["opponent_seed_iterations"]) == ([SHORT, 2 * SHORT], [LONG, LONG])
    assert (first["iterations"], second["iterations"]) == (2 * SHORT, LONG)
    assert_refused(run("evaluate", a, b, "--league", "--stored", "--seeds", 3), "sampled-2", str(b), "--seed 2")


def test_a_best_response_meets_each_stored_solve(builds):
    found = records("evaluate", *builds, "--exploitability", "--stored")
    for folder, iterations, result in zip(builds, (SHORT, LONG), found, strict=True):
        flags = "--sampled", "--iterations", iterations, "--force", "--no-store", "--deals", 1000
        assert records("evaluate", folder, "--exploitability", *flags) == [result]


def test_exact_solves_are_played_exactly_and_may_meet_sampled_ones(builds):
    a, b = builds
    for path in strategies(a):
        path.unlink()
    solve(a, 300)
    [mixed] = records("evaluate", a, "--against", b, "--stored", "--deals", 50_000)
    assert (mixed["solver"], mixed["opponent_solver"]) == ("discounted-cfr", "monte-carlo-cfr")
    assert (mixed["iterations"], mixed["opponent_iterations"], mixed["gap"] > 0) == (300, LONG, True)
    solve(b, 3)
    [exact] = records("evaluate", a, "--against", b, "--stored")
    assert (exact["iterations"], exact["opponent_iterations"], "margin" in exact) == (300, 3, False)
    for path in b.glob("strategy-sampled*"):
        path.unlink()
    [dealt] = records("evaluate", a, "--against", b, "--stored", "--deals", 50_000)
    assert dealt["winnings"] == pytest.approx(exact["winnings"], abs=2 * dealt["margin"])
    assert exact["winnings"] > 10 * dealt["margin"]


def test_a_match_of_two_trees_exact_solves_is_not_reused_for_another_seed(tmp_path, monkeypatch):
    monkeypatch.setattr(sampled, "DEFAULT_DEALS", 2000)  # --deals does not go with --solver egt
    cards = 'ranks = "JQK"\nsuits = 1\nhole_cards = 1\nboard_cards = [0]\nhand_size = 1\n'
    for name, sizes in {"a": [1], "b": [0.5, 2]}.items():
        (tmp_path / f"{name}-game.toml").write_text(
            f"{cards}[betting]\nante = 2\nstack = 20\npot_fractions = {sizes}\n"
        )
        build(tmp_path / name, f"{name}-game.toml", threads=1)
        solve(tmp_path / name, 20, "--solver", "egt")
    match = "evaluate", tmp_path / "a", "--against", tmp_path / "b", "--stored", "--solver", "egt"
    first, second = (CliRunner().invoke(cli, [*map(str, match), "--seed", seed, "--json"]).stdout for seed in "12")
    assert json.loads(first)["winnings"] != json.loads(second)["winnings"]


def test_a_match_of_an_earlier_releases_solve_is_not_reused_once_that_is_replaced(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "version-1" / "leduc", tmp_path / "leduc")
    match = "evaluate", folder, "--against", "always-call", "--iterations", SHORT, "--deals", 2000
    [old] = records(*match)
    assert "reusing the match" in run(*match).stderr
    solve(folder, LONG, "--deals", 100, "--force")
    [new] = records(*match)
    assert new["winnings"] != old["winnings"]


def test_what_is_not_stored_is_refused(builds):
    a, b = builds
    before, match = strategies(a, b), [a, "--against", b, "--stored"]
    for flags, causes in [
        ([*match, "--iterations", 5], ["--stored", "--iterations"]),
        ([*match, "--max-iterations", 5], ["--stored", "--max-iterations"]),
        ([*match, "--target", 5], ["--stored", "--target"]),
        ([*match, "--seed", 7], ["sampled-7", "only sampled-0, sampled-1", "--seed 7"]),
        ([*match, "--asymmetric", "--dry-run"], ["cfr-asymmetric", "--asymmetric"]),
        ([a, "--stored"], ["--stored", "--against"]),
    ]:
        assert_refused(run("evaluate", *flags), *causes)
    build(b, "leduc", threads=1, river={"method": "ehs", "buckets": 2})
    assert_refused(run("evaluate", *match), str(b))
    assert strategies(a, b).items() <= before.items()
    solve(a, 10)
    assert_refused(run("evaluate", a, "--against", "equilibrium", "--stored"), "the solve equilibrium")
