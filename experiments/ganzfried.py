"""python -m experiments.ganzfried DIR [PART [ITERATIONS]]: the claims of Ganzfried and Sandholm 2014, in play.

The part no-limit has the paper's 200 big blinds, 169/5000/5000/5000 buckets and 25 restarts on the flop. Its builds
differ only in which rounds are potential-aware: none, the flop, or the flop and the turn. The part omaha plays the
config `omaha` against the same with an `emd` flop. Both trees have bets of the pot and all-in.

Each part is a league with several solver seeds, so its 95% intervals include the solver's luck. Figures are in mbb a
hand. A stopped run goes on, and so does a finished one that is given more iterations.
"""

import os
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from abstraction_cli.inputs.shipped import GAMES
from experiments.driving import Record, build, call, interval, print_head, print_row

SEEDS, ITERATIONS, DEALS = 4, 80_000_000, 48_000_000


def builds(out: Path, game: str, buckets: int, rounds_of: dict[str, tuple[Record, Record]]) -> list[Path]:
    """One for each flop and turn, over an `ochs` river. Each starts from the files of the one before."""
    folders: list[Path] = []
    for name, (flop, turn) in rounds_of.items():
        if folders and not (out / name).exists():  # files never change in place, so builds can share them
            others = shutil.ignore_patterns("strategy*", "evaluations*", ".*")
            shutil.copytree(folders[-1], out / name, ignore=others, copy_function=os.link)
        rounds = {"flop": flop, "turn": turn, "river": {"method": "ochs"}}
        folders.append(build(out / name, game, 0, {at: each | {"buckets": buckets} for at, each in rounds.items()}))
    return folders


def league(folders: list[Path], iterations: int, deals: int) -> None:
    flags = "--league", "--seeds", SEEDS, "--iterations", iterations, "--deals", deals, "--checkpoint-seconds", 120
    print_head("build", "opponent", "iterations", "winnings", "each seed's", "the two builds' progress", "verdict")
    for found in call("evaluate", *reversed(folders), *flags, "--quiet"):
        if found["measure"] == "league":
            milli = found["winnings_milli"] / found["winnings"]
            print_row(
                Path(found["build"]).name,
                Path(found["opponent"]).name,
                f"{found['iterations']:,}",
                interval(found, "winnings", "margin"),
                ", ".join(f"{each * milli:+.1f}" for each in found["seed_winnings"]),
                " and ".join(interval(found, f"{who}progress", f"{who}progress_margin") for who in ("", "opponent_")),
                found["verdict"],
            )


def no_limit(out: Path, iterations: int = ITERATIONS) -> None:
    out.mkdir(parents=True, exist_ok=True)
    (out / "game.toml").write_text(re.sub(r"stack = \d+", "stack = 400", (GAMES / "holdem-nolimit.toml").read_text()))
    emd, potential = ({"method": method, "restarts": 25} for method in ("emd", "potential-emd"))
    rounds_of = {
        "emd": (emd, {"method": "emd"}),
        "potential-flop": (potential, {"method": "emd"}),
        "potential-turn": (potential, {"method": "potential-emd", "emd_passes": 2}),  # as in `holdem-potential`
    }
    league(builds(out, "game.toml", 5000, rounds_of), iterations, DEALS)


def omaha(out: Path, iterations: int = ITERATIONS // 2) -> None:
    rounds_of = {
        "omaha-emd": ({"method": "emd"}, {"method": "emd"}),
        "omaha": ({"method": "potential-emd", "distance": "sliced"}, {"method": "emd"}),
    }
    league(builds(out, "omaha", 500, rounds_of), iterations, DEALS // 2)


PARTS: dict[str, Callable[..., None]] = {"no-limit": no_limit, "omaha": omaha}

if __name__ == "__main__":
    for chosen in sys.argv[2:3] or PARTS:
        PARTS[chosen](Path(sys.argv[1]).absolute(), *map(int, sys.argv[3:]))
