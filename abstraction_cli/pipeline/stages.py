"""The stages of a build. Each writes one file, and knows beforehand roughly what that will cost."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from abstraction_cli.features.child_passes import MOST_CHILDREN
from abstraction_cli.features.files import Features
from abstraction_cli.features.merged.files import MergedFeatures
from abstraction_cli.features.pot_shares import is_exact_in_a_build, seconds_of_shares
from abstraction_cli.features.sizes import histogram_bytes, histogram_table_bytes, merged_entries
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.merged_index import merged_indexer
from abstraction_cli.games.rules import digest_of
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.maps.bucket_map import BucketMap, MapData, Recipe, map_file, write_map
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Job, Needs, Request
from abstraction_cli.methods.common.numbering import numbered
from abstraction_cli.methods.registry import method_for, parameters_of
from abstraction_cli.runtime.blocks import Runner

BASE_MEMORY = 88_000_000  # Python, its libraries, and what the C library keeps of freed arrays
_THREAD_MEMORY = 10_000_000
_MERGED_INDEX_MEMORY = 60_000_000
_STREAM_MEMORY = 35_000_000
_SERIAL_SHARE = 0.15  # of a stage's time, which more threads do not shorten
_BYTES_OF_A_BUCKET = 16  # its probability and its equity
_BYTES_OF_A_CENTRE = 400  # fifty bins


@dataclass(frozen=True)
class Stage:
    """The costs are estimates, fitted to measurements on the machine of docs/performance.md."""

    path: Path
    summary: str
    memory: int  # bytes at the peak, counting mapped files, but not what each thread adds
    disk: int
    seconds: float  # on one core
    run: Callable[[Runner], None]
    thread_memory: int = _THREAD_MEMORY
    is_map: bool = False
    maps_read: tuple[str, ...] = ()  # the files of the other rounds that a map is built from
    # Only a map that can start before its features are written has this. While it is clear, it waits to number its
    # buckets.
    features_written: threading.Event | None = None
    is_made: Callable[[], bool] | None = None  # for features, which another build may have made since the plan

    @property
    def file(self) -> str:
        return self.path.name

    def peak(self, threads: int) -> int:
        """Bytes of memory on that many threads."""
        return self.memory + threads * self.thread_memory

    def wall(self, threads: int) -> float:
        """Seconds by the clock on that many threads."""
        return round(self.seconds * (_SERIAL_SHARE + (1 - _SERIAL_SHARE) / threads), 1)


def index_stage(features: Features, *, force: bool) -> Stage:
    classes = sum(round_indexer(features.game, round_).size for round_ in features.game.rounds)
    return Stage(
        features.folder / features.file_name(None),
        f"multiplicities of {classes:,} classes",
        memory=BASE_MEMORY + min(classes, 2 * 10**7),
        disk=classes,
        seconds=3e-9 * classes,
        run=features.write_index,
        is_made=lambda: features.is_current(None) and not force,
    )


def histograms_stage(features: Features, round_: int, *, force: bool) -> Stage:
    """The last round's file counts showdowns. An earlier round's adds up the next round's over every deal."""
    game, bins = features.scored, features.bins
    classes = round_indexer(game, round_).size
    entries = merged_entries(features.game, min(round_ + 1, game.last_round))  # of the round that is read
    if round_ == game.last_round:
        summary = f"showdowns of {classes:,} classes"
        if features.opponents > 1:
            how = "exact" if is_exact_in_a_build(features.game, features.opponents) else "approximate"
            summary = f"{how} {summary} against {features.opponents} opponents"
        disk = 4 * classes  # wins and ties, in 16 bits each
        # With two hole cards the table is written as it is made.
        memory = 4 * entries + (min(disk, _STREAM_MEMORY) if game.hole_cards == 2 else disk)
        seconds = (
            1e-8 * classes + 5e-8 * entries
            if features.opponents == 1
            else seconds_of_shares(features.game, features.opponents)
        )
    else:
        summary = f"{bins}-bin histograms of {classes:,} classes"
        disk = histogram_bytes(game, round_, bins)
        unsorted_table = int(0.9 * histogram_table_bytes(game, round_, bins))
        children_in_work = 16 * min(min(classes, game.live_holes(0)) * game.deals(round_), MOST_CHILDREN)
        memory = disk + unsorted_table + children_in_work + histogram_bytes(game, round_ + 1, bins)
        memory += entries * (4 if round_ + 1 == game.last_round else 12)
        seconds = classes * game.deals(round_) * (3.5e-9 if round_ + 1 == game.last_round else 2.5e-8)
    return Stage(
        features.folder / features.file_name(round_),
        summary,
        memory=BASE_MEMORY + memory,
        disk=disk,
        seconds=seconds,
        run=partial(features.write_histograms, round_),
        is_made=lambda: features.is_current(round_) and not force,
    )


def merged_features_stage(features: MergedFeatures, round_: int | None, *, force: bool) -> Stage:
    """The index, or else the last round's scores, of a game with merged suits. Both are written as they are made."""
    indexer = merged_indexer(features.game, features.game.last_round)
    entries = 0 if round_ is None else indexer.size
    return Stage(
        features.folder / features.file_name(round_),
        f"showdowns of {entries:,} classes, with dead suits merged" if entries else "the boards of each round",
        memory=BASE_MEMORY + _MERGED_INDEX_MEMORY,
        disk=4 * entries or 10 * indexer.board_indexer.size + 20 * len(indexer.boards),
        seconds=4.5e-8 * entries,
        run=features.write_index if round_ is None else partial(features.write_histograms, round_),
        thread_memory=4 * _THREAD_MEMORY,
        is_made=lambda: features.is_current(round_) and not force,
    )


def _groups(request: Request, needs: Needs) -> tuple[int, ...]:
    return needs.groups or request.game.groups(request.round)


def recipe_of(request: Request, needs: Needs, features: Features, maps: MapFolder) -> Recipe:
    """What the request's map would be built from, with the other rounds' maps as they stand in `maps`."""
    inputs = {features.file_name(round_): features.digest(round_) for round_ in (request.round, *needs.features)}
    inputs |= {maps.maps[round_].file.path.name: maps.maps[round_].digest for round_ in needs.maps}
    if needs.reads_betting:
        inputs["betting"] = digest_of(request.game.to_table()["betting"])
    return Recipe(
        request.game,
        request.round,
        groups=_groups(request, needs),
        method=request.settings.method,
        parameters=parameters_of(request.settings, last=request.round == request.game.last_round),
        inputs=inputs,
        bins=request.bins,
        opponents=request.opponents,
    )


def map_stage(request: Request, needs: Needs, features: Features, folder: Path) -> Stage:
    """Run a round's method, number its buckets by rising equity, and write the map."""
    settings, name = request.settings, request.round_name
    path, features_written = folder / map_file(name), threading.Event()
    features_written.set()

    def run(runner: Runner) -> None:
        # The folder is opened again, because earlier stages of this plan have written maps that this one may read.
        job = Job(request, features, MapFolder(folder, request.game, skip_damaged=True), runner)
        recipe = recipe_of(request, needs, features, job.maps)
        with runner.working_on(path, recipe.digest(str(request.bins))):
            found = method_for(request.game, settings.method).run(job)
            if found.count < settings.buckets:
                runner.progress.say(
                    f"notice: {settings.method} can tell only {found.count:,} kinds of hand apart on the {name}, so "
                    f"that round gets {found.count:,} buckets, and not {settings.buckets:,}"
                )
            runner.wait_for(features_written)
            write_map(path, recipe, found if isinstance(found, MapData) else numbered(job, recipe.groups, found))

    classes = table_indexer(request.game, _groups(request, needs)).size
    buckets = min(settings.buckets or needs.buckets or classes, classes)
    summary, bucket_bytes = f"{settings.method}, {classes:,} classes", _BYTES_OF_A_BUCKET
    if settings.buckets:
        summary += f" into {settings.buckets:,} buckets"
        bucket_bytes += _BYTES_OF_A_CENTRE
    return Stage(
        path,
        f"{summary}, {needs.remark}" if needs.remark else summary,
        memory=BASE_MEMORY + needs.memory,
        disk=classes * narrowest(buckets - 1).itemsize + buckets * bucket_bytes + needs.disk,
        seconds=needs.seconds,
        run=run,
        thread_memory=_THREAD_MEMORY + needs.thread_memory,
        is_map=True,
        features_written=None if needs.reads_features else features_written,
        maps_read=tuple(map_file(request.game.round_names[round_]) for round_ in needs.maps),
    )


def new_rules_stage(stored: BucketMap, recipe: Recipe) -> Stage:
    """Copy a map under new betting rules. Its method does not read the betting, so its buckets stay as they are."""
    path, size = stored.file.path, stored.file.size
    return Stage(
        path,
        "new betting rules, the same buckets",
        memory=BASE_MEMORY,
        disk=size,
        seconds=size * 5e-9,
        run=lambda runner: write_map(path, recipe, stored.data()),
    )
