"""The cards in a piece of text, and the separators between them.

Any separator may stand between two cards, but together the separators show how the writer grouped them. `7h9hQh AsKd`
has the five cards of a flop hand, yet its first group is no hole. Such text is refused here.
"""

import contextlib
import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import card_name, deck_cards, round_of_count
from abstraction_cli.games.rules import SUITS, Game

Cards = tuple[int, ...]

RANK = "(?:10|[2-9tjqka])"
SEPARATOR = r"""[\s,;:/|\[\](){}'"-]"""
# Suit symbols become letters and every dash a hyphen. Emoji styles and byte-order marks are dropped.
_TO_ASCII = str.maketrans(
    "\u2660\u2664\u2665\u2661\u2666\u2662\u2663\u2667\u2010\u2011\u2012\u2013\u2014\u2212\xa0\u2018\u2019\u201c\u201d",
    "sshhddcc------ ''\"\"",
    "\ufe0e\ufe0f\ufeff",
)
# A separator, and then either a rank with whatever follows it, or a whole word that is no card.
_NEXT_CARD = re.compile(
    rf"({SEPARATOR}*+)(?:({RANK})(?: +(?=[{SUITS}]))?((?!{SEPARATOR}).)?|((?:(?!{SEPARATOR}).)+))", re.DOTALL
)
_ONLY_CARDS = re.compile(rf"(?:{SEPARATOR}*+{RANK} *+[{SUITS}])+{SEPARATOR}*+")
_ANY_CARD = re.compile(f"{RANK}[{SUITS}]")
_RUN_OF_CARDS = re.compile(rf"(?<![a-z\d])(?:{RANK}[{SUITS}])++(?![a-wyz\d])")
_EMPTY_FIELD = re.compile(r"([,;/|\t-]).*\1|\[\]")


def normalised(text: str) -> str:
    """In lower case, with letters for suit symbols. The other functions here expect text in this form."""
    if not text.isascii():
        with contextlib.suppress(UnicodeError):  # in an ASCII locale, an argument's UTF-8 arrives as escaped bytes
            text = text.encode(errors="surrogateescape").decode()
        text = text.translate(_TO_ASCII)
    return text.lower()


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def card_names_in(text: str) -> list[str]:
    """The cards, of any deck, of a text that holds nothing else. For any other text the list is empty."""
    return [name.replace("10", "t") for name in _ANY_CARD.findall(text.replace(" ", ""))] if is_cards(text) else []


def cards_mentioned(text: str) -> list[str]:
    """The names of the cards in a text that may hold other things too, such as `[Card('7h'), ??]` or `7h9hQhxxxx`."""
    runs = _RUN_OF_CARDS.findall(text)
    return runs and _ANY_CARD.findall("".join(runs).replace("10", "t"))


def is_cards(text: str) -> bool:
    return bool(_ONLY_CARDS.fullmatch(text))


def mentions_cards(text: str) -> bool:
    """Whether some word starts with two cards or is at least half cards, as a mistyped hand is and prose is not."""
    for word in re.split(r"[\s,;|]", text):
        letters = re.sub(SEPARATOR, "", word).replace("10", "t")
        found = [bool(_ANY_CARD.fullmatch(letters[start : start + 2])) for start in range(0, len(letters), 2)]
        if found[:2] == [True, True] or 0 < len(letters) <= 4 * sum(found):
            return True
    return False


@functools.cache
def _cards_by_name(game: Game) -> dict[str, int]:
    return {card_name(game, card).lower().replace("t", ten): card for card in deck_cards(game) for ten in ("t", "10")}


def check_distinct(game: Game, cards: Sequence[int]) -> None:
    if len(set(cards)) < len(cards):
        raise InputError(f"{card_name(game, Counter(cards).most_common(1)[0][0])} is repeated")


class WrittenCards(NamedTuple):
    """`separators[i]` is what stood before `cards[i]`. Spaces beside another separator are left out of it, and
    a run of spaces counts as two.
    """

    cards: Cards
    separators: tuple[str, ...]

    def is_one_group(self, start: int, end: int) -> bool:
        """Whether the same separator, or none, stands between all of cards[start:end]."""
        return len(set(self.separators[start + 1 : end])) <= 1

    def group_sizes(self) -> list[int]:
        """The groups that a reader would see. The commonest separator, or else none, is the one within a group."""
        between = self.separators[1:]
        within = "" if "" in between or not between else Counter(between).most_common(1)[0][0]
        starts = [place for place, separator in enumerate(self.separators) if not place or separator != within]
        return [end - start for start, end in itertools.pairwise([*starts, len(self.cards)])]


def read_cards(game: Game, text: str) -> WrittenCards:
    """Every card of a text, which must be different cards of the game's deck."""
    known = _cards_by_name(game)
    cards, separators = [], []
    for separator, rank, suit, word in _NEXT_CARD.findall(text):
        if (name := rank + suit) not in known:
            raise InputError(
                f"{shown((word or name).capitalize())} is not a card of {game.name} "
                f"(ranks {game.ranks}, suits {SUITS[: game.suits]})"
            )
        cards.append(known[name])
        separators.append(separator and (separator.replace(" ", "") or separator[:2]))
    check_distinct(game, cards)
    return WrittenCards(tuple(cards), tuple(separators))


def _deals_are_whole(written: WrittenCards, deals: Sequence[int]) -> bool:
    """Whether no group of cards ends in the middle of a deal."""
    edges = itertools.accumulate(deals, initial=0)
    return all(written.is_one_group(start, end) for start, end in itertools.pairwise(edges) if end - start > 2)


def _check_no_field_is_empty(game: Game, written: WrittenCards, flop_start: int) -> None:
    """Two commas or hyphens in a row leave a field empty, and the cards after it would move up a round."""
    # A flop that is larger than the later deals together cannot be mistaken for them. Whatever stands before it is
    # then only this writer's separator, and may be used again.
    is_flop_distinct = flop_start < len(written.cards) and game.board_cards[1] > sum(game.board_cards[2:])
    own_style = written.separators[flop_start] if is_flop_distinct else None
    for separator in set(written.separators[1:]):
        if len(separator) > 1 and separator != own_style and _EMPTY_FIELD.search(separator):
            raise InputError("a card or a round is left empty, and a later one is not")


def _grouping_error(game: Game, written: WrittenCards, deals: Sequence[int], advice: str = "") -> InputError:
    groups, dealt = (", ".join(map(str, sizes)) for sizes in (written.group_sizes(), deals))
    return InputError(f"its cards are in groups of {groups}, but {game.name} deals {dealt}{advice}")


def could_be_board(game: Game, written: WrittenCards) -> bool:
    is_board_size = len(written.cards) in itertools.accumulate(game.board_cards)
    return is_board_size and _deals_are_whole(written, game.board_cards)


def as_board(game: Game, written: WrittenCards) -> Cards:
    """The board of some round, in the order dealt. It may be empty."""
    count, sizes = len(written.cards), list(itertools.accumulate(game.board_cards))
    if count not in sizes:
        allowed = " or ".join(map(str, sizes[1:])) or "none"
        raise InputError(f"{counted(count, 'board card')}, but {game.name} has {allowed}")
    if not could_be_board(game, written):
        raise _grouping_error(game, written, game.board_cards[1:])
    _check_no_field_is_empty(game, written, flop_start=0)
    return written.cards


def as_hole(game: Game, cards: Cards) -> Cards:
    if len(cards) != game.hole_cards:
        raise InputError(f"{counted(len(cards), 'hole card')}, but {game.name} deals {game.hole_cards}")
    return cards


def sets_hole_apart(game: Game, written: WrittenCards) -> bool:
    """Whether the separators show where the hole ends, as in `AsKd 7h 9h Qh` and `As Kd 7h9hQh`."""
    hole = game.hole_cards
    if len(written.cards) <= hole:
        return True
    after_hole = written.separators[hole]
    board_is_joined = written.separators[hole + 1 : hole + 2] == ("",)
    return bool(after_hole) and (hole == 1 or after_hole != written.separators[1] or board_is_joined)


def check_no_hole_at_end(game: Game, written: WrittenCards) -> None:
    """Refuse a last group that could be an opponent's hole as well as the turn and river, as in `AsKd 7h9hQh 8c8d`."""
    hole, start = game.hole_cards, len(written.cards) - game.hole_cards
    if hole == 1 or start <= hole or hole in game.board_cards:
        return
    within_hole, before = written.separators[1], written.separators[start]
    is_like_hole = set(written.separators[start + 1 :]) == {within_hole}
    if is_like_hole and before not in (within_hole, "", "-", "/"):  # hyphens and slashes stand between rounds
        raise InputError(
            f"its last {hole} cards could be another player's hole. Put a hyphen between the rounds of the board, or "
            "write several players' cards as HOLE|HOLE/BOARD"
        )


def as_hand(game: Game, written: WrittenCards) -> Cards:
    """One player's hole, and then the board in the order dealt."""
    count, deals = len(written.cards), game.ordered_groups(game.last_round)
    # A user of Omaha may write two cards and then a flop from habit.
    if game.hole_cards > 2 and written.group_sizes()[:2] == [2, 3] and written.separators[2] in ("-", "/"):
        raise InputError(f"it starts with 2 hole cards, but {game.name} deals {game.hole_cards}")
    round_of_count(game, count)
    _check_no_field_is_empty(game, written, flop_start=game.hole_cards)
    is_grouped = not written.is_one_group(0, count)
    if is_grouped and not (sets_hole_apart(game, written) and _deals_are_whole(written, deals)):
        first_group = written.group_sizes()[0]
        if first_group not in (1, game.hole_cards):
            raise InputError(
                f"it starts with {first_group} hole cards, but {game.name} deals {game.hole_cards}. "
                "Write the hole first, then the board"
            )
        raise _grouping_error(game, written, deals, ". Write several players' cards as HOLE|HOLE/BOARD")
    check_no_hole_at_end(game, written)
    if set(written.separators[0]).intersection(",;/|-") and could_be_board(game, written):
        raise InputError("it has no hole cards: its first field is empty, and the rest could be a board")
    return written.cards
