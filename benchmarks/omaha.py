"""Omaha on the full deck: its equities, its build and its lookups, beside hold'em's; and what five cards would take.

phevaluator ranks all 123,410 opponents of 100 random hands. The build takes 79 s on two Dask workers. Five hole cards
would have 5.8 times the entries, and by extrapolation take 19 GB of disk and 7 to 14 minutes on two cores.
"""

import contextlib
import ctypes
import shutil
import subprocess
import threading
from functools import partial
from pathlib import Path

import numpy as np
from phevaluator import _pheval

import abstraction_cli
from abstraction_cli.features.merged.showdowns import merged_outcomes
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import list_counts, merged_indexer
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import I64, U8
from abstraction_cli.runtime.blocks import Runner
from benchmarks.measure import race, report, report_ratio, run_command, seconds
from benchmarks.serving import on_dask
from tests.whole_rounds import last_round_outcomes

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


def omaha_build(out: Path) -> None:
    """The most disk that a cold build's folder takes at any time, with checkpoints and temporary files."""
    peak, done = [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.2):
            with contextlib.suppress(OSError):  # a file may go while it is being looked at
                peak[0] = max(peak[0], sum(512 * path.stat().st_blocks for path in (out / "omaha").rglob("*")))

    shutil.rmtree(out / "omaha", ignore_errors=True)
    threading.Thread(target=watch, daemon=True).start()
    run_command("build", "omaha", "--out", out / "omaha", "--quiet")
    done.set()
    measured = f"{peak[0] / 1e9:.2f} GB; {sum(path.stat().st_size for path in (out / 'omaha').iterdir()) / 1e9:.2f} GB"
    report("cold `omaha`, disk at the peak and at the end", measured, "5 GB", met=peak[0] <= 5e9)


def omaha_lookups(out: Path) -> None:
    lookups = []
    for name, cards in (("omaha", 9), ("holdem", 7)):
        run_command("build", name, "--out", out / name, "--quiet")
        hands = np.empty((4_000_000, cards), np.uint8)
        sampling.deal(np.arange(52, dtype=np.uint8), 0, 0, hands)
        lookups.append(partial(abstraction_cli.load(out / name).buckets, hands))
    ours, holdem = (each / len(hands) for each in race(*lookups))
    measured = f"{ours * 1e9:.0f} ns; hold'em {holdem * 1e9:.0f} ns; {ours / holdem:.2f}x"
    report("`.buckets`, an Omaha river hand", measured, "3x", met=ours <= 3 * holdem)


def _five_card_entries(round_: int) -> int:
    letters, boards = np.unique(merged_indexer(OMAHA, round_).live_letters, return_counts=True)
    return sum(int(count) * sum(list_counts(int(live), 13, 5)) for live, count in zip(letters, boards, strict=True))


def omaha_dask(out: Path) -> None:
    """The build on two workers, and from its timings what five hole cards would take.

    All work is taken to grow with the entries. At worst the workers' also grows as card removal does, from the 14
    subsets of four cards to the 30 of five.
    """
    run_command("build", "omaha", "--out", out / "omaha", "--quiet")
    wall, timings = on_dask(out, "omaha")
    shared, alone = timings["task_seconds"], timings["alone_seconds"]
    measured = (
        f"{wall:.0f} s; shared {shared:.0f} s, alone {alone:.0f} s, longest block {timings['longest_block']:.1f} s"
    )
    report("`omaha` on two Dask workers, with the same bytes", measured)
    entries = [_five_card_entries(round_) for round_ in (1, 2, 3)]
    growth = sum(entries) / sum(merged_indexer(OMAHA, round_).size for round_ in (1, 2, 3))
    memory, disk = 4 * sum(entries) + 2 * sum(entries[:2]), 4 * entries[2] + 2 * sum(entries)
    sizes = f"{entries}, {growth:.2f}x; {memory / 1e9:.0f} GB of memory, {disk / 1e9:.0f} GB of disk"
    report("five-card Omaha's entries", sizes)
    for cores in (2, 64, 1000):
        least, most = (growth * (alone + factor * shared / cores) for factor in (1, 30 / 14))
        report(
            f"... on {cores:,} cores, worked out", f"{least:.0f} to {most:.0f} s, of which {growth * alone:.0f} alone"
        )


BENCHMARKS = (omaha_equity, omaha_build, omaha_lookups, omaha_dask)
