"""Share a budget of clusters among groups of points, so that the summed error is least.

Each group must get one count of clusters, so this is a multiple-choice knapsack problem. It is solved exactly.

Charge a fixed price for each cluster (a Lagrangian relaxation). Each group then has a cheapest count, and any other
count is dearer by some amount, its *reduced cost*. The price is set so that the cheapest counts nearly use up the
budget. Every way to use it up exactly has the same error but for the sum of its reduced costs, so dynamic programming
need only try the few counts whose reduced costs are least. Its answer is optimal once it costs no more than the first
count left out.
"""

from collections.abc import Sequence

import numpy as np

from abstraction_cli.kernels.arrays import F64, I64, sums_before

_PRICE_STEPS = 64
_FIRST_OPTIONS = 32


def _cheapest_changes(groups: I64, changes: I64, reduced_costs: F64, wanted: int) -> tuple[float, list[int]]:
    """Choose at most one option in each group, so that their changes add up to `wanted` at the least reduced cost.

    Option i changes the count of groups[i] by changes[i]. Options are sorted by group. Return the cost and the options
    chosen, or infinity if no choice adds up.
    """
    # costs[zero + change] is the least cost of a total change, using the groups so far.
    costs, zero = np.zeros(1), 0
    trail = []  # for each group: the option that it took for each total, and its `zero`
    for options in np.split(np.arange(len(groups)), np.flatnonzero(np.diff(groups)) + 1):
        below, above = -int(changes[options].min(initial=0)), int(changes[options].max(initial=0))
        following = np.pad(costs, (below, above), constant_values=np.inf)
        taken = np.full(len(following), -1, np.int32)
        for option in options.tolist():
            span = slice(below + changes[option], below + changes[option] + len(costs))
            better = costs + reduced_costs[option] < following[span]
            following[span][better] = costs[better] + reduced_costs[option]
            taken[span][better] = option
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
    """Return each group's count of clusters, given its error with each count as errors[group][count - 1].

    The budget must be at least the number of groups. The counts add up to it, unless the groups cannot take so many.
    """
    sizes = np.array([len(each) for each in errors])
    if sizes.sum() <= budget:
        return sizes
    # Every (group, count) is one entry of these flat arrays.
    flat = np.concatenate(errors)
    starts = sums_before(sizes)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    counts = np.arange(len(flat)) - starts[groups] + 1

    def cheapest(price: float) -> tuple[I64, F64]:
        """Each group's cheapest count at a price (the lowest of a tie), and every entry's reduced cost."""
        costs = flat + price * counts
        reduced_costs = costs - np.minimum.reduceat(costs, starts)[groups]
        return np.minimum.reduceat(np.where(reduced_costs == 0, counts, len(flat)), starts), reduced_costs

    # Bisect for the lowest price at which the cheapest counts fit in the budget.
    low, high = 0.0, float(flat.max())
    for _ in range(_PRICE_STEPS):
        middle = (low + high) / 2
        low, high = (middle, high) if cheapest(middle)[0].sum() > budget else (low, middle)
    shares, reduced_costs = cheapest(high)

    # Spend the rest of the budget, trying twice as many of the other counts each time.
    changes = counts - shares[groups]
    others = np.flatnonzero(changes)
    others = others[np.argsort(reduced_costs[others], kind="stable")]
    size = _FIRST_OPTIONS
    while True:
        core = np.sort(others[:size])
        cost, chosen = _cheapest_changes(groups[core], changes[core], reduced_costs[core], budget - int(shares.sum()))
        if size >= len(others) or cost <= reduced_costs[others[size]]:
            shares[groups[core[chosen]]] = counts[core[chosen]]
            return shares
        size *= 2
