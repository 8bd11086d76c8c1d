"""What the Monte Carlo solvers share: how they are run, stored and checkpointed."""

import operator
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I16, I64, Array
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.checkpoints import Saver
from abstraction_cli.runtime.phases import call_sizes
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.solver import Solver

BATCH = 4096  # iterations; a solve always ends on a whole batch

Step = Callable[[Callable[[], None]], object]


def step_lengths(longest: I64, batch: int) -> I64:
    """Cut each batch of size `batch` into equal steps, of the largest power of two within its entry of `longest`."""
    of_batches = 2 ** (np.frexp(longest)[1].astype(np.int64) - 1)
    return np.asarray(of_batches.repeat(batch // of_batches))


class SampledSolver(Solver):
    """A solver's whole state is `iterations`, its regrets, its `extra_state`, and `average`, the strategy found.

    regrets.py describes the regrets. A solver keeps them in a layout of its own, and exchanges them with a file in the
    plain one, a block of buckets at a time, so that there is never a second copy.
    """

    is_sampled = True

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        self.game = game
        self.iterations = 0
        self.average = FlatTable(game, abstraction)

    @staticmethod
    @abstractmethod
    def working_memory(game: Game, abstraction: CardAbstraction) -> int:
        """The bytes that it needs beside its average, its regrets and the betting tree."""

    @abstractmethod
    def regret_scales(self, seat: int, round_: int) -> F32:
        """[sequences]: the scale of each."""

    @abstractmethod
    def regret_rows(self, seat: int, round_: int, buckets: slice, level: int = 0) -> I16:
        """Some rows of numbers of a level's table. The next call must leave the array as it is."""

    @abstractmethod
    def set_regret_scales(self, seat: int, round_: int, scales: F32) -> None:
        """Take what `regret_scales` gave. It is called before that table's `set_regret_rows`."""

    @abstractmethod
    def set_regret_rows(self, seat: int, round_: int, buckets: slice, rows: I16, level: int = 0) -> None:
        """Take what `regret_rows` gave."""

    def extra_state(self) -> dict[str, Array]:
        """Any small arrays that it needs to go on, by name. They are contiguous, and always the same ones.

        Files and checkpoints hold them. Going on from a file that lacks one leaves it as a new solver has it.
        """
        return {}

    @abstractmethod
    def _state(self) -> list[Array]:
        """The arrays of its regrets and its average. They are contiguous, and always the same ones."""

    @abstractmethod
    def _run_batches(self, batches: int, runner: Runner) -> None:
        """Run that many batches after iteration `iterations`, and count them."""

    def run_until(self, iterations: int, runner: Runner, step: Step = operator.call) -> None:
        """Run whole batches until at least that many iterations are done in all.

        `step` is handed a few batches at a time, as a function to call. A Saver's `step` keeps checkpoints between.
        """
        for batches in call_sizes(-(-(iterations - self.iterations) // BATCH)):
            step(partial(self._run_batches, batches, runner))

    def saving(self, name: str, runner: Runner, more: Sequence[Array] = ()) -> AbstractContextManager[Saver]:
        """Load the checkpoint of this name if there is one, and give the context in which new ones are kept.

        `more` are the caller's own arrays that belong to the state.
        """
        arrays = [*self._state(), *self.extra_state().values(), *more]
        if saved := runner.checkpoints.load(name, into=arrays):
            self.iterations = saved[0]
        return runner.checkpoints.saving(name, lambda: (self.iterations, arrays))

    @contextmanager
    def stepping(self, iterations: int, runner: Runner, label: str, saver: Saver) -> Iterator[Step]:
        """Give a `step` for `run_until` that keeps checkpoints, and shows the progress towards `iterations`."""
        with runner.progress.task(label, max(0, iterations - self.iterations)) as advance:

            def step(run_batches: Callable[[], None]) -> None:
                before = self.iterations
                saver.step(run_batches)
                advance(self.iterations - before)

            yield step

    def run_through_checkpoints(self, iterations: int, runner: Runner, label: str) -> None:
        """`run_until`, with progress and checkpoints under the name `label`."""
        with self.saving(label, runner) as saver, self.stepping(iterations, runner, label, saver) as step:
            self.run_until(iterations, runner, step)
