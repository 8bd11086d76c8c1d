"""The hands of a whole file, as batches for games.hand_lists. Lists, tables and logs are read in bounded memory.

Most long lists are written by a program, one hand a line, just as we print them. The compiled reader takes such lines,
and every other line goes through LineReader. Hand histories and MonkerSolver's ranges are read whole.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.hand_lists import NO_CARD
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.notation.hands import looks_like_a_hand
from abstraction_cli.notation.lines import LineReader
from abstraction_cli.notation.phh import hands_of_histories, is_phh
from abstraction_cli.notation.range_entries import WEIGHT_LINE
from abstraction_cli.notation.ranges import read_range
from abstraction_cli.notation.spots import Spot

BATCH = 1 << 14
_SITE_HISTORY_LINES = ("*** HOLE CARDS ***", "** Dealing down cards **")

Notice = Callable[[str], object]


def _batches(game: Game, hands: Iterable[Sequence[int]]) -> Iterator[U8]:
    width, padding, rows = game.cards_seen(game.last_round), bytes([NO_CARD]), map(bytes, hands)
    while padded := [row.ljust(width, padding) for row in itertools.islice(rows, BATCH)]:
        yield np.frombuffer(bytearray().join(padded), np.uint8).reshape(-1, width)


def _read_list(game: Game, lines: Iterator[str], reader: LineReader) -> Iterator[U8 | Spot]:
    read_printed, done = hand_reader(game).read, 0
    while chunk := list(itertools.islice(lines, BATCH)):
        printed, hands = list(map(read_printed, chunk)), list[Sequence[int]]()
        if reader.is_in_list and all(printed):
            hands += printed
        else:
            for number, (line, hand) in enumerate(zip(chunk, printed, strict=True), done + 1):
                found = [hand] if hand and reader.is_in_list else reader.read(line, number)
                hands += () if isinstance(found, Spot) else found
                if isinstance(found, Spot) or len(hands) >= BATCH:
                    yield from _batches(game, hands)
                    yield from [found] if isinstance(found, Spot) else ()
                    hands = []
        yield from _batches(game, hands)
        done += len(chunk)
    reader.finish()


def _has_weight_lines(first_lines: list[str]) -> bool:
    """Whether a file starts as MonkerSolver's .rng does: a class, and on the next line its weight and value."""
    start = list(itertools.islice(filter(None, (line.partition("#")[0].strip().lower() for line in first_lines)), 2))
    return len(start) == 2 and looks_like_a_hand(start[0]) and bool(re.fullmatch(WEIGHT_LINE, start[1]))


def read_hand_file(
    game: Game, lines: Iterable[str], source: str, notice: Notice, *, with_betting: bool
) -> Iterator[U8 | Spot]:
    """The hands of any kind of file, which `source` names in messages. With betting, a line that has some is a Spot."""
    stream = iter(lines)
    first_lines = list(itertools.islice(stream, BATCH))
    stream = itertools.chain(first_lines, stream)
    if any(line.startswith(_SITE_HISTORY_LINES) for line in first_lines[:100]):
        raise InputError(f"{source} is a poker site's hand history, which is not read. Convert it to PHH first")
    if is_phh(first_lines):
        if with_betting:
            notice(f"notice: {source}: passing over the histories' own betting. Every hand is played at --betting")
        yield from _batches(game, hands_of_histories(game, list(stream), source, notice))
    elif _has_weight_lines(first_lines):
        text = "\n".join(stream)
        with located(source):
            hands = read_range(game, text).hands(())
        if not hands:
            notice(f"notice: {source} holds no hand, because its weights are 0")
        yield from _batches(game, hands)
    else:
        yield from _read_list(game, stream, LineReader(game, source, notice, with_betting=with_betting))


def batches_of_lines(game: Game, lines: Iterable[str], source: str, notice: Notice) -> Iterator[U8]:
    """As read_hand_file, where the betting does not matter."""
    found = read_hand_file(game, lines, source, notice, with_betting=False)
    return (batch for batch in found if not isinstance(batch, Spot))
