"""Work on sampled solves that has been run to its end, so that another command need not run it again.

Checkpoints cover one piece of work while it runs. A league is many pieces, so each one's outcome is also kept in the
evaluations.h5 of the build that it measured. It is used again for as long as the solves that it came from stand.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.players import Player
from abstraction_cli.evaluation.results_file import Outcome, ResultsFile
from abstraction_cli.games.rules import digest_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.solving.strategy import Strategy
from abstraction_cli.strategies.sampled_solves import SampledSolves
from abstraction_cli.strategies.solves import Convergence, Solution

# Part of every key. Change it only if the outcomes that are stored can no longer be trusted.
_OUTCOMES_VERSION = "0.3.0"


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """One match or best response, as all that decides its outcome."""

    players: tuple[Player, ...]  # it is kept in the folder of the first
    seed: int
    iterations: int | None  # of every solve, or None for the stored ones as they are
    what: str  # the rest, such as "10000 deals"


class Finished:
    """The outcomes that are kept in a contest's folders."""

    def __init__(self, contest: Contest, solves: SampledSolves, progress: Progress) -> None:
        self._contest = contest
        self._effort = contest.questions.effort
        self._solves = solves
        self._progress = progress
        self._kept: dict[Path, dict[str, Outcome]] = {}

    def _file(self, folder: Path) -> ResultsFile:
        return ResultsFile(self._contest.setup_of(folder).maps(folder), self._progress, force=not self._effort.reuse)

    def _key(self, measurement: Measurement) -> str:
        """Solves of one length have the same key, whether they were asked for by that length or as they are stored."""
        seed, builds = measurement.seed, [player for player in measurement.players if isinstance(player, Path)]
        players = [
            self._solves.abstract_game(player, seed).digest if isinstance(player, Path) else player
            for player in measurement.players
        ]
        lengths = [self._solves.length(build, seed, measurement.iterations) for build in builds]
        return digest_of(
            [_OUTCOMES_VERSION, players, lengths if len(set(lengths)) > 1 else lengths[0], measurement.what]
        )

    def find(self, measurement: Measurement) -> Outcome | None:
        folder = measurement.players[0]
        if not (isinstance(folder, Path) and self._effort.reuse):
            return None
        if folder not in self._kept:
            self._kept[folder] = self._file(folder).outcomes()
        if (kept := self._kept[folder].get(self._key(measurement))) is None:
            return None
        stands = all(
            self._solves.still_stands(player, measurement.seed, solve)
            for player, solve in zip(measurement.players, kept.solves, strict=True)
            if isinstance(player, Path)
        )
        return kept if stands else None

    def run(
        self, measurement: Measurement, work: Callable[..., Sequence[float]], runner: Runner, *, path: Path, deals: int
    ) -> Outcome:
        """Call `work` with each player's strategy, and keep its numbers. Its checkpoints take the name of `path`.

        A solve that has to be run measures its progress over `deals` deals.
        """
        seed, iterations, store = measurement.seed, measurement.iterations, self._effort.store
        solutions = [
            self._solves.solution(player, seed=seed, iterations=iterations, deals=deals)
            if isinstance(player, Path)
            else Solution(Strategy.fixed(self._contest.game, player), Convergence())
            for player in measurement.players
        ]
        key, solves = self._key(measurement), [each.convergence for each in solutions]
        with runner.working_on(path if store else None, digest_of([key, repr(solves)])):
            outcome = Outcome(list(work(*(each.strategy for each in solutions))), solves)
            if store:
                self._file(path.parent).keep_outcome(key, outcome)
        return outcome
