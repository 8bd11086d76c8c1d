"""The showdown of one hand, and the running score of a match."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from abstraction_cli.betting.rules import amounts_record
from abstraction_cli.games.cards import card_sets
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.notation.written_cards import Cards
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.estimate import student_t

_MOST_DEGREES = 10_000  # of freedom, past which t is 1.960


def strengths_of(game: Game, hands: Sequence[Cards]) -> list[int]:
    """Each seat's strength at a showdown, from its hole and the whole board. An empty hand is not shown, and has 0."""
    shown = np.array([hand for hand in hands if hand])
    holes, boards = card_sets(shown[:, : game.hole_cards]), card_sets(shown[:, game.hole_cards :])
    strengths = iter(ranking_of(game).strengths_on(holes, boards).tolist())
    return [next(strengths) if hand else 0 for hand in hands]


class Score:
    """What one player has won in each finished hand, in chips."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self._winnings = array("d")
        self.total = 0.0

    @property
    def hands(self) -> int:
        return len(self._winnings)

    def add(self, winnings: float) -> None:
        self._winnings.append(winnings)
        self.total += winnings

    def to_json(self) -> Record:
        """The mean needs one hand, and its margin two. Until then they are null."""
        mean = self.total / self.hands if self.hands else None
        margin = None
        if self.hands > 1:  # by Student's t, since a person may stop after a few hands
            standard_error = float(np.std(self._winnings, ddof=1)) / math.sqrt(self.hands)
            margin = student_t(min(self.hands - 1, _MOST_DEGREES)) * standard_error
        return {
            "game": self._game.name,
            "hands": self.hands,
            "total": self.total,
            **amounts_record(self._game, winnings=mean, margin=margin),
        }
