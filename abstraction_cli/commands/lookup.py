from pathlib import Path

import click

from abstraction_cli.commands.options import PATH, given_hands, hand_options, json_option
from abstraction_cli.commands.output import print_records
from abstraction_cli.maps.abstraction import MapFolder, describe_buckets
from abstraction_cli.runtime.errors import InputError


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@hand_options
@json_option
def lookup(folder: Path, hands: tuple[str, ...], hands_file: str | None, as_json: bool) -> None:
    """Print the round and bucket of each hand.

    \b
    Example:
      abstraction lookup out/holdem AsKd AsKd-7h9hQh AsKd-7h9hQh-2c
    """
    maps = MapFolder(folder)
    if not hands and not hands_file:
        raise InputError("give hands, or --hands FILE")
    print_records(describe_buckets(maps, given_hands(maps.game, hands, hands_file)), as_json)
