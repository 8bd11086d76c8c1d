"""The hands in the rows of a table, whose header says what each column holds.

A row gives a hand for each player's hole, all on the row's board. Columns are read by their roles, never by their
order, and each is checked against what the game deals.
"""

import itertools
import re
from collections import defaultdict

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.cards import card_name
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.notation.acpc_log import spot_of_state
from abstraction_cli.notation.columns import ROLE_ADVICE, Columns, cell_of, joined
from abstraction_cli.notation.delimited import SPACES, split_fields
from abstraction_cli.notation.hands import hands_in, has_shorthand, looks_like_a_hand
from abstraction_cli.notation.headers import Naming, PlayerRole, is_betting, role_of
from abstraction_cli.notation.ranges import Range
from abstraction_cli.notation.spots import BETTING, Spot
from abstraction_cli.notation.table_board import TableBoard
from abstraction_cli.notation.table_holes import Hole, TableHoles
from abstraction_cli.notation.written_cards import (
    Cards,
    as_board,
    cards_mentioned,
    check_distinct,
    could_be_board,
    is_cards,
    normalised,
    read_cards,
)

_SUGGESTS_BOARD = re.compile("board|flop|turn|river|street|run_?out|next", re.IGNORECASE)


def _rounds_of_streets(game: Game, streets: set[str]) -> dict[str, int]:
    """A short game's rounds after the first are our flop and river, but its users may name them otherwise."""
    if streets.issubset(game.round_names):
        return {street: game.round_names.index(street) for street in streets}
    if len(streets) == game.last_round:
        return {street: round_ for round_, street in enumerate(sorted(streets, key=ROUND_NAMES.index), 1)}
    return {street: ROUND_NAMES.index(street) for street in streets}


class HandTable:
    """Reads the rows under one header. `passed_over` gathers what it did not use, in words for a notice."""

    def __init__(self, game: Game, names: list[str], delimiter: str) -> None:
        self._game, self.delimiter = game, delimiter
        self.names = [name.strip() for name in names]
        self.passed_over: list[str] = []
        members: dict[str | PlayerRole, list[tuple[int, int]]] = defaultdict(list)
        for place, name in enumerate(self.names):
            if found := role_of(name):
                role, number = found
                members[role].append((number, place))
        self.places_with_roles = {place for numbered in members.values() for _, place in numbered}
        self._streets: dict[str, Columns] = {}
        self.players: dict[PlayerRole, Columns] = {}
        for role, numbered in members.items():
            places = tuple(place for _, place in sorted(numbered))
            columns = Columns(", ".join(self.names[place] for place in places), places)
            if isinstance(role, str):
                self._streets[role] = columns
            else:
                self.players[role] = columns
        self._holes = TableHoles(game, self.players, has_board_columns=bool(self._streets))
        self._round_of_street = _rounds_of_streets(game, set(self._streets) - {"board"})
        self._has_every_round = "board" in self._streets or len(self._round_of_street) >= game.last_round
        self._layout, self._read_printed = self._quick_layout(), hand_reader(game).read

    def _quick_layout(self) -> list[tuple[int, int | None]]:
        """The places and cell lengths of one hole column and the board's columns, or none for any other header."""
        game, in_order = self._game, sorted(self._round_of_street, key=self._round_of_street.__getitem__)
        groups = [*self.players.values(), *(self._streets[street] for street in in_order)]
        lengths: list[int | None] = [2 * size for size in game.ordered_groups(game.last_round)]
        if list(self._streets) == ["board"]:
            groups, lengths = [*groups, self._streets["board"]], [2 * game.hole_cards, None]
        elif "board" in self._streets or sorted(self._round_of_street.values()) != list(game.rounds[1 : len(groups)]):
            return []
        if len(self.players) != 1 or any(len(columns.places) > 1 for columns in groups):
            return []
        return [(columns.places[0], length) for columns, length in zip(groups, lengths, strict=False)]

    def _quick_hand(self, fields: list[str]) -> Cards | None:
        """The hand of a row whose cards are written with no separators, and that has no others. It saves only time."""
        others, cells = fields.copy(), []
        for place, length in self._layout:
            cell = fields[place]
            if cell and not (cell.isalnum() and length in (None, len(cell))):
                return None
            cells.append(cell)
            others[place] = ""
        text = " ".join(others)
        if not text.isascii() or cards_mentioned(text.lower()):
            return None
        return tuple(self._read_printed("-".join(cells).rstrip("-"))) or None

    @staticmethod
    def of_header(game: Game, line: str, delimiter: str) -> "HandTable | None":
        """A line is a header if some field names a role, and none holds a hand."""
        try:
            names = split_fields(line, delimiter)
        except InputError:  # a title may use quotes as it likes, but a header between spaces must not pass for one
            names = line.replace('"', " ").split() if delimiter == SPACES else []
        if not names or any(is_cards(normalised(name)) or has_shorthand(name) for name in names):
            return None
        table = HandTable(game, names, delimiter)
        return table if table.places_with_roles else None

    @property
    def is_one_word(self) -> bool:
        """Whether the header is one name such as `hand`, under which each line is a hand as it stands."""
        return [role.naming for role in self.players] == [Naming.HAND] and not any(self.names[1:])

    def fields(self, record: str) -> list[str]:
        """As split_fields. R and pandas start a row with its number, for which the header has no name."""
        fields = split_fields(record, self.delimiter, width := len(self.names))
        if len(fields) != width + 1 or self.delimiter not in (SPACES, "\t"):
            return fields
        has_row_number = fields[0].isdecimal() and fields[-1].strip()  # and not just a tab too many at its end
        return fields[1:] if has_row_number else fields

    def _read_board(self, row: list[str]) -> TableBoard:
        board = TableBoard(self._game)
        for street, columns in self._streets.items():
            with located(f"column {shown(columns.name)}"):
                text = joined(columns.cells(row))
                if street == "board":
                    board.add_board(as_board(self._game, read_cards(self._game, text)))
                elif text and not ("board" in self._streets and text.isalpha() and not looks_like_a_hand(text)):
                    # Beside a `board` column, a round's column may hold that round's action.
                    board.add_round(self._round_of_street[street], read_cards(self._game, text))
        return board

    def _check_other_columns(self, others: dict[int, str], holes: list[Hole], hands: list[Cards], round_: int) -> None:
        """Cards that were not used get a notice if the row is whole without them, and are otherwise refused."""
        game = self._game
        is_shorthand = all(isinstance(hole, Range) for hole in holes)
        first_written = game.hole_cards if is_shorthand else 0
        in_hands = {card_name(game, card).lower() for hand in hands for card in hand[first_written:]}
        unused = [place for place, cell in others.items() for name in cards_mentioned(cell) if name not in in_hands]
        could_be_next_round = round_ < game.last_round and len(unused) >= game.board_cards[round_ + 1]
        for place in dict.fromkeys(unused):
            name = shown(self.names[place]) if self.names[place] else str(place + 1)
            if len(cards_mentioned(others[place])) == 1 and not looks_like_a_hand(others[place].replace(" ", "")):
                continue  # prose, such as "the 2c is out"
            may_lack_round = not self._has_every_round or _SUGGESTS_BOARD.search(self.names[place])
            could_be_the_hole = is_shorthand and len(unused) >= game.hole_cards
            if (could_be_next_round and may_lack_round) or could_be_the_hole:
                raise InputError(f"column {name} holds cards, and has no role. {ROLE_ADVICE}")
            self.passed_over.append(f"the cards in column {name}, which has no role")

    def _hands_under_heading(self, row: list[str]) -> list[Cards]:
        """With no column for the hole, a lone `flop` may be the heading of a list of flop hands."""
        cells = [cell for columns in self._streets.values() for cell in columns.cells(row)]
        game, text = self._game, cells[0]
        is_board = not text or (is_cards(text) and could_be_board(game, read_cards(game, text)))
        hands = hands_in(game, text) if len(cells) == 1 and not is_board else []
        if not hands or len(hands[0]) == game.hole_cards:
            raise InputError(f"the header has no column for the hole cards. {ROLE_ADVICE}")
        return hands

    def _hands(self, fields: list[str]) -> tuple[list[Cards], int]:
        """The hands of a row, and how many players they belong to. Empty fields at its end may be left out."""
        width = len(self.names)
        if self._layout and len(fields) == width and (hand := self._quick_hand(fields)):
            return [hand], 1
        if any(field.strip() for field in fields[width:]):
            raise InputError(f"{len(fields)} columns, but the header has {width}")
        row = [*map(cell_of, fields[:width]), *[""] * (width - len(fields))]
        if not self.players:
            return self._hands_under_heading(row), 1
        board = self._read_board(row)
        holes, places = self._holes.read(row, board)
        cards, used = board.cards(), places.union(*(columns.places for columns in self._streets.values()))
        check_distinct(self._game, sum((hole for hole in holes if not isinstance(hole, Range)), cards))
        hands: list[Cards] = []
        for hole in holes:
            hands += hole.hands(cards) if isinstance(hole, Range) else [hole + cards]
        if others := {place: cell for place, cell in enumerate(row) if place not in used and cards_mentioned(cell)}:
            self._check_other_columns(others, holes, hands, board.round)
        return hands, len(holes)

    def read(self, record: str, *, with_betting: bool) -> list[Cards] | Spot:
        """The hands of a row. With betting, a Spot if the row has some, in a column of that name or in an ACPC line."""
        fields = self.fields(record)
        hands, players = self._hands(fields)
        if not with_betting:
            return hands
        cells = list(itertools.zip_longest(self.names, map(cell_of, fields), fillvalue=""))
        bettings = [(name, cell) for name, cell in cells if is_betting(name)]
        state = next(filter(None, (spot_of_state(self._game, cell) for _, cell in cells)), None)
        if not state and not bettings:
            unread = (shown(name) for name, cell in cells if BETTING.fullmatch(cell))
            self.passed_over += [f"column {name}. If it holds the betting so far, name it betting" for name in unread]
            return hands
        if not state and players > 1:
            raise InputError("it has betting and several players' holes, and does not say whose turn it is")
        spot = state._replace(hands=hands) if state else Spot(bettings[0][1], hands)
        for name, betting in bettings:
            spot.check_betting(betting, f"column {shown(name)}")
        return spot
