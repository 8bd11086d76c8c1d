"""How near the costliest kernels come to the machine's limits on one core, and how a build scales to two cores.

A kernel's work is counted in the operation that limits it, and set beside a bare loop of that operation. The kernels
reach 24% to 65% of that rate, and the best response 40%. A second thread makes `holdem-5000` 1.55 times as fast, since
one core is idle at the start, between the flop's passes and while the last files are written.
"""

import ctypes
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from abstraction_cli.clustering.histogram_space import HistogramSpace
from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.clustering.tiles import Tiled, as_rows
from abstraction_cli.features.enumeration import last_round_by_entry, sum_last_round
from abstraction_cli.games.game_file import load_game
from abstraction_cli.kernels import nearest
from abstraction_cli.kernels.arrays import U16
from abstraction_cli.kernels.final_boards import lanes_of_path
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import unabstracted
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.response.boards import next_boards
from abstraction_cli.solving.response.exploitability import FirstRound, board_classes, flops_of
from abstraction_cli.solving.response.flop_sample import MIN_FLOPS, stratified_flops
from abstraction_cli.solving.response.responder import Responder
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.builds import playable
from benchmarks.building import HOLDEM, TURN, holdem_job, labels_of_points, over_next_round
from benchmarks.measure import Usage, c_library, report, run_command, seconds


def _best(work: Callable[[], object]) -> float:
    return min(seconds(work) for _ in range(3))


def machine_peaks(out: Path) -> dict[str, float]:
    """Measure what one core can do in a second, of each of four kinds of work, with the loops of peaks.c."""
    loops, words, whole = c_library("peaks", out), np.ones(1 << 26, np.uint64), ctypes.c_int64
    start, size, turns = ctypes.c_void_p(words.ctypes.data), whole(len(words)), whole(1 << 27)
    alone = _best(lambda: loops.vectors(turns))
    with ThreadPoolExecutor(2) as pool:
        together = _best(lambda: list(pool.map(loops.vectors, [turns] * 2)))
    report("vector arithmetic on two cores", f"{2 * alone / together:.2f}x one")
    return {
        "bytes streamed": 2 * words.nbytes / _best(lambda: loops.stream(start, size)),
        "16-bit operations": 8 * 32 * turns.value / alone,
        "float operations": 12 * 16 * turns.value / _best(lambda: loops.multiply_adds(turns)),
        "updates in cache": turns.value / _best(lambda: loops.updates(turns)),
    }


def _offers(point: U16, centre: U16, distances: U16) -> int:
    """How many times the greedy EMD offers a bin's mass to a bin of the centre, which is its unit of work."""
    left, room, count = point[:, 1].tolist(), centre[:, 1].tolist(), 0
    for targets in np.argsort(distances[np.ix_(centre[:, 0], point[:, 0])], axis=0, kind="stable").tolist():
        for source, target in enumerate(targets):
            count += left[source] > 0
            sent = min(left[source], room[target])
            left[source], room[target] = left[source] - sent, room[target] - sent
    return count


def _entries(histograms: SparseHistograms, row: int) -> U16:
    return histograms.entries[histograms.starts[row] : histograms.starts[row + 1]]


def kernels(out: Path) -> None:
    """Each kernel's rate, as a share of the machine's peak for the kind of work that limits it."""
    peaks, job, random = machine_peaks(out), holdem_job(out), np.random.default_rng(0)

    def beside(what: str, count: float, unit: str, time: float) -> None:
        rate, peak = count / time, peaks[unit]
        report(what, f"{rate / 1e9:.3g} billion {unit} a second; machine {peak / 1e9:.3g}; {rate / peak:.0%}")

    counts = job.features.multiplicities(TURN)
    by_entry = last_round_by_entry(HOLDEM, job.runner)
    time = seconds(lambda: sum_last_round(HOLDEM, by_entry, 50, counts, job.runner))
    beside("turn histograms", len(counts) * HOLDEM.deals(TURN), "updates in cache", time)

    # Under L1 a coordinate takes a maximum and a sum. Under L2 it takes a difference and a product, and half a sum.
    for width, metric, each in ((50, "l1", 2), (8, "squared-l2", 2.5)):
        half = random.integers(4000, size=(25_000, width // 2))
        rows = as_rows(np.hstack([half, 4000 - half]))  # equal sums, so that no centre is pruned
        tiled = Tiled(rows[:5000], metric=metric)
        time = _best(partial(nearest.nearest, tiled, rows[5000:], *np.empty((2, 20_000), np.int32)))
        beside(f"nearest centre, {width} wide", 20_000 * 5000 * width * each, "16-bit operations", time)

    points, ground = over_next_round(job)
    labels = labels_of_points(job, points)
    space = HistogramSpace(points.rows, points.weights, ground, job.runner, exact=False)
    centres = space.first_centres(labels, int(labels.max()) + 1)
    groups = group_by_label(labels, len(centres))
    sample = random.integers(len(labels), size=1000)
    offers = [_offers(_entries(points.rows, r), _entries(centres, labels[r]), ground.distances) for r in sample]
    time = seconds(lambda: space.own_costs(centres, groups, ""))
    beside("greedy EMD", np.mean(offers) * len(labels), "updates in cache", time)

    game = load_game("numeral211")
    solver = DiscountedCfr(game, (unabstracted(game),) * 2)
    # Each seat's regrets are read twice and written once, and its average is read and written.
    moved = 5 * sum(table.cells.nbytes for table in solver.regrets)
    beside("exact solver", moved, "bytes streamed", _best(lambda: solver.iterate(job.runner)))


def best_response(out: Path) -> None:
    """A best response to `holdem` on a few flops, the time that all would take, and the rate of its last round."""
    peak, runner = machine_peaks(out)["float operations"], Runner()
    run_command("build", "holdem", "--out", out / "holdem", "--quiet")
    solver = VectorCfr(HOLDEM, playable(MapFolder(out / "holdem")).abstraction, seed=0)
    solver.run_until(1 << 19, runner)  # far enough to reach every history
    strategy = Strategy.of_flat(solver.average)
    first_round, responder = FirstRound(strategy), Responder(strategy)
    flops = stratified_flops(HOLDEM, MIN_FLOPS, seed=0).tolist()
    time = seconds(lambda: list(first_round.flop_values(flops, runner, "")))

    # For each plan a hole takes a difference, a multiply-add and a maximum, and a term takes three multiply-adds.
    plans = sum(int(each.sweeps[:, 1].sum()) for each in responder.last_round)
    chunks = sum(each.n_chunks for each in responder.last_round)
    boards = vectors = 0
    for flop in flops:
        turns = next_boards(HOLDEM, flops_of(HOLDEM).board(flop))
        for turn in range(len(turns)):
            rivers = next_boards(HOLDEM, turns.board(turn))
            laid_out = responder.laid_out(rivers.cards, rivers.weights)
            holes = len(rivers) * HOLDEM.live_holes(HOLDEM.last_round)
            vectors += 3 * (plans * (holes + laid_out.n_terms) + chunks * laid_out.n_additions)
            boards += len(rivers)
    hours = time / boards * board_classes(HOLDEM, HOLDEM.last_round) / 3600
    measured = f"{time / len(flops):.1f} s a flop, so {hours:.1f} core-hours for all"
    report("best response to `holdem`", measured, "3 core-hours", met=hours <= 3)
    rate = lanes_of_path() * vectors / time
    report("its arithmetic", f"{rate / 1e9:.3g} billion a second; machine {peak / 1e9:.3g}; {rate / peak:.0%}")


def threads(out: Path) -> None:
    def cold(count: int) -> Usage:
        shutil.rmtree(out / "holdem-5000", ignore_errors=True)
        return run_command("build", "holdem-5000", "--out", out / "holdem-5000", "--threads", count)

    one, two = (
        min(usages, key=lambda usage: usage.wall)
        for usages in zip(*[(cold(1), cold(2)) for _ in range(3)], strict=True)
    )
    gain = one.wall / two.wall
    report("cold `holdem-5000`, one thread and two", f"{one}; {two}; {gain:.2f}x", "1.8x", met=gain >= 1.8)


BENCHMARKS = (kernels, best_response, threads)
