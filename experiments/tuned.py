"""python -m experiments.tuned DIR [PART]...: `regret-merge` and a budget, against `holdem` at no greater size.

The parts are ingredients, exploitability, longer, larger and no_limit. Figures are in mbb a hand, with 95% intervals.
DIR may be that of experiments.holdem, whose builds and solves are then reused.

The figures here are from the solvers of version 0.3.

It takes 45 minutes. Each side is solved once, and they play 6 million duplicate deals, or 10 million in no-limit.
Against `holdem` after 20 million iterations, the budget alone wins 6.8 +- 0.6, the range methods with it 11.0 +- 0.7,
and `regret-merge` 15.6 +- 0.7. On 24 flops, that last is 32 +- 16 less exploitable than `holdem`.

At ten times the size the lead is still growing, since both solves are far from done. The flop then has too many buckets
to be merged, and the fine solve is no longer than at the smaller size.
"""

import sys
from pathlib import Path

from experiments.driving import Record, build, call, interval, match, print_head, print_row
from experiments.holdem import BUCKETS, FLOPS, ITERATIONS, METHODS, built

DEALS = 6_000_000
NO_LIMIT_DEALS = 10_000_000
TUNED = ("regret-merge",) * 3
MATCH_COLUMNS = "buckets", "information sets", "winnings", "its progress", "the rival's progress", "verdict"


def maps_of(folder: Path) -> list[Record]:
    return [record for record in call("info", folder) if record["kind"] == "map"]


def as_large_as(rival: Path, name: str, methods: tuple[str, ...]) -> Path:
    """A build of the rival's game, with the rival's information sets as its budget."""
    first = maps_of(rival)[0]
    rounds = {round_name: {"method": method} for round_name, method in zip(BUCKETS, methods, strict=True)}
    budget, features = first["total_information_sets"], rival.with_name("features")
    return build(rival.with_name(name), first["game"], 0, rounds, features=features, information_sets=budget)


def match_cells(folder: Path, rival: Path, iterations: int, deals: int = DEALS) -> list[str]:
    maps = maps_of(folder)
    size = "/".join(str(each["n_buckets"]) for each in maps), f"{maps[0]['total_information_sets']:,}"
    return [*size, *match(folder, rival, iterations, deals)]


def holdem(out: Path) -> Path:
    return built(out, "holdem", METHODS["holdem"], BUCKETS)


def holdem_tuned(out: Path) -> Path:
    return as_large_as(holdem(out), "holdem-tuned", TUNED)


def ingredients(out: Path) -> None:
    """The budget alone, then with the range methods, and then with merging."""
    print_head("build", *MATCH_COLUMNS)
    for name, methods in {"budget": METHODS["holdem"], "budget-ranges": METHODS["holdem-ranges"]}.items():
        print_row(name, *match_cells(as_large_as(holdem(out), name, methods), holdem(out), ITERATIONS))
    print_row("holdem-tuned", *match_cells(holdem_tuned(out), holdem(out), ITERATIONS))


def exploitability(out: Path) -> None:
    flags = "--exploitability", "--flops", FLOPS, "--iterations", ITERATIONS
    _, record = call("evaluate", holdem(out), holdem_tuned(out), *flags)
    print_head("exploitability of `holdem-tuned`", "less `holdem`'s")
    print_row(interval(record, "exploitability", "margin"), interval(record, "difference", "difference_margin"))


def longer(out: Path) -> None:
    """Whether the lead lasts as both solves go on."""
    print_head(*MATCH_COLUMNS)
    print_row(*match_cells(holdem_tuned(out), holdem(out), 2 * ITERATIONS))


def larger(out: Path) -> None:
    """The same settings at ten times the budget."""
    rival = built(out, "holdem-2000", METHODS["holdem"], {name: 10 * count for name, count in BUCKETS.items()})
    tuned = as_large_as(rival, "tuned-2000", TUNED)
    print_head("iterations", *MATCH_COLUMNS)
    for iterations in (2 * ITERATIONS, 4 * ITERATIONS):
        print_row(f"{iterations:,}", *match_cells(tuned, rival, iterations))


def no_limit(out: Path) -> None:
    """The same settings in no-limit hold'em."""
    rival = built(out, "no-limit", METHODS["holdem"], BUCKETS, game="holdem-nolimit")
    print_head(*MATCH_COLUMNS)
    print_row(*match_cells(as_large_as(rival, "tuned-no-limit", TUNED), rival, 2 * ITERATIONS, NO_LIMIT_DEALS))


PARTS = {part.__name__: part for part in (ingredients, exploitability, longer, larger, no_limit)}

if __name__ == "__main__":
    for chosen in sys.argv[2:] or PARTS:
        PARTS[chosen](Path(sys.argv[1]))
