"""The deals of vector Monte Carlo CFR: a whole board, and sixteen holes for each seat.

Any hole of one seat can meet any hole of the other. cext/solving/dealing.pyx says how they are drawn.
"""

import math
from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.cards import deck_cards
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.merged_index import MergedIndexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.kernels import dealing
from abstraction_cli.kernels.arrays import I32, U8, U32
from abstraction_cli.solving.card_abstraction import CardAbstraction

LANES = 16


def iterations_a_deal(game: Game) -> int:
    """An iteration is one hand for each seat, so a deal is sixteen, unless it has fewer different meetings of holes.

    That is so in a tiny deck. The number is a power of two, so that a batch is a whole number of deals.
    """
    left = game.deck_size - game.board_size(game.last_round)
    meetings = math.comb(left // 2, game.hole_cards) * math.comb(left - left // 2, game.hole_cards)
    return min(LANES, 2 ** (meetings.bit_length() - 1))


@dataclass(frozen=True)
class VectorDeals:
    """A run of a seed's deals. A deal's cards depend only on the seed and on its number."""

    game: Game
    boards: U8  # [deals, cards], in deal order
    holes: U8  # [deals, seat, lane, cards], each seat's from the weakest at the showdown
    places: I32  # [deals, seat, 2, lane]: the opponent's last weaker lane, and its last that is no stronger, or -1

    @staticmethod
    def draw(game: Game, seed: int, numbers: slice) -> "VectorDeals":
        count = numbers.stop - numbers.start
        boards = np.empty((count, game.board_size(game.last_round)), np.uint8)
        holes = np.empty((count, 2, LANES, game.hole_cards), np.uint8)
        places = np.empty((count, 2, 2, LANES), np.int32)
        deck = np.array(deck_cards(game), np.uint8)
        dealing.deal_vectors(
            ranking_of(game), deck, seed=seed, first=numbers.start, boards=boards, holes=holes, places=places
        )
        return VectorDeals(game, boards, holes, places)

    def buckets(self, abstraction: CardAbstraction) -> U32:
        """[deals, round, seat, lane]: each hand's bucket."""
        count = len(self.holes)
        holes = self.holes.reshape(count, 2 * LANES, -1)
        classes = np.empty((count, 2 * LANES), np.int64)
        buckets = np.zeros((count, len(abstraction), 2, LANES), np.uint32)
        for round_, each in enumerate(abstraction):
            if not each.groups:
                continue
            indexer = table_indexer(self.game, each.groups)
            if isinstance(indexer, MergedIndexer):
                indexer.index_holes(self.boards, holes, classes)
            else:
                dealing.index_holes(indexer.tables, self.boards, holes, classes)
            buckets[:, round_] = each.of_classes(classes.ravel()).reshape(count, 2, LANES)
        return buckets
