"""A cold build, stage by stage: its time and peak memory beside those of `--dry-run`. Needs Linux."""

import json
import mmap
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

from benchmarks.measure import Usage, report

_COMMAND = [sys.executable, "-m", "abstraction_cli"]
_LEAST_REPORTED_BYTES = 2e8


def staged(*arguments: object) -> Usage:
    """Run a command that writes files. A stage's peak is its largest resident size, looked at every 5 ms."""
    command = [*_COMMAND, *map(str, arguments)]
    planned = subprocess.run([*command, "--dry-run", "--json"], stdout=subprocess.PIPE, check=True).stdout
    estimates = {record["file"]: record for record in map(json.loads, planned.splitlines())}
    started, peak = time.perf_counter(), [0]
    process = subprocess.Popen([*command, "--log-json"], stderr=subprocess.PIPE)

    def watch() -> None:
        try:
            while pages := int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]):
                peak[0] = max(peak[0], pages * mmap.PAGESIZE)
                time.sleep(0.005)
        except OSError:
            pass

    threading.Thread(target=watch, daemon=True).start()
    for line in process.stderr:
        sys.stderr.write(line.decode())
        if "seconds" in (record := json.loads(line)):
            used, peak[0], estimate = peak[0], 0, estimates[record["file"]]
            if max(used, estimate["memory"]) >= _LEAST_REPORTED_BYTES:
                measured = f"{record['seconds']:.0f} s (said {estimate['seconds']:.0f}), {used / 1e6:,.0f} MB"
                ratio = estimate["memory"] / used
                report(f"... {record['file']}", f"{measured} (said {ratio:.2f}x)", "1 to 1.25x", 1 <= ratio <= 1.25)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"abstraction {arguments[0]} failed")
    return Usage(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024)


def cold_build(out: Path, name: str, seconds: float | None, gigabytes: float) -> Usage:
    shutil.rmtree(out / name, ignore_errors=True)
    usage = staged("build", name, "--out", out / name)
    met = usage.wall <= (seconds or usage.wall) and usage.peak_bytes <= gigabytes * 1e9
    report(f"cold `{name}`", str(usage), f"{seconds:,.0f} s, {gigabytes} GB" if seconds else f"{gigabytes} GB", met)
    return usage
