"""Poker Hand History files (Kim 2024), which are TOML: `.phh` has one hand, and `.phhs` a table for each of many.

A history lists its actions as text. Three kinds show cards: `d dh p1 AsKd` deals a hole, `d db 7h9hQh` deals board
cards, and `p1 sm AsKd` shows a hole at the showdown. A card that nobody saw is written with question marks.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import joined_documents, located
from abstraction_cli.notation.acpc_log import hands_of_players
from abstraction_cli.notation.written_cards import Cards, as_board, as_hole, normalised, read_cards

_REQUIRED_KEY = re.compile(r"""(?:^|[{,.])\s*+["']?(?:variant|actions)["']?\s*+=""", re.IGNORECASE)
_SHORT_DECK_RANKS, _BOARD_CARDS = 9, 5
_NO_HOLES = "with no known hole cards"


def is_phh(first_lines: Sequence[str]) -> bool:
    """Whether a file starts as TOML does, and has one of the keys that every history needs."""
    first = next((line.strip() for line in first_lines if line.strip()[:1] not in ("", "#")), "")
    return (first.startswith("[") or "=" in first) and any(map(_REQUIRED_KEY.search, first_lines))


def _histories(value: object, name: str) -> Iterator[tuple[str, str, object]]:
    """The name, variant and actions of each history, wherever it stands. Keys that start with _ are the user's own."""
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _histories(item, f"{name} number {number}") if isinstance(item, dict) else ()
    elif isinstance(value, dict):
        table: dict[str, Any] = {key.lower(): item for key, item in value.items()}
        if is_history := "variant" in table or "actions" in table:
            if not isinstance(table.get("variant"), str):
                raise InputError(f"{name}: it has no `variant`, such as 'NT' for no-limit hold'em")
            yield name, table["variant"].upper(), table.get("actions")
        for key, item in value.items():
            if isinstance(item, dict | list) and not (is_history and key.startswith("_")):
                yield from _histories(item, f"{name}, table {shown(key)}")


def _variants_of(game: Game, in_file: set[str]) -> tuple[str, ...]:
    """Limit short-deck has no code of its own, so hold'em's codes serve a short deck unless the file has NS."""
    if game.hole_cards == 4:
        return ("PO",)
    return ("NS",) if len(game.ranks) == _SHORT_DECK_RANKS and "NS" in in_file else ("FT", "NT")


def _usable_board(deals: list[str], before_last_bet: int) -> tuple[list[str], str]:
    """The deals of the board as far as they are known and all boards share them, and what that leaves out."""
    cards = [len(deal.replace("10", "t")) // 2 for deal in deals]
    usable, left_out = deals, ""
    if sum(cards) > _BOARD_CARDS:  # an all-in is run twice after the last bet, and a double board is dealt before it
        is_double = sum(cards[:before_last_bet]) > _BOARD_CARDS
        usable, left_out = deals[: 0 if is_double else before_last_bet], "with several boards, from where they part"
    known = list(itertools.takewhile(lambda deal: "?" not in deal, usable))
    return known, left_out or ("with an unknown board card, from its round on" if known != usable else "")


def _hands_of_history(game: Game, actions: object) -> tuple[list[Cards], str]:
    """A hand for each player whose hole is known, and a description of what was passed over, if anything was."""
    if not isinstance(actions, list) or not all(isinstance(action, str) for action in actions):
        raise InputError("it needs `actions`, a list of strings")
    holes: dict[str, str] = {}
    deals: list[str] = []
    before_last_bet = 0
    for action in actions:
        match normalised(action).partition("#")[0].split():
            case ["d", "dh", player, *cards]:
                holes[player] = holes.get(player, "") + "".join(cards)
            case ["d", "db", *cards]:
                deals.append("".join(cards))
            case [player, "sm", *cards] if player != "d":
                if "?" in holes.get(player, "?") and len(seen := "".join(cards)) >= 2 * game.hole_cards:
                    holes[player] = seen
            case [_, "f" | "cc" | "cbr" | "pb", *_]:
                before_last_bet = len(deals)
            case [_, *_]:
                raise InputError(f"{shown(action)} is not an action of hold'em")
    if game.hole_cards == 4 and any(len(written.replace("10", "t")) in (10, 12) for written in holes.values()):
        return [], "of five-card or six-card Omaha"
    known = []
    for player, written in holes.items():
        if "?" not in written:
            with located(player):
                known.append(as_hole(game, read_cards(game, written).cards))
    if not known:
        return [], _NO_HOLES
    deals, left_out = _usable_board(deals, before_last_bet)
    return hands_of_players(game, known, as_board(game, read_cards(game, "/".join(deals)))), left_out


def hands_of_histories(game: Game, lines: list[str], source: str, notice: Callable[[str], object]) -> Iterator[Cards]:
    """The hands of every history that the game can use. One notice counts the rest."""
    histories = [each for name, document in joined_documents(lines, source) for each in _histories(document, name)]
    variants = _variants_of(game, {variant for _, variant, _ in histories})
    passed_over, has_hands = Counter[str](), False
    for name, variant, actions in histories:
        with located(name):
            hands, left_out = _hands_of_history(game, actions) if variant in variants else ([], "of another variant")
        passed_over.update([left_out] if left_out else [])
        has_hands |= bool(hands)
        yield from hands
    counts = "; ".join(f"{count:,} {kind}" for kind, count in passed_over.items())
    if others := sorted({variant for _, variant, _ in histories}.difference(variants)):
        counts += f". {game.name} is {' or '.join(variants)}, not {shown(', '.join(others))}"
    if not has_hands:
        raise InputError(f"{source} holds no hand. Of its histories, it has {counts or 'none'}")
    if counts:
        notice(f"notice: {source}: of its {len(histories):,} histories, passing over {counts}")
