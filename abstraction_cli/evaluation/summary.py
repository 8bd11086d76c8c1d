"""One round's measures that need no solver: how evenly its buckets are filled, and how alike the hands of one are."""

import math
from typing import NamedTuple

import numpy as np

from abstraction_cli.evaluation import distortion
from abstraction_cli.evaluation.approximation import measure_approximation
from abstraction_cli.features.files import Features
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.estimate import Estimate

# An exact EMD takes longer than the square of the ways to deal a hand's next round, so each measure has a limit.
MAX_DEALS = 1000
MAX_APPROXIMATION_DEALS = 64
_CHEAP_PAIRS_TO_AN_EXACT_ONE = 10
_BLOCK_BUCKETS = 1 << 22


class _Distances(NamedTuple):
    """Between two hands of one bucket. The fields are named as in the record, and are None where they do not apply."""

    equity_error: Estimate
    emd: Estimate | None = None
    potential_emd: Estimate | None = None


def _with_margin(name: str, estimate: Estimate | None) -> Record:
    return {name: estimate.mean if estimate else None, f"{name}_margin": estimate.margin if estimate else None}


def _balance(bucket_map: BucketMap) -> Record:
    """`effective_buckets` is the number of equally likely buckets that would have the same entropy."""
    probabilities = bucket_map.probabilities
    blocks = np.array_split(probabilities, 1 + len(probabilities) // _BLOCK_BUCKETS)
    entropy = -sum(float((block * np.log(block)).sum(dtype=np.float64)) for block in blocks)
    return {
        "n_buckets": bucket_map.n_buckets,
        "effective_buckets": math.exp(entropy),
        "least_probability": float(probabilities.min()),
        "median_probability": float(np.median(probabilities)),
        "greatest_probability": float(probabilities.max()),
    }


def _distances(bucket_map: BucketMap, features: Features, runner: Runner, *, samples: int, seed: int) -> _Distances:
    game, round_ = bucket_map.game, bucket_map.round
    is_last = round_ == game.last_round
    if bucket_map.n_buckets == bucket_map.indexer.size:  # lossless: the hands of a bucket differ only in their suits
        zero = Estimate(0.0, 0.0)
        return _Distances(zero) if is_last else _Distances(zero, zero, zero)
    pairs = distortion.pairs_within_buckets(bucket_map, samples, seed, runner)
    first, second = map(features.of_round(round_, runner).equities, pairs)
    # Half the mean square of a difference between two hands is the variance about their bucket's mean.
    variance = Estimate.of(np.square(first - second) / 2)
    error = math.sqrt(variance.mean)
    equity_error = Estimate(error, variance.margin / (2 * error) if error else 0.0)  # the slope of the square root
    if is_last:
        return _Distances(equity_error)
    emd = Estimate.of(distortion.last_round_emds(features, round_, pairs, runner))
    if game.deals(round_) > MAX_DEALS:
        return _Distances(equity_error, emd)
    few = samples // _CHEAP_PAIRS_TO_AN_EXACT_ONE
    potential_emds = distortion.potential_emds(features, round_, (pairs[0][:few], pairs[1][:few]), runner)
    return _Distances(equity_error, emd, Estimate.of(potential_emds))


def _has_approximation_experiment(maps: MapFolder, round_: int, bins: int) -> bool:
    """Whether the round is one that the experiment of `approximation` applies to, and can afford."""
    following = maps.maps.get(round_ + 1)
    if following is None or (following.recipe.method, following.recipe.bins) != ("emd", bins):
        return False
    return maps.game.deals(round_) <= MAX_APPROXIMATION_DEALS and not has_merged_suits(maps.game)


def summarise_round(
    maps: MapFolder, features: Features, round_: int, runner: Runner, *, samples: int, seed: int
) -> Record:
    """The round's record, from `samples` random pairs of hands. docs/evaluation.md lists its keys."""
    bucket_map = maps.require(round_)
    record = {"round": maps.game.round_names[round_], "method": bucket_map.recipe.method, **_balance(bucket_map)}
    for name, estimate in _distances(bucket_map, features, runner, samples=samples, seed=seed)._asdict().items():
        record |= _with_margin(name, estimate)
    if _has_approximation_experiment(maps, round_, features.bins):
        found = measure_approximation(maps, features, round_, runner, hands=samples // 2 * 2, seed=seed)
        if found:
            record["near_pairs"] = found.pairs
            record |= _with_margin("greedy_error", found.greedy)
            record |= _with_margin("distribution_aware_error", found.distribution_aware)
    return record
