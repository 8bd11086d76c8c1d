"""What a hand is to a method that remembers: a *pair* of labels, what it was in the round before and what it is now.

"Pair" here never means the poker hand. Its second label, the *current class*, is the hand's potential class in this
round: hands share one if they have the same chances to win, tie and lose, or the same future (potential_classes.py).
Its first label, the *recalled class*, is whatever the method remembers of the round before. That is the hand's bucket
under perfect recall, or else the tuple of its earlier potential classes (recall.py).

Say AsKd was in preflop bucket 7, and on the flop 7h9hQh has the winrates numbered 4,210. Its pair is (7, 4210). Hands
with the same pair are alike to the method, so it clusters the different pairs, each weighted by its number of hands.

With history a round can have billions of hands, but the pairs are found without visiting them. Each hand of the round
before has a child list, which holds the current classes that it leads to. Merging the lists of all the hands of one
recalled class gives that class's pairs. The round's own hands are visited only to write a map (pair_labels.py).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.features.child_passes import weigh_rows
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.projection import projection_of
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import I64, U32, Ints

T = TypeVar("T")

BLOCK_CHILDREN = 1 << 21
_BLOCK_CLASSES = 1 << 18


@dataclass(frozen=True)
class RecalledClasses:
    """What each hand of the round before is remembered as. The classes count from 0, and every one is in use."""

    groups: tuple[int, ...]  # of that round's index, with history or without
    of_class: U32  # for each index of that round, its recalled class
    count: int


@dataclass(frozen=True)
class PairBlock:
    """The pairs of some consecutive recalled classes, by recalled class and then by rising current class."""

    recalled_span: slice  # those recalled classes
    sizes: I64  # the number of pairs of each of them
    current_classes: Ints  # of each pair
    weights: I64  # the number of hands with each pair


@dataclass(frozen=True)
class PairList:
    """All the pairs of a round, in the order of the blocks. Recalled class k has the pairs starts[k]:starts[k + 1]."""

    starts: I64
    current_classes: Ints  # of each pair

    @staticmethod
    def joined(sizes: Sequence[I64], current_classes: Sequence[Ints]) -> "PairList":
        """Join those two fields of every PairBlock."""
        return PairList(np.cumsum(np.concatenate([[0], *sizes])), np.concatenate(current_classes))


class Pairs:
    """Finds the pairs of one round. If nothing is recalled, all hands are taken to have one recalled class.

    `self.indexer` is the round's index, which has history if anything is recalled.
    `self.round_classes` is the round's potential classes, which are the current classes.
    """

    def __init__(self, potential: PotentialClasses, round_: int, recalled: RecalledClasses | None) -> None:
        game = potential.game
        self.game, self.round = game, round_
        self.runner = potential.runner
        self.recalled = recalled
        self.indexer = indexer_of(game, game.groups(round_, history=recalled is not None))
        self.round_classes = potential.classes(round_)
        self._layout = potential.layout(round_)
        if recalled is None:
            return

        # A recalled class's *members* are the indices of the round before that belong to it.
        before = indexer_of(game, recalled.groups)
        lists = potential.child_lists(round_ - 1)
        self._lists = lists.children
        self._member_starts, members = group_by_label(recalled.of_class.view(np.int32), recalled.count)
        forget_order = projection_of(game, before.groups, game.groups(round_ - 1))
        list_of_class = potential.layout(round_ - 1).by_class(lists.of_entry, self.runner)
        list_of_index = np.empty(before.size, np.uint32)

        def find_lists(rows: slice) -> None:
            list_of_index[rows] = forget_order.take(list_of_class, rows.start, shape=(1, rows.stop - rows.start))

        self.runner.run(find_lists, before.size, _BLOCK_CLASSES)
        self._list_of_member = self.runner.take(list_of_index, members)
        self._member_weights = self.runner.take(before.multiplicities(), members)

        # If the round before has no history, each of its hands stands for every deal order of its board.
        self._deal_orders_per_member = self.indexer.hands // (before.hands * game.deals(round_ - 1))

    def _progress_label(self, step: str) -> str:
        return f"{self.game.round_names[self.round]}: {step}"

    def current_of_class(self) -> Ints:
        """The current class of each index without history."""
        return self._layout.by_class(self.round_classes.of_entry, self.runner)

    def _merge(self, span: slice) -> PairBlock:
        """Find the pairs of some consecutive recalled classes."""
        starts = self._member_starts[span.start : span.stop + 1]
        n_recalled = len(starts) - 1
        n_current = self.round_classes.count
        n_children = int(starts[-1] - starts[0]) * self._lists.shape[1]
        room = min(n_children, n_recalled * n_current) + 1  # the kernel may write one entry after the last pair
        sizes = np.empty(n_recalled, np.int64)
        current = np.empty(room, np.uint32)
        weights = np.empty(room, np.int64)
        n_pairs = pairing.merge_children(
            self._lists,
            member_starts=starts,
            list_of_member=self._list_of_member,
            member_weights=self._member_weights,
            scratch=np.zeros(n_current, np.int64),
            sizes=sizes,
            current=current,
            weights=weights,
        )
        narrow_type = self.round_classes.of_entry.dtype
        return PairBlock(
            span, sizes, current[:n_pairs].astype(narrow_type), weights[:n_pairs] * self._deal_orders_per_member
        )

    def _only_block(self) -> PairBlock:
        """With nothing recalled, the pairs are just the current classes."""
        count, of_class = self.round_classes.count, self.current_of_class()
        weights = weigh_rows(of_class, self.indexer.multiplicities(), count)
        return PairBlock(slice(0, 1), np.array([count]), np.arange(count, dtype=of_class.dtype), weights)

    def map_pairs(self, work: Callable[[PairBlock], T], label: str) -> Iterator[T]:
        """Yield work(block) for blocks of all the pairs, in order. Each call finds them afresh, to save memory."""
        if self.recalled is None:
            return iter([work(self._only_block())])
        n_recalled = len(self._member_starts) - 1
        n_children = len(self._list_of_member) * self._lists.shape[1]
        block = BLOCK_CHILDREN * n_recalled // n_children
        return self.runner.map(
            lambda span: work(self._merge(span)), n_recalled, block, label=self._progress_label(label)
        )

    def forget_members(self) -> None:
        """Free the memory that finding the pairs needs. They cannot be found again."""
        if self.recalled is not None:
            del self._lists, self._member_starts, self._list_of_member, self._member_weights

    def count(self) -> int:
        """Count the pairs without keeping them."""
        return sum(self.map_pairs(lambda block: len(block.current_classes), "counting classes"))

    def pairs(self) -> PairList:
        """List all the pairs. The list is checkpointed."""

        def find() -> PairList:
            blocks = self.map_pairs(lambda block: (block.sizes, block.current_classes), "classes")
            sizes, current = zip(*blocks, strict=True)
            return PairList.joined(sizes, current)

        return self.runner.keep(self._progress_label("class pairs"), find)
