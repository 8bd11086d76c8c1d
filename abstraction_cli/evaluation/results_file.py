"""evaluations.h5: the latest answer to each question that `evaluate` was asked about a build, kept for the report.

The file holds the results as JSON lines, and a digest of the maps that they are about. Once the maps change, the
results are ignored. A line also has the digests of any opponents, and is ignored once one of those builds changes.
A line that this release cannot read is kept as it is.
"""

import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from abstraction_cli.errors import DamagedFile, InputError, RunError
from abstraction_cli.evaluation.players import NAMED_OPPONENTS
from abstraction_cli.evaluation.results import Result, from_json, to_json
from abstraction_cli.features.files import game_attributes
from abstraction_cli.games.rules import digest_of
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.locks import locked
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.records import Record
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import write_file
from abstraction_cli.strategies.solves import Convergence

RESULTS_FILE = "evaluations.h5"
RESULTS_FORMAT = "abstraction-evaluations"
FORMAT_VERSION = 1
_LOCK_FILE = ".abstraction-evaluations.lock"
# The first release fails on any line of /records that it does not know, so newer kinds of result have their own.
_DATASETS = ("records", "more_records", "finished")
_WHO_KEYS = ("measure", "opponent", "opponent_folder", "opponent_folders")
_MOST_OUTCOMES = 2000  # the latest are kept

_Lines = dict[str, list[Record]]  # by dataset


@dataclass(frozen=True)
class Outcome:
    """What the module `finished` keeps."""

    numbers: list[float]
    solves: list[Convergence]  # of each player


def _digest(maps: MapFolder) -> str:
    return digest_of([maps.game.to_table(), [each.digest for each in maps.maps.values()]])


def read_results(path: Path) -> tuple[str, _Lines]:
    """The digest of the build that the file is about, and what it holds."""
    file = StoredFile(path, RESULTS_FORMAT, FORMAT_VERSION, remedy="evaluate the build again")
    lines: _Lines = {}
    for name in _DATASETS:
        text = file.read(name, "u", (None,)).tobytes() if name in file or name == "records" else b""
        try:
            lines[name] = [dict(json.loads(line)) for line in text.splitlines()]
        except (ValueError, TypeError, RecursionError):
            raise file.damaged(f"/{name} is not JSON lines") from None
    return file.attribute("digest", str), lines


def _opponent_digest(folder: str) -> str | None:
    try:
        return _digest(MapFolder(Path(folder)))
    except InputError:
        return None


def opponents_of(line: Record) -> dict[str, str | None]:
    """The real path of each build that a stored result played, and the digest that it had."""
    if "opponent_folder" in line:
        return {line["opponent_folder"]: line.get("opponent_digest")}
    return dict(zip(line.get("opponent_folders", ()), line.get("opponent_digests", ()), strict=False))


def _is_current(line: Record) -> bool:
    """Whether no opponent has been built again. An opponent that has gone leaves the result standing."""
    return all(_opponent_digest(folder) in (None, digest) for folder, digest in opponents_of(line).items())


def _lines(maps: MapFolder) -> _Lines:
    path = maps.folder / RESULTS_FILE
    digest, lines = read_results(path) if os.path.exists(path) else ("", {})
    return lines if digest == _digest(maps) else {name: [] for name in _DATASETS}


def stored_results(maps: MapFolder) -> list[Record]:
    """The stored lines that are about these maps, and about their opponents' current maps."""
    lines = _lines(maps)
    return list(filter(_is_current, lines["records"] + lines["more_records"]))


def _as_stored(result: Result) -> Record:
    line = {key: value for key, value in to_json(result).items() if not key.startswith(result.unstored)}
    del line["build"]
    if "opponent" in line and line["opponent"] not in NAMED_OPPONENTS:
        folder = os.path.realpath(line["opponent"])
        line |= {"opponent_folder": folder, "opponent_digest": _opponent_digest(folder)}
    if "opponents" in line:
        folders = sorted(map(os.path.realpath, line["opponents"]))
        line |= {"opponent_folders": folders, "opponent_digests": [_opponent_digest(each) for each in folders]}
    return line


@dataclass(frozen=True)
class ResultsFile:
    """Adds to a build's file. `force` replaces a better answer, or a damaged file.

    `maps` must have been opened before the measuring, so that a rebuild in the meantime is noticed and nothing is kept.
    """

    maps: MapFolder
    progress: Progress
    force: bool = False

    def outcomes(self) -> dict[str, Outcome]:
        """A file that cannot be read has nothing to reuse. Its fault is reported when a result is to be kept in it."""
        try:
            lines = _lines(self.maps)["finished"]
        except InputError:
            return {}
        return {each["key"]: Outcome(each["numbers"], [Convergence(**one) for one in each["solves"]]) for each in lines}

    def keep_outcome(self, key: str, outcome: Outcome) -> None:
        new = {"key": key, **asdict(outcome)}
        self._update("finished", lambda lines: [*(each for each in lines if each["key"] != key), new][-_MOST_OUTCOMES:])

    def keep(self, result: Result) -> None:
        """Keep a result as the answer to its question."""
        new = _as_stored(result)

        def is_same_question(line: Record) -> bool:
            return all(line.get(key) == new.get(key) for key in (*_WHO_KEYS, *result.question))

        def better(line: Record) -> Record:
            if self.force:
                return new
            if [line.get(key, 0) for key in result.effort] > [new.get(key, 0) for key in result.effort]:
                return line
            return _as_stored(result.following(from_json(type(result), line, build=result.build, game=result.game)))

        def change(lines: list[Record]) -> list[Record]:
            lines = list(filter(_is_current, lines))
            if not any(map(is_same_question, lines)):
                return [*lines, new]
            return [better(line) if is_same_question(line) else line for line in lines]

        self._update("records" if result.is_in_first_release else "more_records", change)

    def _update(self, name: str, change: Callable[[list[Record]], list[Record]]) -> None:
        """Change a dataset under the file's lock. A failure does not stop the run, whose results are still printed."""
        maps = self.maps
        try:
            with locked(maps.folder / _LOCK_FILE, wait=True, progress=self.progress):
                if not all(each.file.is_in_place for each in maps.maps.values()):
                    self.progress.warn(f"notice: the result is not kept, as {maps.folder} has been built again")
                    return
                try:
                    lines = _lines(maps)
                except DamagedFile:
                    if not self.force:
                        raise
                    lines = {name: [] for name in _DATASETS}
                if (changed := change(lines[name])) != lines[name]:
                    self._write(lines | {name: changed})
        except (InputError, RunError) as error:
            self.progress.not_kept("the result", maps.folder, error)

    def _write(self, lines: _Lines) -> None:
        attributes = {
            "format": RESULTS_FORMAT,
            "format_version": FORMAT_VERSION,
            **game_attributes(self.maps.game),
            "digest": _digest(self.maps),
        }
        datasets = {
            name: np.frombuffer("".join(json.dumps(line) + "\n" for line in some).encode(), np.uint8)
            for name, some in lines.items()
            if some or name == "records"
        }
        write_file(self.maps.folder / RESULTS_FILE, lambda: attributes, datasets)
