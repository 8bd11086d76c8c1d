"""The kernels, under GCC's address and undefined-behaviour sanitisers.

Kernels check no bounds, so a stray read or write can go unseen by a test that only looks at results. Here they are
compiled again in a scratch copy of the project, with the sanitisers' checks in them, and the quick tests that reach
them are run in that copy. A second test plants faults in a small kernel, to show that such a run does catch them.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.full

# The tests of commands and of the runtime are left out. They reach no other kernel, and some of them limit or measure
# memory, of which the address sanitiser reserves terabytes.
KERNEL_TESTS = [
    "tests/boards/test_board_buckets.py",
    "tests/clustering",
    "tests/evaluation",
    "tests/features",
    "tests/games",
    "tests/methods",
    "tests/pipeline/test_rollout_file.py",
    "tests/playing/test_local_response.py",
    "tests/playing/test_matches.py",
    "tests/playing/test_player.py",
    "tests/playing/test_table.py",
    "tests/playing/test_translation.py",
    "tests/solving",
    "tests/stakes",
    "tests/store/test_crc.py",
]

FLAGS = [
    "-O1",  # at -O3, the solver's unrolled loops would take far longer to compile with all the checks in them
    "-g1",  # line numbers for the reports
    "-fsanitize=address,undefined",
    "-fno-wrapv",  # Python's own flags let signed integers wrap round, which would hide an overflow
]

PLANTED_KERNEL = """
from libc.stdint cimport int32_t

def clear(int32_t[::1] numbers, int count):
    cdef int i
    for i in range(count):
        numbers[i] = 0

def add(int32_t a, int32_t b):
    return a + b
"""

PLANTED_TESTS = """
import numpy as np
from abstraction_cli.kernels import planted

def test_no_fault():
    planted.clear(np.ones(100, np.int32), 100)
    planted.add(2**31 - 2, 1)

def test_write_after_the_end():
    planted.clear(np.ones(100, np.int32), 101)

def test_signed_overflow():
    planted.add(2**31 - 1, 1)
"""


def gcc_library(name):
    """The path of one of GCC's own libraries. Without it, the test is skipped."""
    if sys.platform != "linux" or not shutil.which("gcc"):
        pytest.skip("the sanitisers are run with GCC on Linux")
    path = subprocess.run(
        ["gcc", f"-print-file-name={name}"], capture_output=True, text=True, check=True
    ).stdout.strip()
    if not Path(path).is_absolute():
        pytest.skip(f"GCC has no {name} here")
    return path


@pytest.fixture(scope="module")
def preloaded():
    """Python was not compiled with the address sanitiser, so that library must be loaded before all others. It also
    needs the C++ library from the start, or it fails at the first exception that scipy or OpenSpiel throws."""
    gcc_library("libubsan.so")
    return f"{gcc_library('libasan.so')} {gcc_library('libstdc++.so')}"


def compile_with_sanitisers(project):
    variables = {**os.environ, "CC": "gcc", "ABSTRACTION_COMPILE_FLAGS": " ".join(FLAGS)}
    subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=project, env=variables, check=True)


def run_tests(project, preloaded, *arguments):
    """Run pytest in the scratch copy. Return its result, and the text of every report that the sanitisers made.

    The reports go to files, because many tests start other processes and keep their output to themselves.
    """
    reports = project / "reports"
    shutil.rmtree(reports, ignore_errors=True)
    reports.mkdir()
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    variables |= {
        "PYTHONPATH": str(project),
        "LD_PRELOAD": preloaded,
        # Python leaves memory unfreed at exit, and a long stack for each allocation would slow it down. Undefined
        # behaviour ends in an abort, for which the address sanitiser writes a report with the stack.
        "ASAN_OPTIONS": f"detect_leaks=0:malloc_context_size=2:handle_abort=1:log_path='{reports}/report'",
        "UBSAN_OPTIONS": f"halt_on_error=1:abort_on_error=1:log_path='{reports}/report'",
    }
    # With --capture=sys, what a sanitiser prints before it ends the process is not lost among pytest's captured output.
    command = [sys.executable, "-m", "pytest", "-q", "--capture=sys", "-p", "no:faulthandler", *arguments]
    result = subprocess.run(
        command, cwd=project, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    return result, "".join(path.read_text() for path in sorted(reports.iterdir()))


def assert_clean(project, preloaded, *arguments):
    result, reports = run_tests(project, preloaded, *arguments)
    assert result.returncode == 0 and not reports, result.stdout + reports


def test_planted_faults_are_caught(tmp_path, preloaded):
    shutil.copy(ROOT / "setup.py", tmp_path)
    for name, text in {
        "abstraction_cli/__init__.py": "",
        "abstraction_cli/kernels/__init__.py": "",
        "cext/faults/planted.pyx": PLANTED_KERNEL,
        "pyproject.toml": '[tool.setuptools]\npackages = ["abstraction_cli"]\n[project]\nname = "planted"\nversion = "0"\n',
        "test_planted.py": PLANTED_TESTS,
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    compile_with_sanitisers(tmp_path)

    assert_clean(tmp_path, preloaded, "test_planted.py::test_no_fault")
    with pytest.raises(AssertionError, match="heap-buffer-overflow"):
        assert_clean(tmp_path, preloaded, "test_planted.py::test_write_after_the_end")
    with pytest.raises(AssertionError, match="signed integer overflow"):
        assert_clean(tmp_path, preloaded, "test_planted.py::test_signed_overflow")


def test_the_kernels_pass_their_tests_with_no_report(tmp_path, preloaded):
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    for name in ("abstraction_cli", "cext", "configs", "tests"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    compile_with_sanitisers(tmp_path)
    for source in (ROOT / "cext").glob("*/*.pyx"):
        [kernel] = (tmp_path / "abstraction_cli" / "kernels").glob(f"{source.stem}.*.so")
        assert b"__asan_init" in kernel.read_bytes()

    assert_clean(tmp_path, preloaded, *KERNEL_TESTS)
