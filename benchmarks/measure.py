"""Clocks and the report's lines."""

import contextlib
import ctypes
import mmap
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

COMMAND = [sys.executable, "-m", "abstraction_cli"]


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


class Watched:
    """`abstraction` in a process of its own, whose resident size is looked at every 5 ms. Needs Linux.

    The peak that the system reports for a child would start from this process's own.
    """

    def __init__(self, arguments: Iterable[object], command: Sequence[str] = COMMAND, **options: Any) -> None:
        self._started, self.sizes = time.perf_counter(), [0]
        self.process = subprocess.Popen([*command, *map(str, arguments)], **options)
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        with contextlib.suppress(OSError):
            while pages := int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]):
                self.sizes.append(pages * mmap.PAGESIZE)
                time.sleep(0.005)

    def finish(self) -> Usage:
        _, status, usage = os.wait4(self.process.pid, 0)
        if status:
            raise SystemExit(f"failed: {self.process.args}")
        return Usage(time.perf_counter() - self._started, usage.ru_utime + usage.ru_stime, max(self.sizes))


def run_command(*arguments: object, silent: bool = False) -> Usage:
    return Watched(arguments, stdout=subprocess.DEVNULL if silent else sys.stderr).finish()


def c_library(name: str, out: Path) -> ctypes.CDLL:
    """Compile a C file of this folder for this very CPU, and load it."""
    out.mkdir(parents=True, exist_ok=True)
    source, path = Path(__file__).with_name(f"{name}.c"), out.resolve() / f"{name}.so"
    subprocess.run(["cc", "-O3", "-march=native", "-shared", "-fPIC", source, "-o", path], check=True)
    return ctypes.CDLL(str(path))


def report(what: str, measured: str, target: str = "", *, met: bool | None = None) -> None:
    verdict = "" if met is None else " (met)" if met else " (MISSED)"
    print(f"| {what} | {measured} | {target}{verdict} |", flush=True)


def report_ratio(what: str, ours: float, peer: float, peer_name: str, target: float | None) -> None:
    """Times are in seconds for one item."""

    def shown(time: float) -> str:
        unit, scale = next(pair for pair in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)) if time * pair[1] >= 1)
        return f"{time * scale:,.1f} {unit}"

    measured = f"{shown(ours)}; {peer_name} {shown(peer)}; {peer / ours:,.1f}x"
    report(what, measured, f"{target:,}x" if target else "", met=peer / ours >= target if target else None)
