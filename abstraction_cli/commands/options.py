"""Options that several commands share."""

import functools
import io
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from abstraction_cli.features.files import DEFAULT_BINS, MAX_BINS
from abstraction_cli.games.cards import parse_hand
from abstraction_cli.games.hand_lists import Hand, hands_of_lines
from abstraction_cli.games.rules import Game
from abstraction_cli.methods.settings import MAX_SEED, WEIGHT_SCHEDULES
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.errors import InputError
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.resources import usable_cores
from abstraction_cli.runtime.text import decode_lines, read_lines

F = TypeVar("F", bound=Callable[..., Any])

MAX_THREADS = 1024
PATH = click.Path(path_type=Path)

game_option = click.option(
    "--game", "game_name", required=True, metavar="G", help="A shipped game, a game TOML file or an ACPC .game file."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
bins_option = click.option(
    "--bins",
    type=click.IntRange(2, MAX_BINS),
    metavar="N",
    help=f"Bins of equity.  [default: the folder's, or {DEFAULT_BINS}]",
)
weights_option = click.option(
    "--weights",
    metavar="W",
    help=f"krwemd: such as 16,4,1, this round's first, or {', '.join(WEIGHT_SCHEDULES)}.  [default: exponential]",
)


def out_option(required: bool) -> Callable[[F], F]:
    return click.option("--out", type=PATH, required=required, metavar="DIR", help="The build's folder.")


def hand_options(command: F) -> F:
    hands_file = click.option("--hands", "hands_file", metavar="FILE", help="Read hands, one a line; - is stdin.")
    return click.argument("hands", nargs=-1, metavar="[HAND]...")(hands_file(command))


def given_hands(game: Game, hands: Sequence[str], hands_file: str | None) -> Iterable[Hand]:
    if hands_file is None:
        return [parse_hand(game, hand) for hand in hands]
    if hands:
        raise InputError("give hands as arguments or with --hands, not both")
    if not hands_file:
        raise InputError("--hands needs a file name")
    if hands_file != "-":
        return hands_of_lines(game, read_lines(Path(hands_file)), hands_file)
    if sys.stdin is None:
        raise InputError("--hands - reads stdin, which is closed")
    stream = sys.stdin.buffer
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(io.BytesIO(stream.read()))
    return hands_of_lines(game, decode_lines(buffered, "stdin"), "stdin")


@dataclass(frozen=True)
class Work:
    """How to do long work."""

    threads: int
    seed: int | None
    quiet: bool
    dry_run: bool
    force: bool
    as_json: bool

    def runner(self) -> Runner:
        return Runner(self.threads, Progress(self.quiet))


def work_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags of long work, and pass them to the command as one argument, `work`."""

    @click.option(
        "--threads", type=click.IntRange(1, MAX_THREADS), metavar="N", help="Threads.  [default: every usable core]"
    )
    @click.option(
        "--seed", type=click.IntRange(0, MAX_SEED), metavar="N", help="Random seed.  [default: the config's, or 0]"
    )
    @click.option("--quiet", "-q", is_flag=True, help="Show no progress.")
    @click.option("--dry-run", is_flag=True, help="Say what would be done, and do nothing.")
    @click.option("--force", is_flag=True, help="Do it again even if it is up to date.")
    @json_option
    @functools.wraps(command)
    def with_work(
        threads: int | None, seed: int | None, quiet: bool, dry_run: bool, force: bool, as_json: bool, **others: object
    ) -> None:
        command(work=Work(threads or usable_cores(), seed, quiet, dry_run, force, as_json), **others)

    return with_work
