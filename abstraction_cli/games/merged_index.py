"""An index of hands in which the suits that can no longer make a flush are merged, for games like Omaha.

A suit is *live* if the board has, or can still get, enough cards of it for a flush. The other suits are *dead*: they
matter to no showdown, so only the ranks of their cards count. That takes Omaha's river from 19.6 billion classes to 435
million, and every equity against a random hole stays exact.

The index goes board by board. On one board, each card that a hole can have is a *letter*: first the unseen cards of the
live suits, and then one letter for each rank, which stands for any dead card of that rank and may be repeated. A hole
is a rising list of letters. Holes are ordered by their number of live letters, then by those letters, and then by the
dead ones, each in colexicographic order.

So all boards with as many live letters share one list of holes. The price is that a few *entries* of the index are no
hand, since they repeat a rank more often than the board leaves it. Their multiplicity is 0.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.games.cards import card_sets, combinations, deck_cards
from abstraction_cli.games.deck import canonical_boards
from abstraction_cli.games.indexer import checked_indices, indexer_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I32, I64, U8, U16, U32, U64, Array
from abstraction_cli.kernels.merged_indexing import MergedIndexing

HOLE_CARDS = 4
_SUIT_BITS = 16


def _colex(lists: Iterable[tuple[int, ...]], size: int) -> U8:
    ordered = sorted(lists, key=lambda letters: letters[::-1])
    return np.array(ordered, np.uint8).reshape(len(ordered), size)


@functools.cache
def letter_lists(live: int, ranks: int, size: int) -> U8:
    """Every list of `size` letters, as [lists, size], in the order of the index, on a board with `live` live ones."""
    parts = []
    for count in range(size + 1):
        firsts = _colex(itertools.combinations(range(live), count), count)
        rests = _colex(itertools.combinations_with_replacement(range(live, live + ranks), size - count), size - count)
        parts.append(np.hstack([firsts.repeat(len(rests), axis=0), np.tile(rests, (len(firsts), 1))]))
    return np.concatenate(parts)


def copies_before(lists: U8) -> U8:
    """For each letter of lists[n, size], how many times it has already come in its list."""
    copies = np.zeros_like(lists)
    for place in range(1, lists.shape[1]):
        copies[:, place] = (copies[:, place - 1] + 1) * (lists[:, place] == lists[:, place - 1])
    return copies


@functools.cache
def dead_copies(live: int, ranks: int) -> U8:
    """How many dead letters of each rank a hole has, as [ranks, holes], on a board with `live` live letters."""
    lists = letter_lists(live, ranks, HOLE_CARDS)
    return np.stack([(lists == live + rank).sum(axis=1, dtype=np.uint8) for rank in range(ranks)])


def list_counts(live: int, ranks: int, size: int) -> list[int]:
    """How many lists of `size` letters have 0, 1, ... `size` live ones."""
    return [math.comb(live, count) * math.comb(ranks + size - count - 1, size - count) for count in range(size + 1)]


@functools.cache
def _dead_lists(ranks: int) -> tuple[I64, U16, U8]:
    """Number the lists of up to four dead letters together, the shortest first.

    Return the first number of each length, [lists, 16]: the number with one more letter of a rank, and [ranks, lists]:
    how often each list has a rank.
    """
    of_sizes = [letter_lists(0, ranks, size) for size in range(HOLE_CARDS + 1)]
    copies = np.concatenate([(lists[..., None] == np.arange(ranks)).sum(axis=1) for lists in of_sizes])
    units = (HOLE_CARDS + 1) ** np.arange(ranks)
    codes, starts = copies @ units, np.cumsum([0, *map(len, of_sizes)])
    order = np.argsort(codes)
    with_rank = np.zeros((starts[-2], _SUIT_BITS), np.uint16)
    with_rank[:, :ranks] = order[np.searchsorted(codes[order], codes[: starts[-2], None] + units)]
    return starts, with_rank, np.ascontiguousarray(copies.T, np.uint8)


class MergedIndexer:
    """The index of one round after the first, with the methods of an `Indexer`. A hand is the hole and then the board.

    least_live     the cards that a suit needs on the board to be live
    boards         [boards]: one card set for each class of boards, with its live suits first
    board_weights  [boards]: the number of boards in each class
    board_ranks    [boards]: a number that is equal for boards with the same ranks
    live_letters   [boards]
    starts         [boards + 1]: each board's first entry
    size           the number of entries

    The kernels read the other attributes, which cext/lookup/merged_index.h describes.
    """

    def __init__(self, game: Game, round_: int) -> None:
        self.game, self.groups, self.cards = game, game.groups(round_), game.cards_seen(round_)
        self.hands = math.comb(game.deck_size, game.board_size(round_)) * game.live_holes(round_)
        to_come = game.board_size(game.last_round) - game.board_size(round_)
        self.least_live = game.hand_size - game.hole_cards_used - to_come
        self.board_indexer = indexer_of(game, (game.board_size(round_),))
        ranks, (cards, weights) = len(game.ranks), canonical_boards(game, round_)

        # Put the suits in the order of the kernel: by their number of cards, and then by their ranks, both falling.
        masks = card_sets(cards).view(np.uint16).reshape(-1, 4)
        keys = -np.sort(-(np.bitwise_count(masks).astype(np.int32) << _SUIT_BITS | masks), axis=1)
        masks, sizes = keys.astype(np.uint16), keys >> _SUIT_BITS
        is_live = (sizes >= self.least_live) & (np.arange(4) < game.suits)
        # Two boards are merged if they have the same ranks, and the same cards of the live suits.
        board_ranks = (1 << 3 * (cards // 4).astype(np.int64)).sum(axis=1)
        live_cards = np.unique((masks * is_live).view(np.uint64).ravel(), return_inverse=True)[1]
        _, firsts, merged = np.unique(live_cards << 3 * ranks | board_ranks, return_index=True, return_inverse=True)
        # Merged boards come in the order of their first classes in the usual index.
        self.board_of_class: I32 = np.argsort(np.argsort(firsts))[merged].astype(np.int32)
        firsts = np.sort(firsts)

        self.boards: U64 = masks[firsts].view(np.uint64).ravel()
        self.board_weights: I64 = np.bincount(self.board_of_class, weights).astype(np.int64)
        self.board_ranks: I64 = board_ranks[firsts]
        self.live_letters: I64 = ((ranks - sizes) * is_live).sum(axis=1)[firsts]
        counts = np.array([[0, *list_counts(live, ranks, HOLE_CARDS)] for live in range(4 * ranks + 1)])
        self.list_starts: I64 = np.cumsum(counts, axis=1)
        self.dead_starts, self.with_rank, self._dead_copies = _dead_lists(ranks)
        self.starts: I64 = np.cumsum(np.append(0, self.list_starts[self.live_letters, -1]))
        self.size = int(self.starts[-1])
        self._kernel = MergedIndexing(self)

    def index(self, hands: Array) -> I64:
        """Return the entry of each row of hands[n, cards]. The cards are checked."""
        game = self.game
        return checked_indices(hands, self._kernel.index, size=self.cards, ranks=len(game.ranks), suits=game.suits)

    def index_one(self, cards: bytes) -> int:
        """The entry of one hand, whose cards are not checked."""
        return self._kernel.index_one(cards)

    def index_after(self, hands: U8) -> I64:
        """Return [n, deals]: the entries that valid hands of an earlier round have here, after each possible deal."""
        missing = self.cards - hands.shape[1]
        entries = np.empty((len(hands), math.comb(self.game.deck_size - hands.shape[1], missing)), np.int64)
        holes, boards = card_sets(hands[:, :HOLE_CARDS]), card_sets(hands[:, HOLE_CARDS:])
        self._kernel.index_after(holes, boards, _deals(self.game, missing), entries)
        return entries

    def index_holes(self, boards: U8, holes: U8, entries: I64) -> None:
        """Write to entries[n, k] those of valid holes[n, k, 4] on their boards[n, cards], less any later cards."""
        hands = np.empty((*holes.shape[:2], self.cards), np.uint8)
        hands[..., :HOLE_CARDS], hands[..., HOLE_CARDS:] = holes, boards[:, None, : self.groups[1]]
        self._kernel.index(hands.reshape(-1, self.cards), entries.reshape(-1))

    def unindex(self, entries: Array) -> U8:
        """Return hands[n, cards]: one hand of each of entries[n]."""
        if len(entries) and not 0 <= entries.min() <= entries.max() < self.size:
            raise InputError(f"an index must be from 0 to {self.size - 1:,}")
        boards = self.boards_of(entries)
        places, live_letters = entries - self.starts[boards], self.live_letters[boards]
        letters, hands = np.empty((len(entries), HOLE_CARDS), np.uint8), np.empty((len(entries), self.cards), np.uint8)
        for live in np.unique(live_letters).tolist():
            own = live_letters == live
            letters[own] = letter_lists(live, len(self.game.ranks), HOLE_CARDS)[places[own]]
        if (bad_row := self._kernel.hands(self.boards[boards], letters, hands)) >= 0:
            raise InputError(f"index {entries[bad_row]} is no hand: it has more cards of a rank than its board leaves")
        return hands

    def boards_of(self, entries: Array) -> I64:
        return np.searchsorted(self.starts, entries, side="right") - 1

    def by_board(self, entries: I64) -> Iterator[tuple[int, I64, I64]]:
        """Yield each board that has some of the entries, with their places in `entries` and their places on it."""
        order = np.argsort(entries, kind="stable")
        edges = np.searchsorted(entries[order], self.starts)
        for board in np.flatnonzero(np.diff(edges)).tolist():
            own = order[edges[board] : edges[board + 1]]
            yield board, own, entries[own] - self.starts[board]

    def entries_of(self, boards: slice) -> slice:
        """The entries of some consecutive boards."""
        return slice(int(self.starts[boards.start]), int(self.starts[boards.stop]))

    def holes_in_entries(self, board: int, weight: int = 1) -> U32:
        """For each of a board's entries, how many holes it stands for on that one board, times a weight."""
        counts = np.empty(self.starts[board + 1] - self.starts[board], np.uint32)
        scratch = np.empty(self.dead_starts[-1], np.uint32)
        self._kernel.multiplicities(int(self.boards[board]), weight, self._dead_copies, scratch, counts)
        return counts

    def multiplicities(self, entries: slice = slice(None)) -> U32:
        """Return the number of hands in each of some consecutive entries, or by default in every entry."""
        start, stop, _ = entries.indices(self.size)
        first, last = (np.searchsorted(self.starts[:-1], [start, max(start, stop - 1)], side="right") - 1).tolist()
        counts = [self.holes_in_entries(board, int(self.board_weights[board])) for board in range(first, last + 1)]
        return np.concatenate(counts)[start - self.starts[first] : stop - self.starts[first]]

    def live_suits(self, board: int) -> int:
        """A bit for each suit that is live, by this round's rule, on a board that is given as a card set."""
        sizes = ((board >> _SUIT_BITS * suit & 0xFFFF).bit_count() for suit in range(self.game.suits))
        return sum(1 << suit for suit, size in enumerate(sizes) if size >= self.least_live)

    def count_letters(self, board: int, suits: int) -> int:
        """The number of live letters on a board, given as a card set, if just those `suits` count as live."""
        masks = (board >> _SUIT_BITS * suit & 0xFFFF for suit in range(self.game.suits) if suits >> suit & 1)
        return sum(len(self.game.ranks) - mask.bit_count() for mask in masks)

    def move_holes(self, board: int, suits: int, *, to_board: int, to_suits: int) -> U32:
        """Where each hole of a board is among the holes of another, on which some of its live suits may be dead.

        The boards are card sets. `suits` and `to_suits` have a bit for each suit that counts as live.
        """
        places = np.empty(self.list_starts[self.count_letters(board, suits), -1], np.uint32)
        self._kernel.move_holes(board, suits, new_board=to_board, new_live=to_suits, out=places)
        return places

    def board_cards(self) -> U8:
        """[boards, cards]: the cards of each board, suit by suit."""
        _, bits = np.nonzero(np.unpackbits(self.boards.view(np.uint8), bitorder="little").reshape(-1, 64))
        return (4 * (bits % _SUIT_BITS) + bits // _SUIT_BITS).astype(np.uint8).reshape(len(self.boards), -1)

    def letter_cards(self, board: int) -> U64:
        """For each letter of a board, the card set of the unseen cards that it stands for."""
        cards, ranks = int(self.boards[board]), len(self.game.ranks)
        live_suits = self.live_suits(cards)
        live, dead_suits = [], 0
        for suit in range(self.game.suits):
            if live_suits >> suit & 1:
                live += [1 << bit for bit in range(_SUIT_BITS * suit, _SUIT_BITS * suit + ranks) if ~cards >> bit & 1]
            else:
                dead_suits |= 1 << _SUIT_BITS * suit
        return np.array(live + [dead_suits << rank & ~cards for rank in range(ranks)], np.uint64)


@functools.cache
def _deals(game: Game, cards: int) -> U64:
    """Every way to deal that many cards from the whole deck, as card sets."""
    return card_sets(combinations(deck_cards(game), cards))


@functools.cache
def merged_indexer(game: Game, round_: int) -> MergedIndexer:
    """The round's index, which is built only once."""
    return MergedIndexer(game, round_)
