import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import click

from abstraction_cli.boards.file import board_file_at
from abstraction_cli.commands.options import HANDS_HELP, folder_before_hands, given_hands, hand_options, json_option
from abstraction_cli.commands.output import print_hand_records, print_lines, print_records
from abstraction_cli.commands.work import features_option
from abstraction_cli.errors import InputError
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.maps.lookup import buckets_of_batches
from abstraction_cli.pipeline.survey import with_features
from abstraction_cli.pipeline.work import Work
from abstraction_cli.reporting.explain import explain_hands


def _explain(folder: Path, batches: Iterable[U8], work: Work, *, as_json: bool) -> None:
    [(maps, features)] = with_features([folder], work)
    with work.runner() as runner:
        records = explain_hands(maps, features, batches, runner)
        if as_json:
            print_records(map(asdict, records), as_json=True)
        else:
            print_lines(line for record in records for line in record.lines())


@click.command(epilog=HANDS_HELP)
@folder_before_hands
@hand_options
@click.option("--explain", is_flag=True, help="Add the hand's equity and histogram, and other hands of its bucket.")
@features_option
@json_option
def lookup(
    *, folder: Path, hands: tuple[str, ...], hands_file: str | None, explain: bool, features: Path | None, as_json: bool
) -> None:
    """Print the round and bucket of each hand.

    DIR is the folder of a build, or the file of `cluster-board`. Buckets are numbered from 0, by rising mean equity,
    unless they were imported or are the classes of pwi, poi, krwi or kroi.

    \b
    Examples:
      abstraction lookup out/holdem AsKd AsKd-7h9hQh AsKd-7h9hQh-2c
      abstraction lookup out/holdem 77+,ATs+
      abstraction lookup out/holdem --hands hands.csv --json
    """
    board_file = board_file_at(folder)
    source = board_file.buckets() if board_file else MapFolder(folder)
    if not hands and not hands_file:
        raise InputError("give hands after the folder, or --hands and a file of them")
    batches = given_hands(source.game, hands, hands_file)
    if explain:
        if board_file:
            raise InputError(f"--explain needs a build, and {folder} holds the buckets of one board")
        _explain(folder, batches, Work(features=features), as_json=as_json)
        return
    found = buckets_of_batches(source, batches) if isinstance(source, MapFolder) else source.of_batches(batches)
    if sys.stdout.isatty():
        print_hand_records((dict(zip(("hand", "round", "bucket"), row, strict=True)) for row in found), as_json=as_json)
    else:
        # Hands and rounds need no escapes, and a template is several times as fast as the JSON encoder.
        template = '{"hand": "%s", "round": "%s", "bucket": %d}\n' if as_json else "%s\t%s\t%d\n"
        print_lines(map(template.__mod__, found))
