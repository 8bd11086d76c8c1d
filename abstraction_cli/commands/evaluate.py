"""The `evaluate` command. Its measures, and their flags, come from the table in `evaluation.measures`."""

import contextlib
import sys
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import click

from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.output import print_records
from abstraction_cli.commands.results import csv_of, print_results
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.solve import (
    DEALS,
    checked_target,
    iterations_option,
    print_cost,
    solver_option,
    target_option,
)
from abstraction_cli.commands.work import stage_options
from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.contest import DEFAULT_MAX_ITERATIONS, Questions
from abstraction_cli.evaluation.measure import flag_name
from abstraction_cli.evaluation.measures import MEASURES, questions_of
from abstraction_cli.evaluation.results import to_json
from abstraction_cli.pipeline.play import cost_of_playing, evaluate_folders
from abstraction_cli.pipeline.survey import check_survey, plan_survey
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.outputs import check_target, writing
from abstraction_cli.solving.solvers import name_of
from abstraction_cli.strategies.sampled import DEFAULT_DEALS, DEFAULT_MULTIWAY_DEALS
from abstraction_cli.strategies.solves import MAX_SAMPLES, Effort


def _print_costs(questions: Questions, work: Work) -> None:
    if questions.of_buckets:
        check_survey(questions.folders)
        for folder in questions.folders:
            carry_out(folder, partial(plan_survey, folder, work.features), work)
    if questions.in_play:
        print_cost(*cost_of_playing(questions, work), work)


def _answer(questions: Questions, work: Work, csv: str | None) -> None:
    """JSON lines come as each result is known, and tables at the end."""
    results = []
    with contextlib.closing(evaluate_folders(questions, work)) as coming:  # lets go of the folders if printing fails
        for result in coming:
            results.append(result)
            if work.as_json:
                print_records([to_json(result)], as_json=True, flush=True)
    if csv == "-":
        sys.stdout.buffer.write(csv_of(results))
        return
    if not work.as_json:
        print_results(questions.measures, results)
    if csv:
        with writing(Path(csv)) as stream:
            stream.write(csv_of(results))


@click.command(
    params=[click.Option([flag_name(each.name)], **each.metadata) for kind in MEASURES for each in fields(kind)]
)
@click.argument("folders", nargs=-1, required=True, type=PATH, metavar="DIR...")
@click.option(
    "--asymmetric",
    is_flag=True,
    help="As --exploitability, but solve each seat against an opponent who sees its real cards. This is the fairer "
    "way to rank builds.",
)
@click.option(
    "--stored",
    is_flag=True,
    help="Measure the stored solves as they are, whatever their lengths, and solve nothing. A league takes the seeds "
    "that all of its builds have.",
)
@iterations_option
@click.option(
    "--max-iterations",
    type=click.IntRange(1, MAX_SAMPLES),
    metavar="N",
    help="Without --iterations, a sampled match doubles its solves until its verdict holds, but not beyond N. Implies "
    f"--sampled.  [default: {DEFAULT_MAX_ITERATIONS}]",
)
@target_option
@solver_option
@click.option("--sampled", is_flag=True, help="Solve and play on sampled deals, even in a small game.")
@click.option(
    "--deals",
    type=DEALS,
    metavar="N",
    help="Deals of a sampled match or of --lbr, each played from every seat. Implies --sampled.  "
    f"[default: {DEFAULT_DEALS}, or {DEFAULT_MULTIWAY_DEALS} with more than two players; doubled with the solves if a "
    "verdict needs more]",
)
@click.option("--no-store", is_flag=True, help="Keep no results, strategies or checkpoints.")
@click.option("--csv", metavar="FILE", help="Also write the results as CSV, a row for each. - prints that alone.")
@stage_options
def evaluate(
    *,
    iterations: int | None,
    target: float | None,
    solver: str | None,
    no_store: bool,
    csv: str | None,
    work: Work,
    **flags: Any,
) -> None:
    """Say how good builds of one game are, side by side.

    With no flags, measure how alike the hands of a bucket are. That is quick, and works in any game.

    With --exploitability, --asymmetric, --against or --league, solve the game on the buckets as `abstraction solve`
    does, and measure what the strategy wins or loses a hand. A small game is measured exactly. In a large one, such as
    hold'em, a match is played on sampled deals, and the solves are doubled until more solving could not overturn it.
    The games of a match or league may differ in bet sizes. Each side then translates the other's bets.

    \b
    Examples:
      abstraction evaluate out/holdem
      abstraction evaluate out/a out/b --asymmetric --iterations 200
      abstraction evaluate out/a --against out/b
      abstraction evaluate out/a --against out/b --stored
      abstraction evaluate out/a out/b out/c --league --csv league.csv
      abstraction evaluate out/a out/b --exploitability --flops 50
    """
    effort = Effort(
        iterations=iterations,
        target=checked_target(target),
        seed=work.seed or 0,
        reuse=not work.force,
        store=not no_store,
    )
    for_a_solve = {"--iterations": iterations, "--target": target, "--solver": solver, "--scheduler": work.scheduler}
    for_a_solve["--stored"] = flags["stored"]
    given = tuple(flag for flag, value in for_a_solve.items() if value)
    questions = questions_of(effort=effort, solver=name_of(solver), solver_flags=given, **flags)
    if csv == "-" and work.as_json:
        raise InputError("--csv - and --json would both write to stdout. Give --csv a file")
    if csv not in (None, "-"):
        check_target(Path(csv or "."))
    if work.dry_run:
        _print_costs(questions, work)
    else:
        _answer(questions, work, csv)
