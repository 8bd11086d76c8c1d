"""The betting tree, random deals and strategies, as the flat arrays that the sampling kernels read.

The kernels follow one deal through the whole hand, so the rounds' trees are joined into a single array of nodes, and
all of a strategy's tables lie end to end in a single array of weights. Python looks up each dealt hand's buckets, and
hands the kernels only the offsets of their rows.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.rules import seats_of
from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import histories, sequence_counts
from abstraction_cli.games.cards import card_sets, deck_cards
from abstraction_cli.games.deck import ranking_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import sampling
from abstraction_cli.kernels.arrays import F64, I8, I32, U8, U16, U32, Array
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.vector_deals import iterations_a_deal

MAX_TABLE_CELLS = 2**32 - 1  # the kernels' offsets have 32 bits


class _FlatNode(NamedTuple):
    """The struct Node of cext/solving/flat_tree.pxd."""

    actor: int  # the seat that acts, or FOLD, or CALLED for a showdown
    round: int
    actions: int
    sequence: int  # the first action's column in the actor's table for the round
    child: int  # the node that the first action leads to; the other actions' nodes follow it
    amount: int  # at an end, Node.amount of the betting tree


@dataclass(frozen=True)
class FlatTree:
    nodes: I32  # [nodes, 6]: a _FlatNode in each row, with the root first
    most_changes: int  # room for all the changes to the regrets, or to the average, that one deal can list


def _flat_nodes(game: Game) -> list[_FlatNode]:
    """Each round's trees end to end. A call that ends a round is overwritten by the root of the tree that follows."""
    nodes: list[_FlatNode] = []
    earlier_calls: list[int] = []  # their places, in the order of this round's histories
    for round_, round_histories in enumerate(histories(game)):
        calls = []
        for number, history in enumerate(round_histories):
            base = len(nodes)
            for node, amount in zip(history.tree.nodes, history.tree.amounts, strict=True):
                sequence = history.first_sequences[node.actor] + node.first_sequence if node.n_actions else 0
                child = base + node.first_child
                nodes.append(_FlatNode(node.actor, round_, node.n_actions, sequence, child, amount))
            root = earlier_calls[number] if round_ else base
            nodes[root] = nodes[base]
            places = [root, *range(base + 1, len(nodes))]
            calls += [place for place, node in zip(places, history.tree.nodes, strict=True) if node.actor == CALLED]
        earlier_calls = calls
    return nodes


def _most_actions_visited(nodes: list[_FlatNode], traverser: int) -> int:
    """A traversal follows all of the traverser's actions, and one of the opponent's. Children come after parents."""
    most = [0] * len(nodes)
    for place in reversed(range(len(nodes))):
        node = nodes[place]
        below = most[node.child : node.child + node.actions]
        most[place] = node.actions + (sum(below) if node.actor == traverser else max(below, default=0))
    return most[0]


@functools.lru_cache(maxsize=4)
def flat_tree(game: Game) -> FlatTree:
    nodes = _flat_nodes(game)
    # The kernel writes a change before it knows whether to keep it, so it needs one place more.
    most_changes = _most_actions_visited(nodes, 0) + _most_actions_visited(nodes, 1) + 1
    return FlatTree(np.array(nodes, np.int32), most_changes)


def iteration_seconds(game: Game) -> float:
    """The rough time of one iteration of `solve --sampled` on one core: a fit to Leduc and the hold'ems."""
    if (seats := len(seats_of(game))) > 2:
        return 2e-7 * seats * len(game.rounds) ** 2
    return 8e-7 * math.pow(flat_tree(game).most_changes, 0.65) / iterations_a_deal(game)


def table_shapes(game: Game, abstraction: CardAbstraction) -> list[tuple[int, int]]:
    """The (buckets, sequences) of the first seat's table in each round, and then of each other seat's."""
    return [
        (each.count, width)
        for seat in seats_of(game)
        for each, width in zip(abstraction, sequence_counts(game, seat), strict=True)
    ]


def table_cells(game: Game, abstraction: CardAbstraction) -> int:
    """The number of weights in a FlatTable."""
    return sum(buckets * sequences for buckets, sequences in table_shapes(game, abstraction))


@dataclass(frozen=True)
class Deals:
    """A run of a seed's deals. A deal's cards depend only on the seed and on its number."""

    first: int  # the number of the first
    hands: tuple[U8, ...]  # for each seat, [deals, cards]: its hole, then the whole board
    strengths: U16  # [deals, seats]: at the showdown

    @functools.cached_property
    def showdowns(self) -> I8:
        """With two seats: 1, 0 or -1 as the first would win, tie or lose."""
        first, second = self.strengths.T
        signs: I8 = (first > second).astype(np.int8) - (first < second)
        return signs

    @staticmethod
    def draw(game: Game, seed: int, numbers: slice) -> "Deals":
        in_holes = len(seats_of(game)) * game.hole_cards
        # Each row is every seat's hole in turn, and then the board.
        cards = np.empty((numbers.stop - numbers.start, in_holes + game.board_size(game.last_round)), np.uint8)
        sampling.deal(np.array(deck_cards(game), np.uint8), seed, numbers.start, cards)
        *holes, board = np.split(cards, range(game.hole_cards, in_holes + 1, game.hole_cards), axis=1)
        boards = card_sets(board)
        strengths = np.stack([ranking_of(game).strengths_on(card_sets(hole), boards) for hole in holes], axis=1)
        return Deals(numbers.start, tuple(np.hstack([hole, board]) for hole in holes), strengths)


class FlatTable:
    """A weight for each of every seat's buckets and sequences: the regrets, or a strategy. It starts at zero.

    `cells` is all of them, and `plain[seat][round]` is the same memory as a table of [buckets, sequences].
    """

    def __init__(self, game: Game, abstraction: CardAbstraction) -> None:
        self.game = game
        self.abstraction = abstraction
        shapes = table_shapes(game, abstraction)
        self._starts = [0, *itertools.accumulate(buckets * sequences for buckets, sequences in shapes)]
        self.cells: F64 = np.zeros(self._starts[-1])
        tables = [
            self.cells[start:end].reshape(shape)
            for (start, end), shape in zip(itertools.pairwise(self._starts), shapes, strict=True)
        ]
        self.plain = [tables[start : start + len(abstraction)] for start in range(0, len(tables), len(abstraction))]

    def fill(self, tables_of_seat: Callable[[int], Iterable[Array]]) -> "FlatTable":
        """Copy in each seat's tables, one for each round, and return this table."""
        for seat, rounds in enumerate(self.plain):
            for ours, table in zip(rounds, tables_of_seat(seat), strict=True):
                ours[...] = table
        return self

    def rows(self, deals: Deals) -> U32:
        """[deals, seat, round]: the offset in `cells` of the row of each dealt hand's bucket."""
        rounds = len(self.abstraction)
        rows = np.empty((*deals.strengths.shape, rounds), np.uint32)
        for seat, round_ in itertools.product(range(len(self.plain)), self.game.rounds):
            buckets = self.abstraction[round_].of(self.game, deals.hands[seat][:, : self.game.cards_seen(round_)])
            width = self.plain[seat][round_].shape[1]
            rows[:, seat, round_] = self._starts[seat * rounds + round_] + buckets.astype(np.uint32) * width
        return rows
