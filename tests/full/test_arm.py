"""The kernels, cross-compiled for 64-bit ARM by GCC and by Clang, and run under qemu-user."""

import platform
import subprocess
import sys

import pytest

from abstraction_cli.kernels import cpu
from tests.arm.emulation import COMPILERS, arm_python, cross_compile, download_system, missing_tools
from tests.support import ROOT, environment

pytestmark = [pytest.mark.full, pytest.mark.skipif(platform.machine() != "x86_64", reason="it compares ARM with x86")]

# The tests in these that run on each vector path.
KERNEL_TESTS = ["tests/boards", "tests/clustering", "tests/features", "tests/methods", "tests/solving"]


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.h5")}


@pytest.fixture(scope="module")
def on_x86(tmp_path_factory):
    folder = tmp_path_factory.mktemp("x86") / "out"
    command = [sys.executable, "-m", "tests.arm.workloads", folder, cpu.supported_paths()[-1]]
    subprocess.run(command, cwd=ROOT, env=environment(), check=True)
    return files_in(folder)


@pytest.fixture(scope="module", params=COMPILERS)
def compiled(request, tmp_path_factory):
    if missing := missing_tools(request.param):
        pytest.skip(f"there is no {missing[0]}")
    system = download_system(tmp_path_factory.getbasetemp() / "arm-system")
    return system, cross_compile(system, tmp_path_factory.mktemp(request.param), request.param)


@pytest.mark.parametrize("path", ["baseline", "neon"])
def test_arm_writes_the_bytes_that_x86_does(compiled, on_x86, path, tmp_path):
    arm_python(*compiled, "-m", "tests.arm.workloads", tmp_path / "out", path, check=True)
    on_arm = files_in(tmp_path / "out")
    assert len(on_x86) > 40 and on_arm.keys() == on_x86.keys()
    assert [name for name in on_arm if on_arm[name] != on_x86[name]] == []


def test_the_kernels_pass_their_tests_on_neon(compiled):
    result = arm_python(*compiled, "-m", "pytest", "-q", "-k", "neon", *KERNEL_TESTS, capture_output=True)
    assert result.returncode == 0 and " passed" in result.stdout, result.stdout + result.stderr
