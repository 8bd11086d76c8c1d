"""The size of a betting tree that may be far too large to build.

What follows a state depends on how much the seats have put in, in the order of their turns, and not on which seats
they are or how they came there. States that agree in that are one *situation*, whose subtree is counted once. There
are far fewer situations than nodes.
"""

import functools
from collections.abc import Hashable
from typing import NamedTuple

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.games.rules import Game

_MOST_SITUATIONS = 300_000


class TreeSize(NamedTuple):
    nodes: int  # as tree.py lists them, where the end of a round and the start of the next are two
    decisions: int


class _TooManySituations(Exception):
    pass


def _situation(state: State) -> Hashable:
    """A key that is equal only for states whose subtrees have the same size. It must cover all that `State` reads."""
    if state.rules.has_unequal_stacks:  # then no two seats are alike
        return state.round, *[own * (state.in_hand >> seat & 1) for seat, own in enumerate(state.spent)], *state[3:]
    turns = state.round, state.actor == CALLED, len(state.waiting), state.in_hand.bit_count(), state.callers
    if state.has_all_in:  # the others can only fold or call, so the amounts no longer matter
        return turns
    seats = state.can_bet(max(state.actor, 0))
    places = (state.in_hand, state.actor, state.raiser) if state.rules.donks else ()
    return turns, places, state.pot, state.raises, state.last_raise, state.bet, *[state.spent[seat] for seat in seats]


@functools.cache
def count_tree(game: Game) -> TreeSize | None:
    """The size of a game's tree, or None if even counting it would take long."""
    counted: dict[Hashable, tuple[int, int]] = {}

    def size_from(state: State) -> tuple[int, int]:
        if state.is_over:
            return 1, 0
        if size := counted.get(situation := _situation(state)):
            return size
        if len(counted) > _MOST_SITUATIONS:
            raise _TooManySituations
        is_decision = state.actor != CALLED
        nodes, decisions = 1, int(is_decision)
        for child in map(state.apply, state.legal_actions()) if is_decision else [state.next_round()]:
            below = size_from(child)
            nodes, decisions = nodes + below[0], decisions + below[1]
        counted[situation] = nodes, decisions
        return nodes, decisions

    try:
        return TreeSize(*size_from(State.first(betting_of(game))))
    except (_TooManySituations, RecursionError):
        return None
