"""Build a config and solve it for a given CPU time in all, so that two sides of a match can have the same.

`solve` counts iterations, so it is run again and again, each time for most of the CPU time that is left. What has been
spent is kept beside the build, so a stopped run goes on.
"""

import json
from pathlib import Path
from subprocess import DEVNULL

from benchmarks.measure import Usage, Watched, run_command

_FIRST_ITERATIONS = 1 << 20
_SHARE_OF_LEFT = 0.75  # of the time, that one run aims at, since the machine may slow down meanwhile
_LONGEST_SECONDS = 600  # of one run, which is the most that a stop can lose


def solve(folder: Path, iterations: int, *more: object, package: Path | None = None) -> Usage:
    """On one thread, with no checkpoints, and with next to no match to measure its progress.

    `package` is a folder with another version of the program. Python looks in its working folder first.
    """
    flags = "--deals", 100, "--checkpoint-seconds", 3600, "--threads", 1, "--quiet", *more
    return Watched(["solve", folder, "--iterations", iterations, *flags], cwd=package, stdout=DEVNULL).finish()


def build_seconds(config: object, folder: Path) -> float:
    """The CPU time of building a config from nothing, features included."""
    record = folder / "build-seconds.json"
    if not record.exists():
        usage = run_command("build", config, "--out", folder, "--force", "--threads", 1, "--quiet", silent=True)
        record.write_text(json.dumps(usage.cpu))
    return json.loads(record.read_text())


def trained(config: object, folder: Path, seconds: float, seed: int = 0) -> dict[str, float]:
    """What was spent: `bucket_seconds`, `solve_seconds` and `iterations`. Each seed is charged the whole build."""
    spent = {"bucket_seconds": build_seconds(config, folder), "solve_seconds": 0.0, "iterations": 0, "rate": 0.0}
    if (record := folder / f"training-{seed}.json").exists():
        spent = json.loads(record.read_text())
    while (left := seconds - spent["bucket_seconds"] - spent["solve_seconds"]) > seconds / 100:
        by_time = int(min(_SHARE_OF_LEFT * left, _LONGEST_SECONDS) * spent["rate"])
        more = min(8 * spent["iterations"], by_time) or _FIRST_ITERATIONS
        spent["iterations"] += more
        spent["solve_seconds"] += (last := solve(folder, spent["iterations"], "--seed", seed).cpu)
        spent["rate"] = more / last
        record.write_text(json.dumps(spent))
    return spent
