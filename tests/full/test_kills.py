"""Long work that is killed at random moments, 100 times in all, must end with the bytes of an unbroken run."""

import random
import shutil
import subprocess
import time

import pytest

from tests.support import build, contents, run, start

pytestmark = pytest.mark.full

KILLS = 20  # of each kind of work
GAME = """name = "small-no-limit"
ranks = "TJQKA"
suits = 4
hole_cards = 2
board_cards = [0, 3, 1]
hand_size = 5

[betting]
blinds = [2, 1]
stack = 60
first_player = [2, 1, 1]
max_bets = [3, 2, 2]
pot_fractions = [0.5, 1]
"""
CONFIGS = {
    "by-stake": "information_sets = 60_000\nby_stake = true\nchoose_sizes = true\n"
    '[river]\nmethod = "range-ochs"\nblueprint_iterations = 100_000\n',
    "merged": '[flop]\nmethod = "regret-merge"\nbuckets = 20\n[river]\nmethod = "regret-merge"\nbuckets = 20\n'
    "fine_buckets = 200\nfine_iterations = 1_000_000\nblueprint_iterations = 100_000\n",
}
# Each runs in a copy of the folder that `prepared` makes.
WORK = {
    "solve": "solve a --sampled --seed 1 --iterations 1500000 --deals 300000",
    "league": "evaluate a b --league --seed 1 --seeds 2 --iterations 300000 --deals 300000",
    "local best response": "evaluate a --lbr --stored --deals 20000",
    **{name: f"build {name}.toml --out new" for name in CONFIGS},
}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    (folder / "game.toml").write_text(GAME)
    for name, text in CONFIGS.items():
        (folder / f"{name}.toml").write_text(f'game = "game.toml"\n{text}')
    for name, method in {"a": "ochs", "b": "ehs"}.items():
        build(
            folder / name, "game.toml", flop={"method": "emd", "buckets": 30}, river={"method": method, "buckets": 30}
        )
    assert run("solve", folder / "a", "--sampled", "--iterations", 100_000, "--deals", 1000).returncode == 0
    return folder


def ends_within(seconds, command, threads):
    """Run the command, and kill it if it takes longer."""
    with start(*command.split(), "--checkpoint-seconds", 0.05, "--threads", threads, "--quiet") as process:
        try:
            _, log = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            process.kill()
            return False
    assert process.returncode == 0, log
    return True


def files_of(folder):
    return {each.name: contents(each) for each in folder.iterdir() if each.is_dir()}


@pytest.mark.parametrize("name", WORK)
def test_killed_work_ends_with_the_bytes_of_an_unbroken_run(name, prepared, tmp_path, monkeypatch):
    def start_afresh():
        """In the same place each time, since a league's results name their opponents' folders."""
        shutil.rmtree(tmp_path / "work", ignore_errors=True)
        monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "work"))

    start_afresh()
    started = time.monotonic()
    assert ends_within(None, WORK[name], 1)
    longest, expected = (time.monotonic() - started) / 2, files_of(tmp_path / "work")
    chance, kills = random.Random(name), 0
    while kills < KILLS:
        start_afresh()
        while not ends_within(chance.uniform(0, longest) if kills < KILLS else None, WORK[name], chance.choice([1, 2])):
            kills += 1
        assert files_of(tmp_path / "work") == expected
