"""The solver of games with more than two seats: external-sampling Monte Carlo CFR, with linear weights.

An iteration is one deal, traversed once for each seat. The traverser tries all of its actions, and every other seat's
is drawn from its current strategy, which is also added to that seat's average. Changes are weighted by the iteration's
number. With more than two players CFR has no guarantee: its average need not come near any equilibrium, and an
equilibrium would not be safe from losing either. It is used because its strategies play well.

As in monte_carlo.py, a batch of deals all read the same regrets, and their changes are then added in order, which gives
the same result on any number of threads. In a small table the deals go one at a time, on one thread.
"""

import operator
from collections.abc import Callable
from functools import partial

import numpy as np

from abstraction_cli.betting.tree import tree_counts
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import multiway
from abstraction_cli.kernels.arrays import U16, U32, U64, Array
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.flat import Deals, FlatTable, table_cells
from abstraction_cli.solving.sampled.monte_carlo import LEAST_CELLS_FOR_BATCHES, apply_changes
from abstraction_cli.solving.sampled.multiway_tree import multiway_tree
from abstraction_cli.solving.sampled.solver import BATCH, SampledSolver, Step

_BATCHES_DEALT_AT_ONCE = 16
_DEALS_BLOCK = 1 << 13
_FIRST_ROOM = 1 << 12  # changes of a block; it is doubled whenever they do not fit
_BYTES_A_NODE = 400  # as Python objects, and as the names of the sequences when they are stored
_WORKING_BYTES = 10**8


class MultiwayCfr(SampledSolver):
    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        super().__init__(game, abstraction)
        self._regrets = FlatTable(game, abstraction)
        self._tree = multiway_tree(game)
        self._card_seed, self._action_seed = np.random.SeedSequence([seed, 0]).generate_state(2, np.uint64).tolist()
        self._traversals: dict[int, multiway.Traversal] = {}

    def regrets(self, seat: int) -> list[Array]:
        return self._regrets.plain[seat]

    def fill_regrets(self, tables_of_seat: Callable[[int], list[Array]]) -> None:
        self._regrets.fill(tables_of_seat)

    def _state(self) -> list[Array]:
        return [self._regrets.cells, self.average.cells]

    def _traversal(self, first_deal: int, *, least_room: int) -> multiway.Traversal:
        """The kernel for a block of each batch. It is kept, since its scratch space is large."""
        if first_deal not in self._traversals or self._traversals[first_deal].room < least_room:
            self._traversals[first_deal] = multiway.Traversal(
                self._tree, self._regrets.cells, rounds=len(self.game.rounds), room=least_room
            )
        return self._traversals[first_deal]

    def _learn_one_at_a_time(self, rows: U32, strengths: U16) -> None:
        # One seat's traversal changes a cell at most once.
        self._traversal(0, least_room=strengths.shape[1] * len(self._regrets.cells)).learn(
            seed=self._action_seed, first=self.iterations, rows=rows, strengths=strengths, average=self.average.cells
        )

    def _list_changes(self, rows: U32, strengths: U16, deals: slice) -> tuple[U64, U64]:
        room = _FIRST_ROOM
        while True:
            traversal = self._traversal(deals.start, least_room=room)
            first = self.iterations + deals.start
            if changes := traversal.list_changes(
                seed=self._action_seed, first=first, rows=rows[deals], strengths=strengths[deals]
            ):
                return changes
            room = 2 * traversal.room

    def _learn_together(self, rows: U32, strengths: U16, runner: Runner) -> None:
        """Threads list the changes of their deals. Then one thread applies the regrets', and another the average's."""
        block = -(-BATCH // (2 * runner.threads * multiway.DEALS_TOGETHER)) * multiway.DEALS_TOGETHER
        blocks = list(runner.map(partial(self._list_changes, rows, strengths), BATCH, block))
        apply_changes(blocks, self._state(), self.iterations + BATCH, runner)

    def _run_batch(self, rows: U32, strengths: U16, runner: Runner) -> None:
        if len(self._regrets.cells) < LEAST_CELLS_FOR_BATCHES:
            self._learn_one_at_a_time(rows, strengths)
        else:
            self._learn_together(rows, strengths, runner)
        self.iterations += BATCH

    def run_until(self, iterations: int, runner: Runner, step: Step = operator.call) -> None:
        def deal(block: slice) -> tuple[U32, U16]:
            numbers = slice(self.iterations + block.start, self.iterations + block.stop)
            deals = Deals.draw(self.game, self._card_seed, numbers)
            return self.average.rows(deals), deals.strengths

        while self.iterations < iterations:
            count = BATCH * min(_BATCHES_DEALT_AT_ONCE, -(-(iterations - self.iterations) // BATCH))
            for rows, strengths in list(runner.map(deal, count, _DEALS_BLOCK)):
                for start in range(0, len(rows), BATCH):
                    step(
                        partial(self._run_batch, rows[start : start + BATCH], strengths[start : start + BATCH], runner)
                    )


def multiway_bytes(game: Game, abstraction: CardAbstraction) -> int:
    """The memory of a solver beside its average: the regrets, the betting tree, and the deals with their changes."""
    nodes = sum(count * len(tree.nodes) for trees in tree_counts(game) for tree, count in trees)
    return 8 * table_cells(game, abstraction) + _BYTES_A_NODE * nodes + _WORKING_BYTES
