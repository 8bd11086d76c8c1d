"""The raises that a game offers. No-limit allows every amount in a range, and a tree has room for only a few.

Every amount here is what a seat raises *by*, on top of its call. The arithmetic is in whole numbers, so that a size
that falls on half a chip, or on a threshold, comes out as it does on paper.
"""

import functools
from typing import NamedTuple

from abstraction_cli.games.bet_sizes import BIG_BLINDS, POTS, parts_of
from abstraction_cli.games.rules import Betting, Size, Sizes


class Turn(NamedTuple):
    """All that the sizes of a raise depend on, for the seat that is to act."""

    round: int
    raises: int  # the bets and raises of the round so far
    is_donk: bool  # whether a bet would be the round's first, with the last round's last raiser still to act
    bet: int  # the round's highest bet, without antes
    pot: int  # once the seat has called
    least: int  # the least legal raise
    largest: int  # the largest legal raise, which is less than `all_in` only under a pot limit
    all_in: int  # what the seat has left once it has called
    own_sizes: Sizes | None = None  # if `sizes_after` names this very decision


@functools.cache
def _parts(size: Size) -> tuple[str, int, int]:
    """A size's unit, numerator and denominator."""
    unit, amount = parts_of(size)
    return unit, amount.numerator, amount.denominator


def _is_within(chips: int, share: float, pot: int) -> bool:
    """Whether so many chips are at most that share of the pot."""
    _, numerator, denominator = _parts(share)
    return chips * denominator <= numerator * pot


def sizes_at(rules: Betting, turn: Turn) -> Sizes:
    """The list of the game file that applies to a turn."""
    if turn.own_sizes is not None:
        return turn.own_sizes
    if turn.is_donk and (donks := rules.donks[turn.round]) is not None:
        return donks
    if not rules.sizes:
        return rules.pot_fractions[turn.round]
    lists = rules.sizes[turn.round]
    return lists[min(turn.raises, len(lists) - 1)]


def nearest_amount(size: Size, rules: Betting, turn: Turn) -> int:
    """What one size raises by, to the nearest chip with halves up, whether or not that is legal."""
    unit, numerator, denominator = _parts(size)
    whole = turn.pot if unit == POTS else max(rules.blinds) if unit == BIG_BLINDS else turn.bet
    amount = (2 * whole * numerator + denominator) // (2 * denominator)
    return amount if unit == POTS else amount - turn.bet  # the other units say what to raise to


def amount_of(size: Size, rules: Betting, turn: Turn) -> int:
    """What one size raises by: to the nearest chip, then made legal, and then all-in if it would leave too little."""
    if rules.pot_fractions and not turn.is_donk and turn.own_sizes is None:
        amount = round(turn.pot * float(size))  # halves go to even
    else:
        amount = nearest_amount(size, rules, turn)
    amount = min(max(amount, turn.least), turn.largest)
    may_force = rules.force_all_in and turn.largest == turn.all_in
    if may_force and _is_within(turn.all_in - amount, rules.force_all_in, turn.pot + 2 * amount):
        return turn.all_in
    return amount


def offered_raises(rules: Betting, turn: Turn) -> list[int]:
    """The amounts that a seat may raise by in a no-limit or pot-limit game, in rising order."""
    amounts = {amount_of(size, rules, turn) for size in sizes_at(rules, turn)}
    if rules.offer_all_in is None or not amounts or _is_within(turn.largest, rules.offer_all_in, turn.pot):
        amounts.add(turn.largest)
    return sorted(amounts)
