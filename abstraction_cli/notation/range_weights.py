"""A range with its weights, such as `QQ+,AKs:0.5,[25]JJ,TT[/25]`, as a number for each hole.

ranges.py reads the same notation as a list of hands, where weights do not matter. Here they do, so a weight must be
plain: after a colon it is a fraction of 1, or a percentage with its sign, and between brackets it is a percentage.
"""

import re
from collections.abc import Iterator

import numpy as np

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64
from abstraction_cli.notation.ranges import range_entries
from abstraction_cli.notation.written_cards import normalised

_TAGGED = re.compile(r"\[(\d*\.?\d+)\]([^\[\]]*)\[/\1\]")


def _stretches(text: str) -> Iterator[tuple[str, float | None]]:
    """The parts of a range in turn, each with the weight of the brackets around it."""
    plain, *rest = _TAGGED.split(text)
    yield plain, None
    for percentage, inside, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        yield from [(inside, float(percentage) / 100), (after, None)]


def range_weights(game: Game, text: str) -> F64:
    """The weight of each hole of the deck, by its number. A hole that is named twice has its last weight."""
    if game.hole_cards > 2:
        raise InputError(f"range notation is for one or two hole cards, and {game.name} deals {game.hole_cards}")
    deck = deck_of(game)
    weights = np.zeros(len(deck.holes))
    for stretch, around in _stretches(normalised(text)):
        for entry, holes, own in range_entries(game, stretch):
            if own is not None and around is not None:
                raise InputError(f"{shown(entry)} has a weight of its own, and another in the brackets around it")
            weight = next(each for each in (own, around, 1.0) if each is not None)
            if weight > 1:
                raise InputError(f"{shown(entry)} has a weight above 1, or 100%. Write half as :0.5 or as :50%")
            weights[deck.hole_numbers(card_sets(np.array(holes, np.uint8)))] = weight
    return weights
