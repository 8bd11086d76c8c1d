"""The features of finished builds, for the commands that measure or show their buckets."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path

from abstraction_cli.features.files import Features
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.running import run_if_stale
from abstraction_cli.pipeline.work import Work
from abstraction_cli.strategies.builds import check_comparable


def check_survey(folders: Iterable[Path]) -> None:
    """Refuse, before any work, builds of different games and maps that do not belong with their neighbours."""
    opened = [MapFolder(folder) for folder in folders]
    check_comparable(opened, betting_too=False)
    for maps in opened:
        for round_ in maps.maps:
            maps.require(round_)


def _plan_features(place: Place, maps: MapFolder, bins: int | None = None, opponents: int | None = None) -> Plan:
    plan = Plan(place, maps.game, bins, opponents)
    plan.add_features(None)
    for round_ in reversed(range(min(maps.maps), maps.game.last_round + 1)):
        plan.add_features(round_)
    return plan


def plan_survey(folder: Path, shared: Path | None) -> Plan:
    """The plan that makes the features of a build's rounds, in the `shared` folder if one is given."""
    return _plan_features(Place(folder, shared), MapFolder(folder))


@contextlib.contextmanager
def reading_with_features(folders: Iterable[Path], work: Work) -> Iterator[list[tuple[MapFolder, Features]]]:
    """Each build with the features of its rounds, for a command that must leave the builds' folders as they are.

    Features that a build lacks are made in the folder of --features, or else in a temporary one.
    """
    builds = []
    with contextlib.ExitStack() as stack:
        temporary = cache(lambda: Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="abstraction-"))))
        for folder in folders:
            plan = plan_survey(folder, work.features)
            features = plan.features
            if plan.stages:
                place = Place(temporary(), work.features or temporary() / features.digest(0))
                if not work.features:
                    work.progress.say(
                        f"notice: {folder} lacks its features, so they are made in {place.folder} for this run. "
                        "--features DIR would keep them"
                    )
                make_plan = partial(_plan_features, place, plan.maps, features.bins, features.opponents)
                features = run_if_stale(place.folder, make_plan, work).features
            builds.append((plan.maps, features))
        yield builds
