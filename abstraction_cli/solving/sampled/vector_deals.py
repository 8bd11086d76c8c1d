"""The deals of vector Monte Carlo CFR: a whole board, and sixteen holes for each seat.

Any hole of one seat can meet any hole of the other. cext/solving/vector_dealing.pxd says how they are drawn.
"""

import math

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import dealing
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.solving.sampled.dealer import Dealer

LANES = 16
# The struct Deal of cext/solving/vector_deal.h.
DEAL = np.dtype(
    [
        ("buckets", np.uint32, (4, 2, LANES)),
        ("places", np.int32, (2, 2, LANES)),
        ("holes", np.uint8, (2, LANES, 4)),
        ("board", np.uint8, 56),
        ("seed", np.uint64),
    ]
)


def iterations_a_deal(game: Game) -> int:
    """An iteration is one hand for each seat, so a deal is sixteen, unless it has fewer different meetings of holes.

    That is so in a tiny deck. The number is a power of two, so that a batch is a whole number of deals.
    """
    left = game.deck_size - game.board_size(game.last_round)
    meetings = math.comb(left // 2, game.hole_cards) * math.comb(left - left // 2, game.hole_cards)
    return int(min(LANES, 2 ** (meetings.bit_length() - 1)))


def draw_deals(dealer: Dealer, numbers: slice) -> Array:
    """[deals] of the type DEAL."""
    deals = np.zeros(numbers.stop - numbers.start, DEAL)
    dealing.deal_vectors(dealer, numbers.start, deals.view(np.uint8))
    return deals
