"""The betting tree and the regrets, as the arrays that the kernel of vector Monte Carlo CFR reads.

The solver works on one history at a time, so each history's regrets lie together: for each seat, a table of
[buckets, sequences] in 32-bit floats. Rows are padded to a multiple of four, and in limit hold'em one is a cache line.
Histories in which nobody can act, after an all-in, are left out. cext/solving/vector_sampling.h describes the fields.
"""

import itertools
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.state import CALLED, FOLD
from abstraction_cli.betting.tree import History, RoundTree, histories, sequence_counts
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, I32, I64, Array
from abstraction_cli.solving.card_abstraction import CardAbstraction

_LINE = 16  # floats in a cache line


class _History(NamedTuple):
    """The struct History of cext/solving/vector_sampling.h."""

    round: int
    tree: int
    decisions: int
    folds: int
    calls: int
    children: int
    first_child: int
    averaged: int
    sequences: tuple[int, ...]
    widths: tuple[int, ...]
    regrets: tuple[int, ...]
    average: tuple[int, ...]
    strides: tuple[int, ...]


def _rounded_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def _widths(tree: RoundTree) -> tuple[int, ...]:
    return tuple(_rounded_up(count, 4) for count in tree.sequence_counts)


def _averaged_visits(round_: int, buckets: int) -> int:
    """How many of a step's visits to a history add to the average.

    That costs about as much as the rest of a visit, and a strategy changes little within a step. So a few do, and more
    where there are more buckets to cover. The first round has one history, and can afford them all.
    """
    return max(4, buckets // 128) if round_ else sys.maxsize


def _tree_rows(tree: RoundTree, goes_on: list[bool]) -> list[tuple[int, int, int]]:
    """The tree's Decisions, its folds, the calls for which `goes_on` holds, and then the other calls."""
    first_slots = 2, 2 + _widths(tree)[0]
    last_slots = {0: (0, 1)}  # by node
    decisions = []
    ends: dict[int, list[tuple[int, int, int]]] = {FOLD: [], CALLED: []}
    for place, node in enumerate(tree.nodes):
        slots = last_slots[place]
        if node.actor < 0:
            ends[node.actor].append((*slots, tree.amounts[place]))
            continue
        first = first_slots[node.actor] + node.first_sequence
        decisions.append((slots[node.actor], first, node.n_actions))
        for action in range(node.n_actions):
            last_slots[node.first_child + action] = (
                (slots[0], first + action) if node.actor else (first + action, slots[1])
            )
    calls = sorted(zip(goes_on, ends[CALLED], strict=True), key=lambda pair: not pair[0])
    return decisions + ends[FOLD] + [call for _, call in calls]


def _with_betting(game: Game) -> Iterator[tuple[int, History, list[bool]]]:
    """The root, and each history in which somebody acts: its round, and whether each call leads to another such."""
    rounds = histories(game)
    for round_, of_round in enumerate(rounds):
        following = iter(rounds[round_ + 1] if round_ < game.last_round else ())
        for history in of_round:
            goes_on = [child.tree.nodes[0].actor >= 0 for child in itertools.islice(following, len(history.tree.calls))]
            if round_ == 0 or history.tree.nodes[0].actor >= 0:
                yield round_, history, goes_on or [False] * len(history.tree.calls)


class Layout:
    """Where everything is, for one game and one card abstraction.

    histories[n, 18]  a History in each row, round by round
    trees[rows, 3]    the Decisions and Ends of the different trees
    rounds            each round's rows of `histories`
    regret_count      the number of floats that the regrets take
    """

    def __init__(self, game: Game, abstraction: CardAbstraction) -> None:
        self._buckets = [each.count for each in abstraction]
        self._strides = [sequence_counts(game, seat) for seat in (0, 1)]
        # These are the places of a FlatTable's tables, seat by seat and round by round.
        sizes = [
            buckets * width for widths in self._strides for buckets, width in zip(self._buckets, widths, strict=True)
        ]
        table_starts = np.cumsum([0, *sizes[:-1]]).reshape(2, -1).tolist()
        tree_rows: list[tuple[int, int, int]] = []
        tree_starts: dict[int, int] = {}  # by the tree's id
        self._histories: list[tuple[_History, tuple[int, ...]]] = []  # each with its first sequences
        self.regret_count, first_child = 0, 1
        for round_, history, goes_on in _with_betting(game):
            tree = history.tree
            if id(tree) not in tree_starts:
                tree_starts[id(tree)] = len(tree_rows)
                tree_rows += _tree_rows(tree, goes_on)
            floats = [_rounded_up(self._buckets[round_] * width, _LINE) for width in _widths(tree)]
            folds = sum(node.actor == FOLD for node in tree.nodes)
            row = _History(
                round=round_,
                tree=tree_starts[id(tree)],
                decisions=len(tree.nodes) - folds - len(tree.calls),
                folds=folds,
                calls=len(tree.calls),
                children=sum(goes_on),
                first_child=first_child,
                averaged=_averaged_visits(round_, self._buckets[round_]),
                sequences=tree.sequence_counts,
                widths=_widths(tree),
                regrets=(self.regret_count, self.regret_count + floats[0]),
                average=tuple(table_starts[seat][round_] + history.first_sequences[seat] for seat in (0, 1)),
                strides=tuple(self._strides[seat][round_] for seat in (0, 1)),
            )
            self._histories.append((row, history.first_sequences))
            self.regret_count += sum(floats)
            first_child += row.children
        self.trees: I32 = np.array(tree_rows, np.int32)
        self.histories: I64 = np.array([[*row[:8], *itertools.chain(*row[8:])] for row, _ in self._histories], np.int64)
        starts = np.searchsorted(self.histories[:, 0], range(len(abstraction) + 1)).tolist()
        self.rounds = [range(start, stop) for start, stop in itertools.pairwise(starts) if start < stop]

    def _parts(self, regrets: F32, seat: int, tables: Sequence[Array]) -> Iterator[tuple[F32, Array]]:
        """For each history, the seat's regrets without their padding, and the same columns of the round's table."""
        for row, firsts in self._histories:
            buckets, width, count = self._buckets[row.round], row.widths[seat], row.sequences[seat]
            padded = regrets[row.regrets[seat] :][: buckets * width].reshape(buckets, width)
            yield padded[:, :count], tables[row.round][:, firsts[seat] : firsts[seat] + count]

    def plain(self, regrets: F32, seat: int) -> list[Array]:
        """A copy of a seat's regrets as they are stored: a table of [buckets, sequences] for each round."""
        tables = [np.empty(shape) for shape in zip(self._buckets, self._strides[seat], strict=True)]
        for part, columns in self._parts(regrets, seat, tables):
            columns[...] = part
        return tables

    def fill(self, regrets: F32, seat: int, tables: Sequence[Array]) -> None:
        """The inverse of `plain`."""
        for part, columns in self._parts(regrets, seat, tables):
            part[...] = columns
