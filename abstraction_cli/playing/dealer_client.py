"""A seat at the table of the dealer of the Annual Computer Poker Competition (ACPC).

The dealer sends every seat the state of the hand after each action, and the seat that is to act sends it back with an
action. The dealer never names its game, and it silently changes an illegal action into a legal one. So each state is
held against the game's rules, and against the state and the reply before it. A dealer of another game is then caught at
the first hand that tells the two apart.
"""

import dataclasses
import re

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import State
from abstraction_cli.errors import InputError, RunError, shown
from abstraction_cli.games.cards import format_hand
from abstraction_cli.notation.acpc_log import MatchState, is_match_state, match_state
from abstraction_cli.playing.dealer_connection import DealerConnection
from abstraction_cli.playing.player import Player
from abstraction_cli.playing.score import Score, strengths_of
from abstraction_cli.playing.table import Situation
from abstraction_cli.runtime.progress import Progress

_ACTION = re.compile(r"[fc]|r[0-9]*")
_ONE_MORE_ACTION = re.compile(f"({_ACTION.pattern})/*")
_MOST_ACTIONS = 64  # in a round. The dealer allows a raise only if there is room for every seat to answer it


class Seat:
    """Answers the dealer's lines, and keeps the score as the dealer does. It knows no socket."""

    def __init__(self, player: Player) -> None:
        self._player, self._game, self._table = player, player.game, player.table
        self._seats = len(betting_of(self._game).blinds)
        # The dealer takes no rake, and splits a pot exactly, as we do without unequal stacks.
        self._payout_rules = dataclasses.replace(betting_of(self._game), rake=None, stack=0)
        self._last: MatchState | None = None
        self._reply = ""  # to that state, if it was this seat's turn
        self.is_in_hand = False
        self.score = Score(self._game)

    def answer(self, line: str) -> str | None:
        """The reply to a line, if it is this seat's turn. Raises InputError if the line cannot come next."""
        if not is_match_state(line):
            raise InputError(f"the dealer sent {shown(line)}, and not MATCHSTATE:position:hand:betting:cards")
        try:
            state = match_state(self._game, line)
            self._check_follows(state)
            situation = self._table.after(state.betting)
            self._check_cards(state, situation)
        except InputError as error:
            raise InputError(
                f"the dealer's {shown(line)} does not fit {self._game.name}: {error}. If it deals another game, give "
                "that game's file with --game"
            ) from None
        self._last, self._reply, self.is_in_hand = state, "", not situation.is_over
        if situation.is_over:
            self.score.add(self._winnings(state, situation))
        elif situation.seat == state.position:
            self._reply = self._action(state)
            return f"{line}:{self._reply}"
        return None

    def _action(self, state: MatchState) -> str:
        action = self._player.act(format_hand(self._game, state.hand), state.betting, state.number)
        so_far = len(_ACTION.findall(state.betting.rpartition("/")[2]))
        return "c" if action[0] == "r" and so_far + self._seats > _MOST_ACTIONS else action

    def _check_follows(self, state: MatchState) -> None:
        """A state must start a hand after the last has ended, or add one action to the state before."""
        if len(state.hands) != self._seats:
            raise InputError(f"it has {len(state.hands)} seats, and the game has {self._seats}")
        last = self._last
        if last is None or not self.is_in_hand:
            if last and state.number == last.number:
                raise InputError(f"the hand was over after {shown(last.betting)}")
            if state.betting:
                raise InputError("a hand must start with no betting")
            return
        if state.number != last.number:
            raise InputError(f"hand {last.number} was not over after {shown(last.betting)}")
        if state.position != last.position or state.hand[: len(last.hand)] != last.hand:
            raise InputError("this seat's position or cards have changed within the hand")
        added = state.betting.startswith(last.betting) and _ONE_MORE_ACTION.fullmatch(state.betting, len(last.betting))
        if not added:
            raise InputError(f"its betting is not {shown(last.betting)} and one more action")
        if self._reply and added[1] != self._reply:
            raise InputError(f"this seat played {self._reply} after {shown(last.betting)}, and it has {added[1]}")

    def _check_cards(self, state: MatchState, situation: Situation) -> None:
        """The board must be that of the betting's round, and at a showdown every hole in the hand must be shown."""
        game, in_hand = self._game, situation.in_hand
        if situation.is_over and in_hand.bit_count() > 1:
            in_showdown = (hand for seat, hand in enumerate(state.hands) if in_hand >> seat & 1)
            if any(len(hand) != game.cards_seen(game.last_round) for hand in in_showdown):
                raise InputError("by the game's stacks and rounds this is a showdown, but not all cards are shown")
        elif situation.seat is None and not situation.is_over:
            raise InputError(f"the {game.round_names[situation.round]} is over, but the next round has not begun")
        elif len(state.hand) != game.cards_seen(situation.round):
            raise InputError(f"its betting is in the {game.round_names[situation.round]}, and its board is not")

    def _winnings(self, state: MatchState, situation: Situation) -> float:
        spent, in_hand = situation.spent, situation.in_hand
        strengths = strengths_of(self._game, state.hands) if in_hand.bit_count() > 1 else [0] * self._seats
        end = State(self._payout_rules, situation.round, spent, in_hand, sum(spent))
        return end.payoffs(strengths)[state.position]


def play_at_dealer(seat: Seat, connection: DealerConnection, progress: Progress) -> None:
    """Play until the dealer closes the connection, which is how it ends a match."""
    while (line := connection.next_line()) is not None:
        if reply := seat.answer(line):
            connection.send(reply)
        elif not seat.is_in_hand:
            progress.note(f"{seat.score.hands:,} hands played, for {seat.score.total:+,.0f} chips")
    if seat.is_in_hand:
        raise RunError("the dealer closed the connection in the middle of a hand. Its own stderr may say why")
    if not seat.score.hands:
        raise RunError("the dealer closed the connection before it dealt a hand. Its own stderr may say why")
