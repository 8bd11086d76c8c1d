"""A list of hands, a CSV file or an ACPC log, one line at a time.

A file starts as a list, in which each line is a hand. A header makes the lines after it the rows of a table, until
another header comes.
"""

import functools
import re
from collections.abc import Callable, Iterable, Iterator

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.hand_text import hand_reader
from abstraction_cli.games.rules import Game
from abstraction_cli.notation.acpc_log import is_log_line, spot_of_log_line
from abstraction_cli.notation.delimited import NO_DELIMITER, SPACES, delimiter_of, whole_record
from abstraction_cli.notation.hands import looks_like_a_hand, parse_hands
from abstraction_cli.notation.preamble import Preamble
from abstraction_cli.notation.ranges import leading_range
from abstraction_cli.notation.spots import Spot
from abstraction_cli.notation.tables import HandTable
from abstraction_cli.notation.written_cards import Cards, is_cards, normalised

Notice = Callable[[str], object]
_Found = list[Cards] | Spot | None  # None for a line that is no data, such as a header

_NOT_DATA = re.compile(
    r"""[\s"',;]*                               # an empty row
      | ```\w*                                  # the fence around text pasted from Markdown
      | [\s|:+]* (?: [-=]{3,} [\s|:+]*+ )++     # a rule, as Markdown and databases draw around a table
      | \( \d+ [ ]rows? \)                      # the count with which psql ends one
      | \s* "? [Ss][Ee][Pp]=. "? [\s,;]*        # the delimiter, for Excel
    """,
    re.VERBOSE,
)
# Two words such as `hole cards` are one name, and `hero villain` or `table hand` are two.
_ONE_NAME = re.compile(r"(?i)\W*(?:\S+|(?:\S+ )+cards?|(?:starting|hero|villain|my) (?:hand|hole|range)s?)\W*")


class LineReader:
    """Iterating gives each hand in turn, as the bytes of its cards. With betting, a line that has some gives a Spot."""

    def __init__(self, game: Game, lines: Iterable[str], source: str, notice: Notice, *, with_betting: bool) -> None:
        self._game, self._source, self._with_betting = game, source, with_betting
        self._numbered_lines = enumerate(lines, 1)
        self._later_lines = (line for _, line in self._numbered_lines)
        self._notice_once = functools.cache(lambda text: notice(f"notice: {source}{text}"))
        self._preamble: Preamble | None = Preamble(game)  # until the first hand
        self._table: HandTable | None = None
        self._last_row_had_hash: bool | None = None
        self._is_log = False
        self._holes_of_ranges: set[frozenset[int]] = set()

    def __iter__(self) -> Iterator[bytes | Spot]:
        read_printed, is_in_list = hand_reader(self._game).read, False
        for number, line in self._numbered_lines:
            if is_in_list and (hand := read_printed(line)):  # as most long lists are written
                yield hand
                continue
            try:
                found = self._read(line)
            except InputError as error:
                raise InputError(f"{self._source}, line {number}: {error}") from None
            yield from (
                [found._replace(place=f"{self._source}, line {number}")]
                if isinstance(found, Spot)
                else map(bytes, found)
            )
            is_in_list = self._preamble is None and self._table is None
        if self._preamble and self._preamble.titles:
            raise InputError(f"{self._source} holds no hand: {shown(self._preamble.titles[0])} is not one")
        if self._preamble:
            self._notice_once(" holds no hand")

    def _read(self, line: str) -> list[Cards] | Spot:
        if _NOT_DATA.fullmatch(line):
            return []
        if (has_hash := line.lstrip().startswith("#")) and self._is_comment(line):
            if self._preamble and self._table is None:
                self._preamble.add_comment(line)
            return []
        found = self._hands_of_row(self._table, line) if self._table else self._hands_of_list_line(line)
        self._last_row_had_hash = None if found is None else has_hash
        if found is not None and self._preamble:
            for title in self._preamble.titles:
                self._notice_once(f": passing over the title {shown(title)}")
            self._preamble = None
        return found or []

    def _start_table(self, table: HandTable) -> None:
        self._table = None if table.is_one_word else table

    def _is_comment(self, line: str) -> bool:
        """In a table, a row's first field may start with # too: a hand's number, a tag or a spreadsheet's #N/A."""
        text, table = line.lstrip(), self._table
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

    def _hands_of_row(self, table: HandTable, line: str) -> _Found:
        record = whole_record(line, table.delimiter, self._later_lines) if '"' in line else line
        try:
            found = table.read(record, with_betting=self._with_betting)
        except InputError:
            if (header := self._next_header(table, record)) is None:
                raise
            self._start_table(header)
            return None
        while table.passed_over:
            self._notice_once(f": passing over {table.passed_over.pop(0)}")
        return found

    def _hands_of_list_line(self, line: str) -> _Found:
        text = line.partition("#")[0]
        lowered, preamble = normalised(text), self._preamble
        if is_log_line(lowered, is_in_log=self._is_log):
            self._is_log, spot = True, spot_of_log_line(self._game, lowered)
            return spot if self._with_betting or spot is None else spot.hands
        has_only_cards = is_cards(lowered)
        if "state:" not in lowered and (preamble or not has_only_cards):
            if preamble and text.count('"') % 2:
                text = line = whole_record(line, delimiter_of(line) or ",", self._later_lines)
            if header := self._header_in(line):
                self._start_table(header)
                return None
            if preamble and preamble.takes_title(text):
                return None
            if "\n" in line:
                raise InputError("a quote opens here, and is not closed on this line")
            if preamble and (table := preamble.header_of(text)):
                self._start_table(table)
                return self._hands_of_row(table, line)
        hands = parse_hands(self._game, text)
        # Each line is a range of its own, so `AA:0` under `JJ+` cannot take back the aces, which were answered.
        if not hands and (zero := leading_range(self._game, lowered)) and self._holes_of_ranges & set(zero[0].weights):
            raise InputError("it gives a weight of 0 to a hand of an earlier line. To remove that hand, join the lines")
        if not has_only_cards:
            self._holes_of_ranges.update(frozenset(hand) for hand in hands if len(hand) == self._game.hole_cards)
        return hands
