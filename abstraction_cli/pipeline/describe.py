"""Describe the files of a folder."""

import os
from pathlib import Path
from typing import Any

from abstraction_cli.features.files import FEATURE_FILES, open_features
from abstraction_cli.games.rules import ROUND_NAMES
from abstraction_cli.maps.bucket_map import map_file, stored_game
from abstraction_cli.maps.folder import MapFolder


def describe_folder(folder: Path) -> list[dict[str, Any]]:
    """One record for each map, first round first, then one for each file of features."""
    features = [open_features(folder / name) for name in FEATURE_FILES if os.path.exists(folder / name)]
    has_maps = any(os.path.exists(folder / map_file(name)) for name in ROUND_NAMES)
    maps = MapFolder(folder, stored_game(features[0]) if features and not has_maps else None)
    records: list[dict[str, Any]] = []
    for round_, bucket_map in maps.maps.items():
        file = bucket_map.file
        costs = file.read("pass_costs", "f", (None,)).tolist() if "pass_costs" in file else []
        records.append(
            {
                "file": file.path.name,
                "game": bucket_map.game.name,
                "bytes": file.size,
                "round": maps.game.round_names[round_],
                "method": bucket_map.recipe.method,
                "n_buckets": bucket_map.n_buckets,
                "classes": bucket_map.indexer.size,
                "groups": list(bucket_map.groups),
                "parameters": bucket_map.recipe.parameters,
                "passes": len(costs),
                "cost": min(costs, default=0.0),
                "sha256": file.attribute("sha256", str),
                "stale": maps.outdated_input(round_) is not None or file.path.name in maps.left_over,
            }
        )
    for file in features:
        records.append({"file": file.path.name, "game": stored_game(file).name, "bytes": file.size})
    return records
