"""`potential-l2`: potential-aware buckets with perfect recall. It is the abstraction of the poker program GS3.

From Andrew Gilpin, Tuomas Sandholm and Troels Bjerre Sorensen, "Potential-Aware Automated Abstraction of Sequential
Games, and Holistic Equilibrium Analysis of Texas Hold'em Poker", AAAI 2007; and Andrew Gilpin and Tuomas Sandholm,
"Expectation-Based Versus Potential-Aware Automated Abstraction in Imperfect Information Games: An Experimental
Comparison Using Poker", AAAI 2008.

A hand is described by its histogram over clusters of the next round, and histograms are compared under L2. With perfect
recall the next round's real buckets depend on this round's, so they cannot be used. Instead, for each bucket of the
round before, a *bottom-up pass* makes temporary clusters of the hands that it leads to, from the last round back to
this one. The budget is then shared out as in `expectation`.

Departures: errors are squared distances. Each count of clusters starts from the centres of the count before. The
temporary clusters are made finer if they tell too few hands apart to fill the budget.
"""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np

from abstraction_cli.clustering.cumulative import whole_mass_of
from abstraction_cli.clustering.distinct import merge_equal_rows
from abstraction_cli.clustering.splitting import LineGroup, VectorGroup
from abstraction_cli.clustering.tiles import as_rows
from abstraction_cli.clustering.vectors import VectorSpace, cluster_vectors
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import I16, I64, Ints
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.method import Job, Method
from abstraction_cli.methods.common.perfect_recall import (
    ParentPoints,
    Parents,
    line_points,
    ordered_groups,
    splitting_needs,
)
from abstraction_cli.methods.common.settings import KMeansSettings, one_of, whole
from abstraction_cli.runtime.blocks import Runner

MAX_TEMPORARY_CLUSTERS = 256
_BLOCK_CHILDREN = 1 << 22


@dataclass(frozen=True)
class PotentialL2Settings(KMeansSettings):
    showdown: Annotated[
        str, one_of(("win-lose-draw", "equity"), "What describes a hand of the last round: win-lose-draw or equity.")
    ] = "win-lose-draw"
    temporary_clusters: Annotated[
        int | None,
        whole(
            2,
            MAX_TEMPORARY_CLUSTERS,
            "How many clusters of the next round a hand's histogram is taken over, from 2 to "
            f"{MAX_TEMPORARY_CLUSTERS}.",
            rule="this round's buckets per parent bucket",
            example=10,
        ),
    ] = None


def _scaled(counts: Ints, total: int) -> I16:
    """Histograms of mass `total` as vectors."""
    return as_rows((counts.astype(np.int64) * whole_mass_of(total) + total // 2) // total)


@dataclass(frozen=True)
class BottomUp:
    """What the bottom-up passes of one round need. Hands are taken by outcome class (see `winrate_classes`).

    Each list has an item for each round from this one to the one before the last, so it is indexed by depth.
    """

    settings: PotentialL2Settings
    children: list[Ints]  # [rows, deals]: the next round's outcome class after each deal
    row_of_class: list[I64]  # each outcome class's row of `children`
    counts: list[int]  # how many outcome classes the next round has
    showdowns: I64  # [the last round's classes, 3]: wins, losses and draws
    runner: Runner

    @property
    def one(self) -> int:
        """The coordinate that stands for a whole mass, or for an equity of 1, in this round's points."""
        if self.children:
            return whole_mass_of(self.children[0].shape[1])
        total = int(self.showdowns[0].sum())
        return 2 * total if self.settings.showdown == "equity" else whole_mass_of(total)

    def points(self, parent: int, classes: Ints, weights: I64, *, clusters: int, depth: int = 0) -> ParentPoints:
        """The points to cluster for some weighted classes, which are `depth` rounds after the round being built.

        The round after them gets up to `clusters` temporary clusters, and each later round half as many.
        """
        if depth < len(self.children):
            rows = self._histograms(parent, classes, weights, clusters=clusters, depth=depth)
        elif self.settings.showdown == "equity":
            return line_points(self.showdowns[classes] @ np.array([2, 0, 1]), weights)
        else:
            rows = _scaled(self.showdowns[classes], int(self.showdowns[0].sum()))
        rows, weights, places = merge_equal_rows(rows, weights)
        return VectorGroup(rows.copy(), weights, self.settings.schedule, parent), places

    def _histograms(self, parent: int, classes: Ints, weights: I64, *, clusters: int, depth: int) -> I16:
        """Cluster the next round's classes that these lead to, and return each one's histogram over those clusters."""
        children, own_rows = self.children[depth], self.row_of_class[depth][classes]
        block = _BLOCK_CHILDREN // children.shape[1]
        sums = np.zeros(self.counts[depth], np.int64)  # the weight that reaches each class of the next round
        self.runner.inside_block().run(
            lambda rows: pairing.spread_weights(children, own_rows[rows], weights[rows], sums), len(own_rows), block
        )
        reached = np.flatnonzero(sums)
        group, places = self.points(parent, reached, sums[reached], clusters=max(2, -(-clusters // 2)), depth=depth + 1)
        count = min(clusters, len(group.weights))
        labels = np.zeros(len(sums), np.uint8)
        if isinstance(group, VectorGroup):
            space = VectorSpace(group.rows, group.weights, self.runner, metric="squared-l2")
            labels[reached] = cluster_vectors(space, count, self.settings.schedule, "").labels[places]
        else:
            assert isinstance(group, LineGroup)
            labels[reached] = group.labels(count, None, self.runner)[places]

        def tally(rows: slice) -> I16:
            counts = np.zeros((rows.stop - rows.start, count), np.int32)
            pairing.count_labels(children, own_rows[rows], labels, counts)
            return _scaled(counts, children.shape[1])

        return np.concatenate(list(self.runner.map(tally, len(own_rows), block)))


def _bottom_up(job: Job[PotentialL2Settings], potential: PotentialClasses, runner: Runner) -> BottomUp:
    game = job.request.game
    rounds = range(job.request.round, game.last_round)
    wins, draws = potential.classes(game.last_round).outcomes.T
    return BottomUp(
        settings=job.request.settings,
        children=[potential.child_lists(round_).children for round_ in rounds],
        row_of_class=[potential.classes(round_).child_lists for round_ in rounds],
        counts=[potential.classes(round_ + 1).count for round_ in rounds],
        showdowns=np.stack([wins, game.opponent_holes - wins - draws, draws], axis=1),
        runner=runner,
    )


def _run(job: Job[PotentialL2Settings]) -> MapData:
    settings = job.request.settings
    potential = PotentialClasses(job.request.game, job.features.outcomes, kind="outcome", runner=job.runner)
    parents = Parents(job, potential)
    if parents.classes <= settings.buckets and settings.showdown != "equity":
        return parents.one_bucket_each()  # the passes would find this, given a temporary cluster for every class
    passes = _bottom_up(job, potential, job.runner.inside_block() if parents.count > 1 else job.runner)
    clusters = settings.temporary_clusters or max(2, -(-settings.buckets // parents.count))
    while True:  # double the temporary clusters until there are enough distinct points, unless the user fixed them
        clusters = min(clusters, MAX_TEMPORARY_CLUSTERS)
        points = parents.points(partial(passes.points, clusters=clusters), f"bottom-up passes of {clusters} clusters")
        enough = sum(len(group.weights) for group, _ in points) >= settings.buckets
        if enough or not passes.children or settings.temporary_clusters or clusters == MAX_TEMPORARY_CLUSTERS:
            return parents.split(points, one=passes.one)
        clusters *= 2


METHOD = Method(
    summary="splits each earlier bucket by potential (perfect recall)",
    settings=PotentialL2Settings,
    needs=splitting_needs,
    run=_run,
    reads_tables=True,
    groups=ordered_groups,
    remembers=True,
)
