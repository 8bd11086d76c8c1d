"""The sdist makes a wheel, and the wheel works away from the checkout."""

import subprocess
import sys

import pytest

from tests.support import ROOT, contents

pytestmark = pytest.mark.full


def test_a_wheel_built_from_the_sdist_gives_the_same_bytes(tmp_path, holdem20):
    def call(*command):
        subprocess.run(command, cwd=tmp_path, check=True)

    call(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
    call(sys.executable, "-m", "venv", "env")
    call("env/bin/pip", "install", "--quiet", *(tmp_path / "dist").glob("*.whl"))
    call("env/bin/abstraction", "build", "holdem-20", "--out", "out", "--quiet")
    assert contents(tmp_path / "out") == contents(holdem20)
