from pathlib import Path

import click

from abstraction_cli.boards.file import board_file_at
from abstraction_cli.commands.options import PATH, json_option
from abstraction_cli.commands.output import print_paragraph, print_records, print_table
from abstraction_cli.pipeline.describe import describe_folder
from abstraction_cli.pipeline.solver_size import describe_size
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_bytes


def _map_row(record: Record) -> tuple[str, ...]:
    settings = [
        f"{key}={value}" for key, value in record["parameters"].items() if key != "buckets" and value is not None
    ]
    return (
        record["file"],
        describe_bytes(record["bytes"]),
        record["method"],
        f"{record['n_buckets']:,}",
        f"{record['classes']:,}",
        f"{record['cost']:.4g}" if record["passes"] else "-",
        " ".join(["STALE", *settings] if record["stale"] else settings),
    )


def _strategy_row(record: Record) -> tuple[str, ...]:
    if record["stale"]:
        state = f"STALE: {record['cause']}"
    elif record["gap"] is not None:
        state = f"gap {record['gap_milli']:.2f} {record['unit']}"
    else:
        state = f"progress {record['progress_milli']:+.2f} {record['unit']}"
    iterations = "" if record["iterations"] is None else f"{record['iterations']:,}"
    return record["file"], describe_bytes(record["bytes"]), record["solve"], iterations, state


def _print_board(record: Record, *, as_json: bool) -> None:
    if as_json:
        print_records([record], as_json=True)
        return
    settings = " ".join(f"{key}={value}" for key, value in record["parameters"].items() if key != "buckets")
    print(f"game: {record['game']}\nboard: {record['board']}")
    print(f"{record['round']}: {record['hands']:,} hands in {record['n_buckets']:,} buckets")
    print(f"method: {record['method']}, {settings}")
    print(f"holes: {record['range_holes']:,} in the opponent's range, {record['own_range_holes']:,} in the player's")


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@json_option
def info(*, folder: Path, as_json: bool) -> None:
    """Describe the files of a build.

    First comes the size of the solver that the buckets need. For each round's map this then gives its method, its
    buckets, the classes of hands that they group, its settings and its cost: the mean distance from a hand to its
    bucket's centre, in the method's own unit. Last come the features that the maps were made from, and any solved
    strategies. No table of buckets is read. DIR may also be the file of `cluster-board`.

    \b
    Example:
      abstraction info out/holdem
    """
    if board_file := board_file_at(folder):
        _print_board(board_file.record(), as_json=as_json)
        return
    records = describe_folder(folder)
    if as_json:
        print_records(records, as_json=True)
        return
    print(f"game: {records[0]['game']}")
    if records[0].get("opponents", 1) > 1:
        print(f"equities: shares of the pot against {records[0]['opponents']} opponents")
    if size := describe_size(records[0]):
        print(size)
    if maps := [_map_row(record) for record in records if record["kind"] == "map"]:
        print()
        print_table([("map", "size", "method", "buckets", "classes", "cost", ""), *maps])
    if by_stake := [record for record in records if "levels" in record]:
        print("\nbuckets by stake, with the number of histories that have each:")
        for record in by_stake:
            used = (f"{each['n_buckets']:,} ({each['histories']:,})" for each in record["levels"] if each["histories"])
            print_paragraph(f"{record['round']}: {', '.join(used)}")
    if features := [record for record in records if record["kind"] == "features"]:
        print()
        print_table([("features", "size"), *((record["file"], describe_bytes(record["bytes"])) for record in features)])
    if strategies := [_strategy_row(record) for record in records if record["kind"] == "strategy"]:
        print()
        print_table([("strategy", "size", "solve", "iterations", ""), *strategies])
