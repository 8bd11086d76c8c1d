"""How the chips of a hand are divided: the main pot and the side pots, the rake, and the odd chips.

A seat can win from each other seat only as much as it has put in itself. So the chips lie in layers, with one for each
amount that a seat in the hand has put in. The lowest is the main pot. A bet that nobody called is a layer that only its
owner can win.
"""

from collections.abc import Sequence
from typing import NamedTuple

from abstraction_cli.games.rules import Betting, Rake


class Pot(NamedTuple):
    chips: int  # after the rake
    stake: int  # what each of `seats` has put into it
    seats: int  # a bit for each seat that can win it


def pots_of(spent: Sequence[int], in_hand: int, total: int, rake: Rake | None) -> tuple[Pot, ...]:
    """The main pot, and then the side pots. Any chips of `total` that are not in `spent` belong to the main pot.

    Each pot in turn pays its share of the rake, until the cap is reached.
    """
    *_, second, highest = sorted(spent)
    called = total - (highest - second)
    live = {seat: own for seat, own in enumerate(spent) if in_hand >> seat & 1}
    pots, level_below, chips_below = [], 0, 0
    for level in sorted(set(live.values())):
        chips = total - sum([own - level for own in spent if own > level])  # of this pot and those below it
        if rake:
            chips -= rake.of(min(chips, called))
        seats = sum([1 << seat for seat, own in live.items() if own >= level])
        pots.append(Pot(chips - chips_below, level - level_below, seats))
        level_below, chips_below = level, chips
    return tuple(pots)


def first_for_odd_chips(rules: Betting) -> int:
    """The seat on the button's left, which is the one that opens the last round."""
    return rules.first_player[-1] - 1


def shares_of(pots: Sequence[Pot], strengths: Sequence[int], rules: Betting) -> list[float]:
    """What each seat takes from the pots. The strongest hands that can win a pot split it."""
    shares = [0.0] * len(strengths)
    first = first_for_odd_chips(rules)
    for pot in pots:
        seats = [seat for seat in (*range(first, len(strengths)), *range(first)) if pot.seats >> seat & 1]
        best = max(strengths[seat] for seat in seats)
        winners = [seat for seat in seats if strengths[seat] == best]
        each, odd = divmod(pot.chips, len(winners))
        for place, seat in enumerate(winners):
            shares[seat] += each + (place < odd) if rules.pays_whole_chips else pot.chips / len(winners)
    return shares
