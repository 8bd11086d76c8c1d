"""The sampled solver beside external sampling: OpenSpiel's in its rate, and our own in matches.

Our own external sampling runs for 40 million iterations, and the vector solver gets a tenth of its CPU time. Each runs
once, on one thread, and they play 4 million deals. The vector solver then wins these mbb a hand:

    buckets           200         5,000
    limit      0.8 +- 0.5    9.4 +- 0.7
    no-limit   2.2 +- 2.7   54.4 +- 3.4
"""

import time
from pathlib import Path

import pyspiel

from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.resources import usable_cores
from abstraction_cli.solving.card_abstraction import CardAbstraction, unabstracted
from abstraction_cli.solving.sampled.duplicate import play_duplicate
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.solver import BATCH
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.strategies.builds import playable, unit_of
from benchmarks.measure import race, report, run_command

EXTERNAL_ITERATIONS = 40_000_000
DEALS = 4_000_000


def monte_carlo(out: Path) -> None:
    """The rate on Leduc, beside OpenSpiel's."""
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


def _race_external_sampling(name: str, game: Game, abstraction: CardAbstraction) -> None:
    """Give the solver a tenth, and then a quarter, of the CPU time that external sampling took, and play the two."""
    started = time.process_time()
    external = ExternalCfr(game, abstraction, 0)
    external.run_until(EXTERNAL_ITERATIONS, Runner())
    budget = time.process_time() - started
    ours, spent = VectorCfr(game, abstraction, 0), 0.0
    unit, chips_in_unit = unit_of(game)
    for share in (10, 4):
        started = time.process_time() - spent
        while (spent := time.process_time() - started) < budget / share:
            ours.run_until(ours.iterations + 16 * BATCH, Runner())
        with Runner(usable_cores()) as runner:
            won, margin = play_duplicate(ours.average, external.average, deals=DEALS, seed=0, runner=runner)
        report(
            f"{name}: 1/{share} of the {budget:.0f} core-seconds of external sampling",
            f"{ours.iterations:,} iterations in {spent:.0f} s "
            f"win {won / chips_in_unit:.1f} ± {margin / chips_in_unit:.1f} {unit}",
            "does not lose",
            met=won + margin >= 0,
        )


def sampled_matches(out: Path) -> None:
    """Matches against 40 million iterations of external sampling. Buckets do not depend on the betting."""
    for config, buckets in ("holdem", 200), ("holdem-5000", 5000):
        run_command("build", config, "--out", out / config, "--quiet")
        abstraction = playable(MapFolder(out / config)).abstraction
        for game in ("holdem", "holdem-nolimit"):
            _race_external_sampling(f"`{game}` at {buckets:,} buckets", load_game(game), abstraction)


BENCHMARKS = (monte_carlo, sampled_matches)
