"""Each command that a message suggests is pasted into a real shell, and must do what the message says.

The names start with a dash, and hold spaces, quotes and what a shell would expand.
"""

import ast
import html
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import abstraction_cli
from tests.support import COMMAND, ROOT, build, contents, environment, records, run

NAME = """-x it's "$HOME" *"""
A, B = f"./{NAME}", f"./~{NAME}"
SHORT = "--iterations", 4096, "--deals", 200
THREE_ROUNDS = 'ranks = "TJQKA"\nsuits = 3\nhole_cards = 1\nboard_cards = [0, 1, 1]\nhand_size = 3\n'


@pytest.fixture(autouse=True)
def builds(tmp_path, monkeypatch):
    script = tmp_path / "bin" / "abstraction"
    script.parent.mkdir()
    script.write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    build(tmp_path / A, "leduc")
    build(tmp_path / B, "leduc", river={"method": "ehs", "buckets": 2})


def advice(*arguments):
    """The commands that a run suggests."""
    result = run(*arguments)
    found = re.findall(r"(?m)(?:: |^  |`)(abstraction [^`\n]*)", result.stdout + result.stderr)
    assert found, result.stderr
    return found


def follow(command):
    result = subprocess.run(["sh", "-c", command], capture_output=True, text=True, env=environment())
    assert result.returncode == 0, (command, result.stderr)
    return result.stdout


def assert_mended(*arguments):
    [command] = advice(*arguments)
    follow(command)
    assert run(*arguments).returncode == 0


def test_no_message_puts_a_name_into_a_command_by_itself():
    for path in (ROOT / "abstraction_cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.JoinedStr):
                assert not re.search(r"(: |')abstraction [^`\\]*\{", ast.unparse(node)), (path, node.lineno)
            if isinstance(node, ast.Attribute) and ast.unparse(node) == "shlex.join":
                assert path.name in ("errors.py", "locks.py"), (path, node.lineno)


@pytest.mark.parametrize("solve", [None, "egt-asymmetric", "equilibrium"])
def test_a_missing_strategy_is_made(solve):
    assert_mended("strategy", A, "Ks", *(["--solve", solve] if solve else []))


def test_a_solve_is_shown_and_once_stale_is_made_again(tmp_path):
    [command] = advice("solve", A, "--seed", 3, *SHORT)
    assert "Solve sampled-3: 4,096 iterations" in follow(command)
    build(tmp_path / A, "leduc", river={"method": "ehs", "buckets": 3})
    [command] = advice("strategy", A, "Ks")
    follow(f"{command} --iterations 4096 --deals 200")
    assert records("strategy", A, "Ks")[0]["solve"] == "sampled-3"


@pytest.mark.parametrize(
    ("name", "maker"),
    [("strategy.h5", ["solve", A]), ("strategy-egt-seat2.h5", ["solve", A, "--solver", "egt", "--asymmetric"]),
     ("strategy-equilibrium.h5", ["evaluate", A, "--against", "equilibrium"]), ("rollout.h5", ["rollout", A])],
)  # fmt: skip
def test_a_damaged_file_is_made_again_by_the_command_that_is_named(name, maker):
    records(*maker, *(["--iterations", 5] if "strategy" in name else []))
    os.truncate(Path(A, name), 999)
    assert f"{name} is damaged: it is cut short. Delete it, and" in run("verify", A).stderr
    [command] = advice("verify", A)
    Path(A, name).unlink()
    follow(command)
    assert {"file": name, "status": "ok", "cause": ""} in records("verify", A)


@pytest.mark.parametrize(
    ("name", "maker", "reader", "remedy"),
    [("new/river.h5", "build leduc --out new", "verify new", "run the command that made it again"),
     ("new/index.h5", "index --game leduc --out new", "verify new", "run the command that made it again"),
     ("board.h5", "cluster-board --game holdem-20 AsKsQh-Jd-Td --round river --method ehs --buckets 2 --to board.h5", "verify board.h5", "run the command that made it again"),
     ("new/games.h5", "learn generate --out new --games 20 --cards 3 --threads 1", "learn rules new --medoids 2", "run the command that made it again"),
     ("copy/evaluations.h5", "evaluate copy --samples 100", "verify copy", "evaluate the build again")],
)  # fmt: skip
def test_any_other_damaged_file_comes_back_as_the_message_says(name, maker, reader, remedy):
    shutil.copytree(A, "copy")
    records(*maker.split())
    whole = Path(name).read_bytes()
    os.truncate(name, 999)
    assert run(*reader.split()).stderr.endswith(f"{name} is damaged: it is cut short. Delete it, and {remedy}\n")
    Path(name).unlink()
    records(*maker.split())
    assert Path(name).read_bytes() == whole


def test_a_missing_map_build_or_database_is_made():
    Path(A, "river.h5").unlink()
    assert_mended("lookup", A, "Ks-Qh")
    assert_mended("info", f"{A}/leduc")
    [command] = advice("learn", "rules", A)
    follow(f"{command} --games 20 --cards 3 --threads 1")
    assert records("learn", "rules", A, "--medoids", 2)


def test_a_map_whose_source_has_changed_is_made_again_with_its_settings(tmp_path):
    Path("game.toml").write_text(THREE_ROUNDS)
    folder, flop = f"{A} 3", {"method": "potential-emd", "buckets": 3, "restarts": 1, "seed": 5}
    build(tmp_path / folder, "game.toml", flop=flop, river={"method": "ehs", "buckets": 4})
    records("cluster-river", "--out", folder, "--method", "ehs", "--buckets", 3)
    assert_mended("lookup", folder, "As-Kh")
    build(tmp_path / "fresh", "game.toml", flop=flop, river={"method": "ehs", "buckets": 3})
    assert contents(Path(folder)) == contents(Path("fresh"))


@pytest.mark.parametrize("game_file", [f"{A} game.toml", "./leduc"])
def test_init_leads_from_a_game_to_its_build(game_file):
    [command] = advice("init", "kuhn", "--game-file", "--to", game_file)
    said = subprocess.run(["sh", "-c", command], capture_output=True, text=True, env=environment()).stderr
    follow(said.partition("then run: ")[2])
    [folder] = Path("out").iterdir()
    assert [each["round"] for each in records("info", folder) if each["kind"] == "map"] == ["preflop"]


def test_a_game_given_as_a_config_gets_one():
    Path(f"{A} game.toml").write_text(THREE_ROUNDS)
    [command] = advice("build", f"{A} game.toml", "--out", "new")
    follow(command)
    assert records("build", shlex.split(command)[-1], "--out", "new")


def test_a_config_with_rules_gets_a_game_file():
    Path("mixed.toml").write_text('game = "leduc"\nsuits = 2\n')
    [command] = advice("build", "mixed.toml", "--out", "new")
    follow(command)
    assert records("index", "--game", "my-game.toml", "AsKd")


def test_a_lookup_with_no_folder_is_given_one():
    shutil.copytree(A, Path("out", NAME))
    [command] = advice("lookup", "Ks")
    assert follow(command).split() == ["Ks", "preflop", str(abstraction_cli.load(A).bucket("Ks"))]


def test_the_report_says_how_to_fill_its_gaps():
    def commands():
        assert run("report", A, "--to", "page.html").returncode == 0
        return re.findall(r"(?:<code>|with: )(abstraction [^<]*)", Path("page.html").read_text())

    play, evaluate, solve = map(html.unescape, commands())
    follow(f"{evaluate} && {solve} && {play}")
    assert commands() == []


@pytest.mark.parametrize("opponent", [B, "./always-call"])
@pytest.mark.parametrize("flag", ["--against", "--league"])
def test_an_inconclusive_match_goes_on_between_the_same_builds(flag, opponent):
    shutil.copytree(B, "always-call")
    [command] = advice("evaluate", A, flag, opponent, *SHORT, "--seed", 2)
    match = json.loads(follow(f"{command} --json").splitlines()[0])
    assert (match["build"], match["seed"]) == (NAME, 2)
    assert match["iterations"] == match["opponent_iterations"] > 4096
    assert Path(match["opponent"]).samefile(opponent)


def test_a_league_of_one_plays_a_fixed_strategy():
    [command] = advice("evaluate", A, "--league")
    assert json.loads(follow(f"{command} --json"))["opponent"] == "always-call"


def test_what_is_too_large_for_the_exact_solver_is_sampled(holdem20):
    shutil.copytree(holdem20, folder := f"{A} large")
    commands = [*advice("evaluate", folder, "--exploitability"), *advice("solve", folder, "--target", 1)]
    costs = [json.loads(follow(f"{command} --dry-run --json")) for command in commands]
    assert [cost["solver"] for cost in costs] == ["monte-carlo-cfr"] * 4
    assert [cost.get("flops") for cost in costs] == [costs[0]["flops"], 50, None, None]
    assert costs[0]["flops"] > 50
