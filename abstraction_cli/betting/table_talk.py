"""Actions as players say them at a table, such as "bet 165" and "raise to 700".

A betting string gives a seat's total for the whole hand. Players count only the chips of this round.
"""

from abstraction_cli.betting.state import State


def earlier_chips(state: State) -> int:
    """What a seat that can still bet had put in before this round's bets and blinds."""
    return max(state.spent) - state.bet


def raise_verb(state: State) -> str:
    return "raise to" if state.bet else "bet"


def spoken(state: State, action: str) -> str:
    """A legal action of the seat that is to act."""
    if action == "f":
        return "fold"
    seat = state.actor
    total = state.apply(action).spent[seat]
    if action == "c" and not state.to_call:
        return "check"
    words = (
        f"call {total - state.spent[seat]}" if action == "c" else f"{raise_verb(state)} {total - earlier_chips(state)}"
    )
    return f"{words}, all in" if total == state.rules.stacks[seat] else words


def with_size(state: State, action: str) -> str:
    """As `spoken`, and a no-limit raise has its size as solvers give it: in big blinds, or after the flop in pots."""
    words, big_blind = spoken(state, action), max(state.rules.blinds)
    if not action[1:] or int(action[1:]) == state.rules.stacks[state.actor]:
        return words
    total = int(action[1:])
    if state.round == 0 and big_blind:
        return f"{words} ({(total - earlier_chips(state)) / big_blind:.3g} bb)"
    return f"{words} ({(total - max(state.spent)) / state.turn().pot:.0%} pot)"
