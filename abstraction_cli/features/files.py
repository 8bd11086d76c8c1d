"""Writes and reads the feature files of a build's folder. docs/file-format.md gives their layout.

index.h5 has the number of hands in each class of every round. histograms-ROUND.h5 has one round's wins, ties and equity
histograms. Their contents follow from the game's cards and the numbers of bins and opponents alone. So a file carries a
digest of just those, and it is current if that matches.
"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from abstraction_cli.errors import DamagedFile, InputError
from abstraction_cli.features import enumeration
from abstraction_cli.features.board_layout import layout_of
from abstraction_cli.features.enumeration import Histograms, scores_of
from abstraction_cli.features.pot_shares import MAX_OPPONENTS, last_round_shares, scored_game
from abstraction_cli.games.deck import canonical_boards
from abstraction_cli.games.game_file import game_of_table
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.games.rules import ROUND_NAMES, Game, digest_of
from abstraction_cli.games.table_index import has_merged_suits
from abstraction_cli.kernels.arrays import F64, I64, U8, Array, Ints, narrowest
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import Dataset, Stream, whole_array, write_file

INDEX_FORMAT = "abstraction-index"
HISTOGRAMS_FORMAT = "abstraction-histograms"
MERGED_VERSION = 2  # the format version of the files that follow the merged index; all others have version 1
INDEX_FILE = "index.h5"
DEFAULT_BINS = 50
MAX_BINS = 1000
_BLOCK_CLASSES = 1 << 22
_MOST_KEPT_BYTES = 1 << 26
_MAX_MULTIPLICITY = 24  # the ways to rename four suits


def histograms_file(round_name: str) -> str:
    return f"histograms-{round_name}.h5"


FEATURE_FILES = (INDEX_FILE, *map(histograms_file, ROUND_NAMES))


def stored_game(file: StoredFile) -> Game:
    rules = file.json_attribute("rules")
    try:
        return game_of_table(rules)
    except InputError as error:
        raise file.damaged(f"its rules are not valid ({error})") from None


def opponents_attribute(opponents: int) -> dict[str, object]:
    """Heads-up files have none."""
    return {"opponents": opponents} if opponents > 1 else {}


def stored_opponents(file: StoredFile) -> int:
    opponents = file.attribute("opponents", int) if file.has_attribute("opponents") else 1
    if not 1 <= opponents <= MAX_OPPONENTS:
        raise file.damaged("its opponents are out of range")
    return opponents


def check_version(file: StoredFile, expected: int) -> None:
    """Refuse a file whose version is not the one that its game and round call for, since its index would be misread."""
    if (version := file.attribute("format_version", int)) != expected:
        raise InputError(
            f"{file.path} has format version {version}, and this release reads such a file only in version {expected}"
        )


def open_features(path: Path) -> StoredFile:
    """Open either kind of feature file, and check that its format is the one that its name promises."""
    file = StoredFile(path, INDEX_FORMAT if path.name == INDEX_FILE else HISTOGRAMS_FORMAT, MERGED_VERSION)
    check_version(file, MERGED_VERSION if has_merged_suits(stored_game(file)) else 1)
    return file


def game_attributes(game: Game) -> dict[str, object]:
    """The attributes by which every stored file says which game it is for."""
    return {"game": game.name, "rules": json.dumps(game.to_table())}


class RoundFeatures(NamedTuple):
    """Looks up the features of any classes of one round, from any thread."""

    equities: Callable[[I64], F64]  # in an array of the same shape
    histograms: Callable[[I64], Ints]  # [classes, bins]: counts of final boards; not for the last round


class Features:
    """The features of one game in one folder, or with no folder in memory.

    Where a method takes `round_: int | None`, a round means its histograms file, and None means the index file.
    `shared` says that other builds use the same folder of features. With several `opponents`, equities are shares of
    the pot, and `scored` is the game whose `showdowns` they are out of.
    """

    format_version = 1

    def __init__(self, folder: Path | None, game: Game, bins: int, *, opponents: int = 1, shared: bool = False) -> None:
        self._folder, self.game, self.bins, self.opponents = folder, game, bins, opponents
        self.scored = scored_game(game, opponents)
        self._shared = shared
        self.in_memory: dict[str, dict[str, Array]] = {}  # with no folder: each file's datasets, by its digest
        self._last_round: Ints | None = None  # kept from its own stage for that of the round before
        # The (file name, dataset, checksum) of whatever this run has written or read through, and so can trust.
        self._checked: set[tuple[str, str, int]] = set()

    def file_name(self, round_: int | None) -> str:
        return INDEX_FILE if round_ is None else histograms_file(self.game.round_names[round_])

    def path(self, round_: int | None) -> Path:
        assert self._folder is not None
        return self._folder / self.file_name(round_)

    def stored_round(self, round_: int) -> int:
        """The round whose file has this one's features."""
        return round_

    def made_from(self, round_: int | None) -> tuple[int | None, ...]:
        """The files that must be there before this one is written."""
        return () if round_ is None else (None,) if round_ == self.game.last_round else (None, round_ + 1)

    def digest(self, round_: int | None) -> str:
        """The digest that a current file has. The index and the last round have no bins, so theirs leave those out."""
        bins = None if round_ in (None, self.game.last_round) else self.bins
        opponents = [self.opponents] if self.opponents > 1 and round_ is not None else []
        return digest_of([self.game.cards_digest, round_, bins, *opponents])

    def is_current(self, round_: int | None) -> bool:
        """Whether the file is there, opens, and was made for these cards and bins.

        In a shared folder, a file for other cards or bins may be in use by another build. That is an error, since
        making it again would break that build.
        """
        path = self.path(round_)
        try:
            digest = open_features(path).attribute("digest", str) if path.exists() else None
        except DamagedFile:
            return False
        if self._shared and digest not in (None, self.digest(round_)):
            raise InputError(
                f"another build has made {path} for other cards, bins or opponents. Give each their own folder"
            )
        return digest == self.digest(round_)

    def _read(self, round_: int | None, name: str, *, shape: tuple[int | None, ...], below: int) -> Array:
        """Map a dataset of unsigned numbers into memory. None in the shape allows any length.

        The kernels check no bounds. So the first use of a dataset reads it all, to check its checksum and that every
        value is below the given bound.
        """
        if self._folder is None:
            return self.in_memory[self.digest(round_)][name]
        file = open_features(self.path(round_))
        if file.attribute("digest", str) != self.digest(round_):
            raise file.damaged("it was replaced while this run was using it")
        array = file.mapped(name, "u", shape)
        identity = (file.path.name, name, file.checksum(name))
        if identity not in self._checked:
            file.read(name, "u", shape, below)
            self._checked.add(identity)
        return array

    def _write(self, round_: int | None, attributes: dict[str, object], datasets: Mapping[str, Dataset]) -> None:
        if self._folder is None:
            self.in_memory[self.digest(round_)] = {name: whole_array(each) for name, each in datasets.items()}
            return
        common = {"format_version": self.format_version, **game_attributes(self.game), "digest": self.digest(round_)}
        checksums = write_file(self.path(round_), lambda: attributes | common, datasets)
        self._checked.update((self.file_name(round_), name, checksum) for name, checksum in checksums.items())

    def multiplicities(self, round_: int) -> U8:
        """The number of hands in each class of a round."""
        name = f"{self.game.round_names[round_]}_multiplicities"
        classes = round_indexer(self.game, round_).size
        return self._read(None, name, shape=(classes,), below=_MAX_MULTIPLICITY + 1).astype(np.uint8, copy=False)

    def outcomes(self, round_: int) -> Ints:
        """The wins and ties of each class of a round, as [classes, 2]."""
        classes = round_indexer(self.game, round_).size
        total = self.scored.showdowns(round_)
        outcomes = self._read(round_, "outcomes", shape=(classes, 2), below=total + 1)
        return outcomes.astype(np.uint16 if round_ == self.game.last_round else narrowest(total), copy=False)

    def histograms(self, round_: int) -> Histograms:
        """A round's equity histograms. The last round has none, because a hand there has just one equity."""
        classes = round_indexer(self.game, round_).size
        counts = self._read(round_, "histograms", shape=(None, self.bins), below=self.game.final_boards(round_) + 1)
        weights = self._read(round_, "histogram_weights", shape=(len(counts),), below=1 << 40)
        rows = self._read(round_, "histogram_rows", shape=(classes,), below=len(counts))
        return Histograms(counts, weights.astype(np.int64), rows.astype(np.uint32, copy=False))

    def of_round(self, round_: int, runner: Runner) -> RoundFeatures:
        """A round's features, for code that works on every game. They are checked here, and not by each thread."""
        outcomes, top = self.outcomes(round_), 2 * self.scored.showdowns(round_)
        stored = self.histograms(round_) if round_ < self.game.last_round else None

        def equities(classes: I64) -> F64:
            scores: F64 = scores_of(self.scored, round_, outcomes[classes.ravel()]).astype(np.float64)
            return scores.reshape(classes.shape) / top

        def histograms(classes: I64) -> Ints:
            assert stored
            return stored.counts[stored.row_of_class[classes]]

        return RoundFeatures(equities, histograms)

    def check(self, round_: int | None) -> None:
        """Read all that a build would read from a file, and raise DamagedFile if any of it is wrong."""
        if round_ is None:
            for each in self.game.rounds:
                self.multiplicities(each)
        else:
            self.outcomes(round_)
        if round_ is not None and round_ < self.game.last_round:
            self.histograms(round_)

    def write(self, round_: int | None, runner: Runner) -> None:
        """Work out and write a file, once those that it is `made_from` are there."""
        if round_ is None:
            self.write_index(runner)
        else:
            self.write_histograms(round_, runner)

    def write_index(self, runner: Runner) -> None:
        """Write index.h5: each round's canonical boards, and the sizes of its classes."""
        game = self.game
        datasets: dict[str, Dataset] = {}
        for round_, name in enumerate(game.round_names):
            indexer = round_indexer(game, round_)
            datasets[f"{name}_boards"], datasets[f"{name}_board_multiplicities"] = canonical_boards(game, round_)
            blocks = runner.map(indexer.multiplicities, indexer.size, _BLOCK_CLASSES, f"{name}: multiplicities")
            datasets[f"{name}_multiplicities"] = Stream(indexer.size, np.dtype(np.uint8), blocks)
        datasets["sizes"] = np.array([round_indexer(game, round_).size for round_ in game.rounds], np.uint64)
        ordered = [indexer_of(game, game.ordered_groups(round_)).size for round_ in game.rounds]
        datasets["ordered_sizes"] = np.array(ordered, np.uint64)
        self._write(None, {"format": INDEX_FORMAT}, datasets)

    def _take_last_round(self, runner: Runner) -> Ints:
        """The last round's outcomes by entry of its merged layout. They are read only if this run did not keep them."""
        kept, self._last_round, last = self._last_round, None, self.game.last_round
        return layout_of(self.game, last, merged=True).by_entry(self.outcomes(last), runner) if kept is None else kept

    def write_histograms(self, round_: int, runner: Runner) -> None:
        """Work out and write a round's file."""
        game = self.game
        attributes: dict[str, object] = {
            "format": HISTOGRAMS_FORMAT,
            "round": game.round_names[round_],
            "groups": np.array(game.groups(round_)),
            "total": self.scored.showdowns(round_),
            **opponents_attribute(self.opponents),
        }
        if round_ == game.last_round:
            if self.opponents == 1:
                by_entry = enumeration.last_round_by_entry(game, runner)
            else:
                by_entry = last_round_shares(game, self.opponents, runner)
            blocks = enumeration.in_class_order(game, by_entry, runner)
            streamed = Stream(round_indexer(game, round_).size, np.dtype(np.uint16), blocks, row_shape=(2,))
            self._write(round_, attributes, {"outcomes": streamed})
            self._last_round = by_entry if by_entry.nbytes <= _MOST_KEPT_BYTES else None
            return
        multiplicities = self.multiplicities(round_)
        if round_ + 1 == game.last_round:
            outcomes, histograms = enumeration.sum_last_round(
                self.scored, self._take_last_round(runner), bins=self.bins, multiplicities=multiplicities, runner=runner
            )
        else:
            next_round = self.outcomes(round_ + 1), self.histograms(round_ + 1)
            outcomes, histograms = enumeration.sum_next_round(
                self.scored, round_, next_round, multiplicities=multiplicities, runner=runner
            )
        datasets: dict[str, Array] = {
            "outcomes": outcomes,
            "histograms": histograms.counts,
            "histogram_weights": histograms.weights.astype(np.uint64),
            "histogram_rows": histograms.row_of_class,
        }
        self._write(round_, attributes | {"bins": self.bins}, datasets)
