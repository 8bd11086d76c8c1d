"""What this process may use: cores, memory, disk and vector instructions."""

import ctypes
import functools
import gc
import math
import mmap
import os
import re
import shutil
import time
from pathlib import Path
from typing import Any

from abstraction_cli.kernels import cpu
from abstraction_cli.runtime.errors import InputError, RunError, shown
from abstraction_cli.runtime.tables import choice

VECTOR_PATH_VARIABLE = "ABSTRACTION_VECTOR_PATH"
_CGROUP = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_SECONDS_BETWEEN_CHECKS = 0.25
_LARGEST_KEPT_ARRAY = 1 << 25
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _SYNC_FILE_RANGE_WRITE = -1, -3, 2  # of the C library


def _numbers(*names: str) -> list[int]:
    """The positive numbers in some cgroup files, or none if a file is missing or sets no limit."""
    try:
        numbers = [int(word) for name in names for word in (_CGROUP / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


def _own_groups(controller: str) -> list[Path]:
    """This process's cgroup and those above it, in both versions. A batch queue sets its limits on one of them."""
    try:
        lines = [line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines()]
    except OSError:
        lines = []
    groups = [Path(), Path(controller)]
    for _, controllers, place in lines:
        if not controllers or controller in controllers.split(","):
            own = Path(controller if controllers else "", place.lstrip("/"))
            groups += [own, *own.parents]
    return groups


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _own_groups("cpu"):
        quota = _numbers(f"{group}/cpu.max") or _numbers(f"{group}/cpu.cfs_quota_us", f"{group}/cpu.cfs_period_us")
        cores = min(cores, math.ceil(quota[0] / quota[1])) if len(quota) == 2 else cores
    return cores


def usable_memory() -> int:
    names = [f"{group}/{name}" for group in _own_groups("memory") for name in ("memory.max", "memory.limit_in_bytes")]
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([physical, *(limit for name in names for limit in _numbers(name))])


def parse_bytes(name: str, text: str) -> int:
    """Such as 8G, 8GB or 8GiB. A bare letter counts in 1,024s, as batch queues do."""
    found = re.fullmatch(r"\s*(\d{1,20}\.?\d{0,9})\s*(?:([kmgt])(i?))?(b?)\s*", text.lower(), re.ASCII)
    if not found or not (found[2] or found[4] or float(found[1]) >= 1e6) or not float(found[1]):
        raise InputError(f"{name} takes a size with its unit, such as 8G or 500MB, not {shown(text)}")
    base = 1000 if found[4] and not found[3] else 1024
    return int(float(found[1]) * base ** " kmgt".index(found[2] or " "))


class MemoryLimit:
    """What a run may take. Work is refused beforehand by its estimate; `check` catches an estimate that was wrong."""

    def __init__(self, given: int | None = None) -> None:
        self._given, self._checked_at = given, time.monotonic()

    @functools.cached_property
    def bytes(self) -> int:
        return min(usable_memory(), self._given) if self._given else usable_memory()

    @property
    def described(self) -> str:
        return f"{'--memory allows' if self.bytes == self._given else 'there is'} {describe_bytes(self.bytes)}"

    def require(self, work: str, needed: int, advice: str = "") -> None:
        if needed > self.bytes:
            raise InputError(f"{work} needs about {describe_bytes(needed)} of memory, and {self.described}{advice}")

    def check(self) -> None:
        if time.monotonic() - self._checked_at < _SECONDS_BETWEEN_CHECKS:
            return
        self._checked_at = time.monotonic()
        try:
            _, resident, mapped = map(int, Path("/proc/self/statm").read_text().split()[:3])
        except OSError:
            return
        # The system takes back the pages of mapped files when it needs them.
        if (used := (resident - mapped) * mmap.PAGESIZE) > self.bytes:
            raise RunError(
                f"this run has taken {describe_bytes(used)} of memory, more than was estimated, and {self.described}. "
                "With more memory, the same command goes on from its checkpoints"
            )


class FileMap(mmap.mmap):
    """A read-only map that remembers which file it is of."""

    path: Path
    stat: os.stat_result

    @staticmethod
    def of(path: Path, descriptor: int) -> "FileMap":
        mapped = FileMap(descriptor, 0, access=mmap.ACCESS_READ)
        mapped.path, mapped.stat = path.absolute(), os.fstat(descriptor)
        return mapped


def free_disk(folder: Path) -> tuple[int, int]:
    """The device where `folder` is, or would be, and its free bytes."""
    folder = folder.absolute()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    return nearest.stat().st_dev, shutil.disk_usage(nearest).free


def require_disk(folder: Path, needed: int) -> None:
    if needed > (free := free_disk(folder)[1]):
        raise InputError(f"{folder} needs about {describe_bytes(needed)} of disk, and has {describe_bytes(free)} free")


@functools.cache
def _c_function(name: str) -> Any:
    """None where the system has no such function."""
    return getattr(ctypes.CDLL(None), name, None)


def start_writeback(descriptor: int, offset: int, size: int) -> None:
    """Have the disk begin on bytes just written, so that the sync at the end has little left to wait for."""
    if start := _c_function("sync_file_range"):
        start(descriptor, ctypes.c_int64(offset), ctypes.c_int64(size), _SYNC_FILE_RANGE_WRITE)


def keep_freed_memory() -> None:
    """Blocks make and drop arrays of a few MB. By default glibc hands those back, and the system clears them again."""
    if tune := _c_function("mallopt"):
        tune(_M_MMAP_THRESHOLD, _LARGEST_KEPT_ARRAY)
        tune(_M_TRIM_THRESHOLD, 2 * _LARGEST_KEPT_ARRAY)


def release_memory() -> None:
    """Give back what a finished stage held, which glibc would otherwise keep on top of the next one's."""
    gc.collect()
    if trim := _c_function("malloc_trim"):
        trim(0)


def describe_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.0f} PB"


def describe_seconds(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, float(f'{seconds:.2g}')):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def apply_vector_path() -> None:
    """Narrow the kernels' vector path if the environment asks for it."""
    if wanted := os.environ.get(VECTOR_PATH_VARIABLE):
        name = choice(VECTOR_PATH_VARIABLE, wanted, cpu.PATHS)
        if name not in cpu.supported_paths():
            raise InputError(f"{VECTOR_PATH_VARIABLE} asks for {name}, which this CPU does not have")
        cpu.choose_path(name)
