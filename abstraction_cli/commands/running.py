"""Run a plan under the flags of long work, or print it."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from abstraction_cli.commands.output import print_records, print_table
from abstraction_cli.commands.work import Work
from abstraction_cli.pipeline.execute import (
    check_resources,
    execute,
    holding,
    make_folder,
    threads_within,
)
from abstraction_cli.pipeline.plan import Plan
from abstraction_cli.pipeline.survey import plan_survey
from abstraction_cli.runtime.units import describe_bytes, describe_seconds


def _print_plan(plan: Plan, work: Work) -> None:
    threads = threads_within(plan, work.threads, work.memory)
    if work.as_json:
        status = "stale" if work.dry_run else "written"
        records: list[dict[str, object]] = [{"file": name, "status": "current"} for name in plan.current]
        records += [
            {"file": s.file, "status": status, "memory": s.peak(threads), "disk": s.disk, "seconds": s.wall(threads)}
            for s in plan.stages
        ]
        print_records(records, as_json=True)
    elif work.dry_run:
        rows = [(name, "", "", "", "up to date") for name in plan.current]
        costs = [(s.file, s.peak(threads), s.disk, s.wall(threads), s.summary) for s in plan.stages]
        if len(costs) > 1:
            _, peaks, disks, times, _ = zip(*costs, strict=True)
            costs.append(("all", max(peaks), sum(disks), sum(times), f"on {threads} thread{'s' * (threads > 1)}"))
        rows += [(f, describe_bytes(m), describe_bytes(d), describe_seconds(t), text) for f, m, d, t, text in costs]
        print_table([("file", "memory", "disk", "time", "work"), *rows])


def run_plan(folder: Path, make_plan: Callable[[], Plan], work: Work) -> Plan:
    """Plan and run while holding the folder. One that is not there yet is made only for a plan that is sound."""
    engine = work.engine(folder)
    if not os.path.isdir(folder):
        check_resources(make_plan(), work.memory)
        make_folder(folder)
    with holding([folder], work.wait, work.progress):
        plan = make_plan()
        check_resources(plan, work.memory)
        if (threads := threads_within(plan, work.threads, work.memory)) < work.threads:
            work.progress.say(
                f"notice: using {threads} of {work.threads} threads, as {work.memory.described} of memory"
            )
        with engine if plan.stages else contextlib.nullcontext() as entered, work.runner(threads, entered) as runner:
            execute(plan, runner)
    return plan


def carry_out(folder: Path, make_plan: Callable[[], Plan], work: Work) -> None:
    """Run a plan, or with --dry-run print it."""
    plan = make_plan() if work.dry_run else run_plan(folder, make_plan, work)
    _print_plan(plan, work)
    if work.dry_run:
        check_resources(plan, work.memory)


def with_features(folder: Path, work: Work) -> Plan:
    """A build with the features of its rounds. The folder is held only if some must be made."""
    plan = plan_survey(folder, work.features)
    return run_plan(folder, lambda: plan_survey(folder, work.features), work) if plan.stages else plan
