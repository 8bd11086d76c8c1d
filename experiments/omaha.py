"""python -m experiments.omaha DIR: how tight the buckets of `omaha` are, and how they play, beside those of `ehs`.

The flop is also clustered two other ways over the same turn buckets. EMDs are in bins of 50, with 95% intervals.

It takes an hour. The match is of 10 million deals after 20 million iterations of one seed. Both solves still gained
over 30 mbb in their second halves, so the size of the lead may move. The `greedy` distance gives a flop that is 1.1%
tighter than `sliced` does, but takes 22 core-minutes, so the config uses `sliced`. The flops were not compared in play.
"""

import os
import sys
from pathlib import Path

from experiments.driving import Record, build, call, core_seconds_so_far, interval, print_head, print_row

OTHER_FLOPS = {"emd": ("--method", "emd"), "greedy": ("--method", "potential-emd")}


def _print_rounds(name: str, folder: Path, features: Path, only: str = "") -> None:
    def cell(record: Record, key: str) -> str:
        return "" if record[key] is None else f"{record[key]:.4f} ± {record[f'{key}_margin']:.4f}"

    for record in call("evaluate", folder, "--features", features):
        if record["round"] == only or not (only or record["round"] == "preflop"):
            cells = (cell(record, key) for key in ("equity_error", "emd", "potential_emd"))
            print_row(name, record["round"], record["method"], *cells)


def main(out: Path) -> None:
    shipped = out / "omaha"
    call("build", "omaha", "--out", shipped, "--quiet")
    rounds = {name: {"method": "ehs", "buckets": 500} for name in ("flop", "turn", "river")}
    by_equity = build(out / "ehs", "omaha", 0, rounds, features=shipped)
    print_head("build", "round", "method", "equity error", "EMD", "potential-aware EMD")
    _print_rounds("omaha", shipped, shipped)
    _print_rounds("ehs", by_equity, shipped)
    for name, flags in OTHER_FLOPS.items():
        folder = out / name
        if not folder.exists():
            folder.mkdir()
            os.link(shipped / "turn.h5", folder / "turn.h5")
        before = core_seconds_so_far()
        call("cluster-flop", "--out", folder, "--features", shipped, "--buckets", 500, *flags)
        _print_rounds(f"{name}, in {core_seconds_so_far() - before:.0f} core-seconds", folder, shipped, only="flop")

    [found] = call("evaluate", shipped, "--against", by_equity)
    print(f"\n`omaha` against `ehs`: {interval(found, 'winnings', 'margin')} mbb a hand, {found['verdict']}")
    progress = (interval(found, f"{whose}progress", f"{whose}progress_margin") for whose in ("", "opponent_"))
    print(f"after {found['iterations']:,} iterations, with a progress of {' and '.join(progress)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
