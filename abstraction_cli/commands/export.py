from pathlib import Path

import click

from abstraction_cli.commands.options import PATH
from abstraction_cli.commands.output import print_records, print_table
from abstraction_cli.commands.work import Work, reading_options
from abstraction_cli.exports.exporting import LAYOUTS, plan_export, write_outputs
from abstraction_cli.runtime.units import describe_bytes


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--format", "layout", required=True, metavar="F", help=f"One of {', '.join(LAYOUTS)}.")
@click.option(
    "--to", type=PATH, required=True, metavar="PATH", help="A file for poker-cfrm and poker-ai, else a folder."
)
@click.option("--round", "rounds", multiple=True, metavar="R", help="Only this round.")
@click.option("--ordered", is_flag=True, help="raw, npy: use the ordered index, which can hold history.")
@click.option("--name", help="slumbot: the bucketing's name.  [default: abstraction]")
@reading_options
def export(
    folder: Path, layout: str, to: Path, rounds: tuple[str, ...], ordered: bool, name: str | None, work: Work
) -> None:
    """Write a build's buckets in a solver's layout.

    \b
    Example:
      abstraction export out/holdem --format raw --to out/tables
    """
    outputs = plan_export(folder, layout, to, rounds, ordered, name)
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
