"""Exact equities of Omaha's river, beside those of hold'em's and beside ranking every opponent with phevaluator."""

import ctypes
import subprocess
from pathlib import Path

import numpy as np
from phevaluator import _pheval

from abstraction_cli.features.enumeration import last_round_outcomes
from abstraction_cli.features.merged.showdowns import merged_outcomes
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.kernels.arrays import I64, U8
from abstraction_cli.runtime.blocks import Runner
from benchmarks.measure import race, report, report_ratio, seconds

OMAHA, HOLDEM = load_game("omaha"), load_game("holdem")
RIVER = 3
_BLOCK_BOARDS = 64


def _by_phevaluator(out: Path, hands: U8) -> tuple[I64, float]:
    """The hands' wins and ties, and the seconds that they took. The loop is in C, since the peer's evaluator is."""
    out.mkdir(parents=True, exist_ok=True)
    source, path = Path(__file__).with_name("omaha_opponents.c"), out.resolve() / "omaha_opponents.so"
    subprocess.run(["cc", "-O3", "-march=native", "-shared", "-fPIC", source, "-o", path], check=True)
    count, evaluate = ctypes.CDLL(str(path)).count_showdowns, ctypes.CDLL(_pheval.__file__).evaluate_omaha_cards
    unseen = np.array([np.setdiff1d(np.arange(52), hand) for hand in hands], np.uint8)
    found = np.empty((len(hands), 2), np.int64)
    rows = [[ctypes.c_void_p(row.ctypes.data) for row in each] for each in zip(hands, unseen, found, strict=True)]
    return found, seconds(lambda: [count(evaluate, *row) for row in rows])


def omaha_equity(out: Path) -> None:
    indexer, runner = merged_indexer(OMAHA, RIVER), Runner()
    ours, holdem = race(
        lambda: runner.run(lambda boards: merged_outcomes(OMAHA, boards), len(indexer.boards), _BLOCK_BOARDS),
        lambda: last_round_outcomes(HOLDEM, runner),
    )
    each, holdem_each = ours / indexer.size, holdem / round_indexer(HOLDEM, RIVER).size
    measured = (
        f"{each * 1e9:.1f} ns, {ours:.1f} s for all; hold'em {holdem_each * 1e9:.1f} ns; {each / holdem_each:.2f}x"
    )
    report("equity of a merged Omaha river class", measured, "3x", met=each <= 3 * holdem_each)

    decks = np.tile(np.arange(52, dtype=np.uint8), (100, 1))
    hands = np.ascontiguousarray(np.random.default_rng(0).permuted(decks, axis=1)[:, :9])
    theirs, peer = _by_phevaluator(out, hands)
    for entry, expected in zip(indexer.index(hands).tolist(), theirs, strict=True):
        board = int(np.searchsorted(indexer.starts, entry, side="right")) - 1
        found = merged_outcomes(OMAHA, slice(board, board + 1))[entry - indexer.starts[board]]
        np.testing.assert_array_equal(found, expected)
    report_ratio("the same, beside ranking every opponent", each, peer / len(hands), "phevaluator", None)


BENCHMARKS = (omaha_equity,)
