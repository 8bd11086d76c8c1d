"""The rules of a single decision: whether a game can be played at all, what is in the pot, and which raises are legal.

Every seat has the same stack. So the seats that are all in have put in as much as any other, and there are no side
pots.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Betting, Game


class Bets(NamedTuple):
    """The bets and raises made so far in a round. Before the first, the big blind is the bet to call."""

    made: int = 0
    last_size: int = 0
    callers: int = 0  # of the last one, counted only under `max_callers`


def betting_of(game: Game) -> Betting:
    """The game's betting rules, if it is one that the solvers can play."""
    if game.unsolvable:
        raise InputError(f"{game.name} cannot be solved: {game.unsolvable}")
    if game.betting is None:
        raise InputError(f"{game.name} has no [betting] table, so it cannot be played. Add one, and build again")
    seats = len(game.betting.blinds)
    if (cards := seats * game.hole_cards + game.board_size(game.last_round)) > game.deck_size:
        raise InputError(
            f"{game.name} cannot be played: {seats} players and the board need {cards} cards, and the deck has "
            f"{game.deck_size}"
        )
    return game.betting


def seats_of(game: Game) -> range:
    return range(len(betting_of(game).blinds))


def check_two_players(game: Game, work: str, advice: str = "") -> None:
    """Refuse a game of more seats, for work such as "the exact solver" that cannot take one."""
    if (seats := len(seats_of(game))) > 2:
        raise InputError(f"{game.name} has {seats} players, and {work} is only for two-player games{advice}")


def forced_bets(betting: Betting) -> tuple[int, ...]:
    return tuple(betting.ante + blind for blind in betting.blinds)


def after_call(betting: Betting, round_: int, bets: Bets, *, spent: int, to_match: int) -> Bets | None:
    """The bets once a seat that has put in `spent` has checked or called, or None if the game's rules forbid that."""
    if spent == to_match:
        return bets
    is_limp = round_ == bets.made == 0 and spent == betting.ante and to_match != betting.stack
    if (is_limp and betting.no_limps) or bets.callers == betting.max_callers > 0:
        return None
    return bets._replace(callers=bets.callers + 1) if betting.max_callers else bets


def raise_totals(betting: Betting, round_: int, bets: Bets, *, to_match: int, pot: int) -> list[int]:
    """The totals that a seat may raise to, in rising order. `pot` is what the pot would be after a call."""
    if bets.made >= betting.max_bets[round_]:
        return []
    if betting.bet_sizes:
        totals = [to_match + betting.bet_sizes[round_]]
    else:
        least = max(bets.last_size, max(betting.blinds) or betting.ante)  # the last raise, or the big blind
        if betting.sizes:
            amounts = [math.floor(pot * Fraction(str(share)) + Fraction(1, 2)) for share in betting.sizes[round_][0]]
        else:
            amounts = [round(pot * share) for share in betting.pot_fractions[round_]]
        totals = [to_match + max(least, amount) for amount in amounts]
        totals.append(to_match + pot if betting.pot_limit else betting.stack)  # the largest legal raise
    return sorted({min(total, betting.stack or total) for total in totals} - {to_match})
