"""Every class of hands of each round, with its history, laid out board by board for the exact walks.

A class stands for several holes on its board. Strategies treat those alike, so the reach of the holes that hold some
card is the same for all cards that the board's symmetries exchange, and such cards share one counter. The same goes
for larger parts of a hole.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.games.deck import deck_of, part_places
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I32, I64, U8


@dataclass(frozen=True)
class RoundHands:
    """One entry a class. In the last round a board's classes come weakest first, and equal ones make a level."""

    cards: U8
    board_starts: I64
    family_starts: I64  # the boards at which a new parent board begins, and the end
    parents: I32  # the class in the round before
    shares: F32  # the chance of the class, given its parent
    probabilities: F32
    level_sizes: I32  # valid at the first class of a level
    counters: I32  # [classes, 1 + parts]; the first is counter 0, of everyone
    counter_weights: F32
    odd_parts: int
    n_counters: int
    most_on_a_board: int


def _extend(rows: U8, additions: U8) -> tuple[I64, U8]:
    """Each row with each addition that shares no card with it: the row's number, and the addition."""
    numbers, chosen = np.nonzero(card_sets(rows)[:, None] & card_sets(additions) == 0)
    return numbers, additions[chosen]


def _next_boards(game: Game, round_: int, boards: U8) -> tuple[U8, I64]:
    """One board of each class that follows the given boards, and its parent's number, rising."""
    parents, deals = _extend(boards, combinations(deck_cards(game), game.board_cards[round_]))
    extended = np.hstack([boards[parents], deals])
    indices = indexer_of(game, game.ordered_groups(round_)[1:]).index(extended)
    firsts = np.sort(np.unique(indices, return_index=True)[1])
    return extended[firsts], parents[firsts]


def _counters(game: Game, round_: int, cards: U8, board_of: I64, holes: I64) -> tuple[I32, F32]:
    """For classes that stand for `holes` holes each: their counters, numbered afresh on each board, and weights."""
    counters, weights = [np.zeros(len(cards), np.int64)], [holes.astype(np.float64)]
    used = np.ones(board_of[-1] + 1, np.int64)
    left = game.deck_size - game.board_size(round_)
    for size in dict.fromkeys(map(len, part_places(game))):
        indexer = indexer_of(game, (size, *game.ordered_groups(round_)[1:]))
        board = cards[:, game.hole_cards :]
        parts = [np.hstack([cards[:, places], board]) for places in part_places(game) if len(places) == size]
        keys, orbits = np.unique(
            np.array([board_of << 40 | indexer.index(part) for part in parts]), return_inverse=True
        )
        orbits, orbit_boards = orbits.reshape(len(parts), -1), keys >> 40
        holders = math.comb(left - size, game.hole_cards - size)  # the holes that hold any one part
        orbit_sizes = np.bincount(orbits.ravel(), np.tile(holes, len(parts))) / holders
        counters += list(used[board_of] + orbits - np.searchsorted(orbit_boards, board_of))
        weights += list(holes / orbit_sizes[orbits])
        used += np.bincount(orbit_boards)
    return np.stack(counters, axis=1).astype(np.int32), np.stack(weights, axis=1).astype(np.float32)


def _round_hands(game: Game, round_: int, boards: U8, board_parents: I64, before: RoundHands | None) -> RoundHands:
    indexer, deck = indexer_of(game, game.ordered_groups(round_)), deck_of(game)
    board_of, holes = _extend(boards, deck.hole_cards)
    cards = np.hstack([holes, boards[board_of]])
    indices, firsts, repeats = np.unique(indexer.index(cards), return_index=True, return_counts=True)
    cards, board_of = cards[firsts], board_of[firsts]
    levels = board_of << 16
    if round_ == game.last_round:
        levels |= deck.ranking.strengths(card_sets(cards))
    order = np.argsort(levels, kind="stable")
    cards, board_of, repeats, levels = cards[order], board_of[order], repeats[order], levels[order]

    multiplicities = indexer.multiplicities()[indices[order]]
    probabilities = multiplicities / multiplicities.sum()
    if before is None:
        parents, shares = np.zeros(len(cards), np.int64), probabilities
    else:
        parent_indexer = indexer_of(game, game.ordered_groups(round_ - 1))
        parents = np.argsort(parent_indexer.index(before.cards))[parent_indexer.index(cards[:, : parent_indexer.cards])]
        shares = probabilities / np.bincount(parents, probabilities)[parents]
    counters, counter_weights = _counters(game, round_, cards, board_of, repeats)
    board_starts = np.searchsorted(board_of, np.arange(len(boards) + 1))
    return RoundHands(
        cards=cards,
        board_starts=board_starts,
        family_starts=np.searchsorted(board_parents, np.arange(board_parents[-1] + 2)),
        parents=parents.astype(np.int32),
        shares=shares.astype(np.float32),
        probabilities=probabilities.astype(np.float32),
        level_sizes=(np.searchsorted(levels, levels, side="right") - np.arange(len(levels))).astype(np.int32),
        counters=counters,
        counter_weights=counter_weights,
        odd_parts=deck.odd_parts,
        n_counters=int(counters.max()) + 1,
        most_on_a_board=int(np.diff(board_starts).max()),
    )


@functools.lru_cache(maxsize=4)
def hands_of(game: Game) -> list[RoundHands]:
    boards, parents = np.zeros((1, 0), np.uint8), np.zeros(1, np.int64)
    rounds: list[RoundHands] = []
    for round_ in game.rounds:
        if round_:
            boards, parents = _next_boards(game, round_, boards)
        rounds.append(_round_hands(game, round_, boards, parents, rounds[-1] if rounds else None))
    return rounds
