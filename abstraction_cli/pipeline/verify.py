"""Read a folder's files whole, and say which are not as they were written, or do not belong with the rest.

Each kind of file has a check. It raises InputError if the file is bad, returns the cause if the file is whole but out
of date, and otherwise returns nothing. One bad file does not stop the others from being checked.
"""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from abstraction_cli.errors import InputError
from abstraction_cli.evaluation.results_file import RESULTS_FILE, read_results
from abstraction_cli.features.files import (
    DEFAULT_BINS,
    FEATURE_FILES,
    INDEX_FILE,
    MAX_BINS,
    open_features,
    stored_game,
    stored_opponents,
)
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.kernels.arrays import narrowest
from abstraction_cli.maps.bucket_map import BucketMap, check_same_game, map_file
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.maps.hints import no_maps
from abstraction_cli.maps.rebuild import REBUILD_FILE, Rebuild
from abstraction_cli.pipeline.rollout import DATASETS, ROLLOUT_FILE, open_rollout, rollout_digest
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.sources.choosing import features_in
from abstraction_cli.stakes.file import STAKES_FILE, open_stakes, read_choices
from abstraction_cli.strategies.builds import levels_of
from abstraction_cli.strategies.strategy_file import open_strategy_file, why_stale


def _check_map(path: Path, runner: Runner) -> BucketMap:
    """Check a map by itself: its checksums and digests, and that its buckets are numbered as every writer does it."""
    bucket_map = BucketMap(path)
    file, count = bucket_map.file, bucket_map.n_buckets
    file.check()
    sha256 = hashlib.sha256()
    is_used = np.zeros(count, np.bool_)
    with runner.progress.task(f"{path.name}: checking", len(bucket_map.buckets)) as advance:
        for chunk in file.chunks("buckets"):
            sha256.update(chunk.data)
            if int(chunk.max()) >= count:
                raise file.damaged("/buckets holds a value out of range")
            if not is_used.all():
                is_used[chunk] = True
            advance(len(chunk))
    if levels := levels_of(bucket_map):
        sha256.update(levels.coarse.tobytes() + levels.of_history.tobytes())
    if sha256.hexdigest() != file.attribute("sha256", str):
        raise file.damaged("/buckets does not match its sha256")
    if bucket_map.recipe.digest(sha256.hexdigest()) != bucket_map.digest:
        raise file.damaged("its digest is not that of its buckets and settings")
    if not is_used.all() or bucket_map.buckets.dtype != narrowest(count - 1):
        raise file.damaged("a bucket is empty, or /buckets is not of the narrowest type")
    _ = bucket_map.probabilities, bucket_map.equities  # reading these checks their ranges
    return bucket_map


def _check_belongs(folder: Path, bucket_map: BucketMap, first: BucketMap) -> None:
    """Check that a map has the rules of the folder's first map, and was built from the maps that are beside it."""
    check_same_game(bucket_map.file, first.game)
    if bucket_map.game != first.game:
        raise InputError(f"{bucket_map.file.path} has other betting rules than {first.file.path.name}. Build again")
    try:
        maps = MapFolder(folder, skip_damaged=True)
    except InputError:  # another file's fault, which is reported there
        return
    maps.require(bucket_map.round)


def _check_features(path: Path, game: Game | None) -> None:
    """`game` is that of the folder's maps, if it has any."""
    file = open_features(path)
    own_game = stored_game(file)
    check_same_game(file, game or own_game, any_name=True)
    round_ = None if path.name == INDEX_FILE else own_game.round_named(file.attribute("round", str))
    bins = min(file.attribute("bins", int), MAX_BINS) if "histograms" in file else DEFAULT_BINS
    features = features_in(path.parent, own_game, bins, opponents=stored_opponents(file))
    if features.file_name(round_) != path.name:
        raise InputError(f"{path} holds the features of another round")
    file.check()
    features.check(round_)


def _check_rollout(path: Path, river: BucketMap | None) -> str:
    file = open_rollout(path)
    count = file.attribute("n_buckets", int)
    total = 0
    for name in DATASETS:
        file.checked_shape(name, "u", (count, count))
        total += sum(int(chunk.sum()) for chunk in file.chunks(name))
    if total != file.attribute("total", int):
        raise file.damaged("its counts do not add up to the number of deals")
    return "" if river and file.attribute("digest", str) == rollout_digest(river) else "it is of other buckets"


def _check_rebuild(path: Path) -> str:
    Rebuild.of(path.parent)
    return "a rebuild is under way, or was stopped"


def _check_stakes(path: Path) -> None:
    read_choices(open_stakes(path))


def _check_results(path: Path) -> None:
    read_results(path)


def _check_strategy(path: Path, game: Game | None, buckets: list[str]) -> str:
    file = open_strategy_file(path)
    file.check()
    return why_stale(file, game, buckets)


def _records(folder: Path, names: Iterable[str], check: Callable[[Path], str | None]) -> Iterator[dict[str, str]]:
    """Run a check on each of the named files that is there."""
    for name in names:
        if not os.path.lexists(folder / name):
            continue
        try:
            cause = check(folder / name)
        except InputError as error:
            yield {"file": name, "status": "bad", "cause": str(error)}
        else:
            yield {"file": name, "status": "stale" if cause else "ok", "cause": cause or ""}


def verify_folder(folder: Path, runner: Runner) -> Iterator[dict[str, str]]:
    """A record for each file, with `file`, `status` and `cause`.

    The status is `ok`, `bad`, `stale` for a result of other buckets, or `missing` for a round with no map.
    """
    every_map = [map_file(name) for name in ROUND_NAMES]
    if not any(os.path.lexists(folder / name) for name in (*every_map, *FEATURE_FILES)):
        raise no_maps(folder)
    maps: dict[str, BucketMap] = {}  # those that are whole, by file name

    def check_map(path: Path) -> None:
        maps[path.name] = _check_map(path, runner)
        _check_belongs(folder, maps[path.name], next(iter(maps.values())))

    yield from _records(folder, every_map, check_map)
    yield from _records(folder, [REBUILD_FILE], _check_rebuild)
    game = next((each.game for each in maps.values()), None)
    own_maps = [map_file(name) for name in game.round_names] if game else []
    for name in own_maps:
        if not os.path.lexists(folder / name):
            yield {"file": name, "status": "missing", "cause": "not built"}
    yield from _records(folder, FEATURE_FILES, partial(_check_features, game=game))
    river = maps.get(own_maps[-1]) if own_maps else None
    yield from _records(folder, [ROLLOUT_FILE], partial(_check_rollout, river=river))
    yield from _records(folder, [STAKES_FILE], _check_stakes)
    yield from _records(folder, [RESULTS_FILE], _check_results)
    strategies = sorted(path.name for path in folder.glob("strategy*.h5"))
    buckets = [each.file.attribute("sha256", str) for each in maps.values()]
    yield from _records(folder, strategies, partial(_check_strategy, game=game, buckets=buckets))
