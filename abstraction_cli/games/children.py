"""A hand's *children*: the hands that it can become when the next round is dealt.

This finds them for any given classes. For a pass over every class of a round, features/child_passes.py is much faster.
"""

import numpy as np

from abstraction_cli.games.cards import combinations, deck_cards, disjoint_pairs
from abstraction_cli.games.merged_index import MergedIndexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.kernels.arrays import I64


def children_of(game: Game, round_: int, classes: I64, *, history: bool = False) -> I64:
    """Return [n, deals]: for a hand of each of classes[n], its class in the next round after each possible deal.

    With `history`, the classes of both rounds are those of the index that keeps each round's board cards apart.
    """
    hands = table_indexer(game, game.groups(round_, history=history)).unindex(classes)
    following = table_indexer(game, game.groups(round_ + 1, history=history))
    if isinstance(following, MergedIndexer):
        return following.index_after(hands)
    deals = combinations(deck_cards(game), game.board_cards[round_ + 1])
    hand_numbers, deal_numbers = disjoint_pairs(hands, deals)
    children = np.hstack([hands[hand_numbers], deals[deal_numbers]])
    return following.index(children).reshape(len(classes), -1)
