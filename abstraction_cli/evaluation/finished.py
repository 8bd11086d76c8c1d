"""Work on sampled solves that has been run to its end, so that another command need not run it again.

Checkpoints cover one piece of work while it runs. A league is many pieces, so each one's outcome is also kept in the
evaluations.h5 of the build that it measured. It is used again for as long as the solves that it came from stand.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from abstraction_cli.evaluation.contest import Contest
from abstraction_cli.evaluation.players import Contestant
from abstraction_cli.evaluation.results_file import Outcome, ResultsFile
from abstraction_cli.games.rules import Game, digest_of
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

    players: tuple[Contestant, ...]  # it is kept in the folder of the first
    seed: int
    iterations: int | None  # of every solve, or None for the stored ones as they are
    what: str  # the rest, such as "10000 deals"

    @property
    def builds(self) -> list[Path]:
        return [player for player in self.players if isinstance(player, Path)]


@dataclass(frozen=True)
class Piece:
    """A measurement, and how to make it."""

    measurement: Measurement
    work: Callable[..., Sequence[float]]  # is given a runner, and then each player's strategy
    path: Path  # in the first player's folder; its checkpoints take this name


def _fixed(game: Game, name: str, _: Runner) -> Solution:
    return Solution(Strategy.fixed(game, name), Convergence())


def _measure(
    work: Callable[..., Sequence[float]],
    players: Sequence[Callable[[Runner], Solution]],
    path: Path | None,
    key: str,
    runner: Runner,
) -> Outcome:
    solutions = [solution(runner) for solution in players]
    solves = [each.convergence for each in solutions]
    with runner.working_on(path, digest_of([key, repr(solves)])):
        return Outcome(list(work(runner, *(each.strategy for each in solutions))), solves)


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
        seed = measurement.seed
        players = [
            self._solves.abstract_game(player, seed).digest if isinstance(player, Path) else player
            for player in measurement.players
        ]
        lengths = [self._solves.length(build, seed, measurement.iterations) for build in measurement.builds]
        parts = [_OUTCOMES_VERSION, players, lengths if len(set(lengths)) > 1 else lengths[0], measurement.what]
        # The same iterations of an earlier release's solver are another strategy. Its outcomes keep the keys it gave.
        earlier = [
            self._solves.is_of_earlier_release(build, seed, n)
            for build, n in zip(measurement.builds, lengths, strict=True)
        ]
        return digest_of(parts if all(earlier) else [*parts, seed, earlier])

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

    def _keep(self, piece: Piece, outcome: Outcome) -> Outcome:
        if self._effort.store:
            self._file(piece.path.parent).keep_outcome(self._key(piece.measurement), outcome)
        return outcome

    def _job(
        self, piece: Piece, sources: Mapping[Contestant, Callable[[Runner], Solution]]
    ) -> Callable[[Runner], Outcome]:
        """`sources` gives the solutions of the piece's builds."""
        game, path = self._contest.setup_of(piece.path.parent).game, piece.path if self._effort.store else None
        players = [sources.get(each) or partial(_fixed, game, str(each)) for each in piece.measurement.players]
        return partial(_measure, piece.work, players, path, self._key(piece.measurement))

    def run(self, piece: Piece, runner: Runner, *, deals: int) -> Outcome:
        """Do a piece in this process, and keep its outcome. `deals` measure the progress of a solve that it needs."""
        wanted = piece.measurement

        def held(folder: Path, _: Runner) -> Solution:
            return self._solves.solution(folder, seed=wanted.seed, iterations=wanted.iterations, deals=deals)

        return self._keep(piece, self._job(piece, {each: partial(held, each) for each in wanted.builds})(runner))

    def run_on_workers(self, pieces: Sequence[Piece], runner: Runner, *, deals: int) -> Iterator[Outcome]:
        """As `run`, for pieces of one length of solve: first all their solves side by side, and then the pieces."""
        wanted = [piece.measurement for piece in pieces]
        if wanted and (iterations := wanted[0].iterations):
            solves = [(folder, each.seed) for each in wanted for folder in each.builds]
            self._solves.solve_on_workers(solves, iterations=iterations, deals=deals)
        jobs = []
        for piece, each in zip(pieces, wanted, strict=True):
            order = partial(self._solves.order, seed=each.seed, iterations=each.iterations, deals=deals)
            anywhere = replace(piece, path=piece.path.absolute())  # a worker has another working directory
            jobs.append(self._job(anywhere, {folder: order(folder).solution for folder in each.builds}))
        for piece, outcome in zip(pieces, runner.jobs(jobs, "matches"), strict=True):
            yield self._keep(piece, outcome)
