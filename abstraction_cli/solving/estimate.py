"""A mean that is estimated from independent samples, with its 95% confidence interval."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from abstraction_cli.kernels.arrays import F64

_BISECTIONS = 50
_DIGITS = 8  # the last bits depend on the C library's sine and cosine, and results must not


def _t_probability_within(angle: float, degrees: int) -> float:
    """The chance that Student's t is no further from zero than sqrt(degrees) * tan(angle).

    With t written that way, the density of the angle is proportional to cos^(degrees - 1). Integrating by parts takes
    the power down two at a time, so the chance for n + 2 degrees is the chance for n and one more term.
    """
    sine, cosine = math.sin(angle), math.cos(angle)
    if degrees % 2:
        first, chance, term = 1, 2 * angle / math.pi, 2 * sine * cosine / math.pi
    else:
        first, chance, term = 2, sine, sine * cosine * cosine / 2
    for n in range(first, degrees, 2):
        chance += term
        term *= cosine * cosine * (n + 1) / (n + 2)
    return chance


def student_t(degrees: int) -> float:
    """The standard errors in half of a 95% interval: the 97.5% quantile of Student's t, for one degree or more."""
    low, high = 0.0, math.pi / 2
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _t_probability_within(middle, degrees) < 0.95 else (low, middle)
    return round(math.sqrt(degrees) * math.tan(low), _DIGITS)


class Estimate(NamedTuple):
    mean: float
    margin: float  # half of the 95% interval

    @staticmethod
    def of(samples: F64) -> "Estimate":
        """By the normal approximation: the margin is 1.96 standard errors."""
        return Estimate(float(samples.mean()), float(1.96 * samples.std(ddof=1) / np.sqrt(len(samples))))

    @staticmethod
    def mean_of(estimates: Sequence["Estimate"]) -> "Estimate":
        """The mean of independent estimates, with only the uncertainty that their own margins state."""
        count = len(estimates)
        squares = math.fsum(each.margin * each.margin for each in estimates)
        return Estimate(math.fsum(each.mean for each in estimates) / count, math.sqrt(squares) / count)

    @staticmethod
    def over_seeds(estimates: Sequence["Estimate"]) -> "Estimate":
        """The mean of one estimate from each solver seed, with the spread between the seeds in its margin.

        That is Student's t interval of the seeds' means. A few of those can lie close together by chance, so the margin
        is never less than that of `mean_of`, which is all that there is with one seed.
        """
        count, pooled = len(estimates), Estimate.mean_of(estimates)
        if count == 1:
            return pooled
        deviations = [each.mean - pooled.mean for each in estimates]
        variance = math.fsum(each * each for each in deviations) / (count - 1)
        return Estimate(pooled.mean, max(pooled.margin, student_t(count - 1) * math.sqrt(variance / count)))

    def __neg__(self) -> "Estimate":
        return Estimate(0.0 - self.mean, self.margin)
