"""python -m experiments.few_buckets DIR: an `ochs` river beside an `ehs` one, as the buckets grow from few to many.

The game has four rounds and 20 cards, and is small enough to solve exactly. Its flop and turn are `emd` throughout.

It takes under half an hour. These are asymmetric exploitabilities in mbb, as the mean of three seeds:

    buckets     10     30    100
    ehs       50.2   40.2   34.9
    ochs      83.8   50.7   27.8
"""

import sys
from pathlib import Path

from experiments.driving import build, exploitabilities, over_seeds, print_head, print_row

SEEDS = (0, 1, 2)
BUCKETS = (10, 30, 100)
ITERATIONS = 500
GAME = """ranks = "23456"
suits = 4
hole_cards = 2
board_cards = [0, 1, 1, 1]

[betting]
blinds = [2, 1]
bet_sizes = [2, 2, 4, 4]
max_bets = [1, 1, 1, 1]
first_player = [2, 1, 1, 1]
"""


def main(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    (out / "five-ranks.toml").write_text(GAME)
    print_head("buckets a round", "river", "symmetric: mean (seeds)", "asymmetric: mean (seeds)", "largest gap")
    for buckets in BUCKETS:
        for river in ("ehs", "ochs"):
            methods = {"flop": "emd", "turn": "emd", "river": river}
            rounds = {name: {"method": method, "buckets": buckets} for name, method in methods.items()}
            folders = [build(out / f"{river}-{buckets}-{seed}", "five-ranks.toml", seed, rounds) for seed in SEEDS]
            found = [exploitabilities(folder, ITERATIONS) for folder in folders]
            gap = max(record["gap_milli"] for records in found for record in records)
            print_row(buckets, f"`{river}`", *map(over_seeds, zip(*found, strict=True)), f"{gap:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
