"""The deals of vector Monte Carlo CFR: a whole board, and sixteen holes for each seat.

Any hole of one seat can meet any hole of the other. cext/solving/vector_dealing.pxd says how they are drawn.
"""

import math

from abstraction_cli.games.rules import Game

LANES = 16


def iterations_a_deal(game: Game) -> int:
    """An iteration is one hand for each seat, so a deal is sixteen, unless it has fewer different meetings of holes.

    That is so in a tiny deck. The number is a power of two, so that a batch is a whole number of deals.
    """
    left = game.deck_size - game.board_size(game.last_round)
    meetings = math.comb(left // 2, game.hole_cards) * math.comb(left - left // 2, game.hole_cards)
    return int(min(LANES, 2 ** (meetings.bit_length() - 1)))
