"""The `solve` command, and the flags that `evaluate` shares with it."""

from pathlib import Path

import click

from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.output import print_records
from abstraction_cli.commands.results import NO_EQUILIBRIUM
from abstraction_cli.commands.work import work_options
from abstraction_cli.errors import command_line
from abstraction_cli.inputs.toml_tables import choice, number
from abstraction_cli.pipeline.play import cost_of_solving, solve_folder
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.records import Record
from abstraction_cli.strategies.sampled import DEFAULT_DEALS, DEFAULT_ITERATIONS, DEFAULT_MULTIWAY_DEALS
from abstraction_cli.strategies.solver_setup import SolveRequest, describe_cost
from abstraction_cli.strategies.solves import MAX_SAMPLES, MONTE_CARLO, Effort

DEALS = click.IntRange(100, MAX_SAMPLES)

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
    help="The exact solver: cfr (discounted CFR), or egt (the excessive gap technique, which needs buckets with "
    "perfect recall).  [default: cfr]",
)


def checked_target(target: float | None) -> float | None:
    return None if target is None else number("--target", target, 1e-6, 1e9)


def is_egt(solver: str | None) -> bool:
    return choice("solver", solver or "cfr", ("cfr", "egt")) == "egt"


def describe_solve(record: Record) -> str:
    """How far a solve went, in a line, from the fields of `strategies.stored.solve_record`."""
    head = f"Solve {record['solve']}: {record['iterations']:,} iterations"
    if record["solver"] != MONTE_CARLO:
        return f"{head}, to a gap of {record['gap_milli']:.2f} {record['unit']}."
    earlier = record["earlier_iterations"]
    progress = f"{record['progress_milli']:+.2f} +- {record['progress_margin_milli']:.2f} {record['unit']}"
    return (
        f"{head}.\nAgainst its own strategy of iteration {earlier:,}, it wins\n"
        f"{progress} per hand. That falls to 0 as it converges."
    ) + (f"\n{NO_EQUILIBRIUM}" if record["seats"] > 2 else "")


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
    request = SolveRequest(effort=effort, asymmetric=asymmetric, egt=is_egt(solver), sampled=sampled, deals=deals)
    if work.dry_run:
        cost = cost_of_solving(folder, request, work)
        print_cost(cost, [describe_cost(cost)], work)
        return
    record = solve_folder(folder, request, work)
    if work.as_json:
        print_records([record], as_json=True)
        return
    print(describe_solve(record))
    print("Stored in:", ", ".join(str(folder / file) for file in record["files"]))
    print("See it with:", command_line("strategy", folder, "--solve", record["solve"]))
