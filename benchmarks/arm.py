"""NEON beside plain C on ARM, in instructions. The time under an emulator would say nothing of a real CPU.

Whole commands run under qemu-user, compiled by GCC 12. With NEON, a sampled solve takes 0.41 of the instructions,
`regret-merge` 0.59, `build holdem-20` 0.87 and an exact solve 0.95. A solve for three players saves none.
"""

import shutil
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.measure import report
from tests.arm.emulation import arm_python, cross_compile, download_system, missing_tools
from tests.arm.workloads import WORKLOADS


def arm_instructions(out: Path) -> None:
    if missing := missing_tools("gcc"):
        report("instructions on ARM", f"not counted: there is no {missing[0]}")
        return
    out = out.resolve() / "arm"
    system = download_system(out / "system")
    project, plugin = cross_compile(system, out / "gcc", "gcc"), out / "count_instructions.so"
    source = Path(__file__).with_name("count_instructions.c")
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", plugin], check=True)
    counts = []
    for path in ("neon", "baseline"):
        shutil.rmtree(out / path, ignore_errors=True)
        arguments = "-m", "tests.arm.workloads", out / path, path
        done = arm_python(
            system, project, *arguments, qemu_flags=["-plugin", plugin], stdout=subprocess.PIPE, check=True
        )
        counts.append(np.diff(np.array(done.stdout.split(), np.int64)) / 1e6)
    for name, neon, plain in zip(WORKLOADS, *counts, strict=True):
        report(f"{name}, on ARM", f"{neon:,.0f} million instructions; plain C {plain:,.0f}; {neon / plain:.2f}x")


BENCHMARKS = (arm_instructions,)
