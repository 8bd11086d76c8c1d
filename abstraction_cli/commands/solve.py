"""The `solve` command, and the flags that `evaluate` shares with it."""

from pathlib import Path

import click

from abstraction_cli.betting.rules import unit_of
from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.output import print_records
from abstraction_cli.commands.results import cautions
from abstraction_cli.commands.work import work_options
from abstraction_cli.errors import command_line
from abstraction_cli.inputs.toml_tables import number
from abstraction_cli.pipeline.play import cost_of_solving, solve_folder
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.solver import Solver
from abstraction_cli.solving.solvers import name_of, solvers_by_name
from abstraction_cli.strategies.sampled import DEFAULT_DEALS, DEFAULT_ITERATIONS, DEFAULT_MULTIWAY_DEALS
from abstraction_cli.strategies.solver_setup import SolveRequest
from abstraction_cli.strategies.solves import MAX_SAMPLES, Effort, SolveResult

DEALS = click.IntRange(100, MAX_SAMPLES)


def _described(solver: type[Solver]) -> str:
    needs = ", which needs buckets with perfect recall" if solver.needs_perfect_recall else ""
    return f"{solver.short_name} ({solver.title}{needs})"


iterations_option = click.option(
    "--iterations",
    type=click.IntRange(1, MAX_SAMPLES),
    metavar="N",
    help="Solve to N iterations in all, going on from a stored solve. A sampled solve rounds N up to a multiple of "
    "4096, and ends with a match that measures its progress (see --deals).  "
    f"[default: 300 to 5000 by the game's size, or {DEFAULT_ITERATIONS} if sampled]",
)
target_option = click.option(
    "--target",
    type=float,
    metavar="X",
    help="Stop an exact solve once a seat could gain only X more per hand, in thousandths of a big blind (mbb), or of "
    "an ante in a game with no blinds.",
)
solver_option = click.option(
    "--solver",
    metavar="S",
    help=f"The solver: {', '.join(map(_described, solvers_by_name().values()))}.  "
    "[default: cfr, or sampled in a large game]",
)


def checked_target(target: float | None) -> float | None:
    return None if target is None else number("--target", target, 1e-6, 1e9)


def describe_solve(result: SolveResult) -> str:
    found, (unit, size) = result.convergence, unit_of(result.game)
    head = f"Solve {result.solve.name}: {found.iterations:,} iterations"
    if not result.solve.is_sampled:
        return f"{head}, to a gap of {found.gap / size:.2f} {unit}."
    progress = f"{found.progress / size:+.2f} +- {found.progress_margin / size:.2f} {unit}"
    return (
        f"{head}.\nAgainst its own strategy of iteration {found.earlier_iterations:,}, it wins\n"
        f"{progress} per hand. That falls to 0 as it converges."
    ) + "".join(f"\n{each}" for each in cautions(result.game))


def print_cost(cost: Record, lines: list[str], work: Work) -> None:
    if work.as_json:
        print_records([cost], as_json=True)
    else:
        print(*lines, sep="\n")


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--sampled", is_flag=True, help="Use Monte Carlo CFR even in a game that could be solved exactly.")
@iterations_option
@target_option
@solver_option
@click.option(
    "--asymmetric",
    is_flag=True,
    help="Solve each seat against an opponent who sees its real cards. For the exact solver only.",
)
@click.option(
    "--deals",
    type=DEALS,
    metavar="N",
    help="Deals of the match in which a sampled solve plays its earlier self, to measure its progress. Implies "
    f"--sampled.  [default: {DEFAULT_DEALS}, or {DEFAULT_MULTIWAY_DEALS} with more than two players]",
)
@work_options
def solve(
    *,
    folder: Path,
    sampled: bool,
    iterations: int | None,
    target: float | None,
    solver: str | None,
    asymmetric: bool,
    deals: int | None,
    work: Work,
) -> None:
    """Solve the game on a build's buckets, and store the strategy.

    A small game, such as Leduc or Rhode Island, is solved exactly. A large one, such as hold'em, or one of more than
    two players is solved by Monte Carlo CFR, where an iteration is one sampled deal and each --seed is a solve of its
    own. The strategy is stored in DIR, where `abstraction strategy` shows it and `abstraction evaluate` reuses it. Run
    again with more --iterations to go on from it.

    \b
    Examples:
      abstraction solve out/leduc
      abstraction solve out/holdem --iterations 40000000
    """
    effort = Effort(
        iterations=iterations,
        target=checked_target(target),
        seed=work.seed or 0,
        reuse=not work.force,
        for_the_file=True,
    )
    request = SolveRequest(effort=effort, asymmetric=asymmetric, solver=name_of(solver), sampled=sampled, deals=deals)
    if work.dry_run:
        cost = cost_of_solving(folder, request, work)
        print_cost(cost._asdict(), [cost.describe()], work)
        return
    result = solve_folder(folder, request, work)
    if work.as_json:
        head = {"build": str(folder), "game": result.game.name, "files": result.solve.files}
        print_records([head | result.to_json()], as_json=True)
        return
    print(describe_solve(result))
    print("Stored in:", ", ".join(str(folder / file) for file in result.solve.files))
    print("See it with:", command_line("strategy", folder, "--solve", result.solve.name))
