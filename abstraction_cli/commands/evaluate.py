"""The `evaluate` command."""

import contextlib
from collections.abc import Generator
from functools import partial
from pathlib import Path

import click

from abstraction_cli.commands.comparison import print_comparison
from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.output import print_records
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.solve import (
    DEALS,
    checked_target,
    is_egt,
    iterations_option,
    print_cost,
    solver_option,
    target_option,
)
from abstraction_cli.commands.work import stage_options
from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.contest import DEFAULT_MAX_ITERATIONS, DEFAULT_SEEDS, Questions
from abstraction_cli.evaluation.cost import describe_contest_cost
from abstraction_cli.pipeline.play import cost_of_playing, play_folders
from abstraction_cli.pipeline.survey import DEFAULT_SAMPLES, check_survey, plan_survey, survey_folders
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.records import Record
from abstraction_cli.strategies.sampled import DEFAULT_DEALS, DEFAULT_MULTIWAY_DEALS
from abstraction_cli.strategies.solves import MAX_SAMPLES, Effort

MAX_SEEDS = 50  # each needs two deals of the fewest that --deals takes


def _show(records: Generator[Record, None, None], work: Work) -> None:
    """JSON lines come as each result is known, and tables at the end."""
    with contextlib.closing(records):  # lets go of the folders at once if printing fails
        if work.as_json:
            print_records(records, as_json=True, flush=True)
        else:
            print_comparison(list(records))


def _survey(folders: list[Path], work: Work, *, samples: int, store: bool) -> None:
    if not work.dry_run:
        _show(survey_folders(folders, work, samples=samples, store=store), work)
        return
    check_survey(folders)
    for folder in folders:
        carry_out(folder, partial(plan_survey, folder, work.features), work)


@click.command()
@click.argument("folders", nargs=-1, required=True, type=PATH, metavar="DIR...")
@click.option(
    "--exploitability",
    is_flag=True,
    help="Solve on the buckets, and measure what a perfect opponent wins from that strategy. A large game "
    "needs --sampled or --flops.",
)
@click.option(
    "--flops",
    type=click.IntRange(1, MAX_SAMPLES),
    metavar="N",
    help="Estimate the exploitability from N flops, with an interval, instead of from all. Implies --sampled.",
)
@click.option(
    "--asymmetric",
    is_flag=True,
    help="As --exploitability, but solve each seat against an opponent who sees its real cards. This is the fairer "
    "way to rank builds.",
)
@click.option(
    "--against",
    multiple=True,
    metavar="WHO",
    help="Play a match against another build's DIR, always-call, always-raise, or in a small game its equilibrium. "
    "May be repeated.",
)
@click.option("--league", is_flag=True, help="Play every pair of the builds, and rank them.")
@click.option(
    "--seeds",
    type=click.IntRange(1, MAX_SEEDS),
    metavar="N",
    help="Solve each build of a league with N seeds, counting from --seed, so that the intervals include the solver's "
    f"luck. Implies --sampled.  [default: {DEFAULT_SEEDS}]",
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
    help="Deals of a sampled match, each played from every seat. Implies --sampled.  "
    f"[default: {DEFAULT_DEALS}, or {DEFAULT_MULTIWAY_DEALS} with more than two players; doubled with the solves if a "
    "verdict needs more]",
)
@click.option("--no-store", is_flag=True, help="Keep no results, strategies or checkpoints.")
@click.option(
    "--samples",
    type=click.IntRange(100, 10**7),
    metavar="N",
    help=f"Random pairs of hands to measure in each round, when nothing is solved.  [default: {DEFAULT_SAMPLES}]",
)
@stage_options
def evaluate(
    *,
    folders: tuple[Path, ...],
    exploitability: bool,
    flops: int | None,
    asymmetric: bool,
    against: tuple[str, ...],
    league: bool,
    seeds: int | None,
    iterations: int | None,
    max_iterations: int | None,
    target: float | None,
    solver: str | None,
    sampled: bool,
    deals: int | None,
    no_store: bool,
    samples: int | None,
    work: Work,
) -> None:
    """Say how good builds of one game are, side by side.

    With no flags, measure how alike the hands of a bucket are. That is quick, and works in any game.

    With --exploitability, --asymmetric, --against or --league, solve the game on the buckets as `abstraction solve`
    does, and measure what the strategy wins or loses a hand. A small game is measured exactly. In a large one, such as
    hold'em, a match is played on sampled deals, and the solves are doubled until more solving could not overturn it.

    \b
    Examples:
      abstraction evaluate out/holdem
      abstraction evaluate out/a out/b --asymmetric --iterations 200
      abstraction evaluate out/a --against out/b
      abstraction evaluate out/a out/b out/c --league
      abstraction evaluate out/a out/b --exploitability --flops 50
    """
    effort = Effort(
        iterations=iterations,
        target=checked_target(target),
        seed=work.seed or 0,
        reuse=not work.force,
        store=not no_store,
    )
    questions = Questions(
        exploitability=exploitability,
        asymmetric=asymmetric,
        opponents=against,
        league=league,
        seeds=seeds,
        max_iterations=max_iterations,
        flops=flops,
        sampled=sampled,
        deals=deals,
        egt=is_egt(solver),
        effort=effort,
    )
    if not (exploitability or asymmetric or against or league):
        solver_flags = {
            "--iterations": iterations,
            "--target": target,
            "--solver": solver,
            "--scheduler": work.scheduler,
        }
        if given := [*(flag for flag, value in solver_flags.items() if value), *questions.sampling_flags]:
            raise InputError(
                f"the flags of a solve ({', '.join(given)}) need --exploitability, --asymmetric, --against or --league"
            )
        _survey(list(folders), work, samples=samples or DEFAULT_SAMPLES, store=not no_store)
        return
    if samples:
        raise InputError("--samples is for the measures with no solver; a sampled match takes --deals")
    if work.dry_run:
        cost = cost_of_playing(list(folders), questions, work)
        print_cost(cost, describe_contest_cost(cost), work)
    else:
        _show(play_folders(list(folders), questions, work), work)
