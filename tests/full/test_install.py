"""`make wheel` gives a manylinux wheel, which works away from the checkout and with no compiler.

The wheel is compiled by the lowest versions that pyproject.toml declares, and is run on the lowest and on the newest.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.support import ROOT, contents, records
from tests.transcripts import is_shown_rightly, printed, steps

pytestmark = [pytest.mark.full, pytest.mark.skipif(sys.platform != "linux", reason="auditwheel is for Linux")]

DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text())


def lowest(requirements):
    """Each package that has a lower bound, with that version."""
    parsed = map(Requirement, requirements)
    return {each.name: bound.version for each in parsed for bound in each.specifier if bound.operator == ">="}


def pins(requirements):
    return [f"{name}=={version}" for name, version in lowest(requirements).items()]


def call(folder, *command):
    """Run a program of the folder's own environment, with no program at all on the PATH."""
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    program, *arguments = command
    subprocess.run([f"env/bin/{program}", *arguments], cwd=folder, env=variables | {"PATH": "nothing"}, check=True)


def install(folder, *requirements):
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    call(folder, "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:", *requirements)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (folder / "lowest.txt").write_text("\n".join(pins(DECLARED["build-system"]["requires"])))
    # Newer versions of pip keep the constraints of a build apart from those of an install.
    variables = dict.fromkeys(["PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"], str(folder / "lowest.txt"))
    make = ["make", "wheel", f"VENV={sys.prefix}", f"DIST={folder / 'dist'}"]
    subprocess.run(make, cwd=ROOT, env=os.environ | variables, check=True)
    [path] = (folder / "dist").iterdir()
    return path


@pytest.fixture(scope="module")
def oldest(tmp_path_factory, wheel):
    """A folder whose environment has the wheel, and the lowest versions of what it and its users' extras need."""
    folder = tmp_path_factory.mktemp("oldest")
    extras = DECLARED["project"]["optional-dependencies"]
    needed = [*DECLARED["project"]["dependencies"], *extras["plot"], *extras["learn"], *extras["dask"]]
    assert len(pins(needed)) == len(needed), "each needs a lower bound"
    install(folder, f"{wheel}[plot,learn,dask]", *pins(needed))
    return folder


def digests(folder):
    """Of the buckets alone, since the bytes around them are HDF5's, which may differ between its versions."""
    return {each["round"]: each["sha256"] for each in records("info", folder) if each["kind"] == "map"}


def run_the_main_job(folder):
    call(folder, "abstraction", "build", "holdem-20", "--out", "out", "--quiet")
    call(folder, "abstraction", "export", "out", "--format", "c", "--to", "c", "--quiet")
    call(folder, "abstraction", "build", "leduc", "--out", "leduc", "--quiet")
    call(folder, "abstraction", "solve", "leduc", "--quiet")
    call(folder, "abstraction", "export", "leduc", "--format", "c", "--strategy", "--to", "bot", "--quiet")
    call(folder, "abstraction", "build", "holdem", "--out", "holdem", "--quiet")
    call(folder, "abstraction", "verify", "holdem", "--quiet")
    shutil.rmtree(folder / "holdem")


def test_the_wheel_is_for_any_python_and_from_the_lowest_cython(wheel):
    assert "-cp311-abi3-manylinux" in wheel.name
    major, minor, micro = (*Version(lowest(DECLARED["build-system"]["requires"])["Cython"]).release, 0)[:3]
    kernel = zipfile.ZipFile(wheel).read("abstraction_cli/kernels/tally.abi3.so")  # fused functions name the version
    assert f"_cython_{major}_{minor}_{micro}".encode() in kernel


def test_the_wheel_has_every_source_file_and_config(wheel):
    tracked = subprocess.check_output(["git", "ls-files", "abstraction_cli", "configs"], cwd=ROOT, text=True).split()
    wanted = {re.sub("^configs", "abstraction_cli/configs", name) for name in tracked}
    assert wanted - set(zipfile.ZipFile(wheel).namelist()) == set()


def test_the_wheel_installs_with_no_compiler_and_gives_the_same_bytes(tmp_path, wheel, holdem20):
    install(tmp_path, wheel)
    run_the_main_job(tmp_path)
    assert contents(tmp_path / "out") == contents(holdem20)


def take_the_readmes_path(folder):
    call(folder, "abstraction", "build", "holdem-100bb", "--out", "out/holdem-100bb", "--quiet")
    readme, programs = (ROOT / "README.md").read_text(), str(folder / "env" / "bin")
    for command, shown in steps(readme):
        assert is_shown_rightly(shown, printed(f"unset PYTHONPATH; {programs}/{command}", folder)), command
    call(folder, "python", "-c", re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1])
    shutil.rmtree(folder / "out")


def test_the_readmes_path_works_from_the_wheel(tmp_path, wheel):
    install(tmp_path, wheel)
    take_the_readmes_path(tmp_path)


def test_the_readmes_path_works_from_a_git_url(tmp_path):
    """This installs the last commit."""
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    subprocess.run(["env/bin/pip", "install", "--quiet", f"git+{ROOT.as_uri()}"], cwd=tmp_path, check=True)
    take_the_readmes_path(tmp_path)


def test_the_main_job_gives_the_same_buckets_on_the_lowest_versions(oldest, holdem20):
    run_the_main_job(oldest)
    assert digests(oldest / "out") == digests(holdem20)


def test_plots_are_drawn_on_the_lowest_versions(oldest, holdem20_copy):
    call(oldest, "abstraction", "histograms", "--game", "holdem-20", "AsKd-QhJhAd", "--plot", "hand.png")
    call(oldest, "abstraction", "report", holdem20_copy, "--to", "report.html")
    assert (oldest / "hand.png").read_bytes().startswith(b"\x89PNG")
    assert "data:image" in (oldest / "report.html").read_text()


def test_rules_are_learnt_on_the_lowest_versions(oldest):
    call(oldest, "abstraction", "learn", "generate", "--out", "games", "--games", "60", "--quiet")
    call(oldest, "abstraction", "learn", "score", "games", "--quiet")
    call(oldest, "abstraction", "learn", "rules", "games")


ON_A_CLUSTER = """
import pathlib, subprocess, sys
sys.path.append(sys.argv[1])
from tests.dask_cluster import Cluster
with Cluster(pathlib.Path("cluster")) as cluster:
    cluster.add_workers(1)
    command = ["env/bin/abstraction", "build", "holdem-20", "--out", "shared", "--scheduler", cluster.address]
    subprocess.run(command, check=True)
"""


def test_dask_gives_the_same_buckets_on_the_lowest_versions(oldest, holdem20):
    call(oldest, "python", "-c", ON_A_CLUSTER, ROOT)
    assert digests(oldest / "shared") == digests(holdem20)
