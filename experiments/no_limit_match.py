"""python -m experiments.no_limit_match DIR [BUCKETS [ITERATIONS [DEALS]]]: the match of Ganzfried and Sandholm 2014.

Two builds of no-limit hold'em differ only on the flop: potential-aware in one, distribution-aware in the other.
Figures are in mbb a hand, with 95% intervals.

It takes 7 minutes, with 200 buckets, 20 million iterations and as many deals. The potential-aware flop wins 0.32 +-
0.47 at 20 big blinds, and -0.23 +- 1.25 at 100. Both matches are inconclusive. The paper's leads of 2.58 and 2.22 are
with 5,000 buckets, so they are neither found nor refuted.
"""

import os
import re
import shutil
import sys
from pathlib import Path

from abstraction_cli.inputs.shipped import GAMES
from experiments.driving import build, match, print_head, print_row

STACKS = (20, 100)  # big blinds


def main(out: Path, buckets: int = 200, iterations: int = 20_000_000, deals: int = 20_000_000) -> None:
    print_head("stack", "`potential-emd` against `emd`", "its progress", "`emd`'s progress", "verdict")
    out.mkdir(parents=True, exist_ok=True)
    latest = None  # each build starts as a copy of the one before, and makes only the files that differ
    for big_blinds in STACKS:
        game = out / f"game-{big_blinds}.toml"
        game.write_text(
            re.sub(r"stack = \d+", f"stack = {2 * big_blinds}", (GAMES / "holdem-nolimit.toml").read_text())
        )
        folders = {}
        for flop in ("emd", "potential-emd"):
            folder = out / f"{flop}-{buckets}-{big_blinds}"
            if latest and not folder.exists():  # files never change in place, so builds can share them
                shutil.copytree(latest, folder, ignore=shutil.ignore_patterns("strategy*"), copy_function=os.link)
            methods = {"flop": flop, "turn": "emd", "river": "ochs"}
            rounds = {name: {"method": method, "buckets": buckets} for name, method in methods.items()}
            latest = folders[flop] = build(folder, game.name, 0, rounds)
        print_row(f"{big_blinds} big blinds", *match(folders["potential-emd"], folders["emd"], iterations, deals))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
