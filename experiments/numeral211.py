"""python -m experiments.numeral211 DIR: the exploitability of three flop methods on Numeral211.

Each build has 100/225/396 buckets and an `ehs` river, and is made with three seeds. Figures are milli-antes a hand.

It takes 11 minutes. The asymmetric figures are 84.4 for `ehs`, 60.9 for `emd` and 60.7 for `potential-emd`. With one
card to come, and river buckets that are only steps of equity, the last two measure nearly the same distance.
"""

import sys
from pathlib import Path

from experiments.driving import build, exploitabilities, over_seeds, print_head, print_row

SEEDS = (0, 1, 2)
RIVER = {"method": "ehs", "buckets": 396}


def main(out: Path) -> None:
    print_head("flop", "symmetric: mean (seeds)", "asymmetric: mean (seeds)", "largest gap")
    for method in ("ehs", "emd", "potential-emd"):
        rounds = {"flop": {"method": method, "buckets": 225}, "river": RIVER}
        found = [exploitabilities(build(out / f"{method}-{seed}", "numeral211", seed, rounds)) for seed in SEEDS]
        gap = max(record["gap_milli"] for records in found for record in records)
        print_row(f"`{method}`", *map(over_seeds, zip(*found, strict=True)), f"{gap:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
