"""Student's t, and intervals over solver seeds."""

import numpy as np
import pytest
from scipy import stats

from abstraction_cli.solving.estimate import Estimate, student_t


@pytest.mark.parametrize("degrees", [1, 2, 3, 4, 5, 10, 29, 100, 877])
def test_students_t_is_scipys(degrees):
    assert student_t(degrees) == pytest.approx(stats.t.ppf(0.975, degrees), abs=1e-7)


def test_students_t_where_it_has_a_closed_form():
    assert student_t(1) == pytest.approx(np.tan(0.475 * np.pi))  # the Cauchy distribution
    assert student_t(2) == pytest.approx(0.95 * np.sqrt(2 / (1 - 0.95**2)))
    assert student_t(20_000) == pytest.approx(1.95996, abs=2e-4)  # the normal distribution


def test_an_interval_over_seeds_covers_the_solvers_luck_and_the_cards_alone_does_not():
    random = np.random.default_rng(0)
    leagues = [[Estimate(mean, 1.96) for mean in random.normal(0, np.hypot(5, 1), 3)] for _ in range(2000)]

    def coverage(combine):
        return np.mean([abs(found.mean) <= found.margin for found in map(combine, leagues)])

    assert 0.935 < coverage(Estimate.over_seeds) < 0.97
    assert coverage(Estimate.mean_of) < 0.4


def test_seeds_that_agree_by_chance_keep_the_cards_margin():
    assert Estimate.over_seeds([Estimate(5, 2)] * 4) == Estimate(5, 1)
    assert Estimate.over_seeds([Estimate(5, 2)]) == Estimate(5, 2)
