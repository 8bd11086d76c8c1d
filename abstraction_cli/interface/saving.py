"""The work of `abstraction_cli.save`: a researcher's labels as a round's map, beside the other rounds of a build."""

import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from abstraction_cli.errors import InputError, shown
from abstraction_cli.games.rules import Game
from abstraction_cli.interface.hands import Hands, as_array
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.maps.bucket_map import IMPORTED, BucketMap
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.methods.registry import METHODS
from abstraction_cli.pipeline.given import given_recipe, sha256_of, write_given
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.running import run_plan
from abstraction_cli.pipeline.stages import BASE_MEMORY, Stage, copy_stage
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.blocks import Runner

_LONGEST_NAME = 60
_COPIED = ", copied"  # ends the method of a built map that is kept as a plain table


def _checked_name(name: object) -> str:
    if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(f"name must be one line of up to {_LONGEST_NAME} characters, not {shown(name)}")
    if name.strip().lower() in (*METHODS, IMPORTED) or name.strip().endswith(_COPIED):
        raise InputError(f"{shown(name)} is the name of one of the program's own methods. Choose another")
    return name.strip()


def _checked_labels(hands: Hands, labels: ArrayLike) -> Array:
    values = as_array("labels", labels)
    if values.shape != (len(hands),):
        raise InputError(f"labels must have one number for each of {hands!r}, and they have the shape {values.shape}")
    if values.dtype.kind not in "biu":
        raise InputError(f"labels must be of an integer type, not {values.dtype}. Whole numbers can take .astype(int)")
    for place in (int(values.argmin()), int(values.argmax())):
        if not 0 <= values[place] < len(hands):
            raise InputError(
                f"class {place:,} has the label {values[place]}, and labels must be from 0 to {len(hands) - 1:,}"
            )
    return values


def _game_of(hands_game: Game, builds: list[MapFolder]) -> Game:
    """The rules of the builds that the map joins. Only their cards must be those of the hands."""
    for maps in builds:
        if maps.game.cards_digest != hands_game.cards_digest:
            raise InputError(
                f"{maps.folder} is of {maps.game.name}, whose cards are not those of these {hands_game.name} hands"
            )
        if maps.game != builds[0].game:
            raise InputError(f"{builds[0].folder} and {maps.folder} have different rules. Save into another folder")
    return builds[0].game if builds else hands_game


def _is_users_own(stored: BucketMap) -> bool:
    return stored.recipe.is_given and not stored.recipe.method.endswith(_COPIED)


def _check_replaceable(stored: BucketMap | None, of_base: BucketMap | None) -> None:
    """A map that a build made is replaced only if the base has it too."""
    if stored and not _is_users_own(stored) and not (of_base and of_base.sha256 == stored.sha256):
        raise InputError(
            f"{stored.file.path} holds {stored.recipe.method} buckets that "
            + ("differ from the base's" if of_base else "a build made")
            + ". Save into a new folder, with base= for the other rounds, or give force=True"
        )


def _add_other_rounds(plan: Plan, round_: int, base: MapFolder | None) -> None:
    """Copy from the base the rounds that the folder has no labels for.

    A map that was built from a round that now has the user's labels would be stale beside it.
    So it is kept as a plain table.
    """
    labelled = {round_, *(each for each, stored in plan.maps.maps.items() if _is_users_own(stored))}
    for other in set(plan.game.rounds) - {round_}:
        maps, stored = plan.maps, plan.maps.maps.get(other)
        if base and other in base.maps and not (stored and _is_users_own(stored)):
            if not plan.force:
                _check_replaceable(stored, base.maps[other])
            maps = base
        if other not in maps.maps:
            continue
        kept = maps.require(other)
        recipe, path = kept.recipe, plan.path_of(other)
        if any(maps.maps[each].is_built_from(own) for each in maps.sources(other) for own in labelled):
            if kept.has_levels:
                raise InputError(f"{kept.file.path} has buckets by stake, which cannot be kept as a plain table")
            name = recipe.method + _COPIED
            recipe = given_recipe(plan.features, other, kept.groups, name=name, sha256=kept.sha256)
        if stored is None or (stored.recipe, stored.sha256) != (recipe, kept.sha256):
            plan.stages.append(copy_stage(kept, recipe, path, f"a copy of {kept.file.path}"))


def users_folder(name: str, given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{name} must be the path of a folder, not {shown(given)}")
    return Path(given)


def save_labels(
    folder: Path, hands: object, labels: ArrayLike, name: object, base: Path | None, *, force: bool
) -> None:
    if not isinstance(hands, Hands):
        raise InputError(f"hands must be what abstraction_cli.hands returns, not {shown(hands)}")
    name, values, round_ = _checked_name(name), _checked_labels(hands, labels), hands._round
    if base and base.resolve() == folder.resolve():
        raise InputError(f"{folder} is its own base. Save into another folder, or give force=True and no base")

    def make_plan() -> Plan:
        of_base = MapFolder(base) if base else None
        builds = [each for each in (MapFolder.if_built(folder), of_base) if each]
        like = next(iter(builds[-1].maps.values())).recipe if builds else None
        place, game = Place(folder, force=force), _game_of(hands._game, builds)
        plan = Plan(place, game, like.bins if like else None, like.opponents if like else None, all_or_none=True)
        if not force:
            _check_replaceable(plan.maps.maps.get(round_), of_base.maps.get(round_) if of_base else None)
        _add_other_rounds(plan, round_, of_base)
        path = plan.path_of(round_)

        def write(runner: Runner) -> None:
            recipe = given_recipe(plan.features, round_, game.groups(round_), name=name, sha256=sha256_of(values))
            source = hands._with_tables(hands._source(runner, opponents=plan.features.opponents))
            write_given(path, recipe, values, source, largest=int(values.max()), say=notices.append)

        memory, disk = BASE_MEMORY + 4 * len(values), len(values) * np.min_scalar_type(int(values.max())).itemsize
        plan.stages.append(Stage(path, name, memory=memory, disk=disk, seconds=0, run=write, is_map=True))
        return plan

    notices: list[str] = []
    run_plan(folder, make_plan, Work(quiet=True, wait=True))
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
