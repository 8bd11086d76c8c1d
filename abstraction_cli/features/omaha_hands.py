"""The showdowns of one hand in a game like Omaha, which has too many holes to sweep them all on each board.

A suit that has too few cards on the board to make a flush matters to no showdown, and only the ranks of its cards
count. So the final boards that differ only in such suits are counted once. Of the 1,712,304 boards that can follow an
Omaha hole, that leaves about one in fifteen.
"""

import numpy as np

from abstraction_cli.games.cards import card_sets, deck_cards
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U32, U64
from abstraction_cli.kernels.four_card_holes import outcomes_of_hole
from abstraction_cli.runtime.blocks import Runner

_BLOCK_BOARDS = 256


def _alike_boards(game: Game, boards: U64) -> tuple[I64, I64]:
    """Group the boards that have the same ranks, and the same cards of any suit that can make a flush.

    Return one board's place for each group, and each board's group.
    """
    masks = np.arange(1 << len(game.ranks))
    has_rank = masks[:, None] >> np.arange(len(game.ranks)) & 1
    can_flush = has_rank.sum(axis=1) >= game.hand_size - game.hole_cards_used
    rank_counts = has_rank @ 8 ** np.arange(len(game.ranks))  # three bits for each rank, so that the suits' add up
    suits = boards.view(np.uint16).reshape(-1, 4)
    ranks = rank_counts[suits].sum(axis=1)
    flush_cards = (suits * can_flush[suits]).view(np.uint64).ravel()
    keys = np.unique(flush_cards, return_inverse=True)[1] << 3 * len(game.ranks) | ranks
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, groups


def showdowns_of_hole(game: Game, hole: int, boards: U64, runner: Runner) -> U32:
    """Return [n, 2]: the wins and ties of a hole, given as a card set, on each of the final boards[n]."""
    firsts, groups = _alike_boards(game, boards)
    counted, outcomes = boards[firsts], np.empty((len(firsts), 2), np.uint32)
    ranking, deck = ranking_of(game), int(card_sets(np.array([deck_cards(game)], np.uint8))[0])

    def work(rows: slice) -> None:
        outcomes_of_hole(ranking, deck=deck, hole=hole, boards=counted[rows], outcomes=outcomes[rows])

    runner.run(work, len(counted), _BLOCK_BOARDS)
    return outcomes[groups]
