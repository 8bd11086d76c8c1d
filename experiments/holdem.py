"""python -m experiments.holdem DIR [PART]...: six abstractions of limit hold'em at 169/200/200/200, in real play.

The parts are shapes, league, exploitability and whole. A stopped run goes on from where it was. Figures are in mbb a
hand, with 95% intervals.

It takes an hour and a half. Each pair of the league plays 6 million duplicate deals.

- The range methods beat `emd` with `ochs` by 5.7 +- 0.7. That mix is level with `holdem`, at -0.1 +- 1.4, and its lead
  of 1.9 +- 0.5 over an `ehs` river is inconclusive. `krwemd` loses 16.0 +- 1.0 to `holdem`.
- The order is that of Johanson et al. 2013, who had 45 times the buckets, and percentiles in place of our `ehs`. As
  they also found, exploitability after a symmetric solve ranks the builds poorly.
- More buckets learn more slowly. At as many information sets, 2000/500/144 wins 5.4 +- 0.8 from 200/200/200 after 10
  million iterations, and 6.4 +- 0.8 after 20 million. Both matches are inconclusive.
- The whole best response to `holdem` wins 354.13. `make test-full` checks the same code against the figures of
  Johanson, Waugh, Bowling and Zinkevich 2011 for fixed strategies.
"""

import functools
import sys
from pathlib import Path

from experiments.driving import Record, build, call, interval, print_head, print_row

BUCKETS = {"flop": 200, "turn": 200, "river": 200}
# Each build's methods on the flop, the turn and the river. The first is the baseline of the exploitabilities.
METHODS = {
    "holdem": ("potential-emd", "emd", "ochs"),
    "ehs": ("ehs", "ehs", "ehs"),
    "emd-ehs": ("emd", "emd", "ehs"),
    "emd-ochs": ("emd", "emd", "ochs"),
    "krwemd": ("krwemd", "krwemd", "krwemd"),
    "holdem-ranges": ("range-means", "range-means", "range-ochs"),
}
# As many information sets as BUCKETS, with more of them in the early rounds.
WIDE_BUCKETS = {"flop": 2000, "turn": 500, "river": 144}

ITERATIONS = 20_000_000
FLOPS = 24
LEAGUE_DEALS = 6_000_000
SHAPES_DEALS = 4_000_000


def built(out: Path, name: str, methods: tuple[str, ...], buckets: dict[str, int], *, game: str = "holdem") -> Path:
    rounds: dict[str, Record] = {}
    for recall, (method, (round_name, count)) in enumerate(zip(methods, buckets.items(), strict=True), 1):
        rounds[round_name] = {"method": method, "buckets": count}
        if method == "krwemd":
            rounds[round_name] |= {"recall": recall, "weights": "exponential"}
    return build(out / name, game, 0, rounds, features=out / "features")


@functools.cache
def builds(out: Path) -> list[Path]:
    return [built(out, name, methods, BUCKETS) for name, methods in METHODS.items()]


def name_of(record: Record, key: str = "build") -> str:
    return f"`{Path(record[key]).name}`"


def exploitability(out: Path) -> None:
    """Seed 0 of each build against a best response, all on the same flops."""
    print_head("build", "exploitability", "less `holdem`'s")
    flags = "--exploitability", "--flops", FLOPS, "--iterations", ITERATIONS
    for record in call("evaluate", *builds(out), *flags):
        difference = interval(record, "difference", "difference_margin") if record["baseline"] else ""
        print_row(name_of(record), interval(record, "exploitability", "margin").lstrip("+"), difference)


def league(out: Path) -> None:
    """Every pair, with three solver seeds."""
    records = call("evaluate", *builds(out), "--league", "--iterations", ITERATIONS, "--deals", LEAGUE_DEALS)
    print_head("build", "opponent", "iterations", "winnings", "drift", "verdict")
    for record in records:
        if record["measure"] == "league":
            print_row(name_of(record), name_of(record, "opponent"), *step_cells(record))
    print_head("rank", "build", "mean winnings")
    standings = [record for record in records if record["measure"] == "standing"]
    for record in sorted(standings, key=lambda each: each["rank"]):
        print_row(record["rank"], name_of(record), interval(record, "winnings", "margin"))


def step_cells(step: Record) -> list[str]:
    drift = "" if step["drift"] is None else f"{step['drift_milli']:.1f}"
    return [f"{step['iterations']:,}", interval(step, "winnings", "margin"), drift, step["verdict"]]


def shapes(out: Path) -> None:
    """`holdem`'s methods at 2000/500/144 against 200/200/200. The first learns more slowly."""
    wide = built(out, "wide", METHODS["holdem"], WIDE_BUCKETS)
    flags = "--max-iterations", ITERATIONS, "--deals", SHAPES_DEALS
    [record] = call("evaluate", wide, "--against", builds(out)[0], *flags)
    print_head("iterations", "2000/500/144 against 200/200/200", "drift", "verdict")
    for step in record["steps"]:
        print_row(*step_cells(step))


def whole(out: Path) -> None:
    """The best response to `holdem` on every flop."""
    [record] = call("evaluate", builds(out)[0], "--exploitability", "--sampled", "--iterations", ITERATIONS)
    keys = "exploitability", "first_seat_response", "second_seat_response"
    print_head("exploitability", "as the big blind", "as the dealer")
    print_row(*(f"{record[f'{key}_milli']:.2f}" for key in keys))


PARTS = {part.__name__: part for part in (shapes, league, exploitability, whole)}

if __name__ == "__main__":
    for chosen in sys.argv[2:] or PARTS:
        PARTS[chosen](Path(sys.argv[1]))
