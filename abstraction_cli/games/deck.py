"""Every hole and every canonical board of a game, in the arrays that the kernels take.

Boards that differ only in the names of their suits give the same showdowns. So a pass over a round visits one
*canonical* board of each such class, together with every hole that the board leaves *live* (shares no card with).
"""

import functools
import itertools

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_sets, combinations, deck_cards, disjoint_pairs
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.ranking import Ranking, build_ranking
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U8, U64, Ints

MAX_HOLES = 32767  # so that a hand's score on one board, 2 wins + ties, fits in 16 bits


def check_holes(game: Game) -> None:
    """Refuse a game that has too many different holes for the showdown kernels."""
    if game.live_holes(0) > MAX_HOLES:
        raise InputError(
            f"{game.name} has {game.live_holes(0):,} different holes, and showdowns can be counted for {MAX_HOLES:,}"
        )


def _hole_cards(game: Game) -> U8:
    """Return the cards of every hole, one hole to a row."""
    if game.hole_cards != 2:
        return combinations(deck_cards(game), game.hole_cards)
    # This must be the order in which cext/cards/hole_classes.pxd writes their classes.
    ranks, suits = range(len(game.ranks)), range(game.suits)
    suited = [(4 * high + suit, 4 * low + suit) for suit in suits for high in ranks for low in range(high)]
    offsuit = [
        (4 * first_rank + first_suit, 4 * second_rank + second_suit)
        for first_suit, second_suit in itertools.combinations(suits, 2)
        for first_rank in ranks
        for second_rank in ranks
    ]
    return np.array(suited + offsuit, np.uint8)


def subset_places(game: Game) -> list[list[int]]:
    """List the subsets of a hole that card removal keeps sums for, each as positions among the hole's cards.

    These are all but the empty subset and the whole hole, so for two cards they are [0] and [1]. Those of odd size,
    which are subtracted, come first. cext/showdown/card_removal.h explains their use.
    """
    sizes = sorted(range(1, game.hole_cards), key=lambda size: size % 2 == 0)
    return [list(places) for size in sizes for places in itertools.combinations(range(game.hole_cards), size)]


@functools.cache
def ranking_of(game: Game) -> Ranking:
    """The game's tables of hand strength, which are built only once."""
    return build_ranking(game)


class Deck:
    """Tables about every hole of a game. A hole's *number* is its row in each of them.

    ranking                          the tables of hand strength
    hole_cards[holes, cards]         each hole's cards
    holes[holes]                     each hole as a card set
    rank_sets[sets, cards]           the different lists of ranks that a hole can have, each rising
    rank_set_of_hole[holes]          each hole's row of `rank_sets`; without a flush, that decides its strength
    holes_of_card[64, n]             the holes that have a card, by the card's bit in a card set
    holes_by_suit[suits, holes]      every hole, from those with the most cards of a suit to those with none
    suited_counts[cards + 1]         how many holes have at least that many cards of a given suit
    subsets_of_hole[holes, subsets]  the number of each of a hole's subsets, in the order of `subset_places`
    n_subsets                        how many different subsets all the holes have between them
    playing_sets[sets]               the different sets of `hole_cards_used` cards, or else the holes, as card sets
    playing_sets_of_hole[holes, n]   the numbers of each hole's; a hole is worth the best of them
    """

    def __init__(self, game: Game) -> None:
        check_holes(game)
        self.ranking = ranking_of(game)
        self.hole_cards = _hole_cards(game)
        self.holes = card_sets(self.hole_cards)
        self._order_by_card_set = np.argsort(self.holes)

        ranks = np.sort(self.hole_cards // 4, axis=1)
        self.rank_sets, rank_set_numbers = np.unique(ranks, axis=0, return_inverse=True)
        self.rank_set_of_hole = rank_set_numbers.ravel().astype(np.uint16)

        numbers = np.argsort(self.hole_cards.ravel(), kind="stable") // game.hole_cards
        cards = np.unique(self.hole_cards)
        self.holes_of_card = np.zeros((64, len(numbers) // len(cards)), np.uint16)
        self.holes_of_card[16 * (cards % 4) + cards // 4] = numbers.reshape(len(cards), -1)
        in_suit = (self.hole_cards % 4 == np.arange(game.suits)[:, None, None]).sum(axis=2)
        self.holes_by_suit = np.argsort(-in_suit, axis=1, kind="stable").astype(np.uint16)
        self.suited_counts = (in_suit[0] >= np.arange(game.hole_cards + 1)[:, None]).sum(axis=1)

        subsets = subset_places(game)
        subset_cards = np.array([card_sets(self.hole_cards[:, places]) for places in subsets], np.uint64)
        distinct_subsets, subset_numbers = np.unique(subset_cards, return_inverse=True)
        self.subsets_of_hole = np.ascontiguousarray(subset_numbers.reshape(len(subsets), len(self.holes)).T, np.uint16)
        self.n_subsets = len(distinct_subsets)

        choices = itertools.combinations(range(game.hole_cards), game.hole_cards_used or game.hole_cards)
        playing = np.stack([card_sets(self.hole_cards[:, list(places)]) for places in choices], axis=1)
        self.playing_sets, numbers = np.unique(playing, return_inverse=True)
        self.playing_sets_of_hole = numbers.reshape(playing.shape).astype(np.uint16)

    def hole_numbers(self, holes: U64) -> I64:
        """Return the number of each hole, given as a card set."""
        return self._order_by_card_set[np.searchsorted(self.holes, holes, sorter=self._order_by_card_set)]


@functools.cache
def deck_of(game: Game) -> Deck:
    """The game's Deck, which is built only once."""
    return Deck(game)


@functools.cache
def canonical_boards(game: Game, round_: int) -> tuple[U8, U8]:
    """Return boards[n, cards], one from each class of the round's boards, and the number of boards in each class."""
    if round_ == 0:
        return np.zeros((1, 0), np.uint8), np.ones(1, np.uint8)
    indexer = indexer_of(game, (game.board_size(round_),))
    return indexer.unindex(np.arange(indexer.size)), indexer.multiplicities()


def live_holes(game: Game, boards: U8) -> I64:
    """Return [n, live]: the rising numbers of the holes that each of boards[n, cards] leaves possible."""
    _, holes = disjoint_pairs(boards, deck_of(game).hole_cards)
    return holes.reshape(len(boards), -1)


def hands_on(game: Game, boards: U8, holes: Ints) -> U8:
    """Join the holes numbered holes[n, k] to their boards[n, cards]. Return the n * k hands, with the hole first."""
    hole_cards = deck_of(game).hole_cards.take(holes.ravel(), axis=0)
    return np.hstack([hole_cards, np.repeat(boards, holes.shape[1], axis=0)])
