"""External-sampling Monte Carlo CFR (Lanctot et al. 2009), with linear weights (Brown and Sandholm 2019).

An iteration is one deal, traversed once for each seat. The traverser tries all of its actions, and every other seat's
is drawn from its current strategy, which is also added to that seat's average. Changes are weighted by the iteration's
number, so that the poor early iterations fade.

It solves games of more than two seats. There CFR has no guarantee: its average need not come near any equilibrium, and
an equilibrium would not be safe from losing either. It is used because its strategies play well. With two seats `solve`
uses vector_cfr.py, and this solves the blueprint of the range methods.

Departures: an all-in is valued over several runouts. And the iterations of a *step* all read the same regrets, and
their changes are then added in order, which makes the result the same on any number of threads. Steps are short while
the solve is young, and in a small table, where a long one would meet each information set many times over.
"""

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.tree import action_counts
from abstraction_cli.games.rules import MAX_SEATS, Game
from abstraction_cli.kernels.arrays import F32, I16, I64, Array, sums_before
from abstraction_cli.kernels.external_sampling import ITERATIONS_A_TASK, PADDING, Sampler
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.phases import run_phases
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.dealer import Dealer
from abstraction_cli.solving.sampled.flat_tree import actions_visited, flat_tree
from abstraction_cli.solving.sampled.solver import BATCH, SampledSolver, step_lengths

_SHORTEST_STEP = 16  # iterations
CELLS_AN_ITERATION = 32  # of a step, at the least
LEAST_STEPS = 64  # a step is at most about this fraction of the iterations so far
_BYTES_A_CHANGE = 16


class ExternalCfr(SampledSolver):
    name, short_name, title = "monte-carlo-cfr", "sampled", "Monte Carlo CFR"
    most_seats = MAX_SEATS

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        assert not any(each.levels for each in abstraction)
        super().__init__(game, abstraction, seed)
        buckets, sequences = np.array([each.shape for rounds in self.average.layouts for each in rounds], np.int64).T
        self._shapes = np.stack([self.average.starts.ravel(), sums_before(sequences), buckets, sequences], axis=1)
        self._numbers = np.zeros(len(self.average.cells) + PADDING, np.int16)
        self._scales = np.zeros(sequences.sum(), np.float32)
        counts = np.concatenate([action_counts(game, seat, each) for seat in seats_of(game) for each in game.rounds])
        card_seed, action_seed, rounding_seed = np.random.SeedSequence([seed, 0]).generate_state(3, np.uint64).tolist()
        self._sampler = Sampler(
            flat_tree(game),
            Dealer(game, abstraction, card_seed),
            shapes=self._shapes,
            action_counts=counts.repeat(counts),
            most_actions=counts.max(initial=0),
            scales=self._scales,
            regrets=self._numbers,
            average=self.average.cells,
            action_seed=action_seed,
            rounding_seed=rounding_seed,
        )

    @staticmethod
    def working_memory(game: Game, abstraction: CardAbstraction) -> int:
        return _BYTES_A_CHANGE * BATCH * actions_visited(game)

    def regret_scales(self, seat: int, round_: int) -> F32:
        _, first, _, sequences = self._shapes[seat * len(self.game.rounds) + round_]
        return self._scales[first : first + sequences]

    def regret_rows(self, seat: int, round_: int, buckets: slice, level: int = 0) -> I16:
        first, _, count, sequences = self._shapes[seat * len(self.game.rounds) + round_]
        return self._numbers[first : first + count * sequences].reshape(count, sequences)[buckets]

    def set_regret_scales(self, seat: int, round_: int, scales: F32) -> None:
        self.regret_scales(seat, round_)[:] = scales

    def set_regret_rows(self, seat: int, round_: int, buckets: slice, rows: I16, level: int = 0) -> None:
        self.regret_rows(seat, round_, buckets)[:] = rows

    def _state(self) -> list[Array]:
        return [self._numbers, self._scales, self.average.cells]

    def _steps(self, batches: int) -> I64:
        """[steps, 3]: the steps of the next batches, as the kernel takes them."""
        firsts = self.iterations + BATCH * np.arange(batches)
        longest = np.minimum(firsts // LEAST_STEPS, len(self._numbers) // CELLS_AN_ITERATION)
        lengths = step_lengths(longest.clip(_SHORTEST_STEP, BATCH), BATCH)
        tasks = -(-lengths // ITERATIONS_A_TASK)
        return np.stack([self.iterations + sums_before(lengths), lengths, tasks], axis=1)

    def _run_batches(self, batches: int, runner: Runner) -> None:
        steps = self._steps(batches)
        run_phases(runner, lambda queue, _: self._sampler.work(queue, steps), steps[:, 2].repeat(2))
        self.iterations += batches * BATCH
