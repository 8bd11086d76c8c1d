"""python -m experiments.ranges DIR [GAME]...: the methods of numeral211-ranges beside potential-emd and ochs.

Each game is small, and gets exact exploitabilities over three seeds.

It takes an hour. The range methods were tuned on Numeral211 alone. Their asymmetric figure is 0.61 to 0.83 of the
rival's, and is lower in every game, at every size and for every seed. Their river keeps history, which `ochs` does not.
With `history = false`, as in hold'em, the ratio on Numeral211 is 0.91 in place of 0.83.
"""

import re
import sys
from pathlib import Path

from abstraction_cli.inputs.shipped import GAMES
from experiments.driving import Record, build, exploitabilities, over_seeds, print_head, print_row

SEEDS = (0, 1, 2)
# The method of the rounds between the preflop and the river, and the river's settings.
METHODS: dict[str, tuple[str, Record]] = {
    "ranges": ("range-means", {"method": "range-ochs"}),
    "published": ("potential-emd", {"method": "ochs"}),
}
# On Numeral211 the range methods also run as they do in hold'em, where the river forgets the order of the board.
FLAT_METHODS: dict[str, tuple[str, Record]] = {
    "ranges, flat": ("range-means", {"method": "range-ochs", "history": False})
}
# The iterations of each solve, and the sizes of the rounds after the preflop.
SMALL_GAMES = {
    "numeral211": (200, [(225, 396)]),
    "rhode-island": (400, [(25, 50), (50, 100), (100, 400)]),
    "holdem-20": (100, [(25, 25, 25), (100, 100, 100), (400, 400, 400)]),
}


def game_file(out: Path, name: str) -> str:
    """With its own caps, the 20-card game has too many histories to solve unabstracted. It gets one bet a round."""
    if name != "holdem-20":
        return name
    out.mkdir(parents=True, exist_ok=True)
    rules = re.sub(r"max_bets = .*", "max_bets = [1, 1, 1, 1]", (GAMES / f"{name}.toml").read_text())
    (out / "one-bet.toml").write_text(rules)
    return "one-bet.toml"


def small_game(out: Path, name: str) -> None:
    """Print one game's table: a row for each size and pair of methods."""
    print_head(name, "methods", "symmetric: mean (seeds)", "asymmetric: mean (seeds)", "largest gap")
    iterations, sizes = SMALL_GAMES[name]
    for counts in sizes:
        names = (*("flop", "turn")[: len(counts) - 1], "river")
        for label, (early, last) in (METHODS | FLAT_METHODS if name == "numeral211" else METHODS).items():
            rounds = {
                round_name: {"buckets": count} | (last if round_name == "river" else {"method": early})
                for round_name, count in zip(names, counts, strict=True)
            }
            folders = (out / f"{name}-{label.replace(', ', '-')}-{counts[-1]}-{seed}" for seed in SEEDS)
            found = [
                exploitabilities(build(folder, game_file(out, name), seed, rounds), iterations)
                for seed, folder in zip(SEEDS, folders, strict=True)
            ]
            gap = max(record["gap_milli"] for records in found for record in records)
            print_row("/".join(map(str, counts)), label, *map(over_seeds, zip(*found, strict=True)), f"{gap:.1f}")


if __name__ == "__main__":
    for game in sys.argv[2:] or SMALL_GAMES:
        small_game(Path(sys.argv[1]), game)
