"""The `evaluate` command, from its flags to its tables and stored files."""

import contextlib
import shlex

import h5py
import pytest

from abstraction_cli.inputs.shipped import GAMES
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.strategies.builds import playable
from abstraction_cli.strategies.sampled import solve_by_sampling
from abstraction_cli.strategies.solves import Effort
from tests.support import assert_refused, build, contents, records, run

COARSE = {"river": {"method": "ehs", "buckets": 2}}


@pytest.fixture
def fine(tmp_path):
    build(tmp_path / "fine", "leduc")
    return tmp_path / "fine"


@pytest.fixture
def coarse(tmp_path):
    build(tmp_path / "coarse", "leduc", **COARSE)
    return tmp_path / "coarse"


def test_exploitability_of_several_builds(fine, coarse):
    lossless, lossy = records("evaluate", fine, coarse, "--exploitability")
    assert lossless["game_value"] == pytest.approx(-0.0856, abs=1e-4)  # Leduc's value, by OpenSpiel
    assert lossless["exploitability"] < 1e-4
    assert lossy["exploitability"] > 0.05
    assert lossy["exploitability_milli"] == pytest.approx(1000 * lossy["exploitability"])
    [asymmetric] = records("evaluate", coarse, "--asymmetric")
    assert 0.01 < asymmetric["exploitability"] < lossy["exploitability"]
    table = run("evaluate", fine, coarse, "--exploitability").stdout
    assert all(text in table for text in (str(fine), str(coarse), "milli-antes", f"{lossy['exploitability']:.5f}"))


def test_exact_matches_are_antisymmetric_and_finer_buckets_win(fine, coarse):
    opponents = [word for name in (fine, coarse, "equilibrium") for word in ("--against", name)]
    wins = [record["winnings"] for record in records("evaluate", fine, coarse, *opponents)]
    assert wins[0] == wins[4] == 0
    assert wins[1] == -wins[3] > 0
    assert wins[5] == pytest.approx(wins[3])


def test_kuhn_against_the_fixed_strategies(tmp_path):
    # From Kuhn 1950's equilibria: each wins 1/9 from always-raise; from always-call, that depends on its bluffs with the jack.
    build(tmp_path / "kuhn", "kuhn")
    calling, raising = records("evaluate", tmp_path / "kuhn", "--against", "always-call", "--against", "always-raise")
    with h5py.File(tmp_path / "kuhn" / "strategy.h5") as file:
        assert file["seat1_preflop_actions"][()].tobytes().split() == [b"c", b"r", b"crf", b"crc"]
        check, bet = file["seat1_preflop_average"][0, :2]
    assert raising["winnings"] == pytest.approx(1 / 9, abs=1e-3)
    assert calling["winnings"] == pytest.approx(bet / (check + bet) / 3 + 1 / 9, abs=1e-3)


@pytest.mark.parametrize(
    ("flags", "first", "second"), [(["--exploitability"], 50, 120), (["--asymmetric"], 50, 120), (["--against", "always-call", "--deals", 1000], 8192, 16384)]
)  # fmt: skip
def test_strategies_are_continued_and_reused(coarse, flags, first, second):
    def evaluate(iterations, *more):
        result = run("evaluate", coarse, *flags, "--iterations", iterations, "--json", *more)
        return result.stdout, result.stderr

    before = contents(coarse)
    fresh, short = evaluate(second, "--no-store")[0], evaluate(first)[0]
    continued, log = evaluate(second)
    assert f"from iteration {first:,}" in log
    stored = contents(coarse)
    assert stored.items() > before.items()
    reused, log = evaluate(second)
    assert "reusing" in log
    assert fresh == continued == reused != short == evaluate(first)[0]
    assert contents(coarse) == stored
    build(coarse, "leduc", river={"method": "ehs", "buckets": 3})
    assert "from iteration 0" in evaluate(second)[1]


def test_each_seed_keeps_its_own_sampled_strategy(fine):
    for seed in (0, 1):
        records("evaluate", fine, "--against", "always-call", "--deals", 100, "--iterations", 1, "--seed", seed)
    assert sorted(path.name for path in fine.glob("strategy*")) == ["strategy-sampled-0.h5", "strategy-sampled-1.h5"]


def test_stopping_at_a_target(fine):
    [record] = records("evaluate", fine, "--exploitability", "--target", 2)
    assert 0.5 < record["gap_milli"] <= 2
    assert record["exploitability"] == pytest.approx(record["gap"], abs=1e-6)
    result = run("evaluate", fine, "--exploitability", "--target", 0.001, "--iterations", 300)
    assert (result.returncode, "short of the target" in result.stderr) == (0, True)


def test_a_large_game_is_sampled_and_a_short_solve_decides_nothing(holdem20_copy):
    flags = "--against", holdem20_copy, "--against", "always-raise", "--iterations", 4096, "--deals", 40_000
    itself, raising = records("evaluate", holdem20_copy, *flags)
    assert (itself["solver"], itself["unit"]) == ("monte-carlo-cfr", "mbb")
    assert (itself["winnings"], itself["significant"]) == (0, False)
    # The interval is far from zero, but one batch cannot say how much more solving would move it.
    assert abs(raising["winnings"]) > 3 * raising["margin"] > 0
    assert (raising["verdict"], raising["converged"], raising["significant"]) == ("inconclusive", False, False)
    assert raising["winnings_milli"] == pytest.approx(500 * raising["winnings"])
    text = run("evaluate", holdem20_copy, *flags).stdout
    assert all(words in text for words in ("inconclusive", "not significant", raising["next_command"]))


def test_the_hinted_command_takes_an_inconclusive_match_to_its_verdict(fine, coarse):
    [match] = records(
        "evaluate", coarse, "--against", fine, "--sampled", "--iterations", 1, "--deals", 20_000, "--seed", 2
    )
    assert (match["verdict"], match["drift"]) == ("inconclusive", None)
    for _ in range(6):
        if not match["converged"]:
            [match] = records(*shlex.split(match["next_command"])[1:])
    assert (match["verdict"], match["significant"], match["next_command"]) == ("loses", True, None)
    assert [path.name for path in coarse.glob("strategy*")] == ["strategy-sampled-2.h5"]
    [exact] = records("evaluate", coarse, "--against", fine)
    assert exact["winnings"] < 0


def test_a_solve_continued_by_a_little_does_not_pass_for_converged(fine):
    flags = "evaluate", fine, "--against", "always-raise", "--deals", 20_000, "--iterations"
    assert records(*flags, 25 * 4096)[0]["verdict"] == "wins"
    [match] = records(*flags, 26 * 4096)
    assert (match["earlier_iterations"], match["verdict"], match["significant"]) == (25 * 4096, "inconclusive", False)


def test_one_progress_bar_covers_a_whole_sampled_solve(fine):
    bars = {}

    class Recording(Progress):
        @contextlib.contextmanager
        def task(self, label, total):
            bars[label] = [total]
            yield bars[label].append

    with Runner(progress=Recording()) as runner:
        solve_by_sampling(playable(MapFolder(fine)), Effort(iterations=5 * 4096), runner, deals=100)
    total, *steps = bars[str(fine / "strategy-sampled-0.h5")]
    assert total == sum(steps) == 5 * 4096


@pytest.mark.parametrize(
    "flags",
    [["--samples", 100], ["--asymmetric", "--exploitability", "--solver", "egt", "--against", "equilibrium", "--iterations", 5],
     ["--against", "out/leduc-lossless", "--against", "always-raise", "--deals", 100, "--iterations", 8192]],
    ids=["buckets", "exact", "sampled"],
)  # fmt: skip
def test_every_table_fits_80_columns(tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    names = "out/leduc-lossless", "out/" + "long-" * 12 + "name"
    for name in names:
        build(tmp_path / name, "leduc", river={"method": "potential-l2", "buckets": 6})
    for name in names:
        lines = run("evaluate", name, *flags).stdout.splitlines()
        assert max(len(line) for line in lines if not line.startswith("  abstraction ")) <= 80
        assert (f"[1] {name}" in lines) == (name == names[1])


def test_no_solver_makes_missing_features_and_prints_one_table(holdem20, holdem20_copy):
    (holdem20_copy / "histograms-turn.h5").unlink()
    found = records("evaluate", holdem20, holdem20_copy, "--samples", 2000, "--no-store")
    assert [record | {"build": ""} for record in found[:4]] == [record | {"build": ""} for record in found[4:]]
    lines = run("evaluate", holdem20, holdem20_copy, "--samples", 2000, "--no-store").stdout.splitlines()
    assert [line.split()[0] for line in lines[2:10:2]] == ["preflop", "flop", "turn", "river"]


def test_what_cannot_be_evaluated_is_refused_before_any_solve(fine, coarse, holdem20, tmp_path):
    assert_refused(
        run("evaluate", holdem20, "--exploitability"), "too large", "GB of memory", f"{holdem20} --against always-call"
    )
    assert_refused(run("evaluate", holdem20, "--against", "equilibrium"), "too large")
    assert_refused(run("evaluate", fine, holdem20), "of leduc", "of holdem-20")
    assert_refused(run("evaluate", fine, "--against", holdem20), "of leduc", "of holdem-20")
    assert_refused(run("evaluate", fine, "--against", "always-cal"), "Did you mean 'always-call'")
    assert_refused(run("evaluate", fine, "--iterations", 5), "need --exploitability")
    assert_refused(run("evaluate", fine, "--asymmetric", "--sampled"), "do not go with")
    assert_refused(run("evaluate", fine, "--exploitability", "--target", "nan"), "--target must be")
    (tmp_path / "game.toml").write_text((GAMES / "leduc.toml").read_text().replace("ante = 1", "ante = 2"))
    build(tmp_path / "other", "game.toml")
    assert_refused(run("evaluate", fine, "--against", tmp_path / "other"), "different rules")
    (coarse / "river.h5").unlink()
    assert_refused(run("evaluate", coarse, "--exploitability"), "abstraction cluster-river")
    assert not list(tmp_path.glob("*/strategy*"))
