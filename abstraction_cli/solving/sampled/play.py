"""How each bucket of a sampled solve plays at the decisions that matter most, and what any other play would cost it.

The solver's two tables hold all of this. The average says how often a bucket comes to a decision and what it does
there. The regrets say how much each action would have won over the solve, so an action's *loss* is how far its regret
lies below the best one's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abstraction_cli.betting.state import CALLED
from abstraction_cli.betting.tree import histories
from abstraction_cli.kernels.arrays import F32, F64, I64, Array
from abstraction_cli.solving.sampled.flat import FlatTable
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr

MOST_DECISIONS = 2048
_SHARE_OF_STAKES = 0.995  # the decisions that are left out have no more than the rest, unless there are too many
# A bucket that comes to a decision less often than this has next to no average there, and takes its best action.
_LEAST_REACH = 1e-4


@dataclass(frozen=True)
class RoundPlay:
    """One round's play. The actions of each decision are consecutive columns."""

    n_actions: I64  # [decisions]
    stakes: F32  # [buckets, decisions]: the probability of coming there with that bucket, times the pot in chips
    strategy: F32  # [buckets, actions]
    losses: F32  # [buckets, actions]: what an action loses beside the decision's best, as a share of the pot


class _Decision(NamedTuple):
    seat: int
    sequences: slice  # its actions' columns in the seat's tables
    own_reach: float  # the probability that the seat plays to it, whatever its cards
    pot_at_stake: float  # the pot, times the probability that the opponent plays to it

    @property
    def stake(self) -> float:
        return self.own_reach * self.pot_at_stake


def _sum(table: Array, axis: int) -> F64:
    """A sum that is taken in one order, where that of numpy's own depends on the CPU."""
    return sum(np.moveaxis(table, axis, 0), start=np.zeros(table.shape[1 - axis]))


def _total_weight(average: FlatTable) -> float:
    """The summed weight of all the iterations. The first decision is reached in every one."""
    root = histories(average.game)[0][0].tree.nodes[0]
    return float(sum(_sum(average.plain[max(root.actor, 0)][0][:, : root.n_actions], axis=0))) or 1.0


def _decisions_by_round(average: FlatTable, total: float) -> Iterator[list[_Decision]]:
    """Every decision of each round. A sequence's column of the average adds up to the seat's reach of it."""
    reaches_of_histories = [(1.0, 1.0)]
    for round_, of_round in enumerate(histories(average.game)):
        reach_of_sequence = [(_sum(tables[round_], axis=0) / total).tolist() for tables in average.plain]
        decisions, reaches_of_calls = [], []
        for history, first_reaches in zip(of_round, reaches_of_histories, strict=True):
            reaches_of_nodes = [first_reaches]
            for node, reaches in zip(history.tree.nodes, reaches_of_nodes, strict=True):  # the second list grows
                if node.actor == CALLED:
                    reaches_of_calls.append(reaches)
                elif (seat := node.actor) >= 0:
                    first = history.first_sequences[seat] + node.first_sequence
                    sequences = slice(first, first + node.n_actions)
                    after = reach_of_sequence[seat][sequences]
                    decisions.append(_Decision(seat, sequences, sum(after), reaches[1 - seat] * node.state.pot))
                    reaches_of_nodes += [(reaches[0], own) if seat else (own, reaches[1]) for own in after]
        yield decisions
        reaches_of_histories = reaches_of_calls


def _most_at_stake(decisions: list[_Decision]) -> list[_Decision]:
    """Those with a choice to make that have nearly all of the round's stakes."""
    choices = [each for each in decisions if each.stake > 0 and each.sequences.stop - each.sequences.start > 1]
    ranked = sorted(choices, key=lambda each: -each.stake)
    running = np.cumsum([0, *(each.stake for each in ranked)])
    return ranked[: min(MOST_DECISIONS, int(np.searchsorted(running, _SHARE_OF_STAKES * running[-1])))]


def play_of(solver: VectorCfr, probabilities: list[F64]) -> Iterator[RoundPlay]:
    """The play of each round, of a solver that `keeps_losses`. `probabilities` are those of each round's buckets."""
    assert solver.keeps_losses
    average, total = solver.average, _total_weight(solver.average)
    for round_, every_decision in enumerate(_decisions_by_round(average, total)):
        decisions, dealt = _most_at_stake(every_decision), probabilities[round_][:, None]
        regrets = [
            (solver.regret_rows(seat, round_, slice(None)), solver.regret_scales(seat, round_)) for seat in (0, 1)
        ]
        n_actions = np.array([each.sequences.stop - each.sequences.start for each in decisions], np.int64)
        stakes = np.empty((len(dealt), len(decisions)), np.float32)
        strategy, losses = np.empty((2, len(dealt), n_actions.sum()), np.float32)
        for number, (decision, end) in enumerate(zip(decisions, np.cumsum(n_actions), strict=True)):
            columns = slice(end - n_actions[number], end)
            reaches = average.plain[decision.seat][round_][:, decision.sequences] / total
            numbers, scales = regrets[decision.seat]
            own_regrets = numbers[:, decision.sequences] * (scales[decision.sequences].astype(np.float64) / total)
            below_best = own_regrets.max(axis=1, keepdims=True) - own_regrets
            stakes[:, number] = _sum(reaches, axis=1) * decision.pot_at_stake
            losses[:, columns] = below_best / (dealt * decision.pot_at_stake)
            reaches += _LEAST_REACH * dealt * (below_best == 0)
            strategy[:, columns] = reaches / _sum(reaches, axis=1)[:, None]
        yield RoundPlay(n_actions, stakes, strategy, losses)
