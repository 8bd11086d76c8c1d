"""python -m experiments.gilpin DIR: Table 1 of Gilpin and Sandholm 2008, on Rhode Island hold'em.

It compares their expectation-based abstraction (EB, our `expectation`) with their potential-aware one (PA, our
`potential-l2`) at five sizes. A nemesis is a best response. Figures are milli-antes a hand, with theirs in brackets.

It takes 6 minutes. Head to head, EB wins 8.0 at the coarsest size, and loses 16.5, 12.1 and 8.7 at the next three. Its
losses to the equilibrium are about twice the paper's, which does not state its unit, and PA's lead is smaller than
there.

13-205-1774 is not lossless here, as the paper has it: a nemesis wins 159. The buckets merge hands on different boards,
which an opponent's bets tell apart. The paper's zero would follow if its nemesis were confined to the same classes.
"""

import sys
from pathlib import Path

from experiments.driving import Record, build, call, print_head, print_row

ITERATIONS = 1000
EQUILIBRIUM = "strategy-equilibrium.h5"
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


def _link_equilibrium(out: Path, folder: Path) -> None:
    """The equilibrium is the same for every build, so a folder that lacks it gets a link to one that is solved."""
    solved = next(out.glob(f"*/{EQUILIBRIUM}"), None)
    if solved and not (folder / EQUILIBRIUM).exists():
        (folder / EQUILIBRIUM).hardlink_to(solved)


def _measure(expectation: Path, potential: Path) -> tuple[list[float], float]:
    """The five figures of a row of PAPER, and the largest gap of the solves behind them."""
    flags = "--exploitability", "--against", "equilibrium", "--against", potential
    records = call("evaluate", expectation, potential, *flags, "--iterations", ITERATIONS, "--quiet")
    found = {(record["build"], record.get("opponent")): record for record in records}
    builds = str(expectation), str(potential)
    figures = [
        found[builds]["winnings_milli"],
        *(found[each, "equilibrium"]["winnings_milli"] for each in builds),
        *(-found[each, None]["exploitability_milli"] for each in builds),
    ]
    return figures, max(max(record["gap_milli"], record.get("opponent_gap_milli", 0)) for record in records)


def main(out: Path) -> None:
    print_head("size", "EB v PA", "EB v equilibrium", "PA v equilibrium", "EB v nemesis", "PA v nemesis", "largest gap")
    for sizes, paper in PAPER.items():
        for seed in (0, *MORE_SEEDS.get(sizes, ())):
            expectation = built(out, "expectation", sizes, 0)
            potential = built(out, "potential-l2", sizes, seed)
            _link_equilibrium(out, expectation)
            figures, gap = _measure(expectation, potential)
            name = f"13-{sizes[0]}-{sizes[1]}"
            if seed:
                print_row(f"{name}, seed {seed}", *(f"{own:+.1f}" for own in figures), f"{gap:.2f}")
            else:
                cells = (f"{own:+.1f} ({theirs:+.1f})" for own, theirs in zip(figures, paper, strict=True))
                print_row(name, *cells, f"{gap:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
