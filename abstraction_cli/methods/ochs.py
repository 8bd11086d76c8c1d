"""`ochs`: opponent cluster hand strength, for the last round.

From Michael Johanson, Neil Burch, Richard Valenzano and Michael Bowling, "Evaluating State-Space Abstractions in
Extensive-Form Games", AAMAS 2013.

The holes that an opponent may have are sorted into a few groups, by their strength before the flop. A hand is described
by its equity against each group, and k-means runs on those under L2. That tells apart hands of equal overall equity
that beat different opponents.

Departure: in a large game, the centres are fitted to a sample of the hands. Every hand then goes to its nearest.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import numpy as np

from abstraction_cli.features.ochs import PUBLISHED_GROUPS, has_published_groups, published_groups
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.methods.common.fitting import cluster_hands
from abstraction_cli.methods.common.method import Bucketing, Job, Method, Request
from abstraction_cli.methods.common.numbering import statistics_of
from abstraction_cli.methods.common.settings import KMeansSettings, whole
from abstraction_cli.methods.ehs import EhsSettings, cluster_strengths
from abstraction_cli.methods.emd import cluster_histograms


@dataclass(frozen=True)
class OchsSettings(KMeansSettings):
    opponent_clusters: Annotated[
        int, whole(1, 256, "How many groups of opponent holes a hand's equity is taken against.")
    ] = PUBLISHED_GROUPS


def opponent_groups(job: Job[OchsSettings]) -> Ints:
    """The group of each of the source's opponent holes: the published ones, or else buckets by rising equity."""
    game, count, holes = job.request.game, job.settings.opponent_clusters, job.source.opponent_holes()
    if has_published_groups(game, count):
        return published_groups(game)[round_indexer(game, 0).index(holes.cards)]
    if game.last_round == 0:  # with no board to come, a histogram is one equity, so the groups are even steps of rank
        points, _ = holes.source.strengths(1)
        values, places = np.unique(points.label_hands(points.rows), return_inverse=True)
        return places * min(count, len(values)) // len(values)
    request = Request(game, holes.source.round, replace(job.settings, buckets=count))
    of_holes = Job(request, holes.source, job.runner)
    if holes.by_equity:
        found = cluster_strengths(
            Job(Request(game, request.round, EhsSettings("ehs", count)), holes.source, job.runner)
        )
    else:
        found = cluster_histograms(of_holes)
    return statistics_of(of_holes, found).numbers[found.labels]


def _run(job: Job[OchsSettings]) -> Bucketing:
    groups = job.runner.keep("opponent groups", partial(opponent_groups, job)).astype(np.uint8)
    vectors, one = job.source.against_groups(groups)
    found, centres = cluster_hands(job, vectors, metric="squared-l2", one=one)
    return replace(found, centres=centres[:, : int(groups.max()) + 1] / one, extras={"opponent_clusters": groups})


METHOD = Method(
    summary="groups hands by equity against kinds of opponent hand",
    settings=OchsSettings,
    needs=lambda request: request.costs.of_groups(request.settings.buckets, request.settings.opponent_clusters),
    run=_run,
    rounds="last",
    instead="ehs, emd or potential-emd",
    centre_kind="ochs",
)
