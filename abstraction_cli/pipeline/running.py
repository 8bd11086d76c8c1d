"""Make a plan and run it, while holding the folder's lock so that no other run changes what the plan saw."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from abstraction_cli.pipeline.execute import check_resources, execute, holding, make_folder, threads_within
from abstraction_cli.pipeline.plan import Plan
from abstraction_cli.pipeline.work import Work


def _run(plan: Plan, folder: Path, work: Work) -> None:
    check_resources(plan, work.memory)
    threads = threads_within(plan, work.threads, work.memory)
    if threads < work.threads:
        work.progress.say(f"notice: using {threads} of {work.threads} threads, as {work.memory.described} of memory")
    engine = work.engine(folder) if plan.stages else contextlib.nullcontext()
    with engine as entered, work.runner(threads, entered) as runner:
        execute(plan, runner)


def run_both_parts(plan: Plan, run: Callable[[Plan], None]) -> Plan:
    """Run a plan, and then any that had to wait for it. Return the last, with the stages of both."""
    run(plan)
    if not plan.then:
        return plan
    run(rest := plan.then())
    rest.stages[:0] = plan.stages
    return rest


def run_plan(folder: Path, make_plan: Callable[[], Plan], work: Work) -> Plan:
    """Run what `make_plan` finds to be stale once the folder is ours, and return that plan."""
    work.engine(folder)  # which refuses --scheduler if Dask is not installed
    if not os.path.isdir(folder):
        # A plan that is refused must leave no empty folder behind, so it is tried once before the folder is made.
        check_resources(make_plan(), work.memory)
        make_folder(folder)
    with holding([folder], wait=work.wait, progress=work.progress):
        return run_both_parts(make_plan(), lambda plan: _run(plan, folder, work))


def run_if_stale(folder: Path, make_plan: Callable[[], Plan], work: Work) -> Plan:
    """As run_plan, for a command that mostly reads: it takes the folder's lock only if something must be written."""
    plan = make_plan()
    return run_plan(folder, make_plan, work) if plan.stages else plan
