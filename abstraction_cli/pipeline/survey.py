"""The features of finished builds, for the commands that measure or show their buckets."""

from collections.abc import Iterable
from pathlib import Path

from abstraction_cli.features.files import Features
from abstraction_cli.kernels.arrays import Array
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.work import Work
from abstraction_cli.sources.choosing import features_in, make_in_memory
from abstraction_cli.strategies.builds import check_comparable


def check_survey(folders: Iterable[Path]) -> None:
    """Refuse, before any work, builds of different games and maps that do not belong with their neighbours."""
    opened = [MapFolder(folder) for folder in folders]
    check_comparable(opened, betting_too=False)
    for maps in opened:
        for round_ in maps.maps:
            maps.require(round_)


def plan_survey(folder: Path, shared: Path | None) -> Plan:
    """The plan that makes the features of a build's rounds, in the `shared` folder if one is given."""
    maps = MapFolder(folder)
    plan = Plan(Place(folder, shared), maps.game, None)
    plan.add_features(None)
    for round_ in reversed(range(min(maps.maps), maps.game.last_round + 1)):
        plan.add_features(round_)
    return plan


def with_features(folders: Iterable[Path], work: Work) -> list[tuple[MapFolder, Features]]:
    """Each build with the features of its rounds, for a command that must leave the builds' folders as they are.

    Features that a build lacks are made in the folder of --features, or else in memory.
    """
    builds, in_memory = [], dict[str, dict[str, Array]]()
    for folder in folders:
        plan = plan_survey(folder, work.features)
        features = plan.features
        if plan.stages and work.features:
            with work.runner() as runner:
                execute(plan, runner)
        elif plan.stages:
            work.progress.say(
                f"notice: {folder} lacks its features, so they are counted. --features DIR would keep them"
            )
            features = features_in(None, plan.game, features.bins, opponents=features.opponents)
            features.in_memory = in_memory
            with work.runner() as runner:
                make_in_memory(features, min(plan.maps.maps), runner)
        builds.append((plan.maps, features))
    return builds
