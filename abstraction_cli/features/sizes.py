"""Estimates of how large a round's features will be, so that a build can state its memory and disk before it starts.

How many histograms differ is not known until they are made. The guess here was fitted to hold'em, and is too high in
smaller games.
"""

from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.games.deck import MAX_HOLES
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import narrowest

_MOST_BOARDS_TO_LAY_OUT = 200_000


def merged_entries(game: Game, round_: int) -> int:
    """The entries of a round's merged layout. Where that would be slow to make, this is an upper bound."""
    boards = indexer_of(game, (game.board_size(round_),)).size if round_ else 1
    if boards > _MOST_BOARDS_TO_LAY_OUT or game.live_holes(0) > MAX_HOLES:
        return boards * game.live_holes(0)
    return layout_of(game, round_, merged=True).size


def classing_bytes(game: Game) -> int:
    """The peak memory of finding the last round's potential classes."""
    return 6 * round_indexer(game, game.last_round).size + 12 * merged_entries(game, game.last_round)


def distinct_histograms(game: Game, round_: int) -> int:
    """A guess at the number of different histograms in a round.

    With one deal to come a histogram counts few boards, and many classes have the same one. Earlier, most differ.
    """
    classes = round_indexer(game, round_).size
    return classes if round_ + 1 < game.last_round else min(classes, int(25 * classes ** (2 / 3)))


def histogram_table_bytes(game: Game, round_: int, bins: int) -> int:
    """The size of a round's different histograms, each with its 64-bit weight."""
    return distinct_histograms(game, round_) * (8 + bins * narrowest(game.final_boards(round_)).itemsize)


def outcome_bytes(game: Game, round_: int) -> int:
    """The size of the wins and ties of every class of a round."""
    return round_indexer(game, round_).size * 2 * max(2, narrowest(game.showdowns(round_)).itemsize)


def histogram_bytes(game: Game, round_: int, bins: int) -> int:
    """The size of a round's whole histograms file."""
    if round_ == game.last_round:
        return outcome_bytes(game, round_)
    row_number_bytes = 4 * round_indexer(game, round_).size
    return outcome_bytes(game, round_) + row_number_bytes + histogram_table_bytes(game, round_, bins)
