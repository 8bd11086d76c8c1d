"""A league's standings: each build's mean winnings against all of the others, and its rank by those."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from abstraction_cli.evaluation.players import Pair
from abstraction_cli.solving.estimate import Estimate


@dataclass(frozen=True)
class Standing:
    winnings: Estimate
    rank: int  # from 1; builds with equal winnings share a rank


def _mean_winnings(folder: Path, by_seed: Mapping[Pair, Sequence[Estimate]]) -> Estimate:
    """One seed's matches share their deals, so their errors may agree, and their margins are simply averaged."""
    own = [
        results if pair.build == folder else [-each for each in results]
        for pair, results in by_seed.items()
        if folder in pair
    ]
    means = [
        Estimate(math.fsum(each.mean for each in seed) / len(own), math.fsum(each.margin for each in seed) / len(own))
        for seed in zip(*own, strict=True)
    ]
    return Estimate.over_seeds(means)


def standings(folders: Sequence[Path], by_seed: Mapping[Pair, Sequence[Estimate]]) -> dict[Path, Standing]:
    """From each pair's winnings with each seed. An exact result is one seed's, with no margin."""
    means = {folder: _mean_winnings(folder, by_seed) for folder in folders}
    return {
        folder: Standing(own, 1 + sum(other.mean > own.mean for other in means.values()))
        for folder, own in means.items()
    }
