"""Discounted CFR (Brown and Sandholm 2019), with alternating updates and the paper's parameters 3/2, 0 and 2.

It is counterfactual regret minimisation that forgets its early mistakes. After iteration t, positive regrets are
multiplied by t^1.5 / (t^1.5 + 1) and negative ones by 1/2, and that iteration's strategy counts t^2 times in the
average.

Each seat has its own card abstraction. Under imperfect recall nothing promises an equilibrium of the abstract game, but
the regret at each information set still falls to zero.

Departure from the paper: a large unabstracted seat that plays a bucketed one is only there to train it, and its own
average serves only to measure the gap. So after the first iterations that average is *thinned*: it takes in every third
iteration, at three times the weight, which spares a pass over its memory in the other two.
"""

import math

import numpy as np

from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction, unabstracted
from abstraction_cli.solving.exact.chunks import chunks_of
from abstraction_cli.solving.exact.hands import hands_of
from abstraction_cli.solving.exact.lanes import floats_per_bucket
from abstraction_cli.solving.exact.solver import ExactSolver
from abstraction_cli.solving.exact.tables import Tables, used_buckets
from abstraction_cli.solving.exact.traversal import Mode, Traversal, best_response_value, value_against

_LEAST_THINNED_CELLS = 1 << 24
_UNTHINNED_ITERATIONS = 30
_THINNING = 3


def unabstracted_cells(game: Game) -> int:
    """How many floats both seats' regrets take with no abstraction. An iteration's time is in proportion to that."""
    n_hands = (indexer_of(game, game.ordered_groups(round_)).size for round_ in game.rounds)
    return sum(count * floats for count, floats in zip(n_hands, floats_per_bucket(game), strict=True))


def _is_unabstracted(game: Game, abstraction: CardAbstraction) -> bool:
    """A lossless build does not count. It has a table of buckets, and its strategy is wanted for its own sake."""
    return all(buckets.table is None for buckets in abstraction) and abstraction == unabstracted(game)


class DiscountedCfr(ExactSolver):
    name, short_name, title = "discounted-cfr", "cfr", "discounted CFR"

    def __init__(self, game: Game, abstractions: tuple[CardAbstraction, CardAbstraction]) -> None:
        super().__init__(game, abstractions)
        first = used_buckets(game, abstractions[0])
        second = first if abstractions[1] is abstractions[0] else used_buckets(game, abstractions[1])
        self.regrets = [Tables(game, 0, first), Tables(game, 1, second)]
        self.averages = [Tables(game, 0, first), Tables(game, 1, second)]
        self._updates = [
            Traversal(Mode.UPDATE_REGRETS, self.regrets[s], self.regrets[1 - s], opponent_average=self.averages[1 - s])
            for s in (0, 1)
        ]
        sees_all = [_is_unabstracted(game, abstraction) for abstraction in abstractions]
        self._is_thinned = [
            sees_all[seat] and not sees_all[1 - seat] and self.averages[seat].cells.size >= _LEAST_THINNED_CELLS
            for seat in (0, 1)
        ]

    @staticmethod
    def bytes_a_cell(*, shares_rows: bool, store: bool) -> int:
        """A regret and an average; the summed changes of hands that share a bucket; and unpadded copies to write."""
        return 8 + 4 * shares_rows + 7 * store

    @staticmethod
    def iteration_seconds(game: Game) -> float:
        """Buckets do not shorten it, since every real hand is visited."""
        return 5e-5 + 4e-9 * unabstracted_cells(game)

    def iterate(self, runner: Runner) -> None:
        """Update each seat's regrets in turn, and with them the other seat's average."""
        self.iterations += 1
        power = self.iterations * math.sqrt(self.iterations)  # unlike pow, sqrt rounds alike on every machine
        keep_positive = power / (power + 1)
        for seat, update in enumerate(self._updates):
            weight = self._average_weight(1 - seat)
            update.run(runner, average_weight=weight, keep_positive=keep_positive, keep_negative=0.5)

    def _average_weight(self, seat: int) -> float:
        """How much this iteration counts in a seat's average."""
        weight = float(self.iterations * self.iterations)
        if not self._is_thinned[seat] or self.iterations <= _UNTHINNED_ITERATIONS:
            return weight
        return 0.0 if self.iterations % _THINNING else _THINNING * weight

    def strategy(self, seat: int) -> Tables:
        return self.averages[seat]

    def tables(self) -> dict[str, list[Tables]]:
        return {"regrets": self.regrets, "average": self.averages}

    def gap(self, runner: Runner) -> float:
        return (self.gain(0, runner) + self.gain(1, runner)) / 2

    def gain(self, seat: int, runner: Runner) -> float:
        """What the seat could still win a hand, within its own abstraction, by leaving its average strategy.

        With no abstraction that is what a best response gains. With one, a best response is NP-hard to find, and the
        gains of single changes stand in for it.
        """
        average, opponent = self.averages[seat], self.averages[1 - seat]
        if any(used.are_shared for used in average.buckets):
            return self._gain_from_single_changes(seat, runner)
        return max(0.0, best_response_value(opponent, runner) - value_against(average, opponent, runner))

    def _gain_from_single_changes(self, seat: int, runner: Runner) -> float:
        """The sum over information sets of the best action's regret, times how often the seat plays to that set."""
        average = self.averages[seat]
        measure = Traversal(Mode.MEASURE_REGRETS, average, self.averages[1 - seat])
        measure.run(runner)
        # A sequence's average has summed t^2 * the hand's probability * the seat's reach, over iterations and hands.
        # Dividing by the sums of the first two leaves the mean reach, and a set's reach is that of its actions
        # together.
        sum_of_squares = self.iterations * (self.iterations + 1) * (2 * self.iterations + 1) / 6
        total = 0.0
        for round_, (hands, chunks) in enumerate(zip(hands_of(self.game), chunks_of(self.game), strict=True)):
            at_full_reach = np.bincount(average.buckets[round_].of_hand, hands.probabilities)[:, None] * sum_of_squares
            regrets_by_chunk = measure.instant_regrets.weights[round_]
            for chunk, weights, regrets in zip(chunks, average.weights[round_], regrets_by_chunk, strict=True):
                for node in chunk.common_tree.nodes:
                    if node.actor == seat:
                        actions = slice(node.first_sequence, node.first_sequence + node.n_actions)
                        reaches = weights[:, actions].sum(axis=1) / at_full_reach
                        total += float((reaches * regrets[:, actions].max(axis=1, initial=0)).sum())
        return total
