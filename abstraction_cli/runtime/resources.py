"""What this process may use: cores, memory, disk and vector instructions."""

import math
import os
import shutil
from pathlib import Path

from abstraction_cli.kernels import cpu
from abstraction_cli.runtime.errors import InputError
from abstraction_cli.runtime.tables import choice

VECTOR_PATH_VARIABLE = "ABSTRACTION_VECTOR_PATH"
_CGROUP = Path("/sys/fs/cgroup")


def _numbers(*names: str) -> list[int]:
    """The positive numbers in some cgroup files, or none if a file is missing or sets no limit."""
    try:
        numbers = [int(word) for name in names for word in (_CGROUP / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quota = _numbers("cpu.max") or _numbers("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")
    return min(cores, math.ceil(quota[0] / quota[1])) if len(quota) == 2 else cores


def usable_memory() -> int:
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([physical, *_numbers("memory.max"), *_numbers("memory/memory.limit_in_bytes")])


def free_disk(folder: Path) -> int:
    """Free bytes where `folder` is, or would be."""
    folder = folder.absolute()
    return shutil.disk_usage(next(path for path in (folder, *folder.parents) if path.exists())).free


def describe_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.0f} PB"


def apply_vector_path() -> None:
    """Narrow the kernels' vector path if the environment asks for it."""
    if wanted := os.environ.get(VECTOR_PATH_VARIABLE):
        name = choice(VECTOR_PATH_VARIABLE, wanted, cpu.PATHS)
        if name not in cpu.supported_paths():
            raise InputError(f"{VECTOR_PATH_VARIABLE} asks for {name}, which this CPU does not have")
        cpu.choose_path(name)
