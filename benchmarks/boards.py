"""Buckets for one board: the time of a call beside a cold build, and its k-means beside scikit-learn's.

In a warm process, 500 buckets for a flop take about 30 ms on the turn and 60 ms on the river. The k-means is 35 to 299
times as fast as scikit-learn's, at 0.90 to 0.98 of its cost. On the turn that cost is the EMD, which scikit-learn
cannot cluster by.
"""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.cluster import KMeans

from abstraction_cli import board_buckets
from abstraction_cli.boards.clustering import board_source
from abstraction_cli.boards.request import board_request
from abstraction_cli.clustering.quick import cluster_quickly
from abstraction_cli.clustering.vectors import VectorSpace
from abstraction_cli.features.ochs import published_groups
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.runtime.blocks import Runner
from benchmarks.measure import race, report, report_ratio, run_command, seconds

FLOPS = ("7h9hQs", "As8h2d", "Ks7s4s")  # of two suits, three and one
BUCKETS = 500


def board_calls(out: Path) -> None:
    shutil.rmtree(out / "cold", ignore_errors=True)
    holdem = run_command("build", "holdem", "--out", out / "cold", "--threads", 1, "--quiet").cpu
    shutil.rmtree(out / "cold")
    for flop in FLOPS:
        turn, river = race(*(partial(board_buckets, "holdem", flop, name, BUCKETS) for name in ("turn", "river")), 5)
        both = turn + river
        measured = f"{turn * 1e3:.0f} + {river * 1e3:.0f} ms; `holdem` {holdem:.1f} s; 1/{holdem / both:.0f}"
        report(f"`emd` turn and `ochs` river of {flop}", measured, "1/50", met=50 * both <= holdem)


def _cost(space: VectorSpace, labels: Ints) -> float:
    """The mean distance, in the space's own metric, from a hand to the mean of its cluster."""
    means = space.move(space.rows[:BUCKETS], labels.astype(np.int32))
    gaps = np.abs(space.rows.astype(np.int64) - means[labels])
    return float(np.average((gaps if space.metric == "l1" else gaps * gaps).sum(axis=1), weights=space.weights))


def _beside_scikit_learn(what: str, space: VectorSpace) -> None:
    """Both get the distinct rows with their weights. scikit-learn has its defaults, and only the L2 distance."""
    peer, rows = KMeans(BUCKETS, random_state=0), space.rows.astype(np.float32)
    theirs = seconds(lambda: peer.fit(rows, sample_weight=space.weights))
    ours = min(seconds(lambda: cluster_quickly(space, BUCKETS, 0)) for _ in range(3))
    report_ratio(f"k-means of the {len(rows):,} rows of {what}", ours, theirs, "scikit-learn", 10)
    ratio = _cost(space, cluster_quickly(space, BUCKETS, 0).labels) / _cost(space, peer.labels_)
    report("... its cost, beside scikit-learn's", f"{ratio:.3f}x", "1x", met=ratio <= 1)


def board_k_means(out: Path) -> None:
    given = {
        "buckets": BUCKETS,
        "method": None,
        "range": None,
        "own_range": None,
        "opponents": 1,
        "bins": 50,
        "seed": 0,
    }
    for flop in FLOPS:
        request = board_request(load_game("holdem"), flop, "turn", **given)
        source, game = board_source(request, Runner()), request.hands.game
        groups = published_groups(game)[round_indexer(game, 0).index(source.opponent_holes().cards)]
        turn, river = source.histograms()[0], source.in_round(3).against_groups(groups)[0]
        _beside_scikit_learn(f"{flop}'s turn", VectorSpace(turn.rows, turn.weights, Runner(), metric="l1"))
        _beside_scikit_learn(f"{flop}'s river", VectorSpace(river.rows, river.weights, Runner(), metric="squared-l2"))


BENCHMARKS = (board_calls, board_k_means)
