"""Read a game parameter file of slumbot2019, which has lines such as `NumRanks 13`.

The file gives the deck and the deal. The ranking is fixed in slumbot2019's code (hand_evaluator.cpp): it deals the
lowest ranks, the best five cards play in the usual order, the ace is also low only in a deck of 13 ranks, and a hand
of under five cards makes no straight or flush. Bet sizes are in another file, so the game has no betting here.
"""

import re
from dataclasses import dataclass
from typing import Any

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import MAX_ROUNDS, RANKS, SUITS
from abstraction_cli.inputs.toml_tables import choice, located

MAX_HOLE_CARDS = 2
MAX_FLOP_CARDS = 3

_KEYS = (
    "GameName", "MaxStreet", "NumRanks", "NumSuits", "NumHoleCards", "NumFlopCards", "FirstToAct", "NumPlayers",
    "Ante", "SmallBlind", "BigBlind", "StackSize",
)  # fmt: skip
# slumbot2019's other parameter files have the same form, and each is known by one key.
_OTHER_FILES = {
    "cardabstractionname": "a card abstraction",
    "bettingabstractionname": "a betting abstraction",
    "cfrconfigname": "a CFR run",
}
_UNSOLVABLE = "a slumbot2019 game file has no bet sizes. Write the game in TOML, with a [betting] table"


def card_rules(*, ranks: int, suits: int, hole_cards: int, board_cards: list[int]) -> dict[str, Any]:
    """The keys of a game file for the game that slumbot2019 plays with this deck and deal.

    Our default `hand_size` and `ranking` are already its own.
    """
    return {
        "ranks": RANKS[:ranks],
        "suits": suits,
        "hole_cards": hole_cards,
        "board_cards": board_cards,
        "ace_low_straight": ranks == len(RANKS),
    }


def misranked_by_name(game_name: str, *, ranks: int, cards_seen: int) -> bool:
    """Whether slumbot2019 would apply its Leduc evaluator to a game that it does not fit.

    It picks that evaluator for any name that starts with "leduc". The evaluator looks at two cards and knows three
    ranks, and within those it agrees with the usual one. A hand of one card is never passed to an evaluator.
    """
    return game_name.startswith("leduc") and cards_seen > 1 and (cards_seen > 2 or ranks > 3)


@dataclass(frozen=True)
class _Line:
    number: int
    value: str


def _lines_by_key(text: str) -> dict[str, _Line]:
    """If a key is given twice the last counts, as in slumbot2019."""
    found = {}
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split(maxsplit=1)
        if not words:
            continue
        if words[0].lower() in _OTHER_FILES:
            raise InputError(f"these are slumbot2019's parameters of {_OTHER_FILES[words[0].lower()]}, not of a game")
        with located(f"line {number}"):
            key = choice("key", words[0], _KEYS)
            if len(words) == 1:
                raise InputError(f"{key} has no value")
        found[key] = _Line(number, words[1].strip())
    return found


def _required(lines: dict[str, _Line], key: str) -> _Line:
    if key not in lines:
        raise InputError(f"{key} is missing")
    return lines[key]


def _whole(lines: dict[str, _Line], key: str, low: int, high: int) -> int:
    line = _required(lines, key)
    # slumbot2019 reads a number with a leading zero as octal, so only those that are the same either way pass.
    match = re.fullmatch(r"\+?(0{0,9}[0-7]|[1-9][0-9]{0,9})(?:\s.*)?", line.value)
    if not match or not low <= int(match[1]) <= high:
        raise InputError(f"line {line.number}: {key} must be from {low} to {high}, not {shown(line.value)}")
    return int(match[1])


def _board_cards(lines: dict[str, _Line]) -> list[int]:
    """The new board cards of each street. The turn and the river are always one card each."""
    first_to_act = _required(lines, "FirstToAct")
    streets = len([seat for seat in first_to_act.value.split(",") if seat.strip()])
    if "MaxStreet" not in lines and streets == 1:  # slumbot2019 takes a missing number as 0
        return [0]
    last_street = _whole(lines, "MaxStreet", 0, MAX_ROUNDS - 1)
    if streets != last_street + 1:
        raise InputError(
            f"line {first_to_act.number}: FirstToAct needs a seat for each street from 0 to MaxStreet, which is "
            f"{last_street}, between commas, and has {streets}"
        )
    if last_street == 0:
        return [0]
    return [0, _whole(lines, "NumFlopCards", 1, MAX_FLOP_CARDS), 1, 1][: last_street + 1]


def slumbot_table(text: str, notices: list[str]) -> dict[str, Any]:
    """The keys of a game file, for the text of a game parameter file."""
    lines = _lines_by_key(text)
    ranks = _whole(lines, "NumRanks", 1, len(RANKS))
    suits = _whole(lines, "NumSuits", 1, len(SUITS))
    hole_cards = _whole(lines, "NumHoleCards", 1, MAX_HOLE_CARDS)
    board_cards = _board_cards(lines)
    cards_seen = hole_cards + sum(board_cards)
    if cards_seen + hole_cards > ranks * suits:
        raise InputError(
            f"line {lines['NumRanks'].number}: two players and the board need {cards_seen + hole_cards} cards, and "
            f"NumRanks x NumSuits is {ranks * suits}"
        )
    table = card_rules(ranks=ranks, suits=suits, hole_cards=hole_cards, board_cards=board_cards)
    if name := lines.get("GameName"):
        if not name.value.isprintable() or "\ufffd" in name.value:
            raise InputError(f"line {name.number}: GameName must be plain text, not {shown(name.value)}")
        if misranked_by_name(name.value, ranks=ranks, cards_seen=cards_seen):
            raise InputError(
                f"line {name.number}: as GameName starts with 'leduc', slumbot2019 ranks hands by two cards of three "
                f"ranks. With {cards_seen} cards of {ranks} ranks, no ranking of ours is the same. Rename the game"
            )
        table["name"] = name.value
    if "NumPlayers" in lines and (players := _whole(lines, "NumPlayers", 2, ranks * suits)) > 2:
        notices.append(f"NumPlayers is {players}, but equities are against one opponent by default")
    return table | {"unsolvable": _UNSOLVABLE}
