"""Whether a game can be played at all, by how many, and in what unit its winnings are counted."""

import re

from abstraction_cli.errors import InputError
from abstraction_cli.games.rules import Betting, Game

# Causes that an earlier release stored with its buckets.
_BEFORE_SIDE_POTS = re.compile("have no side pots|a stack of [1-9][0-9]* cannot call")
_REBUILD = ". That was so in the release that built this folder. Run its build again, which keeps the buckets"


def betting_of(game: Game) -> Betting:
    """The game's betting rules, if it is one that the solvers can play."""
    if game.unsolvable:
        remedy = _REBUILD if _BEFORE_SIDE_POTS.search(game.unsolvable) else ""
        raise InputError(f"{game.name} cannot be solved: {game.unsolvable}{remedy}")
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


def unit_of(game: Game) -> tuple[str, float]:
    """The usual unit of winnings, and its size in chips: a thousandth of the big blind, or of the ante."""
    betting = betting_of(game)
    return ("mbb", max(betting.blinds) / 1000) if any(betting.blinds) else ("milli-antes", betting.ante / 1000)


def amounts_record(game: Game, **chips: float | None) -> dict[str, str | float | None]:
    """JSON keys for amounts of a game: each in chips as NAME, and as NAME_milli in `unit`."""
    unit, size = unit_of(game)
    record: dict[str, str | float | None] = {"unit": unit}
    for name, amount in chips.items():
        record |= {name: amount, f"{name}_milli": None if amount is None else amount / size}
    return record


def is_zero_sum_for_two(game: Game) -> bool:
    """Whether one seat's win is the other's loss. Only then is CFR sure to approach an equilibrium."""
    return len(seats_of(game)) == 2 and not betting_of(game).rake


def check_no_rake(game: Game, work: str, advice: str = "") -> None:
    """Refuse a raked game, for work that would give a wrong answer in one."""
    if betting_of(game).rake:
        raise InputError(
            f"{game.name} has a rake, so it is not zero-sum, and {work} takes one seat's win to be the other's "
            f"loss{advice}"
        )


def check_two_players(game: Game, work: str, advice: str = "") -> None:
    """Refuse a game of more seats, for work such as "the exact solver" that cannot take one."""
    if (seats := len(seats_of(game))) > 2:
        raise InputError(f"{game.name} has {seats} players, and {work} is only for two-player games{advice}")
