"""Read many hands, and work on those of each round as one array."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from abstraction_cli.games.cards import parse_hand, round_of_count
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.runtime.errors import InputError

T = TypeVar("T")
Hand = tuple[int, ...]

BATCH = 1 << 14
_HEADER = re.compile(r"""[\s"',;]*(hands?|cards)[\s"',;]*""", re.IGNORECASE)
_BLANK = re.compile(r"""[\s"',;]*""")


def hands_of_lines(game: Game, lines: Iterable[str], source: str) -> Iterator[Hand]:
    """One hand a line. Blank lines, `#` comments and a header such as `hand` are passed over."""
    for number, line in enumerate(lines, 1):
        text = line.partition("#")[0]
        if _BLANK.fullmatch(text) or _HEADER.fullmatch(text):
            continue
        try:
            yield parse_hand(game, text)
        except InputError as error:
            raise InputError(f"{source}, line {number}: {error}") from None


def by_round(
    game: Game, hands: Iterable[Hand], work: Callable[[int, U8], Sequence[T]]
) -> Iterator[tuple[Hand, int, T]]:
    """Yield each hand with its round and its entry of work(round, hands[n, cards]), in order and in bounded memory."""
    stream = iter(hands)
    while batch := list(itertools.islice(stream, BATCH)):
        rounds = {count: round_of_count(game, count) for count in sorted(set(map(len, batch)))}
        results = {
            count: iter(work(round_, np.array([hand for hand in batch if len(hand) == count], np.uint8)))
            for count, round_ in rounds.items()
        }
        for hand in batch:
            yield hand, rounds[len(hand)], next(results[len(hand)])
