"""The short solve that says how much is at stake in each line of play."""

from abstraction_cli.betting.counting import count_rounds
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.methods.common.blueprint import COARSE_BUCKETS, coarse_abstraction
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.reach import RoundReach, reach_by_round
from abstraction_cli.solving.sampled.timing import ShortSolve
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr

_ITERATIONS_AN_ACTION = 500
# An opponent may leave the lines that the solve plays. So a line also counts as reached this often by either seat.
OFF_PATH = 0.03


def tree_actions(game: Game) -> int:
    return sum(each.actions for each in count_rounds(game))


def survey_solve(game: Game, most_iterations: int) -> ShortSolve:
    iterations = min(most_iterations, _ITERATIONS_AN_ACTION * tree_actions(game))
    return ShortSolve(VectorCfr, game, (COARSE_BUCKETS,) * len(game.rounds), iterations)


def surveyed(
    game: Game, what: str, *, tables: list[U8], seed: int, iterations: int, runner: Runner
) -> list[RoundReach]:
    """`tables` are those of a blueprint's buckets. `what` is for the progress bar."""
    # `solve` draws its deals from the seed itself, so it never meets these.
    solver = VectorCfr(game, coarse_abstraction(game, tables), seed + (1 << 63))
    solver.run_through_checkpoints(survey_solve(game, iterations).iterations, runner, f"solving for {what}")
    return list(reach_by_round(solver.average))


def stake_of(pot: int, first: float, second: float) -> float:
    """Of a line with that pot, which the two seats play to with those probabilities."""
    return pot * (first * second + OFF_PATH * (first + second) / 2)
