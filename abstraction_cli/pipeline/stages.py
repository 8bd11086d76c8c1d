"""The stages of a build. Each writes one file, and knows beforehand roughly what that will cost."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from abstraction_cli.features.files import Features
from abstraction_cli.games.rules import digest_of
from abstraction_cli.games.table_index import table_indexer
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.maps.bucket_map import BucketMap, MapData, Recipe, map_file, write_map
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.common.method import Job, Needs, Request
from abstraction_cli.methods.common.numbering import numbered
from abstraction_cli.methods.common.settings import KMeansSettings, Settings
from abstraction_cli.methods.registry import METHODS, parameters_of
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.solving.sampled.timing import ShortSolve
from abstraction_cli.sources.choosing import costs_of, source_of
from abstraction_cli.stakes.levels import with_levels

BASE_MEMORY = 88_000_000  # Python, its libraries, and what the C library keeps of freed arrays
_THREAD_MEMORY = 10_000_000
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
    solves: tuple[ShortSolve, ...] = ()  # as in Needs

    @property
    def file(self) -> str:
        return self.path.name

    def peak(self, threads: int) -> int:
        """Bytes of memory on that many threads."""
        return self.memory + threads * self.thread_memory

    def wall(self, threads: int, *, timed: bool) -> float:
        """Seconds by the clock on that many threads. If `timed`, a little of each solve is run to see."""
        seconds = self.seconds + sum(solve.seconds(timed=timed) for solve in self.solves)
        return round(seconds * (_SERIAL_SHARE + (1 - _SERIAL_SHARE) / threads), 1)


def features_stage(features: Features, round_: int | None, *, force: bool) -> Stage:
    """Write a round's features, or for None the index."""
    costs = costs_of(features.game, round_ or 0, features.bins, features.opponents)
    cost = costs.of_index() if round_ is None else costs.of_feature_file()
    return Stage(
        features.path(round_),
        cost.remark,
        memory=BASE_MEMORY + cost.memory,
        disk=cost.disk,
        seconds=cost.seconds,
        run=partial(features.write, round_),
        thread_memory=_THREAD_MEMORY + cost.thread_memory,
        is_made=lambda: features.is_current(round_) and not force,
    )


def recipe_of(request: Request[Settings], needs: Needs, features: Features, maps: MapFolder) -> Recipe:
    """What the request's map would be built from, with the other rounds' maps as they stand in `maps`."""
    inputs = {features.file_name(round_): features.digest(round_) for round_ in (request.round, *needs.features)}
    inputs |= {maps.maps[round_].file.path.name: maps.maps[round_].digest for round_ in needs.maps}
    if request.buckets_of_history is not None:
        inputs["stakes"] = digest_of(request.buckets_of_history.tolist())
    if needs.reads_betting or "stakes" in inputs:
        inputs["betting"] = digest_of(request.game.to_table()["betting"])
    return Recipe(
        request.game,
        request.round,
        groups=METHODS[request.settings.method].groups(request),
        method=request.settings.method,
        parameters=parameters_of(request.settings, last=request.is_last),
        inputs=inputs,
        bins=request.bins,
        opponents=request.opponents,
    )


def map_stage(
    request: Request[Settings], needs: Needs, features: Features, *, path: Path, open_maps: Callable[[], MapFolder]
) -> Stage:
    """Run a round's method, number its buckets by rising equity, and write the map.

    `open_maps` is called when the stage runs, because earlier stages may have written maps that this one reads.
    """
    settings, name, method = request.settings, request.round_name, METHODS[request.settings.method]
    features_written = threading.Event()
    features_written.set()

    def run(runner: Runner) -> None:
        maps = open_maps()
        job = Job(request, source_of(features, request.round, runner), runner, maps)
        recipe = recipe_of(request, needs, features, maps)
        with runner.working_on(path, recipe.digest(str(request.bins))):
            found = method.run(job)
            if found.count < settings.buckets:
                runner.progress.say(
                    f"notice: {settings.method} can tell only {found.count:,} kinds of hand apart on the {name}, so "
                    f"that round gets {found.count:,} buckets, and not {settings.buckets:,}"
                )
            runner.wait_for(features_written)
            if not isinstance(found, MapData):
                found = numbered(job, found, groups=recipe.groups, centre_kind=method.centre_kind)
            if request.buckets_of_history is not None:
                assert isinstance(settings, KMeansSettings)
                found = with_levels(found, request.buckets_of_history, settings.seed, runner)
            write_map(path, recipe, found)

    classes = table_indexer(request.game, method.groups(request)).size
    buckets = min(settings.buckets or needs.buckets or classes, classes)
    summary, bucket_bytes = f"{settings.method}, {classes:,} classes", _BYTES_OF_A_BUCKET
    if settings.buckets:
        summary += f" into {settings.buckets:,} buckets"
        bucket_bytes += _BYTES_OF_A_CENTRE
    if (by_history := request.buckets_of_history) is not None:
        summary += f", and {by_history.min():,} to {by_history.max():,} by stake"
    return Stage(
        path,
        f"{summary}, {needs.remark}" if needs.remark else summary,
        memory=BASE_MEMORY + needs.memory,
        disk=classes * narrowest(buckets - 1).itemsize + buckets * bucket_bytes + needs.disk,
        seconds=needs.seconds,
        run=run,
        thread_memory=_THREAD_MEMORY + needs.thread_memory,
        is_map=True,
        solves=needs.solves,
        features_written=None if needs.reads_features else features_written,
        maps_read=tuple(map_file(request.game.round_names[round_]) for round_ in needs.maps),
    )


def copy_stage(stored: BucketMap, recipe: Recipe, path: Path, summary: str) -> Stage:
    """Write a stored map's buckets again, with another recipe or at another path."""
    size = stored.file.size
    return Stage(
        path,
        summary,
        memory=BASE_MEMORY,
        disk=size,
        seconds=size * 5e-9,
        run=lambda runner: write_map(path, recipe, stored.data(centres=not recipe.is_given)),
    )
