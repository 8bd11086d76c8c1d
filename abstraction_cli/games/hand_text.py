"""The compiled reader of plainly written hands, such as `AsKd-7h9hQh`, which the exported C library shares."""

import functools
import struct

from abstraction_cli.games.rules import SUITS, Game
from abstraction_cli.kernels.hand_text import HandReader


def _numbers_of_letters(letters: str) -> bytes:
    """For each byte, its place among the letters in either case, counted from 1; or 0."""
    return bytes(letters.lower().encode().find(bytes([code]).lower()) + 1 for code in range(256))


def packed_hand_format(game: Game) -> bytes:
    """The HandFormat of cext/lookup/hand_text.h."""
    hand_sizes = sum(1 << game.cards_seen(round_) for round_ in game.rounds)
    return _numbers_of_letters(game.ranks) + _numbers_of_letters(SUITS[: game.suits]) + struct.pack("=Q", hand_sizes)


@functools.cache
def hand_reader(game: Game) -> HandReader:
    return HandReader(packed_hand_format(game))
