"""The preflop's scores and equity histograms, in one pass over the last round's scores.

An entry of the last round stands for holes of several preflop classes, and the pass must share it out among them. Two
facts make that exact:

- If no board could make a flush, only a hole's ranks would matter, and all holes of the same ranks would have the same
  features. So the pass first takes every board for its *twin*, the board of the same ranks with no live suit.
- A board with a live suit then needs a correction, from its twin's scores to its own. That depends only on the hole's
  cards in that suit and on the ranks of its others, which is a *marked hole*. No other suit can be live too.

A hole's features are its share of those of its ranks, plus a share of the correction with each suit marked in turn.
"""

import functools
from typing import NamedTuple

import numpy as np

from abstraction_cli.features.merged.rounds import BLOCK_ENTRIES, block_boards
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import HOLE_CARDS, letter_lists, merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import tally
from abstraction_cli.kernels.arrays import I64, U8, U16, U32
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.file_map import give_back_pages

_NO_BOARD, _NO_SUIT, _FIRST_SUIT = 0, 0, 1


class PreflopSums(NamedTuple):
    """For each preflop class, sums over the final boards that it can meet."""

    histograms: I64  # [classes, bins]
    values: I64  # [classes]


@functools.cache
def _twins(game: Game) -> I64:
    """Each final board's twin."""
    indexer = merged_indexer(game, game.last_round)
    plain = np.flatnonzero(indexer.live_letters == 0)
    plain = plain[np.argsort(indexer.board_ranks[plain])]
    return plain[np.searchsorted(indexer.board_ranks[plain], indexer.board_ranks)]


def _places_of(lists: U8, among: U8) -> I64:
    """Where each list of letters, in any order, is among some rising lists."""
    codes, known = (np.ascontiguousarray(each).view(np.uint32).ravel() for each in (np.sort(lists, axis=1), among))
    order = np.argsort(known)
    return order[np.searchsorted(known[order], codes)]


def ranks_of_classes(game: Game) -> I64:
    """For each preflop class, the place of its ranks among the holes of a board with no live suit."""
    indexer = round_indexer(game, 0)
    return _places_of(indexer.unindex(np.arange(indexer.size)) // 4, letter_lists(0, len(game.ranks), HOLE_CARDS))


def _marked_holes(game: Game) -> I64:
    """[suits, classes]: a hole of each class with each suit marked, as its place among the marked holes."""
    indexer, ranks = round_indexer(game, 0), len(game.ranks)
    holes, marked = indexer.unindex(np.arange(indexer.size)), letter_lists(ranks, ranks, HOLE_CARDS)
    letters = (holes // 4 + np.uint8(ranks) * (holes % 4 != suit) for suit in range(game.suits))
    return np.stack([_places_of(each, marked) for each in letters])


def preflop_sums(game: Game, scores: U32, *, bin_of_score: U16, value_of_score: U32, runner: Runner) -> PreflopSums:
    """Count each class's final boards by the bin of its score on them, and sum the values of those scores."""
    rows = int(bin_of_score.max()) + 2
    ranks_of_marked = merged_indexer(game, game.last_round).move_holes(
        _NO_BOARD, _FIRST_SUIT, to_board=_NO_BOARD, to_suits=_NO_SUIT
    )
    n_marked = len(ranks_of_marked)
    # How many boards each twin stands for, so that its scores are added just once.
    twin_weights = np.bincount(_twins(game), merged_indexer(game, game.last_round).board_weights).astype(np.int64)

    def work(boards: slice) -> I64:
        """By marked hole: the sums of every board's twin, and the corrections."""
        indexer, sums = merged_indexer(game, game.last_round), np.zeros((2, n_marked, rows), np.int64)
        add = functools.partial(tally.add_histograms, bin_of_score=bin_of_score, value_of_score=value_of_score)
        for board in range(boards.start, boards.stop):
            cards, twin = int(indexer.boards[board]), int(_twins(game)[board])
            live = indexer.live_suits(cards)  # which is the first suit, if any
            marked = indexer.move_holes(cards, live, to_board=_NO_BOARD, to_suits=_FIRST_SUIT)
            own, twins = (scores[indexer.entries_of(slice(each, each + 1))] for each in (board, twin))
            if board == twin:
                add(marked, indexer.holes_in_entries(board, int(twin_weights[board])), own, less=None, sums=sums[0])
            else:
                hands = indexer.holes_in_entries(board, int(indexer.board_weights[board]))
                add(marked, hands, own, less=twins.take(ranks_of_marked), sums=sums[1])
        give_back_pages(scores)
        return sums

    block = block_boards(game, game.last_round, 16 * BLOCK_ENTRIES)
    n_boards = len(merged_indexer(game, game.last_round).boards)
    twins, flushes = functools.reduce(np.add, runner.share(work, n_boards, block, "preflop: equities"))

    holes_of_class = round_indexer(game, 0).multiplicities().astype(np.int64)
    ranks, marked = ranks_of_classes(game), _marked_holes(game)
    by_ranks = np.zeros((int(ranks_of_marked.max()) + 1, rows), np.int64)
    np.add.at(by_ranks, ranks_of_marked, twins)
    holes_of_ranks = np.bincount(ranks, holes_of_class).astype(np.int64)
    holes_of_marked = np.bincount(marked.ravel(), np.tile(holes_of_class, game.suits)).astype(np.int64)
    corrections = (flushes[marked] // holes_of_marked[marked, None]).sum(axis=0)
    sums = by_ranks[ranks] // holes_of_ranks[ranks, None] + corrections
    return PreflopSums(sums[:, :-1], sums[:, -1])
