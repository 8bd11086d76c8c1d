"""`make wheel` gives a manylinux wheel, which works away from the checkout and with no compiler."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, contents

pytestmark = [pytest.mark.full, pytest.mark.skipif(sys.platform != "linux", reason="auditwheel is for Linux")]


def test_the_wheel_installs_with_no_compiler_and_gives_the_same_bytes(tmp_path, holdem20):
    def call(*command):
        """With no program at all on the PATH."""
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        subprocess.run(command, cwd=tmp_path, env=variables | {"PATH": str(tmp_path / "nothing")}, check=True)

    subprocess.run(["make", "wheel", f"DIST={tmp_path / 'dist'}", f"VENV={sys.prefix}"], cwd=ROOT, check=True)
    [wheel] = (tmp_path / "dist").iterdir()
    assert "-cp311-abi3-manylinux" in wheel.name
    call(sys.executable, "-m", "venv", "env")
    call("env/bin/pip", "install", "--quiet", "--only-binary=:all:", wheel)
    call("env/bin/abstraction", "build", "holdem-20", "--out", "out", "--quiet")
    assert contents(tmp_path / "out") == contents(holdem20)
    call("env/bin/abstraction", "export", "out", "--format", "c", "--to", "c", "--quiet")
    call("env/bin/abstraction", "build", "holdem", "--out", "holdem", "--quiet")
    call("env/bin/abstraction", "verify", "holdem", "--quiet")
