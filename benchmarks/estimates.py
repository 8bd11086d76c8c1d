"""The time that --dry-run gives for work with a sampled solve in it, beside the time that the work then takes.

The work runs on one thread, and its CPU time is taken, so that a busy machine changes little.
"""

import json
import subprocess
from pathlib import Path

from abstraction_cli.games.game_file import load_game
from benchmarks.measure import COMMAND, report, run_command
from benchmarks.solver_memory import WIDE, built

# The game, the buckets of each round after the first, and the iterations.
SOLVES = (
    ("holdem", 200, 4_000_000),
    (WIDE, 200, 2_000_000),
    ("holdem-200bb", 200, 2_000_000),
    ("holdem-200bb", 2000, 2_000_000),
    ("holdem-6max", 200, 1_000_000),
)
# The game, the buckets, the last round's fine buckets, and the iterations of their solve.
MERGES = ("holdem-20", 10, 100, 4_000_000), ("numeral211", 20, 200, 4_000_000)


def _compare(what: str, *arguments: object) -> None:
    words = [*map(str, arguments), "--force", "--threads", "1", "--quiet"]
    lines = subprocess.check_output([*COMMAND, *words, "--dry-run", "--json"]).splitlines()
    estimate, taken = sum(json.loads(line).get("seconds", 0) for line in lines), run_command(*words, silent=True).cpu
    measured = f"{estimate:.1f} s; it takes {taken:.1f} s; {estimate / taken:.2f}x"
    report(f"--dry-run of {what}", measured, "0.5x to 2x", met=0.5 <= estimate / taken <= 2)


def solve_estimates(out: Path) -> None:
    for game, buckets, iterations in SOLVES:
        what = f"{iterations:,} iterations of {game} at {buckets:,} buckets"
        _compare(what, "solve", built(out, game, buckets), "--iterations", iterations, "--deals", iterations // 2)


def merge_estimates(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    config = out / "merge.toml"
    for game, buckets, fine, iterations in MERGES:
        rounds = (f'[{name}]\nmethod = "regret-merge"\nbuckets = {buckets}' for name in load_game(game).round_names[1:])
        lines = f'game = "{game}"', *rounds, f"fine_buckets = {fine}", f"fine_iterations = {iterations}"
        config.write_text("\n".join(lines))
        _compare(f"regret-merge in {game}, from {fine} buckets", "build", config, "--out", out / f"merge-{game}")


BENCHMARKS = solve_estimates, merge_estimates
