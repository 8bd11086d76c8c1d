"""The excessive gap technique (Nesterov 2005), in sequence form as in Hoda, Gilpin, Pena and Sandholm 2010.

Each seat has a realization plan and a *smoothing*. Its *smoothed best response* maximises its winnings less the
smoothing times its distance from uniform play (see `treeplex`). The *excessive gap condition* is that the two seats'
smoothed best responses, net of those penalties, win at most 0 between them. While it holds, the duality gap is at most
in proportion to the smoothings. Each step shrinks the larger smoothing by a fraction, the *step size*, and moves both
realization plans so that the condition still holds. The abstractions must have perfect recall.

Departure from the papers: the step size is found by trial. It is halved until the condition holds, and grows a little
after each step that succeeds.
"""

from collections.abc import Mapping

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.exact.solver import ExactSolver
from abstraction_cli.solving.exact.tables import Tables, used_buckets
from abstraction_cli.solving.exact.traversal import Mode, Traversal
from abstraction_cli.solving.exact.treeplex import Treeplex

_FIRST_SMOOTHING = 1 / 64
_LARGEST_STEP = 0.5
_LEAST_STEP = 1e-9  # below it, only the rounding of the traversals decides whether the condition holds
_STEP_GROWTH = 1.05


def _mixed(old: F64, new: F64, step: float) -> F64:
    """(1 - step) * old + step * new, with no temporary array."""
    mixed = new - old
    mixed *= step
    mixed += old
    return mixed


class ExcessiveGap(ExactSolver):
    """Beside each seat's realization plan it keeps the payoffs of that seat's sequences against the other's.

    Those are linear in the other's realization plan, so when realization plans are mixed, payoffs are mixed alike with
    no traversal.
    """

    name, short_name, title = "excessive-gap", "egt", "the excessive gap technique"
    needs_perfect_recall = True

    def __init__(self, game: Game, abstractions: tuple[CardAbstraction, CardAbstraction]) -> None:
        super().__init__(game, abstractions)
        self._buckets = [used_buckets(game, abstraction) for abstraction in abstractions]
        self._treeplexes = [Treeplex(game, seat, self._buckets[seat]) for seat in (0, 1)]
        self._realizations = [np.zeros(treeplex.size) for treeplex in self._treeplexes]
        self._payoffs = [np.zeros(treeplex.size) for treeplex in self._treeplexes]
        self._smoothings = [0.0, 0.0]
        self._step_size = _LARGEST_STEP
        # Each seat's traversal plays uniformly, against whatever is put in the other seat's `_as_opponent`.
        self._as_opponent = [self._new_tables(seat) for seat in (0, 1)]
        self._traversals = [
            Traversal(Mode.MEASURE_REGRETS, self._new_tables(seat), self._as_opponent[1 - seat]) for seat in (0, 1)
        ]

    @staticmethod
    def bytes_a_cell(*, shares_rows: bool, store: bool) -> int:
        return 70

    @staticmethod
    def iteration_seconds(game: Game) -> float:
        return 4 * DiscountedCfr.iteration_seconds(game)

    def _new_tables(self, seat: int) -> Tables:
        return Tables(self.game, seat, self._buckets[seat])

    def _payoffs_against(self, seat: int, opponent_realization: F64, runner: Runner) -> F64:
        """The payoffs of a seat's sequences against a realization plan of the other seat.

        With perfect recall, any strategy's value is that of uniform play, plus the sum over sequences of its chance of
        playing the sequence times uniform play's regret for it. So those regrets serve as the payoffs, and the value of
        uniform play as the payoff of the empty sequence.
        """
        self._as_opponent[1 - seat].cells[:] = opponent_realization[:-1]
        payoffs = np.empty(self._treeplexes[seat].size)
        payoffs[-1] = self._traversals[seat].run(runner)
        payoffs[:-1] = self._traversals[seat].instant_regrets.cells
        return payoffs

    def _start(self, runner: Runner) -> None:
        """Find a pair of realization plans that meets the condition, doubling the smoothing until one does.

        The second seat responds to uniform play, and the first seat responds to that.
        """
        first, second = self._treeplexes
        against_uniform = self._payoffs_against(1, np.zeros(first.size), runner)
        smoothing = _FIRST_SMOOTHING
        while True:
            self._realizations[1] = second.smoothed_response(against_uniform, smoothing, runner).realization
            self._payoffs[0] = self._payoffs_against(0, self._realizations[1], runner)
            self._realizations[0], first_value = first.smoothed_response(self._payoffs[0], smoothing, runner)
            self._payoffs[1] = self._payoffs_against(1, self._realizations[0], runner)
            second_value = second.smoothed_response(self._payoffs[1], smoothing, runner).value
            if first_value + second_value <= smoothing * _LEAST_STEP:  # the condition, but for rounding
                self._smoothings = [smoothing, smoothing]
                return
            smoothing *= 2

    def _step(self, runner: Runner) -> None:
        """Shrink the smoothing of the seat whose smoothing is larger. With x for that seat and y for the other:

        1. Take x a step towards its smoothed best response, as a trial.
        2. Move y a step towards its smoothed best response to that trial.
        3. Move x, from where it was, a step towards its best response to the new y at the smaller smoothing. This is
           what Nesterov's proximal step from the response of 1 comes to.
        """
        x = 1 if self._smoothings[1] > self._smoothings[0] else 0
        y = 1 - x
        realizations, payoffs, smoothings = self._realizations, self._payoffs, self._smoothings
        respond_x, respond_y = self._treeplexes[x].smoothed_response, self._treeplexes[y].smoothed_response

        against_response = self._payoffs_against(y, respond_x(payoffs[x], smoothings[x], runner).realization, runner)
        while (step := self._step_size) >= _LEAST_STEP:
            y_target = respond_y(_mixed(payoffs[y], against_response, step), smoothings[y], runner).realization
            x_payoffs = _mixed(payoffs[x], self._payoffs_against(x, y_target, runner), step)
            x_smoothing = (1 - step) * smoothings[x]
            x_target, x_value = respond_x(x_payoffs, x_smoothing, runner)
            y_payoffs = _mixed(payoffs[y], self._payoffs_against(y, x_target, runner), step)
            if x_value + respond_y(y_payoffs, smoothings[y], runner).value <= 0:
                realizations[x] = _mixed(realizations[x], x_target, step)
                realizations[y] = _mixed(realizations[y], y_target, step)
                payoffs[x], payoffs[y] = x_payoffs, y_payoffs
                smoothings[x] = x_smoothing
                self._step_size = min(_LARGEST_STEP, step * _STEP_GROWTH)
                return
            self._step_size /= 2

    def iterate(self, runner: Runner) -> None:
        """Take one step. Once no step size keeps the condition, further iterations change nothing."""
        if not self.iterations:
            self._start(runner)
        if self._step_size >= _LEAST_STEP:
            self._step(runner)
        self.iterations += 1

    def gap(self, runner: Runner) -> float:
        """Half the duality gap: the mean over seats of what a best response within the abstraction gains."""
        values = [self._treeplexes[seat].best_response_value(self._payoffs[seat], runner) for seat in (0, 1)]
        return max(0.0, sum(values) / 2)

    def strategy(self, seat: int) -> Tables:
        """A copy of the seat's realization plan, which is the result of the solve."""
        tables = self._new_tables(seat)
        tables.cells[:] = self._realizations[seat][:-1]
        return tables

    def tables(self) -> dict[str, list[Tables]]:
        kinds = {"average": self._realizations, "payoffs": self._payoffs}
        return {
            kind: [Tables(self.game, seat, self._buckets[seat], cells[seat][:-1]) for seat in (0, 1)]
            for kind, cells in kinds.items()
        }

    def numbers(self) -> dict[str, float]:
        """The step size is stored as "share"."""
        numbers = {"share": self._step_size}
        for seat in (0, 1):
            numbers[f"smoothing{seat + 1}"] = self._smoothings[seat]
            numbers[f"payoff{seat + 1}"] = float(self._payoffs[seat][-1])
        return numbers

    def restore(self, numbers: Mapping[str, float]) -> None:
        self._step_size = numbers["share"]
        for seat in (0, 1):
            self._smoothings[seat] = numbers[f"smoothing{seat + 1}"]
            self._payoffs[seat][-1] = numbers[f"payoff{seat + 1}"]
