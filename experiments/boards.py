"""python -m experiments.boards DIR [FLOPS]: how much tighter one board's buckets are than the whole game's.

Both have 500 `emd` turn buckets and 500 `ochs` river buckets. On each random flop, the measure is the mean distance
between two random hands of one bucket that follow that flop: the EMD in bins of 50, or the L2 distance in equity.

It takes five minutes. Over 40 flops, the board's own buckets have 0.49 +- 0.05 of the whole game's distance on the
turn, and 0.56 +- 0.03 on the river. They were not compared in play, which would take a search.
"""

import sys
from pathlib import Path

import numpy as np

import abstraction_cli
from abstraction_cli.boards.clustering import board_source
from abstraction_cli.boards.request import board_request
from abstraction_cli.features.ochs import published_groups
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate
from experiments.driving import build, print_head, print_row

HOLDEM, BUCKETS = load_game("holdem"), 500
_GIVEN = {"buckets": BUCKETS, "method": None, "range": None, "own_range": None, "opponents": 1, "bins": 50, "seed": 0}


def _mean_distance(rows: Array, buckets: Array, norm: int, random: np.random.Generator) -> float:
    """From each hand to a random hand of its bucket, which may be itself."""
    order, sizes = np.argsort(buckets, kind="stable"), np.bincount(buckets)
    partners = order[(np.cumsum(sizes) - sizes)[buckets] + random.integers(sizes[buckets])]
    return float(np.linalg.norm(rows - rows[partners], norm, axis=1).mean())


def _on_flop(folder: Path, flop: list[int], name: str, random: np.random.Generator) -> tuple[float, float, int]:
    """The whole game's distance, the board's own, and how many of the whole game's buckets occur on the flop."""
    request = board_request(HOLDEM, flop, name, **_GIVEN)
    hands, source = request.hands, board_source(request, Runner())
    groups = published_groups(HOLDEM)[round_indexer(HOLDEM, 0).index(source.opponent_holes().cards)]
    points, one = source.histograms() if name == "turn" else source.against_groups(groups)
    point_of_hand = points.label_hands(np.arange(len(points.rows)))[hands.is_hand.ravel()]
    rows = points.rows[point_of_hand].astype(np.float32) / one
    boards, holes = np.nonzero(hands.is_hand)
    cards = np.hstack([deck_of(HOLDEM).hole_cards[holes], np.tile(flop, (len(holes), 1)), hands.new_cards[boards]])
    whole = abstraction_cli.load(folder).buckets(cards)
    own = abstraction_cli.board_buckets("holdem", flop, name, BUCKETS).buckets(cards)
    norm = 1 if name == "turn" else 2
    return _mean_distance(rows, whole, norm, random), _mean_distance(rows, own, norm, random), len(np.unique(whole))


def main(out: Path, count: int = 40) -> None:
    rounds = {name: {"method": method, "buckets": BUCKETS} for name, method in (("turn", "emd"), ("river", "ochs"))}
    folder = build(out / "whole", "holdem", 0, rounds | {"flop": {"method": "ehs", "buckets": 2}})
    random = np.random.default_rng(0)
    flops = [random.choice(52, 3, replace=False).tolist() for _ in range(count)]
    print_head("round", "whole game's", "the board's own", "ratio", "least and most ratio", "whole game's that occur")
    for name in rounds:
        whole, own, used = np.array([_on_flop(folder, flop, name, random) for flop in flops]).T
        cells = (f"{each.mean:.3f} ± {each.margin:.3f}" for each in map(Estimate.of, (whole, own, own / whole)))
        print_row(name, *cells, f"{(own / whole).min():.2f}, {(own / whole).max():.2f}", f"{used.mean():.0f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
