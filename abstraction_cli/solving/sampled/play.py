"""How each bucket of a sampled solve plays at the decisions that matter most, and what any other play would cost it.

The solver's two tables hold all of this. The average says how often a bucket comes to a decision and what it does
there. The regrets say how much each action would have won over the solve, so an action's *loss* is how far its regret
lies below the best one's.
"""

from dataclasses import dataclass

import numpy as np

from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import F32, F64, I64
from abstraction_cli.solving.card_abstraction import CardAbstraction
from abstraction_cli.solving.sampled.reach import Reached, ordered_sum, reach_by_round, total_weight
from abstraction_cli.solving.sampled.vector_cfr import VectorCfr

MOST_DECISIONS = 2048
_SHARE_OF_STAKES = 0.995  # the decisions that are left out have no more than the rest, unless there are too many
# A bucket that comes to a decision less often than this has next to no average there, and takes its best action.
_LEAST_REACH = 1e-4
_MOST_WEIGHT = 2  # of a rare bucket's regrets. With more, one of its changes could set the decision's scale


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


class PlaySolver(VectorCfr):
    """A solve whose play can be read. `probabilities` are those of being dealt into each bucket of each round.

    A bucket's regrets grow with how often it is dealt, and all the buckets of a decision share one scale for their 16
    bits. The likeliest can be dealt hundreds of times as often as most, and would leave those nothing but rounding
    noise. So each bucket's regrets are weighted by one over its probability, which changes no strategy.
    """

    keeps_losses = True

    def __init__(self, game: Game, abstraction: CardAbstraction, seed: int, probabilities: list[F64]) -> None:
        super().__init__(game, abstraction, seed)
        self._probabilities = probabilities
        self._bucket_weights = [np.minimum(1 / (len(each) * each), _MOST_WEIGHT, dtype="f4") for each in probabilities]
        self._tables.bucket_weights[:] = np.concatenate(self._bucket_weights)

    def play(self) -> list[RoundPlay]:
        """How the buckets of each round play."""
        rounds = enumerate(reach_by_round(self.average))
        return [self._round_play(round_, _most_at_stake(reach.decisions)) for round_, reach in rounds]

    def _round_play(self, round_: int, decisions: list[Reached]) -> RoundPlay:
        total, dealt = total_weight(self.average), self._probabilities[round_][:, None]
        weighted = dealt * self._bucket_weights[round_][:, None]
        regrets = [(self.regret_rows(seat, round_, slice(None)), self.regret_scales(seat, round_)) for seat in (0, 1)]
        n_actions = np.array([each.sequences.stop - each.sequences.start for each in decisions], np.int64)
        stakes = np.empty((len(dealt), len(decisions)), np.float32)
        strategy, losses = np.empty((2, len(dealt), n_actions.sum()), np.float32)
        for number, (decision, end) in enumerate(zip(decisions, np.cumsum(n_actions), strict=True)):
            columns = slice(end - n_actions[number], end)
            reaches = self.average.weights[decision.node.actor][round_][:, decision.sequences] / total
            numbers, scales = regrets[decision.node.actor]
            own_regrets = numbers[:, decision.sequences] * (scales[decision.sequences].astype(np.float64) / total)
            below_best = own_regrets.max(axis=1, keepdims=True) - own_regrets
            stakes[:, number] = ordered_sum(reaches, axis=1) * decision.pot_at_stake
            losses[:, columns] = below_best / (weighted * decision.pot_at_stake)
            reaches += _LEAST_REACH * dealt * (below_best == 0)
            strategy[:, columns] = reaches / ordered_sum(reaches, axis=1)[:, None]
        return RoundPlay(n_actions, stakes, strategy, losses)
