"""A list of hands, a CSV file or an ACPC log, one line at a time.

A file starts as a list, in which each line is a hand. A header makes the lines after it the rows of a table, until
another header comes.
"""

import contextlib
import dataclasses
import re
from collections.abc import Callable

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.text import MAX_LINE_CHARACTERS
from abstraction_cli.notation.acpc_log import DEALERS_COMPLAINT, DEALERS_NOTE, PLAYERS_REPLY, is_state
from abstraction_cli.notation.delimited import NO_DELIMITER, SPACES, delimiter_of
from abstraction_cli.notation.hands import looks_like_a_hand, parse_hands, parse_spot
from abstraction_cli.notation.preamble import Preamble
from abstraction_cli.notation.ranges import leading_range
from abstraction_cli.notation.spots import Spot
from abstraction_cli.notation.tables import HandTable
from abstraction_cli.notation.written_cards import Cards, is_cards, normalised

_NOT_DATA = re.compile(
    r"""[\s"',;]*                               # an empty row
      | ```\w*                                  # the fence around text pasted from Markdown
      | [\s|:+]* (?: [-=]{3,} [\s|:+]*+ )++     # a rule, as Markdown and databases draw around a table
      | \( \d+ [ ]rows? \)                      # the count with which psql ends one
      | \s* "? [Ss][Ee][Pp]=. "? [\s,;]*        # the delimiter, for Excel
    """,
    re.VERBOSE,
)
_OPENS_QUOTE = re.compile(r'(?:^|[,;\t|]) *"[^"]*$')
_OPEN_QUOTE = "a quote opens here, and is never closed"
# Two words such as `hole cards` are one name, and `hero villain` or `table hand` are two.
_ONE_NAME = re.compile(r"(?i)\W*(?:\S+|(?:\S+ )+cards?|(?:starting|hero|villain|my) (?:hand|hole|range)s?)\W*")


class LineReader:
    """Is given each line in turn, and gives back its hands. `source` names the file in errors and notices."""

    def __init__(self, game: Game, source: str, notice: Callable[[str], object], *, with_betting: bool) -> None:
        self._game, self._source, self._notice, self._with_betting = game, source, notice, with_betting
        self._is_log = False
        self._holes_of_ranges: set[frozenset[int]] = set()
        self._preamble: Preamble | None = Preamble(game)  # until the first hand
        self._table: HandTable | None = None
        self._noticed: set[str] = set()
        self._open_record = ""  # the lines so far of a record with a quoted line break
        self._record_start = 0  # the number of the line on which the present record began
        self._last_row_had_hash: bool | None = None

    @property
    def is_in_list(self) -> bool:
        """Whether a line that is just one hand means that hand, so that the caller may read it a faster way."""
        return self._preamble is None and self._table is None

    @property
    def _place(self) -> str:
        return f"{self._source}, line {self._record_start}"

    def _start_table(self, table: HandTable) -> None:
        self._table = None if table.is_one_word else table
        self._last_row_had_hash = None

    def _keep_open(self, record: str) -> list[Cards]:
        """Wait for the rest of a record that ends inside quotes."""
        if len(record) > MAX_LINE_CHARACTERS:
            raise InputError(_OPEN_QUOTE)
        self._open_record = record
        return []

    def _is_comment(self, line: str) -> bool:
        """In a table, a row's first field may start with # too: a hand's number, a tag or a spreadsheet's #N/A."""
        text, table = line.lstrip(), self._table
        if not text.startswith("#"):
            return False
        if table is None or table.delimiter in (NO_DELIMITER, SPACES) or text[1:2] in (" ", "#"):
            return True
        first, *others = text[1:].split(table.delimiter)
        if first.isdecimal():  # among rows numbered 1 and 3, #2 is a row that was commented out
            return self._last_row_had_hash is False or not others
        has_row_shape = len(others) + 1 >= len(table.names) and any(map(looks_like_a_hand, others))
        return not has_row_shape or (bool(first) and looks_like_a_hand(first))

    def _header_in(self, line: str) -> HandTable | None:
        """The table that a line outside any table starts, if it is clearly a header."""
        for text in (line.strip(" "), line.partition("#")[0]):
            delimiter = delimiter_of(text)
            if (delimiter or _ONE_NAME.fullmatch(text)) and (table := HandTable.of_header(self._game, text, delimiter)):
                return table
        return None

    def _next_header(self, table: HandTable, line: str) -> HandTable | None:
        """Files that were joined have several headers. A row that merely has the word `hand` in it is not one."""
        other = HandTable.of_header(self._game, line, SPACES) if table.delimiter == SPACES else self._header_in(line)
        if other is None or any(map(looks_like_a_hand, other.names)):
            return None
        is_same = [name.lower() for name in other.names] == [name.lower() for name in table.names]
        is_heading = len(other.names) == len(table.names) == 1
        # A title such as "Hands, by street" can pass for a header, until the real one follows it.
        is_convincing = other.players and (len(other.places_with_roles) > 1 or self._preamble is not None)
        return other if is_same or is_heading or is_convincing else None

    def _hands_of_row(self, table: HandTable, record: str) -> list[Cards] | Spot:
        fields = table.fields(record)
        if fields is None:
            return self._keep_open(record)
        try:
            hands = table.hands_with_betting(fields) if self._with_betting else table.hands(fields)
        except InputError:
            if header := self._next_header(table, record):
                self._start_table(header)
                return []
            raise
        self._last_row_had_hash = record.lstrip().startswith("#")
        for unused in sorted(table.passed_over - self._noticed) if table.passed_over else ():
            self._noticed.add(unused)
            self._notice(f"notice: {self._source}: passing over {unused}")
        self._end_preamble()
        return hands

    def _hands_of_log_line(self, text: str, lowered: str) -> list[Cards] | Spot:
        self._is_log = True
        if not is_state(lowered) or DEALERS_COMPLAINT.match(lowered):
            return []
        # The dealer itself ignores a reply that it cannot read.
        with contextlib.suppress(*[InputError] if PLAYERS_REPLY.match(lowered) else []):
            found = (self._with_betting and parse_spot(self._game, text)) or parse_hands(self._game, text)
            self._end_preamble()
            return found
        return []

    def _check_weights_of_zero(self, text: str, hands: list[Cards]) -> None:
        """Each line is a range of its own, so `AA:0` under `JJ+` cannot take back the aces that were answered."""
        if hands and len(hands[0]) == self._game.hole_cards:
            self._holes_of_ranges.update(map(frozenset, hands))
        elif not hands and (found := leading_range(self._game, text)) and self._holes_of_ranges & set(found[0].weights):
            raise InputError("it gives a weight of 0 to a hand of an earlier line. To remove that hand, join the lines")

    def _hands_of_list_line(self, line: str) -> list[Cards] | Spot:
        text = line.partition("#")[0]
        lowered, preamble = normalised(text), self._preamble
        is_note = DEALERS_NOTE.match(lowered) or (self._is_log and DEALERS_COMPLAINT.match(lowered))
        if is_note or is_state(lowered) or PLAYERS_REPLY.match(lowered):
            return self._hands_of_log_line(text, lowered)
        has_only_cards = is_cards(lowered)
        if "state:" not in lowered and (preamble or not has_only_cards):
            if preamble and text.count('"') % 2 and _OPENS_QUOTE.search(text):
                return self._keep_open(line)
            if header := self._header_in(line):
                self._start_table(header)
                return []
            if preamble and preamble.takes_title(text):
                return []
            if preamble and (table := preamble.header_of(text)):
                self._start_table(table)
                return self._hands_of_row(table, line)
        hands = parse_hands(self._game, text)
        if not has_only_cards:
            self._check_weights_of_zero(lowered, hands)
        self._end_preamble()
        return hands

    def _end_preamble(self) -> None:
        for title in self._preamble.titles if self._preamble else ():
            self._notice(f"notice: {self._source}: passing over the title {shown(title)}")
        self._preamble = None

    def _hands_of_record(self, line: str) -> list[Cards] | Spot:
        if self._open_record:
            may_close = '"' in line
            line, self._open_record = f"{self._open_record}\n{line}", ""
            if not may_close:
                return self._keep_open(line)
        if _NOT_DATA.fullmatch(line):
            return []
        if self._is_comment(line):
            if self._preamble and self._table is None:
                self._preamble.add_comment(line)
            return []
        return self._hands_of_row(self._table, line) if self._table else self._hands_of_list_line(line)

    def read(self, line: str, line_number: int) -> list[Cards] | Spot:
        if not self._open_record:
            self._record_start = line_number
        try:
            found = self._hands_of_record(line)
        except InputError as error:
            raise InputError(f"{self._place}: {error}") from None
        return dataclasses.replace(found, place=self._place) if isinstance(found, Spot) else found

    def finish(self) -> None:
        """Call this after the last line."""
        if self._open_record:
            raise InputError(f"{self._place}: {_OPEN_QUOTE}")
        if self._preamble and self._preamble.titles:
            raise InputError(f"{self._source} holds no hand: {shown(self._preamble.titles[0])} is not one")
        if self._preamble:
            self._notice(f"notice: {self._source} holds no hand")
