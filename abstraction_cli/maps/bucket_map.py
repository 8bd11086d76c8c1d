"""One round's bucket map as a file. docs/file-format.md gives its layout.

The table itself is /buckets, with an entry for each class of hands. It can be gigabytes long, so it is mapped into
memory and not read. Each segment of it has its own checksum, which lets a lookup check only what it touches.
"""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.features.files import (
    MAX_BINS,
    MERGED_VERSION,
    check_version,
    game_attributes,
    opponents_attribute,
    stored_game,
    stored_opponents,
)
from abstraction_cli.games.projection import projection_of
from abstraction_cli.games.rules import Game, digest_of
from abstraction_cli.games.table_index import TableIndexer, has_merged_suits, table_indexer
from abstraction_cli.kernels.arrays import F64, I64, Array, Ints
from abstraction_cli.kernels.crc import crc32
from abstraction_cli.store.reading import StoredFile
from abstraction_cli.store.writing import Dataset, Stream, blocks_of, write_file

MAP_FORMAT = "abstraction-buckets"
IMPORTED = "imported"  # the method of a map that was made from another tool's table
GIVEN_TABLE = "table_sha256"  # the one parameter of a map whose buckets were given to us, and not built
LEVELS, LEVEL_OF_HISTORY = "levels", "level_of_history"  # the datasets of buckets by stake
LEVELS_VERSION = 3  # the format version of a file that has those, or that depends on them
SEGMENT_BITS = 16  # a segment of /buckets has 2^16 entries


def map_file(round_name: str) -> str:
    return f"{round_name}.h5"


def check_same_game(file: StoredFile, game: Game, *, any_name: bool = False) -> None:
    """Refuse a file of another game. The betting may differ, since it changes no hand's class or equity.

    With `any_name` the game's name may differ too, as it does among builds that share their features.
    """
    stored = stored_game(file)
    if stored.name != game.name and not (any_name and stored.cards_digest == game.cards_digest):
        raise InputError(f"{file.path} is of the game {stored.name}, not {game.name}. Give each game its own folder")
    if stored.cards_digest != game.cards_digest:
        raise InputError(
            f"{file.path} is of a game that is also called {game.name}, but has other card rules. "
            "Give each game its own folder"
        )


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a map's bytes. A stored map is up to date if its recipe equals the one asked for."""

    game: Game
    round: int
    groups: tuple[int, ...]  # of its index: (2, 4) for the turn, or (2, 3, 1) if it keeps the board's order
    method: str
    parameters: dict[str, Any]
    inputs: dict[str, str]  # the digest of each file that the method read, and of the betting if it read that
    bins: int = field(compare=False)  # not compared: where the bins matter, they are in the digests of `inputs`
    opponents: int = field(default=1, compare=False)  # likewise

    @property
    def is_given(self) -> bool:
        return GIVEN_TABLE in self.parameters

    def digest(self, sha256: str) -> str:
        """What identifies a finished map to those that are built from it. `sha256` is that of its table."""
        return digest_of([sha256, self.game.cards_digest, self.round, self.method, self.parameters, self.inputs])


@dataclass(frozen=True)
class MapData:
    """The contents of a map. `datasets` has at least each class's bucket, and each bucket's probability and equity."""

    centre_kind: str
    datasets: Mapping[str, Dataset]

    @property
    def count(self) -> int:
        return len(self.datasets["probability"])


def _version(game: Game, round_: int, *, has_levels: bool) -> int:
    return LEVELS_VERSION if has_levels else MERGED_VERSION if round_ and has_merged_suits(game) else 1


def _segment_count(entries: int) -> int:
    return -(-entries >> SEGMENT_BITS)


def write_map(path: Path, recipe: Recipe, data: MapData) -> None:
    game, buckets, sha256 = recipe.game, data.datasets["buckets"], hashlib.sha256()

    segments = np.zeros(_segment_count(len(buckets)), np.uint32)

    def hashed() -> Iterator[Array]:
        """The table's blocks on their way to the disk. A segment may begin in one block and end in the next."""
        done = 0
        for block in blocks_of(buckets):
            sha256.update(block.data)
            segment_starts = range(-done % (1 << SEGMENT_BITS), len(block), 1 << SEGMENT_BITS)
            for piece in np.split(block, segment_starts):
                segments[done >> SEGMENT_BITS] = crc32(piece.data, int(segments[done >> SEGMENT_BITS]))
                done += len(piece)
            yield block
        for name in (LEVELS, LEVEL_OF_HISTORY) if LEVELS in data.datasets else ():
            sha256.update(np.asarray(data.datasets[name]).data)

    def attributes() -> dict[str, object]:
        return {
            "format": MAP_FORMAT,
            "format_version": _version(game, recipe.round, has_levels=LEVELS in data.datasets),
            **game_attributes(game),
            "round": game.round_names[recipe.round],
            "groups": np.array(recipe.groups),
            "method": recipe.method,
            "n_buckets": data.count,
            "sha256": sha256.hexdigest(),
            "bins": recipe.bins,
            **opponents_attribute(recipe.opponents),
            "centre_kind": data.centre_kind,
            "parameters": json.dumps(recipe.parameters),
            "inputs": json.dumps(recipe.inputs),
            "digest": recipe.digest(sha256.hexdigest()),
        }

    datasets = {**data.datasets, "buckets": Stream(len(buckets), buckets.dtype, hashed())}
    datasets["segment_crc32"] = segments  # written after the buckets, which fill it in
    write_file(path, attributes, dict(sorted(datasets.items())))


class BucketMap:
    """A stored map. Opening it checks its description, and reads none of its data."""

    def __init__(self, path: Path) -> None:
        self.file = file = StoredFile(path, MAP_FORMAT, LEVELS_VERSION)
        self.has_levels = LEVELS in file
        self.game = stored_game(file)
        name = file.attribute("round", str)
        if name not in self.game.round_names or path.name != map_file(name):
            raise InputError(f"{path} holds the buckets of another round, the {name}")
        self.round = self.game.round_names.index(name)
        self.groups = tuple(file.attribute("groups", list))
        may_have_history = not has_merged_suits(self.game)
        if self.groups not in {self.game.groups(self.round, history=each) for each in (False, may_have_history)}:
            raise file.damaged(f"its groups are not those of the {name}")
        check_version(file, _version(self.game, self.round, has_levels=self.has_levels))
        self.n_buckets, self.digest = file.attribute("n_buckets", int), file.attribute("digest", str)
        parameters, inputs = file.json_attribute("parameters"), file.json_attribute("inputs")
        method, bins = file.attribute("method", str), file.attribute("bins", int)
        if not 2 <= bins <= MAX_BINS:
            raise file.damaged("its bins are out of range")
        self.recipe = Recipe(
            self.game,
            self.round,
            self.groups,
            method,
            parameters=parameters,
            inputs=inputs,
            bins=bins,
            opponents=stored_opponents(file),
        )
        self.indexer: TableIndexer = table_indexer(self.game, tuple(map(int, self.groups)))
        file.checked_shape("buckets", "u", (self.indexer.size,))
        file.checked_shape("probability", "f", (self.n_buckets,))
        self._unchecked = np.ones(_segment_count(self.indexer.size), np.bool_)

    @property
    def sha256(self) -> str:
        """That of the table and then of any levels, which a config can pin."""
        return self.file.attribute("sha256", str)

    def is_built_from(self, round_: int) -> bool:
        return map_file(self.game.round_names[round_]) in self.recipe.inputs

    @cached_property
    def buckets(self) -> Ints:
        """The table, unchecked. It is mapped only when it is needed, because `ulimit -v` counts every mapped byte."""
        return self.file.mapped("buckets", "u", (self.indexer.size,))

    def buckets_at(self, indices: I64) -> Ints:
        """The bucket of each index. A segment is checked the first time that an index falls in it."""
        if self._unchecked.any():
            touched = np.zeros_like(self._unchecked)
            touched[indices >> SEGMENT_BITS] = True
            for segment in np.flatnonzero(touched & self._unchecked).tolist():
                self.check_segment(segment)
        return self.buckets.take(indices)

    def bucket_of(self, cards: bytes) -> int:
        """The bucket of one valid hand of this round, with none of the cost of making arrays."""
        index = self.indexer.index_one(cards)
        if self._unchecked[index >> SEGMENT_BITS]:
            self.check_segment(index >> SEGMENT_BITS)
        bucket: int = self.buckets.item(index)
        return bucket

    def check_segment(self, segment: int) -> None:
        entries = self.buckets[segment << SEGMENT_BITS : segment + 1 << SEGMENT_BITS]
        if crc32(entries.data) != self.file.read("segment_crc32", "u", self._unchecked.shape)[segment]:
            raise self.file.damaged("/buckets does not match its checksum")
        if int(entries.max()) >= self.n_buckets:
            raise self.file.damaged("/buckets holds a value out of range")
        self._unchecked[segment] = False

    @cached_property
    def probabilities(self) -> Array:
        probabilities = self.file.read("probability", "f", (self.n_buckets,))
        if not (probabilities.min(initial=1) > 0 and abs(probabilities.sum(dtype=np.float64) - 1) < 1e-6):
            raise self.file.damaged("/probability does not add up to 1")
        return probabilities

    @cached_property
    def equities(self) -> Array:
        equities = self.file.read("equity", "f", (self.n_buckets,))
        if not 0 <= equities.min() <= equities.max() <= 1:
            raise self.file.damaged("/equity holds a value outside 0 to 1")
        return equities

    @cached_property
    def centre_kind(self) -> str:
        return self.file.attribute("centre_kind", str)

    @cached_property
    def centres(self) -> F64:
        """[buckets, coordinates], for the kinds of centre that are vectors of probabilities."""
        if self.centre_kind == "winrates":  # a round of no weight is stored as NaN, and counts for nothing
            centres = np.nan_to_num(self.file.read("centres", "f", (self.n_buckets, None, 3)))
        else:
            width = len(self.range_weights) if self.centre_kind == "ranges" else None
            centres = self.file.read("centres", "f", (self.n_buckets, width))
        highest = 1 if self.centre_kind == "ranges" else 1 + 1e-9  # only the range methods clip their rounding errors
        if not (centres.size and centres.min() >= 0 and centres.max() <= highest):
            raise self.file.damaged("/centres holds a value outside 0 to 1")
        return np.asarray(centres, np.float64).reshape(self.n_buckets, -1)

    @cached_property
    def range_weights(self) -> F64:
        weights = self.file.read("range_weights", "f", (None,))
        if not (weights.min(initial=1) > 0 and math.isclose(weights.sum(), 1)):
            raise self.file.damaged("/range_weights does not add up to 1")
        return weights

    def data(self, *, centres: bool = True) -> MapData:
        """What the file holds, checked, to be written again. Without `centres`, only what every map has."""
        if not centres:
            table = self.checked_buckets
            return MapData("none", {"buckets": table, "probability": self.probabilities, "equity": self.equities})
        return MapData(self.centre_kind, self.file.read_all())

    def plain_classes(self) -> I64 | slice:
        """For each of this map's classes, its class once the board's order is forgotten, to index the features by."""
        if self.groups == self.game.groups(self.round):
            return slice(None)
        return projection_of(self.game, self.groups, self.game.groups(self.round))(slice(0, self.indexer.size))

    def plain_buckets(self) -> Ints:
        """The checked table without history. Where the order of the board matters, it has the bucket of some order."""
        if self.groups == self.game.groups(self.round):
            return self.checked_buckets
        buckets = np.empty(table_indexer(self.game, self.game.groups(self.round)).size, self.checked_buckets.dtype)
        buckets[self.plain_classes()] = self.checked_buckets
        return buckets

    @cached_property
    def checked_buckets(self) -> Ints:
        """The whole table, checked against its checksum and its number of buckets, so that a kernel can trust it."""
        return self.file.read("buckets", "u", (self.indexer.size,), below=self.n_buckets)
