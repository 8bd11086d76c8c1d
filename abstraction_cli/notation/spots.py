"""Hands that come with their betting, as in an ACPC line or in a row under a `betting` column.

A bucket does not depend on the betting, but a strategy does.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from abstraction_cli.errors import InputError, shown
from abstraction_cli.notation.written_cards import Cards

BETTING = re.compile(r"(?:[fc/]|r\d*+)++")


class Spot(NamedTuple):
    betting: str
    hands: list[Cards]
    by_seat: Sequence[Cards] = ()  # if the text has seats, their hands; empty for a seat that it does not speak for
    place: str = ""  # for messages

    def check_betting(self, other: str | None, name: str) -> None:
        if other not in (None, self.betting):
            raise InputError(f"its betting is {shown(self.betting)}, but {name} is {shown(other)}")

    def hands_to_act(self, seat: int, *, seats: int) -> list[Cards]:
        """The hands of `seat`, which acts after this betting in a game of that many seats."""
        if not self.by_seat:
            return self.hands
        if len(self.by_seat) != seats:
            raise InputError(f"the game has {seats} seats, and it has {len(self.by_seat)}")
        if (hand := self.by_seat[seat]) not in self.hands:
            raise InputError(
                f"after {shown(self.betting)} it is the turn of seat {seat + 1} (the ACPC's position {seat}), and "
                "this is not that seat's hand"
            )
        return [hand]
