"""When a sampled match's result stands. Amounts here are in mbb, so a unit is one chip."""

import itertools
import math

import pytest

from abstraction_cli.evaluation.verdict import Growth, judge, mean_convergence
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.strategies.solves import Convergence

FIXED = Convergence()


def solve(progress, margin=0.0, *, since=500):
    return Convergence(iterations=1000, earlier_iterations=since, progress=progress, progress_margin=margin)


def verdict(winnings, margin, ours, theirs):
    return judge(Estimate(winnings, margin), ours, theirs, chips_in_unit=1)


@pytest.mark.parametrize("since", [100, 500, 750])
def test_the_drift_is_what_is_left_of_an_error_that_falls_as_the_square_root(since):
    def error(iterations):
        return 300 / math.sqrt(iterations)

    found = verdict(0, 1, solve(error(since) - error(1000), since=since), FIXED)
    assert found.most_drift == pytest.approx(error(1000))


@pytest.mark.parametrize(
    ("winnings", "ours", "theirs", "word"),
    [(10, solve(1), solve(1), "wins"),
     (-10, solve(1), solve(1), "loses"),
     (-10, solve(4), FIXED, "inconclusive"),
     (10, solve(0), solve(4), "inconclusive"),  # the opponent's solve counts as much
     (10, solve(40), solve(2), "wins"),  # what the leader has left to gain only widens the lead
     (-10, solve(2), solve(40), "loses"),
     (10, solve(-2), solve(2), "inconclusive"),  # each alone would pass
     (10, solve(-4), FIXED, "inconclusive"),  # a strategy that got worse is moving too
     (-10, solve(0, 4), FIXED, "inconclusive"),  # too few deals to have seen the progress
     (0.5, solve(0.1, 0.1), solve(0.1, 0.1), "not significant"),
     (0.5, solve(0.4), solve(0.4), "not significant"),  # by the larger of the two, and not their sum
     (0.5, solve(1), FIXED, "inconclusive"),
     (0.5, solve(0), solve(1), "inconclusive"),
     (10, solve(0, 0, since=990), FIXED, "inconclusive"),  # continued by a little
     (10, solve(0), solve(0, 0, since=990), "inconclusive"),
     (10, solve(1, since=0), FIXED, "inconclusive")],
)  # fmt: skip
def test_verdicts(winnings, ours, theirs, word):
    found = verdict(winnings, 1, ours, theirs)
    assert found.word == word
    assert found.converged == (word != "inconclusive")
    assert found.significant == (word in ("wins", "loses"))


@pytest.mark.parametrize("side", [1, -1])
def test_the_finer_holdem_build_is_never_said_to_lose(side):
    # Measured on hold'em with release 0.1: 2000/500/144 buckets against 200/200/200 won -4.8 +- 0.9 mbb at 10 million
    # iterations, when each solve's progress was about 10 to 15 mbb, and +3.4 +- 0.8 at 60 million.
    def finer_builds_word(winnings, margin, finer, coarser):
        solves = (solve(finer, 0.9), solve(coarser, 0.9))[::side]
        word = verdict(side * winnings, margin, *solves).word
        return word if side == 1 else {"wins": "loses", "loses": "wins"}.get(word, word)

    # Any progress of the finer build above 1 mbb is enough to withhold the early verdict.
    assert {finer_builds_word(-4.8, 0.9, *pair) for pair in itertools.product((1, 10, 15), (0, 10, 15))} == {
        "inconclusive"
    }
    assert {finer_builds_word(3.4, 0.8, *pair) for pair in itertools.product((0, 2, 6), repeat=2)} == {
        "inconclusive",
        "wins",
    }


@pytest.mark.parametrize(
    ("winnings", "trailing", "needs", "is_short_of_deals"),
    [(10, solve(15, 0.1), Growth(iterations=16, deals=2), False),
     (3, solve(0.1, 2), Growth(iterations=2, deals=8), True)],
)  # fmt: skip
def test_what_a_verdict_needs_is_enough_for_one(winnings, trailing, needs, is_short_of_deals):
    found = verdict(winnings, 1, solve(0), trailing)
    assert (found.needs, found.is_short_of_deals) == (needs, is_short_of_deals)
    solving, dealing = math.sqrt(needs.iterations), math.sqrt(needs.deals)
    later = solve(trailing.progress / solving, trailing.progress_margin / dealing)
    assert verdict(winnings, 1 / dealing, solve(0), later).word == "wins"


def test_more_deals_are_not_asked_for_against_the_solvers_luck():
    def needs(solver_luck):
        return judge(Estimate(3, 8), solve(20), solve(0.1), chips_in_unit=1, solver_luck=solver_luck).needs

    assert needs(0) == Growth(iterations=2, deals=8)
    assert needs(7.9) == Growth(iterations=8, deals=1)


def test_seeds_that_measured_progress_from_different_iterations_keep_what_they_have_left():
    seeds = [solve(6, since=250), solve(1, since=700)]
    each = [verdict(0, 1, one, FIXED).most_drift for one in seeds]
    assert verdict(0, 1, mean_convergence(seeds), FIXED).most_drift == pytest.approx(sum(each) / 2)
    for unknown in (solve(0, since=990), solve(0, since=0)):
        assert verdict(0, 1, mean_convergence([*seeds, unknown]), FIXED).drift is None
