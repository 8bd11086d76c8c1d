"""The 16-bit regrets of a solver that keeps them as floats."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from abstraction_cli.betting.tree import action_counts
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I16, Array
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.regrets import numbers_of, scales_of
from abstraction_cli.solving.sampled.solver import SampledSolver


class FloatRegrets(SampledSolver):
    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int) -> None:
        super().__init__(game, abstraction, seed)
        self._given: dict[tuple[int, int], Array] = {}
        self._plain: dict[tuple[int, int], list[tuple[Array, F32]]] = {}

    @abstractmethod
    def regrets(self, seat: int) -> list[Array]:
        """A seat's regrets, as a table of [buckets, sequences] for each round. They must not be changed."""

    @abstractmethod
    def fill_regrets(self, tables_of_seat: Callable[[int], list[Array]]) -> None:
        """Take every seat's regrets from tables like those that `regrets` gives."""

    def _table_and_scales(self, seat: int, round_: int) -> tuple[Array, F32]:
        if (key := (seat, self.iterations)) not in self._plain:
            tables = enumerate(self.regrets(seat))
            self._plain = {key: [(each, scales_of(each, action_counts(self.game, seat, n))) for n, each in tables]}
        return self._plain[key][round_]

    def regret_scales(self, seat: int, round_: int) -> F32:
        return self._table_and_scales(seat, round_)[1]

    def regret_rows(self, seat: int, round_: int, buckets: slice) -> I16:
        table, scales = self._table_and_scales(seat, round_)
        return numbers_of(table[buckets], scales)

    def set_regret_scales(self, seat: int, round_: int, scales: F32) -> None:
        self._given[seat, round_] = np.tile(scales, (len(self.average.plain[seat][round_]), 1))

    def set_regret_rows(self, seat: int, round_: int, buckets: slice, rows: I16) -> None:
        self._given[seat, round_][buckets] *= rows
        is_last_table = (seat, round_) == (len(self.average.plain) - 1, self.game.last_round)
        if is_last_table and buckets.stop == len(self._given[seat, round_]):
            self.fill_regrets(lambda seat: [self._given.pop((seat, each)) for each in self.game.rounds])
