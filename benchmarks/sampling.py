"""The rate of the sampled solver on Leduc, beside that of OpenSpiel's external sampling."""

from pathlib import Path

import pyspiel

from abstraction_cli.games.game_file import load_game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from benchmarks.measure import race, report


def monte_carlo(out: Path) -> None:
    leduc = load_game("leduc")
    ours, count = VectorCfr(leduc, unabstracted(leduc), 0), 256 * BATCH
    theirs = pyspiel.ExternalSamplingMCCFRSolver(pyspiel.load_game("leduc_poker"))
    times = race(
        lambda: ours.run_until(ours.iterations + count, Runner()),
        lambda: [theirs.run_iteration() for _ in range(20_000)],
    )
    rates = count / times[0], 20_000 / times[1]
    report(
        "Leduc, Monte Carlo iterations a second",
        f"{rates[0]:,.0f}; OpenSpiel {rates[1]:,.0f}; {rates[0] / rates[1]:.0f}x",
    )


BENCHMARKS = (monte_carlo,)
