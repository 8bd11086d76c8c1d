"""Cold builds of hold'em beside those of the first release, which is taken from git and compiled here.

The two take turns, on each of AVX2 and AVX-512 that the CPU has. Besides the time, this compares the costs that the
builds reach, and checks that the release's folder is still up to date.

It needs a checkout. The times of docs/performance.md are the best of five turns for `holdem`, of three for
`holdem-5000`, and of one for the others. `holdem-best` is the name of `holdem-ranges` that both sides know. A ratio can
move by 0.1 between runs. Only `emd`, `ochs` and `krwemd` measure their costs on the same features in both builds.

`estimates` sets each stage beside `--dry-run`, whose formulas are fitted to these builds. For stages that run together
the estimate is the sum of both, which is seldom reached.
"""

import json
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from unittest import mock

from abstraction_cli.kernels import cpu
from abstraction_cli.maps.folder import MapFolder
from abstraction_cli.runtime.resources import VECTOR_PATH_VARIABLE
from benchmarks.measure import COMMAND, Usage, Watched, report
from benchmarks.stages import staged

RELEASE = "9f0022a"
# For each config: how many turns each side gets, and the most gigabytes that ours may take.
CONFIGS = {
    "holdem": (5, 4),
    "holdem-5000": (3, 4),
    "holdem-best": (1, 4),
    "holdem-potential": (1, 8),
    "holdem-gs3": (1, 12),
    "holdem-krwemd": (1, 12),
}


def installed(out: Path, release: str = RELEASE) -> Path:
    """The folder into which the release has been installed, without its dependencies."""
    source, target = out / f"{release}-source", out / release
    if not target.exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", release], stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target, source.resolve()]
        subprocess.run(install, stdout=sys.stderr, check=True)
    return target.resolve()


def _build_with_release(out: Path, name: str, folder: Path) -> Usage:
    # Python looks for the package in the working folder first.
    package = installed(out)
    shutil.rmtree(folder, ignore_errors=True)
    return Watched(["build", name, "--out", folder.resolve()], cwd=package).finish()


def _build(out: Path, name: str) -> Usage:
    shutil.rmtree(out / name, ignore_errors=True)
    return Watched(["build", name, "--out", out / name]).finish()


def _costs(folder: Path) -> dict[str, float]:
    maps = MapFolder(folder).maps.values()
    found = {each.file.path.stem: each.file for each in maps if "pass_costs" in each.file}
    return {name: float(file.read("pass_costs", "f", (None,)).min()) for name, file in found.items()}


def _race(name: str, out: Path) -> None:
    (turns, gigabytes), theirs = CONFIGS[name], out / "released-build"
    for path in [path for path in cpu.supported_paths() if path != "baseline"] or ["baseline"]:
        with mock.patch.dict(os.environ, {VECTOR_PATH_VARIABLE: path}):
            usages = [(_build(out, name), _build_with_release(out, name, theirs)) for _ in range(turns)]
        ours, released = (min(side, key=lambda usage: usage.cpu) for side in zip(*usages, strict=True))
        ratio = ours.cpu / released.cpu
        met = ratio <= 0.5 and ours.peak_bytes <= gigabytes * 1e9
        report(
            f"cold `{name}`, {path}", f"{ours}; {RELEASE} {released}; {ratio:.2f}x", f"0.5x, {gigabytes} GB", met=met
        )
    costs = _costs(theirs)
    for round_name, cost in _costs(out / name).items():
        ratio = cost / costs[round_name]
        report(f"... cost of its {round_name}", f"{cost:.4g}; {ratio:.4f}x", "1.005x", met=ratio <= 1.005)
    again = subprocess.run(
        [*COMMAND, "build", name, "--out", theirs, "--dry-run", "--json"], stdout=subprocess.PIPE, check=True
    )
    statuses = {json.loads(line)["status"] for line in again.stdout.splitlines()}
    report("... the release's folder", " and ".join(sorted(statuses)), "current", met=statuses == {"current"})
    shutil.rmtree(theirs)


def estimates(out: Path) -> None:
    """Each stage's memory and time beside those of `--dry-run`. A low limit keeps any from running beside another."""
    for name in CONFIGS:
        shutil.rmtree(out / name, ignore_errors=True)
        usage = staged("build", name, "--out", out / name, "--memory", "6.2G" if name == "holdem-krwemd" else "2.5G")
        report(f"cold `{name}`, one stage at a time", str(usage))


def _benchmark(name: str) -> partial[None]:
    benchmark = partial(_race, name)
    benchmark.__name__ = name.replace("-", "_")
    return benchmark


BENCHMARKS = (*map(_benchmark, CONFIGS), estimates)
