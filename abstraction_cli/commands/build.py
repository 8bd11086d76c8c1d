from pathlib import Path

import click

from abstraction_cli.commands.options import Work, out_option, work_options
from abstraction_cli.commands.output import carry_out
from abstraction_cli.pipeline.config import load_config
from abstraction_cli.pipeline.plan import plan_build


@click.command()
@click.argument("config")
@out_option(required=True)
@click.option("--round", "rounds", multiple=True, metavar="R", help="Only this round and what it is built from.")
@click.option(
    "--restarts", type=click.IntRange(1, 10_000), metavar="N", help="Restarts in every round.  [default: the config's]"
)
@work_options
def build(config: str, out: Path, rounds: tuple[str, ...], restarts: int | None, work: Work) -> None:
    """Run every stale stage of CONFIG, a TOML file or a shipped name.

    \b
    Example:
      abstraction build holdem --out out/holdem
    """
    carry_out(plan_build(load_config(config, work.seed, restarts), out, rounds, work.force), work)
