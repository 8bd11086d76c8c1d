"""Games with unequal stacks, a rake or a very large tree, through the commands."""

import pytest

from abstraction_cli.betting import tree
from abstraction_cli.errors import InputError
from abstraction_cli.games.game_file import load_game
from abstraction_cli.pipeline.starter_config import starter_game
from abstraction_cli.runtime.resources import MemoryLimit
from abstraction_cli.solving.sampled.duplicate import play_match
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.solver_setup import SolveRequest, SolverSetup
from abstraction_cli.strategies.solves import Effort
from tests.support import assert_refused, build, config_text, read_map, records, run

UNEQUAL = "universal_poker(numPlayers=3,stack=20 50 35,blind=1 2 0,firstPlayer=3 1,numSuits=2,numRanks=5)"
CARDS = 'ranks = "TJQKA"\nsuits = 2\nhole_cards = 1\nboard_cards = [0, 1]\nhand_size = 2\n'
RAKED = CARDS + "[betting]\nante = 10\nbet_sizes = [20, 40]\nmax_bets = [2, 2]\nrake = { share = 0.1, cap = 9 }\n"
SHORT = "--iterations", 40_000, "--deals", 4000


def built(tmp_path, name, game_text, buckets=3):
    (tmp_path / "game.toml").write_text(game_text)
    build(tmp_path / name, "game.toml", river={"method": "ehs", "buckets": buckets})
    return tmp_path / name


def test_a_folder_from_before_side_pots_keeps_its_buckets_and_then_solves(tmp_path):
    # These are the rules that earlier releases stored for the string.
    cause = "stack is 20 50 35, and the solvers have no side pots, so over two players need equal stacks"
    folder = built(tmp_path, "old", starter_game(UNEQUAL).partition("[betting]")[0] + f'unsolvable = "{cause}"\n')
    before = read_map(folder, "river")["buckets"].tolist()
    assert_refused(run("solve", folder), "Run its build again")

    (tmp_path / "config.toml").write_text(config_text(UNEQUAL, river={"method": "ehs", "buckets": 3}))
    assert "new betting rules, the same buckets" in run("build", tmp_path / "config.toml", "--out", folder).stderr
    assert read_map(folder, "river")["buckets"].tolist() == before
    records("solve", folder, *SHORT)
    [found] = records("strategy", folder, "6s", "--betting", "r35")
    assert list(found["actions"]) == ["f", "c"] and found["actions"]["c"] > 0.9


def test_a_rake_is_solved_by_sampling_and_what_needs_zero_sum_is_refused(tmp_path):
    folder = built(tmp_path, "raked", RAKED)
    assert records("solve", folder, "--dry-run")[0]["solver"] == "monte-carlo-cfr"
    assert "half the difference" in run("solve", folder, *SHORT).stdout
    for command, *flags in (
        ("solve", "--solver", "egt"), ("solve", "--target", 1), ("solve", "--asymmetric"), ("evaluate", "--exploitability"),
        ("evaluate", "--exploitability", "--sampled"), ("evaluate", "--against", "equilibrium"),
    ):  # fmt: skip
        assert_refused(run(command, folder, *flags), "has a rake, so it is not zero-sum")


def test_under_a_rake_a_strategy_wins_nothing_from_itself_and_pays_half_the_rake(tmp_path, runner):
    (tmp_path / "game.toml").write_text(RAKED)
    caller = Strategy.fixed(load_game(str(tmp_path / "game.toml")), "always-call").flat_table()
    assert play_match(caller, caller, deals=500, seed=0, runner=runner) == [(0, 0), (-1, 0), (-1, 0)]


def test_a_raked_match_is_the_same_from_either_side_and_gives_what_each_side_wins(tmp_path):
    fine, coarse = built(tmp_path, "fine", RAKED, 5), built(tmp_path, "coarse", RAKED, 1)
    [ours], [theirs] = (
        records("evaluate", one, "--against", other, *SHORT, "--no-store")
        for one, other in ((fine, coarse), (coarse, fine))
    )
    alone, opponent = ours["alone_winnings"], ours["opponent_alone_winnings"]
    assert (theirs["alone_winnings"], theirs["opponent_alone_winnings"]) == (opponent, alone)
    assert ours["winnings"] == -theirs["winnings"] == pytest.approx((alone - opponent) / 2)
    assert ours["winnings"] > ours["margin"] and -9 < alone + opponent < -1
    assert "against the other, after the rake" in run("evaluate", fine, coarse, "--league", *SHORT).stdout


def test_exports_keep_the_stacks_and_the_rake_or_say_that_they_cannot(tmp_path):
    folder = built(tmp_path, "both", RAKED + "stack = [100, 60]\n")
    (tmp_path / "written.toml").write_text(starter_game(str(tmp_path / "game.toml")))
    assert load_game(str(tmp_path / "written.toml")) == load_game(str(tmp_path / "game.toml"))
    warnings = run("export", folder, "--format", "slumbot", "--to", tmp_path / "slumbot").stderr
    assert "the same stack, where those of game have [100, 60]" in warnings and "has no rake" in warnings


def test_memory_refuses_a_large_tree_before_it_is_built(tmp_path, monkeypatch):
    folder = built(tmp_path, "wide", CARDS + "[betting]\nante = 1\nblinds = [0, 0, 0]\nbet_sizes = [1, 1]\nmax_bets = [10, 10]\n")  # fmt: skip
    monkeypatch.setattr(tree, "RoundTrees", None)
    with pytest.raises(InputError, match=r"needs about [\d.]+ GB of memory"):
        SolverSetup([folder], SolveRequest(effort=Effort()), MemoryLimit(10**9), if_too_large="")
