"""python -m experiments.merging DIR [PART]...: `regret-merge` where exploitability is exact.

The parts are numeral211, rhode-island, holdem-20, flop-holdem, ingredients and slopes. Every figure is the asymmetric
exploitability of one build, with seed 0. experiments.ranges has the rivals' figures in the first three games.

It takes 20 minutes. `regret-merge` is less exploitable than the papers' methods in all eight games and sizes.
It has two advantages in the first three games that it lacks in hold'em: its maps keep history, and its fine buckets
are nearly the hands themselves.

Its weights were chosen on Rhode Island at 13/50/100, where the ingredients are also tried, with ten fine buckets for
each of the river's. All three costs give 53.7 milli-antes, and likeness alone 66.4. Leaving out balance gives 58.9,
likeness 55.1 and regret 52.4, where seeds differ by up to 5. So merging by play gains much, but the regret cost adds
nothing by this measure. Its share in hold'em's matches has not been measured.

The slopes test a budget's assumption that four times the buckets halve a round's loss. It is only rough: on Rhode
Island they leave about a third of the flop's loss, and two thirds of the river's. The best shares in hold'em have not
been searched for.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

from abstraction_cli.methods.common import merging
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.runtime.blocks import Runner
from experiments.driving import Record, build, call, print_head, print_row, write_config
from experiments.ranges import SMALL_GAMES, game_file

FLOP_HOLDEM_ITERATIONS = 300
FLOP_HOLDEM_RIVERS: dict[str, Record] = {
    "regret-merge": {"method": "regret-merge"},
    "regret-merge-longer": {"method": "regret-merge", "fine_iterations": 200_000_000},
    "ochs": {"method": "ochs"},
}
# On Rhode Island at 13/50/100. The river starts with ten fine buckets for each bucket, as it has in hold'em.
INGREDIENT_RIVER: Record = {"fine_buckets": 1000, "fine_iterations": 8_000_000}
# For each row, the changes to the river's settings and to the weights of methods/common/merging.py.
INGREDIENTS: dict[str, tuple[Record, dict[str, float]]] = {
    "all three costs": ({}, {}),
    "no regret": ({}, {"BALANCE": 1e3 * merging.BALANCE, "LIKENESS": 1e3 * merging.LIKENESS}),
    "no balance": ({}, {"BALANCE": 1e-2 * merging.BALANCE}),
    "no likeness": ({}, {"LIKENESS": 1e-3 * merging.LIKENESS}),
    "likeness alone": ({}, {"LIKENESS": 1e4 * merging.LIKENESS}),
    "not weighted by a bucket's own reach": ({}, {"OFF_PATH_SHARE": 1e3}),
    "no board order": ({"history": False}, {}),
    "a quarter of the iterations": ({"fine_iterations": 2_000_000}, {}),
}


def asymmetric(folder: Path, iterations: int) -> list[str]:
    """Table cells for the exploitability and the gap."""
    [record] = call("evaluate", folder, "--asymmetric", "--iterations", iterations, "--no-store")
    return [f"{record['exploitability_milli']:.1f}", f"{record['gap_milli']:.1f}"]


def merged_rounds(counts: tuple[int, ...]) -> dict[str, Record]:
    names = (*("flop", "turn")[: len(counts) - 1], "river")
    return {name: {"method": "regret-merge", "buckets": count} for name, count in zip(names, counts, strict=True)}


def small_game(out: Path, name: str) -> None:
    print_head(name, "asymmetric", "gap")
    iterations, sizes = SMALL_GAMES[name]
    for counts in sizes:
        folder = build(out / f"{name}-{counts[-1]}", game_file(out, name), 0, merged_rounds(counts))
        print_row("/".join(map(str, counts)), *asymmetric(folder, iterations))


def flop_holdem(out: Path) -> None:
    print_head("flop-holdem", "asymmetric", "gap")
    for name, settings in FLOP_HOLDEM_RIVERS.items():
        folder = build(out / f"flop-holdem-{name}", "flop-holdem", 0, {"river": settings | {"buckets": 200}})
        print_row(name, *asymmetric(folder, FLOP_HOLDEM_ITERATIONS))


def ingredients(out: Path) -> None:
    """No setting turns a cost off, so these builds run in this process, with the weights changed."""
    print_head("rhode-island at 13/50/100", "asymmetric", "gap")
    for number, (label, (settings, weights)) in enumerate(INGREDIENTS.items()):
        folder, rounds = out / f"ingredient-{number}", merged_rounds((50, 100))
        rounds["river"] |= INGREDIENT_RIVER | settings
        config = load_config(str(write_config(folder, "rhode-island", 0, rounds)))
        with mock.patch.dict(vars(merging), weights), Runner() as runner:
            execute(plan_build(config, Place(folder)), runner)
        print_row(label, *asymmetric(folder, SMALL_GAMES["rhode-island"][0]))


def slopes(out: Path) -> None:
    """How one round's loss falls with its buckets, while the other rounds are lossless."""
    print_head("rhode-island", "buckets", "asymmetric", "gap")
    for name, method in {"flop": "emd", "river": "range-ochs"}.items():
        for count in (10, 40, 160):
            rounds = {name: {"method": method, "buckets": count}}
            folder = build(out / f"only-{name}-{count}", "rhode-island", 0, rounds)
            print_row(name, count, *asymmetric(folder, SMALL_GAMES["rhode-island"][0]))


PARTS: dict[str, Callable[[Path], None]] = {name: partial(small_game, name=name) for name in SMALL_GAMES}
PARTS |= {"flop-holdem": flop_holdem, "ingredients": ingredients, "slopes": slopes}

if __name__ == "__main__":
    for chosen in sys.argv[2:] or PARTS:
        PARTS[chosen](Path(sys.argv[1]))
