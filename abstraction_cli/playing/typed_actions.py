"""What a person types at the table, such as `call`, `raise to 300` or `75%`, read as an action.

Amounts are the chips of this round, as at a real table. An answer that is illegal or could mean two things is refused
with what would be legal, and is never changed into another action.
"""

import re

from abstraction_cli.betting.sizes import nearest_amount
from abstraction_cli.betting.state import State
from abstraction_cli.betting.table_talk import earlier_chips, raise_verb, spoken
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.bet_sizes import BIG_BLINDS, MULTIPLE, parts_of, read_size

RaiseRange = tuple[int, int] | None  # the least and the largest total for the whole hand, if a raise is allowed

_RAISE = re.compile(r"(?:(?:re-?raise|raise|bet|r|b) ?(?:to ?)?)?\$?(?P<size>.*)")
_CHIPS = re.compile(r"[0-9]{1,12}|[0-9]{1,3}(?:,[0-9]{3}){1,3}")
_WITH_A_UNIT = re.compile(r"(?P<size>[0-9.]+ ?(?:%|bb|x))(?:(?<=%) pot)?")
_ALL_IN = ("a", "all", "all in", "all-in", "allin", "shove", "jam")
_SHARES = {"p": "100%", "pot": "100%", "half": "50%", "half pot": "50%"}
_POTS = re.compile(r"(?P<over>[0-9]{1,2})/(?P<under>[1-9][0-9]?)(?: ?pot)?|(?P<pots>[0-9]{0,3}\.?[0-9]{1,6}) ?pots?")


def choices(state: State, raises: RaiseRange) -> str:
    """Such as "fold, call 150 or raise to 400-10000"."""
    words = [spoken(state, action) for action in ("fc" if state.to_call else "c")]
    if raises:
        least, largest = (total - earlier_chips(state) for total in raises)
        words.append(f"{raise_verb(state)} {least}" + f"-{largest}" * (largest > least))
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _total_of(size: str, state: State, raises: tuple[int, int]) -> int | None:
    """The total for the whole hand that a typed size comes to, legal or not. None if the text is no size."""
    least, largest = raises
    if not size and least < largest:
        raise InputError(f"Say how much, as in: {raise_verb(state)} {least - earlier_chips(state)}.")
    if size in ("", "min", "minraise", "min raise", "min-raise", "max"):
        return largest if size == "max" else least
    if size in _ALL_IN:
        if not state.rules.stack:
            raise InputError("This game has no all-in, since its stacks have no limit.")
        return state.rules.stacks[state.actor]
    if _CHIPS.fullmatch(size):
        return earlier_chips(state) + int(size.replace(",", ""))
    if pots := _POTS.fullmatch(size):
        size = f"{100 * float(pots['pots'] or int(pots['over']) / int(pots['under'])):.6f}%"
    if not (found := _WITH_A_UNIT.fullmatch(_SHARES.get(size, size))):
        return None
    try:
        share = read_size(found["size"])
    except InputError:
        return None
    if not {BIG_BLINDS: max(state.rules.blinds), MULTIPLE: state.bet}.get(parts_of(share)[0], True):
        raise InputError("There is nothing to take a multiple of. Give chips, or a share of the pot such as 75%.")
    return max(state.spent) + nearest_amount(share, state.rules, state.turn())


def typed_action(text: str, state: State, raises: RaiseRange) -> str:
    """The action as a betting string has it. Raises InputError, in whole sentences, if the text is no legal action."""
    words, legal = " ".join(text.lower().split()).rstrip(".!"), f"You can {choices(state, raises)}."
    if words in ("f", "fold"):
        if not state.to_call:
            raise InputError(f"There is no bet to fold to. {legal}")
        return "f"
    if words in ("k", "x", "check") and state.to_call:
        raise InputError(f"There is a bet, so you cannot check. {legal}")
    calls_all_in = words in _ALL_IN and not raises and (state.has_all_in or spoken(state, "c").endswith("all in"))
    if words in ("c", "k", "x", "check", "call", spoken(state, "c").partition(",")[0]) or calls_all_in:
        return "c"
    found = _RAISE.fullmatch(words)
    total = _total_of(found["size"], state, raises or (0, 0)) if found and words else None
    if total is None:
        raise InputError(f"{shown(text.strip())} is not an action. {legal} Type ? for help.")
    if not raises:
        raise InputError(f"No raise is allowed here. {legal}")
    if not raises[0] <= total <= raises[1]:
        fault = "too little" if total < raises[0] else "too much"
        raise InputError(f"{total - earlier_chips(state)} is {fault}. {legal}")
    return "r" if state.rules.bet_sizes else f"r{total}"
