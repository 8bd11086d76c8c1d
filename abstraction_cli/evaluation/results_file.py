"""evaluations.h5: the latest answer to each question that `evaluate` was asked about a build, kept for the report.

The file holds the records as JSON lines, and a digest of the maps that they are about. Once the maps change, the
records are ignored. A match's record also has its opponent's digest, and is ignored once that build changes.

Readers of format version 1 may take any line of /records for a round, an exact exploitability or a match. So the other
records are in /more_records. /finished holds what the module `finished` keeps.
"""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from abstraction_cli.errors import InputError, RunError
from abstraction_cli.evaluation.players import NAMED_OPPONENTS
from abstraction_cli.features.files import game_attributes
from abstraction_cli.games.rules import digest_of
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.locks import locked
from abstraction_cli.runtime.progress import Progress
from abstraction_cli.runtime.records import Record
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import write_file
from abstraction_cli.strategies.solves import MONTE_CARLO

RESULTS_FILE = "evaluations.h5"
RESULTS_FORMAT = "abstraction-evaluations"
FORMAT_VERSION = 1
_LOCK_FILE = ".abstraction-evaluations.lock"
# Two records that agree in these answer the same question, and only one of them is kept.
# An estimate from some flops has `leans`, so it is kept beside a whole best response's figure and never replaces it.
_QUESTION_KEYS = (
    "measure", "round", "opponent", "opponent_folder", "opponent_folders", "solver", "asymmetric", "leans",
)  # fmt: skip
# These depend on the name of the build's folder, on the machine, or on a build that the record does not follow.
_UNSTORED_KEYS = (
    "build", "next_command", "needed_seconds",
    "baseline", "difference", "difference_milli", "difference_margin", "difference_margin_milli",
)  # fmt: skip
_EFFORT_KEYS = ("iterations", "flops", "seeds")
_MOST_FINISHED = 2000  # the latest are kept


@dataclass
class Contents:
    records: list[Record] = field(default_factory=list)
    finished: list[Record] = field(default_factory=list)


def _digest(maps: MapFolder) -> str:
    return digest_of([maps.game.to_table(), [each.digest for each in maps.maps.values()]])


def _question(record: Record) -> str:
    return json.dumps([record.get(key) for key in _QUESTION_KEYS])


def _read_lines(file: StoredFile, name: str) -> list[Record]:
    lines = file.read(name, "u", (None,)).tobytes().splitlines()
    try:
        return [dict(json.loads(line)) for line in lines]
    except (ValueError, TypeError, RecursionError):
        raise file.damaged(f"/{name} is not JSON lines") from None


def read_results(path: Path) -> tuple[str, Contents]:
    """The digest of the build that the file is about, and what it holds."""
    file = StoredFile(path, RESULTS_FORMAT, FORMAT_VERSION, remedy="evaluate the build again")
    more, finished = (_read_lines(file, name) if name in file else [] for name in ("more_records", "finished"))
    return file.attribute("digest", str), Contents(_read_lines(file, "records") + more, finished)


def _opponent_digest(folder: str) -> str | None:
    try:
        return _digest(MapFolder(Path(folder)))
    except InputError:
        return None


def _is_outdated(record: Record) -> bool:
    """Whether an opponent of the record has been built again. An opponent that has gone leaves the result standing."""
    opponents = dict(zip(record.get("opponent_folders", ()), record.get("opponent_digests", ()), strict=False))
    if "opponent_folder" in record:
        opponents[record["opponent_folder"]] = record.get("opponent_digest")
    return any(_opponent_digest(folder) not in (None, digest) for folder, digest in opponents.items())


def _contents(maps: MapFolder) -> Contents:
    path = maps.folder / RESULTS_FILE
    if not os.path.exists(path):
        return Contents()
    digest, contents = read_results(path)
    return contents if digest == _digest(maps) else Contents()


def stored_results(maps: MapFolder) -> list[Record]:
    """The stored records that are about these maps, and about their opponents' current maps."""
    return [record for record in _contents(maps).records if not _is_outdated(record)]


def read_finished(maps: MapFolder) -> list[Record]:
    """A file that cannot be read has nothing to reuse. Its fault is reported when a result is to be kept in it."""
    try:
        return _contents(maps).finished
    except InputError:
        return []


def _dataset_of(record: Record) -> str:
    is_exact_response = record["measure"] == "exploitability" and record["solver"] != MONTE_CARLO
    return "records" if is_exact_response or record["measure"] in ("buckets", "match") else "more_records"


def _write(maps: MapFolder, contents: Contents) -> None:
    attributes = {
        "format": RESULTS_FORMAT,
        "format_version": FORMAT_VERSION,
        **game_attributes(maps.game),
        "digest": _digest(maps),
    }
    lines: dict[str, list[Record]] = {"records": [], "more_records": [], "finished": contents.finished}
    for record in contents.records:
        lines[_dataset_of(record)].append(record)
    datasets = {
        name: np.frombuffer("".join(json.dumps(line) + "\n" for line in some).encode(), np.uint8)
        for name, some in lines.items()
        if some or name == "records"
    }
    write_file(maps.folder / RESULTS_FILE, lambda: attributes, datasets)


def _update(maps: MapFolder, change: Callable[[Contents], Contents], progress: Progress) -> None:
    """Change the file under its lock. A failure does not stop the run, whose results are still worth printing.

    `maps` must have been opened before the measuring, so that a rebuild in the meantime is noticed and nothing is kept.
    """
    try:
        with locked(maps.folder / _LOCK_FILE, wait=True, progress=progress):
            if all(each.file.is_in_place for each in maps.maps.values()):
                before = _contents(maps)
                if (after := change(before)) != before:
                    _write(maps, after)
    except (InputError, RunError) as error:
        progress.not_kept("the result", maps.folder, error)


def store_finished(maps: MapFolder, outcome: Record, progress: Progress) -> None:
    """Keep an outcome under its `key`."""

    def change(contents: Contents) -> Contents:
        others = [each for each in contents.finished if each["key"] != outcome["key"]]
        return Contents(contents.records, [*others, outcome][-_MOST_FINISHED:])

    _update(maps, change, progress)


def _as_stored(record: Record) -> Record:
    record = {key: value for key, value in record.items() if key not in _UNSTORED_KEYS}
    if "opponent" in record and record["opponent"] not in NAMED_OPPONENTS:
        folder = os.path.realpath(record["opponent"])
        record |= {"opponent_folder": folder, "opponent_digest": _opponent_digest(folder)}
    if "opponents" in record:
        folders = sorted(map(os.path.realpath, record["opponents"]))
        record |= {"opponent_folders": folders, "opponent_digests": [_opponent_digest(each) for each in folders]}
    return record


def _better_answer(earlier: Record, record: Record) -> Record:
    """The longer solve's, and of equals the one from more flops or seeds.

    A match keeps the earlier one's steps that lead up to its own, if they are of its seeds.
    """
    if [earlier.get(key, 0) for key in _EFFORT_KEYS] > [record.get(key, 0) for key in _EFFORT_KEYS]:
        return earlier
    if "steps" in earlier and all(earlier.get(key) == record.get(key) for key in ("seed", "seeds")):
        shorter = [step for step in earlier["steps"] if step["iterations"] < record["steps"][0]["iterations"]]
        return record | {"steps": shorter + record["steps"]}
    return record


def store_result(maps: MapFolder, record: Record, progress: Progress, *, force: bool) -> None:
    """Keep a record as the answer to its question. Only by force does it replace a better answer."""
    record = _as_stored(record)

    def change(contents: Contents) -> Contents:
        answers = {_question(each): each for each in contents.records if not _is_outdated(each)}
        question = _question(record)
        answers[question] = record if force else _better_answer(answers.get(question, {}), record)
        return Contents(list(answers.values()), contents.finished)

    _update(maps, change, progress)
