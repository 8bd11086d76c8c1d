"""python -m experiments.multiway DIR [ITERATIONS [SEEDS]]: buckets for several opponents against heads-up ones.

The game is holdem-6max, and the same rules with three seats. Every build has the methods and the 169/200/200/200
buckets of the config holdem-6max, and they differ only in `opponents`. Figures are in mbb a hand, with 95% intervals.

It takes 45 minutes. With `opponents = 2` a build wins 10.1 +- 3.4 at three seats and 2.7 +- 2.2 at six, and with 5 it
wins -1.9 +- 2.2. All are inconclusive: after 40 million iterations a solve's progress is still about 20 at three seats
and 50 at six. At most three seats see a flop in this game. Where more do, the answer may differ.
"""

import sys
from pathlib import Path

from abstraction_cli.inputs.shipped import GAMES
from experiments.driving import build, call, interval, print_head, print_row

OPPONENTS_BY_SEATS = {3: (2,), 6: (2, 5)}
ROUNDS = {
    name: {"method": method, "buckets": 200}
    for name, method in (("flop", "potential-emd"), ("turn", "emd"), ("river", "ochs"))
}


def main(out: Path, iterations: int = 40_000_000, seeds: int = 1) -> None:
    out.mkdir(parents=True, exist_ok=True)
    print_head("seats", "opponents", "seed", "winnings", "alone", "heads-up alone", "progress", "theirs", "verdict")
    for seats, counts in OPPONENTS_BY_SEATS.items():
        game = out / f"game-{seats}.toml"
        blinds = [1, 2] + [0] * (seats - 2)
        game.write_text((GAMES / "holdem-6max.toml").read_text().replace("[1, 2, 0, 0, 0, 0]", str(blinds)))
        heads_up, *others = (
            build(out / f"{seats}-{count}", game.name, 0, ROUNDS, features=out / f"features-{count}", opponents=count)
            for count in (1, *counts)
        )
        for count, folder in zip(counts, others, strict=True):
            for seed in range(seeds):
                [found] = call("evaluate", folder, "--against", heads_up, "--iterations", iterations, "--seed", seed)
                alone = (interval(found, f"{who}alone_winnings", f"{who}alone_margin") for who in ("", "opponent_"))
                progress = (interval(found, f"{who}progress", f"{who}progress_margin") for who in ("", "opponent_"))
                print_row(
                    seats, count, seed, interval(found, "winnings", "margin"), *alone, *progress, found["verdict"]
                )


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
