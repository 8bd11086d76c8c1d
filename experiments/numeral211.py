"""python -m experiments.numeral211 DIR: three flop methods at 100/225/396, over three seeds, in milli-antes."""

import statistics
import sys
from pathlib import Path

from experiments.driving import Record, build, call, print_head, print_row

SEEDS = (0, 1, 2)
ITERATIONS = 200
RIVER = {"method": "ehs", "buckets": 396}


def measure(folder: Path, known: dict[tuple[str, ...], list[Record]]) -> list[Record]:
    """The symmetric and asymmetric results. Seeds that give the same buckets, as those of ehs do, are solved once."""
    digests = tuple(record["sha256"] for record in call("info", folder) if "sha256" in record)
    if digests not in known:
        flags = ("--exploitability", "--asymmetric")
        known[digests] = [call("evaluate", folder, flag, "--iterations", ITERATIONS, "--no-store")[0] for flag in flags]
    return known[digests]


def summary(records: tuple[Record, ...]) -> str:
    values = [record["exploitability_milli"] for record in records]
    return f"{statistics.mean(values):.1f} ({', '.join(f'{value:.1f}' for value in values)})"


def main(out: Path) -> None:
    known: dict[tuple[str, ...], list[Record]] = {}
    print_head("flop", "symmetric: mean (seeds)", "asymmetric: mean (seeds)", "largest gap")
    for method in ("ehs", "emd", "potential-emd"):
        rounds = {"flop": {"method": method, "buckets": 225}, "river": RIVER}
        found = [measure(build(out / f"{method}-{seed}", "numeral211", seed, rounds), known) for seed in SEEDS]
        gap = max(record["gap_milli"] for records in found for record in records)
        print_row(f"`{method}`", *map(summary, zip(*found, strict=True)), f"{gap:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
