"""Quick ways to read a hand that is written as we print it, such as `AsKd-7h9hQh`, as most programs write them.

Each gives up on anything else, and the caller then uses the careful reader. So these decide only the speed.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np

from abstraction_cli.games.cards import card_name, deck_cards
from abstraction_cli.games.hand_lists import NO_CARD, text_layout
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.notation.written_cards import Cards


@functools.cache
def printed_hand_reader(game: Game) -> Callable[[str], Cards | None]:
    """For a hand with a hyphen or a space between all its deals, after its hole only, or nowhere."""
    read = hand_reader(game).read
    return lambda text: tuple(read(text)) or None


def read_printed_lines(game: Game, lines: list[str]) -> U8:
    """A row for each line. It has the hand of a line such as `AsKd-7h9hQh` or `AsKd7h9hQh`, and otherwise no card."""
    batch = np.full((len(lines), game.cards_seen(game.last_round)), NO_CARD, np.uint8)
    card_of_letters = np.full((128, 128), NO_CARD, np.uint8)
    for card in deck_cards(game):
        for rank, suit in itertools.product(*({letter.lower(), letter.upper()} for letter in card_name(game, card))):
            card_of_letters[ord(rank), ord(suit)] = card
    lengths = np.fromiter(map(len, lines), np.int64, len(lines))
    starts = np.cumsum(lengths) - lengths
    text = np.frombuffer("".join(lines).encode("ascii", "replace"), np.uint8)
    for count in map(game.cards_seen, game.rounds):
        with_hyphens, places = text_layout(game, count)
        for length, rank_places in ((len(with_hyphens), places), (2 * count, 2 * np.arange(count))):
            rows = np.flatnonzero(lengths == length)
            letters = text[starts[rows, None] + np.arange(length)]
            cards = card_of_letters[letters[:, rank_places], letters[:, rank_places + 1]]
            hyphen_places = np.setdiff1d(range(length), [rank_places, rank_places + 1]).astype(np.intp)
            ordered = np.sort(cards, axis=1)
            is_hand = (ordered[:, -1] != NO_CARD) & (ordered[:, 1:] != ordered[:, :-1]).all(axis=1)
            is_hand &= (letters[:, hyphen_places] == ord("-")).all(axis=1)
            batch[rows[is_hand], :count] = cards[is_hand]
    return batch
