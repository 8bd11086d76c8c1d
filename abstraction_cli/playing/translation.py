"""What `strategy --translate` shows: how the player reads betting that is not in its tree, and what it then does."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

from abstraction_cli.betting.decisions import Decision, find_decision, in_words, place_of, state_at_table
from abstraction_cli.betting.state import State
from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.hand_lists import format_hands
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U8
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.playing.player import Player, Reading
from abstraction_cli.playing.table import Table
from abstraction_cli.solving.strategy import ActionProbabilities, Strategy


@dataclass(frozen=True)
class Translation:
    """A turn at the real table, for which the tree has no `Decision`."""

    betting: str
    state: State  # of the real table
    readings: list[Reading]  # the most likely first

    @property
    def round(self) -> int:
        return self.state.round

    @property
    def seat(self) -> int:
        return self.state.actor

    @property
    def place(self) -> str:
        return place_of(self.betting)

    def actions(self, played: Iterable[str] = ()) -> dict[str, str]:
        """In words: the fold if it is legal, the check or call, and from the least the raises among `played`."""
        raises = sorted({each for each in played if each[0] == "r"}, key=lambda each: (len(each), each))
        return {each: in_words(self.state, each) for each in (*("fc" if self.state.to_call else "c"), *raises)}


AskedTurn = Decision | Translation


def lines_of(turn: AskedTurn) -> dict[str, float]:
    """Each betting of the tree that the turn is read as, with its probability."""
    if isinstance(turn, Decision):
        return {turn.betting: 1.0}
    return {reading.betting: reading.probability for reading in turn.readings}


def _is_legal_in_poker(game: Game, betting: str) -> bool:
    try:
        Table(game).turn_after(betting)
    except InputError:
        return False
    return True


class Answers:
    """A strategy's answers. Betting that is not in its tree goes to its player if `translate`, and else is refused."""

    def __init__(self, strategy: Strategy, maps: MapFolder, *, translate: bool) -> None:
        self.strategy, self.translate, self._maps = strategy, translate, maps

    @functools.cached_property
    def _player(self) -> Player:
        return Player(self.strategy, self._maps)

    def turn_after(self, betting: str) -> AskedTurn:
        try:
            return find_decision(self.strategy.game, betting)
        except InputError as error:
            if not self.translate and _is_legal_in_poker(self.strategy.game, betting):
                raise InputError(f"{error}. Add --translate to see how the bot reads and answers it") from None
            if not self.translate:
                raise
        self._player.table.turn_after(betting)  # which refuses what is illegal in poker
        return Translation(betting, state_at_table(self.strategy.game, betting), self._player.readings(betting))

    def at(self, turn: AskedTurn, hands: U8) -> list[ActionProbabilities]:
        """As `Strategy.at`. After a translation the raises are in real chips, and only those that the hand makes."""
        if isinstance(turn, Decision):
            return self.strategy.at(turn, hands)
        never = dict.fromkeys(turn.actions(), 0.0)
        return [
            ActionProbabilities((never | self._player.probabilities(hand, turn.betting)).items(), reached=True)
            for hand in format_hands(self.strategy.game, hands)
        ]

    def nearest_decision(self, turn: AskedTurn) -> Decision:
        """The most likely of the tree's decisions that the turn is read as."""
        if isinstance(turn, Decision):
            return turn
        for reading in turn.readings:
            if reading.is_decision:
                return find_decision(self.strategy.game, reading.betting)
        raise InputError(
            f"the tree has no decision to chart for {shown(turn.betting)}, which is read as "
            f"{shown(turn.readings[0].betting)}. Give a hand to see how the bot plays it there"
        )
