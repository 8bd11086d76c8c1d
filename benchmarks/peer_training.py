"""Trains donksolver's preset `hu` on one thread, for a given CPU time that includes its buckets.

    python -m benchmarks.peer_training FOLDER SECONDS

It is a program of its own, so that the CPU time and the peak memory of the process are donksolver's alone. It gets 200
buckets a round, no rake, and our blinds of 50 and 100. `training.json` is written last.
"""

import dataclasses
import json
import resource
import sys
import time
from pathlib import Path

import donksolver

BUCKETS = (200, 200, 200)
GAME = dataclasses.replace(donksolver.preset("hu", 100, BUCKETS), sb=50, bb=100, rake_cap=0)
# Two departures from its defaults, both in its favour. One thread needs no locks. Its manual says that 32-bit numbers
# are safe up to ten million visits of a row, which is far more than a race makes.
SETTINGS = donksolver.Solve(hogwild=True, precision="float")
STEP = 20_000  # iterations between two looks at the clock


def train(folder: Path, seconds: float) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    buckets, policy = str(folder / "buckets.dab"), str(folder / "policy.dpol")
    donksolver.Abstraction.build(BUCKETS, threads=1).save(buckets)
    bucket_seconds = time.process_time()
    solver = donksolver.Solver.nlhe(GAME, buckets, SETTINGS)
    while solver.iterations == 0 or time.process_time() < seconds:
        solver.run(STEP, threads=1)
    solve_seconds = time.process_time() - bucket_seconds
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    solver.save_policy(policy)
    donksolver.write_manifest(str(folder / "bundle.json"), buckets, [policy])
    spent = {"bucket_seconds": bucket_seconds, "solve_seconds": solve_seconds, "peak_bytes": peak_bytes}
    (folder / "training.json").write_text(json.dumps({**spent, **solver.info(), "iterations": solver.iterations}))


if __name__ == "__main__":
    train(Path(sys.argv[1]), float(sys.argv[2]))
