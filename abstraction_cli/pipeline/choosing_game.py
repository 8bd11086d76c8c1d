"""The game of a command: the one that --game names, or else the one that its folder already holds."""

import contextlib
import os
import shlex
from collections.abc import Callable
from pathlib import Path

from abstraction_cli.errors import InputError, shown
from abstraction_cli.features.files import FEATURE_FILES, open_features, stored_game
from abstraction_cli.games.game_file import load_game
from abstraction_cli.games.rules import ROUND_NAMES, Game
from abstraction_cli.inputs.shipped import GAMES, shipped_names
from abstraction_cli.maps.bucket_map import BucketMap, map_file
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.config import game_named_by_config
from abstraction_cli.pipeline.work import Work


def game_of_folder(folder: Path) -> Game | None:
    """The maps are asked first, because features are kept when only the betting rules change."""
    for path in (folder / map_file(name) for name in ROUND_NAMES):
        if os.path.exists(path):
            return BucketMap(path).game
    for path in (folder / name for name in FEATURE_FILES):
        if os.path.exists(path):
            return stored_game(open_features(path))
    return None


def readable_game_of_folder(folder: Path | None) -> Game | None:
    """A damaged file is left for the plan to refuse, or with --force to replace."""
    with contextlib.suppress(InputError):
        return game_of_folder(folder) if folder else None
    return None


def chosen_game(name: str | None, out: Path | None, work: Work) -> Game:
    """The game of that name, or with no name, that of the output folder or of the shared features."""
    if name is None:
        given = [folder for folder in (out, work.features) if folder is not None]
        for folder in given:
            if game := game_of_folder(folder):
                if any(each.game != game for each in MapFolder(folder, game, skip_damaged=True).maps.values()):
                    raise InputError(f"the maps in {folder} have different betting rules, so give --game")
                return game
        cause = f"{given[0]} holds no game yet, so give" if given else "give"
        raise InputError(f"{cause} --game, such as --game holdem. `abstraction list` shows the shipped games")
    return named_game(name, notice=work.progress.say, stored=readable_game_of_folder(out), flag="--game")


def build_named(name: str) -> MapFolder | None:
    """The build in a folder that was given for a game. A shipped game's name always means that game."""
    return None if name.lower() in shipped_names(GAMES) else MapFolder.if_built(Path(name))


def named_game(
    name: str,
    *,
    notice: Callable[[str], None] | None = None,
    stored: Game | None = None,
    flag: str = "",
    real: bool = False,
) -> Game:
    """As load_game, but a build stands for its game. `flag` is the option that gave the name, if one did."""
    if build := build_named(name):
        return build.game
    try:
        return load_game(name, notice=notice, stored=stored, real=real)
    except InputError as error:
        fault = error
    with contextlib.suppress(InputError):
        right = f"{flag} {shlex.quote(game_named_by_config(name))}".lstrip()
        fault = InputError(f"{shown(name)} is a config, and {flag or 'this'} takes a game. For its game, give {right}")
    raise fault
