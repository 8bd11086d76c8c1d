"""The sampled solvers beside those of release 7456ab2: how much of its CPU time they need to play as well.

Both sides run the whole command `solve` on one thread, with the same buckets. Ours gets about the aim's share of the
release's CPU time, and then the target's, and each time the two strategies play duplicate deals. The release's solves
are kept in the benchmarks' folder and used again, so delete `solver-race` there on another machine.
"""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from abstraction_cli.inputs.shipped import CONFIGS, GAMES
from benchmarks.measure import Watched, report
from benchmarks.release import RELEASE, installed
from benchmarks.training import solve
from experiments.driving import call

DEALS, FLOPS = 2_000_000, 8
TWO_SIZES = "stack = 200\npot_fractions = [0.5, 1]"
THREE_SIZES = "stack = 100\npot_fractions = [0.33, 0.75, 1.5]\nmax_bets = [2, 2, 2, 2]"


@dataclass(frozen=True)
class Race:
    name: str
    iterations: int  # of the release
    config: str = "holdem"
    buckets: int = 200
    betting: str = ""  # in place of that of `holdem-nolimit`
    shares: tuple[float, float] = (1 / 10, 1 / 4)  # of the release's CPU time: the aim, and the target


RACES = (
    Race("two-sizes-200", 10_000_000, betting=TWO_SIZES),
    Race("holdem", 10_000_000, shares=(1 / 2, 1)),
    Race("three-sizes-200", 10_000_000, betting=THREE_SIZES),
    Race("holdem-6max", 10_000_000, config="holdem-6max", shares=(1 / 2, 1)),
    Race("two-sizes-2000", 20_000_000, buckets=2000, betting=TWO_SIZES),
    Race("three-sizes-2000", 20_000_000, buckets=2000, betting=THREE_SIZES),
)


def no_limit_game(betting: str) -> str:
    """The game file of `holdem-nolimit`, with other stacks and bet sizes."""
    return (GAMES / "holdem-nolimit.toml").read_text().replace("stack = 200\npot_fractions = [1]", betting)


def _solve(folder: Path, iterations: int, package: Path | None = None) -> float:
    """The CPU time of a solve from the start."""
    return solve(folder, iterations, "--force", package=package).cpu


def released_solve(race: Race, out: Path) -> tuple[Path, float]:
    """The folder that the release has built and solved, and the CPU time of the solve."""
    folder, package = out.resolve() / "solver-race" / race.name, installed(out)
    if not (record := folder / "cpu.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        config = (CONFIGS / f"{race.config}.toml").read_text().replace("buckets = 200", f"buckets = {race.buckets}")
        if race.betting:
            (folder / "game.toml").write_text(no_limit_game(race.betting))
            config = config.replace('game = "holdem"', 'game = "game.toml"')
        (folder / "config.toml").write_text(config)
        arguments = "build", folder / "config.toml", "--out", folder, "--quiet"
        Watched(arguments, cwd=package, stdout=subprocess.DEVNULL).finish()
        record.write_text(json.dumps(_solve(folder, race.iterations, package)))
    return folder, json.loads(record.read_text())


def _evaluate(*arguments: object) -> dict[str, Any]:
    """The last result of measuring some stored solves."""
    return call("evaluate", *arguments, "--stored", "--no-store", "--threads", 1, "--quiet")[-1]


def _our_folder(released: Path) -> Path:
    return released.with_name(f"{released.name}-ours")


def _race(race: Race, out: Path) -> None:
    released, budget = released_solve(race, out)
    shutil.rmtree(ours := _our_folder(released), ignore_errors=True)
    shutil.copytree(released, ours, ignore=shutil.ignore_patterns("strategy*", ".*"), copy_function=os.link)
    iterations = race.iterations // 8
    spent = _solve(ours, iterations)
    for share, kind in zip(race.shares, ("aim", "target"), strict=True):
        iterations = int(iterations * share * budget / spent * 0.97)
        spent = _solve(ours, iterations)
        match = _evaluate(ours, "--against", released, "--deals", DEALS)
        won, margin = match["winnings_milli"], match["margin_milli"]
        report(
            f"`{race.name}`, against {race.iterations:,} iterations of {RELEASE} in {budget:.0f} core-seconds",
            f"{iterations:,} in {spent / budget:.2f} of that win {won:+.1f} ± {margin:.1f} mbb",
            f"{kind}: does not lose in {share:.2f}",
            met=won + margin >= 0 and spent <= share * budget,
        )


def solver_race(out: Path) -> None:
    for race in RACES:
        _race(race, out)


def solver_race_exploitability(out: Path) -> None:
    """Best responses on the same flops, to the two solves that `solver_race` left for its first race."""
    released, _ = released_solve(RACES[0], out)
    found = _evaluate(released, _our_folder(released), "--exploitability", "--flops", FLOPS)
    more, margin = found["difference_milli"], found["difference_margin_milli"]
    measured = f"{found['exploitability_milli']:,.0f} mbb, which is {more:+.0f} ± {margin:.0f} beside {RELEASE}"
    report(f"exploitability of `{RACES[0].name}`, from {FLOPS} flops", measured, "no higher", met=more <= margin)


BENCHMARKS = (solver_race, solver_race_exploitability)
