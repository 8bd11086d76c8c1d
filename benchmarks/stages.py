"""A cold build, stage by stage: its time and peak memory beside those of `--dry-run`. Needs Linux."""

import json
import subprocess
import sys

from benchmarks.measure import COMMAND, Usage, Watched, report

_LEAST_REPORTED_BYTES = 2e8


def staged(*arguments: object) -> Usage:
    """Run a command that writes files."""
    planned = subprocess.run(
        [*COMMAND, *map(str, arguments), "--dry-run", "--json"], stdout=subprocess.PIPE, check=True
    )
    estimates = {record["file"]: record for record in map(json.loads, planned.stdout.splitlines())}
    watched = Watched([*arguments, "--log-json"], stderr=subprocess.PIPE)
    began: dict[str, int] = {}  # for each file, how many sizes had been seen when its stage began
    for line in watched.process.stderr:
        sys.stderr.write(line.decode())
        record = json.loads(line)
        began.setdefault(record.get("file", ""), len(watched.sizes))
        if "seconds" in record:
            used, estimate = max(watched.sizes[began[record["file"]] :], default=0), estimates[record["file"]]
            if used and max(used, estimate["memory"]) >= _LEAST_REPORTED_BYTES:
                measured = f"{record['seconds']:.0f} s (said {estimate['seconds']:.0f}), {used / 1e6:,.0f} MB"
                ratio = estimate["memory"] / used
                report(f"... {record['file']}", f"{measured} (said {ratio:.2f}x)", "1 to 1.25x", met=1 <= ratio <= 1.25)
    return watched.finish()
