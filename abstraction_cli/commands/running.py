"""Carry out a plan for a command, or with --dry-run print what it would cost."""

from collections.abc import Callable
from pathlib import Path

from abstraction_cli.commands.output import print_records, print_table
from abstraction_cli.maps.bucket_map import map_file
from abstraction_cli.pipeline.execute import check_resources, threads_within
from abstraction_cli.pipeline.overlap import overlaps, peaks
from abstraction_cli.pipeline.plan import Plan
from abstraction_cli.pipeline.running import run_plan
from abstraction_cli.pipeline.solver_size import BuildSize, describe_size
from abstraction_cli.pipeline.work import Work
from abstraction_cli.runtime.records import Record
from abstraction_cli.runtime.units import describe_bytes, describe_seconds
from abstraction_cli.stakes.file import STAKES_FILE


def _asked_maps(plan: Plan) -> dict[str, int]:
    """The round of each map that the plan was asked for, by file name."""
    if plan.then:  # the tree and the buckets are not known yet
        return {}
    names = {map_file(name): round_ for round_, name in enumerate(plan.game.round_names)}
    return {name: round_ for name, round_ in names.items() if name in plan.current or plan.will_write(name)}


def _sizes_of_maps(plan: Plan) -> dict[str, Record]:
    asked = _asked_maps(plan)
    size = BuildSize(plan.game, plan.buckets, plan.by_history) if asked else None
    return {name: size.keys_of(round_) for name, round_ in asked.items() if size}


def _print_solver_size(plan: Plan) -> None:
    size = BuildSize(plan.game, plan.buckets, plan.by_history)
    if text := describe_size(size.keys_of(plan.game.last_round)):
        print(text)
    if size.refusal:
        print(f"solver: the buckets can be built but not solved, since {size.refusal}")


def _plan_records(plan: Plan, memories: list[int], times: list[float], *, dry_run: bool) -> list[Record]:
    records: list[Record] = [{"file": name, "status": "current"} for name in plan.current]
    records += [
        {
            "file": stage.file,
            "status": "stale" if dry_run else "written",
            "memory": memory,
            "disk": stage.disk,
            "seconds": seconds,
        }
        for stage, memory, seconds in zip(plan.stages, memories, times, strict=True)
    ]
    sizes = _sizes_of_maps(plan) if dry_run else {}
    return [record | sizes.get(record["file"], {}) for record in records]


def _print_costs(plan: Plan, threads: int, memories: list[int], times: list[float]) -> None:
    costs = [
        (stage.file, memory, stage.disk, seconds, stage.summary)
        for stage, memory, seconds in zip(plan.stages, memories, times, strict=True)
    ]
    if len(costs) > 1:
        on_threads = "on one thread" if threads == 1 else f"on {threads} threads"
        costs.append(("all", max(memories), sum(stage.disk for stage in plan.stages), sum(times), on_threads))
    rows = [("file", "memory", "disk", "time", ""), *((name, "", "", "", "up to date") for name in plan.current)]
    for file, memory, disk, seconds, summary in costs:
        rows.append((file, describe_bytes(memory), describe_bytes(disk), describe_seconds(seconds), summary))
    print_table(rows)
    if _asked_maps(plan):
        _print_solver_size(plan)
    elif plan.then:
        print(f"The maps are a guess, until {STAKES_FILE} has said how the budget is spent.")


def carry_out(folder: Path, make_plan: Callable[[], Plan], work: Work) -> None:
    """Run a plan, or with --dry-run print it. A dry run that would not fit the machine is refused after its table."""
    plan = make_plan() if work.dry_run else run_plan(folder, make_plan, work)
    plan.stages, plan.later_stages = plan.stages + plan.later_stages, []
    threads = threads_within(plan, work.threads, work.memory)
    memories = peaks(plan.stages, threads, overlaps(plan.stages, 1 if work.scheduler else threads, work.memory))
    if not (work.as_json or work.dry_run):
        return
    times = [stage.wall(threads, timed=work.dry_run and stage.memory <= work.memory.bytes) for stage in plan.stages]
    if work.as_json:
        print_records(_plan_records(plan, memories, times, dry_run=work.dry_run), as_json=True)
    else:
        _print_costs(plan, threads, memories, times)
    if work.dry_run:
        check_resources(plan, work.memory)
