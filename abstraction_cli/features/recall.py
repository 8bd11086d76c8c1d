"""Classes that remember: the distinct tuples of a hand's potential class now and in some rounds before.

A tuple is a pair of its *present* (this round's potential class) and its *past* (the tuple of the round before). The
pairs are found from the families of the round before, so the billions of hands of the round itself are visited only to
write a map.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from abstraction_cli.clustering.lloyd import group_by_label
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.features.rollout import weigh_rows
from abstraction_cli.games.indexer import indexer_of
from abstraction_cli.games.projection import projection_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import I64, U32, Ints, narrowest

T = TypeVar("T")

_BLOCK_CHILDREN = 1 << 21
_BLOCK_CLASSES = 1 << 18


def groups_of(game: Game, round_: int, recall: int) -> tuple[int, ...]:
    return game.ordered_groups(round_) if recall else game.groups(round_)


@dataclass(frozen=True)
class PairBlock:
    """The pairs of some consecutive pasts: by past, then by rising present."""

    pasts: slice
    sizes: I64  # pairs of each past
    presents: Ints
    weights: I64  # hands


@dataclass(frozen=True)
class PairList:
    """All the pairs. Those of past k are starts[k]:starts[k + 1]."""

    starts: I64
    presents: Ints


@dataclass(frozen=True)
class Recalled:
    """A round's tuples, numbered lexicographically, for the next round to remember."""

    of_class: U32
    parts: list[Ints]  # each tuple's potential class, in this round and then in each earlier one


class Recall:
    """The tuples of one round. With no recall there is one past, which every hand has."""

    def __init__(self, potential: PotentialClasses, round_: int, recall: int) -> None:
        game = potential.game
        self.game, self.runner, self.round = game, potential.runner, round_
        self.indexer = indexer_of(game, groups_of(game, round_, recall))
        self.present = potential.classes(round_)
        self.past = Recall(potential, round_ - 1, recall - 1).recalled() if recall else None
        if self.past is None:
            return
        before = indexer_of(game, groups_of(game, round_ - 1, recall - 1))
        families = potential.families(round_ - 1)
        self._children = families.children
        self._starts, members = group_by_label(self.past.of_class.view(np.int32), len(self.past.parts[0]))
        plain = projection_of(game, before.groups, game.groups(round_ - 1))
        blocks = self.runner.map(lambda rows: families.of_class.take(plain(rows)), before.size, _BLOCK_CLASSES)
        self._family_of_member = np.concatenate(list(blocks))[members]
        self._member_weights = before.multiplicities()[members]
        # A past without history stands for every order of its board.
        self._orders = self.indexer.hands // (before.hands * game.deals(round_ - 1))
        self._to_past = projection_of(game, self.indexer.groups, before.groups)

    def _merge(self, pasts: slice) -> PairBlock:
        starts, count = self._starts[pasts.start : pasts.stop + 1], self.present.count
        room = min(int(starts[-1] - starts[0]) * self._children.shape[1], (len(starts) - 1) * count) + 1
        sizes, presents, weights = (
            np.empty(len(starts) - 1, np.int64),
            np.empty(room, np.uint32),
            np.empty(room, np.int64),
        )
        sums = np.zeros(count, np.int64)
        size = pairing.merge_children(
            self._children, starts, self._family_of_member, self._member_weights, sums, sizes, presents, weights
        )
        return PairBlock(
            pasts, sizes, presents[:size].astype(self.present.of_class.dtype), weights[:size] * self._orders
        )

    def map_pairs(self, work: Callable[[PairBlock], T], label: str) -> Iterator[T]:
        """Yield work(block) for all the pairs, in order."""
        if self.past is None:
            count, of_class = self.present.count, self.present.of_class
            weights = weigh_rows(of_class, self.indexer.multiplicities(), count)
            return iter(
                [work(PairBlock(slice(0, 1), np.array([count]), np.arange(count, dtype=of_class.dtype), weights))]
            )
        pasts = len(self._starts) - 1
        block = _BLOCK_CHILDREN * pasts // (len(self._family_of_member) * self._children.shape[1])
        return self.runner.map(
            lambda rows: work(self._merge(rows)), pasts, block, f"{self.game.round_names[self.round]}: {label}"
        )

    def count(self) -> int:
        return sum(self.map_pairs(lambda block: len(block.presents), "counting classes"))

    def pairs(self) -> PairList:
        sizes, presents = zip(*self.map_pairs(lambda block: (block.sizes, block.presents), "classes"), strict=True)
        return PairList(np.cumsum(np.concatenate([[0], *sizes])), np.concatenate(presents))

    def numbers(self, pairs: PairList) -> tuple[Ints, I64]:
        """Each pair's place in the order of (present, past), and each present's number of pairs."""
        numbers = np.empty(len(pairs.presents), narrowest(len(pairs.presents) - 1))

        def number_from(following: I64) -> I64:
            self.runner.inside_block().run(
                lambda rows: pairing.number_pairs(pairs.presents[rows], following, numbers[rows]),
                len(numbers),
                _BLOCK_CHILDREN,
            )
            return following

        counts = number_from(np.zeros(self.present.count, np.int64))
        number_from(np.cumsum(counts) - counts)
        return numbers, counts

    def label_classes(self, pairs: PairList, labels: Ints) -> Iterator[Ints]:
        """Yield, in blocks, the label of the pair of each class of `indexer`."""
        to_present = projection_of(self.game, self.indexer.groups, self.game.groups(self.round))

        def work(classes: slice) -> Ints:
            if self.past is None:
                return labels.take(self.present.of_class[classes])
            pasts, presents = (
                self.past.of_class.take(self._to_past(classes)),
                self.present.of_class.take(to_present(classes)),
            )
            out = np.empty(len(pasts), labels.dtype)
            pairing.label_hands(pairs.starts, pairs.presents, labels, pasts, presents, out)
            return out

        return self.runner.map(
            work, self.indexer.size, _BLOCK_CLASSES, f"{self.game.round_names[self.round]}: every hand"
        )

    def recalled(self) -> Recalled:
        pairs = self.pairs()
        numbers, counts = self.numbers(pairs)
        past_of_number = np.empty(len(numbers), np.uint32)
        past_of_number[numbers] = np.repeat(np.arange(len(pairs.starts) - 1, dtype=np.uint32), np.diff(pairs.starts))
        parts = [np.repeat(np.arange(len(counts), dtype=pairs.presents.dtype), counts)]
        parts += [part[past_of_number] for part in self.past.parts] if self.past else []
        return Recalled(np.concatenate(list(self.label_classes(pairs, numbers)), dtype=np.uint32), parts)
