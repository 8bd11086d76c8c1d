"""python -m experiments.by_stake DIR [PART]...: `holdem-100bb-tuned` against the papers' methods, at equal CPU time.

The parts are no-limit, ingredients, sizes, limit and larger. Each side has the same CPU time on one core, its build
included, and ours has no more solver memory. Each is solved with two seeds, or in ingredients and sizes with one. A
stopped run goes on, and two parts can run side by side. Figures are in mbb a hand, with the 95% intervals of the
cards' luck.
"""

import shutil
import sys
from collections.abc import Callable
from os import link
from pathlib import Path

from abstraction_cli.betting.rules import unit_of
from abstraction_cli.evaluation.verdict import judge, mean_convergence
from abstraction_cli.inputs.shipped import GAMES
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.strategies.solves import Convergence
from benchmarks.training import trained
from experiments.driving import Record, call, print_head, print_row, write_config
from experiments.holdem import METHODS

SEEDS = (0, 1)
DEALS, LBR_DEALS = 6_000_000, 5000
SECONDS = 1200
WIDE_SIZES = """flop = [[0.25, 0.5, 0.75, 1.25], [0.5, 1], [0.5], []]
turn = [[0.25, 0.5, 0.75, 1.25], [0.5, 1], [0.5], []]
river = [[0.25, 0.5, 0.75, 1.25, 2], [0.5, 1], [0.5], []]
"""


def published(out: Path, name: str, game: str, buckets: int) -> Path:
    """The folder of a config of the methods of `holdem`."""
    methods = zip(("flop", "turn", "river"), METHODS["holdem"], strict=True)
    write_config(out / name, game, 0, {at: {"method": method, "buckets": buckets} for at, method in methods})
    return out / name


def tuned(out: Path, name: str, game: str, budget: int | str, *, choose_sizes: bool = True) -> Path:
    write_config(out / name, game, 0, {}, information_sets=budget, by_stake=True, choose_sizes=choose_sizes)
    return out / name


def stored(folder: Path, seed: int, *flags: object) -> Record:
    return call("evaluate", folder, "--stored", "--sampled", "--seed", seed, "--threads", 1, "--quiet", *flags)[0]


def winnings(record: Record) -> Estimate:
    return Estimate(record["winnings"], record["margin"])


def train(folder: Path, seconds: int, seed: int) -> None:
    trained(folder.with_suffix(".toml"), folder, seconds, seed)


def progress(folder: Path, seconds: int, seed: int) -> Convergence:
    """Train for that long, and say what the result wins from the same solve as it was after half the time."""
    earlier, file = folder.with_name(f"{folder.name}-half-{seed}"), f"strategy-sampled-{seed}.h5"
    if not (earlier / file).exists():
        train(folder, seconds // 2, seed)
        others = shutil.ignore_patterns(".*", "*.json")  # the rest never change in place, so the copy can share them
        shutil.copytree(folder, earlier, ignore=others, copy_function=link, dirs_exist_ok=True)
    train(folder, seconds, seed)
    found = stored(folder, seed, "--against", earlier, "--deals", DEALS)
    return Convergence(
        iterations=found["iterations"],
        earlier_iterations=found["opponent_iterations"],
        progress=found["winnings"],
        progress_margin=found["margin"],
    )


def compare(ours: Path, rival: Path, seconds: int, seeds: tuple[int, ...] = SEEDS, *, verdict: bool = False) -> None:
    """With `verdict`, say whether more solving could overturn the result. Otherwise, measure local best response."""
    solves = [[(progress if verdict else train)(each, seconds, seed) for seed in seeds] for each in (ours, rival)]
    chips = unit_of(MapFolder(ours).game)[1]

    def mbb(estimate: Estimate) -> str:
        return f"{estimate.mean / chips:+.1f} +- {estimate.margin / chips:.1f}"

    matches = [stored(ours, seed, "--against", rival, "--deals", DEALS) for seed in seeds]
    print_head(ours.name, *(f"seed {seed}" for seed in seeds), "mean")
    rows = {f"winnings from {rival.name}": list(map(winnings, matches))}
    for folder, own in zip((ours, rival), solves, strict=True):
        if verdict:
            rows[f"progress of {folder.name}"] = [Estimate(each.progress, each.progress_margin) for each in own]
        else:
            found = (stored(folder, seed, "--lbr", "--deals", LBR_DEALS) for seed in seeds)
            rows[f"local best response to {folder.name}"] = list(map(winnings, found))
    for label, estimates in rows.items():
        print_row(label, *map(mbb, estimates), mbb(Estimate.mean_of(estimates)))
    print_row("iterations", *(f"{each['iterations']:,} and {each['opponent_iterations']:,}" for each in matches), "")
    if verdict:
        mean = Estimate.mean_of(list(map(winnings, matches)))
        print_row("verdict", *[""] * len(seeds), judge(mean, *map(mean_convergence, solves), chips_in_unit=chips).word)


def no_limit(out: Path) -> None:
    compare(
        tuned(out, "tuned-1", "holdem-100bb", "71.7MB"), published(out, "published-1", "holdem-100bb", 200), SECONDS
    )


def ingredients(out: Path) -> None:
    """Buckets by stake alone, on the rival's own tree."""
    ours = tuned(out, "own-sizes", "holdem-100bb", "71.7MB", choose_sizes=False)
    compare(ours, published(out, "published-1", "holdem-100bb", 200), SECONDS, SEEDS[:1])


def sizes(out: Path) -> None:
    """What choosing sizes gains in a tree that is too wide for the budget, and in one that is too narrow."""
    out.mkdir(parents=True, exist_ok=True)
    rules = (GAMES / "holdem-100bb.toml").read_text().partition("\nflop = ")[0]
    (out / "wide.toml").write_text(f"{rules}\n{WIDE_SIZES}")
    for name, game in {"wide": "wide.toml", "narrow": "holdem-nolimit"}.items():
        ours = tuned(out, f"{name}-chosen", game, "71.7MB")
        compare(ours, tuned(out, f"{name}-own", game, "71.7MB", choose_sizes=False), SECONDS // 4, SEEDS[:1])


def limit(out: Path) -> None:
    ours, rival = tuned(out, "tuned-limit", "holdem", 12_741_352), published(out, "published-limit", "holdem", 2000)
    compare(ours, rival, SECONDS // 2, verdict=True)


def larger(out: Path) -> None:
    """Ten times the memory, and six times the CPU."""
    ours, rival = tuned(out, "tuned-10", "holdem-100bb", "716MB"), published(out, "published-10", "holdem-100bb", 2000)
    compare(ours, rival, 6 * SECONDS, verdict=True)


PARTS: dict[str, Callable[[Path], None]] = {"no-limit": no_limit, "ingredients": ingredients, "sizes": sizes}
PARTS |= {"limit": limit, "larger": larger}

if __name__ == "__main__":
    for chosen in sys.argv[2:] or PARTS:
        PARTS[chosen](Path(sys.argv[1]).absolute())
