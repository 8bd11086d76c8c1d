"""With no solver: how evenly each round's buckets are filled, and how alike the hands of one bucket are."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import click
import numpy as np

from abstraction_cli.evaluation import distortion
from abstraction_cli.evaluation.approximation import measure_approximation
from abstraction_cli.evaluation.measure import BucketMeasure, flag
from abstraction_cli.evaluation.results import Block, Listing, Result, figure, of_kind
from abstraction_cli.features.files import Features
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate

DEFAULT_SAMPLES = 200_000
# An exact EMD takes longer than the square of the ways to deal a hand's next round, so each measure has a limit.
MAX_DEALS = 1000
MAX_APPROXIMATION_DEALS = 64
_CHEAP_PAIRS_TO_AN_EXACT_ONE = 10
_BLOCK_BUCKETS = 1 << 22


@dataclass(frozen=True, kw_only=True)
class RoundSummary(Result):
    measure = "buckets"
    is_in_first_release = True

    bins: int
    n_opponents: int | None = None
    round: str
    method: str
    n_buckets: int
    effective_buckets: float  # the number of equally likely buckets that would have the same entropy
    least_probability: float
    median_probability: float
    greatest_probability: float
    equity_error: Estimate
    emd: Estimate | None
    potential_emd: Estimate | None
    near_pairs: int | None = None
    greedy_error: Estimate | None = None
    distribution_aware_error: Estimate | None = None

    def rows(self) -> Iterator[tuple[str, str]]:
        names = "equity error", "EMD, bins", "potential-aware EMD, bins"
        for name, distance in zip(names, (self.equity_error, self.emd, self.potential_emd), strict=True):
            if distance:
                yield f"{self.round}: {name}", figure(distance, ".4f")


def _distances(
    bucket_map: BucketMap, features: Features, runner: Runner, *, samples: int, seed: int
) -> tuple[Estimate, Estimate | None, Estimate | None]:
    """The equity error, the EMD and the potential-aware EMD between two hands of one bucket, where they apply."""
    game, round_ = bucket_map.game, bucket_map.round
    is_last = round_ == game.last_round
    if bucket_map.n_buckets == bucket_map.indexer.size:  # lossless: the hands of a bucket differ only in their suits
        zero = Estimate(0.0, 0.0)
        return (zero, None, None) if is_last else (zero, zero, zero)
    pairs = distortion.pairs_within_buckets(bucket_map, samples, seed, runner)
    first, second = map(features.of_round(round_, runner).equities, pairs)
    # Half the mean square of a difference between two hands is the variance about their bucket's mean.
    variance = Estimate.of(np.square(first - second) / 2)
    error = math.sqrt(variance.mean)
    equity_error = Estimate(error, variance.margin / (2 * error) if error else 0.0)  # the slope of the square root
    if is_last:
        return equity_error, None, None
    emd = Estimate.of(distortion.last_round_emds(features, round_, pairs, runner))
    if game.deals(round_) > MAX_DEALS:
        return equity_error, emd, None
    few = samples // _CHEAP_PAIRS_TO_AN_EXACT_ONE
    potential_emds = distortion.potential_emds(features, round_, (pairs[0][:few], pairs[1][:few]), runner)
    return equity_error, emd, Estimate.of(potential_emds)


def _has_approximation_experiment(maps: MapFolder, round_: int, bins: int) -> bool:
    """Whether the round is one that the experiment of `approximation` applies to, and can afford."""
    following = maps.maps.get(round_ + 1)
    if following is None or (following.recipe.method, following.recipe.bins) != ("emd", bins):
        return False
    return maps.game.deals(round_) <= MAX_APPROXIMATION_DEALS and not has_merged_suits(maps.game)


@dataclass(frozen=True)
class Buckets(BucketMeasure):
    results = (RoundSummary,)
    if_not_asked = "--samples is for the measures with no solver; a sampled match takes --deals"
    is_asked = False  # it has no flag of its own, and runs when nothing else is asked for

    samples: int | None = flag(
        None,
        f"Random pairs of hands to measure in each round, when nothing is solved.  [default: {DEFAULT_SAMPLES}]",
        type=click.IntRange(100, 10**7),
        metavar="N",
    )

    def run(self, maps: MapFolder, features: Features, runner: Runner, *, seed: int) -> Iterator[RoundSummary]:
        samples = self.samples or DEFAULT_SAMPLES
        for round_ in maps.maps:
            bucket_map, near = maps.require(round_), None
            probabilities = bucket_map.probabilities
            blocks = np.array_split(probabilities, 1 + len(probabilities) // _BLOCK_BUCKETS)
            entropy = -sum(float((block * np.log(block)).sum(dtype=np.float64)) for block in blocks)
            equity_error, emd, potential_emd = _distances(bucket_map, features, runner, samples=samples, seed=seed)
            if _has_approximation_experiment(maps, round_, features.bins):
                near = measure_approximation(maps, features, round_, runner, hands=samples // 2 * 2, seed=seed)
            yield RoundSummary(
                build=str(maps.folder),
                game=maps.game,
                bins=features.bins,
                n_opponents=features.opponents if features.opponents > 1 else None,
                round=maps.game.round_names[round_],
                method=bucket_map.recipe.method,
                n_buckets=bucket_map.n_buckets,
                effective_buckets=math.exp(entropy),
                least_probability=float(probabilities.min()),
                median_probability=float(np.median(probabilities)),
                greatest_probability=float(probabilities.max()),
                equity_error=equity_error,
                emd=emd,
                potential_emd=potential_emd,
                near_pairs=near.pairs if near else None,
                greedy_error=near.greedy if near else None,
                distribution_aware_error=near.distribution_aware if near else None,
            )

    def tables(self, results: Sequence[Result]) -> Iterator[Block]:
        found = of_kind(results, RoundSummary)
        rounds = [each.round for each in found]
        found.sort(key=lambda each: rounds.index(each.round))
        distances, sizes, errors = [], [], []
        for each in found:
            names = {"round": each.round, "build": each.build}
            emds = {"EMD": figure(each.emd, ".3f"), "potential EMD": figure(each.potential_emd, ".3f")}
            distances.append({**names, "equity error": f"{each.equity_error.mean:.4f}", **emds})
            counts = {"buckets": f"{each.n_buckets:,}", "effective": f"{each.effective_buckets:,.0f}"}
            extremes = {"least p": f"{each.least_probability:.2g}", "most p": f"{each.greatest_probability:.2g}"}
            sizes.append({**names, "method": each.method, **counts, **extremes})
            if each.near_pairs:
                greedy, aware = figure(each.greedy_error, ".4f"), figure(each.distribution_aware_error, ".4f")
                errors.append({**names, "pairs": f"{each.near_pairs:,}", "greedy": greedy, "distribution-aware": aware})
        yield Listing("Distances between two hands of one bucket; lower is better.", distances)
        yield Listing("Sizes of the buckets, where p is a bucket's probability.", sizes)
        yield Listing("Relative error against the exact potential-aware EMD, for near hands.", errors)
        bins = " or ".join(sorted({str(each.bins) for each in found}))
        yield (
            f"An EMD (earth mover's distance) is in bins of equity, of which there are {bins}. Effective is the number "
            "of equally likely buckets with the same entropy."
        )
        for build, opponents in {each.build: each.n_opponents for each in found if each.n_opponents}.items():
            yield f"The equities of {build} are against {opponents} opponents, and compare only with the like."
