"""The sampled solvers beside those of release 7456ab2: how much of its CPU time they need to play as well.

Both sides run the whole command `solve` on one thread, with the same buckets. Ours gets the target's share of the
release's CPU time, and then the two strategies play duplicate deals. The release's solves take half an hour in all, so
they are kept in the benchmarks' folder and used again. Delete `solver-race` there on another machine.
"""

import json
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import Watched
from benchmarks.release import installed

RELEASE = "7456ab2"
CONFIGS = Path(__file__).parents[1] / "configs"
TWO_SIZES = "stack = 200\npot_fractions = [0.5, 1]"
THREE_SIZES = "stack = 100\npot_fractions = [0.33, 0.75, 1.5]\nmax_bets = [2, 2, 2, 2]"


@dataclass(frozen=True)
class Race:
    name: str
    iterations: int  # of the release
    config: str = "holdem"
    buckets: int = 200
    betting: str = ""  # in place of that of `holdem-nolimit`


RACES = (
    Race("two-sizes-200", 10_000_000, betting=TWO_SIZES),
    Race("holdem", 10_000_000),
    Race("three-sizes-200", 10_000_000, betting=THREE_SIZES),
    Race("holdem-6max", 10_000_000, config="holdem-6max"),
    Race("two-sizes-2000", 20_000_000, buckets=2000, betting=TWO_SIZES),
    Race("three-sizes-2000", 20_000_000, buckets=2000, betting=THREE_SIZES),
)


def _solve(folder: Path, iterations: int, package: Path | None = None) -> float:
    """The CPU time of `solve`, with no checkpoints and next to no match. Python looks in its working folder first."""
    flags = "--deals", 100, "--checkpoint-seconds", 3600, "--threads", 1, "--quiet"
    arguments = "solve", folder, "--iterations", iterations, *flags
    return Watched(arguments, cwd=package, stdout=subprocess.DEVNULL).finish().cpu


def released_solve(race: Race, out: Path) -> tuple[Path, float]:
    """The folder that the release has built and solved, and the CPU time of the solve."""
    folder, package = out.resolve() / "solver-race" / race.name, installed(out, RELEASE)
    if not (record := folder / "cpu.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        config = (CONFIGS / f"{race.config}.toml").read_text().replace("buckets = 200", f"buckets = {race.buckets}")
        if race.betting:
            game = (CONFIGS / "games" / "holdem-nolimit.toml").read_text()
            (folder / "game.toml").write_text(game.replace("stack = 200\npot_fractions = [1]", race.betting))
            config = config.replace('game = "holdem"', 'game = "game.toml"')
        (folder / "config.toml").write_text(config)
        arguments = "build", folder / "config.toml", "--out", folder, "--quiet"
        Watched(arguments, cwd=package, stdout=subprocess.DEVNULL).finish()
        record.write_text(json.dumps(_solve(folder, race.iterations, package)))
    return folder, json.loads(record.read_text())
