"""Merge a round's fine buckets into fewer, so that the hands which share a strategy lose little by it.

A merged bucket's centre is a strategy. At each decision, a fine bucket that had to play it would pay three costs, each
times the chips that the fine bucket has at stake there:

- **Regret:** what the centre's actions lose beside the fine bucket's best action. This is the loss against the solve's
  own opponent.
- **Balance:** the squared distance between the two strategies. Where two actions are equally good, regret does not
  care which is played, but an opponent who adapts would punish a range that bluffs too much on some boards.
- **Likeness:** the squared distance between their equities against the ranges. The regrets are sampled, so where a
  fine bucket was rarely dealt, this keeps it among similar hands.

The first two are together a squared distance to one target, which is the fine bucket's strategy with each action
lowered in proportion to its loss. So this is the k-means of clustering/weighted_parts.py, a part for each decision.
"""

import numpy as np

from abstraction_cli.clustering.weighted_parts import WeightedParts, cluster_parts
from abstraction_cli.kernels.arrays import F64, narrowest
from abstraction_cli.methods.common.fine_buckets import FineBuckets
from abstraction_cli.methods.common.method import Bucketing, Job
from abstraction_cli.methods.common.settings import KMeansSettings

# The weights of the costs beside regret's. They were chosen on Rhode Island hold'em. A change to any of these three
# would change users' buckets.
BALANCE = 0.02
LIKENESS = 0.1
# A fine bucket counts as coming to every decision this much more, beside the average bucket. So it has a say at the
# decisions that it would come to if the merged strategy differed from its own.
OFF_PATH_SHARE = 0.02


def _points(fine: FineBuckets, range_weights: F64) -> tuple[WeightedParts, float]:
    """The fine buckets as points, and the chips that a cost of 1 stands for."""
    play, dealt = fine.play, fine.probabilities[:, None]
    of_decisions = np.cumsum(play.stakes, axis=0, dtype=np.float64)[-1]  # cumsum adds in one order on every CPU
    stakes = play.stakes + OFF_PATH_SHARE * dealt * of_decisions
    # If no decision of the round is ever reached, only likeness counts.
    of_buckets = np.cumsum(stakes, axis=1)[:, -1:] if stakes.size else dealt
    chips = float(np.cumsum(of_buckets)[-1])
    weights = np.hstack([LIKENESS * of_buckets, BALANCE * stakes]) / chips
    # loss . centre + BALANCE * |centre - strategy|^2 is BALANCE * |centre - target|^2, and a constant.
    targets = play.strategy - play.losses / np.float32(2 * BALANCE)
    equities = (fine.equities * np.sqrt(range_weights)).astype(np.float32)
    sizes = np.concatenate([[len(range_weights)], play.n_actions])
    return WeightedParts(sizes, weights.astype(np.float32), np.hstack([equities, targets])), chips


def merged(job: Job[KMeansSettings], fine: FineBuckets, range_weights: F64) -> Bucketing:
    """The round's buckets. Their stored centres are mean equities against the ranges, and their costs are in chips."""
    settings = job.request.settings
    points, chips = _points(fine, range_weights)
    found = cluster_parts(points, settings.buckets, settings.schedule, job.runner, f"{job.request.round_name}: merging")
    count = len(found.centres)
    sums = [np.bincount(found.labels, fine.probabilities * equities) for equities in fine.equities.T]
    centres = np.stack(sums, axis=1) / np.bincount(found.labels, fine.probabilities)[:, None]
    return Bucketing(
        job.runner.take(found.labels.astype(narrowest(count - 1)), fine.labels),
        count,
        centres=centres.clip(max=1),
        costs=tuple(cost * chips for cost in found.costs),
        extras={"range_weights": range_weights},
    )
