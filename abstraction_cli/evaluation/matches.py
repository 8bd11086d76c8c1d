"""Sampled matches between pairs of players, once for each solver seed, at one length of solve or as stored.

Seed s of one build plays seed s of the other, on that seed's own deals. So the seeds' results are independent, and
their spread holds the solver's luck as well as the cards'. The deals are shared out among the seeds, and so are
those that measure the progress of a build's solves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.finished import Finished, Measurement
from abstraction_cli.evaluation.players import Pair
from abstraction_cli.evaluation.results_file import Outcome
from abstraction_cli.evaluation.verdict import Verdict, judge, mean_convergence
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.sampled.duplicate import play_match
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.builds import unit_of
from abstraction_cli.strategies.solves import Convergence


@dataclass(frozen=True, kw_only=True)
class Played:
    """What a pair's build won from its opponent, in chips a hand, and how far each had been solved."""

    by_seed: Sequence[Estimate]
    deals: int  # of all the seeds together
    ours: Convergence
    theirs: Convergence
    lengths: Sequence[Sequence[int]]  # the iterations of each side's solve, with each seed
    verdict: Verdict
    alone: Sequence[Estimate] = ()  # with more seats, or a rake: what each side won against copies of the other

    @property
    def winnings(self) -> Estimate:
        return Estimate.over_seeds(self.by_seed)


class Matches:
    """Plays pairs with each of a contest's seeds, unless a match is already finished."""

    def __init__(self, contest: Contest, finished: Finished, runner: Runner) -> None:
        self._contest = contest
        self._runner = runner
        self._seeds = contest.seeds
        self._finished = finished

    def _deals_a_seed(self, deals: int) -> int:
        return -(-deals // len(self._seeds))

    def _match(self, pair: Pair, seed: int, iterations: int | None, deals: int) -> Measurement:
        return Measurement(players=pair, seed=seed, iterations=iterations, what=f"{self._deals_a_seed(deals)} deals")

    def _find(self, match: Measurement) -> Outcome | None:
        """A duplicate match is the same match from the other side."""
        if found := self._finished.find(match):
            return found
        if found := self._finished.find(replace(match, players=match.players[::-1])):
            winnings, margin, *alone = found.numbers
            return Outcome([0.0 - winnings, margin, *alone[2:], *alone[:2]], found.solves[::-1])
        return None

    def are_finished(self, pairs: Sequence[Pair], *, iterations: int, deals: int) -> bool:
        return all(self._find(self._match(pair, seed, iterations, deals)) for pair in pairs for seed in self._seeds)

    def _outcome(self, pair: Pair, match: Measurement, deals: int) -> Outcome:
        label = f"{pair.build} against {pair.opponent}" + (f", seed {match.seed}" if len(self._seeds) > 1 else "")
        if found := self._find(match):
            self._runner.progress.say(f"{label}: reusing the match at {found.solves[0].iterations:,} iterations")
            return found
        deals = self._deals_a_seed(deals)

        def play(ours: Strategy, theirs: Strategy) -> list[float]:
            tables = ours.flat_table(), theirs.flat_table()
            estimates = play_match(*tables, deals=deals, seed=match.seed, runner=self._runner, label=label)
            return [number for estimate in estimates for number in estimate]

        return self._finished.run(match, play, self._runner, path=pair.build / "match", deals=deals)

    def _result(self, outcomes: Sequence[Outcome], deals: int) -> Played:
        by_seed, *alone = (
            [Estimate(*each.numbers[first : first + 2]) for each in outcomes]
            for first in range(0, len(outcomes[0].numbers), 2)
        )
        ours, theirs = (mean_convergence([each.solves[side] for each in outcomes]) for side in (0, 1))
        winnings, (_, chips_in_unit) = Estimate.over_seeds(by_seed), unit_of(self._contest.game)
        solver_luck = winnings.margin - Estimate.mean_of(by_seed).margin
        verdict = judge(winnings, ours, theirs, chips_in_unit=chips_in_unit, solver_luck=solver_luck)
        if self._contest.questions.stored:
            verdict = verdict.as_they_stand(winnings)
        played = self._deals_a_seed(deals) * len(outcomes)
        return Played(
            by_seed=by_seed,
            deals=played,
            ours=ours,
            theirs=theirs,
            lengths=[[each.solves[side].iterations for each in outcomes] for side in (0, 1)],
            verdict=verdict,
            alone=list(map(Estimate.over_seeds, alone)),
        )

    def play(self, pairs: Sequence[Pair], *, iterations: int | None, deals: int) -> dict[Pair, Played]:
        """Each pair's result. One seed's matches are all played before the next seed's strategies are needed."""
        outcomes: dict[Pair, list[Outcome]] = {pair: [] for pair in pairs}
        for seed in self._seeds:
            for pair, found in outcomes.items():
                found.append(self._outcome(pair, self._match(pair, seed, iterations, deals), deals))
        return {pair: self._result(found, deals) for pair, found in outcomes.items()}
