"""An ARM copy of the project, with Debian's ARM Python, to run under qemu-user.

It needs Debian or one of its kin, with the packages gcc-aarch64-linux-gnu and qemu-user, and for Clang also clang and
lld. Everything else is downloaded into a folder, and nothing is installed on the system.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = "{}.{}".format(*sys.version_info)
COMPILERS = {"gcc": "aarch64-linux-gnu-gcc", "clang": "clang --target=aarch64-linux-gnu"}
LINKERS = {"gcc": COMPILERS["gcc"], "clang": COMPILERS["clang"] + " -fuse-ld=lld"}
SYSTEM_PACKAGES = [f"python{VERSION}", f"libpython{VERSION}-dev", "libstdc++6", "libgomp1"]
WHEELS = ["click", "numpy", "h5py", "tqdm", "pytest", "scipy", "pot", "treys", "open_spiel"]
PLATFORMS = [f"manylinux{each}_aarch64" for each in ("2014", "_2_24", "_2_26", "_2_27", "_2_28")]


def missing_tools(compiler):
    tools = [
        "apt-get",
        "dpkg-deb",
        "qemu-aarch64",
        COMPILERS["gcc"],
        *(["clang", "ld.lld"] if compiler == "clang" else []),
    ]
    return [name for name in tools if not shutil.which(name)]


def _unpack_system_packages(system):
    """apt gets a state of its own, in which the machine is ARM and has nothing installed."""
    apt = system / "apt"
    for name in ("lists/partial", "archives/partial"):
        (apt / name).mkdir(parents=True)
    (apt / "status").touch()
    settings = {"APT::Architecture": "arm64", "APT::Architectures": "arm64", "Dir::State": apt, "Dir::Cache": apt,
                "Dir::State::status": apt / "status", "Dir::Cache::archives": apt / "archives", "Debug::NoLocking": 1}  # fmt: skip
    command = ["apt-get", "-qq", *(f"--option={key}={value}" for key, value in settings.items())]
    subprocess.run([*command, "update"], check=True)
    subprocess.run([*command, "install", "--download-only", "--no-install-recommends", *SYSTEM_PACKAGES], check=True)
    for package in sorted((apt / "archives").glob("*.deb")):
        subprocess.run(["dpkg-deb", "--extract", package, system], check=True)
    shutil.rmtree(apt)


def download_system(system):
    """Make a folder with ARM's libraries, its Python and the packages that the tests need, unless it is there."""
    if (system / "whole").exists():
        return system
    shutil.rmtree(system, ignore_errors=True)
    _unpack_system_packages(system)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--only-binary=:all:", "--target", system / "wheels"]
    subprocess.run([*pip, *(f"--platform={each}" for each in PLATFORMS), *WHEELS], check=True)
    (system / "whole").touch()
    return system


def cross_compile(system, project, compiler):
    """Copy the project to a new folder, and compile its kernels there by its own setup.py."""
    project.mkdir(parents=True, exist_ok=True)
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy2(ROOT / name, project)
    for name in ("abstraction_cli", "cext", "configs", "tests"):
        shutil.copytree(
            ROOT / name, project / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"), dirs_exist_ok=True
        )
    headers = system / "usr" / "include"
    variables = {
        "CC": f"{COMPILERS[compiler]} -I{headers}/python{VERSION} -idirafter {headers}",
        "LDSHARED": f"{LINKERS[compiler]} -shared",
        "SETUPTOOLS_EXT_SUFFIX": ".so",
    }
    command = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
    # A benchmark's stdout is its table, so Cython's progress goes to stderr.
    subprocess.run(command, cwd=project, env=os.environ | variables, stdout=sys.stderr, check=True)
    return project


def arm_python(system, project, *arguments, qemu_flags=(), **options):
    """Run ARM's Python in the compiled copy."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("PYTEST_", "PYTHON"))}
    variables |= {
        "PYTHONHOME": str(system / "usr"),
        "PYTHONPATH": f"{project}:{system / 'wheels'}",
        "OPENBLAS_NUM_THREADS": "1",
    }
    qemu = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", system, *qemu_flags]
    command = [*qemu, system / "usr" / "bin" / f"python{VERSION}", *map(str, arguments)]
    return subprocess.run(command, cwd=project, env=variables, text=True, **options)
