"""The last round as tables for the kernel: what each of the responder's plans wins from each bucket of the opponent.

The tables hold for every board, so the opponent's strategy is read only once. Histories of one shape are taken several
at a time, as a *chunk*, and each is one lane of the kernel's vectors. cext/solving/plan_sweep.h says how they are used.
"""

import numpy as np

from abstraction_cli.betting.state import FOLD
from abstraction_cli.kernels.arrays import F32, I32, I64, Array, aligned_empty
from abstraction_cli.runtime.blocks import frozen
from abstraction_cli.solving.response.opponent import AlikeHistories, ReachedHistories, by_shape
from abstraction_cli.solving.response.plans import Plan, Sweep, sweeps_of

PAYOFFS_A_PLAN = 3  # what it wins with the worse hand, the stake at its showdowns, and what it wins with an equal hand


def _plan_payoffs(plan: Plan, chunk: AlikeHistories, chances: list[F32], seat: int) -> F32:
    """[buckets, PAYOFFS_A_PLAN, histories]"""
    from_folds, stake = np.zeros((2, *chances[0].shape), np.float32)
    for end in plan:
        if chunk.nodes[end].actor == FOLD:
            from_folds += chances[end] * chunk.fold_payoffs(end, seat)
        else:
            stake += chances[end] * chunk.amounts(end)
    return np.stack([from_folds - stake, stake, from_folds], axis=1)


class LastRound:
    """The last round as one seat responds to it. `weights` is the opponent's table for the round.

    columns[chunks, lanes]  each lane's column in the round's reach and values, or -1 if the lane is unused
    sweeps[sweeps, 7]       where its table starts in `payoffs`, and then from `plans.Sweep` its number of plans,
                            `adds_halves`, its first rival, its number of rivals, `out` and `clears`
    sweep_starts            [chunks + 1]: each chunk's first sweep
    payoffs                 for each sweep, a table [buckets, PAYOFFS_A_PLAN, plans, lanes]
    n_results               how many results of sweeps must be held at once
    """

    def __init__(self, reached: ReachedHistories, *, seat: int, weights: Array, lanes: int) -> None:
        chunks: list[tuple[AlikeHistories, list[Sweep]]] = []
        for alike in by_shape(reached):
            sweeps = sweeps_of(alike.nodes, seat)
            chunks += [(alike[first : first + lanes], sweeps) for first in range(0, len(alike), lanes)]
        all_sweeps = [sweep for _, sweeps in chunks for sweep in sweeps]
        floats_a_plan = len(weights) * PAYOFFS_A_PLAN * lanes

        self.n_results = 1 + max((sweep.out for sweep in all_sweeps), default=0)
        self.columns: I32 = np.full((len(chunks), lanes), -1, np.int32)
        self.sweep_starts: I64 = np.cumsum([0, *(len(sweeps) for _, sweeps in chunks)])
        payoffs = aligned_empty(floats_a_plan * sum(len(sweep.plans) for sweep in all_sweeps), np.float32)
        payoffs[:] = 0
        rows = []
        start = 0
        for number, (chunk, sweeps) in enumerate(chunks):
            self.columns[number, : len(chunk)] = chunk.columns
            chances = chunk.chances(weights, 1 - seat)
            for sweep in sweeps:
                n_plans = len(sweep.plans)
                rivals = sweep.rivals
                rows.append((start, n_plans, sweep.adds_halves, rivals.start, len(rivals), sweep.out, sweep.clears))
                table = payoffs[start : start + n_plans * floats_a_plan].reshape(-1, PAYOFFS_A_PLAN, n_plans, lanes)
                for place, plan in enumerate(sweep.plans):
                    table[:, :, place, : len(chunk)] = _plan_payoffs(plan, chunk, chances, seat)
                start += table.size
        self.sweeps: I64 = np.array(rows, np.int64).reshape(-1, 7)
        self.payoffs: F32 = frozen(payoffs)

    @property
    def n_chunks(self) -> int:
        return len(self.columns)
