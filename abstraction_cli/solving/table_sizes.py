"""How large a solver's tables are for given numbers of buckets, and the buckets that make the best use of a size.

An *information set* is a bucket and a decision. So a bucket costs as many information sets as its round has decisions:
in limit hold'em 70 on the flop, 630 on the turn and 5,670 on the river.

What a round loses in play by having only K buckets is taken to fall as 1/sqrt(K), and to be the same in every round
with as many. docs/results.md says how rough that is. The sum of those losses is least, for a given size, when one
more information set gains as much in any round, which is when K^3 * cost^2 is the same in all of them. That common
value is called the *scale* here. It is worked out in whole numbers, so that every machine chooses the same buckets.
"""

import bisect
from typing import NamedTuple

from abstraction_cli.betting.counting import RoundSize, count_rounds
from abstraction_cli.betting.tree import round_betting
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, Ints

# The sizes that are reported, and budgets by default, are of a solver with a regret and an average as 64-bit floats.
BYTES_AN_ACTION = 16
SOLVE_BYTES = 7  # what a sampled solve takes for an action: 4 for its average, 2 for its regret, 1 to measure progress


class SolverSize(NamedTuple):
    information_sets: int
    memory: int  # bytes

    def times(self, buckets: int) -> "SolverSize":
        return SolverSize(self.information_sets * buckets, self.memory * buckets)


class Prices(NamedTuple):
    """What a budget pays for each. It counts either information sets or bytes, so one of the two is 0."""

    information_set: int
    action: int

    def of(self, size: SolverSize) -> int:
        return self.information_set * size.information_sets + self.action * (size.memory // BYTES_AN_ACTION)


def size_of_a_bucket(size: RoundSize) -> SolverSize:
    return SolverSize(size.decisions, size.actions * BYTES_AN_ACTION)


def bucket_sizes(game: Game) -> list[SolverSize]:
    """What one bucket of each round adds, for all the seats together."""
    return [size_of_a_bucket(each) for each in count_rounds(game)]


def history_sizes(game: Game, round_: int) -> tuple[I64, I64]:
    """The decisions and the actions that each of a round's histories has."""
    betting = round_betting(game, round_)
    decisions = betting.different.in_each_tree(betting.different.rows["actions"] > 0)
    return decisions[betting.tree_of], betting.different.sequence_counts.sum(axis=1)[betting.tree_of]


def size_by_history(game: Game, round_: int, buckets: Ints) -> SolverSize:
    """That of a round whose histories have those numbers of buckets."""
    decisions, actions = history_sizes(game, round_)
    return SolverSize(int(decisions @ buckets), int(actions @ buckets) * BYTES_AN_ACTION)


def scale_of(buckets: int, cost: int) -> int:
    """The scale at which a round has that many buckets, if each has that cost."""
    return buckets**3 * max(cost, 1) ** 2


def buckets_at_scale(scale: int, cost: int, *, most: int) -> int:
    """The inverse of `scale_of`, rounded down, and kept from 1 to `most`."""
    return max(1, bisect.bisect_right(range(1, most + 1), scale, key=lambda buckets: scale_of(buckets, cost)))
