"""The exact showdowns of every last-round entry: against all holes, and against groups of them."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np

from abstraction_cli.clustering.tiles import squared_scale
from abstraction_cli.features.merged.preflop import ranks_of_classes
from abstraction_cli.games.deck import ranking_of, subset_places
from abstraction_cli.games.merged_index import copies_before, letter_lists, merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I16, I64, U32, Ints
from abstraction_cli.kernels.merged_showdowns import MergedShowdowns
from abstraction_cli.runtime.file_map import give_back_pages

_SUBSET_SIZES = (2, 1, 3)  # the pairs come first, since the kernel ranks them
_GROUPS_AT_ONCE = 8


class MergedHoles:
    """The holes of all the boards that have one number of live letters, and their subsets.

    letters                        [holes, 4]
    subset_letters, subset_copies  [subsets, 3]: each list of one to three letters, padded, and its `copies_before`
    subset_sizes                   [subsets]
    subsets_of_hole                [holes, 14]: their numbers, in the order of `subset_places`
    n_pairs                        how many of the subsets have two letters
    """

    def __init__(self, game: Game, live: int) -> None:
        ranks = len(game.ranks)
        self.letters = letter_lists(live, ranks, game.hole_cards)
        of_sizes = [letter_lists(live, ranks, size) for size in _SUBSET_SIZES]
        self.n_pairs = len(of_sizes[0])
        self.subset_sizes = np.repeat(_SUBSET_SIZES, list(map(len, of_sizes))).astype(np.uint8)
        padded = [np.pad(lists, ((0, 0), (0, 3 - lists.shape[1]))) for lists in of_sizes]
        self.subset_letters = np.concatenate(padded)
        self.subset_copies = copies_before(self.subset_letters)

        numbers = {size: np.zeros((live + ranks,) * size, np.uint16) for size in _SUBSET_SIZES}  # by their letters
        for size, lists in zip(_SUBSET_SIZES, of_sizes, strict=True):
            numbers[size][tuple(lists.T)] = np.flatnonzero(self.subset_sizes == size)
        columns = [numbers[len(places)][tuple(self.letters[:, places].T)] for places in subset_places(game)]
        self.subsets_of_hole = np.stack(columns, axis=1)


_merged_holes = functools.cache(MergedHoles)


def _sweeps(game: Game, boards: Iterable[int]) -> Iterator[tuple[int, MergedShowdowns]]:
    """Each of some final boards, with a kernel that can sweep it."""
    indexer = merged_indexer(game, game.last_round)
    sweep_of = functools.cache(lambda live: MergedShowdowns(ranking_of(game), _merged_holes(game, live)))
    return ((board, sweep_of(int(indexer.live_letters[board]))) for board in boards)


def merged_outcomes(game: Game, boards: slice) -> U32:
    """Return [entries, 2]: the wins and ties of the entries of some consecutive final boards."""
    indexer = merged_indexer(game, game.last_round)
    entries = indexer.entries_of(boards)
    outcomes = np.empty((entries.stop - entries.start, 2), np.uint32)
    for board, sweep in _sweeps(game, range(boards.start, boards.stop)):
        start, end = indexer.starts[board : board + 2] - entries.start
        holes = indexer.holes_in_entries(board)
        sweep.count(int(indexer.boards[board]), indexer.letter_cards(board), holes, outcomes[start:end])
    return outcomes


def merged_scores(game: Game, boards: slice) -> U32:
    """The same as scores: twice the wins, and the ties."""
    wins, ties = merged_outcomes(game, boards).T
    scores: U32 = wins + wins + ties
    return scores


class RankGroups:
    """Finds last-round hands' equities against groups of holes, where a hole's group depends only on its ranks.

    A group that depended on suits would tell apart the hands of one entry. The rows of equities are as those of
    features.ochs.OpponentGroups. `scores` are the last round's, and `group_of_class` is for the preflop's classes.
    """

    def __init__(self, game: Game, group_of_class: Ints, scores: U32) -> None:
        self.game, self._scores, self.count = game, scores, int(group_of_class.max()) + 1
        self._group_of_ranks = np.zeros(len(letter_lists(0, len(game.ranks), game.hole_cards)), np.uint8)
        self._group_of_ranks[ranks_of_classes(game)] = group_of_class
        self.width = -(-self.count // _GROUPS_AT_ONCE) * _GROUPS_AT_ONCE
        self.scale = squared_scale(self.width)

    def equities(self, boards: Iterable[int]) -> Iterator[tuple[I64, I16]]:
        """For each of some boards, the places of its holes among its entries, and their equities.

        The holes come from the weakest.
        """
        game = self.game
        indexer = merged_indexer(game, game.last_round)
        equity_of_score = _equity_of_score(2 * game.opponent_holes, self.scale)
        for board, sweep in _sweeps(game, boards):
            cards = int(indexer.boards[board])
            ranks = indexer.move_holes(cards, indexer.live_suits(cards), to_board=cards, to_suits=0)
            rows = np.empty((len(ranks), self.width), np.int16)
            places = sweep.group_equities(
                cards,
                indexer.letter_cards(board),
                indexer.holes_in_entries(board),
                groups=self._group_of_ranks.take(ranks),
                overall=equity_of_score.take(self._scores[indexer.entries_of(slice(board, board + 1))]),
                n_groups=self.count,
                scale=self.scale,
                rows=rows,
            )
            yield places, rows[: len(places)]
        give_back_pages(self._scores)


@functools.lru_cache(maxsize=1)
def _equity_of_score(top: int, scale: int) -> I16:
    return ((np.arange(top + 1) * scale + top // 2) // top).astype(np.int16)
