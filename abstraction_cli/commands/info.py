from pathlib import Path

import click

from abstraction_cli.commands.options import PATH, json_option
from abstraction_cli.commands.output import print_records, print_table
from abstraction_cli.pipeline.describe import describe_folder
from abstraction_cli.runtime.units import describe_bytes


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@json_option
def info(folder: Path, as_json: bool) -> None:
    """Describe the files of a build.

    \b
    Example:
      abstraction info out/holdem
    """
    records = describe_folder(folder)
    if as_json:
        print_records(records, as_json)
        return
    rows = [("file", "size", "method", "buckets", "classes", "cost", "settings")]
    for record in records:
        details = ("",) * 5
        if "method" in record:
            settings = [
                f"{key}={value}"
                for key, value in record["parameters"].items()
                if key != "buckets" and value is not None
            ]
            notes = " ".join(["STALE"] * record["stale"] + settings)
            details = (
                record["method"],
                f"{record['n_buckets']:,}",
                f"{record['classes']:,}",
                f"{record['cost']:.4g}",
                notes,
            )
        rows.append((record["file"], describe_bytes(record["bytes"]), *details))
    print(f"game: {records[0]['game']}")
    print_table(rows)
