"""`emd`: distribution-aware buckets, under the earth mover's distance (EMD).

From Michael Johanson, Neil Burch, Richard Valenzano and Michael Bowling, "Evaluating State-Space Abstractions in
Extensive-Form Games", AAMAS 2013.

A hand is described by the histogram of the equities that it can have once the board is complete. That tells a draw from
a made hand of the same mean. Between histograms on a line, the EMD is the L1 distance between their cumulative
histograms, so this is k-means under L1 on those.

Departure: k-means++ draws in proportion to the distance itself, which is the cost here, and not to its square.
"""

import math

import numpy as np

from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.tiles import LARGEST_COORDINATE
from abstraction_cli.clustering.vectors import SAMPLE_ROWS_PER_CENTRE, VectorSpace, cluster_vectors
from abstraction_cli.errors import InputError
from abstraction_cli.features.enumeration import Histograms
from abstraction_cli.features.sizes import distinct_histograms, histogram_table_bytes
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import F64, I16, Ints, narrowest
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request
from abstraction_cli.methods.common.settings import K_MEANS_KEYS
from abstraction_cli.runtime.blocks import Runner

_BLOCK_CELLS = 1 << 19


def cumulative_rows(counts: Ints, total: int, runner: Runner) -> tuple[I16, int]:
    """Turn histograms[n, bins] of mass `total` into cumulative rows, and return those and the value of the whole mass.

    The last bin is left out, since it is the whole mass in every row. The rows are exact if `total` is at most
    LARGEST_COORDINATE, and are rounded to that many steps otherwise.
    """
    step = LARGEST_COORDINATE // total  # 0 if the rows must be rounded
    width = counts.shape[1] // 2 * 2  # all bins but the last, padded to an even number for the kernels
    rows = np.zeros((len(counts), width), np.int16)

    def work(block: slice) -> None:
        if step:
            tally.running_sums(np.ascontiguousarray(counts[block], narrowest(total)), step, rows[block])
        else:
            running = np.cumsum(counts[block, :-1], 1, np.int64)
            rows[block, : counts.shape[1] - 1] = (running * LARGEST_COORDINATE + total // 2) // total

    runner.run(work, len(rows), _BLOCK_CELLS // counts.shape[1])
    return rows, step * total if step else LARGEST_COORDINATE


def check_round(request: Request) -> None:
    if request.round == request.game.last_round:
        raise InputError("emd needs cards still to come. In the last round a hand is one equity: use ehs or ochs")


def _needs(request: Request) -> Needs:
    """Refuse what cannot be built, and estimate the cost. The constants are fitted to measured builds."""
    check_round(request)
    game, round_, bins, buckets = request.game, request.round, request.bins, request.settings.buckets
    size, rows = round_indexer(game, round_).size, distinct_histograms(game, round_)
    sample = min(rows, SAMPLE_ROWS_PER_CENTRE * buckets)
    working = max(int(3.6 * bins * rows), 2 * bins * rows + sample * (4 * bins + 120))
    memory = histogram_table_bytes(game, round_, bins) + working
    seconds = rows * bins * (6e-9 + 3e-10 * math.sqrt(min(buckets, rows)))
    return Needs(memory=memory + 2 * size * narrowest(buckets - 1).itemsize, seconds=seconds)


def histograms_of_rows(rows: I16, bins: int, whole_mass: int) -> F64:
    """The inverse of `cumulative_rows`, as probabilities."""
    counts = np.diff(rows[:, : bins - 1].astype(np.int64), axis=1, prepend=0, append=whole_mass)
    return counts.astype(np.float64) / whole_mass


def cluster_histograms(job: Job, round_: int, count: int, histograms: Histograms | None = None) -> Bucketing:
    """Put any round but the last into `count` buckets. `ochs` and `range-ochs` also use this, for other rounds.

    The histograms are by default the round's stored ones.
    """
    game, bins = job.request.game, job.request.bins
    histograms = histograms or job.features.histograms(round_)
    rows, whole_mass = cumulative_rows(histograms.counts, game.final_boards(round_), job.runner)
    weights, row_of_class = histograms.weights, histograms.row_of_class
    if whole_mass % game.final_boards(round_):  # rounding may have made rows equal
        rows, weights, merged = merge_equal_rows(rows, weights)
        row_of_class = merged[row_of_class]
    space = VectorSpace(rows, weights, job.runner, metric="l1")
    found = cluster_vectors(space, count, job.request.settings.schedule, game.round_names[round_])
    centres = histograms_of_rows(found.centres, bins, whole_mass)
    labels = job.runner.take(found.labels.astype(narrowest(len(centres) - 1)), row_of_class)
    costs = tuple(cost / whole_mass for cost in found.costs)
    return Bucketing(labels, len(centres), centre_kind="histogram", centres=centres, costs=costs)


def _run(job: Job) -> Bucketing:
    return cluster_histograms(job, job.request.round, job.request.settings.buckets)


METHOD = Method(
    summary="groups hands by their histograms of final equity",
    rounds="before-last",
    keys=K_MEANS_KEYS,
    several_opponents=True,
    needs=_needs,
    run=_run,
)
