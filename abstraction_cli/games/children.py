"""The classes that a hand can become with the next deal."""

import numpy as np

from abstraction_cli.games.cards import combinations, deck_cards, disjoint_pairs
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64


def children_of(game: Game, round_: int, classes: I64, history: bool = False) -> I64:
    """[n, deals]: the next round's class after each deal to a hand of each class."""
    hands = indexer_of(game, game.groups(round_, history)).unindex(classes)
    deals = combinations(deck_cards(game), game.board_cards[round_ + 1])
    rows, columns = disjoint_pairs(hands, deals)
    children = np.hstack([hands[rows], deals[columns]])
    return indexer_of(game, game.groups(round_ + 1, history)).index(children).reshape(len(classes), -1)
