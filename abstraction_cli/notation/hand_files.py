"""The hands of a whole file, as batches for games.hand_lists. Only hand histories are held in memory whole."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import cast

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.hand_lists import NO_CARD
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.notation.hands import looks_like_a_hand
from abstraction_cli.notation.lines import LineReader, Notice
from abstraction_cli.notation.phh import hands_of_histories, is_phh
from abstraction_cli.notation.range_entries import WEIGHT_LINE
from abstraction_cli.notation.ranges import read_range
from abstraction_cli.notation.spots import Spot

BATCH = 1 << 14
_SITE_HISTORY_LINES = ("*** HOLE CARDS ***", "** Dealing down cards **")


def _batches(game: Game, found: Iterable[bytes | Spot]) -> Iterator[U8 | Spot]:
    """Hands that follow each other, each as the bytes of its cards, become batches. Spots stay as they are."""
    width, padding = game.cards_seen(game.last_round), bytes([NO_CARD])
    for kind, run in itertools.groupby(found, type):
        if kind is Spot:
            yield from cast("Iterator[Spot]", run)
        while rows := [hand.ljust(width, padding) for hand in itertools.islice(cast("Iterator[bytes]", run), BATCH)]:
            yield np.frombuffer(bytearray().join(rows), np.uint8).reshape(-1, width)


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
        yield from _batches(game, map(bytes, hands_of_histories(game, list(stream), source, notice)))
    elif _has_weight_lines(first_lines):
        text = "\n".join(stream)
        with located(source):
            hands = read_range(game, text).hands(())
        if not hands:
            notice(f"notice: {source} holds no hand, because its weights are 0")
        yield from _batches(game, map(bytes, hands))
    else:
        yield from _batches(game, LineReader(game, stream, source, notice, with_betting=with_betting))


def batches_of_lines(game: Game, lines: Iterable[str], source: str, notice: Notice) -> Iterator[U8]:
    """As read_hand_file, where the betting does not matter."""
    found = read_hand_file(game, lines, source, notice, with_betting=False)
    return (batch for batch in found if not isinstance(batch, Spot))
