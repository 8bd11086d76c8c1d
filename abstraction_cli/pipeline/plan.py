"""A plan: the stages that must run in a folder so that the files asked for are up to date."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from abstraction_cli.errors import DamagedFile, InputError
from abstraction_cli.features.files import DEFAULT_BINS, FEATURE_FILES, INDEX_FILE, open_features, stored_opponents
from abstraction_cli.games.rules import Game
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.inputs.toml_tables import located
from abstraction_cli.kernels.arrays import Ints
from abstraction_cli.maps.bucket_map import BucketMap, check_same_game, map_file
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import MapOutline, Needs, Request
from abstraction_cli.methods.common.settings import Settings
from abstraction_cli.methods.registry import METHODS, needs_of, outline_of
from abstraction_cli.pipeline.pins import check_pin, pinned
from abstraction_cli.pipeline.stages import Stage, copy_stage, features_stage, map_stage, recipe_of
from abstraction_cli.sources.choosing import costs_of, features_in
from abstraction_cli.store.reading import StoredFile

NEW_MAPS_FOLDER = ".abstraction-new-maps"


@dataclass(frozen=True)
class Place:
    """Where a plan writes."""

    folder: Path
    shared: Path | None = None  # the folder of the features, if several builds share them
    force: bool = False  # whether to write over files that are up to date, damaged or imported


class Plan:
    """Starts empty. `add_features` and `add_map` then add what is stale to `stages`, in the order that it must run.

    `current` has the names of the files that were asked for and are up to date. `buckets` has each round's number of
    buckets once the plan has run, or at most, where that is known. In a round that goes by stake, `by_history` has each
    history's. `rounds_to_cluster` are those whose maps will be built afresh.

    If the rest of the work can be planned only once these stages have run, `then` plans it, and `later_stages` are a
    guess at it for the estimates.

    With `all_or_none`, the maps are written to `new_maps`, and replace the folder's only once they are all there.
    """

    def __init__(
        self, place: Place, game: Game, bins: int | None, opponents: int | None = None, *, all_or_none: bool = False
    ) -> None:
        """Without `bins` or `opponents`, the folder's files decide them."""
        costs_of(game).check_size()
        self.folder, self.game, self.force = place.folder, game, place.force
        self.new_maps = place.folder / NEW_MAPS_FOLDER if all_or_none else None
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
        self.by_history: dict[int, Ints] = {}
        self.rounds_to_cluster: set[int] = set()
        self.then: Callable[[], Plan] | None = None
        self.later_stages: list[Stage] = []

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

    def request(self, round_: int, settings: Settings, **others: Any) -> Request[Settings]:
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

    def path_of(self, round_: int) -> Path:
        """Where a stage writes a round's map."""
        return (self.new_maps or self.folder) / map_file(self.game.round_names[round_])

    def will_write(self, name: str) -> bool:
        return any(stage.file == name for stage in self.stages)

    def add_features(self, round_: int | None, *, force: bool = False, asked: bool = False) -> None:
        """Add a round's histograms, or for None the index, after the features that they are made from.

        A file that the user `asked` for by name is checked and reported even when it is up to date.
        """
        round_ = None if round_ is None else self.features.stored_round(round_)
        name = self.features.file_name(round_)
        if self.will_write(name) or name in self.current:
            return
        stored = self._stored_features.get(name)
        if not force and stored and stored.attribute("digest", str) == self.features.digest(round_):
            if asked:
                stored.check()
                self.current.append(name)
        else:
            stage = features_stage(self.features, round_, force=force)
            for earlier in self.features.made_from(round_):
                self.add_features(earlier)
            self.stages.append(stage)

    def needs_of(self, request: Request[Settings]) -> Needs:
        with located(request.round_name):
            return needs_of(request)

    def outline_of(self, request: Request[Settings]) -> MapOutline:
        """What the methods of other rounds may know of a map before it is built."""
        needs, settings, method = self.needs_of(request), request.settings, METHODS[request.settings.method]
        classes = table_indexer(self.game, method.groups(request)).size
        buckets = classes if method.is_lossless else min(settings.buckets, classes)
        return outline_of(settings.method, buckets, remembers=needs.remembers)

    def _copy_under_new_rules(self, stored: BucketMap) -> None:
        """For a map whose method does not read the betting."""
        recipe, path = replace(stored.recipe, game=self.game), self.path_of(stored.round)
        self.stages.append(copy_stage(stored, recipe, path, "new betting rules, the same buckets"))

    def _keeps_stored_map(self, request: Request[Settings], needs: Needs) -> bool:
        """Whether the folder's map already has the buckets asked for. If so, it is listed as current or copied."""
        stored = self.maps.maps.get(request.round)
        if stored is None or self.force:
            return False
        if stored.recipe.is_given:
            raise InputError(
                f"{stored.file.path} holds {stored.recipe.method} buckets, which no build can make again. "
                "Build into another folder, or add --force"
            )
        if not self.rounds_to_cluster.isdisjoint(needs.maps):  # a map that it is built from is about to change
            return False
        recipe = recipe_of(request, needs, self.features, self.maps)
        if stored.recipe == recipe:
            stored.file.check()
            self.current.append(stored.file.path.name)
            return True
        if replace(stored.recipe, game=self.game) == recipe:
            self._copy_under_new_rules(stored)
            return True
        return False

    def add_new_rules(self, *, other_than: int) -> None:
        """Copy the other rounds' maps under this plan's betting rules, unless their buckets depend on the betting."""
        for round_, stored in self.maps.maps.items():
            if round_ != other_than and stored.game != self.game and "betting" not in stored.recipe.inputs:
                self._copy_under_new_rules(stored)

    def _maps_so_far(self) -> MapFolder:
        """The folder's maps while the plan runs, with those that it has built."""
        maps = MapFolder(self.folder, self.game, skip_damaged=True)
        for round_, new in MapFolder(self.new_maps, self.game, skip_damaged=True).maps.items() if self.new_maps else ():
            if round_ in self.rounds_to_cluster:
                maps.put(new)
        return maps

    def _is_written(self, request: Request[Settings], needs: Needs) -> bool:
        """Whether a run that was stopped has left this very map among the new ones."""
        maps = self._maps_so_far()
        found = maps.maps.get(request.round)
        if self.force or found is None or found.file.path != self.path_of(request.round):
            return False
        found.file.check()
        return found.recipe == recipe_of(request, needs, self.features, maps)

    def add_map(self, request: Request[Settings], *, force_features: bool = False, pin: str | None = None) -> None:
        """Add a round's map, after the features that it reads. The maps that it reads must have been added already."""
        needs, round_, last_round = self.needs_of(request), request.round, self.game.last_round
        if self._keeps_stored_map(request, needs):
            check_pin(self.maps.maps[round_], pin, is_new=False)
            return
        self.rounds_to_cluster.add(round_)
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
        stage = map_stage(request, needs, self.features, path=self.path_of(round_), open_maps=self._maps_so_far)
        self.stages.append(pinned(stage, pin, partial(self._is_written, request, needs)) if self.new_maps else stage)
