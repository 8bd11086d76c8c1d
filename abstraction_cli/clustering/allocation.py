"""Share out a budget of clusters so that the summed error is least: a multiple-choice knapsack, solved exactly.

At a price a cluster, each group has a cheapest count, and every other count has a *regret* above it. Any share of the
whole budget costs a constant plus its regrets. So dynamic programming needs only the counts of least regret: its result
is optimal once it is no dearer than the first count left out.
"""

from collections.abc import Sequence

import numpy as np

from abstraction_cli.kernels.arrays import F64, I64

_PRICE_STEPS = 64
_FIRST_OPTIONS = 32


def _cheapest_changes(groups: I64, changes: I64, regrets: F64, wanted: int) -> tuple[float, list[int]]:
    """The least regret at which at most one option a group changes the total by `wanted`, and those options."""
    costs, zero, trail = np.zeros(1), 0, []  # costs[zero + change]
    for options in np.split(np.arange(len(groups)), np.flatnonzero(np.diff(groups)) + 1):
        below, above = -int(changes[options].min(initial=0)), int(changes[options].max(initial=0))
        following = np.pad(costs, (below, above), constant_values=np.inf)
        taken = np.full(len(following), -1, np.int32)
        for option in options.tolist():
            span = slice(below + changes[option], below + changes[option] + len(costs))
            better = costs + regrets[option] < following[span]
            following[span][better], taken[span][better] = costs[better] + regrets[option], option
        costs, zero = following, zero + below
        trail.append((taken, zero))
    if not 0 <= zero + wanted < len(costs) or costs[zero + wanted] == np.inf:
        return np.inf, []
    cost, chosen = float(costs[zero + wanted]), []
    for taken, zero in reversed(trail):
        if (option := int(taken[zero + wanted])) >= 0:
            chosen.append(option)
            wanted -= int(changes[option])
    return cost, chosen


def allocate(errors: Sequence[F64], budget: int) -> I64:
    """Each group's count, given errors[group][count - 1]. The counts add up to the budget, or to all that there are.

    The budget must be at least the number of groups.
    """
    sizes = np.array([len(each) for each in errors])
    if sizes.sum() <= budget:
        return sizes
    flat, starts, groups = np.concatenate(errors), np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    counts = np.arange(len(flat)) - starts[groups] + 1

    def cheapest(price: float) -> tuple[I64, F64]:
        costs = flat + price * counts
        regrets = costs - np.minimum.reduceat(costs, starts)[groups]
        return np.minimum.reduceat(np.where(regrets == 0, counts, len(flat)), starts), regrets

    low, high = 0.0, float(flat.max())
    for _ in range(_PRICE_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if cheapest(middle)[0].sum() > budget else (low, middle)
    shares, regrets = cheapest(high)
    changes = counts - shares[groups]
    others = np.flatnonzero(changes)
    others = others[np.argsort(regrets[others], kind="stable")]
    size = _FIRST_OPTIONS
    while True:
        core = np.sort(others[:size])
        cost, chosen = _cheapest_changes(groups[core], changes[core], regrets[core], budget - int(shares.sum()))
        if size >= len(others) or cost <= regrets[others[size]]:
            shares[groups[core[chosen]]] = counts[core[chosen]]
            return shares
        size *= 2
