"""The race against donksolver 0.1.0, a solver of no-limit hold'em with buckets and a player of its own.

Each side trains on one thread for the same CPU time, buckets included. A finished training is kept in the benchmarks'
folder, under a name that has its seconds, and is used again. After a change to our solver, delete its folder there,
which is named CONFIG-SECONDS.

    python -m benchmarks.peer_race DIR [--seconds S] [--deals N] [--config NAME] [--seed N]
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

from donksolver import Abstraction, Bundle
from donksolver.policy import ST_NO_NODE, STATUS

import abstraction_cli
from abstraction_cli.betting.tree import counted_rounds
from abstraction_cli.inputs.shipped import CONFIGS, GAMES
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.strategies.builds import playable
from benchmarks import peer_match
from benchmarks.measure import report, report_ratio
from benchmarks.peer_training import BUCKETS
from benchmarks.training import build_seconds, solve, trained
from experiments.driving import write_config

OURS = "holdem-100bb-tuned"
SECONDS = 1200
TARGET = 15  # chips a hand
DEALS = 500_000
RATE_ITERATIONS = 1 << 22

# In donksolver's heads-up game the small blind opens every round.
ORDER_OF_PLAY = "first_player = [2, 2, 2, 2]"
# Its preset `hu`. That drops a bet of nine tenths of the stack or more, which `force_all_in` comes close to.
PEERS_BETTING = f"""[betting]
blinds = [100, 50]
stack = 10000
{ORDER_OF_PLAY}
max_bets = [4, 3, 3, 3]
force_all_in = 0.05

[betting.sizes]
preflop = [[0.6, 1.2], [1], [0.8]]
flop = [[0.33, 0.75], [1]]
turn = [[0.5, 1], [1]]
river = [[0.5, 1], [1]]
"""


def _peers_training(out: Path, seconds: int) -> tuple[Path, dict[str, float]]:
    folder = out / f"donksolver-{seconds}"
    if not (folder / "training.json").exists():
        subprocess.run([sys.executable, "-m", "benchmarks.peer_training", folder, str(seconds)], check=True)
    return folder, json.loads((folder / "training.json").read_text())


def _config(folder: Path, name: str, betting: str = "") -> Path:
    """A shipped config of `holdem-100bb`, with donksolver's order of play or with other betting."""
    folder.mkdir(parents=True, exist_ok=True)
    game = (GAMES / "holdem-100bb.toml").read_text().replace("first_player = [2, 1, 1, 1]", ORDER_OF_PLAY)
    assert ORDER_OF_PLAY in game
    (folder / "game.toml").write_text(game.partition("[betting]")[0] + betting if betting else game)
    config = (CONFIGS / f"{name}.toml").read_text().replace('game = "holdem-100bb"', 'game = "game.toml"')
    (folder / "config.toml").write_text(config)
    return folder / "config.toml"


def donksolver_buckets(out: Path) -> None:
    """200 buckets a round, from nothing, on one thread.

    donksolver's are percentiles of the mean squared equity, and on the river of the equity. `ehs` with those powers is
    our nearest method, and `holdem` is our default.
    """
    started = time.process_time()
    Abstraction.build(BUCKETS, threads=1)
    theirs = time.process_time() - started
    powers, folder = {"flop": 2, "turn": 2, "river": 1}, out / "beside-donksolver"
    rounds = {name: {"method": "ehs", "buckets": BUCKETS[0], "power": power} for name, power in powers.items()}
    for name, config in {"ehs": write_config(folder, "holdem", 0, rounds), "holdem": "holdem"}.items():
        shutil.rmtree(folder, ignore_errors=True)
        report_ratio(f"cold `{name}`, CPU time", build_seconds(config, folder), theirs, "donksolver", None)


def donksolver_rates(out: Path, seconds: int = SECONDS) -> None:
    """Both solvers on the nearest tree that both can express, at 169/200/200/200 buckets.

    The two iterations are different work. donksolver's is external sampling of one deal of a hole to each seat, and
    ours deals several holes to each seat on one board. Only the match says which gains more from a second.
    """
    _, theirs = _peers_training(out, seconds)
    shutil.rmtree(folder := out / "donksolvers-tree", ignore_errors=True)
    build_seconds(_config(folder, "holdem-100bb", PEERS_BETTING), folder)
    usage, build = solve(folder, RATE_ITERATIONS), playable(MapFolder(folder))
    rounds = counted_rounds(build.game)
    actions = sum(each.count * size.actions for each, size in zip(build.abstraction, rounds, strict=True))
    stored = sum(path.stat().st_size for path in folder.glob("strategy*.h5"))
    decisions = sum(size.decisions for size in rounds), sum(theirs[f"decision_nodes.{each}"] for each in range(4))
    report("donksolver's preset `hu`, decisions", f"{decisions[0]:,} in our nearest tree; donksolver {decisions[1]:,}")
    report(
        "on that tree, iterations a core-second (the two iterations are different work)",
        f"{RATE_ITERATIONS / usage.cpu:,.0f}; donksolver {theirs['iterations'] / theirs['solve_seconds']:,.0f}",
    )
    report(
        "bytes an action of the regrets and the average",
        f"{stored / actions:.1f}; donksolver {theirs['table_bytes'] / theirs['entries']:.1f}",
    )
    report(
        "peak memory, bucket maps included",
        f"{usage.peak_bytes / 1e6:.0f} MB; donksolver {theirs['peak_bytes'] / 1e6:.0f} MB",
    )


def _mbb(chips: Estimate) -> str:
    return f"{10 * chips.mean:+.1f} ± {10 * chips.margin:.1f} mbb"


def donksolver_match(
    out: Path, seconds: int = SECONDS, *, config: str = OURS, seed: int = 0, deals: int = DEALS
) -> None:
    """A config against the preset `hu`. Each side has its own bet sizes, and translates the other's."""
    (peers_folder, theirs), folder = _peers_training(out, seconds), out / f"{config}-{seconds}"
    ours = trained(_config(folder, config), folder, seconds, seed)
    for name, spent in ("ours", ours), ("donksolver", theirs):
        report(
            f"training of {name}",
            f"{spent['bucket_seconds']:.0f} core-seconds for buckets, and {spent['solve_seconds']:.0f} for "
            f"{spent['iterations']:,} iterations",
        )
    started, bundle = time.process_time(), Bundle(str(peers_folder / "bundle.json"))
    match = peer_match.play(abstraction_cli.load(folder).player(solve=f"sampled-{seed}"), bundle, deals=deals)
    report(
        f"`{config}` against donksolver's `hu`, over {deals:,} duplicate deals",
        f"{_mbb(match.winnings)}, in {time.process_time() - started:.0f} core-seconds",
        f"{10 * TARGET:+} mbb",
        met=match.winnings.mean >= TARGET,
    )
    report("the same, if each hand in which donksolver had no answer is a draw", _mbb(match.answered_winnings))
    counts = match.theirs
    report(
        "donksolver's decisions",
        f"{sum(counts[status] for status in STATUS):,}, of which {counts['offtree']:,} followed a translated bet, "
        f"{sum(counts[status] for status in STATUS[ST_NO_NODE:]):,} had no answer, and {counts['illegal size']:,} "
        "were raises of an illegal size",
    )
    report(
        "our decisions",
        f"{match.ours.decisions:,}, of which {match.ours.translated:,} followed a translated bet, and "
        f"{match.ours.by_rule:,} were by the player's rule",
    )


BENCHMARKS = (donksolver_buckets, donksolver_rates, donksolver_match)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="The match alone, at other lengths.")
    parser.add_argument("out", type=Path)
    parser.add_argument("--seconds", type=int, default=SECONDS, help="of each side's training")
    parser.add_argument("--config", default=OURS, help="ours")
    parser.add_argument("--seed", type=int, default=0, help="of our solve")
    parser.add_argument("--deals", type=int, default=DEALS, help="of the match, each played from both seats")
    donksolver_match(**vars(parser.parse_args()))
