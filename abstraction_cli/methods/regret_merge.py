"""`regret-merge`: solve on many more buckets than are wanted, and merge those that can share a strategy.

This is the project's own method. The others group hands that look alike. But two hands that are folded everywhere need
no telling apart however they differ, and two that look alike may lie on either side of a close call in a large pot.

1. The range methods make *fine* buckets for every round after the first, about ten times as many in hold'em.
2. Monte Carlo CFR solves the game on them, which gives each fine bucket's strategy and regrets.
3. Each round's fine buckets are merged, so that sharing a strategy costs them least (see common/merging.py).

The last round's stage takes the first two steps for all the rounds. An earlier round gets `range-means` buckets instead
if it is the first, or if it asks for so many that there would be little to merge. A last round with too many buckets
for any finer solve gets those of `range-ochs`.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, Ints
from abstraction_cli.methods import range_means, range_ochs
from abstraction_cli.methods.common.blueprint import RangeSettings
from abstraction_cli.methods.common.fine_buckets import FineBuckets, FineSettings, fine_counts
from abstraction_cli.methods.common.merging import merged
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request
from abstraction_cli.methods.common.numbering import statistics_of
from abstraction_cli.methods.range_ochs import groups_of, range_groups
from abstraction_cli.solving.card_abstraction import CardAbstraction, RoundBuckets, unabstracted
from abstraction_cli.solving.sampled.flat import table_cells
from abstraction_cli.solving.sampled.play import MOST_DECISIONS, PlaySolver, RoundPlay
from abstraction_cli.solving.sampled.timing import ShortSolve
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, bucket_sizes

NAME = "regret-merge"
_LAST_ROUND_KEYS = ("fine_buckets", "fine_iterations", "ranges", "blueprint_iterations", "history")
_FINE_PASSES = 8  # of k-means; fine buckets need not be the best that could be found
_LEAST_MERGE = 2  # fine buckets for each bucket

FineRound = tuple[Ints, F64, F64]  # the labels, probabilities and equities of FineBuckets


@dataclass(frozen=True)
class MergeSettings(RangeSettings, FineSettings):
    pass


def _fine_request(request: Request[MergeSettings], round_: int) -> Request[MergeSettings]:
    """The request for one round's fine buckets, given that of the last round."""
    game, own = request.game, request.settings
    counts = fine_counts(game, own)
    river = replace(own, method="range-ochs", buckets=counts[game.last_round], restarts=1, passes=_FINE_PASSES)
    settings = river if round_ == game.last_round else replace(river, method="range-means", buckets=counts[round_])
    return replace(request, round=round_, settings=settings, last=river)


def _fine_outline(game: Game, river: MergeSettings) -> CardAbstraction:
    """The abstraction that is solved, with the most buckets that it can have, and with no tables yet."""
    rounds = list(unabstracted(game))
    for round_, count in fine_counts(game, river).items():
        groups = range_groups(game, round_, river)
        rounds[round_] = RoundBuckets(groups, min(count, indexer_of(game, groups).size))
    return tuple(rounds)


def _merging_cost(request: Request[MergeSettings], fine: int) -> tuple[int, float]:
    """The bytes and the seconds that merging a round takes."""
    decisions = min(MOST_DECISIONS, bucket_sizes(request.game)[request.round].information_sets)
    floats = fine * (4 * decisions + request.settings.ranges)
    return 18 * floats, floats * min(request.settings.buckets, fine) * request.settings.restarts * 8e-10


def _stored_bytes(request: Request[MergeSettings], round_: int, fine: RoundBuckets) -> int:
    """At most what an earlier round's FineBuckets take."""
    size = bucket_sizes(request.game)[round_]
    floats = (size.information_sets + 2 * size.memory // BYTES_AN_ACTION) * MOST_DECISIONS
    floats //= max(size.information_sets, MOST_DECISIONS)
    of_a_bucket = 4 * floats + 8 * (request.settings.ranges + 1)
    return 2 * indexer_of(request.game, fine.groups).size + fine.count * of_a_bucket


def _last_round_needs(request: Request[MergeSettings]) -> Needs:
    game, settings = request.game, request.settings
    if settings.fine_buckets and settings.fine_buckets < settings.buckets:
        raise InputError(f"fine_buckets must be at least buckets, {settings.buckets:,}, not {settings.fine_buckets:,}")
    if not fine_counts(game, settings):
        return replace(range_ochs.needs(request), remark="by range-ochs, as a finer solve would be too large")
    outline = _fine_outline(game, settings)
    cells = table_cells(game, outline)
    river = range_ochs.needs(_fine_request(request, game.last_round))
    steps = [river, *(range_means.needs(_fine_request(request, round_)) for round_ in game.rounds[1:-1])]
    tables = sum(2 * indexer_of(game, each.groups).size for each in outline)
    merge_memory, merge_seconds = _merging_cost(request, outline[-1].count)
    # Reading the play takes the solver's average, its regrets, and a plain copy of those.
    memory = max(river.memory + tables // 2, *(step.memory for step in steps), 2 * tables + 8 * cells + merge_memory)
    seconds = sum(step.seconds for step in steps) + merge_seconds
    solve = ShortSolve(VectorCfr, game, tuple(each.count for each in outline), settings.fine_iterations)
    disk = sum(_stored_bytes(request, round_, outline[round_]) for round_ in game.rounds[1:-1])
    remark = f"from {outline[-1].count:,} fine ones"
    return replace(river, memory=memory, seconds=seconds, solves=(*river.solves, solve), disk=disk, remark=remark)


def _merges(request: Request[MergeSettings], river: MergeSettings) -> bool:
    """Whether a round before the last is made from fine buckets."""
    return fine_counts(request.game, river).get(request.round, 0) >= _LEAST_MERGE * request.settings.buckets


def _needs(request: Request[MergeSettings]) -> Needs:
    """Refuse what cannot be built, and estimate the cost. The constants are fitted to measured builds."""
    game, round_ = request.game, request.round
    if round_ == game.last_round:
        return _last_round_needs(request)
    for key in _LAST_ROUND_KEYS:
        if getattr(request.settings, key) != getattr(MergeSettings, key):
            raise InputError(f"{NAME} takes {key} only on the river, whose solve serves every round")
    river = request.last or MergeSettings(NAME, 1)  # a stand-in, until the last round is known
    if not isinstance(river, MergeSettings):
        raise InputError(f"{NAME} needs {NAME} on the river too, which has {river.method}")
    if _merges(request, river):
        fine = _fine_outline(game, river)[round_]
        memory, seconds = _merging_cost(request, fine.count)
        memory += 8 * indexer_of(game, fine.groups).size
        needs = Needs(memory=memory, seconds=seconds, remark=f"from {fine.count:,} fine ones")
    else:
        needs = replace(range_means.needs(request), remark="by range-means, as there is too little to merge")
    return replace(needs, maps=(game.last_round,), last_round_method=NAME, reads_betting=True)


def _fine_rounds(job: Job[MergeSettings]) -> tuple[dict[int, FineRound], F64]:
    """Each round's fine buckets, and the weights of the ranges."""
    request, runner, last = job.request, job.runner, job.request.game.last_round

    def fine_round(round_: int, river: range_means.RiverBuckets | None) -> tuple[FineRound, F64]:
        own = job.for_request(_fine_request(request, round_))
        with runner.checkpoints.within(f"fine {own.request.round_name}"):
            found = range_means.cluster_means(own, river) if river else range_ochs.cluster_equities(own)
        statistics = statistics_of(own, found, groups_of(own.request))
        assert isinstance(found.centres, np.ndarray)
        return (found.labels, statistics.probabilities, found.centres), found.extras["range_weights"]

    fine = {}
    fine[last], weights = runner.keep("fine buckets of the last round", partial(fine_round, last, None))
    labels, _, centres = fine[last]
    river = range_means.RiverBuckets(groups_of(request), labels, centres, weights)
    for round_ in range(1, last):
        fine[round_], _ = runner.keep(f"fine buckets of round {round_}", partial(fine_round, round_, river))
    return fine, weights


def _solved_play(job: Job[MergeSettings], fine: dict[int, FineRound]) -> list[RoundPlay]:
    game, settings, runner = job.request.game, job.request.settings, job.runner
    abstraction = list(_fine_outline(game, settings))
    multiplicities = job.features.multiplicities(0).astype(np.int64)
    probabilities = {0: multiplicities / multiplicities.sum()}
    for round_, (labels, of_buckets, _) in fine.items():
        abstraction[round_] = RoundBuckets(abstraction[round_].groups, len(of_buckets), labels)
        probabilities[round_] = of_buckets
    # `solve` draws its deals from the seed itself, so it never meets the very deals that the buckets were chosen on.
    solver = PlaySolver(game, tuple(abstraction), settings.seed + (1 << 63), [probabilities[at] for at in game.rounds])
    label = f"{job.request.round_name}: solving the fine buckets"
    solver.run_through_checkpoints(settings.fine_iterations, runner, label)
    return solver.play()


def _run_last_round(job: Job[MergeSettings]) -> Bucketing:
    game = job.request.game
    rounds, weights = _fine_rounds(job)
    play = _solved_play(job, rounds)
    fine = {round_: FineBuckets(*each, play[round_]) for round_, each in rounds.items()}
    found = merged(job, fine.pop(game.last_round), weights)
    extras = dict(found.extras)
    for round_, each in fine.items():
        extras |= each.datasets(game.round_names[round_])
    return replace(found, extras=extras)


def _run(job: Job[MergeSettings]) -> Bucketing:
    request, game = job.request, job.request.game
    if request.round == game.last_round:
        return _run_last_round(job) if fine_counts(game, request.settings) else range_ochs.cluster_equities(job)
    assert isinstance(request.last, MergeSettings)
    river = job.map_of(game.last_round)
    buckets = range_means.RiverBuckets.stored(river)
    if not _merges(request, request.last):
        return range_means.cluster_means(job, buckets)
    fine = FineBuckets.stored(river, request.round, groups_of(request))
    return merged(job, fine, buckets.weights)


METHOD = Method(
    summary="solves on finer buckets, and merges those that play alike",
    settings=MergeSettings,
    needs=_needs,
    run=_run,
    last_round_keys=_LAST_ROUND_KEYS,
    reads_tables=True,
    centre_kind="ranges",
    groups=groups_of,
)
