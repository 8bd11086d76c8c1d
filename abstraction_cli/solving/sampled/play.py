"""How each bucket of a sampled solve plays at the decisions that matter most, and what any other play would cost it.

The solver's two tables hold all of this. The average says how often a bucket comes to a decision and what it does
there. The regrets say how much each action would have won over the solve, so an action's *loss* is how far its regret
lies below the best one's.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from abstraction_cli.kernels.arrays import F32, F64, I64
from abstraction_cli.solving.sampled.reach import Reached, ordered_sum, reach_by_round, total_weight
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


def _most_at_stake(decisions: list[Reached]) -> list[Reached]:
    """Those with a choice to make that have nearly all of the round's stakes."""
    choices = [each for each in decisions if each.stake > 0 and each.sequences.stop - each.sequences.start > 1]
    ranked = sorted(choices, key=lambda each: -each.stake)
    running = np.cumsum([0, *(each.stake for each in ranked)])
    return ranked[: min(MOST_DECISIONS, int(np.searchsorted(running, _SHARE_OF_STAKES * running[-1])))]


def play_of(solver: VectorCfr, probabilities: list[F64]) -> Iterator[RoundPlay]:
    """The play of each round, of a solver that `keeps_losses`. `probabilities` are those of each round's buckets."""
    assert solver.keeps_losses
    average, total = solver.average, total_weight(solver.average)
    for round_, reach in enumerate(reach_by_round(average)):
        decisions, dealt = _most_at_stake(reach.decisions), probabilities[round_][:, None]
        regrets = [
            (solver.regret_rows(seat, round_, slice(None)), solver.regret_scales(seat, round_)) for seat in (0, 1)
        ]
        n_actions = np.array([each.sequences.stop - each.sequences.start for each in decisions], np.int64)
        stakes = np.empty((len(dealt), len(decisions)), np.float32)
        strategy, losses = np.empty((2, len(dealt), n_actions.sum()), np.float32)
        for number, (decision, end) in enumerate(zip(decisions, np.cumsum(n_actions), strict=True)):
            columns = slice(end - n_actions[number], end)
            reaches = average.weights[decision.node.actor][round_][:, decision.sequences] / total
            numbers, scales = regrets[decision.node.actor]
            own_regrets = numbers[:, decision.sequences] * (scales[decision.sequences].astype(np.float64) / total)
            below_best = own_regrets.max(axis=1, keepdims=True) - own_regrets
            stakes[:, number] = ordered_sum(reaches, axis=1) * decision.pot_at_stake
            losses[:, columns] = below_best / (dealt * decision.pot_at_stake)
            reaches += _LEAST_REACH * dealt * (below_best == 0)
            strategy[:, columns] = reaches / ordered_sum(reaches, axis=1)[:, None]
        yield RoundPlay(n_actions, stakes, strategy, losses)
