"""Sums over the next card, for every hole of one board.

A hand's features are a sum over its *children*, the hands that it can become with the next card. Done hand by hand,
that is 45 scattered reads for each. But most cards kill a suit that was live, and the child then forgets which of the
hole's cards were of that suit. So many holes share a child, and the sum is taken in *parts*, each over fewer, coarser
holes:

- The *base* part merges every suit that would be dead after a blank. It sums over the cards of the suits that stay live
  whatever comes, and over the dead cards by rank.
- Each suit that stays live only if it is dealt has a part that keeps it apart, and sums over its cards.

A hole's sum is that of its places in all the parts. The base part cannot tell a hole's dead cards from those that it
has merged, so it takes a dead card of that rank off the deck for both. A suit's part puts that right: where the hole
has the very card that would be dealt, the term is instead the child that a dead card of that rank leads to.

On a turn with two flush draws this reads 340,000 children in place of 2.6 million.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from abstraction_cli.games.merged_index import dead_copies, merged_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import term_sums
from abstraction_cli.kernels.arrays import I8, I16, I64, U32, Ints
from abstraction_cli.kernels.merged_children import MergedChildren


class _Part(NamedTuple):
    values: U32  # [terms, the part's holes]: what the next round's table has for each child
    weights: I8  # the same shape
    places: U32 | None  # each of the board's holes among the part's; None if it is the only part, and has them all


class ChildSums:
    """Sums over the next card, on the boards of a round between the preflop and the last.

    A `table` has a value for each entry of the next round. The sum of an entry that is no hand means nothing.
    """

    def __init__(self, game: Game, round_: int) -> None:
        self._parents, self._children = merged_indexer(game, round_), merged_indexer(game, round_ + 1)
        self._kernel = MergedChildren(self._parents, self._children)
        self._ranks = len(game.ranks)

    def _room(self, terms: int, holes: int) -> tuple[U32, I8]:
        return np.empty((terms, holes), np.uint32), np.empty((terms, holes), np.int8)

    def _parts(self, board: int, table: Ints, starts: I64) -> Iterator[_Part]:
        parents, cards = self._parents, int(self._parents.boards[board])
        live, base = parents.live_suits(cards), self._children.live_suits(cards)

        def places(suits: int, to_suits: int) -> U32:
            return parents.move_holes(cards, suits, to_board=cards, to_suits=to_suits)

        letters = parents.count_letters(cards, base)
        copies = dead_copies(letters, self._ranks)
        values, weights = self._room(letters + self._ranks, copies.shape[1])
        terms = self._kernel.base_terms(cards, table, starts, dead_copies=copies, values=values, weights=weights)
        in_base = places(live, base) if live != base else None
        yield _Part(values[:terms], weights[:terms], in_base)
        for suit in (suit for suit in range(4) if (live & ~base) >> suit & 1):
            own = base | 1 << suit
            base_places = in_base if own == live and in_base is not None else places(own, base)
            values, weights = self._room(self._ranks, len(base_places))
            terms = self._kernel.suit_terms(
                cards, table, starts, suit=suit, base_places=base_places, values=values, weights=weights
            )
            yield _Part(values[:terms], weights[:terms], places(live, own))

    def of_numbers(self, board: int, table: Ints) -> U32:
        """Each entry's sum of its children's values."""
        total = np.zeros(self._parents.starts[board + 1] - self._parents.starts[board], np.uint32)
        for values, weights, places in self._parts(board, table, self._children.starts):
            sums = total if places is None else np.empty(values.shape[1], np.uint32)
            term_sums.sum_numbers(values, weights, sums)
            if places is not None:
                term_sums.add_taken(sums, places, total)
        return total

    def of_vectors(self, board: int, table: Ints, vectors: I16, starts: I64 | None = None) -> I16:
        """Each entry's sum of vectors[value] over its children, as [entries, width].

        If the table has only some of the next round's boards, `starts` says where each board's entries start in it.
        """
        parts = list(self._parts(board, table, self._children.starts if starts is None else starts))
        firsts = np.cumsum([0, *(part.values.shape[1] for part in parts)]).tolist()
        sums = np.empty((firsts[-1], vectors.shape[1]), np.int16)
        for part, first, end in zip(parts, firsts, firsts[1:], strict=False):
            term_sums.sum_vectors(part.values, part.weights, vectors, sums[first:end])
        places = [part.places + first for part, first in zip(parts, firsts, strict=False) if part.places is not None]
        if not places:
            return sums
        total = np.empty((len(places[0]), vectors.shape[1]), np.int16)
        term_sums.sum_vectors(np.stack(places), np.ones((len(places), len(total)), np.int8), sums, total)
        return total

    def next_boards(self, board: int) -> I64:
        """The boards of the next round that one of this round leads to."""
        cards = self._parents.letter_cards(board)
        cards = (cards & -cards)[cards > 0]  # one card of each letter
        found = np.empty(len(cards), np.int64)
        self._kernel.child_boards(int(self._parents.boards[board]), cards, found)
        return np.unique(found)
