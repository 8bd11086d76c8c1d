"""`ochs`: opponent cluster hand strength, for the last round.

From Michael Johanson, Neil Burch, Richard Valenzano and Michael Bowling, "Evaluating State-Space Abstractions in
Extensive-Form Games", AAMAS 2013.

The holes that an opponent may have are sorted into a few groups, by their strength before the flop. A hand is described
by its equity against each group, and k-means runs on those under L2. That tells apart hands of equal overall equity
that beat different opponents.

Departure: in a large game, the centres are fitted to a sample of the hands. Every hand then goes to its nearest.
"""

import math
from functools import partial

import numpy as np

from abstraction_cli.clustering.tiles import Tiled
from abstraction_cli.errors import InputError
from abstraction_cli.features.enumeration import scores_of
from abstraction_cli.features.ochs import OpponentGroups, has_published_groups, published_groups
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import I16, Ints, narrowest
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Needs, Request
from abstraction_cli.methods.common.numbering import bucket_statistics, numbering_memory
from abstraction_cli.methods.common.sampled_centres import Sample, draw_boards, fit_centres, sample_size
from abstraction_cli.methods.common.settings import K_MEANS_KEYS
from abstraction_cli.methods.emd import cluster_histograms

_BLOCK_HANDS = 1 << 18
_SAMPLE_HANDS_A_BOARD = 64


def check_round(request: Request) -> None:
    if request.round != request.game.last_round:
        raise InputError("ochs is for the last round. Before it, use ehs, emd or potential-emd")


def _needs(request: Request) -> Needs:
    """Refuse what cannot be built, and estimate the cost. The constants are fitted to measured builds."""
    check_round(request)
    game, settings = request.game, request.settings
    size = round_indexer(game, request.round).size
    sample = min(size, sample_size(settings.buckets))
    width = -(-settings.opponent_clusters // 8)  # groups are swept eight at a time
    memory = max(numbering_memory(size, settings.buckets), sample * (100 + 100 * width))
    seconds = width * (3e-8 * size + (size + 20 * sample) * 5e-10 * math.sqrt(min(settings.buckets, size)))
    features = () if has_published_groups(game, settings.opponent_clusters) else (0,)
    return Needs(memory=memory, features=features, reads_features=bool(features), seconds=seconds)


def _group_of_class(job: Job) -> Ints:
    """The opponent group of each preflop class: the published ones, or else `emd` buckets by rising equity."""
    game, count = job.request.game, job.request.settings.opponent_clusters
    if has_published_groups(game, count):
        return published_groups(game)
    if game.last_round == 0:  # with no board to come, a histogram is one equity
        values, places = np.unique(scores_of(job.features.scored, 0, job.features.outcomes(0)), return_inverse=True)
        return places * min(count, len(values)) // len(values)
    groups = cluster_histograms(job, 0, count)
    statistics = bucket_statistics(groups, 0, groups=game.groups(0), features=job.features, runner=job.runner)
    return np.argsort(statistics.order)[groups.labels]


def _sample(job: Job, groups: OpponentGroups, size: int) -> Sample:
    """The equities of about `size` hands: the same number from each of some boards, spread evenly by strength."""
    live = job.request.game.live_holes(job.request.round)
    drawn = draw_boards(job, size, hands=live, least_taken=_SAMPLE_HANDS_A_BOARD)

    def work(block: slice) -> I16:
        return groups.equities_at(drawn.numbers[block], drawn.places(block).astype(np.uint16))

    return drawn.sample(job, work, _BLOCK_HANDS // live)


def _run(job: Job) -> Bucketing:
    request, runner = job.request, job.runner
    game, count = request.game, request.settings.buckets
    group_of_class = _group_of_class(job)
    groups = OpponentGroups(game, group_of_class, request.opponents)
    centres, costs = fit_centres(job, partial(_sample, job, groups), sample_size(count), metric="squared-l2")

    tiled = Tiled(centres, metric="squared-l2")
    labels = np.empty(round_indexer(game, request.round).size, narrowest(len(centres) - 1))
    assign = partial(groups.nearest, centres=tiled, kind=labels.dtype)
    block = _BLOCK_HANDS // game.live_holes(request.round)
    runner.fill([labels], assign, len(groups.boards), block, f"{request.round_name}: every hand")
    return Bucketing(
        labels,
        len(centres),
        centre_kind="ochs",
        centres=centres[:, : groups.count] / groups.scale,
        costs=tuple(cost / (groups.scale * groups.scale) for cost in costs),
        extras={"opponent_clusters": group_of_class.astype(np.uint8)},
    )


METHOD = Method(
    summary="groups hands by equity against kinds of opponent hand",
    rounds="last",
    keys=(*K_MEANS_KEYS, "opponent_clusters"),
    several_opponents=True,
    needs=_needs,
    run=_run,
)
