"""`expectation`: buckets by equity, with perfect recall. It is the abstraction of the poker program GS2.

Built as described in Andrew Gilpin and Tuomas Sandholm, "Expectation-Based Versus Potential-Aware Automated Abstraction
in Imperfect Information Games: An Experimental Comparison Using Poker", AAAI 2008.

The hands that follow from each bucket of the round before are clustered by their equity, into 1, 2, 3, ... clusters.
The round's buckets are then shared out among those parents so that the error over all hands is least.

Departures: each clustering is the exact optimum, not a run of k-means. The error is the squared distance, which is what
that optimum minimises.
"""

from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.maps.bucket_map import MapData
from abstraction_cli.methods.common.method import Job, Method
from abstraction_cli.methods.common.perfect_recall import Parents, line_points, ordered_groups, splitting_needs
from abstraction_cli.methods.common.settings import BucketSettings


def _run(job: Job[BucketSettings]) -> MapData:
    game = job.request.game
    parents = Parents(job, PotentialClasses(game, job.features.outcomes, kind="equity", runner=job.runner))
    scores = parents.scores
    points = parents.points(lambda _, classes, weights: line_points(scores[classes], weights), "equities")
    return parents.split(points, one=2 * game.showdowns(job.request.round))


METHOD = Method(
    summary="splits each earlier bucket by equity (perfect recall)",
    settings=BucketSettings,
    needs=splitting_needs,
    run=_run,
    reads_tables=True,
    groups=ordered_groups,
    remembers=True,
)
