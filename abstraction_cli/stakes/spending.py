"""What a config asks of the survey, and the survey's whole work: first the tree, and then each history's buckets."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from abstraction_cli.betting.tree import counted_rounds
from abstraction_cli.games.rules import Game, digest_of
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.reach import RoundReach
from abstraction_cli.solving.table_sizes import BYTES_AN_ACTION, Prices, SolverSize, bucket_sizes
from abstraction_cli.stakes.file import Choices
from abstraction_cli.stakes.levels import buckets_within, history_costs, history_stakes, level_sizes
from abstraction_cli.stakes.sizes import chosen_tree, least_tree, with_menu
from abstraction_cli.stakes.survey import surveyed, tree_actions

MOST_ACTIONS = 2_000_000  # of a tree that is surveyed
# A chosen tree has this many actions for the square root of those in the solver's table. So a budget that is four times
# as large gives twice the tree and twice the buckets. The number was chosen by matches in `holdem-100bb`.
_WIDTH = 11
_LEAST_MEAN_BUCKETS = 16


@dataclass(frozen=True, kw_only=True)
class Spending:
    game: Game
    chooses_sizes: bool
    amount: int  # the budget
    prices: Prices
    flat: dict[int, int]  # the fewest buckets of each round that has no levels
    most: dict[int, int]  # the most buckets of each round that goes by stake
    seed: int
    iterations: int  # the most of each solve

    @property
    def least_game(self) -> Game:
        return least_tree(self.game) if self.chooses_sizes else self.game

    @property
    def surveyed_game(self) -> Game:
        """With the menu if sizes are to be chosen, or with just its own if the menu's tree is too large."""
        if not self.chooses_sizes:
            return self.game
        widened = with_menu(self.game)
        return widened if tree_actions(widened) <= MOST_ACTIONS else with_menu(self.game, widens=False)

    def digest(self, inputs: object) -> str:
        return digest_of([vars(self) | {"game": self.game.to_table()}, inputs])

    def fewest_buckets(self) -> list[int]:
        return [self.flat.get(each) or level_sizes(self.most[each])[-1] for each in self.game.rounds]

    def least_cost(self, game: Game) -> int:
        return sum(
            self.prices.of(each.times(n)) for each, n in zip(bucket_sizes(game), self.fewest_buckets(), strict=True)
        )

    def _tree_cost(self) -> int:
        """The most that one bucket in every round is to cost."""
        rounds = counted_rounds(self.least_game)
        actions = sum(each.actions for each in rounds)
        of_tree = self.prices.of(SolverSize(sum(each.decisions for each in rounds), BYTES_AN_ACTION * actions))
        by_width = _WIDTH * math.isqrt(self.amount * of_tree // max(actions, 1))
        return min(by_width, self.amount // _LEAST_MEAN_BUCKETS)

    def _tree(self, survey_of: Callable[[Game, str], list[RoundReach]]) -> Game:
        """The widest that is wanted, or a narrower one if that has no room for the fewest buckets."""
        survey, most = survey_of(self.surveyed_game, "the menu of bet sizes"), self._tree_cost()
        while self.least_cost(game := chosen_tree(self.least_game, survey, self.prices, most)) > self.amount:
            most = most * 3 // 4
        return game

    def choices(self, coarse_tables: list[U8], runner: Runner) -> Choices:
        """`coarse_tables` are the buckets to solve on. The least game must be within the budget."""
        survey_of = partial(surveyed, tables=coarse_tables, seed=self.seed, iterations=self.iterations, runner=runner)
        game = runner.keep("tree", partial(self._tree, survey_of)) if self.chooses_sizes else self.game
        if not self.most:
            return Choices(game, {})
        survey, sizes = survey_of(game, "the stakes"), bucket_sizes(game)
        buckets = buckets_within(
            self.amount - sum(self.prices.of(sizes[round_].times(count)) for round_, count in self.flat.items()),
            [np.array(level_sizes(most)) for most in self.most.values()],
            [history_costs(game, round_, self.prices) for round_ in self.most],
            [history_stakes(game, round_, survey[round_]) for round_ in self.most],
        )
        return Choices(game, dict(zip(self.most, buckets, strict=True)))
