"""python -m experiments.no_limit_match DIR [BUCKETS [ITERATIONS [DEALS]]]: the match of Ganzfried and Sandholm 2014.

Two builds of no-limit hold'em differ only on the flop: potential-aware in one, distribution-aware in the other.
"""

import shutil
import sys
from pathlib import Path

from experiments.driving import Record, build, call, print_head, print_row


def interval(record: Record, mean: str, margin: str) -> str:
    return f"{record[f'{mean}_milli']:+.2f} +- {record[f'{margin}_milli']:.2f}"


def main(out: Path, buckets: int = 200, iterations: int = 80_000_000, deals: int = 30_000_000) -> None:
    def rounds(flop: str) -> dict[str, Record]:
        methods = {"flop": flop, "turn": "emd", "river": "ochs"}
        return {name: {"method": method, "buckets": buckets} for name, method in methods.items()}

    plain = build(out / f"emd-{buckets}", "holdem-nolimit", 0, rounds("emd"))
    aware = out / f"potential-emd-{buckets}"
    if not aware.exists():  # starting from a copy leaves only the flop to build
        shutil.copytree(plain, aware, ignore=shutil.ignore_patterns("strategy*"))
    build(aware, "holdem-nolimit", 0, rounds("potential-emd"))
    [match] = call("evaluate", aware, "--against", plain, "--iterations", iterations, "--deals", deals)
    print_head("match", "mbb a hand, with 95% interval")
    print_row("`potential-emd` against `emd`", interval(match, "winnings", "margin"))
    print_row("`potential-emd` against its earlier self", interval(match, "progress", "progress_margin"))
    print_row("`emd` against its earlier self", interval(match, "opponent_progress", "opponent_progress_margin"))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
