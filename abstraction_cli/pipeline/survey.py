"""`evaluate` with no solver: make the features that each build's folder lacks, and measure each of its rounds."""

from collections.abc import Generator, Iterator
from functools import partial
from pathlib import Path

from abstraction_cli.evaluation.results_file import store_result
from abstraction_cli.evaluation.summary import summarise_round
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.pipeline.plan import Place, Plan
from abstraction_cli.pipeline.running import run_if_stale
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.blocks import Runner
from abstraction_cli.runtime.records import Record
from abstraction_cli.strategies.builds import check_comparable

DEFAULT_SAMPLES = 200_000


def check_survey(folders: list[Path]) -> None:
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


def with_features(folder: Path, work: Work) -> Plan:
    """A build with the features of its rounds, which are made if they have been deleted."""
    return run_if_stale(folder, partial(plan_survey, folder, work.features), work)


def survey(plan: Plan, runner: Runner, *, samples: int, seed: int) -> Iterator[Record]:
    """A record for each round that a build has. Its plan must have been run."""
    head = {"build": str(plan.folder), "game": plan.game.name, "measure": "buckets", "bins": plan.features.bins}
    if plan.features.opponents > 1:
        head["n_opponents"] = plan.features.opponents
    for round_ in plan.maps.maps:
        yield head | summarise_round(plan.maps, plan.features, round_, runner, samples=samples, seed=seed)


def survey_folders(folders: list[Path], work: Work, *, samples: int, store: bool) -> Generator[Record, None, None]:
    """Survey each of the builds, and with `store` keep each record in its build's folder."""
    check_survey(folders)
    for folder in folders:
        maps = MapFolder(folder)
        plan = with_features(folder, work)
        with work.runner() as runner:
            for record in survey(plan, runner, samples=samples, seed=work.seed or 0):
                if store:
                    store_result(maps, record, work.progress, force=work.force)
                yield record
