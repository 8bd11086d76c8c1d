"""A plan: the stages that must run in a folder so that the files asked for are up to date."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from abstraction_cli.errors import DamagedFile, InputError
from abstraction_cli.features.files import DEFAULT_BINS, FEATURE_FILES, INDEX_FILE, open_features, stored_opponents
from abstraction_cli.features.merged.files import MergedFeatures, features_in
from abstraction_cli.games.deck import check_holes
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import MERGED_RULES, has_merged_suits, table_indexer
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.maps.bucket_map import IMPORTED, check_same_game
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import MapOutline, Needs, Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import METHODS, method_for
from abstraction_cli.pipeline.stages import (
    Stage,
    histograms_stage,
    index_stage,
    map_stage,
    merged_features_stage,
    new_rules_stage,
    recipe_of,
)
from abstraction_cli.store.reading import StoredFile

MAX_CLASSES = 2**31 - 1


def check_size(game: Game) -> None:
    """Refuse a game that has too many classes for a table with an entry for each."""
    for round_, name in enumerate(game.round_names):
        if (size := round_indexer(game, round_).size) > MAX_CLASSES:
            merges = game.hole_cards_used and not has_merged_suits(game)
            hint = f". Dead suits are merged, as in omaha, only for {MERGED_RULES}" if merges else ""
            raise InputError(f"the {name} of {game.name} has {size:,} classes, and the limit is {MAX_CLASSES:,}{hint}")


@dataclass(frozen=True)
class Place:
    """Where a plan writes."""

    folder: Path
    shared: Path | None = None  # the folder of the features, if several builds share them
    force: bool = False  # whether to write over files that are up to date, damaged or imported


class Plan:
    """Starts empty. `add_features` and `add_map` then add what is stale to `stages`, in the order that it must run.

    `current` has the names of the files that were asked for and are up to date. `buckets` has each round's number of
    buckets once the plan has run, or at most, where that is known.
    """

    def __init__(self, place: Place, game: Game, bins: int | None, opponents: int | None = None) -> None:
        """Without `bins` or `opponents`, the folder's files decide them."""
        if not has_merged_suits(game):
            check_size(game)
        self.folder, self.game, self.force = place.folder, game, place.force
        self.maps = MapFolder(place.folder, game, skip_damaged=place.force)
        features_folder = place.shared or place.folder
        for folder in (self.folder, features_folder):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder} is not a folder")
        self._stored_features = {
            name: file for name in FEATURE_FILES if (file := self.stored(features_folder / name, open_features))
        }
        bins, opponents = self._chosen_bins(place, bins), self._chosen_opponents(place, opponents)
        self.features = features_in(features_folder, game, bins, opponents=opponents, shared=place.shared is not None)
        self.stages: list[Stage] = []
        self.current: list[str] = []
        self.buckets = {round_: stored.n_buckets for round_, stored in self.maps.maps.items()}
        self._rounds_to_cluster: set[int] = set()

    def _chosen_bins(self, place: Place, asked: int | None) -> int:
        """Also refuses stored features of another game, and shared ones of other bins, which other builds may need."""
        bins = asked
        for file in reversed(self._stored_features.values()):
            check_same_game(file, self.game, any_name=place.shared is not None)
            if "histograms" in file:
                own = file.checked_shape("histograms", "u", (None, None))[1]
                bins = bins or own
                if place.shared and own != bins:
                    raise InputError(
                        f"{place.shared} holds shared histograms of {own} bins, not {bins}. "
                        "Give other bins their own folder"
                    )
        return bins or next((bucket_map.recipe.bins for bucket_map in self.maps.maps.values()), DEFAULT_BINS)

    def _chosen_opponents(self, place: Place, asked: int | None) -> int:
        """Also refuses shared features for another number of opponents, which other builds may need."""
        of_maps = [each.recipe.opponents for round_, each in self.maps.maps.items() if not self.maps.is_stale(round_)]
        if not asked and len(set(of_maps)) > 1:
            raise InputError(f"{self.folder} holds maps for different numbers of opponents. Build it again")
        of_files = [
            stored_opponents(file) for name, file in reversed(self._stored_features.items()) if name != INDEX_FILE
        ]
        opponents = asked or next(iter(of_maps + of_files), 1)
        if place.shared and (others := set(of_files) - {opponents}):
            raise InputError(
                f"{place.shared} holds shared histograms for opponents = {others.pop()}, not {opponents}. "
                "Give each number of opponents its own folder"
            )
        return opponents

    def request(self, round_: int, settings: Settings, **others: Any) -> Request:
        """The request for a round of this plan. `others` are its fields that describe other rounds."""
        return Request(self.game, round_, settings, self.features.bins, opponents=self.features.opponents, **others)

    def stored(self, path: Path, open_file: Callable[[Path], StoredFile]) -> StoredFile | None:
        """A file, if it is there. A forced plan takes a damaged file of ours for a missing one."""
        try:
            return open_file(path) if path.exists() else None
        except DamagedFile:
            if not self.force:
                raise
        return None

    def will_write(self, name: str) -> bool:
        return any(stage.file == name for stage in self.stages)

    def add_features(self, round_: int | None, *, force: bool = False, asked: bool = False) -> None:
        """Add a round's histograms, or for None the index, after the features that they are made from.

        A file that the user `asked` for by name is checked and reported even when it is up to date.
        """
        if isinstance(self.features, MergedFeatures) and round_ is not None:  # which stores the last round's alone
            round_ = self.game.last_round
        name = self.features.file_name(round_)
        if self.will_write(name) or name in self.current:
            return
        stored = self._stored_features.get(name)
        if not force and stored and stored.attribute("digest", str) == self.features.digest(round_):
            if asked:
                stored.check()
                self.current.append(name)
        elif isinstance(self.features, MergedFeatures):
            self.stages.append(merged_features_stage(self.features, round_, force=force))
        elif round_ is None:
            self.stages.append(index_stage(self.features, force=force))
        else:
            check_holes(self.game)
            self.add_features(None)
            if round_ < self.game.last_round:
                self.add_features(round_ + 1)
            self.stages.append(histograms_stage(self.features, round_, force=force))

    def needs_of(self, request: Request) -> Needs:
        with located(request.round_name):
            if request.opponents > 1 and not METHODS[request.settings.method].several_opponents:
                able = ", ".join(name for name, method in METHODS.items() if method.several_opponents)
                raise InputError(
                    f"{request.settings.method} is for one opponent, and this build has {request.opponents}. "
                    f"Use one of {able}, or set opponents to 1"
                )
            return method_for(self.game, request.settings.method).needs(request)

    def outline_of(self, request: Request) -> MapOutline:
        """What the methods of other rounds may know of a map before it is built."""
        needs, settings = self.needs_of(request), request.settings
        classes = table_indexer(self.game, needs.groups or self.game.groups(request.round)).size
        buckets = classes if settings.method == "lossless" else min(settings.buckets, classes)
        return MapOutline(settings.method, buckets, remembers=needs.remembers)

    def _keeps_stored_map(self, request: Request, needs: Needs) -> bool:
        """Whether the folder's map already has the buckets asked for. If so, it is listed as current or copied."""
        stored = self.maps.maps.get(request.round)
        if stored is None or self.force:
            return False
        if stored.recipe.method == IMPORTED:
            raise InputError(
                f"{stored.file.path} holds imported buckets, which no build can make again. "
                "Build into another folder, or add --force"
            )
        if not self._rounds_to_cluster.isdisjoint(needs.maps):  # a map that it is built from is about to change
            return False
        recipe = recipe_of(request, needs, self.features, self.maps)
        if stored.recipe == recipe:
            stored.file.check()
            self.current.append(stored.file.path.name)
            return True
        if replace(stored.recipe, game=self.game) == recipe:
            self.stages.append(new_rules_stage(stored, recipe))
            return True
        return False

    def add_new_rules(self, *, other_than: int) -> None:
        """Copy the other rounds' maps under this plan's betting rules, unless their buckets depend on the betting."""
        for round_, stored in self.maps.maps.items():
            if round_ != other_than and stored.game != self.game and "betting" not in stored.recipe.inputs:
                self.stages.append(new_rules_stage(stored, replace(stored.recipe, game=self.game)))

    def add_map(self, request: Request, *, force_features: bool = False) -> None:
        """Add a round's map, after the features that it reads. The maps that it reads must have been added already."""
        needs, round_, last_round = self.needs_of(request), request.round, self.game.last_round
        if self._keeps_stored_map(request, needs):
            return
        self._rounds_to_cluster.add(round_)
        self.buckets.pop(round_, None)
        if buckets := self.outline_of(request).buckets:
            self.buckets[round_] = buckets
        feature_rounds = {round_, *needs.features}
        # A chain of potential-aware rounds may end in a lossless one, whose features it then reads.
        if round_ + 1 in needs.maps or force_features:
            feature_rounds.update(range(round_ + 1, last_round + 1))
        self.add_features(None, force=force_features)
        for feature_round in sorted(feature_rounds, reverse=True):
            self.add_features(feature_round, force=force_features)
        self.stages.append(map_stage(request, needs, self.features, self.folder))
