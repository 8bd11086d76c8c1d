"""The `export` command."""

from pathlib import Path

import click

from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.output import print_records, print_table
from abstraction_cli.commands.work import reading_options
from abstraction_cli.exports.exporting import LAYOUTS, prepare_export, write_outputs
from abstraction_cli.exports.layout import ExportOptions
from abstraction_cli.exports.slumbot import DEFAULT_NAME
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.units import describe_bytes


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--format", "layout", required=True, metavar="F", help=f"One of {', '.join(LAYOUTS)}.")
@click.option(
    "--to",
    type=PATH,
    required=True,
    metavar="PATH",
    help="Where to write: a file for poker-cfrm and poker-ai, and a folder for the others.",
)
@click.option(
    "--round", "round_names", multiple=True, metavar="R", help="Only this round, such as flop. May be repeated."
)
@click.option(
    "--ordered",
    is_flag=True,
    help="raw, npy: index the flop, turn and river cards apart. Buckets that depend on the deal order need this.",
)
@click.option("--name", metavar="NAME", help=f"slumbot: the name of these buckets.  [default: {DEFAULT_NAME}]")
@click.option("--game-name", metavar="NAME", help="slumbot: the GameName that it knows the game by.  [default: ours]")
@click.option("--strategy", is_flag=True, help="c: also write a stored strategy, and a player for it.")
@click.option("--solve", metavar="NAME", help="With --strategy: which stored solve.  [default: as for `strategy`]")
@reading_options
def export(
    *,
    folder: Path,
    layout: str,
    to: Path,
    round_names: tuple[str, ...],
    ordered: bool,
    name: str | None,
    game_name: str | None,
    strategy: bool,
    solve: str | None,
    work: Work,
) -> None:
    """Write a build's buckets in a solver's layout.

    DIR is a folder made by `build` or `import`. The formats are:

    \b
      raw         A file for each round, of little-endian uint32: one for each
                  class of hands, in the order of kdub0/hand-isomorphism.
      npy         The same tables as numpy arrays.
      c           Any build's tables, and a small C library that reads them.
                  With --strategy, also a bot in C that plays the build's solve.
      poker-cfrm  One file with every round's table, for poker-cfrm.
      slumbot     Bucket files and parameter files for slumbot2019.
      poker-ai    The card_info_lut.joblib of poker_ai, for holdem-20.

    \b
    Examples:
      abstraction export out/holdem --format raw --to out/tables
      abstraction export out/holdem --format slumbot --to out/slumbot
      abstraction export out/leduc --format c --strategy --to out/bot
    """
    options = ExportOptions(ordered=ordered, name=name, game_name=game_name, strategy=strategy, solve=solve)
    outputs = prepare_export(folder, layout, to, round_names=round_names, options=options, notice=work.progress.say)
    if not work.dry_run:
        with work.runner() as runner:
            write_outputs(outputs, runner)
            for output in outputs:
                runner.progress.say(f"{output.path}: written, {describe_bytes(output.size)}")
    if work.as_json:
        status = "stale" if work.dry_run else "written"
        print_records(({"file": str(each.path), "status": status, "disk": each.size} for each in outputs), as_json=True)
    elif work.dry_run:
        print_table([("file", "disk"), *((str(each.path), describe_bytes(each.size)) for each in outputs)])
