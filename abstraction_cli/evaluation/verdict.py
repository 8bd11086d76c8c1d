"""Whether a sampled match has shown which build is better, and what it would take if it has not.

The match's interval says nothing of how far the solves are from their limits. A build with more buckets learns more
slowly, so it can lose clearly after a short solve and win after a long one.

So we estimate what each solve has still to gain. The bound on Monte Carlo CFR's error falls as 1 / sqrt(T) after T
iterations, and we take the error itself to fall at that rate. A strategy that is L short of its limit at T was then
L * sqrt(T / S) short at an earlier iteration S, and its progress from S to T is the difference. Hence

    L = progress / (sqrt(T / S) - 1)

which is 2.4 times the progress when S is half of T. L is taken at the top of its 95% interval.

The *drift* is how far more solving could move the result against the verdict. What the leader gains only widens a lead,
so a lead stands if it is more than the margin and the trailing build's L. A level match could be tipped by either
build, so it stands only if the larger L is too small to matter. The drift is an estimate and not a bound.

With --stored the question is about the strategies as they stand, so the interval alone gives the verdict.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.strategies.solves import Convergence

WINS, LOSES, NOT_SIGNIFICANT, INCONCLUSIVE = "wins", "loses", "not significant", "inconclusive"
MARKS = {NOT_SIGNIFICANT: "~", INCONCLUSIVE: "?"}  # after a figure in a cross-table
MARKS_EXPLAINED = "A ? marks an inconclusive result, and a ~ one that is not significant."

NEGLIGIBLE_DRIFT = 1.0  # mbb or milli-antes a hand
# Progress over less than the last quarter of a solve is not used. The two strategies are then so alike that they can
# play every sampled deal the same way, which gives a progress of 0 +- 0 however far the solve is from its limit.
LATEST_EARLIER_SHARE = 0.75
_GROWTHS = [1 << doublings for doublings in range(17)]


@dataclass(frozen=True)
class Growth:
    """How many times the iterations, and how many times the deals, a verdict is expected to need."""

    iterations: int
    deals: int


@dataclass(frozen=True)
class Verdict:
    word: str  # WINS, LOSES, NOT_SIGNIFICANT or INCONCLUSIVE
    drift: Estimate | None  # in chips a hand; None if some solve's progress says nothing
    needs: Growth | None = None  # of an inconclusive match
    converged: bool = True  # more solving is not expected to overturn the result

    def as_they_stand(self, winnings: Estimate) -> "Verdict":
        """The verdict on the same match, if the solves are to go no further."""
        word = NOT_SIGNIFICANT if abs(winnings.mean) <= winnings.margin else WINS if winnings.mean > 0 else LOSES
        return Verdict(word, self.drift, converged=self.converged)

    @property
    def significant(self) -> bool:
        return self.word in (WINS, LOSES)

    @property
    def most_drift(self) -> float | None:
        """The top of the drift's interval, which is what the verdict rests on."""
        return None if self.drift is None else _top(self.drift)

    @property
    def is_short_of_deals(self) -> bool:
        """Whether the progress is lost in the luck of the cards, and the verdict waits on more deals."""
        return bool(self.needs and self.needs.deals > 1 and self.drift and self.drift.margin > self.drift.mean)


def _top(estimate: Estimate) -> float:
    return estimate.mean + estimate.margin


def _factor(solve: Convergence) -> float | None:
    """What the progress is multiplied by to give L. A fixed strategy, which has no iterations, has nothing to gain."""
    if not solve.iterations:
        return 0.0
    if not 0 < solve.earlier_iterations <= LATEST_EARLIER_SHARE * solve.iterations:
        return None
    return 1 / (math.sqrt(solve.iterations / solve.earlier_iterations) - 1)


def mean_convergence(solves: Sequence[Convergence]) -> Convergence:
    """The mean progress of one build's solves with different seeds.

    If they measured it from different iterations, each is first scaled to the latest of those, keeping its L.
    """
    latest = max(solves, key=lambda solve: (_factor(solve) is None, solve.earlier_iterations))
    common = _factor(latest)
    scales = [(_factor(solve) or 0.0) / common if common else 1.0 for solve in solves]
    progress = Estimate.mean_of(
        [Estimate(by * solve.progress, by * solve.progress_margin) for by, solve in zip(scales, solves, strict=True)]
    )
    return Convergence(
        iterations=latest.iterations,
        gap=latest.gap,
        earlier_iterations=latest.earlier_iterations,
        progress=progress.mean,
        progress_margin=progress.margin,
    )


def _growth_needed(lead: float, to_overturn: Estimate, to_tip: Estimate, *, negligible: float) -> Growth:
    """The least work after which the match would have a verdict, if the lead stayed as it is.

    The estimates' means fall with the square root of the iterations, and their margins with that of the deals. The
    solves always go on, since progress is measured again only then. A deal and an iteration count as the same work.
    """

    def after(growth: Growth, doubt: Estimate) -> float:
        return doubt.mean / math.sqrt(growth.iterations) + doubt.margin / math.sqrt(growth.deals)

    def would_hold(growth: Growth) -> bool:
        return lead > after(growth, to_overturn) or after(growth, to_tip) <= negligible

    growths = (Growth(iterations, deals) for iterations in _GROWTHS[1:] for deals in _GROWTHS)
    most = Growth(_GROWTHS[-1], _GROWTHS[-1])
    return min(filter(would_hold, growths), key=lambda growth: growth.iterations + growth.deals, default=most)


def judge(
    winnings: Estimate, ours: Convergence, theirs: Convergence, *, chips_in_unit: float, solver_luck: float = 0.0
) -> Verdict:
    """The verdict on a match in which we won `winnings` chips a hand.

    `solver_luck` is the part of their margin that is not the luck of the cards, and that more deals would not cut.
    """
    leader, trailer = (ours, theirs) if winnings.mean > 0 else (theirs, ours)
    leader_factor, trailer_factor = _factor(leader), _factor(trailer)
    if leader_factor is None or trailer_factor is None:
        return Verdict(INCONCLUSIVE, None, Growth(iterations=4, deals=1), converged=False)
    leader_left, trailer_left = (
        Estimate(factor * abs(solve.progress), factor * solve.progress_margin)
        for factor, solve in ((leader_factor, leader), (trailer_factor, trailer))
    )
    # Under imperfect recall a solve can get worse. A leader that clearly has may go on giving its lead away.
    leader_decline = leader_factor * max(0.0, -leader.progress - leader.progress_margin)
    to_overturn = Estimate(trailer_left.mean + leader_decline, trailer_left.margin)
    if abs(winnings.mean) > winnings.margin + _top(to_overturn):
        return Verdict(WINS if winnings.mean > 0 else LOSES, to_overturn)
    to_tip, negligible = max(leader_left, trailer_left, key=_top), NEGLIGIBLE_DRIFT * chips_in_unit
    if _top(to_tip) <= negligible:
        return Verdict(NOT_SIGNIFICANT, to_tip)
    all_doubt = Estimate(to_overturn.mean + solver_luck, to_overturn.margin + winnings.margin - solver_luck)
    needs = _growth_needed(abs(winnings.mean), all_doubt, to_tip, negligible=negligible)
    return Verdict(
        INCONCLUSIVE, to_overturn if abs(winnings.mean) > winnings.margin else to_tip, needs, converged=False
    )
