"""A round's fine buckets and how a solve played them, which is what `regret-merge` merges.

The last round's stage makes them for every round, since one solve serves them all. It keeps those of the earlier rounds
in its own map, where their stages find them.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from abstraction_cli.betting.round_trees import MAX_ACTIONS
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64, Array, Ints
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.methods.common.settings import MAX_BUCKETS, KMeansSettings, whole
from abstraction_cli.solving.sampled.play import RoundPlay
from abstraction_cli.solving.table_sizes import bucket_sizes, buckets_at_scale, scale_of

# By default the last round's fine buckets have this many information sets, which the default solve is long enough for.
_LAST_ROUND_SETS = 8_000_000
_MOST_LAST_ROUND_BUCKETS = 1 << 15
_LEAST_TIMES_FINER = 4
_MOST_LAST_ROUND_SETS = 64_000_000
_MOST_EARLIER_BUCKETS = 1 << 14  # more would take longer to cluster than to solve


@dataclass(frozen=True)
class FineSettings(KMeansSettings):
    fine_buckets: Annotated[
        int | None,
        whole(
            1,
            MAX_BUCKETS,
            "How many fine buckets the last round has in the solve, before they are merged.",
            rule="1,410 in limit hold'em, or four for each bucket if that is more",
            example=2000,
        ),
    ] = None
    fine_iterations: Annotated[int, whole(1, 10**12, "The iterations of the solve on the fine buckets.")] = 40_000_000


def fine_counts(game: Game, river: FineSettings) -> dict[int, int]:
    """The most fine buckets of each round that has some, given the last round's settings.

    The earlier rounds get theirs in the proportions that a budget would give them. The first round is solved
    unabstracted. If the default would make the solve too large to learn anything, no round has fine buckets.
    """
    costs = [size.information_sets for size in bucket_sizes(game)]
    usual = min(_MOST_LAST_ROUND_BUCKETS, _LAST_ROUND_SETS // max(costs[-1], 1))
    last = river.fine_buckets or max(usual, _LEAST_TIMES_FINER * river.buckets)
    if not river.fine_buckets and last * costs[-1] > _MOST_LAST_ROUND_SETS:
        return {}
    scale = scale_of(last, costs[-1])
    earlier = {
        round_: buckets_at_scale(scale, costs[round_], most=_MOST_EARLIER_BUCKETS) for round_ in game.rounds[1:-1]
    }
    return earlier | {game.last_round: last}


@dataclass(frozen=True)
class FineBuckets:
    labels: Ints  # [classes]: each one's fine bucket
    probabilities: F64  # [fine buckets]
    equities: F64  # [fine buckets, ranges]: their centres
    play: RoundPlay

    def datasets(self, round_name: str) -> dict[str, Array]:
        """As the last round's map keeps them."""
        arrays: dict[str, Array] = {
            "buckets": self.labels,
            "probability": self.probabilities,
            "centres": self.equities,
            "actions": self.play.n_actions.astype(np.uint8),
            "stakes": self.play.stakes,
            "strategy": self.play.strategy,
            "losses": self.play.losses,
        }
        return {f"fine_{round_name}_{name}": array for name, array in arrays.items()}

    @staticmethod
    def stored(river: BucketMap, round_: int, groups: tuple[int, ...]) -> "FineBuckets":
        """Read an earlier round's from the last round's map, and check them. `groups` are those of its index."""
        file, prefix = river.file, f"fine_{river.game.round_names[round_]}_"

        def amounts(name: str, *shape: int | None) -> Array:
            values = file.read(prefix + name, "f", shape)
            if not (np.isfinite(values) & (values >= 0)).all():
                raise file.damaged(f"/{prefix}{name} holds a value out of range")
            return values

        probabilities = amounts("probability", None)
        n_actions = file.read(f"{prefix}actions", "u", (None,)).astype(np.int64)
        if not (probabilities.all() and ((n_actions > 0) & (n_actions <= MAX_ACTIONS)).all()):
            raise file.damaged(f"/{prefix}probability or /{prefix}actions holds a value out of range")
        count, width = len(probabilities), int(n_actions.sum())
        return FineBuckets(
            file.read(f"{prefix}buckets", "u", (indexer_of(river.game, groups).size,), below=count),
            probabilities,
            amounts("centres", count, file.checked_shape("range_weights", "f", (None,))[0]),
            RoundPlay(
                n_actions,
                amounts("stakes", count, len(n_actions)),
                amounts("strategy", count, width),
                amounts("losses", count, width),
            ),
        )
