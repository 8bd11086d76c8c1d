"""Measure several builds without a solver, making the features that their folders lack."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from abstraction_cli.evaluation.builds import check_comparable
from abstraction_cli.evaluation.summary import summarise_round
from abstraction_cli.maps.abstraction import MapFolder
from abstraction_cli.methods.method import Job, Request
from abstraction_cli.methods.settings import Settings
from abstraction_cli.pipeline.execute import execute
from abstraction_cli.pipeline.plan import Plan
from abstraction_cli.runtime.blocks import Runner

DEFAULT_SAMPLES = 200_000


def plan_survey(folders: list[Path]) -> list[Plan]:
    opened = [MapFolder(folder) for folder in folders]
    check_comparable(opened, betting_too=False)
    plans = []
    for maps in opened:
        plan = Plan(maps.folder, maps.game, None)
        plan.add_features(None)
        for round_ in reversed(range(min(maps.maps), maps.game.last_round + 1)):
            plan.add_features(round_)
        for round_ in maps.maps:
            maps.require(round_)
        plans.append(plan)
    return plans


def survey(plans: list[Plan], samples: int, seed: int, runner: Runner) -> Iterator[dict[str, Any]]:
    """One record for each round that a build has."""
    for plan in plans:
        execute(plan, runner)
        bins = plan.features.bins
        for round_ in plan.maps.maps:
            job = Job(Request(plan.game, round_, Settings(), bins), plan.features, plan.maps, runner)
            head = {"build": str(plan.folder), "game": plan.game.name, "measure": "buckets", "bins": bins}
            yield head | summarise_round(job, samples, seed)
