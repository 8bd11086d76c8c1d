"""The hands that one argument or one line stands for: a single hand, a range, or every player's hand of a deal."""

import contextlib
import re

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import format_hand
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.notation.acpc_log import seats_of_deal, spot_of_state
from abstraction_cli.notation.range_entries import ANY_TWO
from abstraction_cli.notation.ranges import leading_range
from abstraction_cli.notation.spots import Spot
from abstraction_cli.notation.written_cards import (
    SEPARATOR,
    Cards,
    WrittenCards,
    as_board,
    as_hand,
    check_no_hole_at_end,
    is_cards,
    mentions_cards,
    normalised,
    read_cards,
)

# These are wider than what can be read, so that a mistyped `AKx` is refused too.
_LIKE_SHORTHAND = re.compile(
    r"(?:(?:10|[2-9tjqka])[shdcx]){2}\+?|(?:10|[2-9tjqka]){1,4}[sox]{0,2}\+?|\d\d?|100|[\d.]+%|\d*\.\d*|[\d.]+e"
)
_ONLY_IN_RANGES = re.compile(r"\[/[\d.,]+\]|\b[2-9tjqka]x[so]?\+")
_SHORTHAND_IN_PROSE = re.compile(r"\b(?:[TJQKA][2-9TJQKA][sox]?|[2-9]{2}[so]|[2-9]{2}(?=\+))\b")


def looks_like_a_hand(text: str) -> bool:
    """Whether a line was probably meant as a hand, even if it cannot be read as one."""
    lowered = normalised(text)
    words = [word for word in re.split(f"{SEPARATOR}|@", re.sub(ANY_TWO, "aa", lowered)) if word]
    is_all_shorthand = bool(words) and all(map(_LIKE_SHORTHAND.fullmatch, words))
    return is_all_shorthand or mentions_cards(lowered) or has_shorthand(text) or bool(_ONLY_IN_RANGES.search(lowered))


def has_shorthand(text: str) -> bool:
    """Whether a text has a word such as AKs or 77+, in the capitals that prose would not have."""
    return bool(_SHORTHAND_IN_PROSE.search(text))


def _hands_with_bars(game: Game, text: str) -> list[Cards]:
    """A bar stands between players in the ACPC's notation, but people also put one between the hole and the board."""
    seats = [read_cards(game, seat).cards for seat in text.partition("/")[0].split("|")]
    if "|" in text.partition("/")[2] or any(len(cards) not in (0, game.hole_cards) for cards in seats):
        return [as_hand(game, read_cards(game, text))]
    players, one_hand = list(filter(None, seats_of_deal(game, text))), None
    with contextlib.suppress(InputError):
        one_hand = None if "/" in text else as_hand(game, read_cards(game, text))
    if one_hand and [one_hand] != players:
        raise InputError(
            f"the bar could stand between two players, or before the board. Write {format_hand(game, one_hand)} "
            "for one hand, or end with a slash for several players"
        )
    return players


def hands_in(game: Game, text: str) -> list[Cards]:
    """As parse_hands, for normalised text. Its errors do not quote the text."""
    if cards := hand_reader(game).read(text):
        return [tuple(cards)]
    if spot := spot_of_state(game, text):
        return spot.hands
    if "|" in text and is_cards(text):
        return _hands_with_bars(game, text)
    if found := leading_range(game, text):
        holes, rest = found
        board = read_cards(game, rest)
        some_hole = WrittenCards((0,) * game.hole_cards + board.cards, ("",) * game.hole_cards + board.separators)
        check_no_hole_at_end(game, some_hole)
        return holes.hands(as_board(game, board))
    return [as_hand(game, read_cards(game, text))]


def parse_hands(game: Game, text: str) -> list[Cards]:
    """Each hand that a text stands for, as its hole and then its board."""
    try:
        return hands_in(game, normalised(text))
    except InputError as error:
        raise InputError(f"hand {shown(text)}: {error}") from None


def parse_spot(game: Game, text: str) -> Spot | None:
    """The betting and the hands of an ACPC line. None for any other text."""
    with located(place := f"hand {shown(text)}"):
        return spot._replace(place=place) if (spot := spot_of_state(game, normalised(text))) else None


def parse_hand(game: Game, text: str) -> Cards:
    """The cards of a text that stands for exactly one hand, such as `AsKd-7h9hQh` or `AKs`, in the order written."""
    hands = parse_hands(game, text)
    if not hands:
        raise InputError(f"{shown(text)} stands for no hand, because its weights are 0")
    if len(hands) > 1:
        raise InputError(
            f"{shown(text)} stands for {len(hands):,} hands, and one is needed, such as {format_hand(game, hands[0])}"
        )
    return hands[0]


def parse_users_hand(game: Game, hand: object) -> Cards:
    """As parse_hand, for the argument of a Python program's `.bucket`, which may not be text at all."""
    if not isinstance(hand, str):
        raise InputError(f"a hand is text such as 'AsKd-7h9hQh', not {shown(hand)}; .buckets takes card numbers")
    return parse_hand(game, hand)
