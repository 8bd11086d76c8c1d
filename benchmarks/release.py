"""What users wait for, beside the last release, which is taken from git and compiled here. It needs a checkout.

The two take turns, on each of AVX2 and AVX-512 that the CPU has, and the ratios are of CPU time. One can move by 0.1
between runs. The papers' methods must give the release's buckets, and the release's folder must still be up to date.

`estimates` sets each stage beside `--dry-run`, whose formulas are fitted to these builds. For stages that run together
the estimate is the sum of both, which is seldom reached.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from abstraction_cli.kernels import cpu
from abstraction_cli.runtime.resources import VECTOR_PATH_VARIABLE
from benchmarks.measure import Usage, Watched, report
from benchmarks.stages import staged
from experiments.driving import call, interval

RELEASE = "7456ab2"


class Race(NamedTuple):
    turns: int  # of each side, of which the best counts
    gigabytes: float  # the most that ours may take
    share: float | None = None  # the target, as a share of the release's CPU time
    solves: bool = False  # whether its methods solve the game, and so may give other buckets


CONFIGS = {
    "holdem": Race(5, 4),
    "holdem-5000": Race(3, 4, 0.8),
    "holdem-best": Race(1, 4, solves=True),  # the name of `holdem-ranges` that both sides know
    "holdem-potential": Race(1, 8),
    "holdem-gs3": Race(1, 12),
    "holdem-krwemd": Race(1, 12),
    "holdem-tuned": Race(1, 4, 0.33, solves=True),
    "omaha": Race(1, 3, 0.6),
}
MATCH_ITERATIONS = 20_000_000
_LOW_LIMITS = {"holdem-krwemd": "6.2G", "omaha": "3.5G"}
# It prints the least CPU time of each flop's two calls, and a digest of their buckets.
_BOARD_CALLS = """
import hashlib, time
from abstraction_cli import board_buckets
for flop in ("7h9hQs", "As8h2d", "Ks7s4s"):
    times = []
    for _ in range(7):
        started = time.process_time()
        found = [board_buckets("holdem", flop, name, 500) for name in ("turn", "river")]
        times.append(time.process_time() - started)
    print(flop, min(times), hashlib.sha256(b"".join(each._table.tobytes() for each in found)).hexdigest())
"""


def _check_out(commit: str, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], stdout=subprocess.PIPE, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder.resolve()


def installed(out: Path) -> Path:
    """The folder into which the release has been installed, without its dependencies."""
    if not (target := out / RELEASE).exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target]
        subprocess.run([*install, _check_out(RELEASE, out / f"{RELEASE}-source")], stdout=sys.stderr, check=True)
    return target.resolve()


def _on_each_path() -> Iterator[str]:
    for path in [path for path in cpu.supported_paths() if path != "baseline"] or ["baseline"]:
        with mock.patch.dict(os.environ, {VECTOR_PATH_VARIABLE: path}):
            yield path


def _report_share(what: str, measured: str, ratio: float, share: float | None) -> None:
    report(what, f"{measured}; {ratio:.2f}x", f"{share}x" if share else "", met=ratio <= share if share else None)


def install(out: Path) -> None:
    """`make install` of the last commit, in a fresh folder."""
    usages = []
    for commit in ("HEAD", RELEASE):
        folder = _check_out(commit, out / f"install-{commit}")
        usages.append(Watched(["install"], ["make"], cwd=folder, stdout=sys.stderr).finish())
        shutil.rmtree(folder)
    times = [f"{each.wall:.0f} s, {each.cpu:.0f} core-seconds" for each in usages]
    _report_share("`make install`", f"{times[0]}; {RELEASE} {times[1]}", usages[0].cpu / usages[1].cpu, 0.5)


def board_race(out: Path) -> None:
    def calls(package: Path | None) -> list[list[str]]:
        # Python looks for the package in the working folder first.
        printed = subprocess.check_output([sys.executable, "-c", _BOARD_CALLS], cwd=package, text=True)
        return [line.split() for line in printed.splitlines()]

    for path in _on_each_path():
        for (flop, ours, digest), (_, theirs, released) in zip(calls(None), calls(installed(out)), strict=True):
            assert digest == released, f"the buckets of {flop} have changed"
            measured = f"{float(ours) * 1e3:.0f} ms; {RELEASE} {float(theirs) * 1e3:.0f} ms"
            _report_share(f"500 turn and river buckets of {flop}, {path}", measured, float(ours) / float(theirs), 0.5)


def _build(name: str, folder: Path, package: Path | None = None) -> Usage:
    shutil.rmtree(folder, ignore_errors=True)
    return Watched(["build", name, "--out", folder.resolve()], cwd=package, stdout=sys.stderr).finish()


def _digests(folder: Path) -> list[str]:
    return [record["sha256"] for record in call("info", folder) if record["kind"] == "map"]


def _writing_seconds(folder: Path) -> float:
    """The CPU time of writing as many bytes as the folder has, which no build of it can beat."""
    block, size = bytes(1 << 24), sum(path.stat().st_size for path in folder.glob("*.h5"))
    started = time.process_time()
    with tempfile.TemporaryFile(dir=folder) as file:
        file.writelines([block] * (size // len(block)))
    return time.process_time() - started


def _race(name: str, out: Path) -> None:
    race, folder, theirs = CONFIGS[name], out / name, out / "released-build"
    for path in _on_each_path():
        usages = [(_build(name, folder), _build(name, theirs, installed(out))) for _ in range(race.turns)]
        ours, released = (min(side, key=lambda usage: usage.cpu) for side in zip(*usages, strict=True))
        _report_share(f"cold `{name}`, {path}", f"{ours}; {RELEASE} {released}", ours.cpu / released.cpu, race.share)
    report("... writing its bytes alone", f"{_writing_seconds(folder) / ours.cpu:.0%} of its CPU time")
    peak = ours.peak_bytes / 1e9
    report("... its memory", f"{peak:.2f} GB", f"{race.gigabytes} GB", met=peak <= race.gigabytes)
    statuses = {record["status"] for record in call("build", name, "--out", theirs, "--dry-run")}
    report("... the release's folder", " and ".join(sorted(statuses)), "current", met=statuses == {"current"})
    if race.solves:
        [match] = call("evaluate", folder, "--against", theirs, "--iterations", MATCH_ITERATIONS)
        measured = f"{interval(match, 'winnings', 'margin')} mbb"
        report("... its winnings from the release's", measured, "0", met=match["winnings"] + match["margin"] >= 0)
    else:
        is_same = _digests(folder) == _digests(theirs)
        report("... its buckets", "the release's" if is_same else "others", "the release's", met=is_same)
    shutil.rmtree(theirs)


def estimates(out: Path) -> None:
    """Each stage's memory and time beside those of `--dry-run`. A low limit keeps any from running beside another."""
    for name in CONFIGS:
        shutil.rmtree(out / name, ignore_errors=True)
        usage = staged("build", name, "--out", out / name, "--memory", _LOW_LIMITS.get(name, "2.5G"))
        report(f"cold `{name}`, one stage at a time", str(usage))


def _benchmark(name: str) -> partial[None]:
    benchmark = partial(_race, name)
    benchmark.__name__ = name.replace("-", "_")
    return benchmark


BENCHMARKS = (install, board_race, *map(_benchmark, CONFIGS), estimates)
