"""Classes that remember k rounds: the different tuples of a hand's potential classes in this round and the k before.

These are the classes of `krwi` and `kroi`, and the points that `krwemd` clusters. They are built round by round. A
tuple is a pair (see pairs.py) whose recalled class is the hand's shorter tuple in the round before.
"""

import numpy as np

from abstraction_cli.features.pair_labels import label_classes
from abstraction_cli.features.pairs import BLOCK_CHILDREN, PairList, Pairs, RecalledClasses
from abstraction_cli.features.potential_classes import PotentialClasses
from abstraction_cli.kernels import pairing
from abstraction_cli.kernels.arrays import I64, Ints, narrowest


class Recall(Pairs):
    """The tuples of one round that remember `recall` rounds before it.

    `earlier_classes[k]` holds, for each recalled class, its potential class k + 1 rounds back.
    """

    def __init__(self, potential: PotentialClasses, round_: int, recall: int) -> None:
        def round_before() -> tuple[RecalledClasses, list[Ints]]:
            return Recall(potential, round_ - 1, recall - 1)._for_next_round()

        label = f"{potential.game.round_names[round_]}: recalled classes"
        recalled, self.earlier_classes = potential.runner.keep(label, round_before) if recall else (None, [])
        super().__init__(potential, round_, recalled)

    def numbers(self, pairs: PairList) -> tuple[Ints, I64]:
        """Number the pairs by current class, and then by recalled class, which is the tuples' lexicographic order.

        Return each pair's number, and how many pairs each current class has.
        """
        current = pairs.current_classes
        numbers = np.empty(len(current), narrowest(len(current) - 1))

        def hand_out(next_numbers: I64) -> None:
            """Give each pair the next number of its current class. The blocks must run in order, on one thread."""
            self.runner.inside_block().run(
                lambda rows: pairing.number_pairs(current[rows], next_numbers, numbers[rows]),
                len(numbers),
                BLOCK_CHILDREN,
            )

        # This is a counting sort. The first pass only counts, and the second starts each class where it belongs.
        counts = np.zeros(self.round_classes.count, np.int64)
        hand_out(counts)
        hand_out(np.cumsum(counts) - counts)
        return numbers, counts

    def _for_next_round(self) -> tuple[RecalledClasses, list[Ints]]:
        """Return these tuples as what the next round recalls, and that round's `earlier_classes`."""
        pairs = self.pairs()
        numbers, counts = self.numbers(pairs)
        n_recalled = len(pairs.starts) - 1
        recalled_of_tuple = np.empty(len(numbers), np.uint32)
        recalled_of_tuple[numbers] = np.repeat(np.arange(n_recalled, dtype=np.uint32), np.diff(pairs.starts))
        current_of_tuple = np.repeat(np.arange(len(counts), dtype=pairs.current_classes.dtype), counts)
        by_round = [current_of_tuple, *(classes[recalled_of_tuple] for classes in self.earlier_classes)]
        tuple_of_index = np.concatenate(list(label_classes(self, pairs, numbers)), dtype=np.uint32)
        return RecalledClasses(self.indexer.groups, tuple_of_index, len(numbers)), by_round
