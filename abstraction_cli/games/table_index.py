"""Which index a game's tables follow: the usual one, or the one with dead suits merged.

Most games have an entry for each class of hands (indexer.py). Omaha has too many classes for that, so its tables after
the preflop follow merged_index.py. Code that reads a table of any game gets its index here.
"""

from abstraction_cli.games.deck import MAX_HOLES
from abstraction_cli.games.indexer import Indexer, indexer_of
from abstraction_cli.games.merged_index import MergedIndexer, merged_indexer
from abstraction_cli.games.rules import Game

TableIndexer = Indexer | MergedIndexer

MERGED_RULES = "two of four hole cards and three of up to five board cards, dealt one at a time after the flop"


def plays_two_of_four(game: Game) -> bool:
    return (game.hole_cards, game.hole_cards_used) == (4, 2)


def has_merged_suits(game: Game) -> bool:
    """Whether the game is played as MERGED_RULES say, on a deck too large for the usual tables: 32 cards or more.

    Under those rules, at most one suit is live on a final board.
    """
    return (
        plays_two_of_four(game)
        and game.hand_size == 5
        and game.board_size(game.last_round) <= 5
        and all(cards == 1 for cards in game.board_cards[2:])
        and game.live_holes(0) > MAX_HOLES
    )


def table_indexer(game: Game, groups: tuple[int, ...]) -> TableIndexer:
    """The index of a table for those groups of cards. Only one with the board as a single group can be merged."""
    if len(groups) == 2 and has_merged_suits(game):
        return merged_indexer(game, next(round_ for round_ in game.rounds if game.groups(round_) == groups))
    return indexer_of(game, groups)


def round_table_indexer(game: Game, round_: int) -> TableIndexer:
    """The index of a round's tables without history."""
    return table_indexer(game, game.groups(round_))
