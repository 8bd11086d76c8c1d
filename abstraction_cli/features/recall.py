"""Classes that remember: the distinct tuples of a hand's potential class now and in some rounds before.

A tuple is a pair whose past is the tuple of the round before.
"""

import numpy as np

from abstraction_cli.features.pairs import BLOCK_CHILDREN, PairList, Pairs, Past
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import I64, Ints, narrowest


class Recall(Pairs):
    """The tuples of one round. `past_parts` is each past's potential class, in each round going back."""

    def __init__(self, potential: PotentialClasses, round_: int, recall: int) -> None:
        def before() -> tuple[Past, list[Ints]]:
            return Recall(potential, round_ - 1, recall - 1)._as_past()

        label = f"{potential.game.round_names[round_]}: pasts"
        past, self.past_parts = potential.runner.keep(label, before) if recall else (None, [])
        super().__init__(potential, round_, past)

    def numbers(self, pairs: PairList) -> tuple[Ints, I64]:
        """Each pair's place in the order of (present, past), and each present's number of pairs."""
        numbers = np.empty(len(pairs.presents), narrowest(len(pairs.presents) - 1))

        def number_from(following: I64) -> I64:
            self.runner.inside_block().run(
                lambda rows: pairing.number_pairs(pairs.presents[rows], following, numbers[rows]),
                len(numbers),
                BLOCK_CHILDREN,
            )
            return following

        counts = number_from(np.zeros(self.present.count, np.int64))
        number_from(np.cumsum(counts) - counts)
        return numbers, counts

    def _as_past(self) -> tuple[Past, list[Ints]]:
        """The tuples, numbered lexicographically, for the next round to remember; and their parts."""
        pairs = self.pairs()
        numbers, counts = self.numbers(pairs)
        past_of_number = np.empty(len(numbers), np.uint32)
        past_of_number[numbers] = np.repeat(np.arange(len(pairs.starts) - 1, dtype=np.uint32), np.diff(pairs.starts))
        parts = [np.repeat(np.arange(len(counts), dtype=pairs.presents.dtype), counts)]
        parts += [part[past_of_number] for part in self.past_parts]
        of_class = np.concatenate(list(self.label_classes(pairs, numbers)), dtype=np.uint32)
        return Past(self.indexer.groups, of_class, len(numbers)), parts
