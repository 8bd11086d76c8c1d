"""The table of solvers. `solve`, `evaluate`, `strategy` and the stored files know only those that are listed here."""

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import choice
from abstraction_cli.solving.exact.discounted_cfr import DiscountedCfr
from abstraction_cli.solving.exact.excessive_gap import ExcessiveGap
from abstraction_cli.solving.sampled.external_cfr import ExternalCfr
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr
from abstraction_cli.solving.solver import Solver

# Of solvers that share a name, a game gets the first that takes its number of seats. `strategy` prefers the exact
# solves in this order.
SOLVERS: list[type[Solver]] = [
    DiscountedCfr,
    ExcessiveGap,
    VectorCfr,
    ExternalCfr,
]

CFR, MONTE_CARLO = DiscountedCfr.name, VectorCfr.name  # the defaults, in a small game and in a large one


def solvers_by_name() -> dict[str, type[Solver]]:
    """One solver of each name, for what does not depend on the game."""
    return {solver.name: solver for solver in SOLVERS}


def name_of(short_name: str | None) -> str:
    """The name of the solver that --solver asks for."""
    names = {solver.short_name: solver.name for solver in SOLVERS}
    return names[choice("solver", short_name, names)] if short_name else CFR


def solver_for(name: str, game: Game) -> type[Solver]:
    """The solver of that name for a game."""
    seats = len(seats_of(game))
    for solver in SOLVERS:
        if solver.name == name and seats <= solver.most_seats:
            return solver
    solver = solvers_by_name()[name]
    raise InputError(f"{game.name} has {seats} players, and {solver.title} takes at most {solver.most_seats}")
