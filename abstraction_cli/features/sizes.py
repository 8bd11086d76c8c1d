"""Estimates of how large a round's features will be, before any is made.

How many rows are distinct depends on the cards. The guesses fit hold'em, and err on the high side in smaller games.
"""

from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import narrowest


def distinct_histograms(game: Game, round_: int) -> int:
    classes = round_indexer(game, round_).size
    return classes if round_ + 1 < game.last_round else min(classes, int(25 * classes ** (2 / 3)))


def histogram_table_bytes(game: Game, round_: int, bins: int) -> int:
    return distinct_histograms(game, round_) * (8 + bins * narrowest(game.final_boards(round_)).itemsize)


def outcome_bytes(game: Game, round_: int) -> int:
    return round_indexer(game, round_).size * 2 * max(2, narrowest(game.showdowns(round_)).itemsize)


def histogram_bytes(game: Game, round_: int, bins: int) -> int:
    """Of a round's whole file."""
    if round_ == game.last_round:
        return outcome_bytes(game, round_)
    return (
        outcome_bytes(game, round_) + 4 * round_indexer(game, round_).size + histogram_table_bytes(game, round_, bins)
    )
