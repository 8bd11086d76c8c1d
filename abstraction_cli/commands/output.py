"""Results on stdout."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence

from abstraction_cli.commands.options import Work
from abstraction_cli.pipeline.execute import check_resources, execute
from abstraction_cli.pipeline.plan import Plan
from abstraction_cli.runtime.resources import describe_bytes


def print_records(records: Iterable[Mapping[str, object]], as_json: bool, flush: bool = False) -> None:
    """One record a line, as JSON or as values between tabs."""

    def plain(value: object) -> str:
        if isinstance(value, list):
            return " ".join(map(str, value))
        return f"{value:.6f}" if isinstance(value, float) else str(value)

    for record in records:
        sys.stdout.write((json.dumps(record) if as_json else "\t".join(map(plain, record.values()))) + "\n")
        if flush:
            sys.stdout.flush()


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def carry_out(plan: Plan, work: Work) -> None:
    """Run a plan, or with --dry-run print it."""
    if not work.dry_run:
        with work.runner() as runner:
            execute(plan, runner)
    if work.as_json:
        status = "stale" if work.dry_run else "written"
        records: list[dict[str, object]] = [{"file": name, "status": "current"} for name in plan.current]
        records += [{"file": s.file, "status": status, "memory": s.memory, "disk": s.disk} for s in plan.stages]
        print_records(records, as_json=True)
    elif work.dry_run:
        rows = [(name, "", "", "up to date") for name in plan.current]
        rows += [(s.file, describe_bytes(s.memory), describe_bytes(s.disk), s.summary) for s in plan.stages]
        print_table([("file", "memory", "disk", "work"), *rows])
    if work.dry_run:
        check_resources(plan)
