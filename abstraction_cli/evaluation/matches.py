"""Sampled matches between pairs of players, once for each solver seed, at one length of solve or as stored.

Seed s of one build plays seed s of the other, on that seed's own deals. So the seeds' results are independent, and
their spread holds the solver's luck as well as the cards'. The deals are shared out among the seeds, and so are
those that measure the progress of a build's solves.

Two builds with different betting trees meet as players at a real table, where each translates the other's bets.
"""

import itertools
import os
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from abstraction_cli.betting.rules import unit_of
from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.finished import Finished, Measurement, Piece
from abstraction_cli.evaluation.players import Pair
from abstraction_cli.evaluation.results import lengths_text
from abstraction_cli.evaluation.results_file import Outcome
from abstraction_cli.evaluation.verdict import Verdict, judge, mean_convergence
from abstraction_cli.games.rules import digest_of
from abstraction_cli.playing.matches import play_players, shared_table
from abstraction_cli.playing.player import Counts, Player
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.estimate import Estimate
from abstraction_cli.solving.sampled.duplicate import play_match
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.builds import Build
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
    counts: Sequence[Counts] = ()  # with two trees: how each side came by its decisions, over all the seeds

    @property
    def winnings(self) -> Estimate:
        return Estimate.over_seeds(self.by_seed)


class _Score(NamedTuple):
    """One seed's match. As an outcome's numbers, it is these parts one after another."""

    winnings: Estimate
    alone: Sequence[Estimate]  # ours and theirs, or nothing, as are the counts
    counts: Sequence[Counts]

    @staticmethod
    def of(numbers: Sequence[float], *, has_counts: bool) -> "_Score":
        end = len(numbers) - 6 * has_counts
        winnings, *alone = (Estimate(*numbers[first : first + 2]) for first in range(0, end, 2))
        counts = [Counts(*map(int, numbers[first : first + 3])) for first in range(end, len(numbers), 3)]
        return _Score(winnings, alone, counts)

    def numbers(self) -> list[float]:
        return [number for part in (self.winnings, *self.alone, *map(astuple, self.counts)) for number in part]

    def turned(self) -> "_Score":
        """A duplicate match is the same match from the other side."""
        return _Score(Estimate(0.0 - self.winnings.mean, self.winnings.margin), self.alone[::-1], self.counts[::-1])


def _play_on_one_tree(
    runner: Runner, ours: Strategy, theirs: Strategy, *, deals: int, seed: int, label: str
) -> list[float]:
    estimates = play_match(ours.flat_table(), theirs.flat_table(), deals=deals, seed=seed, runner=runner, label=label)
    return _Score(estimates[0], estimates[1:], ()).numbers()


def _play_at_a_table(
    builds: Sequence[Build], runner: Runner, *strategies: Strategy, deals: int, seed: int, label: str
) -> list[float]:
    table = shared_table(*(build.game for build in builds))
    players = (Player(strategy, build.maps, game=table) for strategy, build in zip(strategies, builds, strict=True))
    match = play_players(*players, deals=deals, seed=seed, runner=runner, label=label)
    return _Score(match.winnings[0], match.winnings[1:], (match.ours, match.theirs)).numbers()


class Matches:
    """Plays pairs with each of a contest's seeds, unless a match is finished. The runner may have Dask's workers."""

    def __init__(self, contest: Contest, finished: Finished, runner: Runner) -> None:
        self._contest = contest
        self._runner = runner
        self._seeds = contest.seeds
        self._finished = finished

    def _deals_a_seed(self, deals: int) -> int:
        return -(-deals // len(self._seeds))

    def _match(self, pair: Pair, seed: int, iterations: int | None, deals: int) -> Measurement:
        return Measurement(players=pair, seed=seed, iterations=iterations, what=f"{self._deals_a_seed(deals)} deals")

    def _score(self, pair: Pair, outcome: Outcome) -> _Score:
        return _Score.of(outcome.numbers, has_counts=self._contest.has_two_trees(pair))

    def _find(self, pair: Pair, match: Measurement) -> Outcome | None:
        if found := self._finished.find(match):
            return found
        if found := self._finished.find(replace(match, players=match.players[::-1])):
            return Outcome(self._score(pair, found).turned().numbers(), found.solves[::-1])
        return None

    def are_finished(self, pairs: Sequence[Pair], *, iterations: int, deals: int) -> bool:
        wanted = itertools.product(pairs, self._seeds)
        return all(self._find(pair, self._match(pair, seed, iterations, deals)) for pair, seed in wanted)

    def _label(self, pair: Pair, seed: int) -> str:
        return f"{pair.build} against {pair.opponent}" + (f", seed {seed}" if len(self._seeds) > 1 else "")

    def _piece(self, pair: Pair, match: Measurement, deals: int) -> Piece:
        """A build's matches may run side by side, so each has checkpoints of its own."""
        builds = [self._contest.setup_of(folder).build(folder) for folder in pair.folders]
        play = partial(_play_at_a_table, builds) if self._contest.has_two_trees(pair) else _play_on_one_tree
        work = partial(play, deals=self._deals_a_seed(deals), seed=match.seed, label=self._label(pair, match.seed))
        opponent = digest_of([os.path.realpath(pair.opponent) if isinstance(pair.opponent, Path) else pair.opponent])
        return Piece(match, work, pair.build / f"match-{opponent[:8]}-{match.seed}")

    def _result(self, pair: Pair, outcomes: Sequence[Outcome], deals: int) -> Played:
        scores = [self._score(pair, outcome) for outcome in outcomes]
        by_seed = [score.winnings for score in scores]
        alone = zip(*(score.alone for score in scores), strict=True)
        counts = zip(*(map(astuple, score.counts) for score in scores), strict=True)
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
            counts=[Counts(*map(sum, zip(*side, strict=True))) for side in counts],
        )

    def play(self, pairs: Sequence[Pair], *, iterations: int | None, deals: int) -> dict[Pair, Played]:
        """Each pair's result. One seed's matches are all played before the next seed's strategies are needed."""
        outcomes: dict[tuple[Pair, int], Outcome] = {}
        pieces: dict[tuple[Pair, int], Piece] = {}
        runner, finished, own_deals = self._runner, self._finished, self._deals_a_seed(deals)
        for seed, pair in itertools.product(self._seeds, dict.fromkeys(pairs)):
            match = self._match(pair, seed, iterations, deals)
            if found := self._find(pair, match):
                outcomes[pair, seed], length = found, lengths_text(*(solve.iterations for solve in found.solves))
                runner.progress.say(f"{self._label(pair, seed)}: reusing the match at {length} iterations")
            else:
                pieces[pair, seed] = self._piece(pair, match, deals)
        if runner.has_engine:
            played = finished.run_on_workers(list(pieces.values()), runner, deals=own_deals)
        else:
            played = (finished.run(piece, runner, deals=own_deals) for piece in pieces.values())
        outcomes.update(zip(pieces, played, strict=True))
        return {pair: self._result(pair, [outcomes[pair, seed] for seed in self._seeds], deals) for pair in pairs}
