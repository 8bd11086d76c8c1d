"""The exploitability of sampled solves: a best response in the real game, on every flop or on a sample of them.

`solving.response` plays the best response. This module keeps its checkpoints and its outcome, and turns a sample of
flops into an estimate. All the builds of a contest meet the same flops, so the luck of those mostly cancels in the
difference between two builds.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.finished import Finished, Measurement, Outcome
from abstraction_cli.games.rules import digest_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.estimate import Estimate, student_t
from abstraction_cli.solving.response.exploitability import best_response_values, flop_count
from abstraction_cli.solving.response.flop_sample import FlopSample, sample_best_response
from abstraction_cli.strategies.sampled_solves import SampledSolves


def estimate_of(sample: FlopSample) -> Estimate:
    """The exploitability that a sample of flops gives, which leans low.

    The held-out figure leans low and the in-sample one leans high, so besides the luck of the flops the margin has
    half of the distance between them.
    """
    mean = float(sample.held_out.mean())
    luck = student_t(len(sample.held_out) // 2) * FlopSample.standard_error(sample.held_out)
    return Estimate(mean, luck + abs(sample.in_sample - mean) / 2)


def difference_of(ours: FlopSample, theirs: FlopSample) -> Estimate:
    """How much more exploitable our strategy is than theirs, flop by flop."""
    return estimate_of(
        FlopSample(held_out=ours.held_out - theirs.held_out, in_sample=ours.in_sample - theirs.in_sample)
    )


def _sample_of(outcome: Outcome) -> FlopSample:
    in_sample, *held_out = outcome.numbers
    return FlopSample(held_out=np.array(held_out), in_sample=in_sample)


class Responses:
    """Best responses to a contest's builds, each solved with the contest's first seed."""

    def __init__(self, contest: Contest, solves: SampledSolves, runner: Runner) -> None:
        self._contest = contest
        self._solves = solves
        self._runner = runner
        self._finished = Finished(contest.setup, solves, runner.progress)

    def _outcome(self, folder: Path, iterations: int) -> Outcome:
        """Its numbers are the two seats' winnings, or a sample's in-sample figure and then its held-out ones."""
        setup, seed, flops = self._contest.setup, self._contest.seeds[0], self._contest.sampled_flops
        response = Measurement(players=(folder,), seed=seed, iterations=iterations, what=f"{flops or 'all'} flops")
        label = f"best response to {folder}"
        if found := self._finished.find(response):
            self._runner.progress.say(f"{label}: reusing the one at {iterations:,} iterations")
            return found
        solution = self._solves.solution(folder, seed=seed, iterations=iterations, deals=setup.deals)
        key = digest_of([self._finished.key(response), repr(solution.convergence)])
        # Under a name of its own, a quick estimate leaves the checkpoints of a stopped whole run alone.
        path = folder / ("flop-sample" if flops else "best-response")
        with self._runner.working_on(path if setup.effort.store else None, key):
            if flops:
                sample = sample_best_response(solution.strategy, self._runner, flops=flops, seed=seed, label=label)
                numbers = [float(sample.in_sample), *sample.held_out.tolist()]
            else:
                numbers = list(best_response_values(solution.strategy, self._runner, label=label))
            outcome = Outcome(numbers, [solution.convergence])
            self._finished.keep(response, outcome)
        return outcome

    def _exploitability(self, outcome: Outcome) -> Estimate:
        if self._contest.sampled_flops:
            return estimate_of(_sample_of(outcome))
        return Estimate(max(0.0, sum(outcome.numbers) / 2), 0.0)  # only rounding could make it negative

    def _difference(self, ours: Outcome, theirs: Outcome) -> Estimate:
        if self._contest.sampled_flops:
            return difference_of(_sample_of(ours), _sample_of(theirs))
        return Estimate(self._exploitability(ours).mean - self._exploitability(theirs).mean, 0.0)

    def _record(self, folder: Path, outcome: Outcome, baseline: Outcome | None) -> Record:
        contest, [solve], found = self._contest, outcome.solves, self._exploitability(outcome)
        facts: Record = {
            "measure": "exploitability",
            "solver": contest.setup.solve.solver,
            "asymmetric": False,
            "seed": contest.seeds[0],
            "iterations": solve.iterations,
            "earlier_iterations": solve.earlier_iterations,
            "flops": contest.sampled_flops or flop_count(contest.setup.game),
        }
        first_seat, second_seat = (None, None) if contest.sampled_flops else outcome.numbers
        amounts = {
            "exploitability": found.mean,
            "first_seat_response": first_seat,
            "second_seat_response": second_seat,
            "game_value": None,
            "gap": None,
            "progress": solve.progress,
            "progress_margin": solve.progress_margin,
        }
        if contest.questions.flops:
            difference = self._difference(outcome, baseline) if baseline else None
            facts["leans"] = "low" if contest.sampled_flops else None
            facts["baseline"] = str(contest.folders[0]) if baseline else None
            amounts["margin"] = found.margin
            amounts["difference"] = difference.mean if difference else None
            amounts["difference_margin"] = difference.margin if difference else None
        return contest.record(folder, facts, amounts)

    def records(self, iterations: int) -> Iterator[Record]:
        """A record for each build's solve of that length. The first build is the baseline of the others."""
        baseline = None
        for folder in self._contest.folders:
            outcome = self._outcome(folder, iterations)
            yield self._record(folder, outcome, baseline)
            baseline = baseline or outcome
