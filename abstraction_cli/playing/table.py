"""The real table: whose turn it is after some betting, and what is legal. cext/lookup/table.h has the rules."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass

from abstraction_cli.betting.decisions import STEP, place_of
from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import State
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import MAX_ROUNDS, MAX_SEATS, Betting, Game
from abstraction_cli.kernels import playing

_FOLD_ACTION, _CALL_ACTION = -1, 0

# Why a step is illegal, in the order of table.h.
_FAULTS = (
    "is not an action. Write f, c, {a_raise}, and / between rounds",
    "is too late, as the hand is over",
    "is too early, as the {round} has ended and a / must come next",
    "is too early, as the {round} is not finished: seat {seat} is to act",
    "is not legal, as seat {seat} has nothing to call. Write c for a check",
    "is not legal, as seat {seat} may not raise: the round has all of its bets, or too few chips are left",
    "has an amount, but this is a limit game. Write r alone",
    "needs the seat's total for the whole hand, from r{least} to r{largest}",
    "is too small. A raise gives the seat's total for the whole hand, here from r{least} to r{largest}",
    "is too large. A raise gives the seat's total for the whole hand, here from r{least} to r{largest}",
)


def packed_rules(rules: Betting) -> bytes:
    """The Rules of table.h."""

    def padded(values: Iterable[int], length: int) -> list[int]:
        return [*values, *[0] * length][:length]

    rounds = len(rules.max_bets)
    numbers = [
        *(len(rules.blinds), rounds, bool(rules.bet_sizes), rules.pot_limit),
        *padded(State.first(rules).spent, MAX_SEATS),
        *padded(rules.stacks, MAX_SEATS),
        *padded((seat - 1 for seat in rules.first_player), MAX_ROUNDS),
        *padded(rules.max_bets, MAX_ROUNDS),
        *padded(rules.bet_sizes or [rules.least_bet] * rounds, MAX_ROUNDS),
    ]
    return struct.pack(f"={len(numbers)}q", *numbers)


@dataclass(frozen=True, kw_only=True)
class Situation:
    """The table after some betting. Seats and rounds are numbered from 0, and raises are totals for the whole hand."""

    seat: int | None  # whose turn it is. If None, and the hand is not over, a / must come next
    round: int
    is_over: bool  # nobody acts again, which after an all-in is so before the last round
    spent: tuple[int, ...]
    in_hand: int  # a bit for each seat that has not folded
    raise_range: tuple[int, int] | None  # the least and the largest raise that every dealer allows
    accepted_range: tuple[int, int] | None  # and that some dealer does

    @property
    def to_call(self) -> int:
        return 0 if self.seat is None else max(self.spent) - self.spent[self.seat]


class Table:
    """A game's rules of poker, without the bet sizes and other limits of its tree."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.rules = betting_of(game)
        self.packed = packed_rules(self.rules)

    def after(self, betting: str) -> Situation:
        """Raises InputError if the betting is illegal."""
        if not isinstance(betting, str):
            raise InputError(f"betting is text such as 'r250c/c', not {shown(betting)}")
        fault, legal, fields = playing.follow(self.packed, betting.encode("ascii", "replace"))
        situation = Situation(**fields)
        if not fault:
            return situation
        least, largest = situation.accepted_range or (0, 0)
        cause = _FAULTS[fault - 1].format(
            a_raise="r" if self.rules.bet_sizes else "r with the seat's total",
            round=self.game.round_names[situation.round],
            seat=(situation.seat or 0) + 1,
            least=least,
            largest=largest,
        )
        step = next(STEP.finditer(betting, legal))[0]
        raise InputError(f"betting {shown(betting)}: {shown(step)} {place_of(betting[:legal])} {cause}")

    def turn_after(self, betting: str) -> tuple[int, int]:
        """The seat that is to act, and the round. Raises InputError if the betting is illegal, or if nobody is."""
        situation = self.after(betting)
        if situation.is_over:
            raise InputError(f"betting {shown(betting)}: the hand is over, so no action is legal")
        if situation.seat is None:
            name = self.game.round_names[situation.round]
            raise InputError(f"betting {shown(betting)}: the {name} has ended, so a / must come next")
        return situation.seat, situation.round

    def written(self, action: int) -> str:
        """An Action of table.h as text."""
        if action > _CALL_ACTION:
            return "r" if self.rules.bet_sizes else f"r{action}"
        return "f" if action == _FOLD_ACTION else "c"


def seat_shift(solved: Game, real: Game) -> int:
    """How far round the table the real game has moved the solved one's seats. Refuses a game that differs in more."""
    ours, theirs = betting_of(solved), betting_of(real)
    seats = len(ours.blinds)
    refusal = f"a strategy of {solved.name} cannot play {real.name}"
    if real.cards_digest != solved.cards_digest:
        our_keys, their_keys = solved.to_table(), real.to_table()
        keys = sorted({*our_keys, *their_keys} - {"name", "betting"})
        differing = ", ".join(key for key in keys if our_keys.get(key) != their_keys.get(key))
        raise InputError(f"{refusal}, which has other cards: they differ in {differing}")
    if len(theirs.blinds) != seats:
        raise InputError(f"{refusal}, which has {len(theirs.blinds)} seats and not {seats}")
    rounds = [round_ for round_ in solved.rounds if ours.max_bets[round_] and theirs.max_bets[round_]] or [0]
    shifts = {(theirs.first_player[round_] - ours.first_player[round_]) % seats for round_ in rounds}
    if len(shifts) > 1:
        raise InputError(
            f"{refusal}, which has another order of play: its rounds are opened by the seats "
            f"{list(theirs.first_player)}, and not {list(ours.first_player)}"
        )
    return shifts.pop()
