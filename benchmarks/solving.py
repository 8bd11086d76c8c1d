"""The exact solver beside OpenSpiel's, and the time that evaluation takes at full size.

On two cores, unabstracted Numeral211 is solved to a gap of 3 milli-antes in 25 s and 2.40 GB. Its strategy takes 1 GB
of disk. `evaluate` of `holdem-5000` with no solver takes 4 s.
"""

from collections.abc import Callable
from pathlib import Path

import pyspiel

from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import Game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction, unabstracted
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.exact.tables import Tables, used_buckets
from abstraction_cli.solving.exact.traversal import Mode, Traversal
from abstraction_cli.strategies.builds import playable
from benchmarks.measure import race, report, report_ratio, run_command

LEDUC = load_game("leduc")


def leduc(out: Path) -> None:
    """An iteration of the exact solver, beside one of OpenSpiel's CFR+."""
    runner, ours = Runner(), DiscountedCfr(LEDUC, (unabstracted(LEDUC),) * 2)
    theirs = pyspiel.CFRPlusSolver(pyspiel.load_game("leduc_poker"))
    times = race(
        lambda: [ours.iterate(runner) for _ in range(20_000)],
        lambda: [theirs.evaluate_and_update_policy() for _ in range(100)],
    )
    report_ratio("Leduc, an exact iteration", times[0] / 20_000, times[1] / 100, "OpenSpiel CFR+", 50)


def limit_rounds(out: Path) -> None:
    """What the fast pass over limit rounds gains on the general one. cext/solving/limit_round.h quotes the ratios."""
    run_command("build", "numeral211", "--out", out / "numeral211", "--quiet")
    built = playable(MapFolder(out / "numeral211"))
    for name, abstraction in ("at 100/225/396 buckets", built.abstraction), ("unabstracted", unabstracted(built.game)):
        fast, general = _iteration_seconds(built.game, abstraction)
        report(
            f"Numeral211 {name}, an exact iteration on one thread",
            f"{fast:.2f} s; with the general pass {general:.2f} s; {general / fast:.1f}x",
        )


def _iteration_seconds(game: Game, abstraction: CardAbstraction) -> tuple[float, float]:
    """The time of both seats' regret updates with the fast pass, and with the general one."""
    buckets = used_buckets(game, abstraction)
    regrets, averages = ([Tables(game, seat, buckets) for seat in (0, 1)] for _ in range(2))

    def iteration(*, fast: bool) -> Callable[[], object]:
        updates = [
            Traversal(
                Mode.UPDATE_REGRETS,
                regrets[s],
                regrets[1 - s],
                opponent_average=averages[1 - s],
                fast_limit_rounds=fast,
            )
            for s in (0, 1)
        ]
        return lambda: [update.run(Runner(), average_weight=1) for update in updates]

    return race(iteration(fast=True), iteration(fast=False), rounds=7)


def numeral211(out: Path) -> None:
    """The time and memory of the largest exact solve, through the command."""
    folder, config = out / "numeral211-lossless", out / "numeral211-lossless.toml"
    out.mkdir(parents=True, exist_ok=True)
    config.write_text('game = "numeral211"\n')
    run_command("build", config, "--out", folder, "--quiet")
    usage = run_command("evaluate", folder, "--exploitability", "--target", 3, "--force", "--quiet")
    measured = f"{usage.wall:.0f} s, {usage.peak_bytes / 1e9:.2f} GB"
    report(
        "unabstracted Numeral211 to 3 milli-antes, stored",
        measured,
        "120 s, 3 GB",
        met=usage.wall <= 120 and usage.peak_bytes <= 3e9,
    )


def no_solver(out: Path) -> None:
    """The measures that need no solve, on a full-size build."""
    run_command("build", "holdem-5000", "--out", out / "holdem-5000", "--quiet")
    report("`evaluate` of `holdem-5000` with no solver", f"{run_command('evaluate', out / 'holdem-5000').wall:.0f} s")


BENCHMARKS = (leduc, limit_rounds, numeral211, no_solver)
