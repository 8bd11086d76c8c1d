"""The raises that a game offers. No-limit allows every amount in a range, and a tree has room for only a few."""

import functools
from fractions import Fraction

from abstraction_cli.games.rules import Betting


@functools.cache
def _as_written(share: float) -> tuple[int, int]:
    """The numerator and denominator of the decimal that the user wrote. As floats, 0.29 * 50 falls short of 14.5."""
    return Fraction(str(share)).as_integer_ratio()


def _chips(share: float, pot: int) -> int:
    """A share of the pot, to the nearest chip, with halves rounded up."""
    numerator, denominator = _as_written(share)
    return (2 * pot * numerator + denominator) // (2 * denominator)


def offered_raises(betting: Betting, round_: int, *, pot: int, least: int, largest: int) -> list[int]:
    """The amounts that a seat may raise by in a no-limit or pot-limit game, in rising order.

    `pot` is the pot once the seat has called. A size that is not between the least and the largest legal raise becomes
    the nearer of them, and the largest is always offered.
    """
    if betting.sizes:
        [shares] = betting.sizes[round_]
        amounts = [_chips(share, pot) for share in shares]
    else:
        amounts = [round(pot * share) for share in betting.pot_fractions[round_]]
    return sorted({max(least, amount) for amount in amounts if amount < largest} | {largest})
