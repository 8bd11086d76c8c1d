"""The columns that share one role, such as `flop1`, `flop2` and `flop3`, and their cells in a row."""

import re
from dataclasses import dataclass

from abstraction_cli.errors import InputError
from abstraction_cli.notation.written_cards import SEPARATOR, normalised

# How spreadsheets, pandas, R, databases and hand histories write a card that was not dealt or not seen.
_MISSING = re.compile(rf"(?:{SEPARATOR}|[?*]|xx)*+|n/?a|nan|none|null|<na>|\\n")
# A cell that starts with # and no space is a value, such as a spreadsheet's #REF!.
_COMMENT = re.compile(r"(?:(?<=.)#|#\s|#$).*", re.DOTALL)

ROLE_ADVICE = "Give each column of cards a name that says its role, such as hole, villain or board"


def cell_of(field: str) -> str:
    """A field as normalised text, without its comment. It is empty if it says that there are no cards."""
    text = normalised(field).strip()
    if "#" in text:
        text = _COMMENT.sub("", text).strip()
    return "" if _MISSING.fullmatch(text) else text


def joined(cells: list[str]) -> str:
    """The cells of one run of cards, as one text. Only the last ones may be empty."""
    full = [cell for cell in cells if cell]
    if cells[: len(full)] != full:
        raise InputError("a card is left empty, and a later one is not")
    return ",".join(full)


@dataclass(frozen=True)
class Columns:
    name: str  # for messages
    places: tuple[int, ...]  # in the order of the numbers in their names

    def cells(self, row: list[str]) -> list[str]:
        return [row[place] for place in self.places]
