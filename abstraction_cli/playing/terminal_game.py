"""A person against the player, in the terminal.

The person moves one seat each hand, and the player takes all the others. Stacks start afresh each hand, as in the ACPC.
"""

import itertools
import sys

import numpy as np

from abstraction_cli.betting.rules import betting_of
from abstraction_cli.betting.state import CALLED, State
from abstraction_cli.betting.table_talk import spoken
from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_name, deck_cards, format_hand
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Betting
from abstraction_cli.notation.written_cards import Cards
from abstraction_cli.playing.player import Player
from abstraction_cli.playing.score import Score, strengths_of
from abstraction_cli.playing.typed_actions import choices, typed_action

_HELP = """\
  f or fold        c, check or call        q or quit
  r, bet or raise, with a size if there is a choice. The size alone is enough:
    300            your chips in this round, once you have raised
    3bb, 2.5x      big blinds, or a multiple of the bet
    75%, 2/3, pot  a share of the pot, on top of your call
    min, all       the least raise, or all in"""


def chips(amount: float) -> str:
    """A split pot may leave a fraction."""
    return f"{amount:,.2f}".rstrip("0").rstrip(".")


def _position(rules: Betting, seat: int) -> str:
    """Such as "the big blind". The button is the seat that acts last in the last round."""
    seats, blind = len(rules.blinds), rules.blinds[seat]
    names = [f"the {'big' if blind == max(rules.blinds) else 'small'} blind"] if blind else []
    if (seat + 1) % seats == rules.first_player[-1] - 1:
        names.append("the button")
    return " and ".join(names)


class TerminalGame:
    """It prints to stdout and reads stdin. `score` is the person's."""

    def __init__(self, player: Player, *, seed: int) -> None:
        self._player, self._game, self._table = player, player.game, player.table
        self._rules = betting_of(self._game)
        self._seats = range(len(self._rules.blinds))
        self._seed = seed
        self._own = 0  # the person's seat in this hand
        self.score = Score(self._game)

    def play(self) -> None:
        """Play hands until the person quits or stdin ends. The hand that is then unfinished does not count."""
        print(f"You are playing {self._game.name} against the bot, with --seed {self._seed}.")
        print("Stacks start afresh each hand. Type ? for help, or q to quit.")
        try:
            for number in itertools.count():
                self._own = number % len(self._seats)
                self._play_hand(number)
        except EOFError:
            return

    def _deal(self, number: int) -> list[Cards]:
        """Each seat's hole, with the whole board."""
        game, hole = self._game, self._game.hole_cards
        deck = np.random.default_rng([self._seed, number]).permutation(deck_cards(game)).tolist()
        board = [deck.pop() for _ in range(game.board_size(game.last_round))]
        return [(*sorted(deck[seat * hole : (seat + 1) * hole], reverse=True), *board) for seat in self._seats]

    def _names(self, cards: Cards) -> str:
        return " ".join(card_name(self._game, card) for card in cards)

    def _say(self, seat: int, deed: str) -> None:
        """`deed` starts with a verb, such as "call 150"."""
        verb, space, rest = deed.partition(" ")
        name = "The bot" if len(self._seats) == 2 else f"Seat {seat + 1}"
        print(f"  You {deed}." if seat == self._own else f"  {name} {verb}s{space}{rest}.")

    def _play_hand(self, number: int) -> None:
        game, hands, state, betting = self._game, self._deal(number), State.first(self._rules), ""
        hole, board = hands[self._own][: game.hole_cards], hands[self._own][game.hole_cards :]
        place = [f"in seat {self._own + 1}"] * (len(self._seats) > 2) + [_position(self._rules, self._own)]
        print(f"\nHand {number + 1}. You are {', '.join(filter(None, place)) or 'first'}, with {self._names(hole)}.")
        while not state.is_over:
            seat = state.actor
            if seat == CALLED:
                state, betting = state.next_round(), betting + "/"
                dealt = self._names(board[: game.board_size(state.round)])
                print(f"{game.round_names[state.round].capitalize()}: {dealt}. You have {self._names(hole)}.")
            elif state.spent[seat] == self._rules.stacks[seat]:  # a tree gives a check to a blind that is all in
                state = state.apply("c")
            else:
                hand = format_hand(game, hands[seat][: game.cards_seen(state.round)])
                action = self._ask(state, betting) if seat == self._own else self._player.act(hand, betting, number)
                self._say(seat, spoken(state, action))
                state, betting = state.apply(action), betting + action
        self._settle(state, hands)

    def _settle(self, state: State, hands: list[Cards]) -> None:
        game, strengths = self._game, strengths_of(self._game, hands)
        for seat in self._seats:
            if state.actor == CALLED and state.in_hand >> seat & 1:
                category = ranking_of(game).categories[strengths[seat]]
                self._say(seat, f"show {self._names(hands[seat][: game.hole_cards])}: {category}")
        won = state.payoffs(strengths)[self._own]
        self.score.add(won)
        result = f"{'win' if won > 0 else 'lose'} {chips(abs(won))}" if won else "break even"
        total = self.score.total
        standing = f"{'up' if total > 0 else 'down'} {chips(abs(total))}" if total else "level"
        print(f"You {result}, and are {standing} in all.")

    def _ask(self, state: State, betting: str) -> str:
        """The person's action. Quitting raises EOFError, as the end of stdin does."""
        raises = self._table.after(betting).raise_range
        while True:
            print(f"  Pot {state.pot}: {choices(state, raises)}? ", end="", flush=True)
            line = sys.stdin.readline() if sys.stdin else ""
            if not (line.endswith("\n") and sys.stdin.isatty()):
                print(line.strip())  # as a terminal would have shown it
            word = line.strip().lower()
            if not line or word in ("q", "quit", "exit"):
                raise EOFError
            if word in ("?", "h", "help"):
                print(_HELP)
            elif word:
                try:
                    return typed_action(line, state, raises)
                except InputError as error:
                    print(f"  {error}")
