"""Follow a betting string, such as `crc/r`, to the decision that comes next.

state.py says how actions are written, and `/` ends a round. Users type these strings, so every refusal says what would
have been legal.
"""

import functools
import re
from dataclasses import dataclass

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import CALLED, FOLD, State
from abstraction_cli.betting.table_talk import earlier_chips, raise_verb
from abstraction_cli.betting.tree import History, first_sequence, histories
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Game
from abstraction_cli.inputs.toml_tables import located

STEP = re.compile(r"r[0-9]+|.", re.DOTALL)  # of a betting string: an action, a /, or a character that is neither


@dataclass(frozen=True)
class Decision:
    """A point of the betting at which a seat must act. Together with a bucket, it is an information set."""

    betting: str  # everything that has happened so far
    round: int
    seat: int  # who acts, from 0
    actions: dict[str, str]  # each legal action as it is written, such as "r6", and in words, such as "raise to 6"
    first_sequence: int  # the first action's column in the seat's table for this round

    @property
    def sequences(self) -> slice:
        """The columns of its actions in the seat's table for this round."""
        return slice(self.first_sequence, self.first_sequence + len(self.actions))

    @property
    def place(self) -> str:
        return place_of(self.betting)

    @property
    def legal_actions(self) -> str:
        """A clause for messages."""
        return _listed(self.betting, self.actions)


def place_of(betting: str) -> str:
    return f"after {shown(betting)}" if betting else "at the start"


def _listed(betting: str, actions: dict[str, str]) -> str:
    listed = ", ".join(f"{name} ({words})" for name, words in actions.items())
    return f"the legal actions {place_of(betting)} are {listed}"


def in_words(state: State, action: str) -> str:
    """An action as players say it. A no-limit raise counts only this round's chips, so "r415" may be "bet 165"."""
    if action[1:]:
        return f"{raise_verb(state)} {int(action[1:]) - earlier_chips(state)}"
    return {"f": "fold", "c": "call" if state.to_call else "check", "r": "raise" if state.bet else "bet"}[action]


def actions_in_words(state: State) -> dict[str, str]:
    """Each legal action as it is written, and in words."""
    return {action: in_words(state, action) for action in state.legal_actions()}


def _ending(state: State) -> str:
    """Why nobody acts again in this hand, or nothing if somebody does."""
    is_heads_up, last_left = len(state.spent) == 2, state.in_hand.bit_length()
    if state.actor == FOLD:
        return f"seat {3 - last_left} has folded" if is_heads_up else f"every seat but seat {last_left} has folded"
    if state.is_over:
        return "it has come to a showdown"
    if state.actor == CALLED and state.has_all_in:
        if left := state.can_bet(0):
            return f"every seat in the hand but seat {left[0] + 1} is all in"
        return "both seats are all in" if is_heads_up else "every seat in the hand is all in"
    return ""


def _check_somebody_acts(game: Game, state: State, betting: str) -> None:
    if ending := _ending(state):
        raise InputError(f"the hand is over after {shown(betting)}, as {ending}. No action is legal")
    if state.actor == CALLED:
        raise InputError(
            f"the {game.round_names[state.round]} ends with {shown(betting)}, so a / must come next. "
            f"Then {_listed(f'{betting}/', actions_in_words(state.next_round()))}"
        )


def _after(game: Game, state: State, betting: str, token: str) -> State:
    """The state after one more action, or after the / that ends a round. `betting` is what has led to `state`."""
    if token == "/" and state.actor == CALLED and not _ending(state):
        return state.next_round()
    _check_somebody_acts(game, state, betting)
    legal = state.legal_actions()
    if token in legal:
        return state.apply(token)
    if token == "/":
        cause = f"the {game.round_names[state.round]} is not finished"
    elif token[0] == legal[-1][0] == "r":
        cause = f"{shown(token)} is not one of the game's bet sizes"
    elif token == "c":
        cause = "the game's max_callers or no_limps forbids a call here"
    else:
        cause = f"{shown(token)} is not legal"
    raise InputError(f"{cause}: {_listed(betting, actions_in_words(state))}")


def state_after(game: Game, betting: str) -> State:
    """The state that a betting string leads to, found with no tree. Raises InputError if the string is illegal."""
    state = State.first(betting_of(game))
    for token in STEP.finditer(betting):
        state = _after(game, state, betting[: token.start()], token[0])
    return state


def state_at_table(game: Game, betting: str) -> State:
    """As `state_after`, for betting that is known to be legal in poker. Its raises may be of any size."""
    state = State.first(betting_of(game))
    for step in STEP.findall(betting):
        state = state.next_round() if step == "/" else state.apply(step)
    return state


def state_to_act(game: Game, betting: str) -> State:
    """As `state_after`, but it also refuses a string after which nobody is to act."""
    betting_of(game)  # a game that cannot be played is no fault of the string's
    with located(f"betting {shown(betting)}"):
        state = state_after(game, betting)
        _check_somebody_acts(game, state, betting)
    return state


@functools.lru_cache(maxsize=4)
def histories_by_betting(game: Game) -> dict[str, History]:
    return {history.betting_string: history for of_round in histories(game) for history in of_round}


@functools.lru_cache(maxsize=1 << 14)
def find_decision(game: Game, betting: str) -> Decision:
    """The decision that follows a betting string. Raises InputError if it is illegal, or if nobody is to act."""
    state = state_to_act(game, betting)
    return Decision(betting, state.round, state.actor, actions_in_words(state), first_sequence(game, betting))


def called_down(game: Game, betting: str, round_: int) -> str | None:
    """A legal betting string continued with checks and calls to the start of a later round, as an example for a hint.

    None if the hand ends before that round.
    """
    state = state_after(game, betting)
    while state.round < round_ and not _ending(state):
        token = "/" if state.actor == CALLED else min(state.legal_actions())  # c, or else f
        state, betting = _after(game, state, betting, token), betting + token
    return None if _ending(state) else betting
