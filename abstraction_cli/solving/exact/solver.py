"""What the exact solvers share: how they are run, measured and stored."""

from abc import abstractmethod
from collections.abc import Mapping

from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.exact.tables import Tables
from abstraction_cli.solving.solver import Solver


class ExactSolver(Solver):
    """A solve of a two-player game, with a card abstraction for each seat.

    Its whole state is `iterations`, `tables` and `numbers`, which are what files and checkpoints hold.
    """

    is_sampled = False

    def __init__(self, game: Game, abstractions: tuple[CardAbstraction, CardAbstraction]) -> None:
        self.game = game
        self.iterations = 0

    @staticmethod
    @abstractmethod
    def bytes_a_cell(*, shares_rows: bool, store: bool) -> int:
        """Its peak memory for each bucket and sequence, if hands share buckets, and if its file is to be written."""

    @staticmethod
    @abstractmethod
    def iteration_seconds(game: Game) -> float:
        """The rough time of one iteration on one core."""

    @abstractmethod
    def iterate(self, runner: Runner) -> None:
        """Run one iteration, and count it."""

    @abstractmethod
    def gap(self, runner: Runner) -> float:
        """How far the solve is from converged: the mean of what the two seats could still gain, in chips a hand."""

    @abstractmethod
    def strategy(self, seat: int) -> Tables:
        """A seat's part of the result."""

    @abstractmethod
    def tables(self) -> dict[str, list[Tables]]:
        """Each seat's tables by their stored names, with the result as "average". Writing to them restores them."""

    def numbers(self) -> dict[str, float]:
        """The rest of the state, by its stored names."""
        return {}

    def restore(self, numbers: Mapping[str, float]) -> None:
        """Take back what `numbers` gave."""
