"""Section 4.2 of Ganzfried and Sandholm 2014: how close two cheap distances come to the exact potential-aware EMD.

Two random hands are each a sparse histogram over the next round's buckets. Of the pairs that are near under the exact
earth mover's distance (EMD), it takes the mean relative error of the paper's greedy EMD, and of the EMD between the
hands' histograms of final equity. Only near pairs count, because those are the ones that decide a clustering.
"""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.clustering.ground import Embedding, GroundMetric
from abstraction_cli.clustering.pair_costs import pair_costs
from abstraction_cli.clustering.sparse_histograms import SparseHistograms
from abstraction_cli.evaluation.distortion import last_round_emds
from abstraction_cli.features.files import Features
from abstraction_cli.games.children import children_of
from abstraction_cli.kernels.arrays import F64, I64, U16
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.next_round import next_round_buckets
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate

# The paper's threshold for "near": 3000 at a mass of 1081, over 50 bins.
NEAR_SHARE_OF_BINS = 3000 / 1081 / 50
_BLOCK_HANDS = 1 << 12


@dataclass(frozen=True)
class Approximation:
    """The number of near pairs, and each cheap distance's mean relative error over them."""

    pairs: int
    greedy: Estimate
    distribution_aware: Estimate


def _random_classes(features: Features, round_: int, count: int, seed: int) -> I64:
    """The classes of uniformly random hands, so each class is drawn in proportion to its number of hands."""
    prefix_sums = np.cumsum(features.multiplicities(round_), dtype=np.int64)
    hands = np.random.default_rng([seed, 42]).integers(prefix_sums[-1], size=count)
    return np.searchsorted(prefix_sums, hands, side="right")


def _paired_emds(
    histograms: SparseHistograms, seconds: I64, ground: GroundMetric, runner: Runner, *, exact: bool
) -> F64:
    """The EMD, in bins, to each of some histograms from the one before it. `seconds` are their numbers, rising."""
    pairs = np.searchsorted(seconds, np.arange(len(histograms) + 1)), seconds - 1
    costs: F64 = pair_costs(histograms, histograms, ground, exact=exact, pairs=pairs, runner=runner).astype(np.float64)
    return costs * (ground.unit / histograms.total)


def measure_approximation(
    maps: MapFolder, features: Features, round_: int, runner: Runner, *, hands: int, seed: int
) -> Approximation | None:
    """Measure `hands` / 2 random pairs of a round whose next round is `emd`. None if too few pairs are near."""
    following = next_round_buckets(maps, round_ + 1, features, runner)
    ground, next_buckets = following.ground, maps.require(round_ + 1).checked_buckets
    classes = _random_classes(features, round_, hands, seed)

    def sorted_next_buckets(rows: slice) -> U16:
        return np.sort(following.bin_of_bucket[next_buckets[children_of(maps.game, round_, classes[rows])]], axis=1)

    rows = np.concatenate(list(runner.map(sorted_next_buckets, hands, _BLOCK_HANDS)))
    histograms = SparseHistograms.of_rows(rows, runner)
    threshold = NEAR_SHARE_OF_BINS * features.bins
    # Hands 0 and 1 are a pair, then 2 and 3, and so on. A pair is known by its second hand.
    seconds = np.arange(1, hands, 2)
    # The embedding gives a cheap lower bound, which spares the exact EMD of most pairs that are far apart.
    embedding = Embedding(ground)
    vectors = embedding.of(histograms, runner)
    [radius] = embedding.radii(np.array([int(threshold / ground.unit * histograms.total) + 1]), histograms.total)
    seconds = seconds[np.abs(vectors[seconds] - vectors[seconds - 1]).sum(axis=1) <= radius]
    exact = _paired_emds(histograms, seconds, ground, runner, exact=True)
    near = (exact > 0) & (exact < threshold)  # an error relative to 0 has no meaning
    seconds, exact = seconds[near], exact[near]
    if len(seconds) < 2:
        return None
    greedy = _paired_emds(histograms, seconds, ground, runner, exact=False)
    distribution_aware = last_round_emds(features, round_, (classes[seconds - 1], classes[seconds]), runner)
    return Approximation(
        pairs=len(seconds),
        greedy=Estimate.of(np.abs(greedy / exact - 1)),
        distribution_aware=Estimate.of(np.abs(distribution_aware / exact - 1)),
    )
