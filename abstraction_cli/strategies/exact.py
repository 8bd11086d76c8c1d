"""Solve a small game by one of the exact solvers, going on from a stored solve."""

from abstraction_cli.betting.tree import tree_counts
from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Game
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.card_abstraction import CardAbstraction, unabstracted
from abstraction_cli.solving.exact.discounted_cfr import unabstracted_cells
from abstraction_cli.solving.exact.lanes import LANES, floats_per_bucket
from abstraction_cli.solving.exact.solver import ExactSolver
from abstraction_cli.solving.exact.tables import Tables, used_buckets
from abstraction_cli.solving.exact.treeplex import parent_buckets
from abstraction_cli.solving.solvers import CFR, solver_for
from abstraction_cli.solving.strategy import SeatStrategy, Strategy
from abstraction_cli.strategies.builds import Build
from abstraction_cli.strategies.iterating import run_solver
from abstraction_cli.strategies.solves import AbstractGame, Convergence, Effort, Solution, Solve
from abstraction_cli.strategies.strategy_file import StrategyFile, stored_convergence

MAX_ITERATIONS = 1_000_000  # beyond this, a 32-bit average stops taking in new iterations

# The terms of the memory estimate, in bytes. A cell is one weight of one table.
_TRAVERSAL_CELL = 32  # reach probabilities and values, for each hand and each history of the next round
_LAST_ROUND_HAND = 400
_BASE_MEMORY = 9 * 10**7


def exact_solver(name: str, game: Game) -> type[ExactSolver]:
    solver = solver_for(name, game)
    assert issubclass(solver, ExactSolver)
    return solver


def _cells_of_both_seats(game: Game, abstraction: CardAbstraction) -> int:
    return sum(each.count * width for each, width in zip(abstraction, floats_per_bucket(game), strict=True))


def memory_needed(
    game: Game, abstractions: tuple[CardAbstraction, CardAbstraction], *, solver: str = CFR, store: bool = True
) -> int:
    """The peak bytes of one solve, with each seat on its own abstraction."""
    real = unabstracted(game)
    tables = 0
    for abstraction in abstractions:
        shares_rows = any(own.count < each.count for own, each in zip(abstraction, real, strict=True))
        cell = exact_solver(solver, game).bytes_a_cell(shares_rows=shares_rows, store=store)
        tables += cell * _cells_of_both_seats(game, abstraction) // 2
    later_histories = (sum(count for _, count in trees) + LANES for trees in tree_counts(game)[1:])
    traversals = sum(each.count * count for each, count in zip(real, later_histories, strict=False))
    return tables + _TRAVERSAL_CELL * traversals + _LAST_ROUND_HAND * real[-1].count + _BASE_MEMORY


def kept_memory(game: Game, abstraction: CardAbstraction) -> int:
    """The bytes of a solved strategy, which is held while others are solved."""
    return 4 * _cells_of_both_seats(game, abstraction)


def default_iterations(game: Game) -> int:
    """Fewer in a larger game, where each takes longer."""
    return max(300, min(5000, 10**10 // max(1, unabstracted_cells(game))))


def check_perfect_recall(build: Build, title: str) -> None:
    """Refuse, for the solver of that title, a build in which a seat forgets what its earlier bucket was."""
    rows, names = used_buckets(build.game, build.abstraction), build.game.round_names
    for round_ in build.game.rounds[1:]:
        if parent_buckets(build.game, rows, round_) is None:
            raise InputError(
                f"{title} needs perfect recall, and {build.folder} forgets: one of its "
                f"{names[round_]} buckets holds hands of two {names[round_ - 1]} buckets. Use --solver cfr, or build "
                "with expectation or potential-l2"
            )


def _solution(solved: AbstractGame, tables: list[Tables], convergence: Convergence) -> Solution:
    return Solution(Strategy(solved.game, map(SeatStrategy.of_exact, solved.abstractions, tables)), convergence)


def _restore(solver: ExactSolver, file: StrategyFile) -> None:
    solver.iterations = file.iterations
    solver.restore({name: file.stored.attribute(name, float) for name in solver.numbers()})
    for kind, seats in solver.tables().items():
        for seat, tables in enumerate(seats):
            tables.fill(file.read(kind, seat))


def _solve_game(solved: AbstractGame, effort: Effort, runner: Runner) -> Solution:
    game, file = solved.game, StrategyFile(solved, effort)
    asked = effort.iterations or (MAX_ITERATIONS if effort.target else max(file.iterations, default_iterations(game)))
    wanted = file.iterations_to_reach(asked, runner.progress)
    if file.is_usable(wanted):
        stored = stored_convergence(file.stored)
        if stored.iterations == wanted or (effort.target and stored.gap <= effort.target):
            file.say_reused(runner.progress)
            averages = [
                Tables(game, seat, used_buckets(game, abstraction)).fill(file.read("average", seat))
                for seat, abstraction in enumerate(solved.abstractions)
            ]
            return _solution(solved, averages, stored)
    first, second = solved.abstractions
    solver = exact_solver(solved.solver, game)(game, (first, second))
    if file.is_usable(wanted):
        _restore(solver, file)
    with file.solving(runner):
        gap = run_solver(solver, runner, most=wanted, target=effort.target, label=str(solved.path))
        if file.should_store(solver.iterations):
            file.write(
                {kind: [seat.to_plain() for seat in seats] for kind, seats in solver.tables().items()},
                {"iterations": solver.iterations, "gap": gap, **solver.numbers()},
                runner.progress,
            )
    averages = [solver.strategy(0), solver.strategy(1)]
    return _solution(solved, averages, Convergence(iterations=solver.iterations, gap=gap))


def solve_exactly(build: Build, solve: Solve, effort: Effort, runner: Runner) -> Solution:
    """Run one of the exact kinds of solve, or reuse what is stored of it."""
    games = solve.abstract_games(build)
    if not solve.asymmetric:
        return _solve_game(games[0], effort, runner)

    def bucketed_seat(seat: int) -> tuple[SeatStrategy, Convergence]:
        """The unabstracted opponent's tables are large, and are let go before the next run."""
        solution = _solve_game(games[seat], effort, runner)
        return solution.strategy.seats[seat], solution.convergence

    first, first_run = bucketed_seat(0)
    second, second_run = bucketed_seat(1)
    return Solution(Strategy(build.game, (first, second)), Convergence.of_two_seats(first_run, second_run))
