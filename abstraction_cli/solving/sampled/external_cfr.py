"""External-sampling Monte Carlo CFR (Lanctot et al. 2009), with linear weights (Brown and Sandholm 2019).

An iteration is one deal, traversed once for each seat. The traverser tries all of its actions, and every other seat's
is drawn from its current strategy, which is also added to that seat's average. Changes are weighted by the iteration's
number, so that the poor early iterations fade.

It solves games of more than two seats. There CFR has no guarantee: its average need not come near any equilibrium, and
an equilibrium would not be safe from losing either. It is used because its strategies play well. With two seats `solve`
uses vector_cfr.py, and this solves the blueprint of the range methods, whose buckets depend on its every bit.

Departure: a batch of deals all read the same regrets, and their changes are then added in order. That is what makes
the result the same on any number of threads. In a small table a batch would visit each information set many times
over and learn little, so there the deals go one at a time, on one thread.
"""

import operator
from collections.abc import Callable
from functools import partial

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.games.rules import MAX_SEATS, Game
from abstraction_cli.kernels.arrays import I64, U16, Array
from abstraction_cli.kernels.external_sampling import Traversal
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.flat import Deals, FlatTable
from abstraction_cli.solving.sampled.flat_tree import actions_visited, flat_tree
from abstraction_cli.solving.sampled.float_regrets import FloatRegrets
from abstraction_cli.solving.sampled.solver import BATCH, Step

LEAST_CELLS_FOR_BATCHES = 1 << 17
_BATCHES_DEALT_AT_ONCE = 16
_DEALS_BLOCK = 1 << 13
_DEALS_BYTES = 10**8
_BYTES_A_CHANGE = 16


class ExternalCfr(FloatRegrets):
    name, short_name, title = "monte-carlo-cfr", "sampled", "Monte Carlo CFR"
    most_seats = MAX_SEATS

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        super().__init__(game, abstraction, seed)
        self._regrets = FlatTable(game, abstraction, np.float64)
        self._tree = flat_tree(game)
        self._card_seed, self._action_seed = np.random.SeedSequence([seed, 0]).generate_state(2, np.uint64).tolist()
        self._traversals: dict[int, Traversal] = {}

    @staticmethod
    def working_memory(game: Game, abstraction: CardAbstraction) -> int:
        """The deals, and the most changes that a batch of them can list."""
        return _DEALS_BYTES + _BYTES_A_CHANGE * BATCH * actions_visited(game)

    @staticmethod
    def iteration_seconds(game: Game) -> float:
        seats = len(seats_of(game))
        if seats == 2:
            return 2e-6 + 1.5e-8 * actions_visited(game)
        return max(2e-7 * seats * len(game.rounds) ** 2, 2e-9 * actions_visited(game))  # most seats soon fold

    def regrets(self, seat: int) -> list[Array]:
        return self._regrets.plain[seat]

    def fill_regrets(self, tables_of_seat: Callable[[int], list[Array]]) -> None:
        self._regrets.fill(tables_of_seat)

    def _state(self) -> list[Array]:
        return [self._regrets.cells, self.average.cells]

    def _traversal(self, first_deal: int) -> Traversal:
        """The kernel for one block of each batch. It is kept, since its lists of changes are large."""
        if first_deal not in self._traversals:
            self._traversals[first_deal] = Traversal(
                self._tree, self._regrets.cells, self.average.cells, seed=self._action_seed
            )
        return self._traversals[first_deal]

    def _learn_together(self, rows: I64, strengths: U16, runner: Runner) -> None:
        """Threads list the changes of their deals. Then one thread applies the regrets', and another the average's."""

        def list_changes(deals: slice) -> Traversal:
            traversal = self._traversal(deals.start)
            traversal.list_changes(first=self.iterations + deals.start, rows=rows[deals], strengths=strengths[deals])
            return traversal

        def apply(table: slice) -> None:
            for traversal in blocks:
                traversal.apply(table.start, self.iterations + BATCH)

        blocks = list(runner.map(list_changes, BATCH, -(-BATCH // (2 * runner.threads))))
        runner.run(apply, 2, 1)

    def _run_batch(self, rows: I64, strengths: U16, runner: Runner) -> None:
        if len(self._regrets.cells) < LEAST_CELLS_FOR_BATCHES:
            self._traversal(0).learn(first=self.iterations, rows=rows, strengths=strengths)
        else:
            self._learn_together(rows, strengths, runner)
        self.iterations += BATCH

    def run_until(self, iterations: int, runner: Runner, step: Step = operator.call) -> None:
        def deal(block: slice) -> tuple[I64, U16]:
            numbers = slice(self.iterations + block.start, self.iterations + block.stop)
            deals = Deals.draw(self.game, self._card_seed, numbers)
            return self.average.rows(deals), deals.strengths

        while self.iterations < iterations:
            count = BATCH * min(_BATCHES_DEALT_AT_ONCE, -(-(iterations - self.iterations) // BATCH))
            for rows, strengths in list(runner.map(deal, count, _DEALS_BLOCK)):
                for start in range(0, len(rows), BATCH):
                    batch = slice(start, start + BATCH)
                    step(partial(self._run_batch, rows[batch], strengths[batch], runner))
