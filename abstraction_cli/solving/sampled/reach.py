"""How often each seat of a two-player solve plays to each decision, whatever its cards.

A sequence's column of the average strategy adds up to the seat's reach of it, times the weight of all the iterations.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.round_trees import Node
from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import History, histories
from abstraction_cli.kernels.arrays import F64, Array
from abstraction_cli.solving.sampled.flat import FlatTable

Reach = tuple[float, float]  # of the two seats


class Reached(NamedTuple):
    """A decision."""

    history: History
    node: Node
    sequences: slice  # its actions' columns in the seat's plain table
    of_actions: list[float]  # the seat's reach of each
    of_opponent: float

    @property
    def pot_at_stake(self) -> float:
        """The pot, times the probability that the opponent plays to it."""
        return self.of_opponent * self.node.state.pot

    @property
    def stake(self) -> float:
        return sum(self.of_actions) * self.pot_at_stake


class RoundReach(NamedTuple):
    histories: list[Reach]
    decisions: list[Reached]


def ordered_sum(table: Array, axis: int) -> F64:
    """A sum that is taken in one order, where that of numpy's own depends on the CPU."""
    return sum(np.moveaxis(table, axis, 0), start=np.zeros(table.shape[1 - axis]))


def total_weight(average: FlatTable) -> float:
    """The summed weight of all the iterations. The first decision is reached in every one."""
    root = histories(average.game)[0][0].tree.nodes[0]
    return float(sum(ordered_sum(average.weights[max(root.actor, 0)][0][:, : root.n_actions], axis=0))) or 1.0


def reach_by_round(average: FlatTable) -> Iterator[RoundReach]:
    """Of a solve whose buckets have no levels."""
    total, of_histories = total_weight(average), [(1.0, 1.0)]
    for round_, of_round in enumerate(histories(average.game)):
        of_sequences = [(ordered_sum(tables[round_], axis=0) / total).tolist() for tables in average.weights]
        decisions, of_calls = [], []
        for history, first_reach in zip(of_round, of_histories, strict=True):
            of_nodes = [first_reach]
            for node, reach in zip(history.tree.nodes, of_nodes, strict=True):  # the second list grows
                if node.actor == CALLED:
                    of_calls.append(reach)
                elif (seat := node.actor) >= 0:
                    first = history.first_sequences[seat] + node.first_sequence
                    sequences = slice(first, first + node.n_actions)
                    after = of_sequences[seat][sequences]
                    decisions.append(Reached(history, node, sequences, after, reach[1 - seat]))
                    of_nodes += [(reach[0], own) if seat else (own, reach[1]) for own in after]
        yield RoundReach(of_histories, decisions)
        of_histories = of_calls
