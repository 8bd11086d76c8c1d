"""The titles and comments before a file's first hand, any of which may turn out to be a header.

numpy writes its header as a comment. A header between spaces, or one whose names we do not know, looks like a title. If
such a line were passed over, `Qh Ks` under `board hole` would be read with its cards swapped. So the first row decides:
a line that names roles and has as many fields is its header. Failing that, the row must show its own roles.
"""

import contextlib
import re

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Game
from abstraction_cli.notation.columns import ROLE_ADVICE
from abstraction_cli.notation.delimited import NO_DELIMITER, SPACES, delimiter_of, split_fields
from abstraction_cli.notation.hands import looks_like_a_hand
from abstraction_cli.notation.tables import HandTable
from abstraction_cli.notation.written_cards import is_cards, normalised, read_cards, sets_hole_apart

_MOST_TITLES = 3
_BEFORE_NAMES = re.compile(r"^\s*(?:#+ *(?=[\w\"]))?(?:\w+: )?")  # as in `# columns: board, hole`, but not `#,hole`
_DEFAULT_NAMES = re.compile(r"[,;\t]?0(?:[,;\t]1(?:[,;\t]\d+)*)?")  # pandas numbers the columns that have no names


class Preamble:
    """Is given each comment and title, and then the first row. `titles` are the lines that were passed over."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self.titles: list[str] = []
        self._possible_header: tuple[str, HandTable] | None = None

    def add_comment(self, line: str) -> None:
        """Remember a line that could be a header. `Flop hands` is only a title, though both its words have roles."""
        text = _BEFORE_NAMES.sub("", line, count=1)
        table = HandTable.of_header(self._game, text, delimiter_of(text) or SPACES)
        is_title = table is not None and table.delimiter == SPACES and "hands" in text.lower().split()
        if table and table.players and len(table.names) > 1 and not is_title:
            self._possible_header = line, table

    def takes_title(self, line: str) -> bool:
        """Keep a line as a title, unless it looks like a hand or there have been too many. Say whether it was kept."""
        is_title = _DEFAULT_NAMES.fullmatch(line.strip()) or not looks_like_a_hand(line)
        if not is_title or len(self.titles) == _MOST_TITLES:
            return False
        self.titles.append(line)
        self.add_comment(line)
        return True

    def _shows_its_roles(self, row: str) -> bool:
        """Whether a row is one hand whatever stood above it: a hole alone, or a hole that no other group could be."""
        game, text = self._game, normalised(row)
        if not is_cards(text):
            return False
        with contextlib.suppress(InputError):
            written = read_cards(game, text)
            if len(written.cards) <= game.hole_cards or written.separators[game.hole_cards] in ("-", "/"):
                return True
            first, *others = written.group_sizes()
            return sets_hole_apart(game, written) and first == game.hole_cards and first not in others
        return False

    def header_of(self, row: str) -> HandTable | None:
        """Given the file's first row, the table whose header an earlier line was. None if the file is a list."""
        if self._possible_header:
            line, table = self._possible_header
            fields, has_several_roles = table.fields(row), len(table.places_with_roles) > 1
            if len(fields) == len(table.names) and (has_several_roles or not is_cards(normalised(row))):
                self.titles = [title for title in self.titles if title != line]
                return table
            is_hole_then_board = [columns.places for columns in table.players.values()] == [(0,)]
            if has_several_roles and not is_hole_then_board and not self._shows_its_roles(row):
                raise InputError(f"{len(fields)} columns, but the header {shown(line)} has {len(table.names)}")
        if self.titles:
            self._check_unknown_header(self.titles[-1], row)
        return None

    def _check_unknown_header(self, title: str, row: str) -> None:
        """A title with the row's delimiter and as many fields is a header, though none of its names has a role."""
        delimiter = delimiter_of(row)
        if delimiter == NO_DELIMITER or delimiter_of(title) != delimiter:
            return
        names, fields = (split_fields(text, delimiter) for text in (title, row))
        has_several_hands = sum(map(looks_like_a_hand, fields)) > 1
        if len(names) == len(fields) and has_several_hands and not self._shows_its_roles(row):
            raise InputError(f"no column of the header {shown(title)} has a role. {ROLE_ADVICE}")
