"""The role that a column's name gives it: some player's hole, or part of the board.

A name has a role only if all of its words are known. So `Hero Cards`, `hole_card_1` and `flop2` have one, and
`hand_id`, `best hand` and `flop_bucket` have none.
"""

import enum
import re
from dataclasses import dataclass

_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d{1,9}|[^\s_.:()\[\]'+-]")
_COMPOUND = re.compile(r"(.+?)(cards?|hands?|hole)")  # such as holecards, written as one word
_PHRASES = {"pre[ _-]flop": "preflop", "small[ _-]?blind": "sb", "big[ _-]?blind": "bb"}

_STREETS = ("flop", "turn", "river")
_BOARD_WORDS = ("board", "community", "comm", "public")
_HOLE_WORDS = ("hole", "pocket", "private")
_HAND_WORDS = ("card", "combo", "holding", "range", "hand", "preflop")
_OWN_WORDS = ("hero", "my", "our", "agent")
_OPPONENT_WORDS = ("villain", "opponent", "opp", "their", "other")
_SEAT_WORDS = ("player", "p", "seat")
_POSITION_WORDS = ("sb", "bb", "btn", "button", "dealer", "utg", "mp", "lj", "hj", "co", "ip", "oop")
_PLAYER_WORDS = (*_OWN_WORDS, *_OPPONENT_WORDS, *_SEAT_WORDS, *_POSITION_WORDS)
_FILLER_WORDS = ("starting", "str", "string", "text", "class", "s")  # the last is what an apostrophe leaves
_KNOWN_WORDS = {*_STREETS, *_BOARD_WORDS, *_HOLE_WORDS, *_HAND_WORDS, *_PLAYER_WORDS, *_FILLER_WORDS}
_INITIALS = {"c": "card", "h": "hole", "b": "board", "f": "flop"}  # only before a number, as in c1
_LETTERS_AS_NUMBERS = "abcde"  # as in hand_a and hand_b
_LONGEST_NAME = 100
_BETTING = re.compile(r"(?i)betting|history|(?:betting|bets?|actions?)[ _-]?(?:history|sequence|string|str|so[ _]far)")

OWN = ""  # the player of a column that names none, or that names the hero


class Naming(enum.Enum):
    """How a player's column is named. Only the first kind is sure to hold cards."""

    HOLE = enum.auto()  # `hole`, `villain_cards`
    PLAYER = enum.auto()  # `hero`, `p2`, `sb`: a hole, or else the player's name or the size of a blind
    HAND = enum.auto()  # `hand`, `cards`: a hole or a whole hand, or else the hand's number


@dataclass(frozen=True)
class PlayerRole:
    """Columns with equal roles belong together, as `card1` and `card2` do."""

    player: str
    naming: Naming
    spelling: tuple[str, ...]  # which keeps `hand` apart from `starting_hand`, and from `hand1`

    @property
    def is_opponent(self) -> bool:
        return self.player.startswith(_OPPONENT_WORDS)


def _words(name: str) -> list[str]:
    """In lower case and in the singular. A letter that numbers the column becomes that number."""
    for phrase, word in _PHRASES.items():
        name = re.sub(phrase, word, name, flags=re.IGNORECASE)
    words: list[str] = []
    for word in map(str.lower, _WORDS.findall(name)):
        while word not in _KNOWN_WORDS and (compound := _COMPOUND.fullmatch(word)):
            word = compound[1]
            words.append(compound[2])
        words.append(word)
    if len(words) == 2 and words[1].isdecimal():
        words[0] = _INITIALS.get(words[0], words[0])
    elif len(words) > 1 and len(words[-1]) == 1 and words[-1] in _LETTERS_AS_NUMBERS:
        words[-1] = str(_LETTERS_AS_NUMBERS.index(words[-1]) + 1)
    # A plural of players, as in `opponents`, is a count of them.
    words = [word[:-1] if word.endswith("s") and word[:-1] in _HAND_WORDS + _HOLE_WORDS else word for word in words]
    return ["board", *words[2:]] if words[:2] == ["table", "card"] else words


def is_betting(name: str) -> bool:
    """Whether a column holds the betting so far. One named `action` or `actions` could hold what comes next."""
    return bool(_BETTING.fullmatch(name))


def role_of(name: str) -> tuple[str | PlayerRole, int] | None:
    """A column's role (a player's, a street, or "board") and its number in that role, as in `flop2`. Or None."""
    words = _words(name) if len(name) <= _LONGEST_NAME else []
    numbers = [int(word) for word in words if word.isdecimal()]
    named = [word for word in words if not word.isdecimal() and word not in _FILLER_WORDS]
    if not named or not _KNOWN_WORDS.issuperset(named):
        return None
    if any(word in _STREETS + _BOARD_WORDS for word in named):
        streets = set(named).difference(_BOARD_WORDS, ["card"]) or {"board"}
        is_board = len(streets) == 1 and streets <= {*_STREETS, "board"} and len(numbers) <= 1
        return (streets.pop(), max(numbers, default=0)) if is_board else None

    players = [word for word in named if word in _PLAYER_WORDS]
    player = " ".join(word for word in players if word not in _OWN_WORDS)
    # In `p2_card1` and `hole2_1` the first number is the player's. In `hero_card1` it is the card's.
    if len(numbers) > 1 or (numbers and player in _SEAT_WORDS):
        player += f" {numbers.pop(0)}"
    if any(word in _HOLE_WORDS for word in named) or 0 < len(players) < len(named):
        naming = Naming.HOLE
    else:
        naming = Naming.PLAYER if players else Naming.HAND
    spelling = tuple(word for word in words if not word.isdecimal())
    if naming == Naming.HAND and numbers:
        spelling += ("numbered",)
    return PlayerRole(player, naming, spelling), max(numbers, default=0)
