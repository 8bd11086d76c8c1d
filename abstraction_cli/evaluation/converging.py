"""Lengthen the solves until every pair's verdict holds, or until the budget of iterations ends.

The pairs are played, the solves are doubled, and the pairs are played again. Doubling makes the last step half of all
the solving, and lets each solve measure its progress from the step before.

Both builds of a pair always have solves of one length. A build whose pairs all have a verdict is not solved further,
and those pairs keep their results. If one build comes with a longer stored solve, the others first catch up with it.
With --stored nothing is lengthened, and each pair is played once.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.finished import Finished
from abstraction_cli.evaluation.matches import Matches, Played
from abstraction_cli.evaluation.players import Pair
from abstraction_cli.evaluation.verdict import LATEST_EARLIER_SHARE
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.strategies.sampled import whole_batches
from abstraction_cli.strategies.sampled_solves import SampledSolves


def next_length(iterations: int, budget: int) -> int | None:
    """Twice the iterations, or None if the budget has ended.

    A step too short to measure progress over is of no use, so the step before it goes all the way to the budget.
    """
    if iterations > LATEST_EARLIER_SHARE * budget:
        return None
    return budget if 2 * iterations > LATEST_EARLIER_SHARE * budget else 2 * iterations


def _folders_of(pairs: Iterable[Pair]) -> list[Path]:
    return list(dict.fromkeys(folder.resolve() for pair in pairs for folder in pair.folders))


class Converging:
    """Runs a contest's sampled matches."""

    def __init__(self, contest: Contest, solves: SampledSolves, finished: Finished, runner: Runner) -> None:
        self._contest = contest
        self._solves = solves
        self._progress = runner.progress
        self._matches = Matches(contest, finished, runner)
        stored = self._stored_lengths(contest.questions.every_folder)
        # Stored solves of one length cost nothing to use, however long they are.
        is_free = not contest.questions.effort.iterations and min(stored) == max(stored)
        self._budget = max(contest.most_iterations, stored[0] if is_free else 0)

    def _stored_lengths(self, folders: Iterable[Path]) -> list[int]:
        return [self._solves.stored(folder, seed).iterations for folder in folders for seed in self._contest.seeds]

    def caught_up(self, folders: Sequence[Path], iterations: int) -> int:
        """That many iterations, or as many as the longest stored solve has, within the budget."""
        stored = self._stored_lengths(folders)
        longest = max(stored)
        if longest > whole_batches(self._budget):
            flag = "--max-iterations" if self._contest.may_lengthen else "--iterations"
            self._progress.say(
                f"notice: a stored solve has {longest:,} iterations, so it is left alone and a shorter one is run. "
                f"{flag} {longest} would use it"
            )
            return self._budget
        if longest <= whole_batches(iterations):
            return iterations
        if min(stored) < longest:
            self._progress.say(f"notice: a stored solve has {longest:,} iterations, so the others are solved as far")
        return longest

    def _length_to_play(self, pairs: Sequence[Pair], iterations: int, deals: int) -> int:
        """A solve cannot go back, so a length that one has passed is taken only if its matches are finished."""
        folders, length = _folders_of(pairs), iterations
        longest = max(self._stored_lengths(folders))
        while length and length <= longest:
            if self._matches.are_finished(pairs, iterations=whole_batches(length), deals=deals):
                return length
            length = next_length(length, self._budget) or 0
        return self.caught_up(folders, iterations)

    def _is_open(self, pair: Pair, results: Sequence[Played]) -> bool:
        """Whether longer solves are wanted for the pair. They are also wanted if they are there already."""
        if min(self._stored_lengths(pair.folders)) > results[-1].ours.iterations:
            return True
        # With the deals fixed, no length of solve settles a pair that is short of them. It has to be short twice,
        # since the first progress may come from a stored solve that measured it with fewer deals.
        is_stuck = len(results) > 1 and all(each.verdict.is_short_of_deals for each in results[-2:])
        return not results[-1].verdict.converged and not (is_stuck and self._contest.questions.deals)

    def play(self, pairs: Sequence[Pair]) -> dict[Pair, list[Played]]:
        """Each pair's results, from its shortest solves to its longest."""
        asked = self._contest.questions
        if asked.stored:
            played = self._matches.play(pairs, iterations=None, deals=self._contest.deals)
            return {pair: [result] for pair, result in played.items()}
        results: dict[Pair, list[Played]] = {pair: [] for pair in pairs}
        pairs, iterations, deals = list(results), self._contest.first_iterations, self._contest.deals
        while pairs:
            iterations = self._length_to_play(pairs, iterations, deals)
            for pair, result in self._matches.play(pairs, iterations=whole_batches(iterations), deals=deals).items():
                results[pair].append(result)
            open_pairs = [pair for pair in pairs if self._is_open(pair, results[pair])]
            following = next_length(iterations, self._budget)
            if not (open_pairs and following):
                break
            if not asked.deals and any(results[pair][-1].verdict.is_short_of_deals for pair in open_pairs):
                deals *= 2
            self._progress.say(
                f"{len(open_pairs)} of {len(results)} matches open at {whole_batches(iterations):,} iterations: "
                f"going on to {whole_batches(following):,}, with {deals:,} deals"
            )
            if not asked.measures_alone:
                going_on = set(_folders_of(open_pairs))
                pairs = [pair for pair in pairs if going_on.issuperset(_folders_of([pair]))]
            iterations = following
        return results
