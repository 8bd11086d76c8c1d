"""What `info` says of a folder. It reads each file's description, and none of its tables."""

import os
from pathlib import Path

import numpy as np

from abstraction_cli.features.files import FEATURE_FILES, open_features, stored_game
from abstraction_cli.maps.bucket_map import BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.choosing_game import game_of_folder
from abstraction_cli.pipeline.solver_size import BuildSize
from abstraction_cli.runtime.records import Record
from abstraction_cli.solving.table_sizes import history_sizes
from abstraction_cli.strategies.builds import levels_of
from abstraction_cli.strategies.stored import list_strategies


def _level_keys(bucket_map: BucketMap) -> Record:
    if not (levels := levels_of(bucket_map)):
        return {}
    decisions, _ = history_sizes(bucket_map.game, bucket_map.round)
    histories = np.bincount(levels.of_history[decisions > 0], minlength=len(levels.counts)).tolist()
    return {
        "levels": [{"n_buckets": count, "histories": own} for count, own in zip(levels.counts, histories, strict=True)]
    }


def _map_record(maps: MapFolder, bucket_map: BucketMap) -> Record:
    file = bucket_map.file
    costs = file.read("pass_costs", "f", (None,)).tolist() if "pass_costs" in file else []
    return {
        "file": file.path.name,
        "kind": "map",
        "game": bucket_map.game.name,
        "bytes": file.size,
        "round": maps.game.round_names[bucket_map.round],
        "method": bucket_map.recipe.method,
        "n_buckets": bucket_map.n_buckets,
        "classes": bucket_map.indexer.size,
        "groups": list(bucket_map.groups),
        "opponents": bucket_map.recipe.opponents,
        "parameters": bucket_map.recipe.parameters,
        "passes": len(costs),
        "cost": min(costs, default=0.0),
        "sha256": file.attribute("sha256", str),
        "stale": maps.is_stale(bucket_map.round),
    } | _level_keys(bucket_map)


def describe_folder(folder: Path) -> list[Record]:
    """A record for each map, first round first; then for each file of features; and then for each strategy."""
    maps = MapFolder(folder, game_of_folder(folder))
    size = BuildSize.of(maps)
    records = [_map_record(maps, bucket_map) | size.keys_of(round_) for round_, bucket_map in maps.maps.items()]
    for file in (open_features(folder / name) for name in FEATURE_FILES if os.path.exists(folder / name)):
        records.append({"file": file.path.name, "kind": "features", "game": stored_game(file).name, "bytes": file.size})
    return records + [{"kind": "strategy", **each.to_json()} for each in list_strategies(maps)]
