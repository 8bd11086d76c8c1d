"""Follow a betting string, such as `crc/r`, to the decision that comes next.

The notation is that of the Annual Computer Poker Competition (ACPC): `f` folds, `c` checks or calls, `r` bets or
raises, and `/` ends a round. A no-limit raise is followed by the total that the seat has then put in over the whole
hand, as in `r6`. Users type these strings, so every refusal says what would have been legal.
"""

import functools
import re
from dataclasses import dataclass

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Game
from abstraction_cli.solving.tree.actions import betting_of
from abstraction_cli.solving.tree.betting import CALLED, FOLD, History, Node, histories

_TOKEN = re.compile(r"r[0-9]+|.", re.DOTALL)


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
        return f"after {shown(self.betting)}" if self.betting else "at the start"

    @property
    def legal_actions(self) -> str:
        """A clause for messages."""
        listed = ", ".join(f"{name} ({words})" for name, words in self.actions.items())
        return f"the legal actions {self.place} are {listed}"


@functools.lru_cache(maxsize=4)
def _histories_by_betting(game: Game) -> dict[str, History]:
    return {history.betting_string: history for of_round in histories(game) for history in of_round}


def _in_words(game: Game, round_: int, node: Node, action: str) -> str:
    if action == "f":
        return "fold"
    if action == "c":
        return "call" if node.faces_a_bet else "check"
    if action != "r":
        return f"raise to {action[1:]}"
    blind_is_the_bet = round_ == 0 and any(betting_of(game).blinds)
    return "raise" if node.faces_a_bet or blind_is_the_bet else "bet"


@dataclass(frozen=True)
class _Position:
    """Any node of the whole game's betting tree: a decision, the end of a round, or the end of the hand."""

    game: Game
    round: int
    history: History
    node: Node

    @staticmethod
    def at_start_of_round(game: Game, betting: str) -> "_Position":
        history = _histories_by_betting(game)[betting]
        return _Position(game, betting.count("/"), history, history.tree.nodes[0])

    @property
    def betting(self) -> str:
        return self.history.betting_string + self.node.betting_string

    @property
    def children(self) -> dict[str, Node]:
        """The node that each legal action leads to."""
        taken = len(self.node.betting_string)
        return {child.betting_string[taken:]: child for child in self.history.tree.children(self.node)}

    @property
    def ending(self) -> str:
        """Why nobody acts again in this hand, or nothing if somebody does."""
        is_heads_up = len(self.node.spent) == 2
        if self.node.actor == FOLD and not is_heads_up:
            return f"every seat but seat {self.node.in_hand.bit_length()} has folded"
        if self.node.actor == FOLD:
            return f"seat {self.node.folding_seat + 1} has folded"
        if self.node.actor != CALLED:
            return ""
        if self.round == self.game.last_round:
            return "it has come to a showdown"
        if not max(self.node.spent) == betting_of(self.game).stack > 0:
            return ""
        return "both seats are all in" if is_heads_up else "every seat in the hand is all in"

    def decision(self) -> Decision:
        """The decision here. Raises InputError at the end of a round or of the hand."""
        if self.node.actor == CALLED and not self.ending:
            following = self.after("/").decision()
            raise InputError(
                f"the {self.game.round_names[self.round]} ends with {shown(self.betting)}, so a / must come next. "
                f"Then {following.legal_actions}"
            )
        if self.ending:
            raise InputError(f"the hand is over after {shown(self.betting)}, as {self.ending}. No action is legal")
        seat = self.node.actor
        return Decision(
            betting=self.betting,
            round=self.round,
            seat=seat,
            actions={name: _in_words(self.game, self.round, self.node, name) for name in self.children},
            first_sequence=self.history.first_sequences[seat] + self.node.first_sequence,
        )

    def after(self, token: str) -> "_Position":
        """The position after one action, or after the / that ends a round."""
        if token == "/" and self.node.actor == CALLED and not self.ending:
            return _Position.at_start_of_round(self.game, f"{self.betting}/")
        if child := self.children.get(token):
            return _Position(self.game, self.round, self.history, child)
        decision = self.decision()
        if token == "/":
            cause = f"the {self.game.round_names[self.round]} is not finished"
        elif token[0] == "r" and any(name[0] == "r" for name in decision.actions):
            cause = f"{shown(token)} is not one of the game's bet sizes"
        elif token == "c":
            cause = "the game's max_callers or no_limps forbids a call here"
        else:
            cause = f"{shown(token)} is not legal"
        raise InputError(f"{cause}: {decision.legal_actions}")


def _follow(game: Game, betting: str) -> _Position:
    position = _Position.at_start_of_round(game, "")
    for token in _TOKEN.findall(betting):
        position = position.after(token)
    return position


@functools.lru_cache(maxsize=1 << 14)
def find_decision(game: Game, betting: str) -> Decision:
    """The decision that follows a betting string. Raises InputError if it is illegal, or if nobody is to act."""
    histories(game)  # a game that cannot be played is no fault of the string's
    try:
        return _follow(game, betting).decision()
    except InputError as error:
        raise InputError(f"betting {shown(betting)}: {error}") from None


def called_down(game: Game, betting: str, round_: int) -> str | None:
    """A legal betting string continued with checks and calls to the start of a later round, as an example for a hint.

    None if the hand ends before that round.
    """
    position = _follow(game, betting)
    while position.round < round_ and not position.ending:
        position = position.after("/" if position.node.actor == CALLED else min(position.children))  # c, or else f
    return None if position.ending else position.betting
