from pathlib import Path

import click

from abstraction_cli.commands.options import out_option
from abstraction_cli.commands.running import carry_out
from abstraction_cli.commands.work import Work, stage_options
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.plan import Place
from abstraction_cli.pipeline.planning import plan_build


@click.command()
@click.argument("config")
@out_option(required=True)
@click.option("--round", "rounds", multiple=True, metavar="R", help="Only this round and what it is built from.")
@click.option(
    "--restarts", type=click.IntRange(1, 10_000), metavar="N", help="Restarts in every round.  [default: the config's]"
)
@stage_options
def build(config: str, out: Path, rounds: tuple[str, ...], restarts: int | None, work: Work) -> None:
    """Run every stale stage of CONFIG. That is a TOML file or a shipped name.

    \b
    Example:
      abstraction build holdem --out out/holdem
    """
    loaded = load_config(config, work.seed, restarts)
    carry_out(out, lambda: plan_build(loaded, Place(out, work.features, work.force), rounds), work)
