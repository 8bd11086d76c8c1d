"""Solve a contest's builds as its measures ask for them, and run those measures.

In a small game every deal and action is counted, so the results are exact. In any other, the builds are solved by
sampling, and for as long as their matches need.
"""

import contextlib
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.converging import Converging
from abstraction_cli.evaluation.finished import Finished, Measurement, Piece
from abstraction_cli.evaluation.matches import Played
from abstraction_cli.evaluation.players import EQUILIBRIUM, Contestant, Pair
from abstraction_cli.evaluation.results import Result
from abstraction_cli.evaluation.results_file import Outcome
from abstraction_cli.games.rules import digest_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.exact.traversal import best_response_value, value_against
from abstraction_cli.solving.strategy import FIXED_STRATEGIES, Strategy
from abstraction_cli.strategies.sampled import whole_batches
from abstraction_cli.strategies.sampled_solves import SampledSolves
from abstraction_cli.strategies.solves import Convergence, Solution


def exploitability(strategy: Strategy, runner: Runner) -> float:
    """What a best response wins a hand, as the mean over both seats. Only rounding could make that negative."""
    return max(0.0, sum(best_response_value(strategy.exact_tables(seat), runner) for seat in (0, 1)) / 2)


def first_seat_value(first: Strategy, second: Strategy, runner: Runner) -> float:
    """What one strategy wins a hand in the first seat, from another in the second."""
    return value_against(first.exact_tables(0), second.exact_tables(1), runner)


def head_to_head(ours: Strategy, theirs: Strategy, runner: Runner) -> float:
    """Our mean winnings over both seats. Both games are valued for the first seat, so equal strategies give just 0."""
    return (first_seat_value(ours, theirs, runner) - first_seat_value(theirs, ours, runner)) / 2


class Play:
    """What a measure works with. `shared_runner` may have Dask's workers, and `runner` keeps to this process."""

    def __init__(self, contest: Contest, runner: Runner, shared_runner: Runner, scratch: Path | None) -> None:
        self.contest, self.setup, self.game = contest, contest.setup, contest.game
        self.is_exact, self.setup_of = contest.is_exact, contest.setup_of
        self.runner, self.shared_runner = runner, shared_runner
        self._solves = SampledSolves(self.setup_of, runner, shared_runner, scratch)
        self.finished = Finished(contest, self._solves, runner.progress)
        self._held: dict[Contestant, Solution] = {}
        self._game_values: dict[Path, float] = {}

    def solution(self, player: Contestant) -> Solution:
        """A player's strategy. A sampled one is of the contest's first seed, and has `iterations`."""
        setup, key = self.setup, player.resolve() if isinstance(player, Path) else player
        if isinstance(player, Path) and not self.is_exact:
            seed = self.contest.seeds[0]
            return self._solves.solution(player, seed=seed, iterations=self.iterations, deals=self.contest.deals)
        if key not in self._held:
            if self.contest.questions.stored and player not in FIXED_STRATEGIES:
                self._held[key] = self.contest.stored_solution(player, self.contest.seeds[0])
            elif isinstance(player, Path):
                self._held[key] = setup.solve_build(player, self.runner)
            elif player == EQUILIBRIUM:
                self._held[key] = setup.solve_equilibrium(list(self.contest.questions.folders), self.runner)
            else:
                self._held[key] = Solution(Strategy.fixed(self.game, player), Convergence())
        return self._held[key]

    def outcome(
        self, folder: Path, work: Callable[[Strategy], Sequence[float]], *, name: str, what: str, label: str
    ) -> Outcome:
        """The numbers that `work` gives for a build's strategy, or those that an earlier command kept.

        `what` must say all that decides them, but the strategy and the seed. The work runs on `shared_runner`, whose
        checkpoints lie in the build under `name`.
        """
        runner, path = self.shared_runner, folder / name
        if self.is_exact:
            solution, seed = self.solution(folder), self.contest.seeds[0]
            solved = [each.digest for each in self.setup.solve.abstract_games(self.setup.build(folder))]
            key = digest_of([solved, repr(solution.convergence), seed, what])
            with runner.working_on(path if self.setup.effort.store else None, key):
                return Outcome(list(work(solution.strategy)), [solution.convergence])
        wanted = Measurement(players=(folder,), seed=self.contest.seeds[0], iterations=self.iterations, what=what)
        if found := self.finished.find(wanted):
            runner.progress.say(f"{label}: reusing the one at {found.solves[0].iterations:,} iterations")
            return found
        return self.finished.run(
            Piece(wanted, lambda _, strategy: work(strategy), path), runner, deals=self.setup.deals
        )

    def game_value(self, folder: Path) -> float:
        """What the first seat wins when an exact solve plays itself."""
        if folder not in self._game_values:
            strategy = self.solution(folder).strategy
            self._game_values[folder] = first_seat_value(strategy, strategy, self.runner)
        return self._game_values[folder]

    @cached_property
    def _converging(self) -> Converging:
        return Converging(self.contest, self._solves, self.finished, self.shared_runner)

    @cached_property
    def matches(self) -> dict[Pair, list[Played]]:
        """Every pair's sampled matches, from its shortest solves to its longest."""
        return self._converging.play(self.contest.questions.pairs)

    @cached_property
    def iterations(self) -> int | None:
        """The length of the sampled solves, once any matches have ended. With --stored they have no one length."""
        if self.contest.questions.stored:
            return None
        if self.matches:
            return max(steps[-1].ours.iterations for steps in self.matches.values())
        return whole_batches(self._converging.caught_up(self.contest.questions.folders, self.contest.first_iterations))

    def results(self) -> Iterator[Result]:
        asked = self.contest.questions
        if not self.is_exact:  # the matches come first, since they decide how long the solves are
            for measure in sorted(asked.in_play, key=lambda measure: not measure.pairs(asked.folders)):
                yield from measure.run(self, asked.folders)
            return
        for measure in asked.in_play:
            if measure.takes_all_builds:
                yield from measure.run(self, asked.folders)
        # An opponent's strategy is held to the end. Any other build's is let go once it has been measured.
        for pair in asked.pairs:
            self.solution(pair.opponent)
        opponents = dict(self._held)
        for folder in asked.folders:
            for measure in asked.in_play:
                if not measure.takes_all_builds:
                    yield from measure.run(self, [folder])
            self._held = dict(opponents)


def results_of(
    contest: Contest, runner: Runner, shared_runner: Runner | None = None, scratch: Path | None = None
) -> Iterator[Result]:
    """Each result, as soon as it is final. With Dask's workers, `scratch` must be a temporary folder that all see."""
    may_go_on = contest.may_lengthen and contest.first_iterations < contest.most_iterations
    is_wanted_again = may_go_on or (len(contest.seeds) > 1 and contest.questions.measures_alone)
    with contextlib.ExitStack() as stack:
        if is_wanted_again and not (scratch or contest.is_exact or contest.setup.effort.store):
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="abstraction-")))
        yield from Play(contest, runner, shared_runner or runner, scratch).results()
