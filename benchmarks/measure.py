"""Clocks and the report's lines."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def race(ours: Callable[[], object], peer: Callable[[], object], rounds: int = 3) -> tuple[float, float]:
    """The best time of each. Taking turns gives both the same share of a noisy machine."""
    times = [(seconds(ours), seconds(peer)) for _ in range(rounds)]
    return min(first for first, _ in times), min(second for _, second in times)


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    peak_bytes: int

    def __str__(self) -> str:
        return f"{self.wall:.0f} s, {self.cpu:.0f} core-seconds, {self.peak_bytes / 1e9:.2f} GB"


def run_command(*arguments: object, silent: bool = False) -> Usage:
    """Run `abstraction` in a process of its own."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "abstraction_cli", *map(str, arguments)],
        stdout=subprocess.DEVNULL if silent else sys.stderr,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"abstraction {arguments[0]} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak)


def report(what: str, measured: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else " (met)" if met else " (MISSED)"
    print(f"| {what} | {measured} | {target}{verdict} |", flush=True)


def report_ratio(what: str, ours: float, peer: float, peer_name: str, target: float | None) -> None:
    """Times are in seconds for one item."""

    def shown(time: float) -> str:
        unit, scale = next(pair for pair in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)) if time * pair[1] >= 1)
        return f"{time * scale:,.1f} {unit}"

    measured = f"{shown(ours)}; {peer_name} {shown(peer)}; {peer / ours:,.1f}x"
    report(what, measured, f"{target:,}x" if target else "", peer / ours >= target if target else None)
