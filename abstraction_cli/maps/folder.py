"""The bucket maps of one folder, and whether they belong together.

A map that was built from another round's buckets records that map's digest. If the other map has been replaced since,
or if a rebuild has replaced only some of the maps, then mixing them would give wrong buckets, so it is refused.
"""

import itertools
from pathlib import Path

from abstraction_cli.errors import DamagedFile, InputError, shown
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.maps.bucket_map import BucketMap, check_same_game, map_file
from abstraction_cli.maps.hints import cluster_command, holds_maps, no_maps, usual_buckets, usual_method
from abstraction_cli.maps.rebuild import Rebuild


def _snapshot(folder: Path, *, skip_damaged: bool) -> tuple[list[BucketMap], Rebuild]:
    """The maps and the record of a rebuild, as they all stood at one moment.

    Readers take no lock, so if a writer replaces a map while they are being opened, they are opened again.
    """
    while True:
        paths = [path for name in ROUND_NAMES if (path := folder / map_file(name)).exists()]
        found = []
        for path in paths:
            try:
                found.append(BucketMap(path))
            except DamagedFile:
                if not skip_damaged:
                    raise
        rebuild = Rebuild.of(folder)
        if all(bucket_map.file.is_in_place for bucket_map in found):
            return found, rebuild


class MapFolder:
    """The maps that a folder held when it was opened, all of one game. `maps` has them by round."""

    def __init__(self, folder: Path, game: Game | None = None, *, skip_damaged: bool = False) -> None:
        """With no game given, the folder must hold a map to take it from."""
        self.folder = folder
        try:
            found, rebuild = _snapshot(folder, skip_damaged=skip_damaged)
        except OSError as error:
            raise InputError(f"cannot read the folder {shown(str(folder))}: {error.strerror}") from None
        if game is None and not found:
            raise no_maps(folder)
        self.game = game or found[0].game
        for bucket_map in found:
            check_same_game(bucket_map.file, self.game)
        self.maps = {bucket_map.round: bucket_map for bucket_map in found}
        self.left_over = rebuild.left_over({each.file.path.name: each.digest for each in found})

    @staticmethod
    def if_built(folder: Path) -> "MapFolder | None":
        return MapFolder(folder) if holds_maps(folder) else None

    @property
    def has_levels(self) -> bool:
        return any(each.has_levels for each in self.maps.values())

    def put(self, bucket_map: BucketMap) -> None:
        """Take a map that is stored elsewhere for the folder's own, as it is about to be."""
        self.maps[bucket_map.round] = bucket_map
        self.left_over.discard(bucket_map.file.path.name)

    def sources(self, round_: int) -> list[int]:
        """The round itself, and then every round whose map here went into its map, directly or through others."""
        rounds = [round_]
        for built in rounds:  # the list grows as the loop runs
            inputs = self.maps[built].recipe.inputs
            rounds += [r for r, other in self.maps.items() if other.file.path.name in inputs and r not in rounds]
        return rounds

    def _outdated(self, round_: int) -> tuple[BucketMap, BucketMap] | None:
        """Of the maps that went into a round's, the first to build again, and its input that has been replaced."""
        for built, other in itertools.product(reversed(self.sources(round_)), self.maps.values()):
            if self.maps[built].recipe.inputs.get(other.file.path.name, other.digest) != other.digest:
                return self.maps[built], other
        return None

    def is_stale(self, round_: int) -> bool:
        """Whether a round's map no longer belongs with the others."""
        return self._outdated(round_) is not None or self.maps[round_].file.path.name in self.left_over

    def require(self, round_: int, game_argument: str | None = None, method: str = "") -> BucketMap:
        """A round's map, if it is there and belongs with the others. The rest is for the hint if it is missing."""
        name = self.game.round_names[round_]
        if round_ not in self.maps:
            settings = {
                "game": None if self.maps else game_argument,
                "method": method or usual_method(self.game, round_),
                "buckets": usual_buckets(self.game, round_) or None,
            }
            command = cluster_command(self.folder, name, settings)
            raise InputError(f"{self.folder} has no {name} buckets. Make some with, for example: {command}")
        if map_file(name) in self.left_over:
            raise InputError(
                f"{self.maps[round_].file.path} is left from an earlier build, and other rounds are of a newer one "
                "that has not finished. Wait for that build, or run it again"
            )
        if outdated := self._outdated(round_):
            first, replaced = outdated
            settings = {"method": first.recipe.method, **first.recipe.parameters}
            command = cluster_command(self.folder, self.game.round_names[first.round], settings)
            raise InputError(
                f"{self.maps[round_].file.path} was built from another {replaced.file.path.name} than the one beside "
                f"it. Run the build again, or: {command}"
            )
        return self.maps[round_]
