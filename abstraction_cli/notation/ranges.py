"""Ranges, such as `77+,ATs+,KQo:0.5`, as solvers and push charts write them.

A hole that is named twice has its last weight. `read_range` reads a text that can only be a range. `leading_range`
has the same grammar, for a text that may instead be a hand, or go on with a board.
"""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import deck_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F64
from abstraction_cli.notation.range_entries import Classes, classes_of, entry_pattern, own_weight
from abstraction_cli.notation.written_cards import Cards, normalised, read_cards

_STATED_SHARE = re.compile(r"""[\s"']*+(\d\d?(?:\.\d+)?)%""")  # a push chart's `14.6%, 22+ A9s+ ...`
_SHARE_TOLERANCE = 1  # in percentage points. Further off, the share could be an entry: the best 15% of holes.
_DECIMAL_COMMA = re.compile(r"(?:0,\d+|1,0+)(?![\w+:@-])")
_BARE_NUMBERS = (
    "bare numbers could be shorthand, cards, or a weight or another column. Write shorthand as 72o or 22-33, cards as "
    "AsKd and a weight as :75%, and give a table a header"
)


@dataclass(frozen=True)
class Range:
    classes: Classes  # in the order written, with any holes of weight 0
    weights: dict[frozenset[int], float]

    def hands(self, board: Cards) -> list[Cards]:
        """One hand of each class. But on a board the suits matter, so there it is every hole that is possible."""
        classes = ((hole for hole in each if self.weights[frozenset(hole)]) for each in self.classes)
        holes = [hole for each in classes for hole in (each if board else itertools.islice(each, 1))]
        possible = {frozenset(hole): hole for hole in holes if set(hole).isdisjoint(board)}
        if holes and not possible:
            raise InputError("the board leaves no hole of the range possible")
        return [hole + board for hole in possible.values()]


def _entries(game: Game, text: str) -> Iterator[re.Match[str]]:
    share = _STATED_SHARE.match(text)
    pattern, end = entry_pattern(game.hole_cards), share.end() if share else 0
    while entry := pattern.match(text, end):
        if entry["fraction"] and _DECIMAL_COMMA.match(text, entry.start("fraction")) and "." not in text:
            raise InputError("its weights may have decimal commas. Write 0.5 with a point, and 'AA:0, 77' with a space")
        yield entry
        end = entry.end()


def _with_weights(entries: list[re.Match[str]]) -> Iterator[tuple[re.Match[str], float]]:
    around = None
    for entry in entries:
        around, own = float(entry["opens"]) / 100 if entry["opens"] else around, own_weight(entry)
        if around is None and entry["closes"]:
            raise InputError(f"{shown(entry['closes'])} closes no bracket of the same weight")
        if around is not None and own is not None:
            raise InputError(f"{shown(entry['holes'])} has a weight of its own, and another in the brackets around it")
        if entries[0]["weight_line"] and not entry["weight_line"]:
            raise InputError(f"{shown(entry['holes'])} has no line of weight;value after it. The text may be cut short")
        yield entry, next(each for each in (own, around, 1.0) if each is not None)
        around = None if entry["closes"] else around


def _is_bare(entry: re.Match[str]) -> bool:
    """Whether an entry has no weight of any kind."""
    return entry.end("holes") == entry.end() and not entry["opens"]


def _is_number(entry: re.Match[str]) -> bool:
    return entry["holes"].isdecimal() and _is_bare(entry)


def _holes_written_out(entry: re.Match[str]) -> int:
    """For an entry that could also be part of a hand: 1 for `AsKd`, and 2 for `Tc9c-7c6c`. Otherwise 0."""
    return _is_bare(entry) * (1 if entry["hole"] else 2 * bool(entry.groupdict().get("written_span")))


def _check_numbers(entries: list[re.Match[str]]) -> None:
    """`98` is shorthand in `TT+,98`, `AK,T9,98` and `99,98,88`, but in `AK,98` it could be a value of that hand."""
    numbers = [entry["holes"].replace("10", "T") for entry in filter(_is_number, entries)]
    if unpaired := [number for number in numbers if len(set(number)) > 1]:
        has_mark = any(not _is_bare(entry) or not entry["holes"].isalnum() for entry in entries)
        kinds = "".join("9" if _is_number(entry) else "A" for entry in entries)
        if not (has_mark or "AA" in kinds or "999" in kinds) or any(number[0] < number[1] for number in unpaired):
            raise InputError(_BARE_NUMBERS)


def _range_of(game: Game, text: str, entries: list[re.Match[str]]) -> Range:
    """An entry with two readings is refused, unless the other entries make them the same."""
    _check_numbers(entries)
    found, has_any_kicker = Range([], {}), False
    disputed: dict[frozenset[int], tuple[float, str]] = {}  # a hole's weight in the wider reading, and its entry
    for entry, weight in _with_weights(entries):
        holes = entry["holes"]
        classes, wider = ([[read_cards(game, holes).cards]], "") if entry["hole"] else classes_of(game, holes)
        if "x" in holes and holes.endswith("+"):
            if has_any_kicker:  # in the charts' `9x+ 84o+ 74o+ 63o+ 5x+`, the 5x+ is only the fives
                classes, wider = classes_of(game, holes[:-1])[0], holes
            has_any_kicker = True
        found.classes.extend(classes if weight else ())
        for key in map(frozenset, itertools.chain(*classes)):
            found.weights[key] = weight
            disputed.pop(key, None)
        if wider:
            wider_holes = itertools.chain(*classes_of(game, wider.lower())[0])
            disputed |= dict.fromkeys(map(frozenset, wider_holes), (weight, wider))
    for key, (weight, wider) in disputed.items():
        if weight != found.weights.get(key, 0):
            name, is_span, _ = wider.rstrip("+").capitalize().partition("-") if "x" in wider else wider.partition("-")
            other = wider if is_span else "make it the range's only x+"
            raise InputError(f"tools disagree on what {name}+ means. Write {name} alone, or {other}")
    if stated := _STATED_SHARE.match(text):
        share = 100 * sum(found.weights.values()) / math.comb(game.deck_size, game.hole_cards)
        if abs(share - float(stated[1])) > _SHARE_TOLERANCE:
            raise InputError(f"it starts with {stated[1]}%, but its entries are {share:.1f}% of all holes")
    return found


def read_range(game: Game, text: str) -> Range:
    text = re.sub("#.*", "", normalised(text))
    entries = list(_entries(game, text))
    if rest := text[entries[-1].end() if entries else 0 :].strip(" \t\r\n,;'\"])}"):
        raise InputError(f"it cannot be read from {shown(rest)} on. Write a range such as 77+,ATs+,KQo:0.5")
    return _range_of(game, text, entries)


def range_weights(game: Game, text: str) -> F64:
    """The weight of each hole of the deck, by its number."""
    if game.hole_cards > 2:
        raise InputError(f"range notation is for one or two hole cards, and {game.name} deals {game.hole_cards}")
    named, deck = read_range(game, text).weights, deck_of(game)
    if (largest := max(named.values(), default=0)) > 1:
        raise InputError(f"it has a weight above 1, or 100%: {largest:g}. Write half as :0.5, :50% or @50")
    holes = np.array([list(hole) for hole in named], np.uint8).reshape(-1, game.hole_cards)
    weights = np.zeros(len(deck.holes))
    weights[deck.hole_numbers(card_sets(holes))] = list(named.values())
    return weights


def leading_range(game: Game, text: str) -> tuple[Range, str] | None:
    """The range with which a normalised text starts, and the rest of the text. None if it starts with no range."""
    if not (entries := list(_entries(game, text))):
        return None
    # In a game that has a board of as many cards as a hole, cards that no comma sets off are the board.
    if hole_is_like_board := game.hole_cards in itertools.accumulate(game.board_cards):
        for place, entry in enumerate(entries):
            if _holes_written_out(entry) and (game.hole_cards == 1 or (place and "," not in entry["before"])):
                del entries[place:]
            elif _holes_written_out(entry) == 2 and place:
                raise InputError(f"{shown(entry['holes'])} could be a span, or a hole on a board. List its holes")
    # Cards alone may be one hand in odd groups, unless they are too many, or are a span or a list with commas.
    holes = list(map(_holes_written_out, entries))
    rest = text[entries[-1].end() :] if entries else text
    if all(holes) and sum(holes) * game.hole_cards <= game.cards_seen(game.last_round):
        is_list = sum(holes) > 1 and all("," in entry["before"] for entry in entries[1:])
        if not is_list or hole_is_like_board or rest.strip(" \t,'\"])}"):
            return None
    if rest.strip() == "-":
        raise InputError("a hyphen at its end could mean 'and lower', or an empty board. Write a span such as 22-TT")
    if numbers := [int(entry["holes"]) for entry in filter(_is_number, entries)]:
        # Of the numbers of two cards' shorthand, too few are also card numbers to make more than a hole.
        sizes = [2] if game.hole_cards == 2 else map(game.cards_seen, game.rounds)
        is_hand_size = len(numbers) > 1 and len(numbers) in sizes
        could_be_cards = len(numbers) == len(entries) and is_hand_size and max(numbers) <= game.deck_size
        if could_be_cards or (len(entries) - len(numbers) == 1 and entries[0]["hole"]):
            raise InputError(_BARE_NUMBERS)
    return _range_of(game, text, entries), rest
