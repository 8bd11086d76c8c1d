"""python -m experiments.centres DIR: three kinds of centre for the potential-aware flop of holdem-5000.

The flop is clustered three times over the same turn buckets. The table gives the time that each kind takes, and how
far apart the hands of a bucket then are.

It takes 7 minutes. By the potential-aware EMD, exact barycentres are 0.6% tighter than means, within the intervals, and
take five times as long. Medoids are 1.5% looser, and about as quick. The rows' own costs cannot be compared, because
the greedy distance overstates most when a centre is spread over many buckets, as a mean is.

On `holdem-5000`, `abstraction evaluate` finds mean relative errors of 0.122 for the greedy distance and 0.229 for the
distribution-aware one. Ganzfried and Sandholm 2014 have 0.150 and 0.208, so their conclusion holds.
"""

import shutil
import sys
from pathlib import Path

from experiments.driving import call, core_seconds_so_far, print_head, print_row

KINDS = {"greedy means": (), "exact barycentres": ("--distance", "exact"), "greedy medoids": ("--centres", "medoids")}


def main(out: Path) -> None:
    base = out / "holdem-5000"
    call("build", "holdem-5000", "--out", base, "--quiet")
    print_head("centres", "core-seconds", "passes", "cost", "potential-aware EMD", "final-equity EMD")
    for name, flags in KINDS.items():
        folder = out / name.replace(" ", "-")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        shutil.copy(base / "turn.h5", folder)
        before = core_seconds_so_far()
        method = "--method", "potential-emd", "--buckets", 5000, *flags
        call("cluster-flop", "--game", "holdem", "--out", folder, "--features", base, *method)
        seconds = core_seconds_so_far() - before
        flop = call("info", folder)[0]
        found = call("evaluate", folder, "--features", base, "--samples", 10**6)[0]
        emds = (f"{found[key]:.4f} ± {found[f'{key}_margin']:.4f}" for key in ("potential_emd", "emd"))
        print_row(name, f"{seconds:.0f}", flop["passes"], f"{flop['cost']:.4f}", *emds)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
