"""Hand strength for any order of categories, as two lookup tables that the showdown kernels read.

A hand of `hand_size` cards has the category of its repeated ranks (pair, trips and so on), or is a straight or a flush
if the game's ranking lists those. More cards are worth their best subset, and fewer make no straight or flush.
Under a rule such as Omaha's, only subsets with `hole_cards_used` cards from the hole count.

Suits matter only to flushes, so a hand's strength is the greater of two look-ups: one by its multiset of ranks, and
one by the ranks that it holds in each single suit. A higher strength wins, and equal strengths tie.
"""

import itertools
import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import showdown
from abstraction_cli.kernels.arrays import I32, I64, U16, U64

CATEGORIES = ("straight flush", "quads", "full house", "flush", "straight", "trips", "two pair", "pair", "high card")
# The categories that depend only on repeated ranks, with the number of cards of each repeated rank.
RANK_PATTERNS = {
    "quads": (4,), "full house": (3, 2), "trips": (3,), "two pair": (2, 2), "pair": (2,), "high card": (),
}  # fmt: skip
_CATEGORY_OF_PATTERN = {pattern: category for category, pattern in RANK_PATTERNS.items()}

# Multisets of ranks are numbered without gaps, in colexicographic order. The number of the multiset r0 <= r1 <= ...
# is _STEPS[0, r0] + _STEPS[1, r1] + ...
_STEPS = np.array([[math.comb(rank + place, place + 1) for rank in range(13)] for place in range(16)], np.int32)

_MOST_TABLED_BOARD = 5  # cards; `with_pair` then takes a megabyte

# A tuple that sorts as hands do: minus the category's place in the ranking, and then the ranks that break ties.
_SortKey = tuple[int, ...]


def default_ranking(hand_size: int) -> list[str]:
    """The usual order of categories, best first. Only hands of three or five cards have straights and flushes."""
    if hand_size == 5:
        return list(CATEGORIES)
    if hand_size == 3:
        return ["straight flush", "trips", "straight", "flush", "pair", "high card"]
    return [category for category, repeats in RANK_PATTERNS.items() if sum(repeats) <= hand_size]


@dataclass(frozen=True)
class Ranking:
    """The tables that rank all the cards that a player has at a showdown. Strengths count from 1.

    The greater of the two look-ups is right only if being of one suit never makes a hand worse. In a ranking where it
    can, `by_subset` is set: the tables then hold hands of `hand_size` cards, and the kernel tries every such subset.
    The same goes for a game that says how many hole cards must play. Where that is two, as in Omaha, `with_pair` spares
    most of those tries.
    """

    plain: U16  # the strength with suits ignored, by the number of the multiset of ranks
    suited: U16  # the strength of one suit's cards, by their mask of ranks; 0 where they are too few for a flush
    with_pair: U16  # [multiset of a board's ranks, of two hole cards']: the strength with suits ignored; or no rows
    steps: I32  # [place, rank]: what a card adds to the number of a multiset
    hand_size: int
    hole_cards_used: int
    by_subset: bool
    categories: tuple[str, ...]  # the category of each strength

    def strengths_on(self, holes: U64, boards: U64) -> U16:
        """The strength of each hole on its own final board. Both are card sets."""
        out = np.empty(len(holes), np.uint16)
        showdown.strengths(self, holes=holes, boards=boards, out=out)
        return out

    def strengths(self, card_sets: U64) -> U16:
        """The same from sets that hold both, which is enough only where any number of hole cards may play."""
        assert not self.hole_cards_used
        return self.strengths_on(card_sets, np.zeros_like(card_sets))


def _straight_top(game: Game, ranks: tuple[int, ...]) -> int | None:
    """The highest card of the straight that these rising ranks make, or None if they make none."""
    if len(set(ranks)) != game.hand_size:
        return None
    if ranks[-1] - ranks[0] == len(ranks) - 1:
        return ranks[-1]
    wheel = (*range(len(ranks) - 1), len(game.ranks) - 1)
    return ranks[-2] if game.ace_low_straight and ranks == wheel else None


def _sort_key(game: Game, ranks: tuple[int, ...], *, one_suit: bool) -> _SortKey:
    """Classify a hand of at most `hand_size` cards, given as rising ranks."""

    def key(category: str, *tie_breakers: int) -> _SortKey:
        return (-game.ranking.index(category), *tie_breakers)

    counts = sorted(((count, rank) for rank, count in Counter(ranks).items()), reverse=True)
    by_importance = [rank for _, rank in counts]  # the most repeated rank first, and then the kickers from the top
    top = _straight_top(game, ranks)
    if one_suit and top is not None and "straight flush" in game.ranking:
        return key("straight flush", top)
    options = []
    if one_suit and "flush" in game.ranking:
        options.append(key("flush", *by_importance))
    if top is not None and "straight" in game.ranking:
        options.append(key("straight", top))
    if options:
        return max(options)
    return key(_CATEGORY_OF_PATTERN[tuple(count for count, _ in counts if count > 1)], *by_importance)


def _multiset_numbers(multisets: I64) -> I64:
    """The number of each row of rising ranks."""
    numbers: I64 = _STEPS[np.arange(multisets.shape[1]), multisets].sum(axis=1, dtype=np.int64)
    return numbers


def _multisets(ranks: int, size: int) -> I64:
    """Every multiset of that many ranks, one to a row, in the order of their numbers."""
    flat = itertools.chain.from_iterable(itertools.combinations_with_replacement(range(ranks), size))
    multisets = np.fromiter(flat, np.int64).reshape(-1, size)
    return multisets[np.argsort(_multiset_numbers(multisets))]


def _with_pair(game: Game, plain: U16) -> U16:
    """The best strength of each two hole ranks with each board's ranks, given the table for the cards that play."""
    ranks, board_size, from_board = len(game.ranks), game.board_size(game.last_round), game.hand_size - 2
    pairs, chosen, boards = (_multisets(ranks, size) for size in (2, from_board, board_size))
    hands = np.hstack([chosen.repeat(len(pairs), axis=0), np.tile(pairs, (len(chosen), 1))])
    with_chosen = plain[_multiset_numbers(np.sort(hands, axis=1))].reshape(len(chosen), len(pairs))
    choices = itertools.combinations(range(board_size), from_board)
    best: U16 = np.max([with_chosen[_multiset_numbers(boards[:, list(places)])] for places in choices], axis=0)
    return best


def _with_one_more_card(plain: U16, size: int, ranks: int) -> U16:
    """From the table for `size` cards, make the one for size + 1: a hand is worth its best with one card left out."""
    multisets = _multisets(ranks, size + 1)
    without_one = [plain[_multiset_numbers(np.delete(multisets, place, axis=1))] for place in range(size + 1)]
    best: U16 = np.max(without_one, axis=0)
    return best


def build_ranking(game: Game) -> Ranking:
    """Classify every hand of the cards that play, number them by strength, and extend the tables to all the cards."""
    ranks = len(game.ranks)
    cards = game.cards_seen(game.last_round)
    played = min(cards, game.hand_size)
    multisets = [
        hand
        for hand in itertools.combinations_with_replacement(range(ranks), played)
        # No rank may come more often than there are suits.
        if all(low != high for low, high in zip(hand, hand[game.suits :], strict=False))
    ]
    plain_keys = {hand: _sort_key(game, hand, one_suit=False) for hand in multisets}
    flushes = itertools.combinations(range(ranks), played) if played == game.hand_size else ()
    suited_keys = {hand: _sort_key(game, hand, one_suit=True) for hand in flushes}
    weakest_first = sorted({*plain_keys.values(), *suited_keys.values()})
    strength = {key: place + 1 for place, key in enumerate(weakest_first)}

    plain = np.zeros(math.comb(ranks + played - 1, played), np.uint16)
    plain[_multiset_numbers(np.array(multisets))] = [strength[key] for key in plain_keys.values()]
    suited = np.zeros(1 << 13, np.uint16)
    for hand, key in suited_keys.items():
        suited[sum(1 << rank for rank in hand)] = strength[key]

    flush_can_hurt = any(key < plain_keys[hand] for hand, key in suited_keys.items())
    by_subset = game.hole_cards_used > 0 or flush_can_hurt
    by_pair = game.hole_cards_used == 2 < game.hand_size and game.board_size(game.last_round) <= _MOST_TABLED_BOARD
    if not by_subset:
        for size in range(played, cards):
            plain = _with_one_more_card(plain, size, ranks)
        # Give each mask the best strength among its submasks, taking one rank's bit at a time.
        for rank in range(ranks):
            without_and_with = suited.reshape(-1, 2, 1 << rank)
            without_and_with[:, 1] = without_and_with.max(axis=1)
    return Ranking(
        plain=plain,
        suited=suited,
        with_pair=_with_pair(game, plain) if by_pair and not flush_can_hurt else np.zeros((0, 1), np.uint16),
        steps=_STEPS,
        hand_size=game.hand_size,
        hole_cards_used=game.hole_cards_used,
        by_subset=by_subset,
        categories=("", *(game.ranking[-key[0]] for key in weakest_first)),
    )
