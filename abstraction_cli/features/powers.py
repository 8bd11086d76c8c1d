"""The mean over final boards of a power of a hand's equity, such as E[HS^2] for the power 2.

Squaring favours a hand that ends up either strong or weak, such as a draw, over one that stays middling.

Values are whole numbers in which ONE stands for 1. Those add up to the same sum in any order and on any machine.
"""

import decimal
import math

import numpy as np

from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.features.child_passes import map_children
from abstraction_cli.features.enumeration import possible_scores, scores_of
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import U64, Ints
from abstraction_cli.runtime.blocks import Runner

ONE = 1 << 36

# A result this close to halfway between two whole numbers is not left to the C library. The margin is at least 512
# units in the last place of a double, and libraries are within a few of the truth.
_DOUBTFUL_MARGIN = 2**-8


def _fixed_power(equity: float, power: float) -> int:
    """Return equity ** power in units of 1 / ONE, rounded alike on every machine.

    IEEE 754 does not require `pow` to round correctly, so its last bit depends on the C library and the CPU. That
    matters only when the result is almost halfway between two units. Those few cases are worked out again in decimal
    arithmetic, which is slow but uses only integers, and which gives the double that a perfect `pow` would.
    """
    units = math.pow(equity, power) * ONE
    if abs(units % 1 - 0.5) < _DOUBTFUL_MARGIN:
        precise = decimal.Context(prec=50).power(decimal.Decimal(equity), decimal.Decimal(power))
        units = float(precise) * ONE
    return round(units)


def power_of_score(game: Game, power: float) -> U64:
    """Return the power of the equity, in units of 1 / ONE, for each score (2 wins + ties) on one final board."""
    equities = np.minimum(possible_scores(game) / (2 * game.opponent_holes), 1).tolist()
    return np.array([_fixed_power(equity, power) for equity in equities], np.uint64)


def _means_by_entry(game: Game, round_: int, power: float, *, last_outcomes: Ints, runner: Runner) -> U64:
    """As `mean_powers`, for a round before the last, and in its merged layout."""
    layout, deals = layout_of(game, round_, merged=True), np.uint64(game.deals(round_))
    table: Ints
    values = None  # the children's values are `table` itself, or else values[table]
    if round_ + 1 == game.last_round:
        values = power_of_score(game, power)
        outcomes = layout_of(game, game.last_round, merged=True).by_entry(last_outcomes, runner)
        table = scores_of(game, game.last_round, outcomes)
    else:
        table = _means_by_entry(game, round_ + 1, power, last_outcomes=last_outcomes, runner=runner)

    def mean(children: Ints) -> U64:
        addends = children if values is None else values.take(children)
        if int(deals) * ONE < 2**64:
            sums: U64 = addends.sum(axis=1)
            return sums // deals
        # With 2^28 deals or more, such as eight board cards at once, a sum could overflow 64 bits. So each value is
        # divided first, and the remainders are summed apart. Their sum is below deals^2, which fits: ten cards allow at
        # most C(51, 9) deals, and that is below 2^32.
        quotients, remainders = (each.sum(axis=1) for each in np.divmod(addends, deals))
        whole: U64 = quotients + remainders // deals
        return whole

    means = np.zeros(layout.size, np.uint64)
    for entries, found in map_children(layout, [table], mean, runner, label=f"equity to the power {power:g}"):
        means[entries] = found
    return means


def mean_powers(game: Game, round_: int, power: float, last_outcomes: Ints, runner: Runner) -> U64:
    """Return each class's mean power of its final equity, in units of 1 / ONE, from the last round's wins and ties.

    Each round's values are the means of the next round's, rounded down.
    """
    if round_ == game.last_round:
        return power_of_score(game, power)[scores_of(game, round_, last_outcomes)]
    means = _means_by_entry(game, round_, power, last_outcomes=last_outcomes, runner=runner)
    return layout_of(game, round_, merged=True).by_class(means, runner)
