"""Hand strength for any category order, as lookup tables.

A hand of `hand_size` cards has the category of its rank pattern, or of a straight or flush if the ranking lists one.
More cards are worth their best subset. Fewer make no straight or flush. Higher strengths win, and equal ones tie.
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
RANK_PATTERNS = {
    "quads": (4,), "full house": (3, 2), "trips": (3,), "two pair": (2, 2), "pair": (2,), "high card": (),
}  # fmt: skip
_CATEGORY_OF_PATTERN = {pattern: category for category, pattern in RANK_PATTERNS.items()}

# The multiset of ranks r0 <= r1 <= ... has the colex number _STEPS[0, r0] + _STEPS[1, r1] + ...
_STEPS = np.array([[math.comb(rank + place, place + 1) for rank in range(13)] for place in range(16)], np.int32)

_Key = tuple[int, ...]  # minus the category's place in the ranking, then the ranks that break ties


def default_ranking(hand_size: int) -> list[str]:
    if hand_size == 5:
        return list(CATEGORIES)
    if hand_size == 3:
        return ["straight flush", "trips", "straight", "flush", "pair", "high card"]
    return [category for category, repeats in RANK_PATTERNS.items() if sum(repeats) <= hand_size]


@dataclass(frozen=True)
class Ranking:
    """Tables for all the cards that a player has at a showdown. Strengths count from 1."""

    plain: U16  # by the number of a multiset of ranks, suits aside
    suited: U16  # by the rank mask of one suit; 0 where that is too few cards
    steps: I32
    hand_size: int
    by_subset: bool  # a flush can weaken a hand, so the tables stop at hand_size cards and every subset is tried
    categories: tuple[str, ...]  # by strength

    def strengths(self, card_sets: U64) -> U16:
        out = np.empty(len(card_sets), np.uint16)
        showdown.strengths(self, card_sets, out)
        return out


def _key(game: Game, ranks: tuple[int, ...], one_suit: bool) -> _Key:
    """Classify rising ranks."""
    counts = sorted(((count, rank) for rank, count in Counter(ranks).items()), reverse=True)
    kickers = tuple(rank for _, rank in counts)
    tops: list[int] = []
    if len(counts) == game.hand_size:
        if ranks[-1] - ranks[0] == len(ranks) - 1:
            tops = [ranks[-1]]
        elif game.ace_low_straight and ranks == (*range(len(ranks) - 1), len(game.ranks) - 1):
            tops = [ranks[-2]]

    def keys(*options: tuple[bool, str, tuple[int, ...]]) -> list[_Key]:
        return [(-game.ranking.index(name), *ties) for holds, name, ties in options if holds and name in game.ranking]

    pattern = _CATEGORY_OF_PATTERN[tuple(count for count, _ in counts if count > 1)]
    return max(
        keys((one_suit and bool(tops), "straight flush", tuple(tops)))
        or keys((one_suit, "flush", kickers), (bool(tops), "straight", tuple(tops)))
        or keys((True, pattern, kickers))
    )


def _numbers(multisets: I64) -> I64:
    numbers: I64 = _STEPS[np.arange(multisets.shape[1]), multisets].sum(axis=1, dtype=np.int64)
    return numbers


def _with_one_more_card(plain: U16, size: int, ranks: int) -> U16:
    """From the table for `size` cards, the one for size + 1: the best of leaving out each card."""
    flat = itertools.chain.from_iterable(itertools.combinations_with_replacement(range(ranks), size + 1))
    multisets = np.fromiter(flat, np.int64).reshape(-1, size + 1)
    best = np.zeros(len(multisets), np.uint16)
    best[_numbers(multisets)] = np.max([plain[_numbers(np.delete(multisets, i, axis=1))] for i in range(size + 1)], 0)
    return best


def build_ranking(game: Game) -> Ranking:
    ranks, cards = len(game.ranks), game.cards_seen(game.last_round)
    played = min(cards, game.hand_size)
    multisets = [
        hand
        for hand in itertools.combinations_with_replacement(range(ranks), played)
        if all(low != high for low, high in zip(hand, hand[game.suits :], strict=False))
    ]
    plain_keys = {hand: _key(game, hand, one_suit=False) for hand in multisets}
    flushes = itertools.combinations(range(ranks), played) if played == game.hand_size else ()
    suited_keys = {hand: _key(game, hand, one_suit=True) for hand in flushes}
    ordered = sorted({*plain_keys.values(), *suited_keys.values()})
    strength = {key: place + 1 for place, key in enumerate(ordered)}

    plain = np.zeros(math.comb(ranks + played - 1, played), np.uint16)
    plain[_numbers(np.array(multisets))] = [strength[key] for key in plain_keys.values()]
    suited = np.zeros(1 << 13, np.uint16)
    for hand, key in suited_keys.items():
        suited[sum(1 << rank for rank in hand)] = strength[key]

    by_subset = any(key < plain_keys[hand] for hand, key in suited_keys.items())
    if not by_subset:
        for size in range(played, cards):
            plain = _with_one_more_card(plain, size, ranks)
        for rank in range(ranks):  # give each mask the best of its submasks
            halves = suited.reshape(-1, 2, 1 << rank)
            halves[:, 1] = halves.max(axis=1)
    categories = ("", *(game.ranking[-key[0]] for key in ordered))
    return Ranking(plain, suited, _STEPS, game.hand_size, by_subset, categories)
