"""The holes in one row of a table.

A column named `hole` holds a hole. But one named `hand` may hold the hand's number, and one named `hero` a name, so
their cells decide. Cards written out are always taken. The hard case is a number such as 22, which is also shorthand
for a pair. It is a pair only in a column that holds cards in earlier rows, or that alone could hold this row's holes.
"""

import itertools
import re
from dataclasses import dataclass
from typing import Literal

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import SUITS, Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.notation.columns import ROLE_ADVICE, Columns, joined
from abstraction_cli.notation.hands import hands_in, looks_like_a_hand
from abstraction_cli.notation.headers import OWN, Naming, PlayerRole
from abstraction_cli.notation.ranges import Range, leading_range
from abstraction_cli.notation.table_board import TableBoard
from abstraction_cli.notation.written_cards import (
    RANK,
    SEPARATOR,
    Cards,
    as_board,
    as_hole,
    card_names_in,
    is_cards,
    mentions_cards,
    read_cards,
    sets_hole_apart,
)

Hole = Cards | Range
_Content = Literal["empty", "cards", "shorthand", "number", "other"]
_NUMBER = re.compile(r"[#\d., %]+")
_STARTS_WITH_CARD = re.compile(rf"{SEPARATOR}*+{RANK}[{SUITS}]")


@dataclass
class _Source:
    """One player's columns, and what the rows so far have shown of them."""

    role: PlayerRole
    columns: Columns
    holds_cards: bool | None


class TableHoles:
    def __init__(self, game: Game, players: dict[PlayerRole, Columns], *, has_board_columns: bool) -> None:
        self._game, self._has_board_columns = game, has_board_columns
        self._sources = [_Source(role, each, role.naming == Naming.HOLE or None) for role, each in players.items()]

    def _content(self, source: _Source, row: list[str]) -> _Content:
        text = " ".join(source.columns.cells(row)).strip()
        if not text:
            return "empty"
        if _NUMBER.fullmatch(text):
            return "number"
        if is_cards(text):
            is_too_short = len(card_names_in(text)) < self._game.hole_cards  # as a player's initials may be
            return "other" if is_too_short else "cards"
        if _STARTS_WITH_CARD.match(text) and all(map(mentions_cards, text.split())):
            return "cards"  # with a slip, which reading it will name
        return "shorthand" if looks_like_a_hand(text) else "other"

    def _is_read(self, number: int, contents: list[_Content]) -> bool:
        """Whether a source's cells are holes, given what every source holds in this row."""
        source, content = self._sources[number], contents[number]
        if content in ("empty", "cards"):
            return content == "cards"
        if source.holds_cards is not None:
            return source.holds_cards
        has_cards = "cards" in contents
        if content == "shorthand":  # beside the player's real cards, JJ under `hero` may be initials
            return not (has_cards and source.role.player == OWN and source.role.naming == Naming.PLAYER)
        others = zip(self._sources, contents, strict=True)
        named_otherwise = {its_content for other, its_content in others if other.role.naming != source.role.naming}
        return content == "number" and not has_cards and named_otherwise <= {"other"}

    def _chosen_among_several(self, row: list[str]) -> list[_Source]:
        contents = [self._content(source, row) for source in self._sources]
        is_read = [self._is_read(number, contents) for number in range(len(contents))]
        for source, read in zip(self._sources, is_read, strict=True):
            text = "".join(source.columns.cells(row))
            settles_it = read or (text and text != text[0] * 2)  # a 22 that was not read shows nothing either way
            if settles_it and not source.holds_cards:
                source.holds_cards = read
        return list(itertools.compress(self._sources, is_read))

    def _sources_with_holes(self, row: list[str]) -> list[_Source]:
        if len(self._sources) > 1:
            found = self._chosen_among_several(row)
        else:
            found = [source for source in self._sources if any(source.columns.cells(row))]
        # An opponent's bucket alone would be taken for the answer that was asked for.
        has_own_column = any(not source.role.is_opponent for source in self._sources)
        if not found or (has_own_column and all(source.role.is_opponent for source in found)):
            names = ", ".join(source.columns.name for source in self._sources if source not in found)
            raise InputError(f"there are no hole cards in {shown(names)}")
        return found

    def _texts(self, source: _Source, row: list[str]) -> list[str]:
        """Numbered columns hold one hand card by card, as `card1` and `card2` do, or else a hole each."""
        game, cells = self._game, source.columns.cells(row)
        full = [cell for cell in cells if cell]
        if len(cells) > 1 and all(map(str.isdecimal, full)):
            raise InputError("bare numbers could be cards or shorthand. Write cards by name, such as As")
        if len(cells) == 1 or any(len(card_names_in(cell)) != 1 for cell in full):
            return full
        if game.hole_cards > 1:
            return [joined(cells)]
        if source.role.naming != Naming.HAND or self._has_board_columns or not game.last_round:
            return full
        if len(cells) == 2:
            raise InputError(f"these could be two players' cards, or a hole and a board. {ROLE_ADVICE}")
        return [joined(cells)]

    def _holes_of_text(self, role: PlayerRole, text: str, board: TableBoard, *, is_alone: bool) -> list[Hole]:
        """A range, or some players' holes. Board cards that follow them in the cell go to `board`."""
        game = self._game
        if len(hole := hand_reader(game).read(text)) == game.hole_cards:  # the commonest case, for speed
            return [tuple(hole)]
        if found := leading_range(game, text):
            board.add_board(as_board(game, read_cards(game, found[1])))
            return [found[0]]
        if is_cards(text) and "|" not in text:
            written = read_cards(game, text)
            if role.naming == Naming.HOLE:
                may_have_board = not self._has_board_columns and sets_hole_apart(game, written)
            else:  # five cards in one run could be a board, if another column has the hole
                may_have_board = (is_alone and not self._has_board_columns) or sets_hole_apart(game, written)
            if len(written.cards) <= game.hole_cards or not may_have_board:
                return [as_hole(game, written.cards)]
        hands = hands_in(game, text)
        board.add_board(hands[0][game.hole_cards :])
        return [hand[: game.hole_cards] for hand in hands]

    def read(self, row: list[str], board: TableBoard) -> tuple[list[Hole], set[int]]:
        """The holes from left to right, and the places of the columns that were read."""
        sources = self._sources_with_holes(row)
        holes: list[tuple[str, Hole]] = []
        for source in sources:
            with located(f"column {shown(source.columns.name)}"):
                for text in self._texts(source, row):
                    found = self._holes_of_text(source.role, text, board, is_alone=len(sources) == 1)
                    holes += [(source.role.player, hole) for hole in found]
        places = {place for source in sources for place in source.columns.places}
        return _without_repeats(holes) if len(sources) > 1 else [hole for _, hole in holes], places


def _without_repeats(holes: list[tuple[str, Hole]]) -> list[Hole]:
    """Two columns may give one player's hole. If one of them has shorthand, the cards that are written out count."""
    written_out = [(player, frozenset(hole)) for player, hole in holes if not isinstance(hole, Range)]
    kept: dict[object, Hole] = {}
    for number, (player, hole) in enumerate(holes):
        if not isinstance(hole, Range):
            kept.setdefault((player, frozenset(hole)), hole)
        elif not any(other == player and hole.weights.get(cards) for other, cards in written_out):
            kept[number] = hole
    return list(kept.values())
