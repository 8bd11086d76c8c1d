"""The state of a hand's betting: whose turn it is, what that seat may do, and what each seat wins in the end.

Actions are written as in the Annual Computer Poker Competition (ACPC): `f` folds, `c` checks or calls, and `r` bets or
raises. In no-limit, `r` is followed by the total that the seat has then put in over the whole hand, as in `r6`.

    state = State.first(betting)
    while not state.is_over:
        state = state.next_round() if state.actor == CALLED else state.apply(choice(state.legal_actions()))
    state.payoffs(strengths)

Where stacks differ, a seat may be all in for less than the bet, and the others play on for a side pot. An all-in of
less than a full raise does not reopen the betting: a seat that has already acted may only call it or fold.
"""

import functools
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from abstraction_cli.betting.pots import Pot, pots_of, shares_of
from abstraction_cli.betting.sizes import Turn, offered_raises
from abstraction_cli.games.rules import Betting

FOLD, CALLED = -1, -2  # the `actor` of a state that ends the round: with one seat left, or with several
NOBODY = -1


@functools.cache
def _in_turn(seats: int, first: int) -> tuple[int, ...]:
    """The seats whose bits are set, once round the table from `first`."""
    return tuple(seat for seat in (*range(first, seats.bit_length()), *range(first)) if seats >> seat & 1)


@functools.cache
def _second_stack(stacks: tuple[int, ...], seats: int) -> int:
    """The second largest stack of the seats whose bits are set, which is the most that a bet can be called for."""
    return sorted([0, *(stacks[seat] for seat in _in_turn(seats, 0))])[-2]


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
    last_raise: int = 0  # the most that one of those raised by, which is the last unless that was a short all-in
    callers: int = 0  # of the last one, counted only under `max_callers`
    bet: int = 0  # the highest bet of this round, which may be a blind
    raiser: int = NOBODY  # who raised last in this round, or else in the one before. Kept only where `donks` need it
    barred: int = 0  # a bit for each seat that may not raise, as it has faced only short all-ins since it acted
    betting: str | None = None  # kept only on the way to a decision of `sizes_after`, so that other states are alike

    @staticmethod
    def first(rules: Betting) -> "State":
        """The start of a hand, once the antes and blinds are in. A short stack posts what it has."""
        spent = tuple(min(rules.ante + blind, stack) for blind, stack in zip(rules.blinds, rules.stacks, strict=True))
        bet, betting = max(spent) - rules.ante, "" if rules.sizes_after else None
        return State(rules, 0, spent, (1 << len(spent)) - 1, sum(spent), bet=bet, betting=betting)._opened()

    def next_round(self) -> "State":
        """The start of the round after this one, which has been CALLED."""
        rules, round_ = self.rules, self.round + 1
        raiser = self.raiser if self.raises and rules.donks and rules.donks[round_] is not None else NOBODY
        return State(
            rules, round_, self.spent, self.in_hand, self.pot, raiser=raiser, betting=self._then("/")
        )._opened()

    def _then(self, step: str) -> str | None:
        """The `betting` of the next state."""
        if self.betting is None or self.betting + step not in self.rules.sizes_after.on_the_way:
            return None
        return self.betting + step

    def _opened(self) -> "State":
        """Give every seat that can bet its turn. If none has a bet to call or anyone to bet against, it is CALLED."""
        first = self.rules.first_player[self.round] - 1
        seats = self.can_bet(first)
        if not seats or (len(seats) == 1 and self.spent[seats[0]] == max(self.spent)):
            return self
        if len(self.spent) == 2 and seats == (1 - first,) and not self.rules.has_unequal_stacks:
            seats = (first, *seats)  # its blind is all in, but stored solves of such games have a column for its check
        return self._replace(actor=seats[0], waiting=seats[1:])

    def can_bet(self, first: int) -> tuple[int, ...]:
        """The seats that have neither folded nor gone all in, once round the table from `first`."""
        spent, stacks = self.spent, self.rules.stacks
        return tuple([seat for seat in _in_turn(self.in_hand, first) if spent[seat] != stacks[seat]])

    @property
    def to_call(self) -> int:
        return max(self.spent) - self.spent[self.actor]

    @property
    def has_all_in(self) -> bool:
        """Whether the bet is enough to put all in every seat of the hand, or all but one, so that none can raise."""
        stack = self.rules.stack
        return max(self.spent) >= (_second_stack(stack, self.in_hand) if isinstance(stack, tuple) else stack or inf)

    @property
    def is_over(self) -> bool:
        """Whether all but one seat have folded, or the last round has been called."""
        return self.actor == FOLD or (self.actor == CALLED and self.round == len(self.rules.max_bets) - 1)

    def _has_room_to_raise(self) -> bool:
        """Whether the actor has more than the bet, and so has a seat that could answer."""
        return self.rules.stacks[self.actor] > max(self.spent) and not self.has_all_in

    def _may_call(self) -> bool:
        """Whether the game's `no_limps` and `max_callers` let the actor call the bet that it faces."""
        rules = self.rules
        may_complete = len(self.spent) > 2 and self.spent[self.actor] > rules.ante  # a blind, unless heads-up
        is_limp = self.round == self.raises == 0 and not may_complete and self._has_room_to_raise()
        return not (is_limp and rules.no_limps) and not self.callers == rules.max_callers > 0

    def legal_actions(self) -> list[str]:
        """A fold if there is a bet to call, then the check or call, then the game's raises from the least."""
        rules, to_match = self.rules, max(self.spent)
        to_call = to_match - self.spent[self.actor]
        actions = ["c"] if not to_call else ["f", "c"] if self._may_call() else ["f"]
        if self.raises >= rules.max_bets[self.round] or self.barred >> self.actor & 1 or not self._has_room_to_raise():
            return actions
        if rules.bet_sizes:
            return [*actions, "r"]
        return actions + [f"r{to_match + amount}" for amount in offered_raises(rules, self.turn())]

    def _full_raise(self) -> int:
        """The least that a seat with enough chips may raise by: the limit, or else the last raise or the big blind."""
        rules = self.rules
        return rules.bet_sizes[self.round] if rules.bet_sizes else max(self.last_raise, rules.least_bet)

    def _barred_by_raise(self, total: int) -> int:
        """The seats that have acted, and would face less than a full raise if the actor raised to `total`."""
        acted = [seat for seat in self.can_bet(self.actor)[1:] if seat not in self.waiting or self.barred >> seat & 1]
        return sum(1 << seat for seat in acted if total - self.spent[seat] < self._full_raise())

    @property
    def may_raise(self) -> bool:
        """Whether the game offers the actor a bet or raise."""
        return self.actor >= 0 and self.legal_actions()[-1][0] == "r"

    def steps(self) -> Iterator[tuple[str, "State"]]:
        """What may be written next in a betting string, and the state that it leads to. The hand must not be over."""
        if self.actor == CALLED:
            return iter([("/", self.next_round())])
        return ((action, self.apply(action)) for action in self.legal_actions())

    def turn(self) -> Turn:
        """What the sizes of the actor's raises depend on, in a no-limit or pot-limit game where it may raise."""
        rules, to_match = self.rules, max(self.spent)
        pot, all_in = self.pot + to_match - self.spent[self.actor], rules.stacks[self.actor] - to_match
        largest = min(pot, all_in) if rules.pot_limit else all_in
        least = min(largest, self._full_raise())
        is_donk = not self.raises and self.raiser in self.waiting
        own_sizes = None if self.betting is None else rules.sizes_after.get(self.betting)
        return Turn(self.round, self.raises, is_donk, self.bet, pot, least, largest, all_in, own_sizes)

    def apply(self, action: str) -> "State":
        """The state after an action, which must be legal in poker. A raise need not be one of the game's sizes."""
        rules, round_, spent, in_hand, pot, seat, waiting, raises, last_raise, callers, bet, raiser, barred, _ = self
        if action == "f":
            in_hand ^= 1 << seat
        else:
            to_match, stack = max(spent), rules.stacks[seat]
            if action == "c":
                total = min(to_match, stack)
                callers += rules.max_callers > 0 and spent[seat] < to_match
            else:
                total = min(to_match + rules.bet_sizes[round_] if action == "r" else int(action[1:]), stack)
                waiting, raises, callers = self.can_bet(seat)[1:], raises + 1, 0
                last_raise, bet = max(last_raise, total - to_match), bet + total - to_match
                raiser = seat if rules.donks else NOBODY
                barred = self._barred_by_raise(total) if total == stack and rules.has_unequal_stacks else 0
            pot += total - spent[seat]
            spent = (*spent[:seat], total, *spent[seat + 1 :])
        actor = FOLD if in_hand.bit_count() == 1 else waiting[0] if waiting else CALLED
        raising = raises, last_raise, callers, bet, raiser, barred
        return State(rules, round_, spent, in_hand, pot, actor, waiting[1:], *raising, self._then(action))

    def with_dead_money_pooled(self) -> "State":
        """At the end of a round, leave the chips of the seats that have folded in `pot`, and take them out of `spent`.

        It does not matter to the others whose they were, and forgetting that makes many states alike. A seat that has
        chips in a side pot is kept. The payoffs of the state are right only for the seats that are in the hand.
        """
        in_hand = self.in_hand
        in_main_pot = min([self.spent[seat] for seat in _in_turn(in_hand, 0)])
        spent = tuple([own if in_hand >> seat & 1 or own > in_main_pot else 0 for seat, own in enumerate(self.spent)])
        return self if spent == self.spent else self._replace(spent=spent)

    def pots(self) -> tuple[Pot, ...]:
        """The main pot and the side pots, if no more is bet. They are raked only if a flop has been dealt."""
        return pots_of(self.spent, self.in_hand, self.pot, self.rules.rake if self.round else None)

    def payoffs(self, strengths: Sequence[int]) -> list[float]:
        """What each seat wins if no more is bet. They add up to minus the rake."""
        shares = shares_of(self.pots(), strengths, self.rules)
        return [share - own for share, own in zip(shares, self.spent, strict=True)]
