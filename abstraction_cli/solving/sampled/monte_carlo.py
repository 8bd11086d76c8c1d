"""External-sampling Monte Carlo CFR (Lanctot et al. 2009), with linear weights (Brown and Sandholm 2019).

It solves the blueprint of the range methods, whose buckets depend on its every bit. `solve` uses vector_cfr.py.

An iteration is one deal, traversed once for each seat. Its changes to the regrets and to the average strategy are
weighted by its number, so that the poor early iterations fade.

Departure: a batch of deals all read the same regrets, and their changes are then added in order. That is what makes
the result the same on any number of threads. In a small table a batch would visit each information set many times
over and learn little, so there the deals go one at a time, on one thread.
"""

import operator
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import F64, I8, U32, U64
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.checkpoints import Saver
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.flat import Deals, FlatTable, flat_tree

BATCH = 4096  # deals; a solve always ends on a whole batch
LEAST_CELLS_FOR_BATCHES = 1 << 17
_BATCHES_DEALT_AT_ONCE = 32
_DEALS_BLOCK = 1 << 14


def iteration_seconds(game: Game) -> float:
    """The rough time of one iteration on one core."""
    return 2e-6 + 1.5e-8 * flat_tree(game).most_changes


def apply_changes(blocks: list[tuple[U64, U64]], tables: list[F64], weight: float, runner: Runner) -> None:
    """Add each block's changes, in order, to the regrets and to the average. Each of the two tables gets one thread."""

    def apply(one_table: slice) -> None:
        for changes in blocks:
            sampling.apply(changes[one_table.start], weight, tables[one_table.start])

    runner.run(apply, len(tables), 1)


class MonteCarloCfr:
    """The solver's whole state is `iterations`, `regrets` and `average`, which is the strategy that it has found."""

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        self.game = game
        self.iterations = 0
        self.regrets = FlatTable(game, abstraction)
        self.average = FlatTable(game, abstraction)
        self._card_seed, self._action_seed = np.random.SeedSequence([seed, 0]).generate_state(2, np.uint64).tolist()
        self._tree = flat_tree(game)
        # Room for a batch's changes to the regrets, and to the average. Only pages that are written to take memory.
        self._changes = np.empty((2, BATCH, self._tree.most_changes), np.uint64)

    def _learn_one_at_a_time(self, rows: U32, showdowns: I8) -> None:
        sampling.Traversal(self._tree.nodes, self.regrets.cells).learn(
            seed=self._action_seed,
            first=self.iterations,
            rows=rows,
            showdowns=showdowns,
            scratch=self._changes.reshape(2, -1),
            average=self.average.cells,
        )

    def _learn_together(self, rows: U32, showdowns: I8, runner: Runner) -> None:
        """Threads list the changes of their deals. Then one thread applies the regrets', and another the average's."""

        def list_changes(deals: slice) -> tuple[U64, U64]:
            to_regrets, to_average = self._changes[0, deals].ravel(), self._changes[1, deals].ravel()
            regret_count, average_count = sampling.Traversal(self._tree.nodes, self.regrets.cells).list_changes(
                seed=self._action_seed,
                first=self.iterations + deals.start,
                rows=rows[deals],
                showdowns=showdowns[deals],
                regret_changes=to_regrets,
                average_changes=to_average,
            )
            return to_regrets[:regret_count], to_average[:average_count]

        blocks = list(runner.map(list_changes, BATCH, -(-BATCH // (2 * runner.threads))))
        apply_changes(blocks, [self.regrets.cells, self.average.cells], self.iterations + BATCH, runner)

    def _run_batch(self, rows: U32, showdowns: I8, runner: Runner) -> None:
        if len(self.regrets.cells) < LEAST_CELLS_FOR_BATCHES:
            self._learn_one_at_a_time(rows, showdowns)
        else:
            self._learn_together(rows, showdowns, runner)
        self.iterations += BATCH

    def saving(self, name: str, runner: Runner, more: Callable[[], list[F64]] = list) -> AbstractContextManager[Saver]:
        """Load the checkpoint of this name if there is one, and give the context in which new ones are kept.

        `more` gives the caller's own arrays that belong to the state at the current iteration.
        """

        def arrays() -> list[F64]:
            return [self.regrets.cells, self.average.cells, *more()]

        if saved := runner.checkpoints.load(name):
            self.iterations, saved_arrays = saved
            for own, stored in zip(arrays(), saved_arrays, strict=True):
                own[:] = stored
        return runner.checkpoints.saving(name, lambda: (self.iterations, arrays()))

    def run_until(
        self,
        iterations: int,
        runner: Runner,
        label: str = "",
        step: Callable[[Callable[[], None]], object] = operator.call,
    ) -> None:
        """Run whole batches until at least that many iterations are done in all.

        `step` is handed each batch as a function to call. A Saver's `step` keeps checkpoints between the batches.
        """

        def deal(block: slice) -> tuple[U32, I8]:
            numbers = slice(self.iterations + block.start, self.iterations + block.stop)
            deals = Deals.draw(self.game, self._card_seed, numbers)
            return self.regrets.rows(deals), deals.showdowns

        with runner.progress.task(label, max(0, iterations - self.iterations)) as advance:
            while self.iterations < iterations:
                batches_left = -(-(iterations - self.iterations) // BATCH)
                count = BATCH * min(_BATCHES_DEALT_AT_ONCE, batches_left)
                rows, showdowns = map(np.concatenate, zip(*runner.map(deal, count, _DEALS_BLOCK), strict=True))
                for start in range(0, count, BATCH):
                    batch = slice(start, start + BATCH)
                    step(partial(self._run_batch, rows[batch], showdowns[batch], runner))
                advance(count)
