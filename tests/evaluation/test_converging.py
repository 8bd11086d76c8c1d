"""Matches that lengthen their solves. They run in this process, from a first solve that is made short."""

import itertools
import shutil
import tempfile

import pytest

from abstraction_cli.evaluation import matches
from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.converging import next_length
from abstraction_cli.evaluation.measures import questions_of
from abstraction_cli.evaluation.playing import results_of
from abstraction_cli.evaluation.results import to_json
from abstraction_cli.pipeline.play import cost_of_playing, evaluate_folders
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.solving.sampled import vector_cfr
from abstraction_cli.strategies import sampled
from abstraction_cli.strategies.solves import Effort
from tests.stopping import in_steps
from tests.support import build, contents

FIRST = 4 * 4096
GAME = """ranks = "23456789TJQKA"
suits = 4
hole_cards = 1
board_cards = [0, 2]
hand_size = 3
[betting]
ante = 1
bet_sizes = [2, 4]
max_bets = [2, 2]
"""


@pytest.fixture(autouse=True)
def short_solves(monkeypatch):
    monkeypatch.setattr(sampled, "DEFAULT_ITERATIONS", FIRST)
    monkeypatch.setattr(sampled, "DEFAULT_DEALS", 30_000)
    monkeypatch.setattr(
        vector_cfr, "FIRST_ROWS", 1 << 20
    )  # with no rows shared, the finer build is the slower to learn


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("converging")
    (folder / "game.toml").write_text(GAME)
    build(folder / "fine", "game.toml")
    for name, buckets in (("coarse", 3), ("blind", 1)):
        rounds = {round_: {"method": "ehs", "buckets": buckets} for round_ in ("preflop", "river")}
        build(folder / name, "game.toml", **rounds)
    return folder


@pytest.fixture
def builds(built, tmp_path):
    """The lossless build, one of three buckets a round, and one that cannot see its cards."""
    return [shutil.copytree(built / name, tmp_path / name) for name in ("fine", "coarse", "blind")]


def evaluate(*folders, against=None, iterations=None, reuse=True, store=True, **flags):
    effort = Effort(iterations=iterations, reuse=reuse, store=store)
    questions = questions_of(
        folders=folders, against=(str(against),) if against else (), sampled=True, effort=effort, **flags
    )
    return list(map(to_json, evaluate_folders(questions, Work(threads=1, force=not reuse))))


def lengths(record):
    return [step["iterations"] // FIRST for step in record["steps"]]


def starts(log):
    """The iteration from which each solve in a log went on."""
    return [int(line.split()[-1].replace(",", "")) for line in log.splitlines() if "solving, from" in line]


def test_a_finer_build_that_loses_early_is_solved_until_it_wins(builds):
    fine, coarse, _ = builds
    [match] = evaluate(fine, against=coarse)
    first, *_, last = match["steps"]
    assert first["winnings"] < -2 * first["margin"]
    assert last["winnings"] == match["winnings"] > match["margin"] + match["drift"]
    assert [step["verdict"] for step in match["steps"]] == ["inconclusive"] * (len(match["steps"]) - 1) + ["wins"]
    assert lengths(match) == [2**step for step in range(len(match["steps"]))]
    assert all(step["iterations"] == step["opponent_iterations"] for step in match["steps"])
    assert (match["next_command"], match["needed_iterations"]) == (None, None)


def test_a_budget_that_ends_says_what_it_would_take(builds):
    fine, coarse, _ = builds
    [match] = evaluate(fine, against=coarse, max_iterations=2 * FIRST)
    assert (lengths(match), match["verdict"], match["significant"]) == ([1, 2], "inconclusive", False)
    assert match["needed_iterations"] >= 4 * FIRST
    assert match["needed_seconds"] > 0
    assert f"--max-iterations {match['needed_iterations']}" in match["next_command"]


@pytest.mark.parametrize("budget", [100, 133, 134, 200, 266, 267, 1600, 1700])
def test_no_step_is_too_short_to_measure_progress_over(budget):
    steps = [100]
    while following := next_length(steps[-1], budget):
        steps.append(following)
    assert steps[-1] == (budget if budget > 133 else 100)
    assert all(4 / 3 <= later / earlier <= 8 / 3 for earlier, later in itertools.pairwise(steps))


@pytest.mark.parametrize("flags", [{"store": False}, {"reuse": False}, {"store": False, "reuse": False}])
def test_each_doubling_goes_on_from_the_last(builds, capsys, tmp_path, monkeypatch, flags):
    fine, coarse, _ = builds
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    evaluate(fine, against=coarse, iterations=FIRST)
    before, _ = contents(fine), capsys.readouterr()
    [match] = evaluate(fine, against=coarse, max_iterations=4 * FIRST, **flags)
    afresh = [] if flags.get("reuse", True) else [0, 0]
    assert starts(capsys.readouterr().err) == [*afresh, FIRST, FIRST, 2 * FIRST, 2 * FIRST]
    assert (contents(fine) == before) == ("store" in flags)
    assert not list((tmp_path / "temporary").iterdir())
    [direct] = evaluate(fine, against=coarse, iterations=4 * FIRST, store=False, reuse=False)
    assert direct["winnings"] == match["winnings"]


def test_a_longer_stored_solve_is_caught_up_with_or_named(builds, capsys):
    fine, coarse, blind = builds
    evaluate(fine, against="always-call", iterations=3 * FIRST)
    stored, _ = (fine / "strategy-sampled-0.h5").read_bytes(), capsys.readouterr()
    [match] = evaluate(blind, against=fine, max_iterations=FIRST)
    assert match["iterations"] == match["opponent_iterations"] == FIRST
    assert f"--max-iterations {3 * FIRST} would use it" in capsys.readouterr().err
    [match] = evaluate(coarse, against=fine, max_iterations=3 * FIRST)
    assert (lengths(match), match["opponent_iterations"]) == ([3], 3 * FIRST)
    assert "the others are solved as far" in capsys.readouterr().err
    assert (fine / "strategy-sampled-0.h5").read_bytes() == stored
    # Solves of one length cost nothing, so they are used even beyond the budget.
    assert lengths(evaluate(coarse, against=fine, max_iterations=FIRST)[0]) == [3]


def test_a_verdict_on_short_solves_gives_way_to_longer_stored_ones(builds):
    coarse = builds[1]
    assert lengths(evaluate(coarse, against="always-call")[0]) == [1]
    evaluate(coarse, against="always-raise", iterations=3 * FIRST)
    assert lengths(evaluate(coarse, against="always-call")[0]) == [1, 3]


def test_missing_deals_are_added_or_if_they_are_fixed_asked_for(builds, monkeypatch):
    _, coarse, _ = builds
    monkeypatch.setattr(sampled, "DEFAULT_DEALS", 300)
    monkeypatch.setattr(sampled, "DEFAULT_ITERATIONS", 2 * FIRST)
    [added] = evaluate(coarse, against=coarse, max_iterations=16 * FIRST, store=False)
    assert added["deals"] > added["steps"][0]["deals"] == 300
    [fixed] = evaluate(coarse, against=coarse, deals=300, max_iterations=256 * FIRST, store=False)
    assert (fixed["verdict"], fixed["deals"]) == ("inconclusive", 300)
    assert fixed["iterations"] < 256 * FIRST
    assert fixed["needed_deals"] > 300
    assert f"--deals {fixed['needed_deals']}" in fixed["next_command"]


def test_a_league_goes_on_with_its_open_pairs_and_a_rerun_plays_nothing(builds, capsys, monkeypatch):
    _, coarse, blind = builds
    builds = [coarse, shutil.copytree(coarse, coarse.with_name("twin")), blind]  # twins are level, and stay open
    flags = {"league": True, "seeds": 3, "max_iterations": 4 * FIRST}
    found = evaluate(*builds, **flags)
    close, *against_blind = found[:3]
    assert (lengths(close), close["verdict"]) == ([1, 2, 4], "inconclusive")
    assert all(pair["verdict"] == "wins" and pair["iterations"] < 4 * FIRST for pair in against_blind)
    assert all(pair["iterations"] == pair["opponent_iterations"] for pair in found[:3])
    assert [standing["converged"] for standing in found[3:]] == [False, False, True]
    capsys.readouterr()
    monkeypatch.setattr(matches, "play_match", None)
    assert evaluate(*builds, **flags) == found
    assert evaluate(*builds[::-1], **flags)[1]["winnings"] == -against_blind[0]["winnings"]
    assert starts(capsys.readouterr().err) == []


def test_a_league_stopped_at_every_checkpoint_ends_the_same(builds, tmp_path, monkeypatch):
    questions = questions_of(
        folders=builds[1:], league=True, seeds=2, exploitability=True, flops=8, deals=2000, max_iterations=8192
    )
    monkeypatch.setattr(sampled, "DEFAULT_ITERATIONS", 4096)

    def play(runner):
        return list(map(to_json, results_of(Contest(questions, MemoryLimit()), runner)))

    found, stops = in_steps(monkeypatch, play)
    assert stops > 10
    assert len(found[0]["steps"]) == 2
    stopped = contents(builds[1])
    for path in (*tmp_path.glob("*/strategy*"), *tmp_path.glob("*/evaluations.h5")):
        path.unlink()
    assert play(Runner()) == found
    assert contents(builds[1]) == stopped


def test_a_finished_match_is_played_again_once_its_solve_has_gone(builds, capsys):
    fine, coarse, _ = builds
    found = evaluate(fine, against=coarse, iterations=FIRST)
    (coarse / "strategy-sampled-0.h5").unlink()
    capsys.readouterr()
    assert evaluate(fine, against=coarse, iterations=FIRST) == found
    assert starts(capsys.readouterr().err) == [0]
    assert evaluate(fine, against=coarse, iterations=FIRST, deals=1000)[0]["margin"] > 3 * found[0]["margin"]


def test_the_cost_states_the_budget(builds):
    def cost(**flags):
        return cost_of_playing(questions_of(folders=builds, league=True, sampled=True, **flags), Work(threads=1))[0]

    doubling, fixed = cost(max_iterations=10**7), cost(effort=Effort(10**7))
    assert (doubling["solves"], doubling["iterations"], doubling["max_iterations"]) == (9, FIRST, 10**7)
    assert doubling["seconds"] < fixed["seconds"] < doubling["max_seconds"]
    assert (fixed["max_iterations"], fixed["max_seconds"]) == (None, None)
