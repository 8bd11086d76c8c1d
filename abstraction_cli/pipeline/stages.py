"""The steps of a build. Each writes one file."""

from collections.abc import Callable
from dataclasses import dataclass

from abstraction_cli.features.files import Features
from abstraction_cli.games.indexer import indexer_of, round_indexer
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.maps.abstraction import MapFolder
from abstraction_cli.maps.bucket_map import BucketMap, MapData, Recipe, map_file, write_map
from abstraction_cli.methods.method import Job, Needs, Request
from abstraction_cli.methods.ordering import numbered
from abstraction_cli.methods.registry import METHODS, parameters_of
from abstraction_cli.runtime.blocks import Runner

_BASE_MEMORY = 100_000_000


@dataclass(frozen=True)
class Stage:
    file: str
    summary: str
    memory: int  # bytes at the peak, roughly
    disk: int
    run: Callable[[Runner], None]


def index_stage(features: Features) -> Stage:
    classes = sum(round_indexer(features.game, round_).size for round_ in features.game.rounds)
    summary = f"multiplicities of {classes:,} classes"
    return Stage(features.file_name(None), summary, _BASE_MEMORY + 2 * classes, classes, features.write_index)


def histograms_stage(features: Features, round_: int) -> Stage:
    game = features.game
    classes = round_indexer(game, round_).size
    if round_ == game.last_round:
        disk = memory = 4 * classes
        summary = f"showdowns of {classes:,} classes"
    else:
        rows = (
            min(classes, max(1_500_000, classes // 10)) * features.bins * narrowest(game.final_boards(round_)).itemsize
        )
        disk = classes * (4 + 2 * narrowest(game.showdowns(round_)).itemsize) + rows
        next_bytes = 4 if round_ + 1 == game.last_round else 20
        memory = 2 * disk + rows + next_bytes * round_indexer(game, round_ + 1).size
        summary = f"{features.bins}-bin histograms of {classes:,} classes"
    return Stage(
        features.file_name(round_),
        summary,
        _BASE_MEMORY + memory,
        disk,
        lambda runner: features.write_histograms(round_, runner),
    )


def _groups(request: Request, needs: Needs) -> tuple[int, ...]:
    return needs.groups or request.game.groups(request.round)


def recipe_of(request: Request, needs: Needs, features: Features, maps: MapFolder) -> Recipe:
    """What the request's map would be built from, with the other rounds' maps as they stand in `maps`."""
    inputs = {features.file_name(round_): features.digest(round_) for round_ in (request.round, *needs.features)}
    inputs |= {maps.maps[round_].file.path.name: maps.maps[round_].digest for round_ in needs.maps}
    settings = request.settings
    return Recipe(
        request.game,
        request.round,
        _groups(request, needs),
        settings.method,
        parameters_of(settings),
        inputs,
        request.bins,
    )


def map_stage(request: Request, needs: Needs, features: Features) -> Stage:
    settings, name = request.settings, request.round_name
    classes = indexer_of(request.game, _groups(request, needs)).size
    buckets = min(settings.buckets or needs.buckets or classes, classes)

    def run(runner: Runner) -> None:
        job = Job(request, features, MapFolder(features.folder, request.game), runner)
        found = METHODS[settings.method].run(job)
        if found.count < settings.buckets:
            runner.progress.say(
                f"notice: the {name} has only {found.count:,} distinct rows for {settings.method}, so it gets "
                f"{found.count:,} buckets, one each, and not {settings.buckets:,}"
            )
        recipe = recipe_of(request, needs, features, job.maps)
        write_map(
            features.folder / map_file(name),
            recipe,
            found if isinstance(found, MapData) else numbered(job, recipe.groups, found),
        )

    summary = f"{settings.method}, {classes:,} classes" + f" into {settings.buckets:,} buckets" * bool(settings.buckets)
    disk = classes * narrowest(buckets - 1).itemsize + buckets * (416 if settings.buckets else 16)
    return Stage(map_file(name), summary, _BASE_MEMORY + needs.memory, disk, run)


def restamp_stage(stored: BucketMap, recipe: Recipe) -> Stage:
    """Betting changes no bucket, so a map whose game differs only in that is copied under the new rules."""
    path = stored.file.path
    summary = "new betting rules, the same buckets"
    return Stage(
        path.name, summary, _BASE_MEMORY, path.stat().st_size, lambda _: write_map(path, recipe, stored.data())
    )
