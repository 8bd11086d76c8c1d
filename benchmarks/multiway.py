"""Games of more than two players: the solver beside OpenSpiel's, and the cost of six-max.

On one thread, a cold `holdem-6max` takes 7.6 core-seconds, or 10.9 with `opponents = 5`.
"""

import shutil
from pathlib import Path

import pyspiel

from abstraction_cli.games.game_file import load_game
from abstraction_cli.inputs.shipped import CONFIGS
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.solver import BATCH
from benchmarks.measure import race, report, report_ratio, run_command

# The game of OpenSpiel's leduc_poker(players=3), whose own code is faster than its universal_poker.
LEDUC = (
    "universal_poker(betting=limit,numPlayers=3,blind=1 1 1,raiseSize=2 4,maxRaises=2 2,numRanks=4,numSuits=2,"
    "numHoleCards=1,numBoardCards=0 1)"
)
_OUR_ITERATIONS, _THEIR_ITERATIONS = 64 * BATCH, 8000


def three_player_leduc(out: Path) -> None:
    """Both run external sampling, where an iteration is a traversal for each seat. Each starts afresh every time."""
    game, their_game = load_game(LEDUC), pyspiel.load_game("leduc_poker(players=3)")

    def theirs() -> None:
        solver = pyspiel.ExternalSamplingMCCFRSolver(their_game)
        for _ in range(_THEIR_ITERATIONS):
            solver.run_iteration()

    ours, peer = race(lambda: ExternalCfr(game, unabstracted(game), 0).run_until(_OUR_ITERATIONS, Runner()), theirs)
    report_ratio(
        "an iteration of three-player Leduc", ours / _OUR_ITERATIONS, peer / _THEIR_ITERATIONS, "OpenSpiel", 20
    )


def six_max_build(out: Path) -> None:
    """Cold builds on one thread, taking turns: `holdem`, `holdem-6max`, and that with one opponent and with five."""
    out.mkdir(parents=True, exist_ok=True)
    lines = [
        line for line in (CONFIGS / "holdem-6max.toml").read_text().splitlines() if not line.startswith("opponents")
    ]
    (out / "five.toml").write_text("\n".join(["opponents = 5", *lines]))
    configs = {"`holdem`": "holdem", "`holdem-6max`": "holdem-6max", "it with `opponents = 5`": out / "five.toml"}
    times: dict[str, list[float]] = {name: [] for name in configs}
    for _ in range(2):
        for name, config in configs.items():
            times[name].append(run_command("build", config, "--out", out / "cold", "--threads", 1, "--quiet").cpu)
            shutil.rmtree(out / "cold")
    holdem = min(times.pop("`holdem`"))
    for name, own in times.items():
        measured = f"{min(own):.1f} core-seconds; `holdem` {holdem:.1f}; {min(own) / holdem:.2f}x"
        report(f"cold {name}", measured, "1.25x", met=min(own) <= 1.25 * holdem)


def six_max_solve(out: Path) -> None:
    run_command("build", "holdem-6max", "--out", out / "holdem-6max", "--quiet")
    usage = run_command("solve", out / "holdem-6max", "--force", "--quiet")
    report("`solve` of `holdem-6max`, 10 million iterations", str(usage), "12 GB", met=usage.peak_bytes <= 12e9)


BENCHMARKS = (three_player_leduc, six_max_build, six_max_solve)
