"""Commands that would mend a folder, written out so that a user can paste them."""

import os
from collections.abc import Mapping
from pathlib import Path

from abstraction_cli.errors import InputError, command_line
from abstraction_cli.features.files import FEATURE_FILES, INDEX_FILE
from abstraction_cli.games.indexer import round_indexer
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.inputs.shipped import CONFIGS, shipped_names
from abstraction_cli.maps.bucket_map import map_file

_USUAL_BUCKETS = 200


def usual_method(game: Game, round_: int) -> str:
    """A sound choice for a round that needs no other round's buckets."""
    if round_ == 0:
        return "lossless"
    return "ochs" if round_ == game.last_round else "emd"


def usual_buckets(game: Game, round_: int) -> int:
    """To go with usual_method: none for the first round, and in a small game a fraction of the round's classes."""
    return max(2, min(_USUAL_BUCKETS, round_indexer(game, round_).size // 4)) if round_ else 0


def cluster_command(folder: Path, round_name: str, settings: Mapping[str, object]) -> str:
    """The stage command with a flag for each of the settings, such as `method`, that is not None."""
    words = []
    for key, value in settings.items():
        flag = key.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif value is not None:
            words += [f"--{flag}", ",".join(map(str, value)) if isinstance(value, list) else str(value)]
    return command_line(f"cluster-{round_name}", "--out", folder, *words)


def holds_maps(folder: Path) -> bool:
    return any(os.path.exists(folder / map_file(name)) for name in ROUND_NAMES)


def is_part_of_build(path: Path) -> bool:
    """Whether a path has the name of a map or of features, in a folder that holds a build's index or preflop."""
    names = {*map(map_file, ROUND_NAMES), *FEATURE_FILES}
    return path.name in names and any(os.path.exists(path.parent / name) for name in (INDEX_FILE, map_file("preflop")))


def nearby_build(folder: Path) -> Path | None:
    """A build that was probably meant: the one that holds this file, or that this folder holds, or that make wrote."""
    try:
        inside = sorted(folder.iterdir()) if folder.is_dir() else []
    except OSError:
        inside = []
    around = [folder.parent] if os.path.isfile(folder) else []
    return next(filter(holds_maps, [*around, *inside, "out" / folder]), None)


def no_maps(folder: Path) -> InputError:
    cause = "holds no bucket maps" if os.path.isdir(folder) else "is not a folder"
    if meant := nearby_build(folder):
        return InputError(f"{folder} {cause}. Did you mean the build in {meant}?")
    config = folder.name if folder.name in shipped_names(CONFIGS) else None
    command = command_line("build", config or "holdem", "--out", folder)
    if os.path.exists(folder):  # it may be a file, or hold another game's features
        return InputError(f"{folder} {cause}. Give the folder that `abstraction build` wrote")
    return InputError(f"{folder} {cause}. Make it with{'' if config else ', for example'}: {command}")
