"""Helpers that many tests share."""

import contextlib
import csv
import fcntl
import json
import os
import pty
import signal
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import h5py

from abstraction_cli.games.game_file import game_of_table
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.pipeline.running import run_both_parts
from abstraction_cli.runtime.blocks import Runner
from tests.forked import run_forked

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "abstraction_cli"]
PATIENCE = 60  # seconds, after which a test that would hang fails


def data_rows(name):
    with (ROOT / "tests" / "data" / name).open() as stream:
        return list(csv.DictReader(stream))


def make_game(ranks, suits, hole_cards, board_cards, **rules):
    table = {"ranks": ranks, "suits": suits, "hole_cards": hole_cards, "board_cards": board_cards, **rules}
    return game_of_table(table, "test")


def config_text(game, top="", **rounds):
    tables = [
        f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
        for name, settings in rounds.items()
    ]
    return "\n".join([f"game = {json.dumps(str(game))}\n{top}", *tables])


def build_config(config, folder, threads=2, only=(), force=False):
    plan = plan_build(load_config(str(config)), Place(folder, force=force), only)
    with Runner(threads) as runner:
        return run_both_parts(plan, lambda part: execute(part, runner))


def build(folder, game, top="", threads=2, **rounds):
    """Build the rounds' settings into a folder, and return the plan that was run."""
    config = folder.with_suffix(".toml")
    config.write_text(config_text(game, top, **rounds))
    return build_config(config, folder, threads)


def written(plan):
    return [stage.file for stage in plan.stages]


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else None for path in sorted(folder.iterdir())}


def read_map(folder, round_name):
    """Its datasets and attributes, as plain h5py gives them."""
    with h5py.File(folder / f"{round_name}.h5") as file:
        return {key: value[()] for key, value in file.items()} | dict(file.attrs)


def environment(**more):
    return {**os.environ, "PYTHONPATH": str(ROOT), **more}


def run(*arguments, stdin=None, **variables):
    """Run the real command."""
    return run_forked(list(map(str, arguments)), stdin, variables)


def start(*arguments):
    """The real command, running on, with its log in `.stderr`."""
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment(),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip


def shell_on_terminal(command, folder=None, **variables):
    """Run a line of shell with a terminal of 80 columns as its stdout. Return what that shows, and its stderr."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    screen = b""
    with tempfile.TemporaryFile("w+") as log:
        with subprocess.Popen(
            ["bash", "-c", command], stdout=theirs, stderr=log, cwd=folder, env=environment(COLUMNS="80", **variables)
        ) as process:
            os.close(theirs)
            with contextlib.suppress(OSError):  # which is how Linux says that the command has closed the terminal
                while text := os.read(ours, 1 << 16):
                    screen += text
        os.close(ours)
        log.seek(0)
        errors = log.read()
    assert process.returncode == 0 or errors.splitlines()[-1].startswith("error: "), errors
    return screen.decode().replace("\r\n", "\n"), errors


def wait_until(condition, process=None):
    """The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        assert process is None or process.poll() is None, process.communicate()
        time.sleep(0.002)


def read_until(process, text):
    assert any(text in line for line in iter(process.stderr.readline, "")), f"the log never said {text!r}"


def records(*arguments, **more):
    result = run(*arguments, "--json", **more)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def assert_refused(result, *causes):
    assert result.returncode == 2, result.stderr
    assert "Traceback" not in result.stderr
    assert result.stdout == ""
    for cause in causes:
        assert cause in result.stderr
