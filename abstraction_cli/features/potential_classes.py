"""Potential classes: sets of hands that have exactly the same future. There are three kinds.

A *winrate class* is the hands with equal numbers of losses, ties and wins over every way to finish the deal. An *equity
class* joins the winrate classes that have the same equity.

An *outcome class* also cares when the news arrives. In the last round it is the same as a winrate class. Before that,
it is the hands with the same *child list*: the sorted outcome classes that a hand gets after each possible next deal.

All are numbered in the lexicographic order of what defines them. None remembers earlier rounds, which pairs.py and
recall.py add. None depends on dead suits either, so they are found in the merged layouts of board_layout.py.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from abstraction_cli.features.board_layout import BoardLayout, layout_of
from abstraction_cli.features.child_passes import collect_distinct, distinct_child_lists
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import I64, U32, Array, Ints, narrowest
from abstraction_cli.kernels.child_sums import sum_rows
from abstraction_cli.runtime.blocks import Runner

T = TypeVar("T")
Kind = Literal["equity", "winrate", "outcome"]

_BLOCK_CLASSES = 1 << 18


@dataclass(frozen=True)
class Classes:
    """The potential classes of one round."""

    of_entry: Ints  # the potential class of each entry of the layout, in the narrowest type that holds them
    outcomes: I64  # [count, 2]: the wins and ties of each; an equity class has those of its score with the fewest ties
    child_lists: I64  # [count]: each one's row of ChildLists.children; only for outcome classes before the last round

    @property
    def count(self) -> int:
        return len(self.outcomes)

    @property
    def scores(self) -> I64:
        """Each potential class's 2 wins + ties."""
        return 2 * self.outcomes[:, 0] + self.outcomes[:, 1]


@dataclass(frozen=True)
class ChildLists:
    """The different child lists of a round's hands."""

    children: Ints  # [lists, deals]: potential classes of the next round, sorted along each row
    of_entry: U32  # the row of each entry of the layout


def _lexicographic_order(rows: Array) -> I64:
    """Return the order that sorts distinct rows of unsigned numbers. As big-endian bytes, they sort like strings."""
    big_endian = np.ascontiguousarray(rows, rows.dtype.newbyteorder(">"))
    return np.argsort(big_endian.view(f"S{rows.shape[1] * rows.itemsize}").ravel())


class PotentialClasses:
    """The potential classes of one kind, for every round of a game.

    `outcomes(round_)` must give the wins and ties of each index of a round. Then `classes(round_)` gives that round's
    Classes, and `child_lists(round_)` its ChildLists. Each is made when first asked for, and is checkpointed.
    """

    def __init__(self, game: Game, outcomes: Callable[[int], Ints], *, kind: Kind, runner: Runner) -> None:
        self.game, self.runner = game, runner
        self._outcomes = outcomes
        self._kind = kind
        self.classes = self._made_once("potential classes", self._find_classes)
        self.child_lists = self._made_once("child lists", self._find_lists)

    def _made_once(self, name: str, make: Callable[[int], T]) -> Callable[[int], T]:
        """Wrap a function of the round, so that its results are kept in memory and in checkpoints."""

        @functools.cache
        def kept(round_: int) -> T:
            return self.runner.keep(f"{self.game.round_names[round_]}: {name}", lambda: make(round_))

        return kept

    def layout(self, round_: int) -> BoardLayout:
        """The layout that a round's `of_entry` tables follow."""
        return layout_of(self.game, round_, merged=True)

    def _find_lists(self, round_: int) -> ChildLists:
        return ChildLists(*distinct_child_lists(self.layout(round_), self.classes(round_ + 1).of_entry, self.runner))

    def _find_classes(self, round_: int) -> Classes:
        if self._kind == "outcome" and round_ < self.game.last_round:
            return self._classes_by_child_list(round_)
        return self._classes_by_winrate(round_)

    def _classes_by_child_list(self, round_: int) -> Classes:
        game = self.game
        lists = self.child_lists(round_)
        next_outcomes = self.classes(round_ + 1).outcomes
        table = np.ascontiguousarray(next_outcomes, narrowest(game.showdowns(round_ + 1)))

        def add(rows: slice) -> Ints:
            return sum_rows(table, lists.children[rows].astype(np.uint32), largest=game.showdowns(round_ + 1))

        blocks = self.runner.map(add, len(lists.children), _BLOCK_CLASSES // game.deals(round_))
        sums = np.concatenate(list(blocks)).astype(np.int64)
        # The sum over children counts each final board once for each deal that can lead to it.
        times_counted = game.deals(round_) * game.showdowns(round_ + 1) // game.showdowns(round_)
        return self._numbered(lists.of_entry, sums // times_counted, _lexicographic_order(lists.children))

    def _classes_by_winrate(self, round_: int) -> Classes:
        layout = self.layout(round_)
        of_entry = layout.by_entry(self._outcomes(round_), self.runner)

        def block_of(entries: slice) -> tuple[slice, Ints]:
            if self._kind != "equity":
                return entries, of_entry[entries]
            wins, ties = of_entry[entries].T
            return entries, np.stack([wins + ties // 2, ties % 2], axis=1)

        distinct, row_of_entry = collect_distinct(layout, self.runner.map(block_of, layout.size, _BLOCK_CLASSES))
        outcomes = distinct.astype(np.int64)
        by_losses_then_ties = np.lexsort([outcomes[:, 1], -outcomes.sum(axis=1)])
        return self._numbered(row_of_entry, outcomes, by_losses_then_ties)

    def _numbered(self, row_of_entry: U32, outcomes: I64, order: I64) -> Classes:
        """Make each distinct row a potential class. Row order[k] becomes class k."""
        class_of_row = np.empty(len(order), narrowest(len(order) - 1))
        class_of_row[order] = np.arange(len(order), dtype=class_of_row.dtype)
        return Classes(self.runner.take(class_of_row, row_of_entry), outcomes[order], order)
