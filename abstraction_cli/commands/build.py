from pathlib import Path

import click

from abstraction_cli.commands.options import out_option
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.work import stage_options
from abstraction_cli.pipeline.choosing_game import readable_game_of_folder
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.planning import plan_build
from abstraction_cli.pipeline.work import Work


@click.command()
@click.argument("config")
@out_option(required=True)
@click.option(
    "--round", "rounds", multiple=True, metavar="R", help="Build only this round, and the rounds that it is built from."
)
@click.option(
    "--restarts",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="How many times k-means starts afresh, in every round.  [default: the config's]",
)
@stage_options
def build(*, config: str, out: Path, rounds: tuple[str, ...], restarts: int | None, work: Work) -> None:
    """Build the buckets of every round, as CONFIG describes them.

    CONFIG is a shipped name (see `abstraction list`) or a TOML file (see `abstraction init`). Only files that are
    missing or out of date are made, and a build that was stopped goes on where it was.

    \b
    Examples:
      abstraction build holdem --out out/holdem
      abstraction build holdem-5000 --out out/holdem-5000 --dry-run
    """
    stored = readable_game_of_folder(out)
    loaded = load_config(config, seed=work.seed, restarts=restarts, notice=work.progress.say, stored=stored)
    carry_out(out, lambda: plan_build(loaded, work.place(out), only=rounds), work)
