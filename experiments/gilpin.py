"""python -m experiments.gilpin DIR: Table 1 of Gilpin and Sandholm 2008, on Rhode Island hold'em."""

import sys
from pathlib import Path

from experiments.driving import Record, build, call, print_head, print_row

ITERATIONS = 1000
EQUILIBRIUM = "strategy-equilibrium.h5"  # solved once, and linked into the other folders
# By flop and river buckets: EB against PA, each against the equilibrium, and each against its nemesis.
PAPER = {
    (25, 125): (16.6223, -25.0312, -41.7910, -160.527, -204.022),
    (50, 250): (-1.06272, -19.6519, -18.2612, -134.406, -125.972),
    (100, 750): (-6.988, -11.9801, -5.42475, -68.8882, -45.1235),
    (150, 1250): (-5.5703, -6.81724, -1.57695, -59.1117, -12.067),
    (205, 1774): (-0.0877339, -0.0877339, 0.0, -0.429457, -0.000460),
}
MORE_SEEDS = {(25, 125): (1, 2)}  # whether the methods cross over may be the luck of one clustering


def built(out: Path, method: str, sizes: tuple[int, int], seed: int) -> Path:
    rounds: dict[str, Record] = {
        name: {"method": method, "buckets": size} for name, size in zip(("flop", "river"), sizes, strict=True)
    }
    return build(out / f"{method}-{sizes[0]}-{seed}", "rhode-island", seed, rounds)


def main(out: Path) -> None:
    print_head("size", "EB v PA", "EB v equilibrium", "PA v equilibrium", "EB v nemesis", "PA v nemesis", "largest gap")
    for sizes, paper in PAPER.items():
        for seed in (0, *MORE_SEEDS.get(sizes, ())):
            expectation, potential = built(out, "expectation", sizes, 0), built(out, "potential-l2", sizes, seed)
            for solved in () if (expectation / EQUILIBRIUM).exists() else list(out.glob(f"*/{EQUILIBRIUM}"))[:1]:
                (expectation / EQUILIBRIUM).hardlink_to(solved)
            flags = "--exploitability", "--against", "equilibrium", "--against", potential
            found = call("evaluate", expectation, potential, *flags, "--iterations", ITERATIONS, "--quiet")
            ours = [
                *(found[at]["winnings_milli"] for at in (2, 1, 4)),
                *(-found[at]["exploitability_milli"] for at in (0, 3)),
            ]
            cells = [f"{own:+.1f}" + f" ({theirs:+.1f})" * (not seed) for own, theirs in zip(ours, paper, strict=True)]
            gap = max(max(record["gap_milli"], record.get("opponent_gap_milli", 0)) for record in found)
            print_row(f"13-{sizes[0]}-{sizes[1]}" + f", seed {seed}" * bool(seed), *cells, f"{gap:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
