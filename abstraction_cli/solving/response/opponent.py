"""The opponent's chance of playing from the start of a round to each end of its betting, in each of its buckets."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from abstraction_cli.betting.round_trees import Node
from abstraction_cli.betting.tree import History
from abstraction_cli.kernels.arrays import F32, I64, Array

# The histories of a round that the opponent can reach, by their columns in the round's reach and values.
ReachedHistories = dict[int, History]


@dataclass(frozen=True)
class AlikeHistories:
    """Histories whose betting trees have one shape, so that the same operations serve them all."""

    columns: I64  # rising
    histories: list[History]

    def __len__(self) -> int:
        return len(self.histories)

    def __getitem__(self, part: slice) -> "AlikeHistories":
        return AlikeHistories(self.columns[part], self.histories[part])

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The first history's tree. The others differ from it only in their amounts."""
        return self.histories[0].tree.nodes

    def ends(self, kind: int) -> list[int]:
        """The numbers of the nodes of one kind, FOLD or CALLED."""
        return [number for number, node in enumerate(self.nodes) if node.actor == kind]

    def amounts(self, end: int) -> F32:
        """Each history's `RoundTree.amounts` at one end."""
        return np.array([history.tree.amounts[end] for history in self.histories], np.float32)

    def fold_payoffs(self, end: int, seat: int) -> F32:
        """What a seat wins in each history at an end that is a fold."""
        return -self.amounts(end) if seat else self.amounts(end)

    def chances(self, weights: Array, opponent: int) -> list[F32]:
        """For each node, [buckets, histories]: the product of the opponent's probabilities on the way to it.

        `weights` is the opponent's table for the round, [buckets, sequences].
        """
        firsts = np.array([history.first_sequences[opponent] for history in self.histories])
        chances = [np.ones((len(weights), len(self)), np.float32)]
        for number, node in enumerate(self.nodes):  # breadth first, so the children are appended in their order
            if node.actor != opponent:
                chances += [chances[number]] * node.n_actions
                continue
            sequences = firsts + node.first_sequence + np.arange(node.n_actions)[:, None]
            of_actions = weights[:, sequences].astype(np.float64)  # [buckets, actions, histories]
            of_actions += ~of_actions.any(axis=1, keepdims=True)  # where the solve never came, all are equally likely
            strategy = (of_actions / of_actions.sum(axis=1, keepdims=True)).astype(np.float32)
            chances += [chances[number] * strategy[:, action] for action in range(node.n_actions)]
        return chances


def by_shape(reached: ReachedHistories) -> list[AlikeHistories]:
    columns = defaultdict(list)
    for column in sorted(reached):
        columns[reached[column].tree.shape].append(column)
    return [AlikeHistories(np.array(alike), [reached[column] for column in alike]) for alike in columns.values()]
