"""Arguments and options that several commands share."""

import io
import os
import shlex
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from abstraction_cli.errors import InputError, command_line
from abstraction_cli.features.files import DEFAULT_BINS, MAX_BINS
from abstraction_cli.features.pot_shares import MAX_OPPONENTS
from abstraction_cli.games.hand_lists import batch_of
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.text import decode_lines, read_lines
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.maps.hints import nearby_build
from abstraction_cli.methods.registry import METHODS, every_setting
from abstraction_cli.notation.hand_files import batches_of_lines, read_hand_file
from abstraction_cli.notation.hands import looks_like_a_hand, parse_hands, parse_spot
from abstraction_cli.notation.spots import BETTING, Spot
from abstraction_cli.notation.written_cards import Cards, card_names_in, normalised
from abstraction_cli.runtime.progress import Progress

Command = Callable[..., None]
F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
HANDS_HELP = """\b
A HAND is the hole, then the board in the order dealt: AsKd-7h9hQh-2c.
Shorthand and ranges stand for several: AKs, 77+,ATs+ or JJ+-7h9hQh."""

game_option = click.option(
    "--game",
    "game_name",
    metavar="G",
    help="A shipped game (see `abstraction list`), a game file (TOML, ACPC or slumbot2019) or OpenSpiel's "
    "universal_poker(...).  [default: the game that the --out folder holds]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
bins_option = click.option(
    "--bins",
    type=click.IntRange(2, MAX_BINS),
    metavar="N",
    help=f"How many bins a histogram of equity has.  [default: the folder's, or {DEFAULT_BINS}]",
)


def opponents_option(text: str) -> Callable[[F], F]:
    return click.option("--opponents", type=click.IntRange(1, MAX_OPPONENTS), metavar="N", help=text)


def out_option(*, required: bool) -> Callable[[F], F]:
    return click.option("--out", type=PATH, required=required, metavar="DIR", help="The folder to write into.")


def setting_option(key: str, methods: Sequence[str]) -> Callable[[F], F]:
    """The flag of one of a round's settings, which those methods read. With no such method, the help leaves it out."""
    description, flag = every_setting()[key], key.replace("_", "-")
    value = getattr(METHODS[methods[0]].settings, key) if methods else None
    default = "" if key == "buckets" else f"  [default: {description.rule or value}]"
    text = f"{description.text} For {', '.join(methods)}.{default}"
    if description.kind is bool:
        return click.option(f"--{flag}/--no-{flag}", default=None, help=text, hidden=not methods)
    metavar = {int: "N", float: "X"}.get(description.kind, "TEXT")
    return click.option(f"--{flag}", type=description.kind, metavar=metavar, help=text, hidden=not methods)


def _refuse_hand_as_folder(context: click.Context, argument: click.Parameter, folder: Path) -> Path:
    if not os.path.lexists(folder) and looks_like_a_hand(str(folder)) and len(folder.parts) == 1:
        example = command_line(context.command.name, nearby_build(Path("out")) or "out/holdem", folder)
        raise InputError(f"give the build's folder before the hands, as in: {example}")
    return folder


# For a command whose hands follow the folder, where leaving the folder out is an easy slip.
folder_before_hands = click.argument("folder", type=PATH, metavar="DIR", callback=_refuse_hand_as_folder)


def hand_options(command: F) -> F:
    hands_file = click.option(
        "--hands",
        "hands_file",
        metavar="FILE",
        help="Read the hands from a list, a CSV file, a range, an ACPC log or a PHH history. - is stdin.",
    )
    return click.argument("hands", nargs=-1, metavar="[HAND]...")(hands_file(command))


def _hands_of_argument(game: Game, text: str) -> list[Cards]:
    """As parse_hands, with a hint for an argument that was meant as something else."""
    try:
        return parse_hands(game, text)
    except InputError as error:
        if os.path.isfile(text):
            hint = f"To read that file, give --hands {shlex.quote(text)}"
        elif BETTING.fullmatch(text):
            hint = f"For `strategy`, the betting goes in --betting {text}"
        elif len(card_names_in(normalised(text))) in game.board_cards[1:]:
            hint = "A board must be joined to its hole, with a hyphen or inside quotes"
        else:
            raise
        raise InputError(f"{error}. {hint}") from None


def _lines_of(hands_file: str, hands: Sequence[str]) -> tuple[Iterable[str], str]:
    """The lines of --hands, and its name for messages."""
    if hands:
        raise InputError("give hands as arguments or with --hands, not both")
    if not hands_file:
        raise InputError("--hands needs a file name")
    if hands_file != "-":
        return read_lines(Path(hands_file)), hands_file
    if sys.stdin is None:
        raise InputError("--hands - reads stdin, which is closed")
    stream = sys.stdin.buffer
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(io.BytesIO(stream.read()))
    return decode_lines(buffered, "stdin"), "stdin"


def given_hands(game: Game, hands: Sequence[str], hands_file: str | None, *, quiet: bool = False) -> Iterable[U8]:
    """The hands of the arguments or of --hands, as batches of games.hand_lists."""
    if hands_file is None:
        return [batch_of(game, (cards for text in hands for cards in _hands_of_argument(game, text)))]
    return batches_of_lines(game, *_lines_of(hands_file, hands), Progress(quiet=quiet).say)


def given_hands_with_betting(game: Game, hands: Sequence[str], hands_file: str | None) -> Iterable[U8 | Spot]:
    """As given_hands, but an argument or a line that has betting of its own is a Spot."""
    if hands_file is None:
        return [parse_spot(game, text) or batch_of(game, _hands_of_argument(game, text)) for text in hands]
    return read_hand_file(game, *_lines_of(hands_file, hands), Progress(quiet=False).say, with_betting=True)
