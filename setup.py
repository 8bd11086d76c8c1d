"""Compile each .pyx file under cext/ into a module of abstraction_cli.kernels.

The environment variable ABSTRACTION_COMPILE_FLAGS gives the compiler and the linker more flags. Unlike CFLAGS they come
last, so they can override those below. tests/full/test_sanitisers.py uses it.

With ABSTRACTION_STABLE_ABI=1 the kernels use only Python's stable ABI, so that one wheel serves 3.11 and every later
version. It is for wheels alone: in a checkout, Python would prefer any older kernel that was compiled without it.
"""

import contextlib
import itertools
import multiprocessing
import os
import re
import shlex
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

# A file includes or cimports another by its name alone, so names must be unique across the folders.
SOURCES = {path.name: path for path in sorted(Path("cext").glob("*/*"))}
FOLDERS = sorted({str(path.parent) for path in SOURCES.values()})

FLAGS = [
    "-O3",
    "-g0",
    "-ffp-contract=off",  # only some CPUs have fused multiply-add, and it would change how results round on those
    "-fno-strict-aliasing",  # kernels read one array as several types, such as two 16-bit counts as one word
    "-Wno-psabi",  # notes on how wide vectors are passed do not apply to functions that are always inlined
]
EXTRA_FLAGS = shlex.split(os.environ.get("ABSTRACTION_COMPILE_FLAGS", ""))
IS_STABLE_ABI = os.environ.get("ABSTRACTION_STABLE_ABI") == "1"
ABI = {"py_limited_api": True, "define_macros": [("Py_LIMITED_API", "0x030B0000")]} if IS_STABLE_ABI else {}


def headers_of(source: Path) -> set[Path]:
    """The .h and .pxd files that a source uses, directly or through others. A change to one recompiles that source."""
    found = [source]
    for path in found:  # the list grows as the loop runs
        text = path.read_text()
        included = re.findall(r'"(\w+\.h)"', text)
        cimported = [f"{name}.pxd" for name in re.findall(r"from (\w+) cimport", text)]
        found += {SOURCES[name] for name in included + cimported if name in SOURCES}.difference(found)
    return set(found[1:])


extensions = [
    Extension(
        f"abstraction_cli.kernels.{source.stem}",
        [str(source)],
        include_dirs=FOLDERS,
        depends=sorted(map(str, headers_of(source))),
        extra_compile_args=FLAGS + EXTRA_FLAGS,
        extra_link_args=EXTRA_FLAGS,
        **ABI,
    )
    for source in reversed(SOURCES.values())  # so that cext/solving/, which is the slowest to compile, starts first
    if source.suffix == ".pyx"
]

# Cython can put its support code for memoryviews into one shared module, instead of into every kernel. That saves most
# of the compile time. cythonize writes this module's C file.
SHARED = "abstraction_cli.kernels._shared"
Path("build/cython").mkdir(parents=True, exist_ok=True)
extensions.append(Extension(SHARED, ["build/cython/_shared.c"], extra_compile_args=["-O1", "-g0"], **ABI))

STARTED = itertools.count(1)


class BuildWithProgress(build_ext):
    """pip hides what a build prints, so this writes to the terminal itself, if there is one."""

    command_name = "build_ext"  # otherwise an install in place loses this command's options, and compiles on one core

    def build_extension(self, ext: Extension) -> None:
        with contextlib.suppress(OSError), open("/dev/tty", "w") as terminal:
            number = next(STARTED)
            terminal.write(f"\rCompiling kernel {number} of {len(extensions)}" + "\n" * (number == len(extensions)))
        super().build_extension(ext)


CORES = min(8, os.cpu_count() or 1)
# These hold data, and pyproject.toml says where their files lie.
DATA_PACKAGES = ["abstraction_cli.configs", "abstraction_cli.configs.games", "abstraction_cli.lookup"]
setup(
    packages=find_packages(include=["abstraction_cli*"]) + DATA_PACKAGES,
    cmdclass={"build_ext": BuildWithProgress},
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        nthreads=CORES if multiprocessing.get_start_method() == "fork" else 0,  # a new process would run this file
        shared_utility_qualified_name=SHARED,
        include_path=FOLDERS,
        # Kernels index and divide as C does, with no checks. Their callers pass only valid sizes and numbers.
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,  # this and the next leave out code that nothing uses
            "binding": False,
        },
    ),
    options={
        "build_ext": {"parallel": CORES},
        "bdist_wheel": {"py_limited_api": "cp311"} if IS_STABLE_ABI else {},
    },
)
