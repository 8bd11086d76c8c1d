"""The state of a hand's betting: whose turn it is, what that seat may do, and what each seat wins in the end.

Actions are written as in the Annual Computer Poker Competition (ACPC): `f` folds, `c` checks or calls, and `r` bets or
raises. In no-limit, `r` is followed by the total that the seat has then put in over the whole hand, as in `r6`.

    state = State.first(betting)
    while not state.is_over:
        state = state.next_round() if state.actor == CALLED else state.apply(choice(state.legal_actions()))
    state.payoffs(strengths)

Every seat has the same stack. So a seat that is all in has put in as much as any other, and there are no side pots.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from abstraction_cli.betting.sizes import Turn, offered_raises
from abstraction_cli.games.rules import Betting

FOLD, CALLED = -1, -2  # the `actor` of a state that ends the round: with one seat left, or with several
NOBODY = -1


@functools.cache
def _in_turn(seats: int, first: int) -> tuple[int, ...]:
    """The seats whose bits are set, once round the table from `first`."""
    return tuple(seat for seat in (*range(first, seats.bit_length()), *range(first)) if seats >> seat & 1)


class State(NamedTuple):
    """A decision, or the end of a round. Seats and rounds are numbered from 0."""

    rules: Betting
    round: int
    spent: tuple[int, ...]  # the chips that each seat has put in over the whole hand
    in_hand: int  # a bit for each seat that has not folded
    pot: int
    actor: int = CALLED  # the seat that acts, or FOLD or CALLED
    waiting: tuple[int, ...] = ()  # the seats that must act after it even if nobody raises, in turn
    raises: int = 0  # the bets and raises of this round. Blinds do not count
    last_raise: int = 0  # what the last of those raised by
    callers: int = 0  # of the last one, counted only under `max_callers`
    bet: int = 0  # the highest bet of this round, which may be a blind
    raiser: int = NOBODY  # who raised last in this round, or else in the one before. Kept only where `donks` need it

    @staticmethod
    def first(rules: Betting) -> "State":
        """The start of a hand, once the antes and blinds are in."""
        spent = tuple(rules.ante + blind for blind in rules.blinds)
        return State(rules, 0, spent, (1 << len(spent)) - 1, sum(spent), bet=max(rules.blinds))._opened()

    def next_round(self) -> "State":
        """The start of the round after this one, which has been CALLED."""
        rules, round_ = self.rules, self.round + 1
        raiser = self.raiser if self.raises and rules.donks and rules.donks[round_] is not None else NOBODY
        return State(rules, round_, self.spent, self.in_hand, self.pot, raiser=raiser)._opened()

    def _opened(self) -> "State":
        """Give every seat that can bet its turn. If none can, the round stays CALLED."""
        first = self.rules.first_player[self.round] - 1
        seats = self.can_bet(first)
        if len(self.spent) == 2 and seats == (1 - first,):  # of two seats the first acts, even if its blind is all in
            seats = (first, *seats)
        return self._replace(actor=seats[0], waiting=seats[1:]) if seats else self

    def can_bet(self, first: int) -> tuple[int, ...]:
        """The seats that have neither folded nor gone all in, once round the table from `first`."""
        seats, stack = _in_turn(self.in_hand, first), self.rules.stack
        return tuple([seat for seat in seats if self.spent[seat] != stack]) if stack and stack in self.spent else seats

    @property
    def to_call(self) -> int:
        return max(self.spent) - self.spent[self.actor]

    @property
    def has_all_in(self) -> bool:
        """Whether a seat is all in, so that the others can only fold or call."""
        return max(self.spent) == self.rules.stack

    @property
    def is_over(self) -> bool:
        """Whether all but one seat have folded, or the last round has been called."""
        return self.actor == FOLD or (self.actor == CALLED and self.round == len(self.rules.max_bets) - 1)

    def _may_call(self) -> bool:
        """Whether the game's `no_limps` and `max_callers` let the actor call the bet that it faces."""
        rules = self.rules
        may_complete = len(self.spent) > 2 and self.spent[self.actor] > rules.ante  # a blind, unless heads-up
        is_limp = self.round == self.raises == 0 and not may_complete and not self.has_all_in
        return not (is_limp and rules.no_limps) and not self.callers == rules.max_callers > 0

    def legal_actions(self) -> list[str]:
        """A fold if there is a bet to call, then the check or call, then the game's raises from the least."""
        rules, to_match = self.rules, max(self.spent)
        to_call = to_match - self.spent[self.actor]
        actions = ["c"] if not to_call else ["f", "c"] if self._may_call() else ["f"]
        if self.raises >= rules.max_bets[self.round] or to_match == rules.stack:
            return actions
        if rules.bet_sizes:
            return [*actions, "r"]
        return actions + [f"r{to_match + amount}" for amount in offered_raises(rules, self.turn())]

    def turn(self) -> Turn:
        """What the sizes of the actor's raises depend on, in a no-limit or pot-limit game where it may raise."""
        rules, to_match = self.rules, max(self.spent)
        pot, all_in = self.pot + to_match - self.spent[self.actor], rules.stack - to_match
        largest = min(pot, all_in) if rules.pot_limit else all_in
        least = min(largest, max(self.last_raise, max(rules.blinds) or rules.ante))  # the last raise, or the big blind
        is_donk = not self.raises and self.raiser in self.waiting
        return Turn(self.round, self.raises, is_donk, self.bet, pot, least, largest, all_in)

    def apply(self, action: str) -> "State":
        """The state after an action, which must be legal in poker. A raise need not be one of the game's sizes."""
        rules, round_, spent, in_hand, pot, seat, waiting, raises, last_raise, callers, bet, raiser = self
        if action == "f":
            in_hand ^= 1 << seat
        else:
            total = to_match = max(spent)
            if action != "c":
                total = to_match + rules.bet_sizes[round_] if action == "r" else int(action[1:])
                total = min(total, rules.stack or total)
                waiting, raises, last_raise, callers = self.can_bet(seat)[1:], raises + 1, total - to_match, 0
                bet, raiser = bet + last_raise, seat if rules.donks else NOBODY
            elif rules.max_callers and spent[seat] < to_match:
                callers += 1
            pot += total - spent[seat]
            spent = (*spent[:seat], total, *spent[seat + 1 :])
        actor = FOLD if in_hand.bit_count() == 1 else waiting[0] if waiting else CALLED
        return State(rules, round_, spent, in_hand, pot, actor, waiting[1:], raises, last_raise, callers, bet, raiser)

    def payoffs(self, strengths: Sequence[int]) -> list[float]:
        """What each seat wins if no more is bet: the strongest hands that have not folded split the pot evenly."""
        live = [strength if self.in_hand >> seat & 1 else -1 for seat, strength in enumerate(strengths)]
        best = max(live)
        share = self.pot / live.count(best)
        return [share * (strength == best) - own for strength, own in zip(live, self.spent, strict=True)]
