"""What every solver says about itself, so that commands and stored files can find it in `solvers.SOLVERS`.

A solver is a subclass of `exact.solver.ExactSolver`, which visits every deal, or of `sampled.solver.SampledSolver`.
"""

from abc import ABC
from typing import ClassVar

from abstraction_cli.games.rules import Game


class Solver(ABC):
    """A solve in progress."""

    name: ClassVar[str]  # in JSON and inside stored files
    short_name: ClassVar[str]  # for --solver and --solve, and in the names of files
    title: ClassVar[str]  # for people
    is_sampled: ClassVar[bool]
    most_seats: ClassVar[int] = 2
    needs_perfect_recall: ClassVar[bool] = False

    game: Game
    iterations: int
