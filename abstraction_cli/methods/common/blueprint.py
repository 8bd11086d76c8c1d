"""Choose the opponent ranges that `range-ochs` measures hands against.

A *range* gives each hole a weight: the chance that a player holding it would have bet as the opponent has. To find
realistic ones, a coarse abstraction is solved briefly by Monte Carlo CFR, and that strategy is the *blueprint*. Each of
its likeliest decisions in the last round gives a range. Many of those are alike, so they are clustered by the equities
that some sample hands have against them, and one range stands for each cluster.
"""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.lloyd import Schedule
from abstraction_cli.clustering.tiles import as_rows, squared_scale
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors, weighted_sample
from abstraction_cli.features.deal_orders import BucketsByBoard
from abstraction_cli.features.enumeration import bin_of_score, scores_of
from abstraction_cli.features.range_equities import RangeEquities
from abstraction_cli.games.deck import canonical_boards
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, F64, U8
from abstraction_cli.methods.common.method import Bucketing, Job
from abstraction_cli.methods.common.settings import History, KMeansSettings, whole
from abstraction_cli.methods.emd import cluster_histograms
from abstraction_cli.solving.card_abstraction import CardAbstraction, RoundBuckets
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.flat import table_cells
from abstraction_cli.solving.sampled.ranges import Ranges, likeliest_ranges
from abstraction_cli.solving.sampled.timing import ShortSolve

COARSE_BUCKETS = 50
MOST_RANGES = 512  # the likeliest decisions, from whose ranges a few are chosen
_PROBE_BOARDS = 256
_PROBES_A_BOARD = 8
_BLOCK_CLASSES = 1 << 20
_BLOCK_BOARDS = 8
_RESTARTS = 8


@dataclass(frozen=True)
class RangeSettings(KMeansSettings):
    """Those of a last round whose hands are measured against ranges."""

    ranges: Annotated[int, whole(1, 256, "How many opponent ranges a hand's equity is taken against.")] = 32
    blueprint_iterations: Annotated[
        int, whole(1, 10**12, "The iterations of the short solve from which those ranges come.")
    ] = 1_000_000
    history: History = None


@dataclass(frozen=True)
class ChosenRanges:
    factors: F32  # [rounds, coarse buckets, ranges]: a hole's weight is the product of its buckets' factors
    weights: F64  # [ranges]: the share of the stakes (probability times pot) that each one's cluster has


def coarse_abstraction(game: Game, tables: list[U8] | list[None]) -> CardAbstraction:
    return tuple(RoundBuckets(game.groups(round_), COARSE_BUCKETS, table) for round_, table in enumerate(tables))


def blueprint_cells(game: Game) -> int:
    """The size of the blueprint's table: its number of pairs of an information set and an action."""
    return table_cells(game, coarse_abstraction(game, [None] * len(game.rounds)))


def blueprint_solve(game: Game, settings: RangeSettings) -> ShortSolve:
    return ShortSolve(ExternalCfr, game, (COARSE_BUCKETS,) * len(game.rounds), settings.blueprint_iterations)


def _from_the_weakest(found: Bucketing) -> U8:
    """The labels of `emd`, numbered again so that near numbers are alike."""
    assert isinstance(found.centres, np.ndarray)
    strengths = np.cumsum(found.centres * np.arange(found.centres.shape[1]), axis=1)[:, -1]
    return np.argsort(np.argsort(strengths, kind="stable")).astype(np.uint8).take(found.labels)


def coarse_tables(job: Job[RangeSettings]) -> list[U8]:
    """The blueprint's bucket of each class, for each round: by `emd`, and in the last round by even steps of equity."""
    game, last = job.request.game, job.request.game.last_round
    coarse = replace(job.request, settings=replace(job.settings, buckets=COARSE_BUCKETS))
    jobs = (job.for_request(replace(coarse, round=round_)) for round_ in range(last))
    tables = [_from_the_weakest(cluster_histograms(each)) for each in jobs]
    outcomes = job.features.outcomes(last)
    steps = bin_of_score(game, COARSE_BUCKETS).astype(np.uint8)
    table = np.empty(len(outcomes), np.uint8)
    job.runner.run(
        lambda rows: steps.take(scores_of(game, last, outcomes[rows]), out=table[rows]), len(table), _BLOCK_CLASSES
    )
    return [*tables, table]


def _solved_ranges(job: Job[RangeSettings], tables: list[U8]) -> Ranges:
    """Solve the blueprint, and return the ranges of its likeliest decisions in the last round."""
    game, settings, runner = job.request.game, job.request.settings, job.runner
    solver = ExternalCfr(game, coarse_abstraction(game, tables), settings.seed)
    label = f"{job.request.round_name}: blueprint"
    solver.run_through_checkpoints(settings.blueprint_iterations, runner, label)
    return likeliest_ranges(solver.average, MOST_RANGES, settings.seed)


def _probe_equities(job: Job[RangeSettings], buckets: BucketsByBoard, ranges: Ranges, *, history: bool) -> F64:
    """Describe each range by the equities of some random hands (the probes) against it, as [ranges, probes].

    Each range's mean is taken off, because what matters is how it ranks the hands, and not how strong it is.
    """
    game, count = job.request.game, len(ranges.stakes)
    random = np.random.default_rng([job.request.settings.seed, 1 << 33])
    boards, weights = canonical_boards(game, game.last_round)
    boards = boards[np.repeat(*weighted_sample(weights.astype(np.int64), _PROBE_BOARDS, random))]
    scale = squared_scale(_PROBE_BOARDS * _PROBES_A_BOARD) // 2
    equities = RangeEquities(buckets, ranges.factors, np.full(count, float(scale)), history=history)
    places = random.integers(
        equities.n_order_sets * game.live_holes(game.last_round), size=(len(boards), _PROBES_A_BOARD)
    )

    def probe(block: slice) -> F64:
        rows = equities.on(boards[block])[1].reshape(block.stop - block.start, -1, equities.width)
        return np.take_along_axis(rows, places[block, :, None], axis=1).reshape(-1, equities.width).astype(np.float64)

    found = np.concatenate(list(job.runner.map(probe, len(boards), _BLOCK_BOARDS // equities.n_order_sets))).T[:count]
    centred: F64 = found - np.rint(found.mean(axis=1, keepdims=True))
    return centred


def chosen_ranges(job: Job[RangeSettings], tables: list[U8], buckets: BucketsByBoard, *, history: bool) -> ChosenRanges:
    """Cluster the blueprint's ranges, weighted by their stakes, and take the most central range of each cluster."""
    settings = job.request.settings
    ranges = _solved_ranges(job, tables)
    stakes = 1 + np.rint(ranges.stakes * (2**30 / ranges.stakes.max())).astype(np.int64)  # as whole weights
    probes = _probe_equities(job, buckets, ranges, history=history)
    rows, weights, row_of_range = merge_equal_rows(as_rows(probes), stakes)
    schedule = Schedule(_RESTARTS, settings.passes, settings.tolerance, settings.seed)
    space = VectorSpace(rows, weights, job.runner.inside_block(), metric="squared-l2")
    found = cluster_vectors(space, settings.ranges, schedule, "")
    gaps = np.square(rows.astype(np.int64) - found.centres[found.labels]).sum(axis=1)[row_of_range]
    labels = found.labels[row_of_range]
    order = np.lexsort((gaps, labels))
    central = order[np.unique(labels[order], return_index=True)[1]]  # the first of each cluster is the nearest
    shares = np.bincount(labels, stakes)
    return ChosenRanges(np.ascontiguousarray(ranges.factors[:, :, central]), shares / shares.sum())
