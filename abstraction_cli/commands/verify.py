from pathlib import Path

import click

from abstraction_cli.boards.file import board_file_at
from abstraction_cli.commands.options import PATH, json_option
from abstraction_cli.commands.output import print_records, print_table
from abstraction_cli.errors import InputError
from abstraction_cli.pipeline.verify import verify_folder
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.progress import Progress


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--quiet", "-q", is_flag=True, help="Print nothing unless a file is bad.")
@json_option
def verify(*, folder: Path, quiet: bool, as_json: bool) -> None:
    """Check that a build's files are whole and belong together.

    This reads every file in DIR against its checksums, and gives each a status: ok, bad, stale (a strategy or rollout
    of other buckets) or missing. It exits with 2 if any is bad. DIR may also be the file of `cluster-board`.

    \b
    Example:
      abstraction verify out/holdem
    """
    if board_file := board_file_at(folder):
        board_file.check()
        records = [{"file": folder.name, "status": "ok", "cause": ""}]
    else:
        records = list(verify_folder(folder, Runner(progress=Progress(quiet=quiet))))
    if as_json:
        print_records(records, as_json=True)
    elif not quiet:
        # The cause of a bad file is printed once, as an error.
        print_table(
            [(each["file"], each["status"], "" if each["status"] == "bad" else each["cause"]) for each in records]
        )
    if causes := [record["cause"] for record in records if record["status"] == "bad"]:
        raise InputError("\nerror: ".join(causes))
