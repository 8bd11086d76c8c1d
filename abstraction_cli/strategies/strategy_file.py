"""A solver's state as a file in a build's folder. docs/file-format.md gives its layout.

The file holds the average strategy, and also all that the solver needs to go on, such as the regrets. So a solve can
be continued later, and ends with the same bytes as an unbroken one.
"""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from abstraction_cli.betting.tree import sequence_text, sequence_text_size
from abstraction_cli.errors import DamagedFile, RunError
from abstraction_cli.features.files import game_attributes, stored_game
from abstraction_cli.games.rules import Game
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.maps.bucket_map import LEVELS_VERSION
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.solving.layout import Layout
from abstraction_cli.solving.solvers import solvers_by_name
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import Dataset, Stream, write_file
from abstraction_cli.strategies.solves import AbstractGame, Convergence, Effort, solve_of_file

STRATEGY_FORMAT = "abstraction-strategy"
# A file has the oldest version that can hold it. A sampled solve of version 1 has 64-bit floats in both its tables.
EXACT_VERSION, SAMPLED_VERSION = 1, 2


def _version(solved: AbstractGame) -> int:
    if any(each.levels for each in solved.abstractions[0]):
        return LEVELS_VERSION
    return SAMPLED_VERSION if solvers_by_name()[solved.solver].is_sampled else EXACT_VERSION


def open_strategy_file(path: Path) -> StoredFile:
    """Reads the attributes, and none of the tables."""
    solve = solve_of_file(path.name)
    remedy = f"solve again with: {solve.command(path.parent)}" if solve else "solve again"
    return StoredFile(path, STRATEGY_FORMAT, LEVELS_VERSION, remedy=remedy)


def why_stale(file: StoredFile, game: Game | None, buckets: Sequence[str]) -> str:
    """Why a file is of no use to a build with these rules and these sha256s of its buckets, or nothing if it is."""
    if stored_game(file) != game:
        return "it is of other rules"
    return "" if file.attribute("buckets", str) in ("", " ".join(buckets)) else "it is of other buckets"


def stored_convergence(file: StoredFile) -> Convergence:
    iterations = file.attribute("iterations", int)
    solver = solvers_by_name().get(file.attribute("solver", str))
    if not (solver and solver.is_sampled):
        return Convergence(iterations=iterations, gap=file.attribute("gap", float))
    return Convergence(
        iterations=iterations,
        earlier_iterations=file.attribute("earlier_iterations", int),
        progress=file.attribute("progress", float),
        progress_margin=file.attribute("progress_margin", float),
    )


def dataset_name(game: Game, seat: int, round_: int, kind: str) -> str:
    return f"seat{seat + 1}_{game.round_names[round_]}_{kind}"


def read_table(file: StoredFile, solved: AbstractGame, seat: int, round_: int, *, kind: str = "average") -> Array:
    """One array of its Layout, mapped from the file. Its checksum is checked the first time it is read."""
    shape = Layout(solved.game, seat, round_, solved.abstractions[seat][round_]).shape
    return file.read(dataset_name(solved.game, seat, round_, kind), "f", shape)


class StrategyFile:
    """A solver's dealings with the file of one abstract game: what is there to go on from, and writing the result."""

    def __init__(self, solved: AbstractGame, effort: Effort) -> None:
        self.solved = solved
        self._effort = effort
        self._path = effort.scratch / f"{solved.digest}.h5" if effort.scratch else solved.path
        self._stored = self._open_if_reusable()
        self.iterations = self._stored.attribute("iterations", int) if self._stored else 0

    def _open_if_reusable(self) -> StoredFile | None:
        """The file is opened even if it is only to be replaced, so that someone else's file is never overwritten."""
        effort = self._effort
        if effort.scratch and self._path.exists():
            return open_strategy_file(self._path)
        if not (self.solved.path.exists() and (effort.reuse or effort.store)):
            return None
        try:
            found = open_strategy_file(self.solved.path)
        except DamagedFile:
            if effort.reuse:
                raise
            return None
        return found if effort.reuse and found.attribute("digest", str) == self.solved.digest else None

    @property
    def stored(self) -> StoredFile:
        """The stored solve, which the caller has found to be usable."""
        assert self._stored
        return self._stored

    @property
    def is_of_earlier_release(self) -> bool:
        """Whether there is a usable solve, and it is by a sampled solver that has since been replaced."""
        return bool(self.iterations) and self.stored.attribute("format_version", int) < _version(self.solved)

    def iterations_to_reach(self, asked: int, progress: Progress) -> int:
        """A solve that is shorter than the stored one is not kept, so it is run only if its result will be measured."""
        if not (self._effort.for_the_file and self.iterations > asked):
            return asked
        progress.say(
            f"notice: {self.solved.path} has over {asked:,} iterations; --force replaces it with a shorter solve"
        )
        return self.iterations

    def is_usable(self, wanted: int) -> bool:
        """Whether a solve of that many iterations can end at the stored one, or go on from it."""
        return self._stored is not None and self.iterations <= wanted

    def read(self, kind: str, seat: int) -> list[Array]:
        """A seat's table of one kind, such as `average`, for each round."""
        return [read_table(self.stored, self.solved, seat, round_, kind=kind) for round_ in self.solved.game.rounds]

    def say_reused(self, progress: Progress) -> None:
        progress.say(f"{self.solved.path}: reusing {self.iterations:,} iterations")

    def solving(self, runner: Runner) -> AbstractContextManager[None]:
        """The context to iterate in. It frees the memory of the stored solve, and keeps checkpoints beside the file."""
        self._stored = None
        return runner.working_on(self.solved.path if self._effort.store else None, self.solved.digest)

    def should_store(self, iterations: int) -> bool:
        """Whether a solve of that length is to be written. A shorter one never replaces a longer one."""
        return (self._effort.store or bool(self._effort.scratch)) and iterations > self.iterations

    def write(
        self,
        tables: Mapping[str, Sequence[Sequence[Dataset]]],
        results: Mapping[str, object],
        progress: Progress,
        extras: Mapping[str, Dataset] | None = None,
    ) -> None:
        """Write tables[kind][seat][round] and any other datasets, with `results` as attributes.

        `evaluate` can give its answer without the file, so for it a failure does not stop the work.
        """
        solved, game = self.solved, self.solved.game
        datasets = dict(extras or {})
        for seat in range(len(solved.abstractions)):
            for round_ in game.rounds:
                for kind, seats in tables.items():
                    datasets[dataset_name(game, seat, round_, kind)] = seats[seat][round_]
                text = (np.frombuffer(block, np.uint8) for block in sequence_text(game, seat, round_))
                size = sequence_text_size(game, seat, round_)
                datasets[dataset_name(game, seat, round_, "actions")] = Stream(size, np.dtype(np.uint8), text)
        attributes = {
            "format": STRATEGY_FORMAT,
            "format_version": _version(solved),
            **game_attributes(game),
            "solver": solved.solver,
            "digest": solved.digest,
            "buckets": " ".join(solved.buckets),
            **results,
        }
        try:
            write_file(self._path, lambda: attributes, datasets)
        except RunError as error:
            if self._effort.for_the_file:
                raise
            if self._effort.store:
                progress.not_kept("the strategy", self._path.parent, error)
            else:
                progress.warn(f"notice: the solve will have to start again: {error}")
