"""python -m benchmarks DIR [NAME]...: print a Markdown table of all benchmarks, or the named ones, working in DIR."""

import sys
from pathlib import Path

from threadpoolctl import threadpool_info, threadpool_limits

from abstraction_cli.kernels import cpu
from abstraction_cli.runtime.resources import apply_vector_path, usable_cores
from benchmarks import (
    arm,
    boards,
    building,
    estimates,
    limits,
    lookups,
    multiway,
    omaha,
    peer_race,
    playing,
    potential,
    recalling,
    release,
    sampling,
    scaling,
    serving,
    solver_memory,
    solver_race,
    solving,
)

MODULES = (
    release,
    building,
    limits,
    solving,
    sampling,
    solver_race,
    scaling,
    solver_memory,
    estimates,
    recalling,
    playing,
    potential,
    serving,
    lookups,
    omaha,
    multiway,
    peer_race,
    boards,
    arm,
)
BENCHMARKS = {benchmark.__name__: benchmark for module in MODULES for benchmark in module.BENCHMARKS}


def main() -> None:
    names = sys.argv[2:] or list(BENCHMARKS)
    if len(sys.argv) < 2 or set(names) - set(BENCHMARKS):
        raise SystemExit(f"{__doc__}\nNames: {' '.join(BENCHMARKS)}")
    apply_vector_path()
    kernels = sorted({str(pool.get("architecture")) for pool in threadpool_info() if pool["user_api"] == "blas"})
    print(f"{usable_cores()} cores; vector path {cpu.PATHS[cpu.chosen_path()]}; peers' BLAS kernels: {kernels}\n")
    print("| what | measured | target |\n| --- | --- | --- |")
    with threadpool_limits(1):
        for name in names:
            BENCHMARKS[name](Path(sys.argv[1]))


main()
